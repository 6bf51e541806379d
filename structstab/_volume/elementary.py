"""exp and log as formulas, since the C library's take one number at a time."""

import math

from structstab._volume.lanes import Lanes, floor, floor_log2, formula, larger, two_to, where_less

_LOG_TWO = math.log(2)
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_LOG_SERIES = tuple(2 / (2 * k + 1) for k in range(8, -1, -1))


def polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """With the highest power first, which must be even. Two chains halve the latency."""
    square = x * x
    even, odd = coefficients[0] * square + coefficients[2], coefficients[1]
    for k in range(3, len(coefficients), 2):
        odd, even = odd * square + coefficients[k], even * square + coefficients[k + 1]
    return even + odd * x


@formula
def exp(x: Lanes) -> Lanes:
    """For x of at most 700. Below −700 it stays at about 1e-304."""
    x = larger(x, -700.0)
    doublings = floor(x * (1 / _LOG_TWO) + 0.5)
    return polynomial(_EXP_SERIES, x - doublings * _LOG_TWO) * two_to(doublings)


@formula
def log(x: Lanes) -> Lanes:
    """For positive x within 1e±300; NaN for an x that is not positive."""
    doublings = floor_log2(x * math.sqrt(2.0))
    rest = x * two_to(-doublings)
    ratio = (rest - 1.0) / (rest + 1.0)
    value = doublings * _LOG_TWO + ratio * polynomial(_LOG_SERIES, ratio * ratio)
    return where_less(0.0, x, value, math.nan)
