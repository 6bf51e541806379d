"""A reader gives names as text. A script gets back the labels that it passed."""

from collections.abc import Hashable, Iterable

import pandas as pd

from structstab._core import Names, name_key, origin_of, with_origin


def own_labels(names: Iterable[Hashable], given: pd.DataFrame) -> Names:
    names = tuple(names)
    within = [own.unique() for _, own in given.items() if own.dtype.kind != "f"]
    sides = [side for side in given.axes if not isinstance(side, pd.RangeIndex)]
    for candidates in (sides, within):
        labels = [label for own in candidates for label in own.tolist()]
        known, exact = {name_key(own): own for own in labels}, {str(own): own for own in labels}
        if all(name_key(name) in known for name in names):
            return tuple(exact.get(str(name), known[name_key(name)]) for name in names)
    return names


def with_own_labels(read: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    rows, columns = (list(own_labels(side, given)) for side in read.axes)
    return with_origin(pd.DataFrame(read.to_numpy(), rows, columns), origin_of(read))
