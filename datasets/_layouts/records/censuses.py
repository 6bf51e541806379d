"""Tables of plots and their plants: a row for each plant in a plot, or a column for either."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from structstab._core import InputError, advice, listing, option
from structstab._webs import Filter
from structstab.datasets._formats import Layout, Sheet, vocabulary
from structstab.datasets._formats.vocabulary import tokens, word
from structstab.datasets._layouts.header import Table, first_after_titles, row_with, table_under
from structstab.datasets._layouts.records.binomials import NameColumns, with_genus
from structstab.datasets._layouts.records.field_sheets import field_sheet
from structstab.datasets._layouts.records.observations import Observations
from structstab.datasets._layouts.records.pasted import under_one_header
from structstab.datasets._layouts.records.reading import RESOURCES, name_columns, name_words

_PLANTS = (
    RESOURCES[0],
    vocabulary.SPECIES - vocabulary.words("name, names"),
    RESOURCES[1] | vocabulary.name_headings(frozenset([""]))[0] | vocabulary.SPECIES,
)
_AMOUNTS = vocabulary.WEIGHTS | vocabulary.PRESENCE
_PLACES = vocabulary.words("plot, site, year")
_MEASURES = vocabulary.words("latitude, longitude, lat, lon, elevation, altitude, date")
# The field of a census whose file does not say what its rows or columns are.
UNNAMED = "place"


def read_plants(sheet: Sheet, layout: Layout, where: Filter) -> tuple[pd.DataFrame, str]:
    """A row for each plant that is present, with its fields, and a description of the layout."""
    header = _header(sheet, layout)
    table = table_under(sheet, header)
    table.leave_out(tuple(filter(table.has, layout.ignore)))
    by = [table.find(name, "by") for name in layout.by]
    fields = [j for j in table.columns.tolist() if _names_a_field(table.headings[j])]
    plants = _plant_columns(table, layout, by or fields)
    labels = None
    if plants is None:
        labels = _labels(table, [*by, *fields])
        # A label with gaps describes the plots, and does not name them.
        full = [j for j in labels if sheet.filled[table.rows, j].all() or j in table.known(_PLACES)]
        *by, last = by or full or labels[:1]
        side = NameColumns((last,))
    else:
        side = with_genus(table, plants, [plants.main])
    long = plants is not None and not _has_plots_across(table, layout, side, [*by, *fields])
    if plants is not None and not by and (layout.blank_names or not long):
        by = table.known(_PLACES) if long and layout.blank_names == "drop" else fields
    named = [j for j in (side.main, *by, *fields) if table.headings[j]]
    table, starts = (
        under_one_header(table, named[:1], links=False) if named else (table, np.arange(0))
    )
    records = Observations(table, [side], by, starts, layout, where)
    if long:
        return _listed(records, layout, fields), f"a long table, plants in {side.heading(table)}"
    kinds = ("plots", "plants") if plants is None else ("plants", "plots")
    webs, description = field_sheet(records, layout, header, kinds, labels)
    place = (table.headings[side.main] if plants is None else "") or UNNAMED
    rows = []
    for own, web in webs:
        for i, j in zip(*web.values.nonzero(), strict=True):
            pair = dict(zip(kinds, (web.rows[i], web.columns[j]), strict=True))
            rows.append({**own, place: pair["plots"], "plant": pair["plants"]})
    names = list(dict.fromkeys(row["plant"] for row in rows))
    odd = [name for name in names if not re.search(r"[\s._]", name)]
    if plants is None and odd and _latin(names) > 0.5:
        sheet.notes.append(
            f"{listing(odd)} is read as a plant, though the others have Latin names."
            + advice(" " + option("ignore", ",".join(odd)) + " leaves it out.")
        )
    return pd.DataFrame(rows).rename(columns={"": UNNAMED}), description.replace(
        "a field sheet", "a wide table"
    )


def _header(sheet: Sheet, layout: Layout) -> int:
    """The first row that has known headings among enough others not to be a title."""
    known = name_words(layout.resource, _PLANTS) | vocabulary.FIELDS | {*map(word, layout.by)}
    width = np.median(sheet.filled.sum(axis=1)) if len(sheet.cells) else 0
    found = row_with(sheet, lambda words: bool(words & known) and len(words - {""}) >= width)
    first = first_after_titles(sheet)
    return first if found is None or found > first + 1 + 8 * (width < 3) else found


def _names_a_field(heading: str) -> bool:
    parts = tokens(heading)
    stem = re.sub("(?:id|no|number|code|name)$", "", word(heading))
    return bool({word(heading), stem} & vocabulary.FIELDS) and not parts[-1].isdigit()


def _latin(names: Iterable[str]) -> float:
    """The share of some names that have the form of a genus and an epithet."""
    return float(np.mean([bool(re.match(r"[A-Z][a-z]+[ ._]+[a-z]{2}", name)) for name in names]))


def _plant_columns(table: Table, layout: Layout, fields: list[int]) -> NameColumns | None:
    """The columns that name the plants, or None if plants head the columns."""
    across = _latin(table.headings[j] for j in table.columns[1:]) if len(table.columns) > 1 else 0
    if layout.resource or (any(map(table.known, _PLANTS)) and across < 0.5):
        return name_columns(table, layout.resource, _PLANTS, "resource")
    worded = [j for j in table.columns.tolist() if j not in fields and table.is_text(j)]
    cells = table.sheet.cells[table.rows[:1000]]
    latin = [j for j in worded if _latin(cells[:, j]) > max(0.5, across)]
    if len(found := worded[-1:] if layout.transpose else latin) == 1:
        table.sheet.notes.append(
            f"column {listing([table.headings[found[0]] or found[0] + 1])} is taken as the plants."
        )
        return NameColumns((found[0],))
    counts = {*table.columns.tolist()} - {*worded, *fields, *table.known(_AMOUNTS)}
    if len(counts) < 2 or (fields and worded and len(counts) < 5 and across < 0.5):
        raise InputError(
            f"{table.sheet.label} needs a column for each plant, or one called 'plant'. Its "
            f"columns are {listing(filter(None, table.headings))}."
            + advice(" Name that of the plants with " + option("resource") + ".")
        )
    return None


def _labels(table: Table, fields: list[int]) -> list[int]:
    """The columns that say which plot a row of plants is."""
    first, headings = int(table.columns[0]), table.headings
    # Before a column that is known to be a field, an unnamed one only numbers the rows.
    if fields and not headings[first] and not table.is_text(first):
        table.columns = (
            table.columns[1:] if {*fields} - {*table.known(_MEASURES)} else table.columns
        )
    labels = {*fields, *table.known(vocabulary.REMARKS | vocabulary.ROW_NUMBERS)}
    labels |= {j for j in table.columns.tolist() if table.is_text(j) and not _latin([headings[j]])}
    if first in table.columns and (
        not headings[first] or not (fields or _latin([headings[first]]))
    ):
        labels.add(first)
    if labels:
        return sorted(labels)
    raise InputError(
        f"{table.sheet.label} has a column for each plant, but none that names the plots. Add one"
        + advice(", or say which it is with " + option("by"))
        + "."
    )


def _has_plots_across(table: Table, layout: Layout, side: NameColumns, fields: list[int]) -> bool:
    """Whether each plant has one row, and its numbers have gaps or are headed by codes."""
    sheet, rows = table.sheet, table.rows
    if layout.transpose or layout.weight or fields or table.known(_AMOUNTS - vocabulary.TOTALS):
        return layout.transpose
    counts = [j for j in table.columns if j > side.main and not table.is_text(j)]
    names = side.join([sheet.cells[rows, j] for j in side.parts])
    coded = all(re.search(r"\d", table.headings[j]) for j in counts[:2])
    gaps = not (sheet.numbers[np.ix_(rows, counts)] > 0).all()
    return len(counts) > 1 and (coded or (gaps and len(set(names)) == len(names)))


def _listed(records: Observations, layout: Layout, fields: list[int]) -> pd.DataFrame:
    """Unless the fields were chosen, any column may be one, and the survey will tell."""
    table, (side,) = records.table, records.sides
    sheet, headings = table.sheet, table.headings
    table.check_width()
    amounts = [table.find(layout.weight, "weight")] if layout.weight else table.known(_AMOUNTS)
    records.drop_totals(fields, np.arange(0))
    records.fill_down()
    records.select()
    said = {j: {cell.casefold() for cell in records.cells(j)} for j in table.columns.tolist()}
    stated = [j for j, words in said.items() if "absent" in words and j not in fields]
    amounts = [*amounts, *(j for j in stated if j not in amounts)]
    for j in amounts:
        cells = pd.Series(records.cells(j), dtype=object)
        none = cells.str.fullmatch(r"0+([.,]0*)?|false|no|absent", case=False).to_numpy(dtype=bool)
        if layout.unknown_counts == "absent" and not table.is_text(j):
            none = none | np.isnan(sheet.numbers[records.rows, j])
        sheet.notes += (
            [f"left out {none.sum()} row(s) with no {headings[j]!r}."] if none.any() else []
        )
        records.keep(~none)
    records.require_names(np.ones(len(records.rows), dtype=bool))
    others = [j for j in table.columns.tolist() if j not in side.parts]
    others = [j for j in others if headings[j] or table.is_text(j)]
    unknown = [j for j in others if j not in (*fields, *records.by, *records.filtered)]
    zeros = [
        headings[j]
        for j in unknown
        if (sheet.numbers[records.rows, j] == 0).any() or said[j] & {"no", "false", "n"}
    ]
    if zeros and not amounts:
        sheet.notes.append(
            f"every row is a plant that is present, though {listing(zeros)} has zeros or noes."
            + advice(" If it holds the amounts, give " + option("weight", zeros[0]) + ".")
        )
    kept = records.by if layout.by else [j for j in others if j not in amounts]
    sheet.account(rows=records.rows, columns=[*kept, *amounts])
    names = [headings[j] or f"column {j + 1}" for j in kept]
    if len({*names, "plant"}) <= len(names):
        raise InputError(f"{sheet.label} has a repeated column among {listing([*names, 'plant'])}.")
    columns = dict(zip(names, map(records.cells, kept), strict=True))
    return pd.DataFrame(columns | {"plant": records.names(side)})
