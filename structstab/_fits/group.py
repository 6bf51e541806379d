"""The A and K of one group of fits, for each of its draws."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, cast

import numpy as np
import pandas as pd

from structstab._compute import Floats
from structstab._core import Names

Model = Literal["lotka-volterra", "annual-plant", "ricker"]


def is_yearly(model: Model | None) -> bool:
    return model in ("annual-plant", "ricker")


@dataclass(frozen=True)
class Group:
    """A and K for some species, with a draw along the first axis. A missing value is NaN.

    Attributes
    ----------
    pace
        How fast each species responds, where that is not 1. At an equilibrium N the Jacobian is
        −diag(`pace` · N) A, plus I for a `model` in yearly steps. NaN if it is not known.
    fields
        The values that tell this group from others, such as its treatment.
    draws
        The labels of the draws; None for a single estimate.
    facts
        Numbers that went into A, and belong beside any result for it.
    """

    species: Names
    A: Floats
    K: Floats | None
    pace: Floats | None = None
    model: Model = "lotka-volterra"
    fields: dict[Any, Any] = field(default_factory=dict)
    draws: pd.Index | None = None
    facts: dict[str, float] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return ", ".join(map(str, self.fields.values()))

    @property
    def yearly(self) -> bool:
        return is_yearly(self.model)

    def draw(self, number: int) -> "Group":
        A, K, pace = (
            None if p is None else p[number : number + 1] for p in (self.A, self.K, self.pace)
        )
        return replace(self, A=cast(Floats, A), K=K, pace=pace, draws=None)

    def among(self, places: list[int]) -> "Group":
        """With only the species at these places."""
        K, pace = (None if p is None else p[:, places] for p in (self.K, self.pace))
        species = tuple(self.species[k] for k in places)
        return replace(self, species=species, A=self.A[:, places][:, :, places], K=K, pace=pace)

    def typical(self) -> "Group":
        """The median of each entry over the draws, as a single draw."""
        if len(self.A) == 1:
            return replace(self, draws=None)
        A, K, pace = (
            None if p is None else np.median(p, axis=0, keepdims=True)
            for p in (self.A, self.K, self.pace)
        )
        return replace(self, A=cast(Floats, A), K=K, pace=pace, draws=None)

    def frame(self) -> pd.DataFrame:
        """A of the first draw, with its names."""
        return pd.DataFrame(self.A[0], list(self.species), list(self.species))
