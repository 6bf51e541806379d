"""The one rule by which two inputs are matched, species for species.

Input without labels is taken by position, and input with labels is matched by name. Where the two
readings differ and either could be meant, a warning says which was taken.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Indices
from structstab._core import InputError, Names, listing, name_key, warn


class Positions(Names):
    """0, 1, … in place of the labels that an input does not have."""


class DefaultIndex(Positions):
    """The numbers that pandas gives. They are shown like labels, so they may be meant as such."""


class Keys(Names):
    """The keys of a mapping, which are names whatever their order."""


def labels_of(data: Any, axis: int, size: int) -> Names:
    """The labels along one axis of a table."""
    if not isinstance(data, pd.DataFrame | pd.Series):
        return Positions(range(size))
    index = data.axes[axis]
    if isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1):
        return DefaultIndex(range(size))
    return tuple(index.tolist())


def is_labelled(data: object) -> bool:
    return isinstance(data, Mapping | pd.Series)


def counts_from_zero(labels: Names) -> bool:
    return labels == tuple(range(len(labels)))


def _is_numbering(labels: Names) -> bool:
    """Whether labels may only count: from 0, or from "1" as in the files that R writes."""
    return counts_from_zero(labels) or labels == tuple(str(k + 1) for k in range(len(labels)))


def by_name(labels: Names, species: Names) -> Indices | None:
    """Where each species is among the labels, if these name every one of them once."""
    for own, wanted in ((labels, species), (map(name_key, labels), map(name_key, species))):
        position = {label: index for index, label in enumerate(own)}
        order = [position.get(name, -1) for name in wanted]
        if sorted(order) == list(range(len(labels))):
            return np.array(order, dtype=np.intp)
    return None


def share_a_name(labels: Names, species: Names) -> bool:
    return not set(map(name_key, labels)).isdisjoint(map(name_key, species))


def matching(labels: Names, species: Names, what: str, other: str = "the matrix") -> Indices:
    """Where each of the species of `other` is among the labels of `what`."""
    same_place = np.arange(len(species))
    if _is_numbering(labels) or counts_from_zero(species):
        _check_count(labels, species, what)
    if type(labels) is Positions:
        return same_place

    order = by_name(labels, species)
    if order is not None and (order == same_place).all():
        return order
    # Files and readers without names count 0, 1, …, while the names in a file are text.
    exact, keyed = set(labels) == set(species), isinstance(labels, Keys)
    if order is not None and (exact or keyed or not counts_from_zero(labels)):
        unnamed = isinstance(species, Positions) or (counts_from_zero(species) and not exact)
        if isinstance(labels, Positions) or (unnamed and not keyed):
            bare, named = (other, what) if unnamed else (what, other)
            warn(
                f"There are no names in {bare}, and {named} has the labels "
                f"{listing(labels if unnamed else species)}. These were matched with the "
                f"positions in {bare}, counted from 0. To go by order instead, leave them out; "
                "to be sure, name the species in both."
            )
        return order

    if _is_numbering(labels):
        doubtful = not (isinstance(labels, Positions) or _is_numbering(species))
        if doubtful and share_a_name(labels, species):
            warn(
                f"The labels of {what}, {listing(labels)}, were taken for a numbering, and its "
                f"values in the order of {other}: {listing(species)}."
            )
    elif counts_from_zero(species):
        note_order(labels, what, other)
    else:
        own, known = set(map(name_key, labels)), set(map(name_key, species))
        raise InputError(
            f"{what} does not name the same species as {other}, each once. Missing: "
            f"{listing(s for s in species if name_key(s) not in own) or 'none'}. "
            f"Unknown: {listing(n for n in labels if name_key(n) not in known) or 'none'}."
        )
    return same_place


def matching_peers(labels: Names, species: Names, what: str, other: str) -> Indices:
    """As `matching`, for two inputs whose roles can be swapped: an array stays positional."""
    if type(species) is not Positions or _is_numbering(labels):
        return matching(labels, species, what, other)
    _check_count(labels, species, what)
    note_order(labels, what, other)
    return np.arange(len(species))


def _check_count(labels: Names, species: Names, what: str) -> None:
    if len(labels) != len(species):
        raise InputError(f"{what} has {len(labels)} values, but there are {len(species)} species.")


def note_order(labels: Names, what: str, other: str) -> None:
    warn(
        f"The names in {what} ({listing(labels)}) are not in {other}, so the two were matched by "
        "position. Check that their orders agree, or give both the same names."
    )
