"""Importance weights for J, on scrambled Sobol points."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from structstab._compute import Floats, kernel, routine
from structstab._volume.elementary import log
from structstab._volume.lanes import Lanes, filled, formula, smaller, where_less
from structstab._volume.tables import aligned_zeros, table
from structstab._volume.truncated import draw

REPLICATES = 32
# By coordinate and replicate: a scramble's shift and multiplier, and the digits to flip before it.
Keys = NDArray[np.uint32]
# From points and scrambling keys to the logarithms of their weights.
Weigh = Callable[[Floats, Keys], Floats]


def _bit_reversal(_: Any, x: Any) -> Any:
    return numba.uint32(numba.uint32), lambda _, builder, __, values: builder.bitreverse(values[0])


# The lowest 32 bits of a number, in reverse order.
_reverse_bits: Callable[[Any], int] = numba.extending.intrinsic(_bit_reversal)


@routine
def _scramble(digits: int, shift: int, multiplier: int) -> int:
    """Owen's nested scramble by hashing (Laine and Karras 2011), of digits in reverse order.

    Sums and products carry only upwards, so each digit is flipped according to the earlier ones.
    The uniform shift makes every scrambled point exactly uniform.
    """
    x = digits ^ (digits * 0x6C50B47C)
    x = (x + shift) * (multiplier | 1)
    x ^= x * 0x2F1B8E56
    x *= (multiplier >> 16) | 1
    x ^= x * 0x5A3C96D2
    return _reverse_bits(x)


def log_weights(
    lower: Floats,
    centre: Floats,
    tau: Floats,
    nu: Floats,
    ramp: Floats,
    points: Floats,
    keys: Keys,
    states: Floats,
) -> Floats:
    """Logarithms of unbiased estimates of J: one for each Sobol point and replicate.

    The Gaussian with its sites is exp(−|Lx − b|²/2) up to a constant, where L is `lower` and b is
    `centre`. Each xₖ is drawn from its conditional given the earlier coordinates, with its own
    site taken out and the constraint xₖ > 0 put in. The replicates run side by side. Unless it is
    empty, `states` gets the points x.

    The share `ramp` of a coordinate's points, those nearest to 0, crowd towards it as their
    squares. So n points reach into a layer that holds only 1/n² of the distribution.
    """
    size = len(centre)
    result, work = np.empty((len(points), REPLICATES)), aligned_zeros(size, REPLICATES)
    _weigh(lower, centre, tau, nu, ramp, points, keys, states, result, work, np.empty(size))
    return result


@formula
def _ramped(above: Lanes, ramp: Lanes) -> tuple[Lanes, Lanes]:
    """A uniform number moved towards 1, and the weight that makes up for it."""
    below, slope = 1.0 - above, 1.0 / (1.0 - 0.5 * ramp)
    stretch = slope * smaller(below / ramp, 1.0)
    above = where_less(below, ramp, 1.0 - 0.5 * stretch * below, slope * above)
    return smaller(above, 1 - 2.0**-52), stretch


@formula
def _step(
    e: Lanes, above: Lanes, pivot: Lanes, tau: Lanes, nu: Lanes, spread: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """A coordinate, and its weight as a factor and a logarithm. e is its row of b − Lx so far."""
    z = (pivot * e - nu) * spread
    point, mass = draw(z, above)
    # z² − e², expanded because both are huge in a wide cone.
    excess = (tau * e * e + nu * (nu - 2.0 * pivot * e)) * (spread * spread)
    return point * spread, mass, 0.5 * where_less(z, 0.0, -(e * e), excess)


@kernel
def _weigh(
    lower: Floats,
    centre: Floats,
    tau: Floats,
    nu: Floats,
    ramp: Floats,
    points: Floats,
    keys: Keys,
    states: Floats,
    result: Floats,
    work: Floats,
    spreads: Floats,
) -> None:
    size, constant = len(centre), 0.0
    x, logs = table(work, REPLICATES), table(result, REPLICATES)
    for k in range(size):
        spreads[k] = 1 / math.sqrt(lower[k, k] * lower[k, k] - tau[k])
        constant += 0.5 * centre[k] * centre[k] + math.log(spreads[k])

    for p in range(len(points)):
        for k in range(size):  # Until it is drawn, a coordinate holds its uniform number.
            digits = _reverse_bits(numba.int64(points[p, k] * 2.0**32))
            for r in range(REPLICATES):
                scrambled = _scramble(digits ^ keys[2, k, r], keys[0, k, r], keys[1, k, r])
                work[k, r] = (scrambled + 0.5) * 2.0**-32
        total, product = filled(x[0], constant), filled(x[0], 1.0)
        for k in range(size):
            above, e = x[k], filled(total, centre[k])
            for j in range(k):
                e -= lower[k, j] * x[j]
            if ramp[k] > 0:
                above, stretch = _ramped(above, ramp[k])
                product *= stretch
            x[k], mass, gain = _step(e, above, lower[k, k], tau[k], nu[k], spreads[k])
            total, product = total + gain, product * mass
            # Eight masses share one logarithm. None is below about 0.4 / |z|.
            if k & 7 == 7 or k == size - 1:
                total, product = total + log(product), filled(total, 1.0)
        logs[p] = total
        for r in range(REPLICATES if len(states) else 0):
            for k in range(size):
                states[p, r, k] = work[k, r]
