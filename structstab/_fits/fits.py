"""Fitted coefficients: A and K for each group and draw."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Seed
from structstab._core import (
    InputError,
    Origin,
    Summarised,
    Summary,
    collected_warnings,
    errors_about,
    gathered_notes,
    listing,
    option,
    origin_of,
    remark,
    spelt,
    with_origin,
)
from structstab._fits.group import Group, Model
from structstab._fits.parsing import Leeway, Parsed, parsed
from structstab._inputs import Convention
from structstab._results import listed, wrapped
from structstab._webs import STRENGTH_NOTE, STRENGTHS, FieldNames, Survey, competition_matrix


class Fits(Summarised):
    """Fitted coefficients, by treatment and over posterior or bootstrap draws.

    Parameters
    ----------
    table
        A row for each pair, with columns for the focal species (the one affected), its competitor
        or neighbour, and alpha. Or a matrix, or one for each group, stacked; or a row for each of
        Stan's draws. It may also have each species' lambda (or r), germination g and seed survival
        s; or both r and K, as in dN/dt = r N (1 − Σ α N / K).
        A heading such as "log_alpha" gives its scale. Other columns are passed over with a note.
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
        The roles are focal, neighbour, alpha, lambda, r, K, g and s; log_alpha, log_lambda, logit_g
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
    ) -> None:
        options: dict[str, Any] = {"model": model, "by": by, "draws": draws, "rates": rates}
        options |= {"growth": growth, "convention": convention, "skip_missing": skip_missing}
        options |= {"columns": columns, "species": species, "transpose": transpose}
        self._hold(parsed(table, Leeway(), **options, from_errors=from_errors, seed=seed))

    def _hold(self, contents: Parsed) -> None:
        self._parsed, self._origin = contents, contents.origin
        self.groups, self.description = contents.fields, contents.description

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
        fields = telling_fields(survey)
        tables, facts, notes, origin = [], [], list[tuple[str, str]](), origin_of(survey)
        for (name, web), row in zip(survey.webs.items(), fields.to_dict("records"), strict=True):
            with collected_warnings() as said, errors_about(name):
                own = matrix(with_origin(web.copy(), Origin(name)))  # Marked as read already.
            facts.append({key: own.attrs[key] for key in STRENGTHS if key in own.attrs})
            notes += [(name, note) for note in said if not note.startswith(STRENGTH_NOTE)]
            origin |= dataclasses.replace(origin_of(own), name="", notes=(), record={})
            pairs = own.rename_axis(index="focal", columns="neighbour").stack(future_stack=True)
            tables.append(pairs.reset_index(name="alpha").assign(**row))
        for note in (named := gathered_notes(notes)):
            remark(note)
        table = with_origin(pd.concat(tables, ignore_index=True), origin | Origin(notes=(*named,)))
        fits = cls(table, **{"convention": "competition", **options}, by=list(fields.columns))
        for group, numbers in zip(groups_of(fits), facts, strict=True):
            group.facts.update(numbers)
        return fits

    @property
    def notes(self) -> tuple[str, ...]:
        """What was dropped, merged or assumed, from reading onwards."""
        return self._origin.notes

    def describe(self) -> str:
        """What was read, before anything is computed: the groups, their species, and every note."""
        table = self.groups.assign(
            draws=[len(own.A) for own in groups_of(self)],
            species=[listing(own.species, 12) for own in groups_of(self)],
        )
        lines = [f"{reading.source}: {reading.description}." for reading in self._origin.readings]
        parts = [
            wrapped(lines or [f"{self.description}."]),
            listed(table if has_draws(self) else table.drop(columns="draws")),
            wrapped(spelt("Note: " + note) for note in self.notes) or "No notes.",
        ]
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return f"Fits({self._parsed.size})"

    def matrix(self, group: int = 0, draw: int | None = 0) -> pd.DataFrame:
        """A, for the group and the draw at these positions. None gives each entry's median."""
        own = groups_of(self)[group]
        names = list(own.species)
        return pd.DataFrame(_one_draw(own.A, draw), names, names, copy=True)

    def growth(self, group: int = 0, draw: int | None = 0) -> pd.Series:
        """K, for the group and the draw at these positions. None gives each entry's median."""
        own = groups_of(self)[group]
        if own.K is None:
            raise InputError(
                "There are no growth rates. Give "
                + option("growth")
                + ", or a column called lambda or r."
            )
        return pd.Series(_one_draw(own.K, draw), list(own.species), name="K", copy=True)

    def _summary(self) -> Summary:
        groups = "groups" if len(self.groups.columns) else None
        return Summary("Fitted coefficients", {"read as": self.description}, groups)


def telling_fields(survey: Survey) -> pd.DataFrame:
    """The fields of the webs, with their names too unless those tell them apart."""
    enough = len(survey.fields.columns) and not survey.fields.duplicated().any()
    return survey.fields if enough else survey.fields.reset_index()


def fits_of(contents: Parsed) -> Fits:
    """Fits from arrays that are ready."""
    fits = object.__new__(Fits)
    fits._hold(contents)
    return fits


def groups_of(fits: Fits) -> list[Group]:
    """The one way to go through fits: each group, with the A and K of all its draws."""
    return fits._parsed.groups


def has_draws(fits: Fits) -> bool:
    return groups_of(fits)[0].draws is not None


def _one_draw(stack: Floats, draw: int | None) -> Any:
    return np.median(stack, axis=0) if draw is None else stack[draw]
