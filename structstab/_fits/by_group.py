"""An analysis of one matrix, taken over every group and draw of some fits."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from structstab._compute import Seed, resolve_seed, stream
from structstab._core import (
    InputError,
    Progress,
    Summary,
    collected_warnings,
    errors_about,
    listing,
    refuse_unused,
    remark,
)
from structstab._domain import FeasibilityDomain, at_growth, domain, stability, steps_decay
from structstab._fits.account import ByGroupAccount
from structstab._fits.draws import over_draws
from structstab._fits.models import Systems
from structstab._omega import omega
from structstab._results import Result

if TYPE_CHECKING:
    from structstab._fits.fits import Fits

# One matrix's measures, and its tables by name.
Measured = tuple[dict[str, Any], dict[str, pd.DataFrame]]
LEVEL = 0.95
_MOST_NOTES = 5


@dataclass(frozen=True, repr=False, eq=False)
class ByGroup(Result):
    """What `omega`, `domain` or `stability` gives for `Fits`.

    Attributes
    ----------
    table
        A row for each group. With draws, a measure is its median, with the central 95% of the draws
        between its columns `_low` and `_high`, and a yes or no becomes a `_probability`.
    draws
        A row for each group and draw; None without draws.
    details
        Further tables by name, such as that of a domain's species, with the same columns in front.
    by
        The columns that name a group.
    """

    analysis: str
    table: pd.DataFrame
    draws: pd.DataFrame | None
    details: dict[str, pd.DataFrame]
    by: tuple[str, ...]
    seed: int

    def _account(self) -> ByGroupAccount:
        return ByGroupAccount(self)

    def __repr__(self) -> str:
        return f"ByGroup({self.analysis}, {len(self.table)} groups, seed={self.seed})"

    def _summary(self) -> Summary:
        titles = {"omega": "ω", "domain": "The feasibility domain", "stability": "Stability"}
        return Summary(f"{titles[self.analysis]} of each group", {"seed": self.seed}, "table")


def each_group(
    fits: "Fits", measure: Callable[[Systems, Seed], Any], seed: int, progress: Progress | None
) -> Iterator[tuple[dict[str, Any], list[Any]]]:
    """Each group's fields, and `measure` of each of its draws. A note is given once for a group."""
    done, total = 0, sum(len(system.A) for system in fits._systems)
    for fields, system in zip(fits.groups.to_dict("index").values(), fits._systems, strict=True):
        name, results, notes = ", ".join(map(str, fields.values())), [], Counter[str]()
        for draw in range(len(system.A)):
            place = ", ".join(filter(None, [name, f"draw {draw + 1}" if fits._draws else ""]))
            # A lone matrix draws as it would outside its fits.
            rng = stream(seed, *fields.values(), draw) if place else seed
            with collected_warnings() as own, errors_about(place or "The fits"):
                results.append(measure(system.draw(draw), rng))
            notes.update(dict.fromkeys(own, 1))
            if callable(progress):
                progress(done := done + 1, total)
        for note, count in notes.most_common(_MOST_NOTES):
            often = f"in {count:,} of {len(results):,} draws" if fits._draws else ""
            place = ", ".join(filter(None, [name, often]))
            remark(f"{place}: " + note if place else note, warning=True)
        if len(notes) > _MOST_NOTES:
            remark(f"{name or 'The fits'}: {len(notes) - _MOST_NOTES:,} more notes like these.")
        yield fields, results


def with_fields(fields: dict[str, Any], table: pd.DataFrame) -> pd.DataFrame:
    if taken := fields.keys() & set(table.columns):
        raise InputError(f"Column {listing(sorted(taken))} has the name of a result. Rename it.")
    return pd.DataFrame(fields, index=table.index).join(table)


def summed_up(rows: pd.DataFrame, fixed: tuple[str, ...] = ("richness",)) -> pd.DataFrame:
    """One row for the rows of a group's draws. Text has no median, and is left out."""
    numbers = rows.drop(columns=list(fixed)).select_dtypes(["number", "bool"])
    summary = over_draws(
        {name: column.to_numpy()[:, None] for name, column in numbers.items()}, LEVEL
    )
    return rows[list(fixed)].head(1).assign(**summary)


