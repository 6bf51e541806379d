"""Sequential assembly (Qian and Akçay 2020)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from structstab._compute import Seed, resolve_seed
from structstab._core import Progress, warn
from structstab._inputs import Convention, MatrixLike
from structstab._results import analysis
from structstab.assembly._communities import FinitePool, own_pool
from structstab.assembly._dynamics import FAILED, NO_TRACE, TIME_UP, solver_failure
from structstab.assembly._models.sequential.invasion import Episode, episode
from structstab.assembly._models.sequential.own_pool import episodes as own_episodes, recurring
from structstab.assembly._models.sequential.parameters import SequentialParameters
from structstab.assembly._models.sequential.run import SequentialRun, founders, setting
from structstab.assembly._models.sequential.steady_state import unit_root_p_value
from structstab.assembly._runs import finished, interruptible

_SELECTION_SAMPLES = 100


@analysis
def sequential(
    parameters: SequentialParameters | None = None,
    /,
    *,
    pool: Any = None,
    web: MatrixLike | None = None,
    growth_rate: Any = None,
    convention: Convention | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
    **changes: Any,
) -> SequentialRun:
    """Assemble a community by one invasion after another, until its richness is steady.

    Parameters
    ----------
    parameters, **changes
        See `SequentialParameters`.
    pool, web
        Your own species: an interaction matrix or `structstab.Fits`; or a web, whose consumers
        compete. The run then starts from one founder, and ends when no absent species can invade.
        It follows dN/dt = N (r − A N), unless you give `half_saturation`.
    growth_rate
        One for all species or, with your own pool, one for each.
    convention
        "competition" or "growth", for a pool whose diagonal does not show its sign convention.
    seed
        An integer or a generator. With None, a fresh seed is drawn and recorded in the run.
    progress
        True for a bar, or a function to call with the equilibria reached, and the number expected.

    Returns
    -------
    SequentialRun
        Each equilibrium, and each species that was ever present. See Qian and Akçay 2020.

    Raises
    ------
    Interrupted
        On Ctrl-C, with the run so far.

    Examples
    --------
    >>> import structstab as ss
    >>> run = ss.assembly.sequential(mutualism=0.6, max_equilibria=50, seed=1)
    >>> run.stop_reason, len(run.history)
    ('max_equilibria', 50)
    """
    given = {"pool": pool, "web": web, "growth": growth_rate}
    p, own = own_pool(SequentialParameters, parameters, changes, **given, convention=convention)
    seed = resolve_seed(seed)
    if not own.facts and (p.competition == 0 or p.connectance == 0):
        name = "competition" if p.competition == 0 else "connectance"
        message = f"With {name} = 0 nothing competes, so richness may never saturate."
        warn(f"{message} The run ends at max_richness.")

    steps = (
        own_episodes(p, seed, FinitePool.saved(p, own.arrays, own.facts))
        if own.facts
        else _episodes(p, seed)
    )
    episodes: list[tuple[Any, ...]] = []
    richness: list[int] = []
    clock, steady_from, end = 0.0, None, p.max_equilibria
    reason, last_failures = "", 0
    with interruptible() as interrupt:
        while not reason:
            duration = min(p.time_limit, p.max_time - clock)
            species, x, failures, outcome, time, links = next(steps)
            if not len(species):
                reason = "uninvadable" if own.facts else "max_failed_invasions"
                last_failures = failures
                break
            if outcome == FAILED:
                raise solver_failure(f"on the way to equilibrium {len(episodes)}")
            clock += time
            oscillating = outcome == TIME_UP and duration == p.time_limit
            episodes.append((species, x, failures, clock, oscillating, links))
            richness.append(len(species))

            count = len(episodes)
            if steady_from is None and count >= p.test_window:
                window = np.array(richness[-p.test_window :], dtype=float)
                if unit_root_p_value(window) < p.significance:
                    steady_from = count
                    end = count + (
                        _SELECTION_SAMPLES * richness[-1] if p.selection else p.steady_window
                    )
            if callable(progress):
                expected = max(count, p.test_window) + p.steady_window
                progress(count, min(end if steady_from else expected, _limit(p, steady_from, end)))
            if steady_from and count >= end:
                reason = "steady_state"
            elif richness[-1] > p.max_richness:
                reason = "max_richness"
            elif count >= _limit(p, steady_from, end):
                reason = "max_equilibria"
            elif clock >= p.max_time or (outcome == TIME_UP and not oscillating):
                reason = "max_time"
            elif interrupt.is_set():
                break
    if not episodes:
        raise KeyboardInterrupt

    members, abundances, failed, times, oscillations, counts = zip(*episodes, strict=True)
    survivors = (species[x > 0] for species, x in zip(members, abundances, strict=True))
    if own.facts and reason != "uninvadable" and recurring(survivors):
        reason, steady_from = "cycle" if reason == "steady_state" else reason, None
    arrays = {
        "richness": np.array([len(community) for community in members]),
        "species": np.concatenate(members),
        "abundances": np.concatenate(abundances),
        "failed_invasions": np.array(failed),
        "time": np.array(times),
        "oscillating": np.array(oscillations),
        "links": np.array(counts).astype(np.int64),
    }
    facts = {
        "stop_reason": reason or "interrupted",
        "interrupted": not reason,
        "steady_from": steady_from,
        "last_failures": last_failures,
    }
    return finished(SequentialRun(p, seed, arrays | own.arrays, facts | own.facts))


def _episodes(p: SequentialParameters, seed: int) -> Iterator[Episode]:
    pool, constants, rules = setting(p, seed)
    (species, x), candidate, clock = founders(p, pool), -1, 0.0
    while True:
        links, duration = np.zeros((3, 3)), min(p.time_limit, p.max_time - clock)
        species, x, failures, outcome, time, _ = episode(
            pool, constants, rules, species, x, candidate, duration, NO_TRACE, links
        )
        if failures > p.max_failed_invasions:
            yield Episode.none(failures)
        yield Episode(species, x, failures, outcome, time, links)
        species, x, candidate, clock = species[x > 0], x[x > 0], int(species[-1]) + 1, clock + time


def _limit(p: SequentialParameters, steady_from: int | None, end: int) -> int:
    """The limit on equilibria, which the long steady state of `selection` may pass."""
    return end if steady_from and p.selection else p.max_equilibria
