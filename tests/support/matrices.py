"""Matrices with known volumes, and plain ways to find a volume."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import integrate, optimize, special

REFERENCE = Path(__file__).parents[1] / "reference"
EXACT = list(pd.read_csv(REFERENCE / "omega_exact.csv").itertuples(index=False))


def label(row):
    return f"{row.family}-{row.species}-{row.strength}"


def uniform(size, strength):
    return np.where(np.eye(size, dtype=bool), 1.0, strength)


def chain(size, strength=-1.0):
    return np.eye(size) + strength * np.eye(size, k=-1)


def matrix_of(row):
    if row.family == "uniform":
        return uniform(row.species, row.strength)
    return chain(row.species) if row.family == "chain" else np.tri(row.species)


def facilitative(row):
    return row.family == "chain" or row.strength < 0


def random_matrix(rng, size, mean=0.1, spread=0.25):
    matrix = rng.normal(mean, spread, (size, size))
    np.fill_diagonal(matrix, 1)
    return matrix


def brute_volume(matrix, rng, draws=400_000):
    """Ω and its standard error, by counting."""
    share = (np.linalg.solve(matrix, rng.normal(size=(len(matrix), draws))) > 0).all(axis=0).mean()
    return share, math.sqrt(share * (1 - share) / draws)


def equicorrelated_volume(size, correlation):
    """The orthant probability of normal variables that all share one positive correlation."""
    slope = math.sqrt(correlation / (1 - correlation))

    def density(t):
        return math.exp(size * special.log_ndtr(slope * t) - t * t / 2) / math.sqrt(2 * math.pi)

    return integrate.quad(density, -9, 9, points=[-8 / max(slope, 1), 0, 8 / max(slope, 1)])[0]


def uniform_omega(size, strength):
    """ω of `uniform` under competition, as one integral.

    Q = aI + b11ᵀ, and exp(−b(Σx)²/2) is the mean of exp(i√b t Σx) over normal t. The path of t is
    moved through the saddle point, where the integrand does not oscillate.
    """
    slope = math.sqrt((2 * strength + (size - 2) * strength**2) / 2) / (1 - strength)

    def log_integrand(t):
        return size * np.log(special.erfcx(-1j * slope * t)) - t * t / 2

    saddle = optimize.minimize_scalar(lambda y: log_integrand(1j * y).real, bracket=(0, 1))
    area = integrate.quad(
        lambda t: np.exp(log_integrand(t + 1j * saddle.x) - saddle.fun).real, -12, 12
    )[0]
    stretch = 1 + size * strength / (1 - strength)
    return math.exp((saddle.fun + math.log(stretch * area / math.sqrt(2 * math.pi))) / size)
