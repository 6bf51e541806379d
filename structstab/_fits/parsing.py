"""The one place where a table of coefficients becomes A and K."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from structstab._compute import Floats, Seed, resolve_seed
from structstab._core import (
    InputError,
    Names,
    Origin,
    advice,
    listing,
    noting,
    one_of,
    option,
    origin_of,
    refuse_unused,
    remark,
    setting_of,
    warn,
    whole_number,
)
from structstab._fits import parameters
from structstab._fits.group import Group, Model, is_yearly
from structstab._fits.models import converted, notes_on
from structstab._fits.pair_table import PairTable
from structstab._fits.roles import RATES, required, roles_of, word
from structstab._fits.shapes import as_pairs, with_species
from structstab._inputs import Convention
from structstab._webs import FieldNames


@dataclass(frozen=True)
class Leeway:
    """What a reader may ask for, beyond the options of `Fits`.

    Attributes
    ----------
    filtered
        The columns that a filter used, which need no note.
    diagonal
        The effect of a species on itself, where the table has none.
    one_of_several
        The growth rates that are given apart may cover other tables too.
    as_written
        The caller wants one matrix, whatever its sign, and cannot be told a model. So rates that
        need one are left out; and without `rates`, all are.
    """

    filtered: Collection[str] = ()
    diagonal: float | None = None
    one_of_several: bool = False
    as_written: bool = False
    rates: bool = True


@dataclass(frozen=True)
class Parsed:
    """The groups, a row of `fields` for each, and words for the table's layout and its meaning."""

    groups: list[Group]
    fields: pd.DataFrame
    layout: str
    meaning: str
    origin: Origin

    @property
    def size(self) -> str:
        counts = [f"{max(len(group.species) for group in self.groups)} species"]
        if len(self.fields.columns):
            counts.append(f"{len(self.groups):,} group{'s' * (len(self.groups) > 1)}")
        if self.groups[0].draws is not None:
            counts.append(f"{max(len(group.A) for group in self.groups):,} draws")
        return ", ".join(counts)

    @property
    def description(self) -> str:
        return "; ".join(filter(None, [self.size, self.layout, self.meaning]))


def parsed(
    table: pd.DataFrame,
    leeway: Leeway,
    *,
    model: Model | None = None,
    by: FieldNames = None,
    draws: str | None = None,
    rates: pd.DataFrame | None = None,
    growth: Any = None,
    convention: Convention | None = None,
    skip_missing: bool = False,
    columns: str | Mapping[str, Any] | None = None,
    species: str | Sequence[str] | None = None,
    transpose: bool = False,
    from_errors: int | None = None,
    seed: Seed = None,
) -> Parsed:
    """The options are those of `Fits`."""
    for name, given in (("table", table), ("rates", pd.DataFrame() if rates is None else rates)):
        if not isinstance(given, pd.DataFrame):
            raise InputError(f"{name} must be a DataFrame, not a {type(given).__name__}.")
    one_of("model", model or "lotka-volterra", get_args(Model))
    fields = _field_columns(table, by)
    shaped = as_pairs(table, fields, draws, roles_of(columns), transpose)
    if species is not None:
        with_species(shaped, species)
    methods: tuple[str, ...] = ()
    with noting() as notes:
        pairs = PairTable(shaped.table, fields, shaped.draws, shaped.roles, rates)
        sources = _sources(pairs, leeway, model, growth, rates)
        labels, used = pairs.draws, [source.column.heading for source in sources.values()]
        if from_errors is not None:
            refuse_unused("is for estimates, and these fits have draws", from_errors=bool(labels))
            count = whole_number("from_errors", from_errors, minimum=2)
            sources, method = parameters.drawn(sources, model, count, resolve_seed(seed))
            labels = [pd.RangeIndex(1, count + 1, name="draw")] * len(pairs.groups)
            used, methods = [*used, *(source.error for source in sources.values())], (method,)
            remark(method)
        others = (*pairs.others(), *shaped.passed_over)
        if spare := [n for n in others if n not in used and word(n) not in leeway.filtered]:
            remark(parameters.passed_over(spare, pairs, sources, model, leeway.as_written))
        values = [parameters.values_of(sources, group) for group in range(len(pairs.groups))]
        _fill_diagonals([own["alpha"] for own in values], leeway.diagonal, "K" in sources)
        sign = 1 if leeway.as_written else _sign([v["alpha"] for v in values], convention, model)
        groups = []
        for index, row in enumerate(pairs.groups.to_dict("index").values()):
            place, own = pairs.place(index), values[index]
            gaps = _checked_gaps(pairs.species[index], own, place, skip_missing, leeway)
            known = (own.get(name) for name in RATES)
            group = converted(model, pairs.species[index], sign * own["alpha"], *known)
            for note in [] if leeway.as_written else [*gaps, *notes_on(group, place)]:
                warn(note)
            groups.append(replace(group, fields=row, draws=labels[index] if labels else None))
    options = {"model": model, "by": by, "draws": draws, "rates": rates, "growth": growth}
    options |= {"convention": convention, "skip_missing": skip_missing, "columns": columns}
    options |= {"species": species, "from_errors": from_errors}
    recorded = {name: setting_of(value) for name, value in options.items()}
    step = Origin(notes=tuple(notes), parameters=recorded, methods=methods)
    focal, neighbour, alpha = pairs.headings
    return Parsed(
        groups,
        pairs.groups,
        shaped.layout or f"{alpha!r} is the effect of {neighbour!r} on {focal!r}",
        _meaning(sources, model, None if leeway.as_written else sign),
        origin_of(table) | origin_of(growth) | origin_of(rates) | step,
    )


