"""Which columns of a series or of mixtures hold the species' abundances."""

import math

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import InputError, listing, option, remark, warn
from structstab._fitting.columns import LABEL, Rows
from structstab._webs import FieldNames

MOST_SPECIES = 20


def abundances(rows: Rows, species: FieldNames) -> tuple[list[str], Floats, bool]:
    """The species, a column for each with NaN for blanks, and whether the table is a long one.

    A species is named by its heading, unless a column of text gives it: one called species, or one
    whose heading is part of its own, as Species1 is of Volume_Species1.
    """
    given = rows.named(species, "species")
    numeric = rows.numeric(given) or _measured(rows)
    if not numeric:
        raise InputError("No column holds abundances. Name them with " + option("species") + ".")
    rows.take(numeric)
    texts = [name for name in rows.free if "species" in name.casefold()]
    texts = [name for name in [*given, *texts] if not rows.numeric([name])]
    known, named, long = dict[str, str](), [], False
    for heading, values in zip(numeric, rows.amounts(numeric).T, strict=True):
        partners = [name for name in texts if name in heading or len(numeric) == 1]
        rows.take(partners[:1])
        long |= bool(partners) and len(numeric) == 1
        named.append((rows.names(partners[0], known) if partners else heading, values))
    rest = [name for name in texts if name in given or name.casefold() == "species"]
    if len(numeric) > 1 and rest:
        raise InputError(
            f"Any of {listing(numeric)} could be the abundance of the species in {rest[0]!r}. Name "
            "both columns with " + option("species") + "."
        )
    every = np.concatenate([np.atleast_1d(own).astype(object) for own, _ in named])
    names = [name for name in dict.fromkeys(every) if name]
    table = np.full((len(rows.table), len(names)), math.nan)
    for own, values in named:
        table = np.where(
            np.reshape(own, (-1, 1)) == np.array(names, object), values[:, None], table
        )
    labels = [name for name in rows.free if not rows.numeric([name])]
    if names == numeric and len(names) == 1 and labels and not given:
        warn(
            f"{names[0]!r} is taken as the only species. If one of {listing(labels)} names the "
            "species, give that as " + option("species") + "."
        )
    return names, table, long


def _measured(rows: Rows) -> list[str]:
    """The columns of numbers that are no label, no constant and no total of the others."""
    names = [name for name in rows.numeric() if name not in rows.called(LABEL)]
    values = rows.table[names].apply(pd.to_numeric, errors="coerce")
    distinct = values.nunique(dropna=False)
    values = values.loc[:, (distinct > 1) | (values.max() == 0)].fillna(0)
    for name in values.columns if values.shape[1] > 2 else ():
        rest = values.drop(columns=name).sum(axis=1)
        if np.allclose(values[name], rest, rtol=0.005, atol=1e-3 * rest.max()):
            remark(f"dropped column {name!r}, which is the sum of the others.")
            rows.take([name])
            return [other for other in values.columns if other != name]
    return list(values.columns)


def doubt_the_ever_present(names: list[str], values: Floats, units: Indices) -> None:
    """Where the other species come and go, one that never does may be a measure such as pH."""
    always = pd.DataFrame(values > 0).groupby(units).any().all().to_numpy()
    if always.any() and (~always).sum() > 1:
        warn(
            f"{listing(np.array(names)[always].tolist())} is taken as a species, though it is "
            "never absent. If it is none, give it to "
            + option("ignore")
            + ", or as a treatment to "
            + option("by")
            + "."
        )
