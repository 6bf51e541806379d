"""What the assembly of a food web with life stages shows: its species, and their islands."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import InputError, listing
from structstab.assembly._models.stages.life_cycles import LifeCycles
from structstab.assembly._models.stages.parameters import StagesParameters
from structstab.assembly._runs import Run, diversity_table


class StagesRun(Run[StagesParameters]):
    """One stage-structured mainland, and the islands that its species migrate to."""

    model = "stages"

    @cached_property
    def _cycles(self) -> LifeCycles:
        return LifeCycles(*(self._arrays[name] for name in ("diets", "stages", "reproductive")))

    @property
    def web(self) -> pd.DataFrame:
        """The food web, with prey in rows and predators in columns."""
        return pd.DataFrame(self._arrays["web"].astype(int), *[self._facts["species"]] * 2)

    def diet(self, species: Any) -> pd.DataFrame:
        """A species' stage matrix: its prey in rows, and its stages, from 1, in columns."""
        names = self._facts["species"]
        if species not in names:
            raise InputError(f"Unknown species {species!r}. The web has {listing(names)}.")
        index, cycles = names.index(species), self._cycles
        rows = cycles.diets[cycles.first[index] : cycles.first[index] + cycles.stages[index]]
        return pd.DataFrame(rows.T.astype(int), names, range(1, len(rows) + 1))[rows.any(axis=0)]

    @cached_property
    def species(self) -> pd.DataFrame:
        """Each species' life cycle, and the share of islands that hold it at the end.

        `reachable` says whether it could establish by arriving alone. The rest need a partner that
        in turn needs them, so they establish only if they arrive together.
        """
        cycles, reachable = self._cycles, np.zeros(len(self._arrays["web"]), dtype=bool)
        while (
            more := cycles.living_stages(reachable) >= cycles.reproductive
        ).sum() > reachable.sum():
            reachable = more
        columns = {
            "species": self._facts["species"],
            "stages": cycles.stages,
            "reproductive_stage": cycles.reproductive,
            "basal": ~cycles.diets[cycles.first].any(axis=1),
            "reachable": reachable,
            "occupancy": self._arrays["present"][-1].mean(axis=0),
        }
        return pd.DataFrame(columns)

    @cached_property
    def diversity(self) -> pd.DataFrame:
        """Alpha, gamma and Whittaker's beta across the islands, after each migration."""
        return diversity_table(self._arrays["present"], "step")

    @cached_property
    def history(self) -> pd.DataFrame:
        """The species, and their living stages, on each island after each migration."""
        present = self._arrays["present"]
        living = np.array([(self._cycles.living_stages(row) * row).sum(axis=1) for row in present])
        step, island = np.divmod(np.arange(living.size), living.shape[1])
        columns = {"richness": present.sum(axis=2).ravel(), "stages": living.ravel()}
        return pd.DataFrame({"step": step + 1, "island": island, **columns})

    @property
    def measures(self) -> dict[str, Any]:
        table, size = self.diversity, len(self.species)
        half = table["step"][table["alpha"] >= size / 2]
        return {
            "final_alpha": table["alpha"].iloc[-1],
            "time_to_half": half.iloc[0] if len(half) else math.nan,
            "beta_mean": table["beta"].mean(),
            "final_gamma": table["gamma"].iloc[-1],
            "share_complete": self._arrays["present"][-1].all(axis=1).mean(),
            "mainland_richness": size,
            "reachable": int(self.species["reachable"].sum()),
            "realised_connectance": self._arrays["web"].mean(),
        }

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in ("diversity", "history", "species")}
