"""Interactions listed a pair to a row: source and target, or focal and neighbour."""

from dataclasses import replace

import numpy as np
import pandas as pd

from structstab._compute import Indices
from structstab._core import InputError, advice, collected_warnings, listing, option
from structstab._inputs import edge_lists
from structstab._webs import Filter
from structstab.datasets._files.nodes import with_names
from structstab.datasets._formats import Layout, Sheet
from structstab.datasets._layouts import (
    Table,
    data_rows,
    filled_forward,
    first_after_titles,
    row_with,
    table_under,
    vocabulary,
)

_TYPES = frozenset(["type", "interactiontype", "linktype", "edgetype", "interactiontypename"])
_DIRECTIONS = frozenset(["directed", "undirected"])
_LABELS = vocabulary.FIELDS | vocabulary.ROW_NUMBERS | vocabulary.REMARKS | _TYPES
_LABELS |= {"direction", "public"}


def read_edges(sheet: Sheet, layout: Layout) -> edge_lists.Edges | None:
    """The edges of a sheet that lists them, under a known header or as name, name, number.

    Fitted coefficients come here only as a sparse network, in which a missing pair has no link.
    """
    table = _headed_edges(sheet) or _bare_edges(sheet)
    if table is None:
        return None
    table.leave_out(layout.ignore)
    filtered = {vocabulary.word(rule.field) for rule in Filter(layout.where).rules}
    (source, target, weight), fitted = _columns(table, filtered)
    name_the_ends(table, (source, target), layout)
    sheet, rows = table.sheet, keep_rows(table, layout.where)
    if not len(rows):
        raise InputError(f"{sheet.label} has no edges.")
    if (blank := ~sheet.filled[:, [source, target]][rows]).any():
        i, j = np.argwhere(blank)[0]
        raise InputError(
            f"{sheet.place(rows[i], (source, target)[j])}: the species is blank."
            + advice(
                " Leave such rows out with "
                + option("blank_names", "drop")
                + ", or take the name from above with "
                + option("blank_names", "fill")
                + "."
            )
        )
    _check_repeats(table, source, target, weight)
    sheet.account(rows=rows, columns=[j for j in (source, target, weight) if j is not None])
    weights = None
    if weight is None:
        sheet.notes.append("there is no column of weights, so every effect is 1.")
    else:
        heading = table.headings[weight]
        if not fitted and vocabulary.word(heading) not in {"", *edge_lists.WEIGHTS}:
            sheet.notes.append(f"column {heading!r} is taken as the weights.")
        weights = sheet.values(rows, np.array([weight]), [heading or None], web=False)
        if fitted and (scale := edge_lists.scale_of(heading)[0]):
            sheet.notes.append(edge_lists.scale_note(heading, scale))
            weights = edge_lists.unscaled(weights, scale)
    size = len(set(sheet.cells[rows][:, [source, target]].flat))
    others = np.count_nonzero(sheet.cells[rows, source] != sheet.cells[rows, target])
    if fitted and others < size * (size - 1):
        sheet.notes.append("the pairs that have no row are taken to have no effect.")
    if types := link_types(table, layout.ignore)[1]:
        sheet.account(
            f"the type of interaction ({listing(types)}) is not used. Each row is the effect of "
            f"{table.headings[source]!r} on {table.headings[target]!r}, with its weight's sign.",
            columns=table.known(_TYPES)[:1],
        )
    edges = edge_lists.from_columns(
        sheet.cells[rows, source], sheet.cells[rows, target], weights, sheet.label
    )
    return _both_ways(table, edges)


def name_the_ends(table: Table, ends: tuple[int, int], layout: Layout) -> None:
    """Leave out repeats of the header, and apply the options for ids and for blank names."""
    sheet = table.sheet
    again = np.all([sheet.cells[table.rows, j] == table.headings[j] for j in ends], 0)
    repeats = table.rows[again & any(table.headings)]
    table.drop(f"row {listing(sheet.lines[repeats], 4)} repeats the header.", rows=repeats)
    if layout.nodes is not None:
        table.sheet = with_names(table, ends, layout.nodes)
    if layout.blank_names:
        _mend_blanks(table, list(ends), fill=layout.blank_names == "fill")


def _headed_edges(sheet: Sheet) -> Table | None:
    """The table under a header that names the two ends of each edge."""
    header = row_with(sheet, edge_lists.names_both_ends)
    return None if header is None else table_under(sheet, header)


def selected(table: Table, where: Filter) -> Indices:
    """The rows that pass those of the rules that name a column."""
    rows, words = table.rows, set(map(vocabulary.word, table.headings))
    keep = np.ones(len(rows), dtype=bool)
    for rule in where.rules:
        if vocabulary.word(rule.field) in words:
            column = table.find(rule.field, "where")
            keep &= where.matches(rule, table.sheet.cells[rows, column]) != rule.negated
            table.sheet.account(rows=rows[~keep], columns=[column])
    return np.asarray(rows[keep])


def keep_rows(table: Table, rules: tuple[str, ...]) -> Indices:
    """Narrow a table to the rows that pass the rules, each of which must name a column."""
    where = Filter(rules)
    table.rows = selected(table, where)
    where.require(where.take_applied(), table.sheet.label, filter(None, table.headings))
    table.sheet.notes += where.check(kept=bool(len(table.rows)))
    return table.rows


