"""The normal distribution N(z, 1) truncated to positive values, accurate far into the tail."""

import math

import llvmlite.binding
import numba

from structstab._compile import routine

# SciPy's normal quantile, bound by name because a function pointer could not be cached.
llvmlite.binding.add_symbol(
    "structstab_ndtri",
    numba.extending.get_cython_function_address("scipy.special.cython_special", "ndtri"),
)
_ndtri = numba.types.ExternalFunction(
    "structstab_ndtri", numba.float64(numba.float64, numba.types.intc)
)

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_ROOT_HALF = math.sqrt(0.5)
# Below this z the forward recurrence for moments cancels, and the backward one converges fast.
_TAIL = -4.0
# Below this z the mass Φ(z) times a small uniform number nears underflow.
FAR_TAIL = -20.0


@routine
def mass(z: float) -> float:
    """Φ(z), the share of N(z, 1) that is positive."""
    return 0.5 * math.erfc(-z * _ROOT_HALF)


@routine
def _tail_ratio(z: float, order: int) -> float:
    """E[xᵏ] / E[xᵏ⁻¹] for k = order, by Laplace's continued fraction."""
    ratio = 0.0
    for k in range(order + 8 + int(600 / (z * z)), order - 1, -1):
        ratio = k / (ratio - z)
    return ratio


@routine
def mean_and_variance(z: float) -> tuple[float, float]:
    if z < _TAIL:
        second = _tail_ratio(z, numba.int64(2))
        mean = 1 / (second - z)
        return mean, mean * (second - mean)
    hazard = math.exp(-0.5 * z * z - _LOG_ROOT_TWO_PI) / mass(z)
    return z + hazard, 1 - hazard * (z + hazard)


@routine
def log_scaled_mass(z: float) -> float:
    """log Φ(z) + z²/2, which stays moderate however negative z is."""
    if z < _TAIL:
        return -math.log(mean_and_variance(z)[0] - z) - _LOG_ROOT_TWO_PI
    return math.log(mass(z)) + 0.5 * z * z


@routine
def hermite_means(z: float) -> tuple[float, float, float, float]:
    """Means of the Hermite polynomials He₃ to He₆ of the standardised variable."""
    if z > 8:  # The truncation removes less than 1e-15, so the variable is normal.
        return 0.0, 0.0, 0.0, 0.0
    mean, variance = mean_and_variance(z)
    m2 = variance + mean * mean
    if z < _TAIL:
        r6 = _tail_ratio(z, numba.int64(6))
        r5 = 5 / (r6 - z)
        r4 = 4 / (r5 - z)
        m3 = m2 * 3 / (r4 - z)
        m4 = m3 * r4
        m5 = m4 * r5
        m6 = m5 * r6
    else:
        m3 = 2 * mean + z * m2
        m4 = 3 * m2 + z * m3
        m5 = 4 * m3 + z * m4
        m6 = 5 * m4 + z * m5
    a = mean
    c3 = m3 - a * (3 * m2 - 2 * a * a)
    c4 = m4 - a * (4 * m3 - a * (6 * m2 - 3 * a * a))
    c5 = m5 - a * (5 * m4 - a * (10 * m3 - a * (10 * m2 - 4 * a * a)))
    c6 = m6 - a * (6 * m5 - a * (15 * m4 - a * (20 * m3 - a * (15 * m2 - 5 * a * a))))
    cube = variance * math.sqrt(variance)
    skewness = c3 / cube
    kurtosis = c4 / (variance * variance)
    return (
        skewness,
        kurtosis - 3,
        c5 / (cube * variance) - 10 * skewness,
        c6 / (cube * cube) - 15 * kurtosis + 30,
    )


@routine
def quantile(z: float, share_above: float) -> float:
    """The point of N(z, 1) that has this share of the untruncated distribution above it."""
    return z - float(_ndtri(share_above, 0))


@routine
def far_tail_quantile(z: float, u: float) -> float:
    """The point that has the share u of the truncated distribution above it, for z < FAR_TAIL."""
    target = log_scaled_mass(z) + math.log(u)
    x = math.log(u) / z
    for _ in range(4):  # Newton's method; the logarithm of the tail is almost linear.
        scaled = log_scaled_mass(z - x)
        x += (scaled + x * (z - 0.5 * x) - target) * math.exp(scaled + _LOG_ROOT_TWO_PI)
    return x
