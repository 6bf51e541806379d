"""Which species persist, across all environments."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from structstab._compute import Floats, Seed, resolve_seed, stream
from structstab._core import InputError, Names, listing, one_of, warn
from structstab._domain.probabilities import (
    Estimates,
    batches,
    by_species,
    checked_samples,
    counted,
)
from structstab._equilibria import NOT_SHOWN, diagonal_stability, saturated_equilibria
from structstab._volume import (
    angle_between,
    blocks_of,
    closed_form,
    cone_volume,
    polygon,
    unit_columns,
)

Environments = Literal["positive", "all"]
LARGEST_PARTITION = 16
_LARGEST_TRANSITIONS = 10
_MOST_SAMPLES = 100_000


def environment_constraints(environments: Environments, size: int) -> Floats:
    one_of("environments", environments, get_args(Environments))
    return np.eye(size)[: size if environments == "positive" else 0]


def composition_cone(matrix: Floats, present: NDArray[np.bool_]) -> Floats:
    """The edges of the K for which these species are feasible and no other can invade."""
    return np.where(present, matrix, -np.eye(len(matrix)))


def all_compositions(size: int) -> NDArray[np.bool_]:
    """A row for each subset, in which species i is present if bit i of the row's number is set."""
    return np.asarray((np.arange(2**size)[:, None] >> np.arange(size)) & 1, dtype=bool)


def check_unique(matrix: Floats, species: Names) -> None:
    """Refuse a matrix that may have several equilibria that no species can invade."""
    if diagonal_stability(matrix).kind != NOT_SHOWN:
        return
    size = len(matrix)
    advice = (
        "so the outcome could depend on the start. `assembly.competition` simulates such pools."
    )
    for count in range(1, size + 1 if size <= LARGEST_PARTITION else 2):
        subsets = np.array(list(itertools.combinations(range(size), count)))
        minors = np.linalg.det(blocks_of(matrix, subsets))
        if minors.min() <= 0:
            raise InputError(
                "The equilibrium need not be unique: the block of species "
                f"{listing(species[i] for i in subsets[minors.argmin()])} has the determinant "
                f"{minors.min():.3g}, which is not positive, {advice}"
            )
    if size > LARGEST_PARTITION:
        raise InputError(
            f"The equilibrium need not be unique: global stability is not shown, {advice}"
        )
    message = "Each K has one uninvadable equilibrium, but the dynamics are not shown to reach it."
    warn(message)


def _exact(matrix: Floats, constraints: Floats) -> Floats:
    cones = (composition_cone(matrix, row) for row in all_compositions(len(matrix)))
    volumes = np.array([polygon.volume(cone, constraints) for cone in cones])
    return np.where(volumes > 1e-15, volumes * 2 ** len(constraints), 0)


def _outcomes(
    matrix: Floats, positive: bool, samples: int, seed: int
) -> Iterator[NDArray[np.bool_]]:
    """Who persists in each random environment, a batch at a time."""
    rng = np.random.default_rng(seed)
    for count in batches(samples, len(matrix)):
        drawn = rng.standard_normal((count, len(matrix)))
        yield saturated_equilibria(matrix, np.abs(drawn) if positive else drawn) > 0


def _counts(matrix: Floats, positive: bool, samples: int, seed: int) -> Any:
    """How often each composition is the outcome."""
    return _remembered_counts(matrix.tobytes(), len(matrix), positive, samples, seed)


# The partition and the species' persistence are often asked for in turn, and count the same draws.
@functools.lru_cache(maxsize=1)
def _remembered_counts(entries: bytes, size: int, positive: bool, samples: int, seed: int) -> Any:
    outcomes = _outcomes(np.frombuffer(entries).reshape(size, size), positive, samples, seed)
    return sum(np.bincount(batch @ (1 << np.arange(size)), minlength=2**size) for batch in outcomes)


def _sample_count(samples: int | None, size: int) -> int:
    if samples is None:
        return int(np.clip(1e9 / size**3, 200, _MOST_SAMPLES))
    return checked_samples(samples)


def partition(
    matrix: Floats, species: Names, environments: Environments, samples: int | None, seed: Seed
) -> Estimates:
    size, seed = len(matrix), resolve_seed(seed)
    if size > LARGEST_PARTITION:
        raise InputError(
            f"A partition of {size} species would have 2^{size} compositions; the limit is "
            f"{LARGEST_PARTITION} species. persistence_probabilities works at any size."
        )
    constraints, samples = environment_constraints(environments, size), _sample_count(samples, size)
    check_unique(matrix, species)
    if size <= closed_form.LARGEST:
        shares, errors = _exact(matrix, constraints), np.zeros(2**size)
    else:
        shares, errors = counted(_counts(matrix, bool(len(constraints)), samples, seed), samples)
    rows = all_compositions(size)
    columns = {
        "composition": [tuple(itertools.compress(species, row)) for row in rows.tolist()],
        "richness": rows.sum(axis=1),
        "probability": shares,
        "std_error": errors,
    }
    return Estimates(pd.DataFrame(columns), seed, _title="The chance of each composition")


def transitions(
    matrix: Floats, species: Names, beta: float, tolerance: float, seed: int
) -> pd.DataFrame:
    size = len(matrix)
    if size > _LARGEST_TRANSITIONS:
        raise InputError(
            f"Transitions among {size} species would have 2^{size} rows and columns; the limit is "
            f"{_LARGEST_TRANSITIONS} species."
        )
    check_unique(matrix, species)
    rows = all_compositions(size)
    cones = [composition_cone(matrix, row) for row in rows]
    logs = [cone_volume(cone, tolerance, stream(seed, k)).log for k, cone in enumerate(cones)]
    centres = np.array([unit_columns(unit_columns(cone).sum(axis=1)) for cone in cones])
    angles = np.array([angle_between(centre, centres) for centre in centres])
    names = [tuple(itertools.compress(species, row)) for row in rows.tolist()]
    axes = (pd.Index(names, name=name, tupleize_cols=False) for name in ("from", "to"))
    table = pd.DataFrame(special.softmax(np.array(logs) - beta * angles, axis=1), *axes)
    table.attrs["seed"] = seed
    return table


def persistence(
    matrix: Floats, species: Names, environments: Environments, samples: int | None, seed: Seed
) -> Estimates:
    size, seed = len(matrix), resolve_seed(seed)
    constraints, samples = environment_constraints(environments, size), _sample_count(samples, size)
    check_unique(matrix, species)
    if size <= closed_form.LARGEST:
        shares, errors = _exact(matrix, constraints) @ all_compositions(size), np.zeros(size)
    elif size <= LARGEST_PARTITION:
        counts = _counts(matrix, bool(len(constraints)), samples, seed)
        shares, errors = counted(counts @ all_compositions(size), samples)
    else:
        outcomes = _outcomes(matrix, bool(len(constraints)), samples, seed)
        shares, errors = counted(sum(batch.sum(axis=0) for batch in outcomes), samples)
    table = by_species(species, "probability", shares, errors)
    return Estimates(table, seed, _title="The chance that each species persists")
