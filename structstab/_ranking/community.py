"""The rank of one community among the others that its pool could have formed."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    InputError,
    Names,
    Origin,
    Summary,
    listing,
    name_key,
    natural_order,
    positive_number,
    suggestion,
    warn,
    whole_number,
    with_error,
    with_origin,
)
from structstab._given import matrix_in
from structstab._inputs import MatrixLike, as_square, labelling
from structstab._omega import TOLERANCE, sampled_omega
from structstab._ranking.null import MOST_SAMPLES, Placement, draw_subsets, place
from structstab._results import Result, analysis, p_text
from structstab._volume import blocks_of

COLUMNS = (
    "richness",
    "pool_richness",
    "omega",
    "omega_se",
    "omega_pool",
    "percentile",
    "percentile_se",
    "p_value",
    "effect_size",
    "null_size",
    "null_exact",
    "omega_pool_se",
)


@dataclass(frozen=True, repr=False, eq=False)
class Rank(Result):
    """A community's ω beside that of other sets of as many species from its pool.

    A community as large as its pool has no alternatives: `null` is empty, and `percentile`,
    `percentile_se`, `p_value` and `effect_size` are NaN.

    Attributes
    ----------
    omega, omega_se, omega_pool, omega_pool_se
        ω of the community and of the whole pool, with their standard errors.
    percentile, percentile_se
        The share of alternatives with a lower ω, plus half of those that tie; from 0 to 1.
    p_value
        The share of uniform draws from the pool that have an ω at least as high. It is never 0.
    effect_size
        (ω − null mean) / null SD; NaN if the alternatives do not differ.
    null, null_exact
        ω of each alternative, and whether these are all the alternatives and not a sample.
    """

    species: Names
    pool_richness: int
    omega: float
    omega_se: float
    omega_pool: float
    omega_pool_se: float
    percentile: float
    percentile_se: float
    p_value: float
    effect_size: float
    null: Floats
    null_exact: bool
    seed: int

    @classmethod
    def _of(
        cls,
        placed: Placement,
        species: Names,
        pool: int,
        omega_pool: float,
        error: float,
        seed: int,
        **more: Any,
    ) -> "Rank":
        return cls(
            species=species,
            pool_richness=pool,
            omega=placed.omega,
            omega_se=placed.omega_se,
            omega_pool=omega_pool,
            omega_pool_se=error,
            percentile=placed.percentile,
            percentile_se=placed.percentile_se,
            p_value=placed.p_value,
            effect_size=placed.effect_size,
            null=placed.null,
            null_exact=placed.exact,
            seed=seed,
            **more,
        )

    @property
    def richness(self) -> int:
        """The number of species in the community."""
        return len(self.species)

    @property
    def null_size(self) -> int:
        """The number of alternatives."""
        return len(self.null)

    @property
    def table(self) -> pd.DataFrame:
        """The result as one row."""
        return rank_table([self])

    def __repr__(self) -> str:
        return (
            f"Rank(omega={self.omega:.6g}, percentile={self.percentile:.3g}, "
            f"p_value={p_text(self.p_value, 3)}, null_size={self.null_size})"
        )

    def _summary(self) -> Summary:
        facts = {
            "ω": with_error(self.omega, self.omega_se),
            "species": self.richness,
            "percentile": with_error(self.percentile, self.percentile_se),
            "p-value": self.p_value,
            "effect size": self.effect_size,
            "alternatives": f"{self.null_size:,}, {'all' if self.null_exact else 'a sample'}",
            "seed": self.seed,
        }
        return Summary("Rank among alternatives", facts)


def rank_table(ranks: Iterable[Rank]) -> pd.DataFrame:
    rows = [[getattr(rank, column) for column in COLUMNS] for rank in ranks]
    return pd.DataFrame(rows, columns=list(COLUMNS))


@analysis
def rank(
    A_pool: MatrixLike,
    species: Iterable[Hashable],
    *,
    samples: int = 1000,
    seed: Seed = None,
    tolerance: float = TOLERANCE,
) -> Rank:
    """Rank a community against the other sets of its size in a pool (Medeiros et al. 2021).

    The matrix of any set of species is its block of the pool's matrix, as it is.

    Parameters
    ----------
    A_pool
        The interaction matrix of the whole pool.
    species
        The members of the community: names if the matrix has them, otherwise positions. One
        boolean for each species of the pool also serves, in its order or by name.
    samples
        The number of alternatives to draw. If there are no more than this, all are used.
    seed
        An integer or a generator. With None, a fresh seed is drawn and recorded in the result.
    tolerance
        The standard error to reach for ω of the community and of the pool.

    Returns
    -------
    Rank
        The community's ω, its percentile, and the ω of its alternatives.

    Examples
    --------
    >>> import structstab as ss
    >>> pool = [[1, 0.6, 0.1], [0.6, 1, 0.3], [0.1, 0.3, 1]]
    >>> ss.rank(pool, [0, 2])
    Rank(omega=0.934397, percentile=0.833, p_value=0.333, null_size=3)
    """
    samples = whole_number("samples", samples, minimum=1, maximum=MOST_SAMPLES)
    tolerance, seed = positive_number("tolerance", tolerance), resolve_seed(seed)
    matrix, names = as_square(matrix_in(A_pool, "The pool"), "The pool")
    members = _positions(species, names)

    # In the order of their names, the same species draw the same alternatives from a seed.
    order = np.array(by_name(names))
    matrix, chosen = matrix[np.ix_(order, order)], np.flatnonzero(np.isin(order, members))
    rng = stream(seed, "rank")
    subsets, exact = draw_subsets(len(names), len(members), samples, rng)
    observed = matrix[np.ix_(chosen, chosen)]
    placed = place(observed, subsets, exact, lambda rows: blocks_of(matrix, rows), tolerance, rng)
    community = tuple(names[index] for index in members)
    whole = sampled_omega(matrix, tolerance, stream(seed, "pool"))
    result, problems = with_pool(placed, community, len(matrix), whole, seed)
    for problem in problems:
        warn(problem, AccuracyWarning)
    return with_origin(result, Origin(parameters={"species": community}))


def with_pool(
    placed: Placement, species: Names, size: int, pool: tuple[float, float, str], seed: int
) -> tuple[Rank, list[str]]:
    """Complete a placement with the pool's size, and its ω with an error and any shortfall. Also
    returns what the user should be warned of."""
    value, error, shortfall = pool
    problems = placed.problems
    if value == 0:
        problems.append("The pool's matrix is singular, so its ω is 0.")
    if shortfall:
        problems.append(f"For the pool: {shortfall}")
    return Rank._of(placed, species, size, value, error, seed), problems


def _positions(species: Any, names: Names) -> Indices:
    """The position in the pool of each member of the community."""
    wanted = _members(species, names)
    if not wanted:
        raise InputError("The community has no species.")

    exact = {name: index for index, name in enumerate(names)}
    loose: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        loose.setdefault(name_key(name), []).append(index)
    positions: list[int] = []
    for name in wanted:
        if not isinstance(name, Hashable):
            raise InputError(f"species must be a flat list of names, but it holds {name!r}.")
        found = [exact[name]] if name in exact else loose.get(name_key(name), [])
        if len(found) != 1:
            raise InputError(
                f"Unknown species {listing([name])}: it is not in the pool, which has "
                f"{listing(names)}.{suggestion(name, names)}"
            )
        if found[0] in positions:
            raise InputError(f"Species {listing([name])} is repeated in the community.")
        positions.append(found[0])
    as_text = all(isinstance(name, str) for name in wanted)
    if as_text and labelling.counts_from_zero(names) and 0 not in positions:
        warn(
            f"The pool has no names, so species {listing(wanted)} were taken as positions counted "
            "from 0, and not from 1."
        )
    return np.array(positions, dtype=np.intp)


def _members(species: Any, names: Names) -> list[Any]:
    """The names that are listed, or that booleans choose."""
    if isinstance(species, pd.DataFrame) and len(species) == 1:
        species = species.iloc[0] if (species.dtypes == "bool").all() else dict(species.iloc[0])
    if isinstance(species, Mapping):
        return _chosen_keys(species)
    single = isinstance(species, str) or not isinstance(species, Iterable)
    wanted = [species] if single else list(species)
    if not any(map(_is_boolean, wanted)):
        return wanted
    if len(wanted) != len(names) or not all(map(_is_boolean, wanted)):
        raise InputError(f"As booleans, species needs one for each of the pool's {len(names)}.")
    labels = labelling.labels_of(species, 0, len(wanted))
    if not isinstance(labels, labelling.Positions) and not labelling.share_a_name(labels, names):
        # A condition on a column of some other table keeps that table's index.
        if not labelling.counts_from_zero(labels):
            labelling.note_order(labels, "species", "the pool")
        labels = labelling.Positions(range(len(wanted)))
    order = labelling.matching(labels, names, "species", "the pool")
    return [name for name, index in zip(names, order, strict=True) if wanted[index]]


def _chosen_keys(species: Mapping[Hashable, Any]) -> list[Any]:
    if species and all(map(_is_boolean, species.values())):
        return [name for name, present in species.items() if present]
    scalars = {name: value for name, value in species.items() if pd.api.types.is_scalar(value)}
    if empty := [name for name, value in scalars.items() if pd.notna(value) and value == 0]:
        raise InputError(
            f"species gives 0 for {listing(empty)}, which may or may not be meant as "
            "a member. List the members, or give True or False for each."
        )
    return list(species)


def _is_boolean(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def by_name(names: Names) -> list[int]:
    """An order that does not depend on how the input was laid out."""
    return sorted(range(len(names)), key=lambda index: natural_order(names[index]))
