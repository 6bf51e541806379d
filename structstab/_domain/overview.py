"""Every analysis of one feasibility domain, less what is too large or has no meaning."""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, overload

import pandas as pd

from structstab._compute import Seed, resolve_seed
from structstab._core import (
    Progress,
    StructstabError,
    Summary,
    collected_warnings,
    community_label,
    joined_names,
    message_of,
    origin_of,
    refuse_unused,
    remark,
    with_origin,
)
from structstab._domain import overlaps
from structstab._domain.compositions import Environments, environment_constraints
from structstab._domain.feasibility import FeasibilityDomain
from structstab._domain.probabilities import Exclusion, checked_samples
from structstab._fits import ByGroup, Fits, Group, Measured, Wording, by_group, has_draws
from structstab._given import Tables, one_or_many
from structstab._inputs import Convention, MatrixLike, as_vectors
from structstab._omega import omega
from structstab._results import ABOUT_OMEGA, Result, analysis

Value = TypeVar("Value")
# Each of the analyses by species takes about a minute at this size.
_LARGEST_BY_SPECIES = 200
ANGLES = {"boundary", "face", "vertex", "inradius", "centroid"}
ANGLES |= {"full_resistance", "partial_resistance"}
_OF_GROUPS = Wording(
    "The feasibility domain",
    ABOUT_OMEGA,
    "The feasibility domain is the cone of carrying capacities K at which all the species have a "
    "positive equilibrium (Saavedra et al. 2017).",
    {"omega": "ω"},
    {"feasible": "feasible"},
    angles=ANGLES,
)


@dataclass(frozen=True, repr=False, eq=False)
class DomainOverview(Result):
    """A feasibility domain, analysed in every way that suits it. Angles are in radians.

    Attributes
    ----------
    table
        A row for each species: its place in the incenter, its chances of exclusion, persistence and
        invasion, its contribution to ω and, given K, its abundance and distances.
    measures
        ω, the inradius, the anisotropy, and whatever else describes the domain as a whole.
    partition, transitions
        The chance of each composition, and of each move between two; None if not computed.
    left_out
        Why each analysis that is missing was not made.
    """

    table: pd.DataFrame
    measures: dict[str, Any]
    partition: pd.DataFrame | None
    transitions: pd.DataFrame | None
    left_out: dict[str, str]
    seed: int
    _domain: FeasibilityDomain
    _growth: Any
    _exclusion: Exclusion | None

    def __repr__(self) -> str:
        return f"DomainOverview({len(self.table)} species, omega={self.measures['omega']:.4g})"

    def _summary(self) -> Summary:
        return Summary("The feasibility domain, in radians", self.measures, "table")


@overload
def domain(
    A: Tables,
    K: Any = ...,
    *,
    overlap: MatrixLike | None = ...,
    constraints: Any = ...,
    transitions: float | None = ...,
    environments: Environments = ...,
    samples: int | None = ...,
    convention: Convention | None = ...,
    seed: Seed = ...,
    progress: Progress | None = ...,
) -> ByGroup: ...
@overload
def domain(
    A: MatrixLike,
    K: Any = ...,
    *,
    overlap: MatrixLike | None = ...,
    constraints: Any = ...,
    transitions: float | None = ...,
    environments: Environments = ...,
    samples: int | None = ...,
    convention: Convention | None = ...,
    seed: Seed = ...,
    progress: Progress | None = ...,
) -> DomainOverview: ...
@analysis
def domain(
    A: MatrixLike,
    K: Any = None,
    *,
    overlap: MatrixLike | None = None,
    constraints: Any = None,
    transitions: float | None = None,
    environments: Environments = "positive",
    samples: int | None = None,
    convention: Convention | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
) -> DomainOverview | ByGroup:
    """Describe a feasibility domain: which species is lost first, and how soon.

    It gathers the methods of `FeasibilityDomain` (Saavedra et al. 2017; Medeiros et al. 2021). One
    that does not apply, or would take over a minute, is left out with a note.

    Parameters
    ----------
    A, convention
        As in `FeasibilityDomain`.
    K
        One environment, from which to measure the distances to the boundaries.
    overlap
        A second matrix, to measure what the two domains share.
    constraints
        Rows c, to find ω among the K with every c · K ≥ 0.
    transitions
        β, to add the chances of moving between compositions.
    environments, samples
        The K over which persistence and invasion are counted, "positive" or "all", and how many.
    seed, progress
        As in `omega`.

    Returns
    -------
    DomainOverview
        A row for each species, and the measures of the whole.
        For `Fits` in place of A, a `ByGroup`: a row for each group, with intervals over draws.

    Examples
    --------
    >>> import structstab as ss
    >>> overview = ss.domain([[1, 0.5], [0.5, 1]], [1, 0.8])
    >>> overview.measures["feasible"], overview.measures["nearest"]
    (True, 1)
    """
    samples, seed = None if samples is None else checked_samples(samples), resolve_seed(seed)
    given = one_or_many(A, K, convention)
    if isinstance(given, Fits):
        options = {"overlap": overlap, "constraints": constraints, "transitions": transitions}
        options |= {"samples": samples, "environments": environments}
        return by_group(given, "domain", _measure_for(given, options), _OF_GROUPS, seed, progress)
    A, K = given.A, given.K
    cone = FeasibilityDomain(A, convention=convention)
    environment_constraints(environments, 1)  # A slip is refused, and not taken for a limit.
    table = pd.DataFrame({"species": cone.species, "incenter": cone.incenter.to_numpy()})
    measures: dict[str, Any] = {"richness": len(table), "inradius": cone.inradius}
    if K is not None:
        K = as_vectors(K, cone.species)  # Once, so that a note comes once.
        table, distances = at_growth(cone, K, table)
        measures |= distances
    moves = None if transitions is None else _long(cone.transitions(transitions, seed=seed))
    parts: dict[str, Any] = {}
    if overlap is not None:
        parts["overlap"] = overlaps.overlap(A, overlap, seed=seed, convention=convention)
    if constraints is not None:
        parts["constrained"] = cone.constrained(constraints, seed=seed)
    whole = omega(cone.matrix, seed=seed)
    measures = {"omega": whole.value, "omega_se": whole.std_error, **measures}
    left_out: dict[str, str] = {}

    def attempt(name: str, method: Callable[..., Value], **options: Any) -> Value | None:
        left_out[name] = (
            f"Above {_LARGEST_BY_SPECIES} species it is slow; `FeasibilityDomain` has it."
        )
        try:
            if len(table) <= _LARGEST_BY_SPECIES:
                estimate = method(**options, seed=seed)
                del left_out[name]
                return estimate
        except StructstabError as error:
            left_out[name] = message_of(error)
        remark(f"left out the {name}. " + left_out[name])
        return None

    counting = {"environments": environments, "samples": samples}
    exclusion = attempt("exclusion", cone.exclusion_probabilities)
    estimates = {
        "exclusion": exclusion,
        "persistence": attempt("persistence", cone.persistence_probabilities, **counting),
        "invasion": attempt(
            "invasion", cone.invasion_probabilities, environments=environments, tolerance=5e-3
        ),
        "contribution": attempt("contribution", cone.contributions),
    }
    for name, estimate in estimates.items():
        if estimate:
            table[name], table[f"{name}_se"] = estimate.values, estimate.std_error
    if exclusion:
        measures |= {"anisotropy": exclusion.anisotropy, "anisotropy_se": exclusion.anisotropy_se}
    partition = None
    if chances := attempt("partition", cone.partition, **counting):
        names = [joined_names(group, "; ") for group in chances.table["composition"]]
        partition = chances.table.assign(composition=names)
    for name, part in parts.items():
        measures |= {f"{name}_{k}": v for k, v in dataclasses.asdict(part).items() if k != "seed"}
    measures["seed"] = seed
    result = DomainOverview(table, measures, partition, moves, left_out, seed, cone, K, exclusion)
    return with_origin(result, origin_of(given))


