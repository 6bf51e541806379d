"""Monte Carlo estimates of log Ω that can be refined until they are good enough."""

import math
import sys
from collections.abc import Callable

import numpy as np

from structstab._compute import Floats
from structstab._volume.cone import Cone
from structstab._volume.expansion.block import Block
from structstab._volume.sampling.common_level import by_common_level
from structstab._volume.sampling.proposal import interleaving_keys, proposal_for
from structstab._volume.sampling.sobol import SobolSequence
from structstab._volume.sampling.weights import REPLICATES, Weigh

# With fewer effective samples than this, the spread of the replicates understates the error.
FEWEST_EFFECTIVE = 200
# Weights whose tail falls as w^(−1/k) have no variance from this k up.
_HEAVIEST_TAIL = 0.5
_LONGEST_TAIL, _CHUNKS_KEPT = 1024, 4
# Weights with this share of effective samples are too even to have a tail that matters.
_EVEN = 0.99
# A proposal that is still unreliable at this many points is set against a cautious one.
_PATIENCE = 128
# Replicates are few and skewed, so their plain standard error covers 93% at ±2 and not 95%. Those
# of very few points are more skewed. ``benchmarks/accuracy.py`` checks both, the second on hubs.
_SMALL_SAMPLE_FACTOR, _FEW_POINTS = 1.1, 2.4
_CHUNK_CELLS = 1 << 17


def sample_cost(size: int) -> float:
    """Work for one sample, in units of about a nanosecond. Budgets count work and not time, so
    that a seed gives the same result on every machine."""
    return size * (12 + size / 32)


def _largest(values: Floats, count: int) -> Floats:
    return values if len(values) <= count else np.partition(values, -count)[-count:]


def _tail_index(largest: Floats, samples: int) -> float:
    """Hill's estimate of k, from the logarithms of the largest 3√n weights that are not 0."""
    tail = _largest(largest, min(int(3 * math.sqrt(samples)), _LONGEST_TAIL))
    tail = tail[tail > -math.inf]
    return float(tail.mean() - tail.min())


class Tally:
    """Running sums of importance weights, in replicates.

    `expected` is another estimate of the logarithm of their mean, to set against an unreliable one.
    """

    def __init__(
        self,
        weigh: Weigh,
        size: int,
        rng: np.random.Generator,
        expected: float | None = None,
    ) -> None:
        self.size, self._weigh, self._expected = size, weigh, expected
        self._keys = interleaving_keys(size, rng)
        self._sobol = SobolSequence(size)
        self._log_unit = -sys.float_info.max
        self._sums = np.zeros(REPLICATES)
        self._squares = self._spread = 0.0
        self.points = 0
        self.log_integral = self.variance = math.nan
        self.effective, self.tail_index = 0.0, math.inf
        self._largest: list[Floats] = []

    @property
    def reliable(self) -> bool:
        """Whether the weights are even enough for their spread to give the error."""
        return self.effective >= FEWEST_EFFECTIVE and self.tail_index < _HEAVIEST_TAIL

    @property
    def next_points(self) -> int:
        """Sobol points are balanced in powers of two, so each round doubles them. The error in ω is
        that of log Ω over the size, so a larger block starts with fewer."""
        return self.points or (32 if self.size < 24 else 16 if self.size < 48 else 8)

    def refine(self) -> None:
        end = self.points + self.next_points
        chunk = _CHUNK_CELLS >> self.size.bit_length()
        for start in range(self.points, end, chunk):
            points = self._sobol.take(min(chunk, end - start))
            logs = self._weigh(points, self._keys)
            unit = max(self._log_unit, float(logs.max()))
            weights, shrink = np.exp(logs - unit), math.exp(self._log_unit - unit)
            self._sums = self._sums * shrink + weights.sum(axis=0)
            self._squares = self._squares * shrink**2 + float((weights * weights).sum())
            self._log_unit = unit
            self._largest.append(logs.ravel())
            if len(self._largest) > _CHUNKS_KEPT:
                self._largest = [_largest(np.concatenate(self._largest), _LONGEST_TAIL)]
        self.points = end

        total = float(self._sums.sum())
        if total == 0:
            self.log_integral, self.variance = -math.inf, math.inf
            return
        self.log_integral = self._log_unit + math.log(total / (end * REPLICATES))
        gaps = self._sums / total - 1 / REPLICATES
        factor = max(_SMALL_SAMPLE_FACTOR, 1 + _FEW_POINTS / end)
        spread = factor**2 * float(gaps @ gaps) * REPLICATES / (REPLICATES - 1)
        # Doubling the points can halve the error at best. A steeper fall is luck.
        self.variance, self._spread = max(spread, self._spread / 4), spread
        self.effective = total**2 / self._squares
        samples = end * REPLICATES
        even = self.effective > _EVEN * samples
        self.tail_index = 0.0 if even else _tail_index(np.concatenate(self._largest), samples)
        if not self.reliable and self._expected is not None:
            self.variance += (self.log_integral - self._expected) ** 2


class Sampler:
    """An estimate of log Ω for one cone, with its standard error."""

    def __init__(self, cone: Cone, rng: np.random.Generator) -> None:
        self.cone, self._rng = cone, rng
        self._blocks = [self._tally(block) for block in cone.blocks]
        self._not_rivalled = dict(enumerate(cone.blocks))

    def _tally(self, block: Block, *, cautious: bool = False) -> Tally:
        levelled = None if cautious else by_common_level(block)
        weigh = levelled or proposal_for(block, cautious=cautious).weigh
        tally = Tally(weigh, len(block.tau) + bool(levelled), self._rng, block.log_integral)
        tally.refine()
        return tally

    def _refine_block(self, index: int) -> None:
        tally = self._blocks[index]
        tally.refine()
        if not tally.reliable and tally.points >= _PATIENCE and index in self._not_rivalled:
            rival = self._tally(self._not_rivalled.pop(index), cautious=True)
            while rival.points < tally.points:
                rival.refine()
            self._blocks[index] = min(tally, rival, key=lambda one: one.tail_index)

    @property
    def log_volume(self) -> float:
        return self.cone.known + sum(block.log_integral for block in self._blocks)

    @property
    def error(self) -> float:
        """The part of the error that more samples would lessen."""
        return math.sqrt(sum(block.variance for block in self._blocks))

    @property
    def total_error(self) -> float:
        return math.hypot(self.error, self.cone.least_error)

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
            self._refine_block(max(gains)[2])
        return bool(gains)

    def refine_until(
        self, done: Callable[[], bool], budget: float, max_samples: float = math.inf
    ) -> bool:
        """Refine until the estimate is reliable and `done`. False if the budget ends first."""
        while not (self.reliable and done()):
            if not self.refine(budget, max_samples):
                return False
        return True
