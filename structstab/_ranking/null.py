"""Where one community's ω falls among those of its alternatives.

Alternatives are scored by the expansion. Those so close to the observed ω that the expansion's
error could change the order go to the sampler, which also measures that error.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from structstab._compute import Floats, Indices
from structstab._omega import outcome, sample_to, sampling_estimate
from structstab._volume import (
    LOOSE,
    TIGHT,
    Matrices,
    Sampler,
    analyse,
    expand,
    expand_subsets,
    unit_columns,
)

# The expansion, to a tolerance, of the observed community and then of each row of species.
Expander = Callable[[Indices, float], tuple[Floats, Floats]]

MOST_SAMPLES = 1_000_000
# The expansion is deterministic, so equivalent matrices agree to this relative difference.
_TIE = 1e-9
# Values, or cosines between columns, that are this close differ only by rounding.
_SAME = 16 * math.ulp(1.0)
# Errors by which two values must differ for their order to be taken as known.
_SEPARATION = 4.0
# Matrices sampled before the expansion's measured error replaces its estimated one.
_CALIBRATION = 4
# Work for close calls, shared out by each one's weight in the null.
_CLOSE_CALL_BUDGET = 2e10
_LARGEST_CLOSE_CALL = 1e9
# Close calls that weigh this share of the percentile's standard error add at most 3% to it.
_UNSEEN = 0.25
# An error above this share of the null's SD would show in the effect size.
_VISIBLE_ERROR = 0.05
_CHUNK_CELLS = 1 << 17


@dataclass(frozen=True)
class Placement:
    """An observed ω and its null. Alternatives that tie have exactly the observed value."""

    omega: float
    omega_se: float
    null: Floats
    exact: bool
    # Ties that may be small differences, which could not be told from none.
    undecided: int
    warning: str

    @property
    def problems(self) -> list[str]:
        singular = "The community's matrix is singular, so its ω is 0." * (self.omega == 0)
        return list(filter(None, [self.warning, singular]))

    @property
    def percentile(self) -> float:
        return float(self._scores.mean()) if len(self.null) else math.nan

    @property
    def percentile_se(self) -> float:
        count = len(self.null)
        if not count:
            return math.nan
        # One imagined draw on each side keeps the error above 0 when every draw falls on one.
        sampling = 0.0 if self.exact else float(np.append(self._scores, [0, 1]).var()) / count
        return math.sqrt(sampling + (0.5 * self.undecided / count) ** 2)

    @property
    def p_value(self) -> float:
        count, at_least = len(self.null), int((self.null >= self.omega).sum())
        if not count:
            return math.nan
        # A community scored on its own links is not among its alternatives, and counts itself.
        return at_least / count if self.exact and at_least else (at_least + 1) / (count + 1)

    @property
    def effect_size(self) -> float:
        if len(self.null) < 2 or np.ptp(self.null) <= 100 * _TIE * self.null.max():
            return math.nan
        return float((self.omega - self.null.mean()) / self.null.std(ddof=0 if self.exact else 1))

    @functools.cached_property
    def _scores(self) -> Floats:
        return np.asarray((1 + np.sign(self.omega - self.null)) / 2)


def draw_subsets(
    pool_size: int, richness: int, samples: int, rng: np.random.Generator
) -> tuple[Indices, bool]:
    """Sets of species, one in each row, and whether they are all the sets that there are."""
    if richness == pool_size:
        return np.empty((0, richness), dtype=np.intp), True
    if math.comb(pool_size, richness) <= samples:
        return np.array(list(itertools.combinations(range(pool_size), richness)), np.intp), True
    subsets = np.empty((samples, richness), dtype=np.intp)
    step = max(1, _CHUNK_CELLS // pool_size)
    # A lot carries its species in its last bits, since `argpartition` is far slower.
    last_bits = (1 << pool_size.bit_length()) - 1
    for start in range(0, samples, step):
        lots = rng.random((min(step, samples - start), pool_size)).view(np.int64)
        lots &= ~last_bits
        lots |= np.arange(pool_size)
        lots.partition(richness, axis=1)
        subsets[start : start + step] = lots[:, :richness] & last_bits
    return subsets, False


def place(
    observed: Floats,
    subsets: Indices,
    exact: bool,
    matrices: Matrices,
    tolerance: float,
    rng: np.random.Generator,
    expander: Expander | None = None,
    *,
    calibrated: bool = False,
) -> Placement:
    """Compare a matrix with those of the subsets. Subsets that repeat are evaluated once.

    An `expander` is a way round their matrices. For a `calibrated` family the expansion's stated
    errors are known to be bounds.
    """
    expander = expander or functools.partial(_expand_matrices, observed, matrices)
    subsets = np.sort(subsets, axis=1)
    short = subsets.astype(np.min_scalar_type(subsets.max(initial=0)))
    rows = short.view(f"V{short.itemsize * short.shape[1]}").ravel()
    _, first, copies, counts = np.unique(
        rows, return_index=True, return_inverse=True, return_counts=True
    )
    contest = _Contest(observed, subsets[first], matrices, expander, tolerance, rng)
    if len(subsets):
        contest.find_ties()
        contest.settle_close_calls(counts / len(subsets), calibrated, 0 if exact else len(subsets))
        contest.sample_inaccurate(float(contest.values[copies].std()))
    value, error, warning = outcome(contest.observed, tolerance)
    null = np.where(contest.tied | contest.undecided, value, contest.values)[copies]
    null.flags.writeable = False
    return Placement(value, error, null, exact, int(counts[contest.undecided].sum()), warning)


def _expand_matrices(
    observed: Floats, matrices: Matrices, rows: Indices, tolerance: float
) -> tuple[Floats, Floats]:
    own = expand(observed[None], tolerance)
    values, errors = np.hstack([own, expand_subsets(matrices, rows, len(observed), tolerance)])
    return values, errors


class _Contest:
    """The observed matrix and its distinct alternatives, as their estimates are sharpened."""

    def __init__(
        self,
        observed: Floats,
        subsets: Indices,
        matrices: Matrices,
        expander: Expander,
        tolerance: float,
        rng: np.random.Generator,
    ) -> None:
        self._subsets, self._matrices, self._rng = subsets, matrices, rng
        self._expander, self._matrix = expander, observed
        self.observed = sample_to(tolerance, analyse(observed), rng)
        self.values, self._errors = self._expand(subsets, LOOSE)
        self.tied, self.undecided, self._sampled = np.zeros((3, len(subsets)), dtype=bool)

    def _expand(self, rows: Indices, tolerance: float) -> tuple[Floats, Floats]:
        """The rows' values and errors. The observed matrix's are renewed with them."""
        values, errors = self._expander(rows, tolerance)
        self._expansion = float(values[0]), float(errors[0])
        return values[1:], errors[1:]

    def find_ties(self) -> None:
        own, error = self._expansion
        near = np.flatnonzero(np.abs(self.values - own) <= self._errors + error + _TIE * own)
        if len(near):
            self.values[near], self._errors[near] = self._expand(self._subsets[near], TIGHT)
            gaps = np.abs(self.values[near] - self._expansion[0])
            self._tie(near[gaps <= _TIE * own], gaps[gaps <= _TIE * own] > _SAME * own)

    def _tie(self, indices: Indices, unequal: NDArray[np.bool_]) -> None:
        """Record ties. Those with `unequal` values are certain only if their cones are congruent:
        in a nearly neutral pool, real differences are as small as the arithmetic's."""
        self.tied[indices] = True
        if unequal.any():
            own = _cosines(self._matrix)
            for index in indices[unequal]:
                self.undecided[index] = np.abs(_cosines(self._rival(index)) - own).max() > _SAME

    def settle_close_calls(self, weights: Floats, calibrated: bool, draws: int) -> None:
        """Sample the closest alternatives first, until the rest are safely far. In a `calibrated`
        family, those that are too few to show beside the error of the `draws` are left too."""
        below = float(weights @ (self.values < self._expansion[0]))
        unseen = _UNSEEN * math.sqrt(abs(below * (1 - below)) / draws) if draws else 0.0
        ratios = [_error_ratio(self._expansion, sampling_estimate(self.observed))]
        while True:
            measured = [ratio for ratio in ratios if ratio]
            floor = _SEPARATION if len(measured) < _CALIBRATION else 1.0
            factor = max(floor, 3 * max(ratios))
            value, error = sampling_estimate(self.observed)
            margin = np.abs(self.values - value) - _SEPARATION * error - factor * self._errors
            if calibrated and factor <= _SEPARATION:
                own, own_error = self._expansion
                margin = np.maximum(margin, np.abs(self.values - own) - own_error - self._errors)
                # The sampled value is the one shown, so it must not lie across an alternative.
                margin[(self.values > value) != (self.values > own)] = -math.inf
            margin[self.tied | self._sampled] = math.inf
            # Equivalent matrices differ by rounding, which must not decide who is sampled first.
            closest = int(margin.round(12).argmin())
            if weights @ (margin <= 0) <= (unseen if calibrated and factor <= _SEPARATION else 0):
                return
            expansion = self.values[closest], self._errors[closest]
            budget = min(_CLOSE_CALL_BUDGET * weights[closest], _LARGEST_CLOSE_CALL)
            ratios.append(_error_ratio(expansion, self._separate(closest, budget)))

    def sample_inaccurate(self, spread: float) -> None:
        """Sample the alternatives whose expansion is poor beside the spread of the null."""
        poor = (self._errors > _VISIBLE_ERROR * spread) & ~self.tied & ~self._sampled
        for index in np.flatnonzero(poor):
            sampler = self._sampler(int(index))
            sampler.refine_until(lambda: True, _LARGEST_CLOSE_CALL)
            value, error = sampling_estimate(sampler)
            if error < self._errors[index]:
                self.values[index] = value

    def _rival(self, index: int) -> Floats:
        return np.asarray(self._matrices(self._subsets[index : index + 1])[0])

    def _sampler(self, index: int) -> Sampler:
        self._sampled[index] = True
        return Sampler(analyse(self._rival(index)), self._rng)

    def _separate(self, index: int, budget: float) -> tuple[float, float]:
        """Sample one alternative and the observed matrix until their order is plain."""
        rival = self._sampler(index)
        while True:
            value, error = sampling_estimate(rival)
            own, own_error = sampling_estimate(self.observed)
            rounding = value * rival.cone.least_error + own * self.observed.cone.least_error
            if abs(value - own) + error + own_error < rounding / rival.cone.size:
                self.undecided[index] = True
                break
            apart = abs(value - own) > _SEPARATION * math.hypot(error, own_error) + _TIE * own
            if apart and rival.reliable:
                break
            if error == own_error == 0:
                self._tie(np.array([index]), np.array([abs(value - own) > _SAME * own]))
                break
            # The observed value takes part in every comparison, so it may cost more.
            if own_error > error and self.observed.refine(4 * budget):
                continue
            if (rival.reliable and error <= own_error / 2) or not rival.refine(budget):
                self.undecided[index] = True
                break
        self.values[index] = value
        return value, error


def _cosines(matrix: Floats) -> Floats:
    """Between the columns, sorted so that the order of the species does not matter."""
    columns = unit_columns(matrix)
    return np.sort(np.sort(columns.T @ columns, axis=1), axis=0)


def _error_ratio(expansion: tuple[float, float], sampled: tuple[float, float]) -> float:
    """The expansion's measured error over its estimated one; 0 if sampling is too noisy to say."""
    if sampled[1] >= expansion[1]:
        return 0.0
    return (abs(expansion[0] - sampled[0]) + sampled[1]) / expansion[1]
