"""The diets of life stages, and which species they let survive."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from structstab._compute import Indices

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class LifeCycles:
    """`diets` has a row for each stage of each species in turn, and a column for each prey."""

    diets: Mask
    stages: Indices
    reproductive: Indices

    @cached_property
    def first(self) -> Indices:
        return np.asarray(np.cumsum(self.stages) - self.stages)

    @cached_property
    def _food(self) -> NDArray[np.float32]:
        return self.diets.T.astype(np.float32)

    def living_stages(self, present: Mask) -> Indices:
        """For each row of species present, how many stages each could reach before one starves."""
        fed = (present.astype(np.float32) @ self._food > 0) | ~self.diets.any(axis=1)
        position = np.arange(len(self.diets)) - np.repeat(self.first, self.stages)
        gaps = np.where(fed, np.repeat(self.stages, self.stages), position)
        return np.asarray(np.minimum.reduceat(gaps, self.first, axis=-1))

    def survivors(self, present: Mask, secondary_rounds: int) -> Mask:
        """Who is left after the primary extinctions and some secondary rounds."""
        for _ in range(1 + secondary_rounds):
            before, present = present, present & (self.living_stages(present) >= self.reproductive)
            if (before == present).all():
                break
        return present
