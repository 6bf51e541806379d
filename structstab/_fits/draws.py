"""Draws: making them from standard errors, and summing them up."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from structstab._compute import Floats


def normal_draws(
    means: Floats, errors: Floats, count: int, limits: tuple[float, float], rng: np.random.Generator
) -> Floats:
    """Independent normal draws about a single one, each kept within the limits of its parameter."""
    scale = np.where(errors > 0, errors, 1)
    low, high = (special.ndtr((limit - means) / scale) for limit in limits)
    lots = low + (high - low) * rng.random((count, *means.shape[1:]))
    return np.asarray(means + errors * special.ndtri(lots.clip(1e-16, 1 - 1e-16)))


def over_draws(columns: Mapping[str, Any], level: float) -> dict[str, Floats]:
    """Columns with a row for each draw, as their medians and intervals, or as shares if boolean.

    A median is over the draws in which its measure has a value.
    """
    summary = {}
    for name, values in columns.items():
        if values.dtype == bool:
            summary[f"{name}_probability"] = values.mean(axis=0)
            continue
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # All are NaN.
            quantile = np.nanquantile if np.isnan(values).any() else np.quantile
            median, low, high = quantile(values, [0.5, (1 - level) / 2, (1 + level) / 2], axis=0)
        summary[name] = median
        if not name.endswith(("_se", "std_error")):
            summary |= {f"{name}_low": low, f"{name}_high": high}
    return summary
