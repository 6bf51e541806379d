"""Tables with a resource in each row and a column for each consumer, or the other way round."""

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import InputError, advice, listing, option
from structstab.datasets._formats import BlankNames, Layout, vocabulary
from structstab.datasets._layouts.grid import Grid, drop_margins, read_grid
from structstab.datasets._layouts.header import Table
from structstab.datasets._layouts.matrix import (
    drop_summaries,
    filled_forward,
    join_genera,
    names_an_amount,
)
from structstab.datasets._layouts.records.observations import Observations, Webs
from structstab.datasets._layouts.species import one_spelling


def field_sheet(
    records: Observations,
    layout: Layout,
    header: int,
    sides: tuple[str, str],
    labels: list[int] | None = None,
) -> tuple[Webs, str]:
    """`sides` say what its rows and its columns are. The first is called the resource here.

    The columns of `labels` are found unless they are given.
    """
    table, (resource,) = records.table, records.sides
    sheet, headings = table.sheet, table.headings
    labels = labels or _label_columns(table, max(resource.parts), [*records.by, *records.filtered])
    consumers = np.setdiff1d(table.columns, labels)
    join_genera(table, consumers, layout, header)
    records.rows = table.rows
    refuse_counts_column(table, consumers)
    if worded := [headings[j] or j + 1 for j in table.of_names(consumers)]:
        raise InputError(
            f"{sheet.label}: column {listing(worded)} holds labels and not counts."
            + advice(
                " For a long table give " + option("resource") + " and " + option("consumer") + "."
            )
            + advice(" " + option("ignore") + " leaves a column out.")
        )
    remarks = table.known(vocabulary.REMARKS)
    fields = [j for j in labels if j not in (*resource.parts, *remarks) and headings[j]]
    numbered = table.known(vocabulary.ROW_NUMBERS)
    # Effort need not add up, so it must go before the totals can be known.
    named = records.rows[records.names(resource) != ""]
    counts = Table(sheet, headings, named, consumers)
    if len(named):
        drop_summaries(counts, None)
    consumers = drop_margins(counts, counts.columns)
    if records.blank_names:
        consumers = _with_headings(table, consumers, records.blank_names)
    records.drop_totals([j for j in fields if j not in numbered], consumers)
    records.fill_down()
    records.select()
    # Rows without a link may be blank where others may not, as for a plot that was not visited.
    block = np.ix_(records.rows, consumers)
    records.require_names((sheet.filled[block] & (sheet.numbers[block] != 0)).any(axis=1))
    description = f"a field sheet, {sides[0]} in {resource.heading(table)}"
    if not len(records.rows):
        return [], description
    grid = read_grid(Table(sheet, headings, records.rows, consumers), None, web=True)
    visits = records.groups([j for j in fields if j not in numbered])
    names = one_spelling(records.names(resource), visits, sheet.notes)
    webs = [
        (own, _summed(Grid(grid.values[members], names[members].tolist(), grid.columns)))
        for own, members in records.split()
    ]
    records.note_summed([j for j in fields if j not in numbered])
    first, last = grid.columns[0], grid.columns[-1]
    return webs, f"{description}, {sides[1]} in the columns from {first!r} to {last!r}"


def refuse_counts_column(table: Table, columns: Indices) -> None:
    """Stop at a long table that would pass for a web of one or two consumers."""
    counts = [j for j in table.known(vocabulary.WEIGHTS - vocabulary.TOTALS) if j in columns]
    if counts and len(columns) <= 2:
        raise InputError(
            f"{table.sheet.label} looks like a long table, with counts in "
            f"{table.headings[counts[0]]!r}."
            + advice(
                " Name its columns of species with "
                + option("resource")
                + " and "
                + option("consumer")
                + "."
            )
        )


def _with_headings(table: Table, columns: Indices, how: BlankNames) -> Indices:
    """Drop the columns that have counts but no heading, or give them the heading before."""
    sheet, headings = table.sheet, np.array(table.headings, dtype=object)[columns]
    block = np.ix_(table.rows, columns)
    blank = (headings == "") & (sheet.filled[block] & (sheet.numbers[block] != 0)).any(axis=0)
    if blank.any():
        done = "is left out" if how == "drop" else "takes the one before"
        note = f"column {listing(columns[blank] + 1, 4)} has no name, and {done}."
        sheet.account(note, columns=columns[blank])
    if how == "drop":
        return np.asarray(columns[~blank])
    for column, heading in zip(columns[blank], filled_forward(headings)[blank], strict=True):
        table.headings[column] = heading
    return columns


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
            f"{table.sheet.label} has no columns of consumers after "
            f"{table.headings[resource]!r}."
            + advice(
                " If it has one row for each observation, name their column with "
                + option("consumer")
                + "."
            )
        )
    among = [j for j in later if j in named and j < consumers[-1]]
    species = [j for j in consumers if not names_an_amount(table.headings[j])]
    if among and (before := [j for j in species if j < among[-1]]):
        raise InputError(
            f"{table.sheet.label} can be read in two ways: column "
            f"{listing(table.headings[j] for j in before)} comes before the label column "
            f"{table.headings[among[-1]]!r}. Leave out whichever is not a species"
            + advice(" with " + option("ignore"))
            + "."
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
