"""What is left where sheets were pasted together: more headers, and rows of totals."""

from collections import Counter
from dataclasses import replace

import numpy as np

from structstab._compute import Floats, Indices
from structstab._core import check_cells, listing, species_key
from structstab.datasets._formats import Mask, Texts
from structstab.datasets._formats.vocabulary import among, word
from structstab.datasets._layouts.header import Table


def under_one_header(
    table: Table, species: list[int], *, links: bool = True
) -> tuple[Table, Indices]:
    """The table without its later headers, and the rows of the sheet that they were in.

    The cells under a header with other columns, or another order, are moved to their own columns.
    """
    sheet, rows = table.sheet, table.rows
    wanted = frozenset(word(table.headings[j]) for j in species)
    worded = rows[sheet.text[rows].sum(axis=1) > 1]
    # Only a row with a heading where a name should be, or with hardly any numbers, can be one.
    likely = among(sheet.cells[worded, species[0]], frozenset(map(word, table.headings)) - {""})
    if len(species) == 1:
        likely |= sheet.text[worded].sum(axis=1) == sheet.filled[worded].sum(axis=1)
    again = np.array(
        [row for row in worded[likely] if wanted <= set(map(word, sheet.cells[row]))], dtype=np.intp
    )
    if not len(again):
        return table, again
    table = replace(table)
    note = f"row {listing(sheet.lines[again], 4)} repeats the header"
    table.drop(note + (", so it is no link." if links else "."), rows=again)
    first = _keys(table.headings)
    moved = [row for row in again if _keys(sheet.cells[row].tolist()) != first]
    if moved:
        sheet.notes.append(
            f"the header in row {listing(sheet.lines[moved], 4)} differs from the first, so the "
            "columns under it are matched by name."
        )
        table = _aligned(table, again)
    table.sheet.headed(table.headings, table.rows)
    return table, again


def _keys(headings: list[str]) -> list[tuple[str, int]]:
    """What columns are matched by: the heading, and how often it has come, or else the place."""
    seen, keys = Counter[str](), []
    for place, heading in enumerate(headings):
        seen[key := species_key(heading)] += 1
        keys.append((key, seen[key] if key else place))
    return keys


def _aligned(table: Table, headers: Indices) -> Table:
    sheet, headings = table.sheet, list(table.headings)
    places = {key: j for j, key in enumerate(_keys(headings))}
    blocks = []
    for start, end in zip(headers, [*headers[1:], len(sheet.cells)], strict=True):
        own = sheet.cells[start].tolist()
        used = np.flatnonzero(sheet.filled[start:end].any(axis=0))
        keys = _keys(own)
        for j in used:
            if places.setdefault(keys[j], len(headings)) == len(headings):
                headings.append(own[j])
        blocks.append((slice(start, end), used, [places[keys[j]] for j in used]))
    shape, width = (len(sheet.cells), len(headings)), len(table.headings)
    check_cells(shape[0] * shape[1], sheet.label)
    cells, numbers = np.full(shape, "", dtype=object), np.full(shape, np.nan)
    for new, old in ((cells, sheet.cells), (numbers, sheet.numbers)):
        new[: headers[0], :width] = old[: headers[0]]
        for block, used, targets in blocks:
            new[block, targets] = old[block, used]
    columns = np.union1d(table.columns, np.arange(width, len(headings)))
    return Table(replace(sheet, cells=cells, numbers=numbers), headings, table.rows, columns)


def unnamed_totals(counts: Floats, labels: list[Texts], unnamed: Mask, breaks: Mask) -> Mask:
    """The `unnamed` rows that are the sum of the rows above them, or of all the others.

    The sum may start at the top, after one of the `breaks` or after another total. Any label that
    a total has must be that of all the rows in it.
    """
    totals = np.zeros(len(counts), dtype=bool)
    sizes = counts.sum(axis=1)
    candidates = np.flatnonzero(unnamed & (sizes > 0))
    if not len(candidates):
        return totals
    order = np.arange(len(counts))
    earliest = np.max([_run_starts(cells) for cells in labels], axis=0)
    sections = np.maximum.accumulate(np.where(breaks, order, 0))
    running = np.r_[0, sizes.cumsum()]
    bare = np.all([cells == "" for cells in labels], axis=0)
    # The totals that were found above each place at which a sum may start.
    counted, after = np.zeros(len(counts) + 1), 0
    for row in candidates.tolist():
        low, so_far = earliest[row], counted[-1]
        for start in {low, max(low, sections[row]), max(low, after)}:
            size = running[row] - running[start] - (so_far - counted[start])
            if abs(size - sizes[row]) > 1e-6 * sizes[row]:
                continue
            parts = counts[start:row][~totals[start:row]]
            # One row may be repeated by chance, but hardly with no label at all.
            if (len(parts) > 1 or bare[row] or after) and np.allclose(parts.sum(0), counts[row]):
                totals[row], after = True, row + 1
                counted[after:] += sizes[row]
                break
    if bare[0] and len(counts) > 2:
        totals[0] = sizes[0] > 0 and np.allclose(counts[1:][~totals[1:]].sum(axis=0), counts[0])
    return totals


def _run_starts(cells: Texts) -> Indices:
    """The first of the rows that each row's label covers. A blank label covers all."""
    filled = np.flatnonzero(cells != "")
    changed = np.r_[True, cells[filled[1:]] != cells[filled[:-1]]][: len(filled)]
    starts = np.zeros(len(cells), dtype=np.intp)
    starts[filled] = np.maximum.accumulate(np.where(changed, filled, 0))
    return starts
