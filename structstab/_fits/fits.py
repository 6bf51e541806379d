"""Long tables of fitted coefficients, as A and K for each group and draw."""

import dataclasses
import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, get_args

import numpy as np
import pandas as pd

from structstab._compute import Floats, Seed, resolve_seed
from structstab._core import (
    InputError,
    Names,
    Origin,
    Summarised,
    Summary,
    advice,
    collected_warnings,
    errors_about,
    listing,
    noting,
    one_of,
    option,
    origin_of,
    refuse_unused,
    remark,
    setting_of,
    spelt,
    warn,
    whole_number,
    with_origin,
)
from structstab._fits import parameters
from structstab._fits.by_group import analysed
from structstab._fits.models import Model, Systems, converted
from structstab._fits.pair_table import PairTable
from structstab._fits.roles import RATES, required, roles_of, word
from structstab._fits.shapes import as_pairs, shape_of, with_species
from structstab._inputs import Convention
from structstab._results import Grouped, counted, listed, wrapped
from structstab._webs import FieldNames, Survey, competition_matrix


class Fits(Grouped, Summarised):
    """Fitted coefficients, by treatment and over posterior or bootstrap draws.

    Parameters
    ----------
    table
        A row for each pair, with columns for the focal species (the one affected), its competitor
        or neighbour, and alpha. Or a matrix, or one for each group, stacked; or a row for each of
        Stan's draws. It may also have each species' lambda (or r), germination g and seed survival
        s. A heading such as "log_alpha" gives its scale. Other columns are passed over with a note.
    model
        "lotka-volterra", "annual-plant" or "ricker". See `lotka_volterra_form`.
    by
        The columns that tell groups apart, such as a treatment.
    draws
        The column that numbers the draws.
    rates
        A table with a row for each species, for any of lambda, g and s. It may have the columns of
        `by` and `draws` too.
    growth
        Each species' r or lambda, if neither table has it. It holds for every group and draw.
    convention
        "competition" if competition is positive, or "growth" if it is negative. By default the
        sign of the species' effects on themselves tells.
    skip_missing
        Leave out the subsets that need a missing value. Otherwise a missing value is an error.
    columns
        The column for any role, as ``{"focal": "sp", "log_alpha": "a"}`` or "focal=sp,log_alpha=a".
        The roles are focal, neighbour, alpha, lambda, r, g and s; log_alpha, log_lambda, logit_g
        and logit_s; alpha_se and the like; and species, in the rates.
    species
        Names, in order, for species that have only numbers.
    transpose
        A matrix, or Stan's alpha[i, j], gives the effect of i on j.
    from_errors, seed
        Make this many draws from the standard errors, as if those were independent and normal.

    Attributes
    ----------
    groups
        A row for each group, with the columns of `by`.
    description
        How the table was read, sign included.
    notes
        What was passed over or assumed.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> table = pd.DataFrame(
    ...     {"focal": list("aabb"), "neighbour": list("abab"), "alpha": [1, 0.5, 0.2, 1]}
    ... )
    >>> ss.Fits(table.assign(r=[1, 1, 2, 2])).matrix()
         a    b
    a  1.0  0.5
    b  0.2  1.0
    """

    def __init__(
        self,
        table: pd.DataFrame,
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
        _filtered: Collection[str] = (),
    ) -> None:
        for name, given in (
            ("table", table),
            ("rates", pd.DataFrame() if rates is None else rates),
        ):
            if not isinstance(given, pd.DataFrame):
                raise InputError(f"{name} must be a DataFrame, not a {type(given).__name__}.")
        one_of("model", model or "lotka-volterra", get_args(Model))
        fields = _fields(table, by)
        shaped = as_pairs(table, fields, draws, roles_of(columns), transpose)
        if species is not None:
            with_species(shaped, species)
        methods: tuple[str, ...] = ()
        with noting() as notes:
            pairs = PairTable(shaped.table, fields, shaped.draws, shaped.roles, rates)
            sources = parameters.on_stated_scales(
                parameters.sources_in(pairs, model, growth), model
            )
            if rates is not None and not any(s.column.heading in rates for s in sources.values()):
                raise InputError(
                    "The rates have no column lambda, r, g or s. Their columns are "
                    f"{listing(rates.columns)}."
                    + advice(" Name them, as with " + option("columns", "g=a,s=b") + ".")
                )
            self.groups, self._draws, self._model = pairs.groups, pairs.draws, model
            used = [source.column.heading for source in sources.values()]
            if from_errors is not None:
                refuse_unused(
                    "is for estimates, and these fits have draws", from_errors=bool(self._draws)
                )
                count = whole_number("from_errors", from_errors, minimum=2)
                sources, method = parameters.drawn(sources, model, count, resolve_seed(seed))
                self._draws = [pd.RangeIndex(1, count + 1, name="draw")] * len(self.groups)
                used, methods = [*used, *(source.error for source in sources.values())], (method,)
                remark(method)
            spare = [
                n
                for n in (*pairs.others(), *shaped.passed_over)
                if n not in used and word(n) not in _filtered
            ]
            if spare:
                remark(parameters.passed_over(spare, pairs, sources, model))
            values = [parameters.values_of(sources, group) for group in range(len(self.groups))]
            sign = _sign([own["alpha"] for own in values], convention)
            self._systems = [
                _system(pairs.species[group], own, sign, model, pairs.place(group), skip_missing)
                for group, own in enumerate(values)
            ]
        self._describe(pairs, sources, shaped.layout, sign)
        options = {"model": model, "by": by, "draws": draws, "rates": rates, "growth": growth}
        options |= {"convention": convention, "skip_missing": skip_missing, "columns": columns}
        options |= {"species": species, "from_errors": from_errors}
        recorded = {name: setting_of(value) for name, value in options.items()}
        own = Origin(notes=tuple(notes), parameters=recorded, methods=methods)
        self._origin = origin_of(table) | origin_of(growth) | origin_of(rates) | own

    def _describe(
        self, pairs: PairTable, sources: parameters.Sources, layout: str, sign: int
    ) -> None:
        counts = [f"{max(map(len, pairs.species))} species"]
        counts += [counted(len(self.groups), "group")] if len(self.groups.columns) else []
        counts += [f"{max(map(len, self._draws)):,} draws"] if self._draws else []
        shown = {} if parameters.is_yearly(self._model) else {"lambda": "r"}
        used = [
            shown.get(name, name)
            + ("" if source.column.heading == "growth" else f" from {source.column.heading!r}")
            for name, source in sources.items()
            if name != "alpha"
        ]
        focal, neighbour, alpha = pairs.headings
        self._size = ", ".join(counts)
        self._meaning = (
            f"competition is {'positive' if sign > 0 else 'negative, so it was negated'}; the "
            f"{self._model or 'lotka-volterra'} model, with {', '.join(used) or 'no growth rates'}"
        )
        layout = layout or f"{alpha!r} is the effect of {neighbour!r} on {focal!r}"
        self.description = f"{self._size}; {layout}; {self._meaning}"

    @classmethod
    def from_webs(
        cls,
        survey: Survey,
        matrix: Callable[[pd.DataFrame], pd.DataFrame] = competition_matrix,
        **options: Any,
    ) -> "Fits":
        """The matrix of each web of a survey, as a group that its fields name.

        Parameters
        ----------
        survey
            The webs.
        matrix
            What turns a web into its matrix, such as `mutualism_matrix`.
        **options
            Those of `Fits`, such as `growth`.
        """
        fields = survey.fields if len(survey.fields.columns) else survey.fields.reset_index()
        fields = survey.fields.reset_index() if fields.duplicated().any() else fields
        tables, origin = [], origin_of(survey)
        for (name, web), row in zip(survey.webs.items(), fields.to_dict("records"), strict=True):
            with collected_warnings() as notes, errors_about(name):
                own = matrix(web)
            for note in (named := tuple(f"{name}: " + note for note in notes)):
                remark(note)
            origin |= dataclasses.replace(origin_of(own), notes=named, record={})
            pairs = own.rename_axis(index="focal", columns="neighbour").stack(future_stack=True)
            tables.append(pairs.reset_index(name="alpha").assign(**row))
        table = with_origin(pd.concat(tables, ignore_index=True), origin)
        return cls(table, **{"convention": "competition", **options}, by=list(fields.columns))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was dropped, merged or assumed, from reading onwards."""
        return self._origin.notes

    def describe(self) -> str:
        """What was read, before anything is computed: the groups, their species, and every note."""
        table = self.groups.assign(
            draws=[len(system.A) for system in self._systems],
            species=[listing(system.species, 12) for system in self._systems],
        )
        lines = [f"{reading.source}: {reading.description}." for reading in self._origin.readings]
        parts = [
            wrapped(lines or [f"{self.description}."]),
            listed(table if self._draws else table.drop(columns="draws")),
            wrapped(spelt("Note: " + note) for note in self.notes) or "No notes.",
        ]
        return "\n\n".join(parts)

    def _analysed(self, analysis: str, **options: Any) -> Any:
        return analysed(self, analysis, **options)

    def __repr__(self) -> str:
        return f"Fits({self._size})"

    def matrix(self, group: int = 0, draw: int | None = 0) -> pd.DataFrame:
        """A, for the group and the draw at these positions. None gives each entry's median."""
        system = self._systems[group]
        names = list(system.species)
        return pd.DataFrame(_one_draw(system.A, draw), names, names, copy=True)

    def growth(self, group: int = 0, draw: int | None = 0) -> pd.Series:
        """K, for the group and the draw at these positions. None gives each entry's median."""
        system = self._systems[group]
        if system.K is None:
            raise InputError(
                "There are no growth rates. Give "
                + option("growth")
                + ", or a column called lambda or r."
            )
        return pd.Series(_one_draw(system.K, draw), list(system.species), name="K", copy=True)

    def _summary(self) -> Summary:
        groups = "groups" if len(self.groups.columns) else None
        return Summary("Fitted coefficients", {"read as": self.description}, groups)


