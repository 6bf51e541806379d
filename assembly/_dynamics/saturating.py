"""Qian and Akçay's dynamics: linear competition, and saturating mutualism and exploitation.

``effects[i, j]`` is the paper's aᵢⱼ, in which a benefit is positive. The signs of a pair give its
type. With uniqueness λ, each saturating term is that of equation 1 at λX plus that of equation 2 at
(1 − λ)X. A one-sided benefit saturates as mutualism does, and a one-sided harm is linear, as is any
entry on the diagonal. With h = `LINEAR` nothing saturates, which gives Lotka–Volterra dynamics.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from structstab._compute import Floats, kernel, routine
from structstab.assembly._dynamics.integrator import rates_of
from structstab.assembly._schema import SaturatingParameters

# What a partner is to a species. The first three also index counts of the three types of link.
COMPETITOR, MUTUALIST, PREY, PREDATOR = 0, 1, 2, 3
TYPES = ("competition", "mutualism", "exploitation")
# Populations below this share of the extinction threshold are beyond recovery.
FLOOR = 1e-7
POINTS = ("mean", "capacity")
LINEAR = math.inf


class Constants(NamedTuple):
    r: float
    crowding: float
    h: float
    uniqueness: float


class System(NamedTuple):
    """Species i's partners of kind k run from ``starts[4 i + k]`` to the next start."""

    constants: Constants
    growth: Floats
    starts: NDArray[np.uint32]
    partners: NDArray[np.uint32]
    weights: Floats
    work: Floats


def constants_of(p: SaturatingParameters) -> Constants:
    crowding = p.self_regulation / p.carrying_capacity
    return Constants(p.growth_rate, crowding, float(p.half_saturation), p.uniqueness)


@routine
def kind_of(received: float, given: float) -> int:
    if received > 0:
        return MUTUALIST if given >= 0 else PREY
    return PREDATOR if given > 0 else COMPETITOR


@kernel
def build(effects: Floats, constants: Constants) -> System:
    size, saturates = len(effects), constants.h != LINEAR  # Linear terms go with the competitors'.
    starts = np.zeros(4 * size + 1, np.uint32)
    for i in range(size):
        for j in range(size):
            if effects[i, j] != 0:
                starts[4 * i + saturates * kind_of(effects[i, j], effects[j, i])] += 1
    for group in range(4 * size):
        starts[group + 1] += starts[group]
    partners, weights = np.zeros(starts[-1], np.uint32), np.zeros(starts[-1])
    for i in range(size):
        for j in range(size - 1, -1, -1):
            if effects[i, j] != 0:
                group = 4 * i + saturates * kind_of(effects[i, j], effects[j, i])
                starts[group] -= 1
                partners[starts[group]], weights[starts[group]] = j, effects[i, j]
    growth = np.zeros(size)
    for i in range(size):
        growth[i] = constants.r
    return System(constants, growth, starts, partners, weights, np.zeros((2, size)))


@rates_of(System)
def _rates(system: Any, x: Floats, slopes: Floats, row: int) -> None:
    (_, crowding, h, unique), r, starts, partners, weights, work = system
    shared = 1 - unique
    for j in range(len(x)):
        work[0, j] = unique / (h + unique * x[j])
        work[1, j] = work[0, j] * x[j]
    for i in range(len(x)):
        if x[i] == 0:
            slopes[row, i] = 0.0
            continue
        growth, losses = r[i] + crowding * x[i], 0.0
        for k in range(starts[4 * i], starts[4 * i + 1]):
            growth += weights[k] * x[partners[k]]
        if unique > 0:
            for k in range(starts[4 * i + 1], starts[4 * i + 3]):
                growth += weights[k] * work[1, partners[k]]
            for k in range(starts[4 * i + 3], starts[4 * i + 4]):
                losses += weights[k] * x[partners[k]]
        slopes[row, i] = (growth + losses * work[0, i]) * x[i]
    if shared == 0:
        return
    for i in range(len(x)):
        for group in range(4 * i + 1, 4 * i + 3):
            gain = total = 0.0
            for k in range(starts[group], starts[group + 1]):
                gain += weights[k] * x[partners[k]]
                total += x[partners[k]]
            work[0, i] = shared * x[i] / (h + shared * total)  # Ends as that of the prey.
            slopes[row, i] += gain * work[0, i]
    for i in range(len(x)):
        losses = 0.0
        for k in range(starts[4 * i + 3], starts[4 * i + 4]):
            losses += weights[k] * work[0, partners[k]]
        slopes[row, i] += losses * x[i]


