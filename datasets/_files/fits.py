"""Long tables of fitted coefficients, and the tables of rates that go with them."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Indices
from structstab._core import (
    InputError,
    Reading,
    collected_warnings,
    only_options,
    refuse_unused,
    species_key,
)
from structstab._fits import (
    Leeway,
    Parsed,
    Roles,
    is_rate_list,
    names_column,
    parsed,
    roles_of,
    shape_of,
)
from structstab._inputs import edge_lists
from structstab._webs import Filter
from structstab.datasets._files.edges import keep_rows, name_the_ends, selected
from structstab.datasets._files.finder import Source
from structstab.datasets._files.side_tables import headed_table, side_table
from structstab.datasets._formats import Dialect, Layout, Sheet, TableLike, column_names
from structstab.datasets._layouts import (
    Table,
    first_after_titles,
    is_turned,
    row_with,
    table_under,
    vocabulary,
)

_ENDS = ("focal", "neighbour")
_LATEST_HEADER = 100


def fits_table(source: Source, roles: Roles) -> Table | None:
    """The table, if it lists pairs of species or has a row for each of Stan's draws."""
    if not isinstance(sheet := source.table, Sheet):
        return None
    ends = {role: vocabulary.word(str(c.heading)) for role, c in roles.items() if role in _ENDS}

    def lists_pairs(words: set[str]) -> bool:
        known = {role for role, word in ends.items() if word in words}
        return edge_lists.names_fitted_ends(words | known)

    if (row := row_with(sheet, lists_pairs)) is not None:
        return table_under(sheet, row)
    # CmdStan writes comments above, within and below its table.
    rows = np.flatnonzero([cell.partition(" ")[0] != "#" for cell in sheet.cells[:, :1].ravel()])
    header = next((row for row in rows[:_LATEST_HEADER] if _heads_draws(sheet.cells[row])), None)
    if header is None:
        return None
    comments = np.setdiff1d(np.arange(len(sheet.cells)), rows)
    sheet.account(
        f"passed over {len(comments):,} line(s) of comments." if len(comments) else "",
        rows=[*comments, *rows[rows >= header]],
        columns=np.flatnonzero(sheet.filled[header]),
    )
    if len(warm_up := _warm_up(sheet, rows[rows >= header])):
        sheet.notes.append(f"passed over {len(warm_up):,} row(s) from Stan's warm-up.")
        rows = np.setdiff1d(rows, warm_up)
    rows = rows[(rows <= header) | (sheet.cells[rows] != sheet.cells[header]).any(axis=1)]
    kept = {name: getattr(sheet, name)[rows] for name in ("cells", "numbers", "lines", "lengths")}
    bare = replace(sheet, **kept, ledger=type(sheet.ledger)())
    return table_under(bare, int(np.searchsorted(rows, header)))


def _warm_up(sheet: Sheet, rows: Indices) -> Indices:
    """Of these rows, which start at a header, those that Stan saved before it began to sample.

    A comment marks where adaptation ended. If there was none, the settings above give their number.
    """
    comments = {
        row: " ".join(sheet.cells[row]) for row in np.setdiff1d(range(len(sheet.cells)), rows)
    }
    settings = dict(re.findall(r"(\w+) *= *(\w+)", " ".join(comments.values())))
    saved = settings.get("save_warmup", "").lower() in ("1", "true")
    length, thin = settings.get("num_warmup", settings.get("warmup", "")), settings.get("thin", "1")
    count = (
        math.ceil(int(length) / max(int(thin), 1))
        if saved and length.isdigit() and thin.isdigit()
        else 0
    )
    ends = [row for row, text in comments.items() if "Adaptation terminated" in text]
    # Chains that were joined into one file each have their own header.
    headers = np.flatnonzero((sheet.cells[rows] == sheet.cells[rows[0]]).all(axis=1))
    found = []
    for chain in np.split(rows, headers[1:]):
        end = next((row for row in ends if chain[0] < row < chain[-1]), None)
        found.append(chain[1 : 1 + count] if end is None else chain[1:][chain[1:] < end])
    return np.concatenate(found)


def _heads_draws(cells: Any) -> bool:
    named = [cell for cell in cells if cell[:1].isalpha()]
    return shape_of(pd.DataFrame(columns=named), {}) == "draws" and len(named) > 3


def matrices_table(source: Source, roles: Roles, only_rates_beside: bool = False) -> Table | None:
    """The table, if it holds a matrix for each group, or one with gaps or rates beside it."""
    if not isinstance(sheet := source.table, Sheet):
        return None
    table = table_under(sheet, first_after_titles(sheet))
    names = [j for j in table.columns if table.is_text(j)]
    if names and not table.headings[names[0]]:
        table.headings[names[0]] = "species"  # The corner is blank.
    if shape_of(cells := _headed_cells(table), roles) != "matrices":
        return None
    if only_rates_beside:
        species = set(map(species_key, cells.pop(names_column(cells))))
        others = [name for name in cells if species_key(name) not in species]
        return table if others and is_rate_list(others) else None
    return table


