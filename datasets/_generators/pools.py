"""Random species pools and webs."""

import numpy as np

from structstab._compute import Floats, Seed, resolve_seed
from structstab._core import (
    MOST_SPECIES,
    InputError,
    check_cells,
    number_between,
    positive_number,
    whole_number,
)


def generator(seed: Seed) -> np.random.Generator:
    return np.random.default_rng(resolve_seed(seed))


def checked_richness(richness: int, name: str = "richness") -> int:
    return whole_number(name, richness, minimum=2, maximum=MOST_SPECIES)


def niche_pool(
    richness: int = 20,
    *,
    mean_competition: float = 0.05,
    width_spread: float = 0.0,
    seed: Seed = None,
) -> Floats:
    """Competition by distance along a niche axis (Medeiros et al. 2021, equation 3).

    aᵢⱼ = exp(−|μᵢ − μⱼ| / 4σ²), with positions μ uniform from 0 to 1, and σ solved so that the mean
    off the diagonal is exactly `mean_competition`. With `width_spread` w, each σᵢ is σ times a
    uniform factor from 1 − w to 1 + w, and aᵢⱼ = √(2σᵢσⱼ / v) exp(−|μᵢ − μⱼ| / 2v) with v = σᵢ² +
    σⱼ².

    Parameters
    ----------
    richness
        The number of species.
    mean_competition
        The mean of the entries off the diagonal.
    width_spread
        From 0, for niches of one width, to below 1.
    seed
        The same seed gives the same result.

    Returns
    -------
    numpy.ndarray
        A symmetric matrix with a unit diagonal.

    References
    ----------
    Medeiros, Boege, del-Val, Zaldívar-Riverón and Saavedra (2021). The American Naturalist 197:
    E17–E29. doi:10.1086/711663

    Examples
    --------
    >>> import structstab as ss
    >>> pool = ss.datasets.niche_pool(20, mean_competition=0.1, seed=1)
    >>> round(float(pool.sum() - 20) / (20 * 19), 12)
    0.1
    """
    from scipy import optimize

    size, rng = checked_richness(richness), generator(seed)
    target = positive_number("mean_competition", mean_competition)
    spread = number_between("width_spread", width_spread, 0, 1 - 1e-9)
    positions, widths = rng.random(size), 1 + spread * rng.uniform(-1, 1, size)
    variance = widths**2 + widths[:, None] ** 2
    peak = np.sqrt(2 * widths * widths[:, None] / variance)
    distance = np.abs(positions - positions[:, None]) / (2 * variance)

    def matrix(log_width: float) -> Floats:
        return np.asarray(peak * np.exp(-distance * np.exp(-2 * log_width)))

    def excess(log_width: float) -> float:
        return float((matrix(log_width).sum() - size) / (size * (size - 1)) - target)

    if excess(30) <= 0:
        raise InputError(f"mean_competition must be below {excess(30) + target:.3g} for this pool.")
    return matrix(optimize.brentq(excess, -30, 30, xtol=1e-14))


def random_web(
    resources: int = 15, consumers: int = 20, *, connectance: float = 0.2, seed: Seed = None
) -> Floats:
    """A binary web in which each link has the same chance. `competition_matrix` makes it a pool.

    A consumer that would have no link gets one at random.

    Parameters
    ----------
    resources, consumers
        The numbers of rows and of columns.
    connectance
        The chance of each link.
    seed
        The same seed gives the same result.

    Returns
    -------
    numpy.ndarray
        1 where the column's consumer eats the row's resource, and otherwise 0.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.datasets.random_web(5, 8, seed=1).shape
    (5, 8)
    """
    shape = (
        whole_number("resources", resources, minimum=1),
        checked_richness(consumers, "consumers"),
    )
    check_cells(shape[0] * shape[1], "The web")
    rng = generator(seed)
    web = rng.random(shape) < number_between("connectance", connectance, 0, 1)
    hungry = np.flatnonzero(~web.any(axis=0))
    web[rng.integers(shape[0], size=len(hungry)), hungry] = True
    return web.astype(float)


def random_pool(
    richness: int = 20,
    *,
    connectance: float = 0.2,
    competition: float = 1.0,
    mutualism: float = 0.0,
    strength: float = 0.1,
    seed: Seed = None,
) -> Floats:
    """A matrix with a unit diagonal and a random mix of interaction types.

    Each pair interacts with chance `connectance`: by `competition`, by `mutualism`, or else by
    exploitation. Effects are half-normal with scale `strength`, and harm is positive.

    Parameters
    ----------
    richness
        The number of species.
    connectance
        The chance that a pair interacts.
    competition, mutualism
        The shares of those pairs, which add up to 1 at most.
    strength
        The scale of the effects.
    seed
        The same seed gives the same result.

    Returns
    -------
    numpy.ndarray
        Entry ``[i, j]`` is the effect of species j on species i.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.datasets.random_pool(3, seed=1).diagonal()
    array([1., 1., 1.])
    """
    size, rng = checked_richness(richness), generator(seed)
    harm = -benefit_signs(size, connectance, competition, mutualism, rng)
    scale = positive_number("strength", strength)
    return np.asarray(np.eye(size) + harm * np.abs(rng.normal(0, scale, (size, size))))


def benefit_signs(
    size: int, connectance: float, competition: float, mutualism: float, rng: np.random.Generator
) -> Floats:
    """+1 where the column's species benefits the row's, −1 where it harms it, and else 0."""
    first = number_between("competition", competition, 0, 1)
    second = first + number_between("mutualism", mutualism, 0, 1)
    if second > 1 + 1e-9:
        raise InputError("competition and mutualism are shares, and together cannot exceed 1.")
    linked = np.triu(rng.random((size, size)) < number_between("connectance", connectance, 0, 1), 1)
    lot, winner = rng.random((size, size)), rng.choice([-1.0, 1.0], (size, size))
    upper, lower = (
        np.select([lot < first, lot < second], [-1.0, 1.0], w) for w in (winner, -winner)
    )
    return np.asarray(upper * linked + (lower * linked).T)


def niche_web(richness: int = 100, *, connectance: float = 0.1, seed: Seed = None) -> Floats:
    """A food web from the niche model (Williams and Martinez 2000), with prey in rows.

    Each species eats all those in one interval of a niche axis, and the lowest eats nothing. Webs
    are drawn until the links are within 3%, or one link, of `connectance` times S².

    Parameters
    ----------
    richness
        The number of species, S.
    connectance
        The links as a share of S², below 0.5.
    seed
        The same seed gives the same result.

    Returns
    -------
    numpy.ndarray
        1 where the column's species eats the row's, and otherwise 0.

    References
    ----------
    Williams and Martinez (2000). Simple rules yield complex food webs. Nature 404: 180–183.

    Examples
    --------
    >>> import structstab as ss
    >>> round(float(ss.datasets.niche_web(50, connectance=0.1, seed=1).mean()), 2)
    0.1
    """
    size, rng = checked_richness(richness), generator(seed)
    target = number_between("connectance", connectance, 1e-9, 0.5 - 1e-9)
    for _ in range(10_000):
        niche = np.sort(rng.random(size))
        reach = niche * rng.beta(1, 1 / (2 * target) - 1, size)
        reach[0] = 0
        web = np.abs(niche[:, None] - rng.uniform(reach / 2, niche)) < reach / 2
        if abs(web.sum() - target * size**2) <= max(1, 0.03 * target * size**2):
            return np.asarray(web, dtype=float)
    raise InputError(f"No niche web of {size} species came near a connectance of {target:g}.")
