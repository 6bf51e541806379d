"""The survivors at one equilibrium of the saturating dynamics."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats
from structstab._core import Summarised, Summary
from structstab.assembly._dynamics.saturating import Constants, linearise


@dataclass(frozen=True, repr=False, eq=False)
class Community(Summarised):
    """The species that survive at one equilibrium.

    Attributes
    ----------
    abundances
        By species.
    effects
        The paper's coefficients aᵢⱼ, in which a benefit is positive, with 0 on the diagonal.
    matrix
        A = −∂g/∂X at these abundances, where g are the per-capita growth rates.
    """

    abundances: pd.Series
    effects: pd.DataFrame
    matrix: pd.DataFrame

    @property
    def species(self) -> tuple[Any, ...]:
        """The species' numbers, or their names in a pool of one's own."""
        return tuple(self.abundances.index.tolist())

    def __repr__(self) -> str:
        return f"Community({len(self.abundances)} species)"

    def _summary(self) -> Summary:
        title = f"Community of {len(self.abundances):,} species"
        return Summary(title, {"total abundance": self.abundances.sum()}, "matrix")


def community_of(species: Any, x: Floats, effects: Floats, constants: Constants) -> Community:
    index = pd.Index(species, name="species")
    parts = effects - np.diag(effects.diagonal()), linearise(effects, x, constants)
    frames = (pd.DataFrame(part, index, species) for part in parts)
    return Community(pd.Series(x, index, name="abundance"), *frames)