def link_types(table: Table, ignore: tuple[str, ...]) -> tuple[str, list[str]]:
    """The heading of the column of types, and the types of interaction in it."""
    for column in table.known(_TYPES - set(map(vocabulary.word, ignore))):
        found = pd.unique(table.sheet.cells[table.rows, column])
        return table.headings[column], [t for t in found if t and t.lower() not in _DIRECTIONS]
    return "", []


def _bare_edges(sheet: Sheet) -> Table | None:
    first = first_after_titles(sheet)
    used = np.flatnonzero(sheet.filled[first:].any(axis=0))
    if len(used) != 3 or not sheet.text[first:, used[:2]].all():
        return None
    if sheet.text[first, used[2]]:
        if len(sheet.cells) == first + 1:
            return None
        raise InputError(
            f"{sheet.label} looks like an edge list, but its header does not say which way the "
            "effects go. Call the columns source, target and weight, or focal, neighbour and alpha."
        )
    return Table(sheet, [""] * sheet.cells.shape[1], data_rows(sheet, first), used)


def _columns(table: Table, filtered: set[str]) -> tuple[tuple[int, int, int | None], bool]:
    """The source, target and weight, and whether they are those of fitted coefficients."""
    if not any(table.headings):
        return (int(table.columns[0]), int(table.columns[1]), int(table.columns[2])), False
    sheet, headings = table.sheet, [""] * len(table.headings)
    for j in table.columns:
        known = vocabulary.word(table.headings[j])
        label = known in filtered - {"alpha", *edge_lists.WEIGHTS}
        if edge_lists.is_end(known) or (not label and _may_hold_weights(table, j)):
            headings[j] = table.headings[j]
    with collected_warnings() as notes:
        found = edge_lists.coefficient_columns(
            headings, sheet.label, lambda j: sheet.numbers[table.rows, j]
        )
    sheet.notes += notes
    if found:
        focal, neighbour, alpha = found
        return (neighbour, focal, alpha), True
    if columns := edge_lists.columns(headings, sheet.label):
        return columns, False
    raise InputError(f"{sheet.label}: " + option("ignore") + " leaves out a column of species.")


def _may_hold_weights(table: Table, column: int) -> bool:
    """Whether a column has numbers that are no labels, or is called what the weights would be."""
    heading, sheet = table.headings[column], table.sheet
    known = vocabulary.word(heading)
    if known in _LABELS or heading.lower().endswith(("_id", ".id")):
        return False
    if np.isfinite(sheet.numbers[table.rows, column]).any():
        return True
    if table.known(frozenset(["nodefrom"])):
        return False  # Mangal leaves the values of a binary network empty.
    # A column of words called "interaction" holds a type.
    return known in {"alpha", *edge_lists.WEIGHTS} - {"interaction"}


def _mend_blanks(table: Table, ends: list[int], *, fill: bool) -> None:
    sheet, rows = table.sheet, table.rows
    blank = ~sheet.filled[:, ends][rows].all(axis=1)
    if not blank.any():
        sheet.notes.append("no name is blank, so " + option("blank_names") + " has no effect.")
        return
    done = "takes the one above" if fill else "is left out"
    sheet.notes.append(f"row {listing(sheet.lines[rows[blank]], 4)} lacks a name, and {done}.")
    if fill:
        cells = sheet.cells.copy()
        for column in ends:
            cells[rows, column] = filled_forward(cells[rows, column])
        table.sheet = replace(sheet, cells=cells)
    else:
        table.drop(rows=rows[blank])


def _check_repeats(table: Table, source: int, target: int, weight: int | None) -> None:
    """Stop at a pair that comes once for each treatment or site, and say how to choose."""
    others = [j for j in table.columns if j not in (source, target, weight) and table.headings[j]]
    if not others:
        return
    cells = table.sheet.cells[table.rows]
    repeated = pd.DataFrame(cells[:, [source, target]]).duplicated().to_numpy()
    if repeated.any():
        later = cells[repeated.argmax()]
        first = cells[(cells[:, [source, target]] == later[[source, target]]).all(axis=1)][0]
        differing = [j for j in others if first[j] != later[j]]
        if differing:
            j = min(differing, key=lambda j: len(set(cells[:, j])) - table.is_text(j) / 2)
            raise InputError(
                f"{table.sheet.label}: the edge from {later[source]!r} to {later[target]!r} "
                "is repeated. Choose the rows of one matrix"
                + advice(", as with " + option("where", f"{table.headings[j]}={first[j]}"))
                + "."
            )


def _both_ways(table: Table, edges: edge_lists.Edges) -> edge_lists.Edges:
    """The edges, with the reverse of each that is marked undirected and has none."""
    marked = np.zeros(len(table.rows), dtype=bool)
    for column in table.known(_TYPES | {"direction"}):
        texts = [text.lower() for text in table.sheet.cells[table.rows, column]]
        marked |= [text == "undirected" for text in texts]
        table.sheet.account(columns=[column] if _DIRECTIONS.issuperset(texts) else [])
    if marked.any():
        size = len(edges.species)
        marked &= ~np.isin(
            edges.targets * size + edges.sources, edges.sources * size + edges.targets
        )
    if not marked.any():
        return edges
    table.sheet.notes.append("the edges that are marked undirected act both ways.")
    return edge_lists.Edges(
        edges.species,
        np.r_[edges.sources, edges.targets[marked]],
        np.r_[edges.targets, edges.sources[marked]],
        np.r_[edges.weights, edges.weights[marked]],
    )
