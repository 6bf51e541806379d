"""The chance that a community stays feasible when its growth rates vary."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, special

from structstab._compute import Floats, Seed, resolve_seed, stream
from structstab._core import (
    UNKNOWN,
    AccuracyWarning,
    InputError,
    Origin,
    Progress,
    Summary,
    listing,
    name_key,
    number_between,
    option,
    origin_of,
    positive_number,
    refuse_unused,
    remark,
    warn,
    watched,
    with_origin,
)
from structstab._domain import check_regular
from structstab._equilibria import NOT_SHOWN, diagonal_stability, interior_equilibria
from structstab._fits import (
    Fits,
    Group,
    Parsed,
    each_group,
    fits_of,
    group_of,
    groups_of,
    over_draws,
    with_fields,
)
from structstab._given import one_or_many
from structstab._inputs import Convention, as_vectors
from structstab._results import Result, analysis
from structstab._volume import Chance, chance_of, unit_columns

SPREAD = 0.5
# A K that does not vary is given this share of the variation that its own terms would have.
_LEAST_VARIATION = 1e-5
_FEWEST_OBSERVED = 3


@dataclass(frozen=True, repr=False, eq=False)
class FeasibleChance(Result):
    """The chance that all species have a positive equilibrium, as their growth rates vary.

    Attributes
    ----------
    table
        A row for each group and `spread`, with `feasible_probability`, its standard error, its
        natural logarithm `log_probability`, and the species `likeliest_to_fail`. With draws, the
        chance is their median, with the middle 95% between `_low` and `_high`, and
        `feasible_probability_mean` takes in their uncertainty too.
    species
        Each species' own `failure_probability`: the chance that its equilibrium is not positive.
    """

    table: pd.DataFrame
    species: pd.DataFrame
    seed: int
    _by: tuple[str, ...]
    _typical: Sequence[Group]
    _years: int

    def __repr__(self) -> str:
        return f"FeasibleChance({len(self.table)} rows, seed={self.seed})"

    def _summary(self) -> Summary:
        return Summary("The chance of staying feasible", {"seed": self.seed}, "table")

    def _unproven(self) -> list[Group]:
        """The groups whose feasible equilibria are not shown to be stable."""
        return [
            own
            for own in self._typical
            if own.yearly or diagonal_stability(own.A[0]).kind == NOT_SHOWN
        ]


def spreads_in(spread: Any, largest: float = 100) -> list[float]:
    try:
        given = spread.split(",") if isinstance(spread, str) else np.ravel(spread)
        spreads = list(dict.fromkeys(map(float, given)))
    except (TypeError, ValueError):
        spreads = []
    if not spreads or not all(0 <= value <= largest for value in spreads):
        raise InputError(
            f"spread must be one or more numbers from 0 to {largest:g}, not {spread!r}."
        )
    return spreads


def stress(
    A_or_fits: Any,
    growth: Any = None,
    *,
    spread: float | Sequence[float] = SPREAD,
    correlation: float = 0.0,
    observed: Any = None,
    convention: Convention | None = None,
    tolerance: float | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
    **for_runs: Any,
) -> Any:
    """The chance that all species stay feasible if their growth rates K vary, as normal variables.

    Unlike ω, it does not depend on the units of any species' abundance or equation.

    Parameters
    ----------
    A_or_fits
        An interaction matrix, such as that of a web; `Fits`; or a `Survey`. A sequential or island
        run gets its own `stress`, with any further options.
    growth
        The mean of K. Without it, or any in the fits, it is the mean of `observed`; or else the
        middle of the feasibility domain, which is a best case.
    spread
        One or more. Each Kᵢ has the standard deviation `spread` × |Kᵢ|.
    correlation
        Between any two species' K.
    observed
        In place of those two: a row of K for each year or site, which gives the covariance. With
        no more rows than species, the correlations are shrunk towards 0.
    convention
        As in `subsets`.
    tolerance
        The relative standard error to reach: 0.003, or 0.01 for each of many draws.
    seed, progress
        As in `omega`.

    Returns
    -------
    FeasibleChance

    Examples
    --------
    >>> import structstab as ss
    >>> A = [[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]]
    >>> ss.stress(A, [1, 0.8, 1.2], spread=0.3, seed=1).table.iloc[0, 1].round(2).item()
    0.76
    """
    options = {"growth": growth, "observed": observed, "convention": convention}
    if hasattr(A_or_fits, "_stressed"):
        refuse_unused(
            "is not for runs", **options, correlation=bool(correlation), tolerance=tolerance
        )
        return A_or_fits._stressed(spread=spread, seed=seed, progress=progress, **for_runs)
    refuse_unused("is not an option for a matrix", **for_runs)
    options |= {"spread": spread, "correlation": correlation, "tolerance": tolerance}
    return _stress(A_or_fits, **options, seed=seed, progress=progress)


@analysis
def _stress(
    data: Any,
    growth: Any = None,
    spread: Any = SPREAD,
    correlation: float = 0.0,
    observed: Any = None,
    convention: Convention | None = None,
    tolerance: float | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
) -> FeasibleChance:
    spreads, seed = spreads_in(spread, 1e12), resolve_seed(seed)
    given = one_or_many(data, growth, convention)
    if isinstance(given, Fits):
        fits = given
    else:
        group = group_of(given.A, given.K, convention=convention)
        fits = fits_of(Parsed([group], pd.DataFrame(index=[0]), "", "", origin_of(given)))
    groups, origin = groups_of(fits), origin_of(fits)
    default = 0.003 if groups[0].draws is None else 0.01
    tolerance = default if tolerance is None else positive_number("tolerance", tolerance)
    if (
        not -1 / max(max(len(own.species) for own in groups) - 1, 1)
        < number_between("correlation", correlation, -1, 1)
        < 1
    ):
        raise InputError(
            option("correlation") + " must be below 1, and above −1 / (S − 1) for S species, "
            f"not {correlation:g}."
        )
    if observed is not None:
        refuse_unused(
            "does not go with observed rates",
            spread=spreads != [SPREAD],
            correlation=bool(correlation),
        )
        observed = _rows_of(observed, groups)
        origin |= replace(origin_of(observed), name="", parameters={})

    def measure(group: Group, rng: Seed) -> list[tuple[float, Chance]]:
        matrix, own = group.A[0], resolve_seed(rng)
        check_regular(matrix, group.species)
        years = None if observed is None else _years_for(observed, group, len(groups) > 1)
        if group.K is not None:
            mean = group.K[0]
        else:
            mean = unit_columns(matrix).sum(axis=1) if years is None else years.mean(axis=0)
        if years is None:
            shape = (1 - correlation) * np.eye(len(mean)) + correlation if correlation else None
            cases = [(s, s * np.abs(mean)) for s in spreads]
        else:
            deviations, shape = _variation_in(years)
            with np.errstate(all="ignore"):
                cases = [(float(np.nanmedian(deviations / np.abs(mean))), deviations)]
        return [
            (s, _chance(matrix, mean, sds, shape, tolerance, stream(own, s)))
            for s, sds in watched(cases, "Spreads")
        ]

    tables = [_tables(group, found) for group, found in each_group(fits, measure, seed, progress)]
    table, species = (pd.concat(parts, ignore_index=True) for parts in zip(*tables, strict=True))
    count = 0 if observed is None else len(observed)
    typical = [group.typical() for group in groups]
    result = FeasibleChance(table, species, seed, tuple(fits.groups.columns), typical, count)
    return with_origin(result, origin | Origin(parameters={"tolerance": tolerance}))


def _rows_of(observed: Any, groups: list[Group]) -> Any:
    from structstab.datasets import read_growth

    if groups[0].yearly:
        raise InputError(
            "In a yearly model, K is not the number of seeds, so observed rates would be misread. "
            "Turn each year's into K with `lotka_volterra_form`, and give its matrix."
        )
    if not isinstance(observed, np.ndarray | list | tuple):
        unnamed = isinstance(observed, pd.DataFrame) and observed.columns.inferred_type == "integer"
        if not unnamed and origin_of(observed) is UNKNOWN:
            observed = read_growth(observed)
    if np.ndim(observed) != 2 or len(observed) < _FEWEST_OBSERVED:
        raise InputError(
            option("observed") + f" needs {_FEWEST_OBSERVED} or more rows, each with a growth rate "
            "for every species."
        )
    return observed


def _years_for(observed: Any, group: Group, for_several: bool) -> Floats:
    if isinstance(observed, pd.DataFrame):
        own = observed.columns.map(name_key).isin(list(map(name_key, group.species)))
        if own.sum() == len(group.species) and not own.all():
            if not for_several:
                remark(f"passed over the observed column {listing(observed.columns[~own])}.")
            observed = observed.loc[:, own]
    return as_vectors(observed, group.species, "observed")


def _variation_in(years: Floats) -> tuple[Floats, Floats]:
    """Standard deviations and correlations. Too few rows would make some mixtures of the rates seem
    never to vary, so their correlations are shrunk (Schäfer and Strimmer 2005)."""
    (count, size), deviations = years.shape, years.std(axis=0, ddof=1)
    deviations = np.where(np.ptp(years, axis=0) > 0, deviations, 0)
    scores = (years - years.mean(axis=0)) / np.where(deviations > 0, deviations, math.inf)
    shape, apart, share = scores.T @ scores / (count - 1), ~np.eye(size, dtype=bool), 1e-8
    if count <= size:
        squares = (scores**2).T @ scores**2 - shape**2 * (count - 1) ** 2 / count
        noise = count / (count - 1) ** 3 * squares[apart].sum()
        share = float(np.clip(noise / max((shape[apart] ** 2).sum(), 1e-300), 1 / count, 1))
        remark(
            f"{count} rows cannot give the correlations of {size} species, so those were shrunk "
            f"towards 0 by {share:.0%}."
        )
    return deviations, np.where(apart, (1 - share) * shape, 1.0)


def _chance(
    matrix: Floats,
    mean: Floats,
    deviations: Floats,
    shape: Floats | None,
    tolerance: float,
    rng: np.random.Generator,
) -> Chance:
    """`shape` has any correlations."""
    if not deviations.all():
        abundances = interior_equilibria(matrix, np.asarray(np.linalg.inv(matrix), float), mean)[0]
        if not deviations.any():
            scores = np.where(abundances > 0, math.inf, -math.inf)
            return Chance(0.0 if abundances.min() > 0 else -math.inf, 0.0, scores)
        terms = np.abs(matrix) @ (np.abs(np.linalg.inv(matrix)) @ deviations)
        least = _LEAST_VARIATION * np.where(terms > 0, terms, np.abs(mean) + (mean == 0))
        deviations = np.where(deviations > 0, deviations, least)
    both = np.column_stack([matrix, mean]) / deviations[:, None]
    if shape is not None:
        both = linalg.solve_triangular(linalg.cholesky(shape, lower=True), both, lower=True)
    found = chance_of(both[:, :-1], both[:, -1], tolerance, rng)
    if not found.reliable or found.error > tolerance:
        rough = ", and is only a rough guide" * (not found.reliable)
        warn(
            f"Sampling ended with a relative standard error of {found.error:.1g}{rough}.",
            AccuracyWarning,
        )
    return found


def _tables(
    group: Group, found: list[list[tuple[float, Chance]]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From each draw's chance at each spread."""
    spreads = np.median([[spread for spread, _ in own] for own in found], axis=0)
    logs, errors, scores = (
        np.array([[getattr(chance, name) for _, chance in own] for own in found])
        for name in ("log_value", "error", "scores")
    )
    chances, failures = np.exp(logs), special.ndtr(-scores).mean(axis=0)
    columns = {"feasible_probability": chances, "feasible_probability_se": chances * errors}
    if group.draws is None:
        columns = {name: values[0] for name, values in columns.items()}
    else:
        columns = over_draws(columns, 0.95) | {"feasible_probability_mean": chances.mean(axis=0)}
    # Scores still tell the species apart where their chances round to 0 or 1.
    order = np.lexsort(
        (np.median(scores.clip(-1e100, 1e100), axis=0).round(9), -failures.round(12))
    )
    names = pd.Series(group.species, dtype=object).to_numpy()
    weakest = np.where(np.isposinf(scores).all(axis=(0, 2)), "", names[order[:, 0]])
    columns |= {"log_probability": np.median(logs, axis=0), "likeliest_to_fail": weakest}
    species = {
        "spread": spreads.repeat(len(names)),
        "species": names[order].ravel(),
        "failure_probability": np.take_along_axis(failures, order, axis=1).ravel(),
    }
    tables = pd.DataFrame({"spread": spreads} | columns), pd.DataFrame(species)
    return with_fields(group.fields, tables[0]), with_fields(group.fields, tables[1])
