"""Draws of fitted parameters, from how much each plot moves them. See ``docs/fitting.md``."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg, special

from structstab._compute import Floats, Indices
from structstab._fitting.solving import Problem, Solution

# A direction that the data fix this much less well than the best one is not fixed at all.
_UNFIXED = 1e-7
_FEWEST_DF, _MOST_ALIKE = 4.0, 0.9


@dataclass(frozen=True)
class Uncertainty:
    """Of the parameters of interest, which are the rows of `changes` and `least`.

    Attributes
    ----------
    known
        Whether the data tell each parameter at all.
    changes
        A column for each of the `units`: how the estimate moves without it.
    least
        Further changes, which raise the scatter to that of independent observations.
    df, residual_df
        The degrees of freedom of each kind of change.
    one_unit
        Whether a parameter would be unknown without some single unit.
    """

    known: Any
    units: Indices
    changes: Floats
    least: Floats
    df: float
    residual_df: float
    one_unit: Any


def estimable(slopes: Floats) -> Any:
    """For each parameter, whether no change in the others can make up for a change in it."""
    return _basis(slopes)[2]


def _basis(slopes: Floats) -> tuple[Floats, Floats, Any]:
    """Orthonormal columns that span the slopes, the parameters that give each, and `estimable`."""
    lengths = np.linalg.norm(slopes, axis=0)
    lengths[lengths == 0] = 1
    left, sizes, right = linalg.svd(slopes / lengths, full_matrices=False, lapack_driver="gesvd")
    kept = sizes > _UNFIXED * sizes.max(initial=0)
    known = (right[kept] ** 2).sum(axis=0) > 1 - 1e-6
    return left[:, kept], right[kept].T / sizes[kept] / lengths[:, None], known


def uncertainty_of(problem: Problem, solution: Solution) -> Uncertainty:
    slopes, residuals, size = solution.slopes[:, : problem.size], solution.residuals, problem.size
    others = (
        _basis(solution.slopes[:, size:])[0] if solution.slopes[:, size:].size else slopes[:, :0]
    )
    basis, back, known = _basis(slopes - others @ (others.T @ slopes))
    left = len(residuals) - basis.shape[1] - others.shape[1]
    variance = residuals @ residuals / max(left, 1)
    if problem.in_time:  # A trajectory that drifts from the data makes neighbouring errors alike.
        same = problem.units[1:] == problem.units[:-1]
        alike = (residuals[1:] * residuals[:-1])[same].sum() / max(residuals @ residuals, 1e-300)
        alike = np.clip(alike + basis.shape[1] / len(residuals), 0, _MOST_ALIKE)
        variance *= (1 + alike) / (1 - alike)

    order = problem.units.argsort(kind="stable")
    units, firsts = np.unique(problem.units[order], return_index=True)
    changes, weights = np.empty((basis.shape[1], len(units))), np.empty((size, len(units)))
    one_unit = np.zeros(size, dtype=bool)
    for k, rows in enumerate(np.split(order, firsts[1:])):
        own, roots, axes = np.linalg.svd(basis[rows], full_matrices=False)
        rest = 1 - roots**2
        # A unit pulls the fit towards itself, which hides this much of its residuals.
        # Leaving it out shows them all. That overstates the scatter where it has no replicate.
        hidden = np.sqrt(np.maximum(rest, 1e-8) * np.maximum(rest, 0.5))
        shown = np.where(rest > 1e-8, roots / hidden, 0)
        changes[:, k] = axes.T @ (shown * (residuals[rows] @ own))
        parts = (back @ axes.T * roots) ** 2
        weights[:, k] = parts.sum(axis=1)
        one_unit |= parts[:, rest <= 1e-8].sum(axis=1) > 1e-6 * (back**2).sum(axis=1)
    found, axes = np.linalg.eigh(changes @ changes.T)
    changes, least = back @ changes, back @ axes * np.sqrt(np.maximum(variance - found, 0))
    counts = weights[known].sum(axis=1) ** 2 / (weights[known] ** 2).sum(axis=1)
    df = max(float(np.median(counts)) - 1 if known.any() else 0, _FEWEST_DF)
    return Uncertainty(known & (left > 0), units, changes, least, df, max(left, 1), one_unit)


def centred(problem: Problem, solution: Solution, uncertainty: Uncertainty) -> Solution:
    """A fit of counts, moved to be too high as often as too low.

    A mean of few skewed values is usually too low. Under a gamma distribution, its logarithm has a
    median that is short by a third of its variance. Uncorrected, the few crowded plots make
    competition look stronger than it is.
    """
    theta, size = solution.theta.copy(), problem.size
    free = (problem.lower < theta) & (theta < problem.upper)
    slopes = problem.predicted(theta)[1]
    factor: Any = np.linalg.qr(np.hstack([uncertainty.changes, uncertainty.least]).T, mode="r")
    variances = ((slopes[:, :size] @ factor.T) ** 2).sum(axis=1).clip(max=1)
    weights = np.linalg.norm(solution.slopes, axis=1) / np.linalg.norm(slopes, axis=1)
    theta[free] += np.linalg.lstsq(solution.slopes[:, free], weights * variances / 3, _UNFIXED)[0]
    theta = theta.clip(problem.lower, problem.upper)
    return (
        replace(solution, theta=theta)
        if np.isfinite(problem.predicted(theta)[0]).all()
        else solution
    )


def deviations(parts: Sequence[Uncertainty], count: int, rng: np.random.Generator) -> list[Floats]:
    """Rows of random changes for each part. A unit has the same lot in all the parts that it is in,
    so that species that share plots err together."""
    ends = np.cumsum([len(part.changes) for part in parts])
    changes = np.zeros((ends[-1], 1 + max(part.units.max() for part in parts)))
    for part, end in zip(parts, ends, strict=True):
        changes[end - len(part.changes) : end, part.units] = part.changes
    factor = np.linalg.qr(changes.T, mode="r")  # The same covariance, from fewer lots.
    shared = np.split(rng.standard_normal((count, len(factor))) @ factor, ends[:-1], axis=1)
    found = []
    for part, own in zip(parts, shared, strict=True):
        lots = rng.random((count, 1))
        wide, narrow = (
            np.sqrt(df / special.chdtri(df, lots)) for df in (part.df, part.residual_df)
        )
        apart = rng.standard_normal((count, part.least.shape[1])) @ part.least.T
        found.append(own * wide + apart * narrow)
    return found