def read_fitted(
    source: Source, table: Table, layout: Layout, leeway: Leeway, **options: Any
) -> tuple[Parsed, Reading]:
    """`options` are those of `Fits`, whose warnings become notes."""
    roles = roles_of(options.get("columns"))
    turned = _is_turned(table, layout, roles)
    table.leave_out(layout.ignore)
    ends = [name for name in table.headings if edge_lists.is_end(vocabulary.word(name))]
    ends += [str(column.heading) for role, column in roles.items() if role in _ENDS]
    places = [j for j in table.columns if table.headings[j] in ends]
    if len(places) == 2:
        name_the_ends(table, (places[0], places[1]), layout)
    else:
        unused = {"blank_names": layout.blank_names, "nodes": layout.nodes}
        refuse_unused("is for tables with a row for each pair", **unused)
    keep_rows(table, layout.where)
    sheet, labels = table.sheet, [*ends, *field_names(options)]
    frame = table_frame(table, labels)
    words = set(map(vocabulary.word, labels))
    names = frame[[name for name in frame if vocabulary.word(name) in words]]
    sheet.refuse_faults(pd.unique(names.to_numpy().ravel()))
    filtered = {vocabulary.word(rule.field) for rule in Filter(layout.where).rules}
    with collected_warnings() as warnings:
        found = parsed(frame, replace(leeway, filtered=filtered), **options, transpose=turned)
    sheet.notes += warnings
    return found, source.reading(found.description)


def _is_turned(table: Table, layout: Layout, roles: Roles) -> bool:
    """For matrices, by the rule for the corner of a single one."""
    cells = _headed_cells(table)
    if shape_of(cells, roles) != "matrices":
        return layout.transpose
    names = table.headings.index(names_column(cells))
    return is_turned(table, names, transpose=layout.transpose, obey=True, nouns=None)


def _headed_cells(table: Table) -> pd.DataFrame:
    headed = [j for j in table.columns if table.headings[j]]
    cells = table.sheet.cells[np.ix_(table.rows, headed)]
    return pd.DataFrame(cells, None, [table.headings[j] for j in headed])


def field_names(options: dict[str, Any]) -> list[str]:
    """What `by` and `draws` may name. A heading can itself have a comma in it."""
    given = [options.get("by"), options.get("draws")]
    whole = [text for text in given if isinstance(text, str)]
    return [*whole, *(name for names in given for name in column_names(names))]


def load_rates(
    given: TableLike, dialect: Dialect, layout: Layout, fields: Iterable[str]
) -> tuple[pd.DataFrame, Reading]:
    """A row for each species, whichever way the file runs. `where` applies to its own columns."""
    with only_options("decimal", "encoding"):
        sheet, source = side_table(given, "rates", dialect)
        table = headed_table(sheet)
        table.rows, labels = selected(table, Filter(layout.where)), list(fields)
        known = set(map(vocabulary.word, labels))
        worded = [j for j in table.columns if table.is_text(j)]
        worded = [j for j in worded if vocabulary.word(table.headings[j]) not in known]
        if len(worded) == 1 and not table.headings[worded[0]]:
            table.headings[worded[0]] = "species"  # R's row names.
        frame = table_frame(table, labels)
    headed = any(is_rate_list([heading]) for heading in frame)
    if len(worded) == 1 and not headed and is_rate_list(frame[names := table.headings[worded[0]]]):
        frame = frame.set_index(names).rename_axis(index=None, columns="species").T.reset_index()
    return frame, source.reading(f"{len(frame):,} rows of {', '.join(frame.columns)}")


def table_frame(table: Table, labels: Iterable[str]) -> pd.DataFrame:
    """The headed columns, indexed by their rows in the file. Labels stay as they are written."""
    sheet, rows, words = table.sheet, table.rows, set(map(vocabulary.word, labels))
    table.check_width()
    columns = {}
    for j in table.columns.tolist():
        if (heading := table.headings[j]) in columns:
            raise InputError(f"{sheet.label} has two columns called {heading!r}.")
        if heading:
            label = vocabulary.word(heading) in words
            columns[heading] = sheet.cells[rows, j] if label else _values(sheet, rows, j, heading)
    sheet.account(rows=rows, columns=[j for j in table.columns if table.headings[j]])
    return pd.DataFrame(columns, index=sheet.lines[rows].tolist())


def _values(sheet: Sheet, rows: Indices, column: int, heading: str) -> Any:
    """Numbers where there are any. Other cells stay, so that an error can quote them."""
    cells, numbers = sheet.cells[rows, column], sheet.numbers[rows, column]
    if all(map(str.isdigit, cells)):
        return cells  # They may be the codes of species.
    worded = np.isnan(numbers)
    # Cells such as 1.5 among decimal commas, which would be parsed later in the wrong way.
    unclear = pd.Series(cells).isin(sheet.doubtful).to_numpy(copy=True)
    unclear[worded] |= np.isfinite(pd.to_numeric(cells[worded], errors="coerce"))
    if unclear.any():
        sheet.values(rows[unclear], np.array([column]), [heading], web=False)
    return np.where(worded, cells, numbers) if worded.any() else numbers
