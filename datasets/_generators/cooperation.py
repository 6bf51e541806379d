"""Random matrices of cooperation and exploitation (Tu et al. 2019)."""

import math
from typing import Any

import numpy as np
from scipy import special

from structstab._compute import Floats, Seed
from structstab._core import InputError, number_between, one_of, positive_number
from structstab.datasets._generators.pools import checked_richness, generator

_WIDEST = {"normal": math.sqrt(math.pi / 2 - 1), "gamma": 100, "lognormal": 100, "uniform": 3**-0.5}


def cooperation_matrices(
    richness: int = 20,
    *,
    cooperation_connectance: float = 0.5,
    exploitation_connectance: float = 0.0,
    distribution: str = "uniform",
    strength: float = 0.5,
    variation: float = 0.5,
    correlation: float = 0.0,
    seed: Seed = None,
) -> tuple[Floats, Floats]:
    """M and L, in which ``[i, j]`` is the effect of species j on species i.

    A pair cooperates, or one exploits the other, with the chances given, and never both.

    Parameters
    ----------
    richness
        The number of species.
    cooperation_connectance, exploitation_connectance
        The two chances, which add up to 1 at most.
    distribution
        Of the strengths: "normal" (folded at 0), "gamma", "lognormal" or "uniform".
    strength, variation
        Their mean and their coefficient of variation, whatever the distribution. A folded normal
        cannot vary by more than 0.755, nor a uniform by more than 0.577.
    correlation
        Pearson's, between the two strengths of a pair.
    seed
        The same seed gives the same result.

    Returns
    -------
    M, L : numpy.ndarray
        The benefits of cooperation, and the gains and losses of exploitation.

    References
    ----------
    Tu, Suweis, Grilli, Formentin and Maritan (2019). Scientific Reports 9: 5580. This follows the
    preprint of 2018, arXiv:1708.03154.

    Examples
    --------
    >>> import structstab as ss
    >>> M, L = ss.datasets.cooperation_matrices(4, cooperation_connectance=1, seed=1)
    >>> int((M > 0).sum()), bool(L.any())
    (12, False)
    """
    size, rng = checked_richness(richness), generator(seed)
    first = number_between("cooperation_connectance", cooperation_connectance, 0, 1)
    second = first + number_between("exploitation_connectance", exploitation_connectance, 0, 1)
    if second > 1 + 1e-9:
        raise InputError(
            "cooperation_connectance and exploitation_connectance cannot exceed 1 together."
        )
    one_of("distribution", distribution, list(_WIDEST))
    shape = _from_scores(
        distribution, number_between("variation", variation, 0, _WIDEST[distribution])
    )
    linked = (
        _score_correlation(shape, number_between("correlation", correlation, -1, 1))
        if variation
        else 0
    )

    rows, columns = np.triu_indices(size, 1)
    lot, sign = rng.random(len(rows)), rng.choice([-1.0, 1.0], len(rows))
    score, noise = rng.standard_normal((2, len(rows)))
    scores = np.array([score, linked * score + math.sqrt(1 - linked**2) * noise])
    one, other = np.maximum(positive_number("strength", strength) * shape(scores), 1e-150)
    cooperates, exploits = lot < first, (first <= lot) & (lot < second)
    M, L = np.zeros((2, size, size))
    M[rows, columns], M[columns, rows] = one * cooperates, other * cooperates
    L[rows, columns], L[columns, rows] = sign * one * exploits, -sign * other * exploits
    return M, L + 0.0


def _from_scores(distribution: str, variation: float) -> Any:
    """The increasing map from standard normal scores to strengths of mean 1."""
    from scipy import optimize, stats  # Slow to import, and most generators need neither.

    if variation == 0:
        return np.ones_like
    if distribution == "uniform":
        return lambda z: 1 + variation * math.sqrt(3) * special.erf(z / math.sqrt(2))
    if distribution == "lognormal":
        spread = math.sqrt(math.log1p(variation**2))
        return lambda z: np.exp(spread * z - spread**2 / 2)
    if distribution == "gamma":
        return lambda z: stats.gamma.isf(special.ndtr(-z), variation**-2) * variation**2

    def excess(centre: float) -> float:
        return float(stats.foldnorm.std(centre) / stats.foldnorm.mean(centre) - variation)

    centre = optimize.brentq(excess, 0, 1 + 2 / variation) if excess(0) > 0 else 0.0
    # SciPy inverts this distribution one value at a time, so the map is tabulated instead.
    values = np.linspace(max(centre - 8, 0), centre + 8, 20_001)
    below = stats.foldnorm.cdf(values, centre)
    return lambda z: np.interp(special.ndtr(z), below, values) / stats.foldnorm.mean(centre)


def _score_correlation(shape: Any, wanted: float) -> float:
    """The correlation of normal scores that gives the strengths the wanted one."""
    from scipy import optimize

    if wanted in (0, 1):
        return wanted
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    weights /= weights.sum()
    mean = weights @ shape(nodes)
    variance = weights @ (shape(nodes) - mean) ** 2

    def reached(linked: float) -> float:
        partner = shape(linked * nodes[:, None] + math.sqrt(1 - linked**2) * nodes) @ weights
        return float(weights @ ((shape(nodes) - mean) * (partner - mean)) / variance)

    if wanted < reached(-1) - 1e-9:
        raise InputError(f"correlation cannot be below {reached(-1):.3f} for these strengths.")
    if not reached(-1) < wanted < reached(1):
        return math.copysign(1, wanted)
    return float(optimize.brentq(lambda linked: reached(linked) - wanted, -1, 1))
