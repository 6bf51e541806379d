"""A web given as edges from one node to another, as by Mangal and graph libraries."""

from dataclasses import replace

import numpy as np

from structstab._core import InputError, advice, listing, option
from structstab._inputs import edge_lists
from structstab._webs import Filter
from structstab.datasets._files.edges import link_types, selected
from structstab.datasets._files.nodes import with_names
from structstab.datasets._formats import Array, Layout, Ledger, Sheet
from structstab.datasets._layouts import Table, row_with, table_under, vocabulary

# Types whose name says that one end feeds on the other, or gains from visiting it.
_FEEDING = {"herbivory", "predation", "parasitism", "parasitoidism", "scavenger", "detritivore"}
_FEEDING |= {"frugivory", "granivory", "eats", "preyson", "parasiteof", "pollinates"}
_MUTUAL = frozenset(["mutualism", "pollination", "seeddispersal", "symbiosis", "commensalism"])
_UNSTATED = frozenset(["", "unspecified", "unknown", "na"])


def as_long_table(sheet: Sheet | Array, layout: Layout) -> tuple[Sheet | Array, Layout]:
    """An edge table with names for its ids and a role for each end. Other tables are unchanged."""
    table = None if isinstance(sheet, Array) else _table(sheet, layout)
    if table is None:
        if layout.nodes is not None:
            raise InputError(
                option("nodes")
                + f" is for an edge table, and {sheet.label} has no columns such as source "
                "and target."
                + advice(
                    " Name its columns of ids with "
                    + option("resource")
                    + " and "
                    + option("consumer")
                    + "."
                )
            )
        return sheet, layout
    resource, consumer = _roles(table, layout)
    named = table.sheet
    if layout.nodes is not None:
        named = with_names(table, (resource, consumer), layout.nodes)
    elif not (table.is_text(resource) or table.is_text(consumer)):
        named.notes.append(
            "the species are known by their ids alone"
            + advice("; " + option("nodes") + " names them")
            + "."
        )
    _check_types(replace(table, sheet=named), layout, resource, consumer)
    empty = [
        table.headings[j]
        for j in table.known(vocabulary.WEIGHTS)
        if np.isin(named.cells[table.rows, j], ["", "NA"]).all()
    ]
    return named, replace(
        layout,
        resource=table.headings[resource],
        consumer=table.headings[consumer],
        ignore=(*layout.ignore, *empty),
        nodes=None,
    )


def _table(sheet: Sheet, layout: Layout) -> Table | None:
    resources = {vocabulary.word(layout.resource)} if layout.resource else vocabulary.RESOURCES
    consumers = {vocabulary.word(layout.consumer)} if layout.consumer else vocabulary.CONSUMERS
    if layout.nodes is None and row_with(sheet, _has_ends) is None:
        return None
    header = row_with(sheet, lambda words: bool(words & resources and words & consumers))
    if header is not None:
        return None if layout.nodes is None else _quietly(sheet, header)
    header = row_with(sheet, _has_ends)
    table = None if header is None else _quietly(sheet, header)
    if table is None or edge_lists.ends(table.headings, sheet.label) is None:
        return None
    chosen = {vocabulary.word(name) for name in (layout.resource, layout.consumer) if name}
    # A field sheet may have columns called "from" and "to", for dates or distances.
    return table if chosen <= edge_lists.SOURCES | edge_lists.TARGETS else None


def _quietly(sheet: Sheet, header: int) -> Table:
    """The table without its notes, which come when it is read as a long table."""
    return replace(table_under(replace(sheet, notes=[], ledger=Ledger()), header), sheet=sheet)


def _has_ends(words: set[str]) -> bool:
    return bool(words & edge_lists.SOURCES and words & edge_lists.TARGETS)


def _roles(table: Table, layout: Layout) -> tuple[int, int]:
    """The columns of the resources and of the consumers."""
    sheet = table.sheet
    resource, consumer = (
        table.find(given, argument) if given else next(iter(table.known(words)), None)
        for given, argument, words in (
            (layout.resource, "resource", vocabulary.RESOURCES),
            (layout.consumer, "consumer", vocabulary.CONSUMERS),
        )
    )
    if resource is not None and consumer is not None:
        return resource, consumer
    ends = edge_lists.ends(table.headings, sheet.label)
    assert ends is not None
    source, target = ends
    turned = bool(layout.resource and resource == source) or bool(
        layout.consumer and consumer == target
    )
    return (source, target) if turned else (target, source)


def _check_types(table: Table, layout: Layout, resource: int, consumer: int) -> None:
    """Say what the direction rests on, and stop where the types give it no support."""
    sheet, headings = table.sheet, table.headings
    rows = selected(table, Filter(layout.where))
    heading, types = link_types(replace(table, rows=rows), layout.ignore)
    words = {vocabulary.word(text) for text in types}
    sheet.account(columns=[headings.index(heading)] if heading else [])
    if len(types) > 1:
        sheet.notes.append(
            f"every type of interaction is a link: {listing(types)}."
            + advice(" Keep one with " + option("where", f"{heading}={types[0]}") + ".")
        )
    if (
        layout.resource
        or layout.consumer
        or vocabulary.word(headings[resource]) not in edge_lists.TARGETS
    ):
        return
    eaten, eating = headings[resource], headings[consumer]
    unknown = [t for t in types if vocabulary.word(t) not in _FEEDING | _MUTUAL | _UNSTATED]
    exported = layout.nodes is not None or vocabulary.word(eating) == "nodefrom"
    if unknown or not (exported or words - _UNSTATED):
        by_rows = advice(", or leave rows out with " + option("where")) if len(types) > 1 else ""
        what = f"type {listing(unknown)} does not tell" if unknown else "nothing in it tells"
        raise InputError(
            f"{sheet.label} is an edge table, but {what} which end is the consumer."
            + advice(
                " Decide with "
                + option("consumer", eating)
                + " or "
                + option("consumer", eaten)
                + by_rows
                + "."
            )
        )
    example = next((row for row in rows if sheet.filled[row, [resource, consumer]].all()), None)
    shown = (
        ""
        if example is None
        else ", so that {!r} feeds on {!r}".format(*sheet.cells[example, [consumer, resource]])
    )
    basis = f"type {listing(types)} does not say" if types else "the table does not say"
    doubt = "Sources differ in this" if words and words <= _FEEDING else f"Check that, as {basis}"
    sheet.notes.append(
        f"{eating!r} is taken as the consumer{shown}. {doubt}"
        + advice("; " + option("consumer", eaten) + " turns it round")
        + "."
    )
