"""Islands colonised from a mainland (Chawla and Alasandagutti 2021)."""

import functools
from typing import Any

import numpy as np

from structstab._compute import Floats, Indices, Seed, resolve_seed, stream
from structstab._core import Progress
from structstab._inputs import Convention, MatrixLike
from structstab._results import analysis
from structstab.assembly._communities import FinitePool, own_pool
from structstab.assembly._dynamics import (
    ATOL,
    FAILED,
    FLOOR,
    NO_TRACE,
    TIME_UP,
    integrate,
    solver_failure,
)
from structstab.assembly._models.island.parameters import IslandParameters
from structstab.assembly._models.island.run import IslandRun
from structstab.assembly._runs import finished, interruptible
from structstab.datasets._generators import benefit_signs


@analysis
def island(
    parameters: IslandParameters | None = None,
    /,
    *,
    pool: Any = None,
    web: MatrixLike | None = None,
    growth_rate: Any = None,
    convention: Convention | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
    **changes: Any,
) -> IslandRun:
    """Run a mainland to equilibrium, then colonise islands from it in batches.

    An island is finished when it holds every mainland species, or at `max_equilibria`. See
    `IslandParameters`; the other arguments are those of `sequential`.

    Returns
    -------
    IslandRun
        The mainland, and each island after each batch. See Chawla and Alasandagutti 2021.

    Examples
    --------
    >>> import structstab as ss
    >>> run = ss.assembly.island(richness=60, connectance=0.1, islands=2, seed=1)
    >>> run.collapsed, len(run.islands)
    (False, 2)
    """
    given = {"pool": pool, "web": web, "growth": growth_rate}
    p, own = own_pool(IslandParameters, parameters, changes, **given, convention=convention)
    seed = resolve_seed(seed)
    rng, arrays = stream(seed, "mainland"), own.arrays
    if not arrays:
        signs = benefit_signs(p.richness, p.connectance, p.competition, p.mutualism, rng)
        arrays = {"effects": signs * np.abs(rng.normal(p.strength, p.strength_sd, signs.shape))}
    settle = functools.partial(_settle, FinitePool.saved(p, arrays, own.facts), p)
    mainland, restless = settle(np.arange(p.richness), p.initial_abundance * rng.random(p.richness))
    kept = np.flatnonzero(mainland)
    source = mainland[kept]

    rows: list[tuple[int, Floats, bool]] = []
    with interruptible() as interrupt:
        for index in range(p.islands if len(kept) >= p.immigrants else 0):
            rng, x = stream(seed, "island", index), np.zeros(len(kept))
            for batch in range(p.max_equilibria):
                if x.all() or interrupt.is_set():
                    break
                arrivals = np.isin(np.arange(len(kept)), rng.choice(len(kept), p.immigrants, False))
                x, oscillating = settle(kept, x + p.immigrant_share * source * arrivals)
                rows.append((index, x, oscillating))
                if callable(progress):
                    progress(index * p.max_equilibria + batch + 1, p.islands * p.max_equilibria)
    arrays = arrays | {
        "mainland": mainland,
        "island": np.array([row[0] for row in rows], dtype=np.int64),
        "abundances": np.array([row[1] for row in rows]).reshape(len(rows), len(kept)),
        "oscillating": np.array([row[2] for row in rows], dtype=bool),
    }
    facts = {"oscillating": restless, "interrupted": interrupt.is_set(), **own.facts}
    return finished(IslandRun(p, seed, arrays, facts))


def _settle(
    pool: FinitePool, p: IslandParameters, species: Indices, x: Floats
) -> tuple[Floats, bool]:
    """The abundances at the next equilibrium, and whether they were still moving."""
    x, left, span, outcome = x.copy(), p.time_limit, 20.0, TIME_UP
    if pool.names is not None:
        present, threshold = np.flatnonzero(x), p.extinction_threshold
        x[present], outcome, _ = pool.settled(species[present], x[present], left, threshold)
        return x, outcome == TIME_UP
    # Most species are lost early, so the system is rebuilt without them as time goes on.
    while outcome == TIME_UP and left > 0 and x.any():
        present = np.flatnonzero(x)
        system, state = pool.system(species[present]), x[present]
        limits = min(span, left), p.equilibrium_change, True, FLOOR * p.extinction_threshold, ATOL
        outcome = integrate(system, state, *limits, NO_TRACE)[0]
        x[present], left, span = state, left - span, 8 * span
    if outcome == FAILED:
        raise solver_failure("on the way to an equilibrium")
    return np.where(x > p.extinction_threshold, x, 0.0), outcome == TIME_UP and bool(x.any())
