"""What the colonisation of islands shows: their histories, diversity and ranks."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed
from structstab._core import InputError, Progress, one_of, whole_number
from structstab._results import analysis
from structstab._volume import blocks_of
from structstab.assembly._dynamics import (
    POINTS,
    TYPES,
    Community,
    common_point,
    community_of,
    constants_of,
    linearise,
    link_counts,
    shares,
)
from structstab.assembly._models.island.parameters import IslandParameters
from structstab.assembly._runs import Ranker, Row, Run, RunRanking, diversity_table


class IslandRun(Run[IslandParameters]):
    """A mainland at equilibrium, and the islands that it colonises."""

    model = "island"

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
        return self._community(self._arrays["mainland"][self._survivors])

    def community(self, island: int = 0, equilibrium: int | None = None) -> Community:
        """An island's survivors after one of its batches, counted from 1; the last by default."""
        rows = self.history[self.history["island"] == island]
        rows = rows if equilibrium is None else rows[rows["equilibrium"] == equilibrium]
        if rows.empty:
            raise InputError(
                f"The run has no equilibrium {equilibrium or ''} on island {island!r}."
            )
        return self._community(self._arrays["abundances"][rows.index[-1]])

    def _community(self, x: Floats) -> Community:
        kept = np.flatnonzero(x)
        effects = self._effects[np.ix_(kept, kept)]
        return community_of(self._survivors[kept], x[kept], effects, constants_of(self.parameters))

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

    @analysis
    def rank(
        self,
        *,
        samples: int = 1000,
        every: int = 1,
        at: str = "mean",
        seed: Seed = None,
        jobs: int | None = None,
        tolerance: float = 1e-4,
        progress: Progress | None = None,
        scheduler: Any = None,
    ) -> RunRanking:
        """Rank the islands' communities against sets of as many mainland species.

        The arguments are those of `SequentialRun.rank`.
        """
        one_of("at", at, POINTS)
        ranker, constants = Ranker(samples, seed, tolerance), constants_of(self.parameters)
        everyone = np.arange(len(self._survivors))

        def rank_one(row: int, island: int, equilibrium: int) -> Row:
            x = self._arrays["abundances"][row]
            members, point = np.flatnonzero(x), common_point(at, x[x > 0], self.parameters)

            def matrices(sets: Indices) -> Floats:
                blocks = blocks_of(self._effects, sets)
                return np.array([linearise(block, point, constants) for block in blocks])

            found = ranker.row(members, everyone, matrices, island, equilibrium)
            return {
                "island": island,
                "equilibrium": equilibrium,
                **found,
                "pool_richness": len(everyone),
            }

        table, step = self.history, whole_number("every", every, minimum=1)
        chosen = table[((table["equilibrium"] - 1) % step == 0) & (table["richness"] > 0)]
        tasks = list(chosen[["island", "equilibrium"]].itertuples(name=None))
        return ranker.ranking(self, ranker.table(rank_one, tasks, jobs, progress, scheduler))