@routine
def prey_totals(effects: Floats, x: Floats) -> Floats:
    totals = np.zeros(len(x))
    for i in range(len(x)):
        for j in range(len(x)):
            if effects[i, j] > 0 > effects[j, i]:
                totals[i] += x[j]
    return totals


def linearise(effects: Floats, x: Floats, constants: Constants) -> Floats:
    """A = −∂g/∂X at X, where g are the per-capita growth rates."""
    return np.asarray(linearise_each(effects[None], x, constants)[0])


@kernel
def linearise_each(effects: Floats, x: Floats, constants: Constants) -> Floats:
    """Kinds of link multiply their terms, since the processor could not guess a branch on them."""
    _, crowding, h, unique = constants
    shared, size, linear = 1 - unique, len(x), h == LINEAR
    matrices, appetite = np.zeros(effects.shape), np.zeros(size)
    exposure, saturation = np.zeros(size), np.zeros(size)
    for j in range(size):
        exposure[j] = unique / (h + unique * x[j])
        saturation[j] = 0.0 if linear else exposure[j] * h / (h + unique * x[j])
    for n in range(len(effects)):
        for i in range(size):
            losses = 0.0
            for j in range(size):
                a, given = effects[n, i, j], effects[n, j, i]
                eaten = (a < 0) & (given > 0)
                in_full = linear | ((a < 0) & (given <= 0))
                slope = (a > 0) * saturation[j] + eaten * exposure[i] + in_full
                matrices[n, i, j] = 0.0 - a * slope
                losses += eaten * a * x[j]
            matrices[n, i, i] -= crowding - losses * exposure[i] * exposure[i]
        if shared > 0:
            _add_shared(effects[n], x, shared, h, appetite, matrices[n])
    return matrices


@routine
def _add_shared(
    effects: Floats, x: Floats, shared: float, h: float, appetite: Floats, matrix: Floats
) -> None:
    """The terms of equation 2, in which a species' mutualists saturate together, as do its prey."""
    size = len(x)
    for i in range(size):
        for kind in (MUTUALIST, PREY):
            gain = total = 0.0
            for j in range(size):
                among = (effects[i, j] > 0) & ((effects[j, i] < 0) == (kind == PREY))
                gain, total = gain + among * effects[i, j] * x[j], total + among * x[j]
            appetite[i] = pooled = shared / (h + shared * total)  # Ends as that of the prey.
            for j in range(size):
                among = (effects[i, j] > 0) & ((effects[j, i] < 0) == (kind == PREY))
                matrix[i, j] -= among * (effects[i, j] - gain * pooled) * pooled
    for i in range(size):
        for j in range(size):
            if effects[i, j] < 0 < effects[j, i]:
                loss = effects[i, j] * appetite[j]
                matrix[i, j] -= loss
                for k in range(size):
                    matrix[i, k] += (effects[j, k] > 0 > effects[k, j]) * loss * x[j] * appetite[j]


def linear_entries(effects: Floats, constants: Constants) -> NDArray[np.bool_]:
    """The effects that are per unit of abundance. The others are the most that can be given."""
    return np.asarray(((effects <= 0) & (effects.T <= 0)) | (constants.h == LINEAR))


def link_kinds(effects: Floats) -> NDArray[np.bool_]:
    """For each of `TYPES`, the pairs of species that are linked so."""
    signs = np.sign(effects) * (1 - np.eye(len(effects)))
    return np.array([signs + signs.T < 0, signs + signs.T > 0, signs * signs.T < 0])


def link_counts(effects: Floats) -> Floats:
    """The number of competitive, mutualistic and exploitative pairs."""
    return np.asarray(link_kinds(effects).sum(axis=(1, 2)) / 2)


def shares(counts: Any) -> Floats:
    """Counts of links as shares along the last axis, NaN where there are none."""
    totals = np.sum(counts, axis=-1, keepdims=True)
    return np.asarray(counts / np.where(totals > 0, totals, np.nan))


def leading_eigenvalue(matrix: Floats, abundances: Floats) -> float:
    """The largest real part in the spectrum of the Jacobian −diag(X) A of an equilibrium."""
    return float(np.linalg.eigvals(-abundances[:, None] * matrix).real.max())
