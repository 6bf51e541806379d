"""Matrices with known volumes, and plain ways to find a volume."""

import itertools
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


def random_web(rng, consumers):
    """From a few popular plants with crowds of one diet, to many plants and wide diets."""
    plants = int(rng.integers(2, consumers + 2))
    lots = rng.normal(0, rng.uniform(0, 2), (plants, 1)) + rng.gumbel(size=(plants, consumers))
    return (-lots).argsort(axis=0).argsort(axis=0) < rng.geometric(rng.uniform(0.2, 0.9), consumers)


def uneven_web(plants, animals):
    """About three links for each animal, with uneven degrees in both guilds."""
    rng = np.random.default_rng(0)
    chances = np.outer(rng.lognormal(0, 0.8, plants), rng.lognormal(0, 0.8, animals))
    links = rng.random(chances.shape) < 2 * animals * chances / chances.sum()
    links[np.arange(animals) % plants, np.arange(animals)] = True
    return links


def brute_volume(matrix, rng, draws=400_000):
    """Ω and its standard error, by counting."""
    share = (np.linalg.solve(matrix, rng.normal(size=(len(matrix), draws))) > 0).all(axis=0).mean()
    return share, math.sqrt(share * (1 - share) / draws)


def one_factor_volume(slopes):
    """The orthant probability of slopes · t + e, for independent normal t and e."""
    slopes, counts = np.unique(slopes, return_counts=True)

    def density(t):
        return math.exp(counts @ special.log_ndtr(slopes * t) - t * t / 2) / math.sqrt(2 * math.pi)

    steps = np.geomspace(0.1 / max(slopes[-1], 1), 37, 80)
    edges = [*-steps[::-1], *steps]
    pieces = itertools.pairwise(edges)
    return sum(integrate.quad(density, *piece, epsabs=1e-200, epsrel=1e-9)[0] for piece in pieces)


def equicorrelated_volume(size, correlation):
    """The orthant probability of normal variables that all share one positive correlation."""
    return one_factor_volume(np.full(size, math.sqrt(correlation / (1 - correlation))))


def equal_benefits(size, total):
    """A matrix in which each species' equal benefits sum to `total`, and its ω."""
    strength = total / (size - 1)
    slope = math.sqrt((((1 + strength) / (1 - total)) ** 2 - 1) / size)
    return uniform(size, -strength), 2 * one_factor_volume(np.full(size, slope)) ** (1 / size)


def uneven_benefits(size, total, rng):
    """Benefits that are products of random strengths, with the Perron root `total`; and ω."""
    strengths = rng.lognormal(0, 0.7, size)
    strengths /= np.linalg.norm(strengths)
    volume = one_factor_volume(strengths * math.sqrt(1 / (1 - total) ** 2 - 1))
    return np.eye(size) - total * np.outer(strengths, strengths), 2 * volume ** (1 / size)


def random_benefits(size, total, rng):
    """Independent benefits with the Perron root `total`."""
    benefits = rng.random((size, size)) * (1 - np.eye(size))
    return np.eye(size) - total * benefits / np.abs(np.linalg.eigvals(benefits)).max()


def line_omega(matrix, rng, draws):
    """ω of a wide cone and its standard error. Random lines run parallel to the cone's axis, and
    the share of each that lies inside is a normal probability."""
    inverse = np.linalg.inv(matrix)
    axis = np.linalg.svd(inverse)[2][0]
    slopes = inverse @ axis
    across = (inverse - np.outer(slopes, axis)) / np.abs(slopes)[:, None]
    assert len(set(np.sign(slopes))) == 1
    shares = np.concatenate(
        [
            special.ndtr((rng.normal(size=(2000, len(matrix))) @ across.T).min(axis=1))
            for _ in range(draws // 2000)
        ]
    )
    omega = 2 * shares.mean() ** (1 / len(matrix))
    return omega, omega * shares.std() / shares.mean() / math.sqrt(len(shares)) / len(matrix)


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


def hubs(size, strength, count=1):
    """A matrix whose first `count` species each have `strength` on all the others, and its ω.

    There may be one strength for each of the others. Given the hubs' total, they are independent.
    """
    matrix = np.eye(size)
    matrix[count:, :count] = np.reshape(strength, (-1, 1))
    nodes, weights = special.roots_sh_legendre(30)

    def density(total, terms):  # Of a sum of half-normal variables.
        if terms == 1:
            return math.sqrt(2 / math.pi) * np.exp(-(total**2) / 2)
        part = total[..., None] * nodes
        return total * (density(part, terms - 1) * density(total[..., None] - part, 1) @ weights)

    edges = np.append(0, np.geomspace(1e-4, 25, 40))
    widths = np.diff(edges)[:, None]
    totals = edges[:-1, None] + widths * nodes
    others = special.log_ndtr(-totals[..., None] * matrix[count:, 0]).sum(axis=2)
    log_mean = special.logsumexp(others, b=density(totals, count) * widths * weights)
    return matrix, 2 * math.exp((log_mean - count * math.log(2)) / size)


def transposed_hubs(size, strength, count=1):
    """A matrix in which all the others have `strength` on the first `count` species, and its ω.

    The density of the others' total is the inverse transform of a power, once it has been tilted
    towards the totals that matter.
    """
    matrix, others = np.eye(size), size - count
    matrix[:count, count:] = strength

    def mills(x):
        return math.sqrt(2 / math.pi) / special.erfcx(x / math.sqrt(2))

    tilt = optimize.brentq(
        lambda t: t - count * strength * mills(strength * others * (mills(t) - t)), -20, 500
    )
    totals, step = np.linspace(0, (4 * others + 30) * (mills(tilt) - tilt), 2**15, retstep=True)
    turns = 2j * math.pi * np.fft.rfftfreq(len(totals), step)
    masses = np.fft.irfft((mills(tilt) / mills(tilt + turns)) ** others)
    logs = tilt * totals + count * special.log_ndtr(-strength * totals)
    log_mean = special.logsumexp(logs, b=masses) + others * math.log(mills(0) / mills(tilt))
    return matrix, 2 * math.exp((log_mean - others * math.log(2)) / size)


def niche_kernel(size, width):
    """Gaussian competition between evenly spaced niches."""
    niches = np.linspace(0, 1, size)
    return np.exp(-(np.subtract.outer(niches, niches) ** 2) / (2 * width**2))


def turned(size, angle):
    """The identity with each pair of axes turned, and the share of the orthant left in its cone."""
    cos, sin = math.cos(angle), math.sin(angle)
    matrix = np.kron(np.eye(size // 2), [[cos, -sin], [sin, cos]])
    return matrix, (1 - 2 * angle / math.pi) ** (size // 2)
