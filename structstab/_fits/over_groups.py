"""Taking a measure of one matrix over every group and draw of some fits."""

from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Seed, resolve_seed, stream
from structstab._core import (
    InputError,
    Progress,
    Summary,
    collected_warnings,
    errors_about,
    gathered_notes,
    listing,
    origin_of,
    remark,
    with_origin,
)
from structstab._fits.draws import over_draws
from structstab._fits.fits import Fits, fits_of, groups_of, telling_fields
from structstab._fits.group import Group
from structstab._fits.parsing import Parsed, require_whole
from structstab._results import Result
from structstab._webs import Survey

# One matrix's measures, and its tables by name.
Measured = tuple[dict[str, Any], dict[str, pd.DataFrame]]
LEVEL = 0.95
_MOST_NOTES = 5


@dataclass(frozen=True)
class Wording:
    """How an analysis speaks of its results for many groups.

    Attributes
    ----------
    subject, about, method
        For the title, for a reader of the report, and for a paper.
    measures, answers
        Words for the columns of numbers, and of yes or no, that the finding tells.
    drawn
        The figure shows the first of these columns that the table has.
    next_step
        What to do with several groups, if anything.
    """

    subject: str = "The result"
    about: str = ""
    method: str = ""
    measures: Mapping[str, str] = field(default_factory=dict)
    answers: Mapping[str, str] = field(default_factory=dict)
    drawn: tuple[str, ...] = ("omega",)
    angles: Container[str] = ()
    next_step: str = ""
    random: bool = True


@dataclass(frozen=True, repr=False, eq=False)
class ByGroup(Result):
    """What an analysis of one matrix gives for `Fits`, or for the webs of a survey.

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
    _wording: Wording = field(default_factory=Wording, kw_only=True)

    def __repr__(self) -> str:
        return f"ByGroup({self.analysis}, {len(self.table)} groups, seed={self.seed})"

    def _summary(self) -> Summary:
        return Summary(f"{self._wording.subject} of each group", {"seed": self.seed}, "table")


def each_group(
    fits: Fits, measure: Callable[[Group, Seed], Any], seed: int, progress: Progress | None
) -> Iterator[tuple[Group, list[Any]]]:
    """Each group, and `measure` of each of its draws. A note that many share is given once."""
    groups, notes = groups_of(fits), list[tuple[str, str]]()
    done, total = 0, sum(len(group.A) for group in groups)
    for group in groups:
        require_whole(group)
    for group in groups:
        results, counts, has_draws = [], Counter[str](), group.draws is not None
        for draw in range(len(group.A)):
            place = ", ".join(filter(None, [group.name, f"draw {draw + 1}" * has_draws]))
            # A lone matrix draws as it would outside its fits.
            rng = stream(seed, *group.fields.values(), draw) if place else seed
            with collected_warnings() as own, errors_about(place or "The fits"):
                results.append(measure(group.draw(draw), rng))
            counts.update(dict.fromkeys(own, 1))
            if callable(progress):
                progress(done := done + 1, total)
        for note, count in counts.most_common(_MOST_NOTES):
            often = f"in {count:,} of {len(results):,} draws" * has_draws
            notes.append((", ".join(filter(None, [group.name, often])), note))
        if (more := len(counts) - _MOST_NOTES) > 0:
            notes.append((group.name or "The fits", f"{more:,} more notes like these."))
        yield group, results
    for note in gathered_notes(notes):
        remark(note, warning=True)


def by_group(
    fits: Fits,
    analysis: str,
    measure: Callable[[Group, Seed], Measured],
    wording: Wording,
    seed: Seed,
    progress: Progress | None,
) -> ByGroup:
    seed, parts = resolve_seed(seed), dict[str, list[pd.DataFrame]]()
    for group, results in each_group(fits, measure, seed, progress):
        rows = pd.DataFrame([row for row, _ in results])
        tables = {"table": rows.assign(**group.facts), **results[0][1]}
        if (draws := group.draws) is not None:
            tables["draws"] = with_fields({draws.name: draws.to_numpy()}, rows)
            tables["table"] = summed_up(rows)
            for name, first in results[0][1].items():
                columns = {
                    c: np.array([own[name][c] for _, own in results]) for c in first.columns[1:]
                }
                tables[name] = first.iloc[:, :1].assign(**over_draws(columns, LEVEL))
        for name, table in tables.items():
            parts.setdefault(name, []).append(with_fields(group.fields, table))
    whole = {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
    table, each, by = whole.pop("table"), whole.pop("draws", None), tuple(fits.groups.columns)
    result = ByGroup(analysis, table, each, whole, by, seed, _wording=wording)
    return with_origin(result, origin_of(fits))


def by_web(
    survey: Survey,
    analysis: str,
    measure: Callable[[pd.DataFrame, Seed], Measured],
    wording: Wording,
    seed: Seed,
    progress: Progress | None = None,
) -> ByGroup:
    """As `by_group`, for an analysis that takes the web itself, and not its matrix."""
    fields, webs = telling_fields(survey).reset_index(drop=True), iter(survey.webs.values())
    places = [Group((), np.zeros((1, 0, 0)), None, fields=row) for row in fields.to_dict("records")]
    fits = fits_of(Parsed(places, fields, "", "", origin_of(survey)))
    return by_group(
        fits, analysis, lambda _, rng: measure(next(webs), rng), wording, seed, progress
    )


def with_fields(fields: dict[str, Any], table: pd.DataFrame) -> pd.DataFrame:
    if taken := fields.keys() & set(table.columns):
        raise InputError(f"Column {listing(sorted(taken))} has the name of a result. Rename it.")
    return pd.DataFrame(fields, index=table.index).join(table) if fields else table


def summed_up(rows: pd.DataFrame, fixed: tuple[str, ...] = ("richness",)) -> pd.DataFrame:
    """One row for the rows of a group's draws. Text has no median, and is left out."""
    numbers = rows.drop(columns=list(fixed)).select_dtypes(["number", "bool"])
    summary = over_draws(
        {name: column.to_numpy()[:, None] for name, column in numbers.items()}, LEVEL
    )
    return rows[list(fixed)].head(1).assign(**summary)