def _fields(table: pd.DataFrame, by: FieldNames) -> list[Any]:
    names = ([by] if by in list(table) else by.split(",")) if isinstance(by, str) else by or ()
    return [required([*table, *filter(None, table.index.names)], name, "by") for name in names]


def _system(
    species: Names,
    values: dict[str, Floats],
    sign: int,
    model: Model | None,
    place: str,
    skip_missing: bool,
) -> Systems:
    rates = {name: values.get(name) for name in RATES}
    gaps = _gaps(species, values["alpha"], rates)
    if gaps and not skip_missing:
        raise InputError(
            f"The fits{place} lack {gaps}. A missing value is never taken as 0."
            + advice(
                " To leave out the subsets that need one, give "
                + option("skip_missing", True)
                + "."
            )
        )
    if any(np.isinf(part).any() for part in values.values()):
        raise InputError(f"The fits{place} have a value that is too large to be a logarithm.")
    system = converted(model or "lotka-volterra", species, sign * values["alpha"], *rates.values())
    for note in [
        *([f"Subsets{place} that need {gaps} are left out."] if gaps else []),
        *notes_on(system, place),
    ]:
        warn(note)
    return system


def fits_in(data: Any, K: Any, convention: Convention | None) -> Fits | None:
    """The fits that an analysis was given, as such or as a table with its own growth rates."""
    if isinstance(data, Fits):
        if K is not None or convention is not None:
            raise InputError("Fits hold their own K and sign, so give neither K nor convention.")
        return data
    if K is not None or not isinstance(data, pd.DataFrame) or set(data.index) == set(data.columns):
        return None
    return Fits(data, convention=convention) if shape_of(data, {}) else None