def _field_columns(table: pd.DataFrame, by: FieldNames) -> list[Any]:
    names = ([by] if by in list(table) else by.split(",")) if isinstance(by, str) else by or ()
    return [required([*table, *filter(None, table.index.names)], name, "by") for name in names]


def _sources(
    pairs: PairTable, leeway: Leeway, model: Model | None, growth: Any, rates: pd.DataFrame | None
) -> parameters.Sources:
    if not leeway.rates:
        sources = {"alpha": pairs.alpha()}
    else:
        sources = parameters.sources_in(pairs, model, growth, leeway.one_of_several)
    if leeway.as_written and sources.keys() & {"g", "s"}:
        sources = {"alpha": sources["alpha"]}
    if rates is not None and not any(own.column.heading in rates for own in sources.values()):
        raise InputError(
            "The rates have no column lambda, r, K, g or s. Their columns are "
            f"{listing(rates.columns)}."
            + advice(" Name them, as with " + option("columns", "g=a,s=b") + ".")
        )
    return parameters.on_stated_scales(sources, model)


def _meaning(sources: parameters.Sources, model: Model | None, sign: int | None) -> str:
    shown = {} if is_yearly(model) else {"lambda": "r"}
    used = ", ".join(
        shown.get(name, name)
        + ("" if source.column.heading == "growth" else f" from {source.column.heading!r}")
        for name, source in sources.items()
        if name != "alpha"
    )
    form = f"the {model or 'lotka-volterra'} model"
    form += " as dN/dt = r N (1 − Σ α N / K)" * ("K" in sources)
    if sign is None:
        return f"{form}, with {used}" if used else ""
    return (
        f"competition is {'positive' if sign > 0 else 'negative, so it was negated'}; {form}, "
        f"with {used or 'no growth rates'}"
    )


def _fill_diagonals(alphas: list[Floats], diagonal: float | None, textbook: bool) -> None:
    """Beside r and K, α is relative to a species' effect on itself, which is often left out."""
    lacking = [np.isnan(stack) & np.eye(stack.shape[1], dtype=bool) for stack in alphas]
    absent = all(own.diagonal(axis1=1, axis2=2).all() for own in lacking)
    if diagonal is None and textbook and absent:
        remark("each species' effect on itself is taken as 1, as is usual beside r and K.")
        diagonal = 1.0
    if diagonal is None:
        return
    if not np.isfinite(diagonal):
        raise InputError(f"diagonal must be a finite number, not {diagonal}.")
    for stack, own in zip(alphas, lacking, strict=True):
        stack[own] = diagonal


