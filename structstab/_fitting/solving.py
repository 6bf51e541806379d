"""One set of coefficients that are fitted together, and the search for their best values."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy import optimize, special

from structstab._compute import Floats, Indices

Errors = Literal["counts", "log", "plain"]
_MOST_EVALUATIONS, _MOST_ROUNDS = 300, 6
_LEAST_SPREAD, _MOST_SPREAD = 1e-6, 1e3


@dataclass(frozen=True)
class Curve:
    """Data, and the fitted mean with its band as the rows of `fitted`. Either may be empty."""

    label: str
    x: Floats
    y: Floats
    grid: Floats = field(default_factory=lambda: np.zeros(0))
    fitted: Floats = field(default_factory=lambda: np.zeros((3, 0)))


@dataclass(frozen=True)
class Panel:
    title: str
    curves: list[Curve]


class Problem:
    """The parameters are a growth rate for each focal species, each one's effects by row, and then
    any that are of no interest themselves. They are scaled to be near 1.

    Attributes
    ----------
    y, units
        Each observation, and the number of the plot or culture that it is from.
    grain
        The amount that one counted individual makes.
    met
        For each focal species and competitor, the observations of the two together.
    in_time
        Whether a unit's observations follow each other, so that their errors may be alike.
    """

    focal: list[str]
    competitors: list[str]
    y: Floats
    units: Indices
    met: Indices
    starts: list[Floats]
    lower: Floats
    upper: Floats
    grain = 1.0
    in_time = False

    @property
    def size(self) -> int:
        """The number of the parameters that are of interest."""
        return len(self.focal) * (1 + len(self.competitors))

    def predicted(self, theta: Floats) -> tuple[Floats, Floats]:
        """The logarithm of each observation's mean, or NaN; and its slope in each parameter."""
        raise NotImplementedError

    def coefficients(self, thetas: Floats) -> tuple[Floats, Floats]:
        """For rows of parameters, the growth rates and α in the units of the data."""
        raise NotImplementedError

    def panels(self, theta: Floats, draws: Floats) -> list[Panel]:
        """What a figure shows. The `draws` have only the parameters of interest."""
        raise NotImplementedError


@dataclass(frozen=True)
class Solution:
    """`residuals` and their `slopes` are in units of each observation's expected scatter.
    `spread` is 1/k in the variance of counts."""

    theta: Floats
    converged: bool
    deviance: float
    spread: float
    residuals: Floats
    slopes: Floats


def band(fitted: Floats, drawn: Floats) -> Floats:
    """A curve, and the middle 95% of those draws of it that have a value."""
    whole = drawn[np.isfinite(drawn).all(axis=1)]
    return np.vstack([fitted, np.quantile(whole if len(whole) else [fitted], [0.025, 0.975], 0)])


def solved(problem: Problem, errors: Errors, spread: float | None = None) -> Solution:
    """The best fit from any of the starts. For counts, `spread` is estimated unless it is given."""
    fixed, spread = spread is not None or errors != "counts", 0.5 if spread is None else spread
    best = min((_search(problem, errors, spread, start) for start in problem.starts), key=_cost)
    for _ in range(0 if fixed else _MOST_ROUNDS):
        better = _spread_for(problem, best.x)
        if abs(better - spread) < 0.01 * spread:
            break
        best = _search(problem, errors, spread := better, best.x)
    theta = best.x.copy()
    for bound in (problem.lower, problem.upper):  # The search only ever comes close to them.
        theta = np.where(np.abs(theta - bound) < 1e-7, bound, theta)
    logs, slopes = problem.predicted(theta)
    if errors == "log":
        residuals = np.log(problem.y) - logs
    else:
        mean = np.exp(logs)
        scatter = np.sqrt(mean * (problem.grain + spread * mean)) if errors == "counts" else 1
        scatter = np.maximum(scatter, 1e-150)
        residuals, slopes = (problem.y - mean) / scatter, slopes * (mean / scatter)[:, None]
    return Solution(theta, best.status > 0, 2 * float(best.cost), spread, residuals, slopes)


def _cost(found: Any) -> float:
    return float(found.cost)


def _search(problem: Problem, errors: Errors, spread: float, start: Floats) -> Any:
    last: dict[str, Floats] = {}

    def residuals(theta: Floats) -> Floats:
        logs, slopes = problem.predicted(theta)
        values, rates = _misfit(problem, errors, spread, logs)
        last["slopes"] = slopes * rates[:, None]
        return values

    with np.errstate(all="ignore"):
        return optimize.least_squares(
            residuals,
            start.clip(problem.lower, problem.upper),
            lambda _: last["slopes"],  # It is always asked for where the residuals last were.
            (problem.lower, problem.upper),
            x_scale="jac",
            ftol=1e-11,
            xtol=1e-11,
            gtol=1e-11,
            max_nfev=_MOST_EVALUATIONS,
        )


def _misfit(problem: Problem, errors: Errors, spread: float, logs: Floats) -> tuple[Floats, Floats]:
    """Residuals whose squares sum to the deviance, and their slopes in the log of the mean."""
    if errors == "log":
        return logs - np.log(problem.y), np.ones(len(logs))
    if errors == "plain":
        scale = problem.y.max()
        return (np.exp(logs) - problem.y) / scale, np.exp(logs) / scale
    y, mean = problem.y / problem.grain, np.exp(np.maximum(logs, -300)) / problem.grain
    halves = special.xlogy(y, y / mean)
    halves -= (y + 1 / spread) * (np.log1p(spread * y) - np.log1p(spread * mean))
    pearson = (mean - y) / np.sqrt(mean * (1 + spread * mean))
    close = np.abs(mean - y) < 1e-4 * mean  # The deviance would be lost in rounding.
    values = np.where(close, pearson, np.sign(pearson) * np.sqrt(2 * np.abs(halves)))
    return values, np.sqrt(mean / (1 + spread * mean)) * np.where(close, 1, pearson / values)


def _spread_for(problem: Problem, theta: Floats) -> float:
    """At which the residuals are as large as they are expected to be."""
    logs, slopes = problem.predicted(theta)
    y, mean = problem.y / problem.grain, np.exp(np.maximum(logs, -300)) / problem.grain
    left = max(len(y) - np.count_nonzero(slopes.any(axis=0)), 1)

    def excess(log_spread: float) -> float:
        return float(((y - mean) ** 2 / (mean * (1 + math.exp(log_spread) * mean))).sum() - left)

    low, high = math.log(_LEAST_SPREAD), math.log(_MOST_SPREAD)
    if excess(low) <= 0 or excess(high) >= 0:
        return _LEAST_SPREAD if excess(low) <= 0 else _MOST_SPREAD
    return math.exp(optimize.brentq(excess, low, high, xtol=1e-3))
