"""An endless pool of species, in which any pair's interaction is the same whenever it is asked for.

Every number is a hash of the run's key and the species' numbers (SplitMix64; Steele, Lea and Flood
2014). Saved runs hold no matrices and rely on this, so a change here needs a new format version.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import llvmlite.binding
import numba
import numpy as np

from structstab._compute import Floats, Indices, kernel, routine
from structstab.assembly._dynamics import Constants

# SciPy's normal quantile, bound by name because a function pointer could not be cached.
llvmlite.binding.add_symbol(
    "structstab_ndtri",
    numba.extending.get_cython_function_address("scipy.special.cython_special", "ndtri"),
)
_ndtri = numba.types.ExternalFunction(
    "structstab_ndtri", numba.float64(numba.float64, numba.types.intc)
)

_MOST_REMEMBERED = 200_000
_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


class Pool(NamedTuple):
    key: int
    connectance: float
    competition: float
    mutualism: float
    strength: float
    capacity: float


@routine
def _mix(state: np.uint64, counter: int) -> np.uint64:
    z = state + np.uint64(counter + 1) * _GAMMA
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


@routine
def _uniform(state: np.uint64, counter: int) -> float:
    return (float(_mix(state, counter) >> np.uint64(12)) + 0.5) * 2.0**-52


@routine
def _pair_state(pool: Pool, i: int, j: int) -> np.uint64:
    return _mix(_mix(np.uint64(pool.key), min(i, j)), max(i, j))


@kernel
def starting_share(pool: Pool, species: int) -> float:
    """A species' abundance on arrival, as a share of the most that it could be."""
    return _uniform(_pair_state(pool, species, species), 0)


@routine
def pair(pool: Pool, i: int, j: int) -> tuple[float, float]:
    """aᵢⱼ and aⱼᵢ."""
    state = _pair_state(pool, i, j)
    if _uniform(state, 0) >= pool.connectance:
        return 0.0, 0.0
    lot = _uniform(state, 1)
    one = pool.strength * -_ndtri(0.5 * _uniform(state, 2), 0)
    other = pool.strength * -_ndtri(0.5 * _uniform(state, 3), 0)
    if lot < pool.competition:
        one, other = -one / pool.capacity, -other / pool.capacity
    elif lot >= pool.competition + pool.mutualism:
        one, other = (one, -other) if _uniform(state, 4) < 0.5 else (-one, other)
    return (one, other) if i < j else (other, one)


@kernel
def effects_among(pool: Pool, species: Indices) -> Floats:
    effects = np.zeros((len(species), len(species)))
    for i in range(len(species)):
        for j in range(i):
            effects[i, j], effects[j, i] = pair(pool, species[i], species[j])
    return effects


@kernel
def _effects_among_each(pool: Pool, sets: Indices) -> Floats:
    count, size = sets.shape
    effects = np.zeros((count, size, size))
    for k in range(count):
        for i in range(size):
            for j in range(i):
                effects[k, i, j], effects[k, j, i] = pair(pool, sets[k, i], sets[k, j])
    return effects


@functools.lru_cache(maxsize=8)
def _remembered(pool: Pool, size: int, sets: bytes) -> Floats:
    """Communities of one size share their alternatives, which come a megabyte at a time."""
    return _effects_among_each(pool, np.frombuffer(sets, np.intp).reshape(-1, size).copy())


@dataclass(frozen=True)
class EndlessPool:
    """The pool as ranks and stress tests see it."""

    pool: Pool
    constants: Constants

    def effects_among(self, sets: Indices) -> Floats:
        if 1 < len(sets) <= _MOST_REMEMBERED / sets.shape[1] ** 2:
            return _remembered(self.pool, sets.shape[1], sets.astype(np.intp).tobytes())
        return _effects_among_each(self.pool, sets)

    def growth_of(self, species: Indices) -> Floats:
        return np.full(len(species), self.constants.r)

    def noise(self, rng: np.random.Generator, environments: int, species: Indices) -> Floats:
        """By position, since the species of this pool differ only in their interactions."""
        return rng.standard_normal((environments, len(species)))

    def labels(self, species: Indices) -> Indices:
        return species
