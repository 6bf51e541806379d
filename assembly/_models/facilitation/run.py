"""What facilitation among competitors shows: the community that each pool forms."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from structstab.assembly._models.facilitation import theory
from structstab.assembly._models.facilitation.parameters import FacilitationParameters
from structstab.assembly._models.facilitation.resource import r_star
from structstab.assembly._runs import Run


class FacilitationRun(Run[FacilitationParameters]):
    """The communities that some pools form. The pair and the hierarchy are one pool each."""

    model = "facilitation"

    @cached_property
    def pools(self) -> pd.DataFrame:
        """A row for each pool. `end_state` is "stable point", "oscillating", or "still changing",
        which is mostly a slow exclusion that had not ended."""
        data = self._arrays
        columns = {
            "pool": np.arange(len(data["densities"])),
            "richness": np.count_nonzero(data["densities"], axis=1),
            "stable_point": data["end_state"] == "stable point",
            "end_state": data["end_state"],
            "resource": data["resource"],
            "biomass": data["densities"].sum(axis=1),
        }
        return pd.DataFrame(columns)

    @cached_property
    def species(self) -> pd.DataFrame:
        """A row for each species of each pool, numbered from 1, with its final density.

        In the hierarchy, `fixed_point` is its density in closed form, or NaN if there is none.
        """
        count, size = self._arrays["densities"].shape
        traits = np.hstack(self._arrays["traits"])
        columns = {
            "pool": np.repeat(np.arange(count), size),
            "species": np.tile(np.arange(size) + 1, count),
            **dict(
                zip(("max_growth", "half_saturation", "mortality", "relief"), traits, strict=True)
            ),
            "r_star": r_star(traits),
            "density": self._arrays["densities"].ravel(),
        }
        if self.parameters.scenario == "hierarchy":
            point = theory.fixed_point(theory.hierarchy_system(self.parameters))
            columns["fixed_point"] = np.full(size, math.nan) if point is None else point[:-1]
        return pd.DataFrame(columns)

    @property
    def trajectory(self) -> pd.DataFrame:
        """The densities of the first pool over time."""
        path = self._arrays["trajectory"]
        return pd.DataFrame(path[:, 1:], pd.Index(path[:, 0], name="time"), range(1, path.shape[1]))

    @property
    def measures(self) -> dict[str, Any]:
        richness = self.pools["richness"]
        found = {
            "richness_mean": richness.mean(),
            "richness_se": richness.sem(),
            "share_coexisting": (richness > 1).mean(),
            "share_stable_point": self.pools["stable_point"].mean(),
        }
        if self.parameters.scenario == "pair":
            found["outcome"] = theory.facilitation_pair(self.parameters).outcome
        return found

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"pools": self.pools, "species": self.species}
        if self.parameters.scenario == "pair":
            tables["pair"] = theory.facilitation_pair(self.parameters).table
        return tables
