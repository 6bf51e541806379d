"""Whether a sheet holds records, and which of its columns name the species."""

from structstab._core import InputError, advice, listing, option
from structstab._webs import Filter
from structstab.datasets._formats import Layout, Sheet, column_names, vocabulary
from structstab.datasets._formats.vocabulary import word
from structstab.datasets._layouts.grid import Grid
from structstab.datasets._layouts.header import Table, first_after_titles, row_with, table_under
from structstab.datasets._layouts.matrix import has_stacked_header
from structstab.datasets._layouts.records.binomials import (
    NameColumns,
    joined_or_separate,
    with_genus,
)
from structstab.datasets._layouts.records.field_sheets import field_sheet
from structstab.datasets._layouts.records.long_tables import long_table
from structstab.datasets._layouts.records.observations import Observations, Webs
from structstab.datasets._layouts.records.pasted import under_one_header

# Usual headings, and then those that serve if there is none of them.
_Tiers = tuple[frozenset[str], ...]
RESOURCES = vocabulary.RESOURCES, *vocabulary.name_headings(vocabulary.RESOURCES)
_CONSUMERS = vocabulary.CONSUMERS, *vocabulary.name_headings(vocabulary.CONSUMERS)


def read_records(sheet: Sheet, layout: Layout, where: Filter) -> tuple[Webs, str] | None:
    """The webs and a description of their layout, or None if the sheet is a plain matrix."""
    resources, consumers = (
        name_words(layout.resource, RESOURCES),
        name_words(layout.consumer, _CONSUMERS),
    )
    header = row_with(sheet, lambda words: bool(words & resources and words & consumers))
    if header is not None and not (layout.resource or layout.by) and has_stacked_header(sheet):
        return None
    long = header is not None or bool(layout.consumer or layout.weight)
    if not (long or layout.resource or layout.by):
        fields = {word(rule.field) for rule in where.rules}
        if fields and not layout.transpose:
            header = row_with(sheet, lambda words: bool(words & resources and words & fields))
        if header is None:
            return None
    if header is None:
        needed = {word(name) for name in layout.by}
        header = row_with(sheet, lambda words: bool(words & resources) and needed <= words)
    if header is None and layout.consumer:
        header = row_with(sheet, lambda words: bool(words & consumers))
    header = first_after_titles(sheet) if header is None else header
    table = table_under(sheet, header)
    table.leave_out(tuple(filter(table.has, layout.ignore)))
    by = [table.find(name, "by") for name in layout.by]
    turned = _has_resources_across(table, layout, by)
    sides = [] if turned else [name_columns(table, layout.resource, RESOURCES, "resource")]
    if long:
        sides.append(name_columns(table, layout.consumer, _CONSUMERS, "consumer"))
        if not turned and sides[0].main == sides[1].main:
            raise InputError(
                option("resource") + " and " + option("consumer") + " name the same column."
            )
    taken = [side.main for side in sides]
    sides = [with_genus(table, side, taken) for side in sides]
    table, starts = under_one_header(table, taken)
    sides = [
        side if side.binomial else joined_or_separate(table, side, long=len(sides) == 2)
        for side in sides
    ]
    records = Observations(table, sides, by, starts, layout, where)
    if len(sides) == 2:
        return long_table(records, layout)
    if not turned:
        return field_sheet(records, layout, header, ("resources", "consumers"))
    webs, description = field_sheet(records, layout, header, ("consumers", "resources"))
    return [(own, Grid(web.values.T, web.columns, web.rows)) for own, web in webs], description


def _has_resources_across(table: Table, layout: Layout, by: list[int]) -> bool:
    """Whether only the consumers have a column of names, and counts fill several others."""
    if not layout.consumer or layout.resource or layout.weight or any(map(table.known, RESOURCES)):
        return False
    names = name_columns(table, layout.consumer, _CONSUMERS, "consumer").parts
    labels = vocabulary.FIELDS | vocabulary.REMARKS | vocabulary.ROW_NUMBERS | vocabulary.WEIGHTS
    rest = {*table.columns.tolist()} - {*names, *by, *table.known(labels | vocabulary.GENUS)}
    words = sum(map(table.is_text, rest))
    # Another column of words may be the resources, with a count for each stage or sex beside it.
    return len(rest) - words >= (5 if words else 2)


def name_words(given: str | None, tiers: _Tiers) -> frozenset[str]:
    if given:
        return frozenset(map(word, (given, *column_names(given)[-1:])))
    return frozenset().union(*tiers)


def name_columns(table: Table, given: str | None, tiers: _Tiers, argument: str) -> NameColumns:
    if given:
        whole = word(given) in map(word, table.headings)
        parts = [given] if whole else column_names(given) or [given]
        return NameColumns(tuple(table.find(part, argument) for part in parts))
    found = next(filter(None, map(table.known, tiers)), [])
    if len(found) == 1:
        return NameColumns((found[0],))
    choices = listing(table.headings[j] for j in found or table.columns)
    raise InputError(
        f"{table.sheet.label}: say which column is meant"
        + advice(" with " + option(argument))
        + f": {choices}."
        + (
            advice(" If each resource has a column, give only " + option("consumer") + ".")
            if tiers is RESOURCES and table.known(vocabulary.CONSUMERS)
            else ""
        )
    )
