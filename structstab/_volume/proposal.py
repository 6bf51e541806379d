"""The sampler's proposal for one block: a Gaussian with sites, factored for drawing in turn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import lapack

from structstab._compile import Floats, Indices
from structstab._volume.block import Block
from structstab._volume.weights import REPLICATES, log_weights

Keys = NDArray[np.int64]
_NO_STATES = np.zeros((0, 0, 0))


def scrambling_keys(size: int, rng: np.random.Generator) -> Keys:
    return rng.integers(2**32, size=(2, size, REPLICATES), dtype=np.int64)


@dataclass(frozen=True)
class Proposal:
    """The arguments of `log_weights`, for the species in `order`."""

    lower: Floats
    centre: Floats
    tau: Floats
    nu: Floats
    order: Indices

    @classmethod
    def build(
        cls, factor: Floats, pull: Floats, tau: Floats, nu: Floats, order: Indices
    ) -> "Proposal":
        """`factor` is the Cholesky factor of the precision in reverse `order`, and `pull` the
        linear term of the Gaussian. `tau` and `nu` are the sites of the coordinates themselves."""
        lower = np.ascontiguousarray(factor[::-1, ::-1])
        centre = linalg.solve_triangular(lower, pull[order], "T", lower=True, check_finite=False)
        return cls(lower, centre, tau[order], nu[order], order)

    def weigh(self, points: Floats, keys: Keys) -> Floats:
        return log_weights(self.lower, self.centre, self.tau, self.nu, points, keys, _NO_STATES)

    def draw(self, points: Floats, keys: Keys) -> tuple[Floats, Floats]:
        """The log weights, and the abundances behind them by point, replicate and species."""
        states = np.empty((len(points), REPLICATES, len(self.order)))
        logs = log_weights(self.lower, self.centre, self.tau, self.nu, points, keys, states)
        return logs, states[:, :, np.argsort(self.order)]


def proposal_for(block: Block) -> Proposal:
    scale = 1 / np.sqrt(block.covariance.diagonal())
    share = site_shares(block.covariance, scale)
    order = np.arange(len(scale))
    if share.min() < 0.5:
        # Species that say most about the rest go first, where Sobol points are most even.
        order = lapack.dpstrf(block.covariance * scale * scale[:, None])[1] - 1
    tau = share * block.tau
    nu = block.nu - (block.tau - tau) * block.mean
    return Proposal.build(block.factor(tau, order[::-1]), nu, tau, nu, order)


def site_shares(covariance: Floats, scale: Floats) -> Floats:
    """The share λ of each site's precision that the proposal keeps.

    Where abundances rise together, the truth has a longer tail than EP's Gaussian, and so would
    the weights. λ is 1 under competition and falls with a species' positive correlations.
    """
    correlation = covariance * scale
    correlation *= scale[:, None]
    np.fill_diagonal(correlation, 0.0)
    together = np.maximum(correlation.sum(axis=1), 0.0)
    apart = np.maximum(1 - correlation.max(axis=1), 0.05)
    return np.asarray(np.minimum(apart, 2 / (2 + together)))
