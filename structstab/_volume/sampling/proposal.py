"""The sampler's proposal for one block: a Gaussian with sites, factored for drawing in turn."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from structstab._compute import Floats, Indices
from structstab._volume.expansion.block import Block
from structstab._volume.sampling.weights import REPLICATES, Keys, log_weights

_NO_STATES = np.zeros((0, 0, 0))
# How many times its own remaining spread a later abundance must follow an earlier one.
_STEEP = 10.0
# The five binary digits of each replicate's number, over and over; in many orders, since looking
# one up is far quicker than shuffling.
_FLIPS = np.random.default_rng(0).permuted(
    np.tile((np.arange(REPLICATES) * 0x42108421).astype(np.uint32), (1024, 1)), axis=1
)


def scrambling_keys(size: int, rng: np.random.Generator) -> Keys:
    """Keys for independent replicates: each has its own scramble, and flips no digits before it."""
    keys = np.zeros((3, size, REPLICATES), dtype=np.uint32)
    keys[:2] = rng.integers(2**32, size=(2, size, REPLICATES), dtype=np.uint32)
    return keys


def interleaving_keys(size: int, rng: np.random.Generator) -> Keys:
    """Keys for replicates that share out each coordinate, as in a Latin hypercube.

    A replicate has one of its n points in each n-th of a coordinate. Where the weights follow a few
    coordinates, as with a hub, the outermost n-th holds most of the error, and independent
    replicates often all miss its far end, and then agree on a wrong value. These share a scramble
    and differ in any five successive digits, so at every n one of them lies in each 32nd of it.
    """
    keys = np.empty((3, size, REPLICATES), dtype=np.uint32)
    lots = (rng.random((3, size, 1)) * 2**32).astype(np.uint32)
    keys[:2], keys[2] = lots[:2], _FLIPS[lots[2, :, 0] % len(_FLIPS)]
    return keys


@dataclass(frozen=True)
class Proposal:
    """The arguments of `log_weights`, for the species in `order`."""

    lower: Floats
    centre: Floats
    tau: Floats
    nu: Floats
    ramp: Floats
    order: Indices

    @classmethod
    def build(
        cls,
        factor: Floats,
        pull: Floats,
        tau: Floats,
        nu: Floats,
        order: Indices,
        ramp: Floats | None = None,
    ) -> "Proposal":
        """`factor` is the Cholesky factor of the precision in reverse `order`, and `pull` the
        linear term of the Gaussian. `tau` and `nu` are the sites of the coordinates themselves."""
        lower = np.ascontiguousarray(factor[::-1, ::-1])
        centre = blas.dtrsv(lower.T, pull[order])
        ramp = np.zeros(len(order)) if ramp is None else ramp
        return cls(lower, centre, tau[order], nu[order], ramp, order)

    def weigh(self, points: Floats, keys: Keys) -> Floats:
        return log_weights(
            self.lower, self.centre, self.tau, self.nu, self.ramp, points, keys, _NO_STATES
        )

    def draw(self, points: Floats, keys: Keys) -> tuple[Floats, Floats]:
        """The log weights, and the abundances behind them by point, replicate and species."""
        states = np.empty((len(points), REPLICATES, len(self.order)))
        logs = log_weights(
            self.lower, self.centre, self.tau, self.nu, self.ramp, points, keys, states
        )
        return logs, states[:, :, np.argsort(self.order)]


def proposal_for(block: Block, *, cautious: bool = False) -> Proposal:
    """A `cautious` proposal keeps the mean of the fit and none of its precision, so it is as wide
    as the Gaussian itself, however poor the fit is."""
    correlation = correlations(block.covariance)
    share = np.zeros(len(correlation)) if cautious else site_shares(correlation)
    # Species that say most about the rest go first, where Sobol points are most even.
    if cautious or correlation.max() > 0.5 or correlation.sum(axis=1).max() > 2:
        factor, pivots, rank, _ = lapack.dpstrf(correlation + np.eye(len(share)))
        order, ramp = pivots - 1, _ramps(np.triu(factor)[:rank])
    else:  # Rounding must not order species that are alike, or results would vary with the machine.
        reach = np.einsum("ij,ij->i", correlation, correlation).astype(np.float32)
        order, ramp = (-reach).argsort(kind="stable"), None
    tau = share * block.tau
    nu = block.nu - (block.tau - tau) * block.mean
    return Proposal.build(block.factor(tau, order[::-1]), nu + block.linear, tau, nu, order, ramp)


def _ramps(factor: Floats) -> Floats:
    """The ramp of each coordinate, from the rows of the correlations' triangular factor.

    If a later abundance follows one so closely that it can fall below 0 only while that one is near
    0, all that it cuts from the volume lies in a thin layer, which evenly spread points would miss.
    """
    rank, size = factor.shape
    left = np.zeros((rank, size))
    left[:-1] = np.cumsum(factor[:0:-1] ** 2, axis=0)[::-1]
    steep = np.zeros(size, dtype=bool)
    steep[:rank] = (np.triu(factor, 1) > _STEEP * np.sqrt(left)).any(axis=1)
    # Each ramp makes the weights less even, so many of them share one width.
    return np.asarray(steep / max(2, steep.sum()))


def correlations(covariance: Floats) -> Floats:
    """Between species, with 0 on the diagonal."""
    scale = covariance.diagonal() ** -0.5
    correlation: Floats = covariance * scale
    correlation *= scale[:, None]
    correlation.flat[:: len(scale) + 1] = 0
    return correlation


def site_shares(correlation: Floats) -> Floats:
    """The share λ of each site's precision that the proposal keeps.

    Where abundances rise together, the truth has a longer tail than EP's Gaussian, and so would
    the weights. λ is 1 under competition and falls with a species' positive correlations. Even a
    light tail matters, since Sobol points leave so little other error that it skews the replicates.
    """
    together = np.maximum(correlation.sum(axis=1), 0.0)
    apart = np.maximum((1 - correlation.max(axis=1)) ** 2, 0.05)
    return np.asarray(np.minimum(apart, 2 / (2 + together)))
