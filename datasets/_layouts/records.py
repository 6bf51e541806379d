"""Tables with a row for each observation: long tables and field sheets."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import InputError, listing, name_key
from structstab.datasets._formats import Layout, Mask, Sheet, Texts
from structstab.datasets._layouts import vocabulary
from structstab.datasets._layouts.grid import (
    Grid,
    drop_margins,
    note_margins,
    read_grid,
    sparse_links,
)
from structstab.datasets._layouts.header import Table, first_after_titles, row_with, table_under

# The webs of a sheet, each with the values of its `by` columns.
Webs = list[tuple[dict[str, str], Grid]]
# A web of more cells than this is held as its links, until a matrix is needed.
_MOST_DENSE = 1_000_000


def read_records(sheet: Sheet, layout: Layout) -> tuple[Webs, str] | None:
    """The webs and a description of their layout, or None if the sheet is a plain matrix."""
    resources = {vocabulary.word(layout.resource)} if layout.resource else vocabulary.RESOURCES
    consumers = {vocabulary.word(layout.consumer)} if layout.consumer else vocabulary.CONSUMERS
    header = row_with(sheet, lambda words: bool(words & resources and words & consumers))
    long = header is not None or bool(layout.consumer or layout.weight)
    if not (long or layout.resource or layout.by):
        return None
    if header is None:
        needed = {vocabulary.word(name) for name in layout.by}
        header = row_with(sheet, lambda words: bool(words & resources) and needed <= words)
    table = table_under(sheet, first_after_titles(sheet) if header is None else header)
    ignored = [table.find(name, "--ignore") for name in layout.ignore]
    table.columns = np.setdiff1d(table.columns, ignored)
    by = [table.find(name, "--by") for name in layout.by]
    resource = _column(table, layout.resource, vocabulary.RESOURCES, "--resource")
    if not long:
        return _field_sheet(table, resource, by)
    consumer = _column(table, layout.consumer, vocabulary.CONSUMERS, "--consumer")
    if consumer == resource:
        raise InputError("--resource and --consumer name the same column.")
    return _long_table(table, layout, resource, consumer, by)


def _column(table: Table, given: str | None, words: frozenset[str], option: str) -> int:
    if given:
        return table.find(given, option)
    found = table.known(words)
    if len(found) == 1:
        return found[0]
    choices = listing(table.headings[j] for j in found or table.columns)
    raise InputError(f"{table.sheet.label}: say which column is meant with {option}: {choices}.")


def _long_table(
    table: Table, layout: Layout, resource: int, consumer: int, by: list[int]
) -> tuple[Webs, str]:
    sheet, headings = table.sheet, table.headings
    weight = _weight_column(table, layout.weight, [resource, consumer, *by])
    _check_widths(table)
    rows = _without_margins(table, [resource, consumer], by)
    counts = np.ones(len(rows))
    if weight is not None:
        counts = sheet.values(rows, np.array([weight]), [headings[weight]], web=True)[:, 0]
        _note_rows(sheet, rows[~sheet.filled[rows, weight]], f"has a blank {headings[weight]!r}")
    lone = ~sheet.filled[rows, consumer]
    _note_rows(sheet, rows[lone], f"has a blank {headings[consumer]!r}")
    keep = ~lone & (sheet.filled[rows, resource] | (counts > 0))
    rows, counts = rows[keep], counts[keep]
    _require(table, rows, [resource, *by])

    eaten, eating = sheet.cells[rows, resource], sheet.cells[rows, consumer]
    if vocabulary.word(headings[consumer]) == vocabulary.GLOBI_SOURCE:
        passive = _passive_rows(table, rows)
        eaten, eating = np.where(passive, eating, eaten), np.where(passive, eaten, eating)
    if "NA" in eaten or "NA" in eating:
        sheet.notes.append("'NA' is kept as the name of a species, not taken for a missing value.")
    webs = []
    for fields, members in _split(table, rows, by):
        (i, resources), (j, consumers) = map(pd.factorize, (eaten[members], eating[members]))
        shape = len(resources), len(consumers)
        if shape[0] * shape[1] > _MOST_DENSE:
            values = sparse_links(i, j, counts[members], shape)
        else:
            values = np.zeros(shape)
            np.add.at(values, (i, j), counts[members])
        webs.append((fields, Grid(values, resources.tolist(), consumers.tolist())))
    _note_summed(table, rows, [j for j in table.known(vocabulary.FIELDS) if j not in by])
    counted = "each row counts 1" if weight is None else f"counts in {headings[weight]!r}"
    return webs, (
        f"a long table, resources in {headings[resource]!r}, consumers in "
        f"{headings[consumer]!r}, {counted}"
    )


def _weight_column(table: Table, given: str | None, taken: list[int]) -> int | None:
    if given:
        return table.find(given, "--weight")
    spare = [int(j) for j in table.columns if j not in taken and table.headings[j]]
    found = [j for j in table.known(vocabulary.WEIGHTS) if j in spare]
    if len(found) == 1:
        return found[0]
    # Were such a column the count, its zeros would be read as links.
    labels = table.known(vocabulary.FIELDS | vocabulary.ROW_NUMBERS)
    sheet, rows, others = table.sheet, table.rows, [j for j in spare if j not in labels]
    zeros = [
        j
        for j in others
        if (sheet.numbers[rows, j] == 0).any()
        or _matches(sheet.cells[rows, j], vocabulary.NEGATIVES).any()
    ]
    if doubtful := found or zeros:
        raise InputError(
            f"{table.sheet.label} can be read in two ways: column "
            f"{listing(table.headings[j] for j in doubtful)} may hold the counts. Choose it with "
            "--weight, or leave it out with --ignore."
        )
    if numeric := [table.headings[j] for j in others if np.isfinite(sheet.numbers[rows, j]).any()]:
        advice = "If it holds the counts, give --weight."
        sheet.notes.append(
            f"column {listing(numeric)} is not used, so every row is a link. {advice}"
        )
    return None


def refuse_counts_column(table: Table, columns: Indices) -> None:
    """Stop at a long table that would pass for a web of one or two consumers."""
    counts = [j for j in table.known(vocabulary.WEIGHTS - vocabulary.TOTALS) if j in columns]
    if counts and len(columns) <= 2:
        raise InputError(
            f"{table.sheet.label} looks like a long table, with counts in "
            f"{table.headings[counts[0]]!r}. Name its columns of species with --resource and "
            "--consumer."
        )


def _check_widths(table: Table) -> None:
    """A cell beyond the header means that a delimiter inside some text has shifted its row."""
    last = max(j for j, text in enumerate(table.headings) if text)
    beyond = table.sheet.filled[table.rows, last + 1 :].any(axis=1)
    if beyond.any():
        raise InputError(
            f"{table.sheet.label}, row {table.sheet.lines[table.rows[beyond][0]]}: it has more "
            f"cells than the header (read as {table.sheet.format}). Quote text that holds the "
            "delimiter, or name the extra column."
        )


def _passive_rows(table: Table, rows: Indices) -> Mask:
    """The rows of a GloBI table in which the source taxon is the one that is eaten."""
    for column in table.known(frozenset([vocabulary.INTERACTION_TYPE])):
        types = table.sheet.cells[rows, column]
        passive = _matches(types, vocabulary.GLOBI_PASSIVE)
        if passive.any():
            turned = listing(pd.unique(types[passive]))
            table.sheet.notes.append(f"the source taxon is the resource in rows of {turned}.")
        if len(kinds := pd.unique(types)) > 1:
            table.sheet.notes.append(f"every type of interaction is a link: {listing(kinds)}.")
        return passive
    return np.zeros(len(rows), dtype=bool)


def _field_sheet(table: Table, resource: int, by: list[int]) -> tuple[Webs, str]:
    sheet, headings = table.sheet, table.headings
    labels = _label_columns(table, resource, by)
    consumers = np.setdiff1d(table.columns, labels)
    refuse_counts_column(table, consumers)
    consumers = drop_margins(table, consumers)
    remarks = table.known(vocabulary.REMARKS)
    rows = _without_margins(table, [resource], [j for j in labels if j not in remarks])
    # Rows without a link may be blank where others may not, as for a plot that was not visited.
    block = np.ix_(rows, consumers)
    linked = (sheet.filled[block] & (sheet.numbers[block] != 0)).any(axis=1)
    rows = rows[linked | sheet.filled[:, [resource, *by]][rows].all(axis=1)]
    _require(table, rows, [resource, *by])
    grid = read_grid(Table(sheet, headings, rows, consumers), None, web=True)
    webs = [
        (
            fields,
            Grid(grid.values[members], sheet.cells[rows[members], resource].tolist(), grid.columns),
        )
        for fields, members in _split(table, rows, by)
    ]
    summed = [j for j in labels if j not in (resource, *by, *remarks) and headings[j]]
    _note_summed(table, rows, summed)
    return [(fields, _summed(web)) for fields, web in webs], (
        f"a field sheet, resources in {headings[resource]!r}, consumers in the columns from "
        f"{grid.columns[0]!r} to {grid.columns[-1]!r}"
    )


def _summed(grid: Grid) -> Grid:
    codes, names = pd.factorize(np.array(grid.rows, dtype=object))
    values: Floats = np.zeros((len(names), len(grid.columns)))
    np.add.at(values, codes, grid.values)
    return Grid(values, names.tolist(), grid.columns)


def _label_columns(table: Table, resource: int, by: list[int]) -> list[int]:
    """The columns up to the resource and the words just after it, and those known by name."""
    named = {*by, *table.known(vocabulary.FIELDS | vocabulary.REMARKS | vocabulary.ROW_NUMBERS)}
    labels = [int(j) for j in table.columns if j <= resource]
    later = [int(j) for j in table.columns if j > resource]
    while later and (later[0] in named or _is_label(table, later[0])):
        labels.append(later.pop(0))
    consumers = [j for j in later if j not in named and table.headings[j]]
    if not consumers:
        raise InputError(
            f"{table.sheet.label} has no columns of consumers after {table.headings[resource]!r}. "
            "If it has one row for each observation, name their column with --consumer."
        )
    among = [j for j in later if j in named and j < consumers[-1]]
    if among and (before := [j for j in consumers if j < among[-1]]):
        raise InputError(
            f"{table.sheet.label} can be read in two ways: column "
            f"{listing(table.headings[j] for j in before)} comes before the label column "
            f"{table.headings[among[-1]]!r}. Leave out whichever is not a species with --ignore."
        )
    return labels + [j for j in later if j in named]


def _is_label(table: Table, column: int) -> bool:
    """Words in most rows, as opposed to counts with a few marks or slips among them."""
    cells = table.sheet.cells[table.rows, column][table.sheet.text[table.rows, column]]
    marks = {"x", "na", "", "nd", "yes", "no"}
    return (
        len(cells) > len(table.rows) / 2
        and not {vocabulary.word(text) for text in set(cells)} <= marks
    )


def _matches(cells: Texts, words: frozenset[str]) -> Mask:
    codes, texts = pd.factorize(cells)
    return np.isin(codes, [k for k, text in enumerate(texts) if vocabulary.word(text) in words])


def _without_margins(table: Table, species: list[int], labels: list[int]) -> Indices:
    """The rows that are not totals, effort, or the header again where files were joined."""
    sheet, rows = table.sheet, table.rows
    drop = np.zeros(len(rows), dtype=bool)
    for column in dict.fromkeys([*species, *labels]):
        cells = sheet.cells[rows, column]
        words = vocabulary.MARGINS if column in species else vocabulary.TOTALS
        margin = _matches(cells, words) & ~drop
        note_margins(sheet, "row", cells[margin].tolist())
        drop |= margin
    again = np.all([sheet.cells[rows, j] == table.headings[j] for j in (*species, *labels)], axis=0)
    _note_rows(sheet, rows[again], "repeats the header")
    return np.asarray(rows[~drop & ~again])


def _note_rows(sheet: Sheet, rows: Indices, reason: str) -> None:
    if len(rows):
        sheet.notes.append(f"row {listing(sheet.lines[rows], 4)} {reason}, so it is no link.")


def _note_summed(table: Table, rows: Indices, columns: list[int]) -> None:
    cells = table.sheet.cells
    if varied := [table.headings[j] for j in columns if len(pd.unique(cells[rows, j])) > 1]:
        table.sheet.notes.append(f"summed over {listing(varied)}; --by keeps a column apart.")


def _require(table: Table, rows: Indices, columns: list[int]) -> None:
    if not len(rows):
        raise InputError(f"{table.sheet.label} has no links.")
    blank = ~table.sheet.filled[:, columns][rows]
    if blank.any():
        i, j = np.argwhere(blank)[0]
        raise InputError(
            f"{table.sheet.place(rows[i], columns[j])}: {table.headings[columns[j]]!r} is blank. "
            "Fill it in, even where it repeats the row above."
        )


def _split(table: Table, rows: Indices, by: list[int]) -> Iterator[tuple[dict[str, str], Indices]]:
    """The fields of each web, and the positions of its rows among `rows`."""
    cells = table.sheet.cells
    group = np.zeros(len(rows), dtype=np.intp)
    for column in by:
        codes, texts = pd.factorize(cells[rows, column])
        merged = pd.factorize(np.array([name_key(text) for text in texts], dtype=object))[0]
        group = pd.factorize(group * len(texts) + merged[codes])[0]
    order = np.argsort(group, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        yield {table.headings[j]: cells[rows[members[0]], j] for j in by}, members
