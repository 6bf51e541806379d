"""Whether a sheet holds records, and which of its columns name the species."""

from structstab._core import InputError, advice, listing, option
from structstab._webs import Filter
from structstab.datasets._formats import Layout, Sheet, column_names
from structstab.datasets._layouts import vocabulary
from structstab.datasets._layouts.header import Table, first_after_titles, row_with, table_under
from structstab.datasets._layouts.matrix import has_stacked_header
from structstab.datasets._layouts.records.binomials import NameColumns, with_genus
from structstab.datasets._layouts.records.field_sheets import field_sheet
from structstab.datasets._layouts.records.long_tables import long_table
from structstab.datasets._layouts.records.observations import Observations, Webs
from structstab.datasets._layouts.records.pasted import under_one_header
from structstab.datasets._layouts.vocabulary import word

# Usual headings, and then those that serve if there is none of them.
_Tiers = tuple[frozenset[str], ...]
_RESOURCES = vocabulary.RESOURCES, *vocabulary.name_headings(vocabulary.RESOURCES)
_CONSUMERS = vocabulary.CONSUMERS, *vocabulary.name_headings(vocabulary.CONSUMERS)


def read_records(sheet: Sheet, layout: Layout, where: Filter) -> tuple[Webs, str] | None:
    """The webs and a description of their layout, or None if the sheet is a plain matrix."""
    resources, consumers = _words(layout.resource, _RESOURCES), _words(layout.consumer, _CONSUMERS)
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
    table = table_under(sheet, first_after_titles(sheet) if header is None else header)
    table.leave_out(layout.ignore)
    by = [table.find(name, "by") for name in layout.by]
    sides = [_name_columns(table, layout.resource, _RESOURCES, "resource")]
    if long:
        sides.append(_name_columns(table, layout.consumer, _CONSUMERS, "consumer"))
        if sides[0].main == sides[1].main:
            raise InputError(
                option("resource") + " and " + option("consumer") + " name the same column."
            )
    taken = [side.main for side in sides]
    sides = [with_genus(table, side, taken) for side in sides]
    table, starts = under_one_header(table, taken)
    records = Observations(table, sides, by, starts, layout.blank_names, where)
    return long_table(records, layout) if long else field_sheet(records)


def _words(given: str | None, tiers: _Tiers) -> frozenset[str]:
    if given:
        return frozenset(map(word, (given, *column_names(given)[-1:])))
    return frozenset().union(*tiers)


def _name_columns(table: Table, given: str | None, tiers: _Tiers, argument: str) -> NameColumns:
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
    )