def _sign(alphas: list[Floats], convention: Convention | None, model: Model | None) -> int:
    """1 if competition is positive. Single draws may stray, so each species' median decides."""
    if convention is not None:
        one_of("convention", convention, get_args(Convention))
        return 1 if convention == "competition" else -1
    own = pd.concat([pd.DataFrame(stack.diagonal(axis1=1, axis2=2)).median() for stack in alphas])
    signs = set(np.sign(own.dropna()))
    if len(signs) > 1 or 0 in signs:
        raise InputError(
            "The species' effects on themselves are neither all positive nor all negative, so the "
            "sign of competition is unknown. Give "
            + option("convention", "competition")
            + " if it is positive, or "
            + option("convention", "growth")
            + " if it is negative."
        )
    if -1 in signs and model == "annual-plant":
        warn(
            "The species' effects on themselves are negative, so every alpha was negated. In "
            "λ / (1 + Σ α N), though, a negative alpha is a benefit. If that is meant, give "
            + option("convention", "competition")
            + "; and otherwise "
            + option("convention", "growth")
            + "."
        )
    return -1 if -1 in signs else 1


def _checked_gaps(
    species: Names, values: dict[str, Floats], place: str, skip_missing: bool, leeway: Leeway
) -> list[str]:
    """A note on any missing values, if they are allowed."""
    if any(np.isinf(part).any() for part in values.values()):
        raise InputError(f"The fits{place} have a value that is too large to be a logarithm.")
    gaps = _gaps(species, values)
    if gaps and not skip_missing:
        remedy = " To leave out the subsets that need one, give " + option("skip_missing", True)
        if leeway.as_written:
            remedy = " Leave out a species with " + option("where")
        if np.isnan(values["alpha"].diagonal(axis1=1, axis2=2)).all():
            remedy = " Give the effect of each species on itself with " + option("diagonal")
        raise InputError(
            f"The fits{place} lack {gaps}. A missing value is never taken as 0."
            + advice(remedy + ".")
        )
    return [f"Subsets{place} that need {gaps} are left out."] if gaps else []


def require_whole(group: Group, *, with_pace: bool = False) -> None:
    """Refuse fits with gaps, for an analysis that cannot go round them."""
    values = {"alpha": group.A} | ({} if group.K is None else {"lambda": group.K})
    if gaps := _gaps(group.species, values):
        raise InputError(
            f"The fits{f' for {group.name}' * bool(group.name)} lack {gaps}. `subsets` and "
            "`compare` leave out the sets that need one. For all the species together, leave out "
            "those species, as " + option("ignore", call="read_fits") + " does with a saved fit."
        )
    if with_pace and group.pace is not None and np.isnan(group.pace).any():
        raise InputError(
            "Mixtures show where abundances end, and not how fast species grow, which this needs. "
            "If you know each r, multiply each row of the matrix by it, and give them as K."
        )


def _gaps(species: Names, values: dict[str, Floats]) -> str:
    """The first five missing values, and the number of the others, which may be millions."""
    missing = np.asarray(np.isnan(values["alpha"]).any(axis=0))
    pairs = ((i, j) for i, row in enumerate(missing) for j in np.flatnonzero(row))
    gaps = [
        f"the effect of {listing([species[j]])} on {listing([species[i]])}"
        for i, j in itertools.islice(pairs, 5)
    ]
    count = np.count_nonzero(missing)
    for name in (name for name in RATES if name in values):
        lacking = np.flatnonzero(np.isnan(values[name]).any(axis=0))
        gaps += [f"{name} of {listing([species[index]])}" for index in lacking[:5]]
        count += len(lacking)
    return ", ".join(gaps[:5]) + (f" and {count - 5:,} more values" if count > 5 else "")
