"""A proposal for abundances that rise and fall together, which draws their common level first.

For any g, exp(−xᵀQx/2) is the integral over t of the same times the normal density of t − gᵀx.
Given t, the precision of x is Q + ggᵀ. If g makes that nearly diagonal, the weights depend on
little but t, and Sobol points are at their best in one dimension.
"""

import math

import numpy as np
from scipy import linalg

from structstab._compute import Floats
from structstab._volume.expansion.block import Block
from structstab._volume.sampling.proposal import Proposal, correlations, site_shares
from structstab._volume.sampling.weights import Keys, Weigh

# A species alone has the variance 0.36. Beyond the widest, the weight is nearly a step in t, which
# the ramps of `proposal` suit better.
_NARROWEST, _WIDEST = 0.45, 400.0
# The mean squared distance of the eigenvalues of Q + ggᵀ from 1, up to which t explains enough.
_LEFT_OVER = 0.1
# The kernel keeps every coordinate positive, so t is moved this many of its spreads from 0.
_SHIFT = 12.0


def by_common_level(block: Block) -> Weigh | None:
    """Weights on points with one coordinate more than the block. None if it has no such level."""
    gram, variance = block.gram, block.covariance.diagonal()
    if gram is None or not _NARROWEST < variance.max() < _WIDEST:
        return None
    # Where the level is weak the usual proposal is quicker, but for a few species it is too skewed.
    if site_shares(correlations(block.covariance)).mean() > (0.6 if len(gram) >= 10 else 0.9):
        return None
    axis = block.covariance @ block.covariance.sum(axis=1)
    axis /= np.linalg.norm(axis)
    # g lies along the axis, and raises Q's eigenvalue there to 1.
    rise = max(0.0, 1 - axis @ gram @ axis)
    if axis.min() <= 0 or (np.vdot(gram, gram) - rise**2) / len(gram) - 1 > _LEFT_OVER:
        return None
    loading = np.append(-1.0, axis * math.sqrt(rise))
    precision = np.outer(loading, loading)
    precision[1:, 1:] += gram

    # The sites only tilt. Any of their precision would give the weights a tail, and with so little
    # other error left, the replicates would then understate it.
    tau, nu = np.zeros(len(loading)), np.append(0.0, block.nu - block.tau * block.mean)
    factor = linalg.cholesky(precision[::-1, ::-1], check_finite=False)
    shift = _SHIFT / factor[-1, -1]
    pull = nu + shift * precision[0] + np.append(0.0, block.linear)
    proposal = Proposal.build(factor, pull, tau, nu, np.arange(len(tau)))

    def weigh(points: Floats, keys: Keys) -> Floats:
        return proposal.weigh(points, keys) - float(shift) ** 2 / 2

    return weigh
