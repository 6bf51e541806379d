"""Normal abundances whose chance of all being positive is one integral, at any size.

Each is its mean plus a loading times one common factor, plus noise of its own, with a variance of 1
in all. Imaginary loadings give the equal negative correlations of competition.
"""

import numpy as np
from scipy import optimize, special


def log_chance(means, loadings):
    own = np.sqrt(1 - loadings**2).real

    def logs(t):
        scores = (means + np.multiply.outer(t, loadings)) / own
        return special.log_ndtr(scores).sum(axis=-1) - t**2 / 2

    # The path goes through the peak, or for imaginary loadings through the saddle.
    way = 1j if np.iscomplexobj(loadings) else 1
    sign = 1 if np.iscomplexobj(loadings) else -1
    peak = way * optimize.minimize_scalar(lambda t: sign * logs(way * np.array(t)).real).x
    grid = np.linspace(-7, 7, 1201)
    values = logs(peak + 0.03 * np.sinh(grid)) + np.log(0.03 * np.cosh(grid))
    top = values.real.max()
    return top + np.log(np.trapezoid(np.exp(values - top).real, grid) / np.sqrt(2 * np.pi))


def family(name, size, rng):
    """Loadings, and how the means differ."""
    if name == "competition":
        return np.full(size, 1j * np.sqrt(0.7 / (size - 1))), np.zeros(size)
    if name == "mixed signs":
        return rng.uniform(-0.7, 0.7, size), rng.normal(0, 0.5, size)
    return np.full(size, np.sqrt(float(name.split()[-1]))), np.zeros(size)


def case(name, size, chance, rng):
    """L⁻¹A and L⁻¹μ for about that chance, and the logarithm of its exact value."""
    loadings, offsets = family(name, size, rng)
    level = optimize.brentq(
        lambda m: log_chance(m + offsets, loadings) - np.log(chance), -25, 9, xtol=1e-3
    )
    covariance = np.outer(loadings, loadings).real + np.diag(1 - loadings**2).real
    matrix = np.linalg.inv(np.linalg.cholesky(covariance))
    return matrix, matrix @ (level + offsets), log_chance(level + offsets, loadings)