def _measure_for(fits: Fits, options: dict[str, Any]) -> Callable[[Group, Seed], Measured]:
    if not has_draws(fits):
        return functools.partial(_of_group, **options)
    unused = {name: value is not None for name, value in options.items()}
    unused["environments"] = options["environments"] != "positive"
    refuse_unused("does not go with draws", **unused)
    remark(
        "with draws, persistence, invasion, contributions and the partition are left out, as too "
        "slow."
    )
    return _of_draw


def _of_group(group: Group, seed: Seed, **options: Any) -> Measured:
    growth = None if group.K is None else group.K[0]
    overview = domain(group.frame(), growth, convention="competition", seed=seed, **options)
    row = {"richness": len(group.species), **overview.measures}
    del row["seed"]
    return row, {name: table for name, table in overview.tables.items() if name != "summary"}


def _of_draw(group: Group, seed: Seed) -> Measured:
    """As much of a domain as can be had for thousands of draws, with looser tolerances."""
    cone, seed = FeasibilityDomain(group.frame(), convention="competition"), resolve_seed(seed)
    whole = omega(cone._matrix, tolerance=2e-4, seed=seed)
    exclusion = cone.exclusion_probabilities(tolerance=1e-2, seed=seed)
    row = {"richness": whole.richness, "omega": whole.value, "omega_se": whole.std_error}
    row |= {"inradius": cone.inradius, "anisotropy": exclusion.anisotropy}
    species = pd.DataFrame({"species": cone.species, "exclusion": exclusion.values})
    if group.K is not None:
        with collected_warnings():  # The share of draws that are feasible says it.
            species, measures = at_growth(cone, group.K[0], species)
        species["nearest"] = species["species"] == measures["nearest"]
        row |= measures
    return row, {"species": species}


def at_growth(
    cone: FeasibilityDomain, K: Any, table: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, Any]]:
    distances = cone.distances(K)
    with collected_warnings() as reasons:
        table = table.assign(abundance=cone.equilibrium(K).to_numpy())
    for reason in reasons:
        place = "outside the domain" if distances.full_resistance < 0 else "on a boundary"
        remark(f"{reason} It lies {place}. Angles beyond a boundary are negative.")
    names = ("nearest", "full_resistance", "partial_resistance", "centroid")
    measures = {"feasible": not reasons} | {name: getattr(distances, name) for name in names}
    return table.join(distances.table.drop(columns="species")), measures


def _long(moves: pd.DataFrame) -> pd.DataFrame:
    names = pd.Index([community_label(group) for group in moves.index])
    ends = {"from": names.repeat(len(names)), "to": list(names) * len(names)}
    return pd.DataFrame({**ends, "probability": moves.to_numpy().ravel()})
