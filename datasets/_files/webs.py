"""The webs in one table, whatever its layout."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import InputError, Reading, advice, check_cells, listing, option
from structstab._inputs import as_counts
from structstab._webs import Filter
from structstab.datasets._files.edge_webs import as_long_table
from structstab.datasets._files.finder import Source
from structstab.datasets._formats import Array, Dialect, Layout, Sheet
from structstab.datasets._layouts import (
    Grid,
    Synonyms,
    Table,
    Webs,
    doubts_within_webs,
    is_turned,
    linked,
    matrix_table,
    merge_repeats,
    on_both_sides,
    read_grid,
    read_records,
    refuse_counts_column,
    row_with,
    sparse_links,
    vocabulary,
)

_PREDATION = vocabulary.words(
    "prey, prey species, predator, predator species, prey predator, predator prey, predation, "
    "preysOn, preyedUponBy"
)


@dataclass(frozen=True)
class TableWebs:
    """Each web of a table with the fields that the table gives it, and how it was read."""

    webs: Webs
    reading: Reading
    layout: str


def read_webs(
    source: Source,
    dialect: Dialect,
    layout: Layout,
    synonyms: Synonyms,
    where: Filter | None = None,
) -> TableWebs:
    """A filter that several tables share is the caller's to check, and may leave no webs here."""
    table, layout = as_long_table(source.table, layout)
    if layout.unknown_counts and isinstance(table, Sheet):
        table.count_texts_as(float(layout.unknown_counts == "present"))
    rules = where or Filter(layout.where)
    records = None if isinstance(table, Array) else read_records(table, layout, rules)
    if records and layout.transpose:
        raise InputError(
            f"{table.label} is {records[1]}. "
            + option("transpose")
            + " is for matrices"
            + advice(
                "; here, choose the columns with "
                + option("resource")
                + " and "
                + option("consumer")
            )
            + "."
        )
    grids, description = records or _matrix(table, dialect, layout)
    if where is None:
        rules.require(rules.take_applied(), table.label, ())
        table.notes += rules.check(kept=bool(grids))
    if isinstance(table, Sheet):
        table.refuse_faults(n for f, g in grids for n in (*f.values(), *g.rows, *g.columns))
    webs, merged = [], []
    for fields, grid in grids:
        web, repeats = merge_repeats(grid, synonyms)
        webs.append((fields, web))
        merged += repeats
    if merged:
        table.notes.append(f"merged the repeats of {listing(dict.fromkeys(merged))}.")
    table.notes += doubts_within_webs([web for _, web in webs])
    both = on_both_sides([web for _, web in webs])
    if both and not _is_food_web(table, layout, None if records else webs[0][1]):
        table.notes.append(
            f"{listing(both)} is among both the {layout.nouns[0]}s and the {layout.nouns[1]}s, "
            "and is read as a species on each side. Unless this is a food web, check which way "
            "round its links are."
        )
    shape = (
        describe_webs([web.values for _, web in webs], layout.nouns) if webs else "no rows selected"
    )
    return TableWebs(webs, source.reading(f"{shape}; {description}"), description)


def _is_food_web(table: Sheet | Array, layout: Layout, matrix: Grid | None) -> bool:
    """By the kind that was asked for, or else by a square matrix or the words of the table."""
    if layout.kind:
        return layout.kind == "food web"
    if matrix and set(matrix.rows) == set(matrix.columns):
        return True
    return isinstance(table, Sheet) and (
        row_with(table, lambda words: bool(words & _PREDATION) or {"resource", "consumer"} <= words)
        is not None
    )


def most_consumers(dialect: Dialect, layout: Layout, synonyms: Synonyms, sheet: Sheet) -> int:
    """The consumers that have links, in whichever web of a sheet has most."""
    where, source = Filter(layout.where), Source(sheet, sheet.label, "")
    webs = read_webs(source, dialect, layout, copy.deepcopy(synonyms), where).webs
    if len(where.take_applied()) < len(where.rules):
        return 0  # A field from outside the sheet may yet leave its webs out.
    return max((int(linked(web.values, 0).sum()) for _, web in webs), default=0)


