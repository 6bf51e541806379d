"""The augmented Dickey–Fuller test, as statsmodels' ``adfuller`` does it by default.

That function fits each lag length separately, and would take most of a run's time. The fits are
nested, so one Cholesky factor gives them all.
"""

import math

import numpy as np
from scipy import linalg

from structstab._compute import Floats


def unit_root_p_value(series: Floats) -> float:
    """The p-value against a unit root, with a constant and the lag length chosen by AIC."""
    from statsmodels.tsa.adfvalues import mackinnonp

    if np.ptp(series) == 0:
        return 0.0  # Nothing is steadier.
    longest = min(math.ceil(12 * (len(series) / 100) ** 0.25), len(series) // 2 - 2)
    try:
        table = _regressors(series, longest)
        last = linalg.cholesky(table.T @ table, check_finite=False)[:, -1]
        residuals = np.cumsum(last[::-1] ** 2)[::-1][2:]
        lags = int(np.argmin(len(table) * np.log(residuals) + 2 * np.arange(longest + 1)))
        # With the level as the last regressor, its t statistic can be read off the factor.
        table = _regressors(series, lags)[:, [0, *range(2, lags + 2), 1, -1]]
        last = linalg.cholesky(table.T @ table, check_finite=False)[:, -1]
    except linalg.LinAlgError:  # The series is exactly predictable: a cycle, or steady growth.
        half = len(series) // 2
        return float(np.ptp(series) > np.ptp(series[half:]) > 0)
    return float(mackinnonp(last[-2] / last[-1] * math.sqrt(len(table) - lags - 2)))


def _regressors(series: Floats, lags: int) -> Floats:
    """Columns: 1, the level, earlier changes from the latest back, and the change to explain."""
    changes = np.lib.stride_tricks.sliding_window_view(np.diff(series), lags + 1)
    level = series[lags:-1] - series.mean()
    return np.column_stack(
        [np.ones(len(level)), level, changes[:, -2::-1][:, :lags], changes[:, -1]]
    )
