"""The table that names the ids at the ends of edges."""

from dataclasses import replace

import numpy as np
import pandas as pd

from structstab._core import InputError, advice, listing, only_options, option
from structstab.datasets._files.side_tables import headed_table, side_table
from structstab.datasets._formats import Sheet, TableLike, Texts
from structstab.datasets._layouts import Table, vocabulary

# The likelier headings come first.
_IDS = ("nodeid", "id", "node", "vertex", "vertexid", "speciesid", "taxonid", "code", "key")
_NAMES: tuple[str, ...] = (
    "originalname",
    "label",
    "scientificname",
    "speciesname",
    "taxonname",
    "nodename",
)
_NAMES += ("name", "species", "taxon", "taxonomyname")


@only_options("nodes")
def with_names(table: Table, ends: tuple[int, int], given: TableLike) -> Sheet:
    """A table's sheet, with the name of each node in place of its id."""
    sheet, block = table.sheet, np.ix_(table.rows, np.array(ends))
    nodes, _ = side_table(given, "nodes")
    listed = headed_table(nodes)
    codes, texts = pd.factorize(sheet.cells[block].ravel())
    wanted = [_key(text) for text in texts]
    column = _id_column(listed, set(wanted))
    names, heading = _names(listed, column)
    known = {"": ""}
    for text, name in zip(nodes.cells[listed.rows, column], names, strict=True):
        if text and known.setdefault(_key(text), name) != name:
            raise InputError(
                f"{nodes.label} calls node {text} both {known[_key(text)]!r} and {name!r}."
            )
    for k, key in enumerate(wanted):
        if key not in known:
            i, j = divmod(int(np.argmax(codes == k)), 2)
            raise InputError(
                f"{sheet.place(table.rows[i], ends[j])}: node {texts[k]!r} is not in column "
                f"{listed.headings[column]!r} of {nodes.label}"
                + advice(" (" + option("nodes") + ")")
                + "."
            )
    used = pd.Series([known[key] for key in dict.fromkeys(wanted) if key], dtype=object)
    nodes.refuse_faults(set(used) - {"NA"})
    sheet.notes.append(f"the ids are named by {heading} of {nodes.label}.")
    sheet.notes += [f"in {nodes.label}, " + note for note in nodes.notes]
    if len(shared := used[used.duplicated() & (used != "")].unique()):
        sheet.notes.append(f"several nodes are called {listing(shared)}, and are one species.")
    cells, numbers = sheet.cells.copy(), sheet.numbers.copy()
    cells[block] = np.array([known[key] for key in wanted], dtype=object)[codes].reshape(-1, 2)
    numbers[block] = np.nan
    return replace(sheet, cells=cells, numbers=numbers)


def _key(text: str) -> str:
    """An id, apart from the ways in which pandas and R write whole numbers: 7.0 and 1e+05."""
    mantissa, _, power = text.partition("e+")
    if len(power) == 2 and power.isdecimal() and mantissa.replace(".", "", 1).isdecimal():
        return f"{float(text):.0f}"
    return text.removesuffix(".0")


def _headed(table: Table, words: tuple[str, ...]) -> list[int]:
    return [j for word in words for j in table.known(frozenset([word]))]


def _id_column(table: Table, wanted: set[str]) -> int:
    if headed := _headed(table, _IDS):
        return headed[0]
    cells = table.sheet.cells
    columns = [int(j) for j in table.columns if wanted <= {"", *map(_key, cells[table.rows, j])}]
    if len(columns) != 1:
        raise InputError(
            f"{table.sheet.label}"
            + advice(" (" + option("nodes") + ")")
            + ": it is not clear which column holds the ids of the edges. Of "
            f"{listing(table.headings)}, call one 'id'."
        )
    return columns[0]


def _names(table: Table, ids: int) -> tuple[Texts, str]:
    """The name of each node, and the columns that give it."""
    cells, headings = table.sheet.cells[table.rows], table.headings
    worded = [int(j) for j in table.columns if j != ids and table.is_text(j)]
    columns = [j for j in _headed(table, _NAMES) if j != ids]
    genus, epithet = _headed(table, ("genus",)), _headed(table, ("epithet", "species", "sp"))
    if genus and epithet and (not columns or vocabulary.word(headings[columns[0]]) == "species"):
        names = [
            second if second.startswith(first) else f"{first} {second}".strip()
            for first, second in cells[:, [genus[0], epithet[0]]]
        ]
        return np.array(
            names, dtype=object
        ), f"columns {listing(headings[j] for j in (genus[0], epithet[0]))}"
    if not columns and len(worded) != 1:
        raise InputError(
            f"{table.sheet.label}"
            + advice(" (" + option("nodes") + ")")
            + f": it is not clear which column holds the names. Of {listing(headings)}, call "
            "one 'name'."
        )
    column = (columns or worded)[0]
    return cells[:, column], f"column {headings[column]!r}"