def web_frame(web: Grid, label: str) -> pd.DataFrame:
    check_cells(len(web.rows) * len(web.columns), f"{label}, as a matrix,")
    values = web.values if isinstance(web.values, np.ndarray) else web.values.toarray()
    return pd.DataFrame(values, web.rows, web.columns, copy=False)


def describe_webs(webs: list[Any], nouns: tuple[str, str]) -> str:
    """The species that have links, as in "52 plants × 22 herbivores"."""
    sides = []
    for axis, noun in zip((1, 0), nouns, strict=True):
        counts = [int(linked(web, axis).sum()) for web in webs]
        low, high = min(counts), max(counts)
        sides.append(f"{low if low == high else f'{low}–{high}'} {noun}{'' if high == 1 else 's'}")
    return (f"{len(webs):,} webs of " if len(webs) > 1 else "") + " × ".join(sides)


def _matrix(table: Sheet | Array, dialect: Dialect, layout: Layout) -> tuple[Webs, str]:
    turned = layout.transpose
    if isinstance(table, Array):
        if layout.resource or layout.consumer or layout.by or layout.weight or layout.ignore:
            raise InputError(f"{table.label} is an array, which has no named columns to choose.")
        grid = _array_grid(table)
    else:
        cells, names = matrix_table(table, dialect, square=False, layout=layout)
        if not len(cells.rows):
            raise InputError(f"{table.label} has no links.")
        _drop_labels(cells, names, layout)
        if not dialect.labels:
            refuse_counts_column(cells, cells.columns)
        grid = read_grid(cells, names, web=True)
        if names is None and (first := cells.headings[cells.columns[0]]):
            table.notes.append(
                f"the first column, {first!r}, is read as a species."
                + advice(" If it names the rows, give " + option("labels", "both") + ".")
            )
        obey = not dialect.labels
        turned = is_turned(cells, names, transpose=turned, obey=obey, nouns=layout.nouns)
    sides = (("row", grid.rows), ("column", grid.columns))
    unnamed = [f"no {side} names" for side, names in sides if isinstance(names[0], int)]
    if turned:
        grid = Grid(grid.values.T, grid.columns, grid.rows)
    way = f"a matrix with {layout.nouns[0]}s in {'columns' if turned else 'rows'}"
    return [({}, grid)], ", ".join([way, *unnamed])


def _array_grid(table: Array) -> Grid:
    if hasattr(table.values, "nnz") and table.values.ndim == 2 and table.values.nnz:
        links = table.values.tocoo()
        if links.dtype.kind in "biuf" and (np.isfinite(links.data) & (links.data >= 0)).all():
            counts = sparse_links(links.row, links.col, links.data, links.shape)
            return Grid(counts, list(range(links.shape[0])), list(range(links.shape[1])))
    values, rows, columns = as_counts(table.values, table.label)
    return Grid(values, list(rows), list(columns))


def _drop_labels(table: Table, names: int | None, layout: Layout) -> None:
    """Leave out ignored columns, and refuse a table that has other labels."""
    sheet, headings = table.sheet, table.headings
    labels = table.known(vocabulary.FIELDS | vocabulary.RESOURCES)
    labels += table.of_names(table.columns)
    second = table.columns[:1]
    if len(table.rows) > 1 and len(second) and sheet.text[table.rows, second[0]].all():
        labels += [j for j in second.tolist() if j not in table.known(vocabulary.MARGINS)]
    if names is not None and vocabulary.word(headings[names]) in vocabulary.FIELDS and labels:
        labels.append(names)
    if labels:
        shown = listing(headings[j] or sheet.cells[table.rows[0], j] for j in sorted(set(labels)))
        raise InputError(
            f"{sheet.place(table.rows[0], min(labels))}: this is not a plain web, since "
            f"column {shown} holds labels and not link counts."
            + advice(
                " For a field sheet give "
                + option("resource")
                + advice(" and " + option("by"))
                + advice(" (" + option("consumer") + " if plants head the columns)")
                + "; for a long table, under a header, "
                + option("resource")
                + " and "
                + option("consumer")
                + "."
            )
            + advice(" " + option("ignore") + " leaves a column out.")
        )