def _one_draw(stack: Floats, draw: int | None) -> Any:
    return np.median(stack, axis=0) if draw is None else stack[draw]


def notes_on(system: Systems, place: str) -> list[str]:
    """Species that cannot grow alone, or do not limit themselves."""
    notes = []
    checks = {
        "does not limit itself": system.A.diagonal(axis1=1, axis2=2),
        "cannot grow alone": system.K,
    }
    for problem, values in checks.items():
        shares = np.zeros(0) if values is None else (values <= 0).mean(axis=0)
        for index in np.flatnonzero(shares):
            often = f", in {shares[index]:.1%} of the draws" * (len(system.A) > 1)
            notes.append(f"Species {listing([system.species[index]])} {problem}{place}{often}.")
    return notes if len(notes) <= 10 else [*notes[:9], f"{len(notes) - 9} more notes like these."]


def _sign(alphas: list[Floats], convention: Convention | None) -> int:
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
    return -1 if -1 in signs else 1


def _gaps(species: Names, alphas: Floats, rates: dict[str, Any]) -> str:
    """The first five missing values, and the number of the others, which may be millions."""
    missing = np.asarray(np.isnan(alphas).any(axis=0))
    pairs = ((i, j) for i, row in enumerate(missing) for j in np.flatnonzero(row))
    gaps = [
        f"the effect of {listing([species[j]])} on {listing([species[i]])}"
        for i, j in itertools.islice(pairs, 5)
    ]
    count = np.count_nonzero(missing)
    for name, values in rates.items():
        lacking = () if values is None else np.flatnonzero(np.isnan(values).any(axis=0))
        gaps += [f"{name} of {listing([species[index]])}" for index in lacking[:5]]
        count += len(lacking)
    return ", ".join(gaps[:5]) + (f" and {count - 5:,} more values" if count > 5 else "")
