"""Invasions from a user's pool, whose absent species try in a random order."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from structstab._compute import Floats, Indices, stream
from structstab.assembly._communities import FinitePool
from structstab.assembly._dynamics import TYPES, link_kinds
from structstab.assembly._models.sequential.invasion import Episode
from structstab.assembly._models.sequential.parameters import SequentialParameters

# An invasion rate below this share of the mean intrinsic rate is rounding.
_NEUTRAL = 1e-9


def arrivals(p: SequentialParameters, seed: int, position: int) -> Floats:
    """The abundances of the founders, or of the invader that leads to a later equilibrium."""
    shares = 1 - stream(seed, "arrival", position).random(1 if position else p.initial_richness)
    return np.asarray((p.invader_abundance if position else p.initial_abundance) * shares)


def episodes(p: SequentialParameters, seed: int, pool: FinitePool) -> Iterator[Episode]:
    """The last has no species, and counts the failures, if none that is absent can invade."""
    rng, size = stream(seed, "order"), len(pool.growth)
    species, x = rng.permutation(size)[: p.initial_richness], np.zeros(0)
    failures, clock = 0, 0.0
    futile = np.zeros(size, bool)  # They grow while rare, but never pass the extinction threshold.
    for position in itertools.count():
        start, duration = np.append(x, arrivals(p, seed, position)), p.max_time - clock
        x, outcome, time = pool.settled(
            species, start, min(p.time_limit, duration), p.extinction_threshold
        )
        yield Episode(species, x, failures, outcome, time, _links(pool, species, x, position > 0))
        if position and x[:-1].all() and not x[-1]:
            futile[species[-1]] = True
        else:
            futile[:] = False
        species, x, clock = species[x > 0], x[x > 0], clock + time
        absent = rng.permutation(np.setdiff1d(np.arange(size), species))
        able = ((pool.invasion_rates(species, x) > _NEUTRAL * pool.pace) & ~futile)[absent]
        if not able.any():
            yield Episode.none(len(absent))
        failures = int(able.argmax())
        species = np.append(species, absent[failures])


def recurring(survivors: Iterable[Indices]) -> list[frozenset[int]]:
    """The communities that were left and then formed again, if the run's last is among them."""
    sets = (frozenset(species.tolist()) for species in survivors)
    stays = [community for community, _ in itertools.groupby(sets)]
    again = [community for community, count in Counter(stays).items() if count > 1]
    return again if stays[-1] in again else []


def _links(pool: FinitePool, species: Indices, x: Floats, invaded: bool) -> Floats:
    """As `invasion.episode` counts them: for the invader, the dead and the survivors."""
    kinds, alive = link_kinds(pool.effects_among(species[None])[0]), x > 0
    parts = kinds[:, -1] * invaded, kinds[:, ~alive], kinds[:, alive][:, :, alive] / 2
    return np.array([part.reshape(len(TYPES), -1).sum(axis=1) for part in parts], float)
