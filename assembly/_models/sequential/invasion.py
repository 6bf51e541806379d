"""One episode of sequential assembly: finding an invader, and settling after it arrives."""

from typing import NamedTuple

import numba
import numpy as np

from structstab._compute import Floats, Indices, kernel, routine
from structstab.assembly._dynamics import (
    ATOL,
    COMPETITOR,
    FLOOR,
    PREDATOR,
    PREY,
    Constants,
    build,
    integrate,
    kind_of,
    prey_totals,
)
from structstab.assembly._models.sequential.endless_pool import (
    Pool,
    effects_among,
    pair,
    starting_share,
)


class Rules(NamedTuple):
    invader_abundance: float
    max_failed_invasions: int
    equilibrium_change: float
    extinction_threshold: float


class Episode(NamedTuple):
    """What `episode` returns, with its counts of links."""

    species: Indices
    x: Floats
    failures: int
    outcome: int
    time: float
    links: Floats

    @classmethod
    def none(cls, failures: int) -> "Episode":
        """No invader was found."""
        return cls(np.zeros(0, np.intp), np.zeros(0), failures, 0, 0.0, np.zeros(0))


@routine
def _invasion_rate(
    pool: Pool, constants: Constants, candidate: int, species: Indices, x: Floats, prey: Floats
) -> float:
    """The per-capita growth rate of a species while it is vanishingly rare."""
    growth, _, h, unique = constants
    shared = 1 - unique
    help_gain = help_total = food_gain = food_total = 0.0
    for j in range(len(species)):
        a, back = pair(pool, candidate, species[j])
        if a == 0:
            continue
        kind = kind_of(a, back)
        if kind == COMPETITOR:
            growth += a * x[j]
        elif kind == PREDATOR:
            growth += a * x[j] * (unique / h + shared / (h + shared * prey[j]))
        else:
            growth += a * unique * x[j] / (h + unique * x[j])
            if kind == PREY:
                food_gain, food_total = food_gain + a * x[j], food_total + x[j]
            else:
                help_gain, help_total = help_gain + a * x[j], help_total + x[j]
    pooled = help_gain / (h + shared * help_total) + food_gain / (h + shared * food_total)
    return growth + shared * pooled


@kernel
def episode(
    pool: Pool,
    constants: Constants,
    rules: Rules,
    species: Indices,
    x: Floats,
    candidate: int,
    duration: float,
    trace: Floats,
    links: Floats,
) -> tuple[Indices, Floats, int, int, float, int]:
    """Try species from number `candidate` on until one invades, then run to equilibrium.

    A negative `candidate` brings no invader. `links` gets the counts of each type of link for the
    invader, the species that died and those that survived. Returns the species with their
    abundances (0 if extinct), the failures, and the integrator's outcome, time and rows of trace.
    If the failures pass their limit, the community comes back unchanged.
    """
    residents = len(species)
    size = residents + (candidate >= 0)
    members, state = np.zeros(size, np.intp), np.zeros(size)
    for i in range(residents):
        members[i], state[i] = species[i], x[i]
    failures = 0
    if candidate >= 0:
        mixed = constants.uniqueness < 1
        prey = prey_totals(effects_among(pool, species), x) if mixed else np.zeros(residents)
        while not _invasion_rate(pool, constants, candidate + failures, species, x, prey) > 0:
            failures += 1
            if failures > rules.max_failed_invasions:
                return species, x, failures, 0, 0.0, 0
        members[-1] = candidate + failures
        state[-1] = rules.invader_abundance * starting_share(pool, members[-1])

    effects = effects_among(pool, members)
    system, floor = build(effects, constants), FLOOR * rules.extinction_threshold
    outcome, time, rows = integrate(
        system, state, duration, rules.equilibrium_change, numba.boolean(False), floor, ATOL, trace
    )
    for i in range(size):
        if state[i] <= rules.extinction_threshold:
            state[i] = 0.0
    for i in range(size):
        for j in range(size):
            if effects[i, j] != 0:
                kind = min(kind_of(effects[i, j], effects[j, i]), PREY)
                links[0, kind] += i == residents
                links[1, kind] += state[i] == 0
                links[2, kind] += i < j and state[i] > 0 and state[j] > 0
    return members, state, failures, outcome, time, rows