def analysed(
    fits: "Fits",
    analysis: str,
    *,
    seed: Seed,
    progress: Progress | None,
    K: Any = None,
    convention: Any = None,
    **options: Any,
) -> ByGroup:
    if K is not None or convention is not None:
        raise InputError("Fits hold their own K and sign, so give neither K nor convention.")
    measure: Any = {
        "omega": _omega,
        "domain": _domain,
        "stability": _stability,
    }[analysis]
    if fits._draws and analysis == "domain":
        unused = {
            name: options[name] is not None
            for name in ("overlap", "constraints", "transitions", "samples")
        }
        refuse_unused(
            "does not go with draws", **unused, environments=options["environments"] != "positive"
        )
        remark(
            "with draws, persistence, invasion, contributions and the partition are left out, as "
            "too slow."
        )
        measure, options = _geometry, {}
    seed, parts = resolve_seed(seed), dict[str, list[pd.DataFrame]]()
    groups = each_group(fits, functools.partial(measure, **options), seed, progress)
    for index, (fields, results) in enumerate(groups):
        rows = pd.DataFrame([row for row, _ in results])
        tables = {"table": rows, **results[0][1]}
        if fits._draws:
            numbers = fits._draws[index]
            tables["draws"] = with_fields({numbers.name: numbers.to_numpy()}, rows)
            tables["table"] = summed_up(rows)
            for name, first in results[0][1].items():
                columns = {
                    c: np.array([own[name][c] for _, own in results]) for c in first.columns[1:]
                }
                tables[name] = first.iloc[:, :1].assign(**over_draws(columns, LEVEL))
        for name, table in tables.items():
            parts.setdefault(name, []).append(with_fields(fields, table))
    whole = {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
    table, draws = whole.pop("table"), whole.pop("draws", None)
    return ByGroup(analysis, table, draws, whole, tuple(fits.groups.columns), seed)


def _omega(system: Systems, seed: Seed, **options: Any) -> Measured:
    result = omega(system.frame(), seed=seed, **options)
    if result.dependent:
        remark(
            f"the matrix is singular, so ω is 0. Dependent species: {listing(result.dependent)}."
        )
    return {"richness": result.richness, "omega": result.value, "omega_se": result.std_error}, {}


def _domain(system: Systems, seed: Seed, **options: Any) -> Measured:
    growth = None if system.K is None else system.K[0]
    overview = domain(system.frame(), growth, convention="competition", seed=seed, **options)
    row = {"richness": len(system.species), **overview.measures}
    del row["seed"]
    return row, {name: table for name, table in overview.tables.items() if name != "summary"}


def _geometry(system: Systems, seed: Seed) -> Measured:
    """As much of a domain as can be had for thousands of draws, with looser tolerances."""
    cone, seed = FeasibilityDomain(system.frame(), convention="competition"), resolve_seed(seed)
    whole = omega(cone._matrix, tolerance=2e-4, seed=seed)
    exclusion = cone.exclusion_probabilities(tolerance=1e-2, seed=seed)
    row = {"richness": whole.richness, "omega": whole.value, "omega_se": whole.std_error}
    row |= {"inradius": cone.inradius, "anisotropy": exclusion.anisotropy}
    species = pd.DataFrame({"species": cone.species, "exclusion": exclusion.values})
    if system.K is not None:
        with collected_warnings():  # The share of draws that are feasible says it.
            species, measures = at_growth(cone, system.K[0], species)
        species["nearest"] = species["species"] == measures["nearest"]
        row |= measures
    return row, {"species": species}


def _stability(system: Systems, seed: Seed, samples: int | None) -> Measured:
    matrix, row = system.frame(), dict[str, Any](richness=len(system.species))
    if system.K is None:
        whole = stability(matrix, convention="competition", samples=samples, seed=seed)
        row |= {"stable_share": whole.stable_share, "std_error": whole.std_error}
        return row | {"globally_stable": whole.lyapunov_weights is not None}, {}
    cone = FeasibilityDomain(matrix, convention="competition")
    row |= {"feasible": cone.contains(system.K[0]), "is_stable": False}
    if system.pace is not None:
        row["spectral_radius"] = math.nan
        if row["feasible"]:
            paces = system.pace[0] * cone.equilibrium(system.K[0]).to_numpy()
            rates = np.linalg.eigvals(-paces[:, None] * system.A[0])
            row |= {
                "is_stable": bool(steps_decay(rates)),
                "spectral_radius": np.abs(1 + rates).max(),
            }
        return row, {}
    names = ("full_recovery", "partial_recovery", "reactivity")
    row |= {"globally_stable": False, **dict.fromkeys(names, math.nan)}
    if row["feasible"]:
        local = stability(matrix, system.K[0], convention="competition")
        row |= {name: getattr(local, name) for name in ("is_stable", *names)}
        row["globally_stable"] = local.lyapunov_weights is not None
    return row, {}
