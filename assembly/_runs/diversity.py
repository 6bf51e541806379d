"""Diversity across replicate islands."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def diversity_table(present: NDArray[np.bool_], clock: str) -> pd.DataFrame:
    """Alpha, gamma and their ratio, from presence by time, island and species."""
    richness = pd.DataFrame(present.sum(axis=2), dtype=float)
    alpha, gamma = richness.mean(axis=1), present.any(axis=1).sum(axis=1)
    columns = {
        clock: np.arange(len(present)) + 1,
        "alpha": alpha,
        "alpha_se": richness.sem(axis=1),
        "beta": gamma / alpha.where(alpha > 0),
        "gamma": gamma,
    }
    return pd.DataFrame(columns)
