"""Tables with a resource and a consumer in each row."""

import itertools

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import InputError, advice, listing, option
from structstab.datasets._formats import Layout, Texts, vocabulary
from structstab.datasets._layouts.grid import Grid, sparse_links
from structstab.datasets._layouts.header import Table
from structstab.datasets._layouts.records.direction import (
    drop_unsupported,
    turned_rows,
    type_column,
)
from structstab.datasets._layouts.records.observations import Observations, Webs
from structstab.datasets._layouts.species import one_spelling

# A web of more cells than this is held as its links, until a matrix is needed.
_MOST_DENSE = 1_000_000


def long_table(records: Observations, layout: Layout) -> tuple[Webs, str]:
    table, (resource, consumer) = records.table, records.sides
    sheet, headings = table.sheet, table.headings
    taken = [*records.name_columns, *records.by]
    weight = _weight_column(table, layout.weight, taken, records.filtered)
    table.check_width()
    fields = table.known(vocabulary.FIELDS)
    records.drop_totals([*records.by, *fields], np.array([] if weight is None else [weight], int))
    records.fill_down()
    records.select()
    drop_unsupported(records)
    named = np.any([records.cells(j) != "" for j in consumer.parts], axis=0)
    records.keep(named, f"has a blank {headings[consumer.main]!r}, so it is no link.")
    if weight is not None:
        sheet.account(columns=[weight])
        remedy = advice("; " + option("unknown_counts", "present") + " makes it one")
        taken_as = "counts as 1" if sheet.unknown else "is no link" + remedy
        blank = records.cells(weight) == ""
        records.note(blank, f"has a blank {headings[weight]!r}, so it " + taken_as + ".")
    rows, counts = records.rows, _counts(table, records.rows, weight)
    records.require_names(counts > 0)

    counted = "each row counts 1" if weight is None else f"counts in {headings[weight]!r}"
    description = (
        f"a long table, resources in {resource.heading(table)}, consumers in "
        f"{consumer.heading(table)}, {counted}"
    )
    if not len(records.rows):
        return [], description
    places, eaten, eating = _links(records)
    types = type_column(records)
    turned = turned_rows(records, types, chosen=bool(layout.resource and layout.consumer))[places]
    eaten, eating = np.where(turned, eating, eaten), np.where(turned, eaten, eating)
    eaten, eating = (one_spelling(names, None, sheet.notes) for names in (eaten, eating))
    if "NA" in eaten or "NA" in eating:
        sheet.notes.append("'NA' is kept as the name of a species, not taken for a missing value.")
    counts = counts[np.isin(rows, records.rows)][places]
    sheet.account(rows=records.rows)
    webs = [(own, _web(eaten[k], eating[k], counts[k])) for own, k in records.split(places)]
    records.note_summed(j for j in table.columns.tolist() if j not in (weight, types))
    return webs, description


def _links(records: Observations) -> tuple[Indices, Texts, Texts]:
    """For each link, the position of its row, its resource and its consumer."""
    pairs = list(itertools.product(*map(records.species, records.sides)))
    eaten, eating = (np.column_stack(side) for side in zip(*pairs, strict=True))
    named = (eaten != "") & (eating != "")
    return named.nonzero()[0], eaten[named], eating[named]


def _counts(table: Table, rows: Indices, weight: int | None) -> Floats:
    if weight is None or not len(rows):
        return np.ones(len(rows))
    sheet = table.sheet
    counts = sheet.values(rows, np.array([weight]), [table.headings[weight]], web=True)[:, 0]
    return np.where(sheet.filled[rows, weight], counts, sheet.unknown or 0)


def _web(eaten: Texts, eating: Texts, counts: Floats) -> Grid:
    (i, resources), (j, consumers) = map(pd.factorize, (eaten, eating))
    shape = len(resources), len(consumers)
    if shape[0] * shape[1] > _MOST_DENSE:
        values = sparse_links(i, j, counts, shape)
    else:
        values = np.zeros(shape)
        np.add.at(values, (i, j), counts)
    return Grid(values, resources.tolist(), consumers.tolist())


def _weight_column(
    table: Table, given: str | None, taken: list[int], filtered: list[int]
) -> int | None:
    if given:
        return table.find(given, "weight")
    spare = [int(j) for j in table.columns if j not in taken and table.headings[j]]
    found = [j for j in table.known(vocabulary.WEIGHTS) if j in spare]
    if len(found) == 1:
        return found[0]
    # Were such a column the count, its zeros would be read as links.
    labels = table.known(vocabulary.FIELDS | vocabulary.ROW_NUMBERS) + filtered
    sheet, rows, others = table.sheet, table.rows, [j for j in spare if j not in labels]
    zeros = [
        j
        for j in others
        if (sheet.numbers[rows, j] == 0).any()
        or vocabulary.among(sheet.cells[rows, j], vocabulary.NEGATIVES).any()
    ]
    if doubtful := found or zeros:
        raise InputError(
            f"{table.sheet.label} can be read in two ways: column "
            f"{listing(table.headings[j] for j in doubtful)} may hold the counts."
            + advice(
                " Choose it with "
                + option("weight")
                + advice(", or leave it out with " + option("ignore"))
                + "."
            )
        )
    if numeric := [j for j in others if np.isfinite(sheet.numbers[rows, j]).any()]:
        sheet.account(
            f"column {listing((table.headings[j] for j in numeric), 100)} is not used, so "
            "every row is a link."
            + advice(" If it holds the counts, give " + option("weight") + "."),
            columns=numeric,
        )
    return None
