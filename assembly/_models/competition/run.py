"""What a Lotka–Volterra assembly shows: its communities, and their ranks."""

import functools
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Seed
from structstab._core import Progress, joined_names, whole_number
from structstab._equilibria import NOT_SHOWN
from structstab._results import analysis
from structstab._volume import blocks_of
from structstab.assembly._models.competition.parameters import CompetitionParameters
from structstab.assembly._runs import Ranker, Row, Run, RunRanking


class CompetitionRun(Run[CompetitionParameters]):
    """The communities that some pools form, each in many environments."""

    model = "competition"

    @property
    def species(self) -> list[Any]:
        """The names of a pool's species, or their positions."""
        return list(self._facts["species"])

    def pool(self, index: int = 0) -> pd.DataFrame:
        """The interaction matrix of a pool."""
        pools = self._arrays["pools"]
        index = whole_number("index", index, minimum=0, maximum=len(pools) - 1)
        return pd.DataFrame(pools[index], self.species, self.species)

    def _by_species(self, name: str) -> pd.DataFrame:
        index = pd.MultiIndex.from_frame(self.communities[["pool", "environment"]])
        return pd.DataFrame(self._arrays[name], index, self.species)

    @property
    def K(self) -> pd.DataFrame:
        """The environments, a row for each community."""
        return self._by_species("capacities")

    @property
    def abundances(self) -> pd.DataFrame:
        """The final abundances, a row for each community, with 0 for the excluded."""
        return self._by_species("abundances")

    @cached_property
    def communities(self) -> pd.DataFrame:
        """A row for each pool and environment.

        `method` is "exact" or "integrated", and `global_stability` the evidence for the pool.
        Where that is "not shown", another start could end elsewhere.
        """
        present = self._arrays["abundances"] > 0
        pool, environment = np.divmod(np.arange(len(present)), self.parameters.environments)
        evidence = np.array(self._facts["evidence"])[pool]
        exact = (evidence != NOT_SHOWN) & (self.parameters.dynamics != "stochastic")
        names = np.array(self.species, dtype=str)
        columns = {
            "pool": pool,
            "environment": environment,
            "richness": present.sum(axis=1),
            "richness_ratio": present.mean(axis=1),
            "method": np.where(exact, "exact", "integrated"),
            "global_stability": evidence,
            "settled": self._arrays["settled"],
            "species": [joined_names(names[row], "; ") for row in present],
        }
        return pd.DataFrame(columns)

    @property
    def measures(self) -> dict[str, Any]:
        table = self.communities
        return {
            "communities": len(table),
            "richness_ratio_mean": table["richness_ratio"].mean(),
            "richness_ratio_sd": table["richness_ratio"].std(),
            "richness_mean": table["richness"].mean(),
            "share_exact": (table["method"] == "exact").mean(),
            "share_settled": table["settled"].mean(),
        }

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        abundances = self.abundances.reset_index(allow_duplicates=True)
        return {"communities": self.communities, "abundances": abundances}

    def _interactions(self) -> tuple[pd.DataFrame, str]:
        return self.pool(), "the first pool"

    @analysis
    def rank(
        self,
        *,
        samples: int = 1000,
        seed: Seed = None,
        jobs: int | None = None,
        tolerance: float = 1e-5,
        progress: Progress | None = None,
        scheduler: Any = None,
    ) -> RunRanking:
        """Rank each realised combination within its pool, as `structstab.rank` does."""
        ranker, pools = Ranker(samples, seed, tolerance), self._arrays["pools"]
        everyone = np.arange(pools.shape[1])
        wholes = [ranker.omega("omega_pool", matrix, index) for index, matrix in enumerate(pools)]

        def rank_one(pool: int, members: tuple[int, ...]) -> Row:
            matrices = functools.partial(blocks_of, pools[pool])
            row = ranker.row(np.array(members), everyone, matrices, pool, members)
            return {**row, "pool_richness": len(everyone), **wholes[pool]}

        kept = self.communities[self.communities["richness"] > 0]
        present = [
            tuple(np.flatnonzero(row).tolist()) for row in self._arrays["abundances"][kept.index]
        ]
        keys = list(zip(kept["pool"].tolist(), present, strict=True))
        distinct = {key: index for index, key in enumerate(dict.fromkeys(keys))}
        rows = ranker.table(rank_one, list(distinct), jobs, progress, scheduler)
        rows = rows.iloc[[distinct[key] for key in keys]].set_axis(kept.index)
        table = pd.concat([kept[["pool", "environment", "richness_ratio"]], rows], axis=1)
        return ranker.ranking(self, table.reset_index(drop=True))
