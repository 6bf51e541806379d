"""Importance weights for J, on scrambled Sobol points."""

import math

import numpy as np
from numpy.typing import NDArray

from structstab._compute import Floats, kernel, routine
from structstab._volume.lanes import WIDTH, load, log, smaller, spread, store, where_less
from structstab._volume.truncated import draw

_GROUPS = 4
REPLICATES = _GROUPS * WIDTH
_MASK = 0xFFFFFFFF


@routine
def _reverse_bits(x: int) -> int:
    x = ((x >> 1) & 0x55555555) | ((x & 0x55555555) << 1)
    x = ((x >> 2) & 0x33333333) | ((x & 0x33333333) << 2)
    x = ((x >> 4) & 0x0F0F0F0F) | ((x & 0x0F0F0F0F) << 4)
    x = ((x >> 8) & 0x00FF00FF) | ((x & 0x00FF00FF) << 8)
    return ((x >> 16) | (x << 16)) & _MASK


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
    return _reverse_bits(x & _MASK)


def log_weights(
    lower: Floats,
    centre: Floats,
    tau: Floats,
    nu: Floats,
    ramp: Floats,
    points: Floats,
    keys: NDArray[np.int64],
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
    result, work = np.empty((len(points), REPLICATES)), np.empty((size + 2, REPLICATES))
    _weigh(lower, centre, tau, nu, ramp, points, keys, states, result, work, np.empty(size))
    return result


@kernel
def _weigh(
    lower: Floats,
    centre: Floats,
    tau: Floats,
    nu: Floats,
    ramp: Floats,
    points: Floats,
    keys: NDArray[np.int64],
    states: Floats,
    result: Floats,
    x: Floats,
    spreads: Floats,
) -> None:
    size, constant = len(centre), 0.0
    uniform, product = x[size], x[size + 1]
    for k in range(size):
        spreads[k] = 1 / math.sqrt(lower[k, k] * lower[k, k] - tau[k])
        constant += 0.5 * centre[k] * centre[k] + math.log(spreads[k])

    for p in range(len(points)):
        for group in range(_GROUPS):
            store(result, _GROUPS * p + group, spread(constant))
            store(product, group, spread(1.0))
        for k in range(size):
            digits = _reverse_bits(int(points[p, k] * 2.0**32))
            for r in range(REPLICATES):
                uniform[r] = (_scramble(digits, keys[0, k, r], keys[1, k, r]) + 0.5) * 2.0**-32
            a = b = c = d = spread(centre[k])
            for j in range(k):
                a -= lower[k, j] * load(x, _GROUPS * j)
                b -= lower[k, j] * load(x, _GROUPS * j + 1)
                c -= lower[k, j] * load(x, _GROUPS * j + 2)
                d -= lower[k, j] * load(x, _GROUPS * j + 3)
            for group, e in enumerate((a, b, c, d)):
                z = (lower[k, k] * e - nu[k]) * spreads[k]
                above, stretch = load(uniform, group), spread(1.0)
                if ramp[k] > 0:
                    below, slope = 1.0 - above, 1 / (1 - 0.5 * ramp[k])
                    stretch = slope * smaller(below / ramp[k], 1.0)
                    above = where_less(below, ramp[k], 1.0 - 0.5 * stretch * below, slope * above)
                    above = smaller(above, 1 - 2.0**-52)
                point, mass = draw(z, above)
                store(x, _GROUPS * k + group, point * spreads[k])
                # z² − e², expanded because both are huge in a wide cone.
                excess = (tau[k] * e * e + nu[k] * (nu[k] - 2 * lower[k, k] * e)) * (
                    spreads[k] * spreads[k]
                )
                gain = 0.5 * where_less(z, 0.0, -(e * e), excess)
                # Eight masses share one logarithm. None is below about 0.4 / |z|.
                mass *= stretch * load(product, group)
                if k % 8 == 7 or k == size - 1:
                    gain, mass = gain + log(mass), spread(1.0)
                store(product, group, mass)
                store(result, _GROUPS * p + group, load(result, _GROUPS * p + group) + gain)
        for r in range(REPLICATES if len(states) else 0):
            for k in range(size):
                states[p, r, k] = x[k, r]
