"""What the colonisation of islands shows: their histories, diversity and ranks."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import InputError
from structstab.assembly._communities import Case, FinitePool, SaturatingRun
from structstab.assembly._dynamics import (
    TYPES,
    Community,
    link_counts,
    shares,
)
from structstab.assembly._models.island.parameters import IslandParameters
from structstab.assembly._runs import Ranker, Row, diversity_table


class IslandRun(SaturatingRun[IslandParameters]):
    """A mainland at equilibrium, and the islands that it colonises."""

    model = "island"
    _NULLS = ("pool", "shuffled")

    @cached_property
    def _pool(self) -> FinitePool:
        return FinitePool.saved(self.parameters, self._arrays, self._facts)

    @cached_property
    def _survivors(self) -> Indices:
        return np.flatnonzero(self._arrays["mainland"])

    @cached_property
    def _effects(self) -> Floats:
        """Among the mainland's survivors, which are the columns of the islands' abundances."""
        return np.asarray(self._arrays["effects"][np.ix_(self._survivors, self._survivors)])

    @property
    def collapsed(self) -> bool:
        """Whether the mainland kept fewer species than one batch, so that there are no islands."""
        return len(self._survivors) < self.parameters.immigrants

    @property
    def mainland_survival(self) -> float:
        """The share of its species that the mainland keeps."""
        return len(self._survivors) / self.parameters.richness

    @property
    def mainland(self) -> Community:
        """The mainland's survivors."""
        case = self._standing(None)
        return self._community(case.members, case.x)

    def community(self, island: int = 0, equilibrium: int | None = None) -> Community:
        """An island's survivors after one of its batches, counted from 1; the last by default."""
        rows = self.history[self.history["island"] == island]
        rows = rows if equilibrium is None else rows[rows["equilibrium"] == equilibrium]
        if rows.empty:
            raise InputError(
                f"The run has no equilibrium {equilibrium or ''} on island {island!r}."
            )
        case = self._case(rows.index[-1])
        return self._community(case.members, case.x)

    @cached_property
    def history(self) -> pd.DataFrame:
        """Each island after each batch. `persistence` is its richness over the mainland's."""
        present, island = self._arrays["abundances"] > 0, pd.Series(self._arrays["island"])
        links = [link_counts(self._effects[np.ix_(row, row)]) for row in present]
        columns = {
            "island": island,
            "equilibrium": island.groupby(island).cumcount() + 1,
            "richness": present.sum(axis=1),
            "persistence": present.sum(axis=1) / max(1, len(self._survivors)),
            "oscillating": self._arrays["oscillating"],
            **dict(zip(TYPES, shares(np.reshape(links, (-1, 3))).T, strict=True)),
        }
        return pd.DataFrame(columns)

    @cached_property
    def islands(self) -> pd.DataFrame:
        """Each island's greatest persistence, the batch that reached it, and its last batch."""
        groups = self.history.groupby("island")
        best = self.history.loc[groups["persistence"].idxmax()]
        columns = {
            "island": best["island"].to_numpy(),
            "max_persistence": best["persistence"].to_numpy(),
            "time_to_max": best["equilibrium"].to_numpy(),
            "equilibria": groups.size().to_numpy(),
            "matched": best["persistence"].to_numpy() == 1,
        }
        return pd.DataFrame(columns)

    @cached_property
    def diversity(self) -> pd.DataFrame:
        """Alpha, gamma and Whittaker's beta by batch. A finished island stays as it ended."""
        lengths = self.islands["equilibria"].to_numpy(np.intp)
        rows = (
            np.cumsum(lengths)
            - lengths
            + np.minimum(np.arange(lengths.max(initial=0))[:, None], lengths - 1)
        )
        return diversity_table(self._arrays["abundances"][rows] > 0, "equilibrium")

    @cached_property
    def phases(self) -> pd.DataFrame:
        """Shares of link types in the pool, on the mainland, and on islands as they fill."""
        rows = {
            "pool": shares(link_counts(self._arrays["effects"])),
            "mainland": shares(link_counts(self._effects)),
        }
        lengths = self.islands["equilibria"].to_numpy(np.intp)
        for name, part in (
            ("islands at 33%", 0.33),
            ("islands at 66%", 0.66),
            ("islands at the end", 1),
        ):
            at = np.cumsum(lengths) - lengths + np.ceil(part * lengths).astype(np.intp) - 1
            rows[name] = self.history[list(TYPES)].iloc[at].mean().to_numpy()
        return pd.DataFrame(rows, TYPES).T.rename_axis("phase").reset_index()

    @property
    def measures(self) -> dict[str, Any]:
        found = {
            "mainland_richness": len(self._survivors),
            "mainland_survival": self.mainland_survival,
            "collapsed": self.collapsed,
            "mainland_oscillating": self._facts["oscillating"],
            **{
                name: self.islands[name].mean()
                for name in ("max_persistence", "time_to_max", "matched")
            },
            "beta_mean": self.diversity["beta"].mean() if len(self.diversity) else math.nan,
        }
        names = ("pool", "mainland", "early", "middle", "island")
        for name, row in zip(names, self.phases.to_dict("records"), strict=True):
            found |= {f"{name}_{kind}": row[kind] for kind in TYPES}
        return found

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            name: getattr(self, name) for name in ("history", "islands", "diversity", "phases")
        }
        return {**tables, "mainland": self.mainland.abundances.reset_index()}

    def _interactions(self) -> tuple[pd.DataFrame, str]:
        return self.mainland.matrix, "the mainland's survivors, linearised at their equilibrium"

    def _standing(self, equilibrium: int | None) -> Case:
        return Case({}, self._survivors, self._arrays["mainland"][self._survivors])

    def _case(self, row: int) -> Case:
        x, labels = self._arrays["abundances"][row], ("island", "equilibrium")
        place = {name: int(self.history[name][row]) for name in labels}
        return Case(place, self._survivors[x > 0], x[x > 0])

    def _cases(self, every: int | None) -> list[Case]:
        table = self.history
        chosen = (
            table[(table["equilibrium"] - 1) % every == 0]
            if every
            else table.groupby("island").tail(1)
        )
        return [self._case(row) for row in chosen.index[chosen["richness"] > 0]]

    def _candidates(self, null: str) -> Indices:
        return self._survivors

    def _stream(self, case: Case, null: str) -> tuple[object, ...]:
        return tuple(case.labels.values()) if null == "pool" else super()._stream(case, null)

    def _rank_row(self, ranker: Ranker, case: Case, rows: dict[str, Row]) -> list[Row]:
        named, size = list(rows) != ["pool"], {"pool_richness": len(self._survivors)}
        return [
            case.labels | ({"null": null} if named else {}) | row | size
            for null, row in rows.items()
        ]
