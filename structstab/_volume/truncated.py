"""The normal distribution N(z, 1) truncated to positive values, for lanes of z.

Its two special functions are polynomials, fitted here to SciPy's, since those cannot be called on
vector registers.
"""

import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from structstab._compute import Floats
from structstab._volume.elementary import exp, log, polynomial
from structstab._volume.lanes import Lanes, formula, larger, seldom_less, sqrt, where_less

_PEAK = 1 / math.sqrt(2 * math.pi)
# Below this z the forward recurrence for moments cancels, and the backward one converges fast.
_TAIL = -4.0
# Below this z a draw is the small difference of two large numbers, and an expansion replaces it.
_FAR_TAIL = -100.0


def _fit(function: Callable[[Floats], Floats], degree: int) -> tuple[float, ...]:
    """The coefficients, highest first, of the Chebyshev interpolant on [−1, 1]."""
    chebyshev: Any = np.polynomial.chebyshev
    return tuple(chebyshev.cheb2poly(chebyshev.chebinterpolate(function, degree))[::-1].tolist())


def _scaled_tail(t: Floats) -> Floats:
    a = 4 * (1 + t) / (1 - t)
    return np.asarray((a + 4) * special.erfcx(a / math.sqrt(2)) / 2)


def _scaled_quantile(t: Floats) -> Floats:
    depth = ((t - _DEPTH_SHIFT) / _DEPTH_SCALE) ** -2
    return np.asarray(-special.ndtri_exp(-(depth**2) / 2) / depth)


# The quantile is fitted against 1 / √depth, for depth = √(−2 log p) from p = 1/2 to past _FAR_TAIL.
_DEPTH_ENDS = (1.1 * -_FAR_TAIL) ** -0.5, (2 * math.log(2)) ** -0.25
_DEPTH_SCALE = 2 / (_DEPTH_ENDS[1] - _DEPTH_ENDS[0])
_DEPTH_SHIFT = -1 - _DEPTH_SCALE * _DEPTH_ENDS[0]
_TAIL_SERIES, _QUANTILE_SERIES = _fit(_scaled_tail, 20), _fit(_scaled_quantile, 22)


def masses(z: Lanes) -> tuple[Lanes, Lanes]:
    """Φ(−|z|) exp(z²/2), which never underflows, and exp(−z²/2)."""
    a = abs(z)
    inverse = 1.0 / (a + 4.0)
    return polynomial(_TAIL_SERIES, (a - 4.0) * inverse) * inverse, exp(-0.5 * z * z)


def moments(z: Lanes) -> tuple[Lanes, ...]:
    """log Φ(z) + z²/2, and then the means of the powers 1 to 6."""
    scaled, bell = masses(z)
    mass = where_less(z, 0.0, scaled, 1.0 - scaled * bell)
    m1 = z + where_less(z, 0.0, 1.0, bell) * _PEAK / mass
    powers = [1.0, m1]
    for k in range(1, 6):
        powers.append(k * powers[-2] + z * powers[-1])
    powers = seldom_less(z, _TAIL, lambda: _tail_moments(z), powers[1:])
    return log(mass) + where_less(z, 0.0, 0.0, 0.5 * z * z), *powers


def _tail_moments(z: Lanes) -> list[Lanes]:
    """Each moment over the one before is k / (the next such ratio − z), by Laplace's fraction."""
    ratios = [0.0]
    for k in range(50, 0, -1):
        ratios.insert(0, k / (ratios[0] - z))
    return list(itertools.accumulate(ratios[:6], operator.mul))


def describe(z: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]:
    """log Φ(z) + z²/2, the mean, the variance, and the means of the Hermite polynomials He₃ to He₆
    of the standardised variable."""
    log_scaled_mass, a, m2, m3, m4, m5, m6 = moments(z)
    # Above 8 the truncation removes less than 1e-15, and the powers would only cancel.
    variance, skewed = where_less(z, 8.0, m2 - a * a, 1.0), where_less(z, 8.0, 1.0, 0.0)
    c3 = m3 - a * (3.0 * m2 - 2.0 * a * a)
    c4 = m4 - a * (4.0 * m3 - a * (6.0 * m2 - 3.0 * a * a))
    c5 = m5 - a * (5.0 * m4 - a * (10.0 * m3 - a * (10.0 * m2 - 4.0 * a * a)))
    c6 = m6 - a * (6.0 * m5 - a * (15.0 * m4 - a * (20.0 * m3 - a * (15.0 * m2 - 5.0 * a * a))))
    square = 1.0 / variance
    cube = square * sqrt(square)
    h3, kurtosis = c3 * cube, c4 * square * square
    h5, h6 = c5 * cube * square - 10.0 * h3, c6 * cube * cube - 15.0 * kurtosis + 30.0
    return (
        log_scaled_mass,
        a,
        variance,
        skewed * h3,
        skewed * (kurtosis - 3.0),
        skewed * h5,
        skewed * h6,
    )


@formula
def draw(z: Lanes, u: Lanes) -> tuple[Lanes, Lanes]:
    """The point that has the share u of the distribution above it; and Φ(z), times exp(z²/2) if z
    is negative."""
    scaled, bell = masses(z)
    mass = where_less(z, 0.0, scaled, 1.0 - scaled * bell)
    above = u * mass * where_less(z, 0.0, bell, 1.0)
    log_tail = log(where_less(above, 0.5, u * mass, 1.0 - above))
    log_tail -= where_less(above, 0.5, where_less(z, 0.0, 0.5 * z * z, 0.0), 0.0)
    depth = sqrt(-2.0 * log_tail)
    quantile = depth * polynomial(_QUANTILE_SERIES, _DEPTH_SCALE / sqrt(depth) + _DEPTH_SHIFT)
    point = z + where_less(above, 0.5, quantile, -quantile)
    (point,) = seldom_less(z, _FAR_TAIL, lambda: [_far_point(z, u)], [point])
    return larger(point, 1e-300), mass


def _far_point(z: Lanes, u: Lanes) -> Lanes:
    rate, log_share = -z - 1.0 / z, log(u)
    return -2.0 * log_share / (rate + sqrt(rate * rate - 2.0 * log_share))
