"""Which of two taxa is the resource, where a column gives the type of their interaction.

The types and their identifiers in the Relations Ontology are those of GloBI's `InteractType`.
Its roles of subject and object are not always those of consumer and resource, and for four types
the meaning decides. GloBI's subject is the provider in providesNutrientsFor and
acquiresNutrientsFrom. In the two kinds of mycorrhizalHostOf it is the host, but in their inverses
the fungus, so that the roles would give one link two directions.
"""

import re

import numpy as np
import pandas as pd

from structstab._core import InputError, advice, listing, option
from structstab.datasets._formats import Mask, vocabulary
from structstab.datasets._formats.vocabulary import word
from structstab.datasets._layouts.records.observations import Observations

_PARASITES = [
    kind + noun
    for kind in ("", "ecto", "endo", "hyper", "klepto", "hemi", "root")
    for noun in ("parasite", "parasitoid")
] + ["pathogen", "epiphyte"]
_HOSTS = [kind + "host" for kind in ("", "reservoir", "ectomycorrhizal", "arbuscularmycorrhizal")]
# The source taxon is the consumer.
_ACTIVE = vocabulary.words(
    "eats, ate, preysOn, preysUpon, kills, damages, farms, pollinates, visits, visitsFlowersOf, "
    "laysEggsOn, laysEggsIn, dispersalVectorOf, acquiresNutrientsFrom, ectoParasitoid, "
    "2208, 2236, 2237, 2439, 2444, 2454, 2455, 2457, 2470, 2553, 2556, 2618, 2622, 2624, 2626, "
    "2632, 2634, 2803, 2805, 2807, 8501, 8503, 8507"
).union((f"{noun}of" for noun in _PARASITES), (f"has{noun}" for noun in _HOSTS))
# The source taxon is the resource.
_PASSIVE = vocabulary.words(
    "eatenBy, preyedUponBy, killedBy, damagedBy, farmedBy, pollinatedBy, visitedBy, "
    "flowersVisitedBy, hasEggsLayedOnBy, hasEggsLayedInBy, hasEggsLaidOnBy, hasEggsLaidInBy, "
    "hasDispersalVector, providesNutrientsFor, "
    "2209, 2445, 2453, 2456, 2458, 2469, 2471, 2554, 2557, 2619, 2623, 2625, 2627, 2633, 2635, "
    "2802, 2804, 2806, 8502, 8504, 8508"
).union((f"has{noun}" for noun in _PARASITES), (f"{noun}of" for noun in _HOSTS))
_HEADING = re.compile("(interaction|relation|relationship)(type)?(name|label|id)?")


def drop_unsupported(records: Observations) -> None:
    """Leave out claims that are marked as refuted, and GloBI's taxa that have no name."""
    table = records.table
    for column in np.setdiff1d(table.columns, [*records.name_columns, *records.filtered]).tolist():
        heading = table.headings[column]
        if re.search("negated|refuted", word(heading)):
            refuted = vocabulary.among(records.cells(column), vocabulary.words("true, t, yes, 1"))
        elif "argument" in word(heading) or table.is_text(column):
            codes, texts = pd.factorize(records.cells(column))
            marks = [bool(re.search(r"(?i)(?:^|/)refute[sd]?$", text)) for text in texts]
            refuted = np.array(marks, dtype=bool)[codes]
        else:
            continue
        if refuted.any():
            table.sheet.account(columns=[column])
            records.keep(~refuted, f"is refuted, by {heading!r}, so it is no link.")
    for side in records.sides:
        if word(table.headings[side.main]).startswith(("source", "target")):
            unnamed = vocabulary.among(records.names(side), vocabulary.words("no name, no match"))
            records.keep(~unnamed, "has GloBI's mark for a taxon with no name, and is left out.")


def turned_rows(records: Observations, column: int | None, *, chosen: bool) -> Mask:
    """The rows in which the column of consumers holds the resource, by the `column` of types.

    If the columns were `chosen`, that settles the rows whose type does not.
    """
    table, notes = records.table, records.table.sheet.notes
    resource, consumer = (word(table.headings[side.main]) for side in records.sides)
    forward = consumer.startswith("source") and resource.startswith("target")
    backward = resource.startswith("source") and consumer.startswith("target")
    turned = np.zeros(len(records.rows), dtype=bool)
    if column is None:
        if forward and not chosen:
            notes.append("no column gives the type of interaction, so the source is the consumer.")
        return turned
    heading = table.headings[column]
    codes, types = pd.factorize(records.cells(column))
    signs = np.array([_sign(text) for text in types])
    if not signs.any() and {resource, consumer} == {"source", "target"}:
        return turned  # A plain edge table, whose types are not GloBI's.
    table.sheet.account(columns=[column])
    choose = advice("; " + option("where", f"{heading}=...") + " chooses among them") + "."
    if len(types) > 1 and column not in records.by:
        notes.append(f"every type of interaction is a link: {listing(types)}" + choose)
    mixed = bool((signs > 0).any() and (signs < 0).any())
    if not (forward or backward):
        if mixed and not (resource in vocabulary.RESOURCES or consumer in vocabulary.CONSUMERS):
            raise InputError(
                f"{table.sheet.label}: the types {listing(types)} run in both directions" + choose
            )
        return turned
    if unknown := listing(types[signs == 0]):
        if not chosen:
            raise InputError(
                f"{table.sheet.place(records.rows[(signs == 0)[codes]][0], column)}: the "
                f"type {unknown} does not say which taxon is the resource."
                + advice(
                    " Leave it out with "
                    + option("where", f"{heading}!={types[signs == 0][0]}")
                    + advice(
                        ", or decide with " + option("resource") + " and " + option("consumer")
                    )
                    + "."
                )
            )
        notes.append(f"the type {unknown} has no known direction, so it is read as you chose.")
    against = signs < 0 if forward else signs > 0
    if backward and not mixed:
        if against.any():
            notes.append(f"the source is read as the resource, against {listing(types[against])}.")
        return turned
    if against.any():
        role = "resource" if forward else "consumer"
        notes.append(f"the source taxon is the {role} in rows of {listing(types[against])}.")
    return np.asarray(against[codes])


def _sign(text: str) -> int:
    """1 if the source taxon is the consumer, -1 if it is the resource, and otherwise 0."""
    identifier = re.search(r"RO[_:]000([0-9]{4})$", text)
    key = identifier[1] if identifier else word(text).removeprefix("is")
    return 0 if text.isdigit() else (key in _ACTIVE) - (key in _PASSIVE)


def type_column(records: Observations) -> int | None:
    """The column with most known types, names before identifiers; or one that is headed so."""
    table, scores = records.table, {}
    for column in np.setdiff1d(table.columns, records.name_columns).tolist():
        heading = word(table.headings[column])
        headed = bool(_HEADING.fullmatch(heading))
        sample = records.cells(column)[:: 1 + len(records.rows) // 1000]
        known = sum(_sign(text) != 0 for text in sample) / len(sample)
        if known > 0.5 or ((headed or known) and table.is_text(column)):
            scores[column] = headed and known > 0, known, not heading.endswith("id")
    return max(scores, key=scores.__getitem__, default=None)
