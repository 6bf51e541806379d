"""Importance weights for J, on scrambled Sobol points."""

import math

import numpy as np
from numpy.typing import NDArray

from structstab._compile import Floats, kernel, routine
from structstab._volume.truncated import (
    FAR_TAIL,
    far_tail_quantile,
    log_scaled_mass,
    mass,
    quantile,
)

REPLICATES = 32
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


@kernel
def log_weights(
    lower: Floats,
    centre: Floats,
    tau: Floats,
    nu: Floats,
    points: Floats,
    keys: NDArray[np.int64],
    states: Floats,
) -> Floats:
    """Logarithms of unbiased estimates of J: one for each Sobol point and replicate.

    The Gaussian with its sites is exp(−|Lx − b|²/2) up to a constant, where L is `lower` and b is
    `centre`. Each xₖ is drawn from its conditional given the earlier coordinates, with its own
    site taken out and the constraint xₖ > 0 put in. The replicates run side by side. Unless it is
    empty, `states` gets the points x.
    """
    size = len(centre)
    result = np.zeros((len(points), REPLICATES))
    x = np.zeros((size, REPLICATES))
    residual = np.zeros(REPLICATES)
    uniform = np.zeros(REPLICATES)
    product = np.zeros(REPLICATES)
    spread = np.zeros(size)
    constant = 0.0
    for k in range(size):
        spread[k] = 1 / math.sqrt(lower[k, k] * lower[k, k] - tau[k])
        constant += 0.5 * centre[k] * centre[k] + math.log(spread[k])

    for p in range(len(points)):
        for r in range(REPLICATES):
            result[p, r] = constant
            product[r] = 1.0
        for k in range(size):
            digits = _reverse_bits(int(points[p, k] * 2.0**32))
            for r in range(REPLICATES):
                uniform[r] = (_scramble(digits, keys[0, k, r], keys[1, k, r]) + 0.5) * 2.0**-32
                residual[r] = centre[k]
            for j in range(0, k - 3, 4):
                a, b, c, d = lower[k, j], lower[k, j + 1], lower[k, j + 2], lower[k, j + 3]
                for r in range(REPLICATES):
                    residual[r] -= a * x[j, r] + b * x[j + 1, r] + c * x[j + 2, r] + d * x[j + 3, r]
            for j in range(k - k % 4, k):
                a = lower[k, j]
                for r in range(REPLICATES):
                    residual[r] -= a * x[j, r]
            for r in range(REPLICATES):
                e = residual[r]
                z = (lower[k, k] * e - nu[k]) * spread[k]
                if z < FAR_TAIL:
                    result[p, r] += log_scaled_mass(z) - 0.5 * e * e
                    x[k, r] = far_tail_quantile(z, uniform[r]) * spread[k]
                    continue
                share = mass(z)
                x[k, r] = quantile(z, uniform[r] * share) * spread[k]
                # (z² − e²) / 2, expanded because both are huge in a wide cone.
                excess = tau[k] * e * e + nu[k] * (nu[k] - 2 * lower[k, k] * e)
                result[p, r] += 0.5 * excess * spread[k] * spread[k]
                product[r] *= share
                if product[r] < 1e-200:
                    result[p, r] += math.log(product[r])
                    product[r] = 1.0
        for r in range(REPLICATES):
            result[p, r] += math.log(product[r])
            for k in range(size if len(states) else 0):
                states[p, r, k] = x[k, r]
    return result
