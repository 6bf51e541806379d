"""Probabilities, one for each species or composition, with their standard errors."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats
from structstab._core import Summary, watched, whole_number, with_error
from structstab._results import Result

# Counting takes little memory, but this many draws take hours even for a few species.
_MOST_DRAWS = 1_000_000_000
_CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True, repr=False, eq=False)
class Estimates(Result):
    """Values by name. `estimates[name]` gives one, and `numpy.asarray(estimates)` all.

    Attributes
    ----------
    table
        The names in its first column, and the values and `std_error` in its last two. An error of
        0 marks an exact value.
    seed
        The seed that reproduces them.
    """

    table: pd.DataFrame
    seed: int
    _title: str = field(default="Estimates", kw_only=True)

    @property
    def values(self) -> Floats:
        """In the order of `table`."""
        return np.array(self.table.iloc[:, -2], dtype=float)

    @property
    def std_error(self) -> Floats:
        """The standard error of each value."""
        return np.array(self.table["std_error"], dtype=float)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self.values, dtype)

    def __len__(self) -> int:
        return len(self.table)

    def __iter__(self) -> Iterator[float]:
        return map(float, self.values)

    def __getitem__(self, name: Hashable) -> float:
        names = self.table.iloc[:, 0].tolist()
        if self.table.columns[0] == "composition" and isinstance(name, tuple):
            members = set(name)
            name = next((n for n in names if len(n) == len(name) and set(n) == members), name)
        return float(dict(zip(names, self.values, strict=True))[name])

    def __repr__(self) -> str:
        values = np.array2string(self.values, precision=4, threshold=8, separator=", ")
        return f"{type(self).__name__}({self.table.columns[-2]}={values})"

    def _summary(self) -> Summary:
        return Summary(self._title, {"seed": self.seed}, "table")


@dataclass(frozen=True, repr=False, eq=False)
class Exclusion(Estimates):
    """The chance that each species is the nearest to exclusion.

    Attributes
    ----------
    anisotropy, anisotropy_se
        The entropy of the chances over log S, which is 1 when all species are equally at risk.
    """

    anisotropy: float
    anisotropy_se: float

    def _summary(self) -> Summary:
        facts = {"anisotropy": with_error(self.anisotropy, self.anisotropy_se), "seed": self.seed}
        return Summary("Which species is excluded first", facts, "table")


def by_species(species: tuple[Hashable, ...], name: str, values: Any, errors: Any) -> pd.DataFrame:
    return pd.DataFrame({"species": list(species), name: values, "std_error": errors})


def checked_samples(samples: int) -> int:
    return whole_number("samples", samples, minimum=1, maximum=_MOST_DRAWS)


def batches(samples: int, size: int) -> Iterator[int]:
    """How many draws of `size` species to make at a time, so that memory is bounded."""
    step = max(1, _CELLS_AT_ONCE // size)
    return (min(step, samples - start) for start in watched(range(0, samples, step), "Counting"))


def counted(hits: Any, trials: int) -> tuple[Floats, Floats]:
    """Shares and their errors. One imagined hit and miss keep an error above 0 at either end."""
    shrunk = (np.asarray(hits) + 1) / (trials + 2)
    return np.asarray(hits) / trials, np.sqrt(shrunk * (1 - shrunk) / trials)
