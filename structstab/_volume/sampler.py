"""Monte Carlo estimates of log Ω that can be refined until they are good enough."""

import math
from collections.abc import Callable

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from structstab._compile import Floats
from structstab._volume.block import Block
from structstab._volume.cone import Cone
from structstab._volume.sobol import SobolSequence
from structstab._volume.weights import REPLICATES, log_weights

_FIRST_POINTS = 32
# With fewer effective samples than this, the spread of the replicates understates the error.
_FEWEST_EFFECTIVE = 200
# Replicates are few and skewed, so their plain standard error covers 93% at ±2 and not 95%.
_SMALL_SAMPLE_FACTOR = 1.1
_CHUNK_CELLS = 1 << 17


def sample_cost(size: int) -> float:
    """Work for one sample, in units of about a nanosecond. Budgets count work and not time, so
    that a seed gives the same result on every machine."""
    return size * (50 + size / 16)


def _site_shares(covariance: Floats, scale: Floats) -> Floats:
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


class _BlockSampler:
    """Running sums of the weights of one block, in independent replicates."""

    def __init__(self, block: Block, rng: np.random.Generator) -> None:
        self.size = size = len(block.tau)
        scale = 1 / np.sqrt(block.covariance.diagonal())
        share = _site_shares(block.covariance, scale)
        order = np.arange(size)
        if share.min() < 0.5:
            # Species that say most about the rest go first, where Sobol points are most even.
            order = lapack.dpstrf(block.covariance * scale * scale[:, None])[1] - 1
        tau = share * block.tau
        self._tau = tau[order]
        self._nu = (block.nu - (block.tau - tau) * block.mean)[order]
        self._lower = np.ascontiguousarray(block.factor(tau, order[::-1])[::-1, ::-1])
        self._centre = linalg.solve_triangular(
            self._lower, self._nu, lower=True, trans="T", check_finite=False
        )
        self._keys = rng.integers(2**32, size=(2, size, REPLICATES), dtype=np.int64)
        self._sobol = SobolSequence(size)
        self._expansion = block.log_integral
        self._log_unit = -math.inf
        self._sums = np.zeros(REPLICATES)
        self._squares = self._spread = 0.0
        self.points = 0
        self.log_integral = self.variance = math.nan
        self.reliable = False

    @property
    def next_points(self) -> int:
        """Sobol points are balanced in powers of two, so each round doubles them."""
        return self.points or (_FIRST_POINTS if self.size < 1000 else 8)

    def refine(self) -> None:
        end = self.points + self.next_points
        chunk = _CHUNK_CELLS >> self.size.bit_length()
        for start in range(self.points, end, chunk):
            points = self._sobol.take(min(chunk, end - start))
            logs = log_weights(self._lower, self._centre, self._tau, self._nu, points, self._keys)
            unit = max(self._log_unit, float(logs.max()))
            weights, shrink = np.exp(logs - unit), math.exp(self._log_unit - unit)
            self._sums = self._sums * shrink + weights.sum(axis=0)
            self._squares = self._squares * shrink**2 + float((weights * weights).sum())
            self._log_unit = unit
        self.points = end

        total = float(self._sums.sum())
        self.log_integral = self._log_unit + math.log(total / (end * REPLICATES))
        spread = _SMALL_SAMPLE_FACTOR**2 * float(self._sums.var(ddof=1)) * REPLICATES / total**2
        # Doubling the points can halve the error at best. A steeper fall is luck.
        self.variance, self._spread = max(spread, self._spread / 4), spread
        self.reliable = total**2 / self._squares >= _FEWEST_EFFECTIVE
        if not self.reliable:
            self.variance += (self.log_integral - self._expansion) ** 2


class Sampler:
    """An estimate of log Ω for one cone, with its standard error."""

    def __init__(self, cone: Cone, rng: np.random.Generator) -> None:
        self._known = cone.known
        self._blocks = [_BlockSampler(block, rng) for block in cone.blocks]
        for block in self._blocks:
            block.refine()

    @property
    def log_volume(self) -> float:
        return self._known + sum(block.log_integral for block in self._blocks)

    @property
    def error(self) -> float:
        return math.sqrt(sum(block.variance for block in self._blocks))

    @property
    def reliable(self) -> bool:
        """False while a few large weights dominate, which makes `error` a rough guide only."""
        return all(block.reliable for block in self._blocks)

    @property
    def samples(self) -> int:
        return max((block.points * REPLICATES for block in self._blocks), default=0)

    def refine(self, budget: float, max_samples: float = math.inf) -> bool:
        """Sample more where it helps most. False if that would pass the budget of total work."""
        costs = [REPLICATES * sample_cost(block.size) for block in self._blocks]
        spent = sum(block.points * cost for block, cost in zip(self._blocks, costs, strict=True))
        gains = [
            (not block.reliable, block.variance / (block.points * cost), index)
            for index, (block, cost) in enumerate(zip(self._blocks, costs, strict=True))
            if spent + block.points * cost <= budget
            and 2 * block.points * REPLICATES <= max_samples
        ]
        if gains:
            self._blocks[max(gains)[2]].refine()
        return bool(gains)

    def refine_until(
        self, done: Callable[[], bool], budget: float, max_samples: float = math.inf
    ) -> bool:
        """Refine until the estimate is reliable and `done`. False if the budget ends first."""
        while not (self.reliable and done()):
            if not self.refine(budget, max_samples):
                return False
        return True
