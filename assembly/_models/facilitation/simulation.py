"""Facilitation among competitors for one resource (Gross 2008)."""

import math
from typing import Any

import numpy as np

from structstab._compute import Floats, Seed, resolve_seed, stream
from structstab._core import InputError, Progress
from structstab._domain import sorted_spectrum
from structstab._results import analysis
from structstab.assembly._dynamics import (
    FAILED,
    NO_TRACE,
    SETTLED,
    evaluate,
    integrate,
    solver_failure,
)
from structstab.assembly._models.facilitation import theory
from structstab.assembly._models.facilitation.parameters import FacilitationParameters
from structstab.assembly._models.facilitation.resource import Consumers, jacobian, r_star
from structstab.assembly._models.facilitation.run import FacilitationRun
from structstab.assembly._runs import finished, interruptible

# Starting densities, and the densities below which a species is extinct.
_START = {"together": 0.1, "sequential": 0.01}
_EXTINCT = {"together": 1e-6, "sequential": 1e-5}
_INTERVAL = 10.0
_ATOL, _AT_REST = 1e-7, 1e-9
_TRACE_ROWS = 1000


@analysis
def facilitation(
    parameters: FacilitationParameters | None = None,
    /,
    *,
    seed: Seed = None,
    progress: Progress | None = None,
    **changes: Any,
) -> FacilitationRun:
    """Assemble consumers of one resource that change each other's mortality or growth.

    A seed gives the same species in every random scenario, as in the paper. See
    `FacilitationParameters`; the other arguments are those of `sequential`.

    Returns
    -------
    FacilitationRun
        The species that each pool keeps. See Gross 2008.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.assembly.facilitation(scenario="hierarchy").pools["richness"].tolist()
    [50]
    """
    p, seed = FacilitationParameters._changed(parameters, changes), resolve_seed(seed)
    p = p._with_inputs({})
    duration = p.duration or (1e4 if p.arrival == "together" else 6000.0)
    if p.arrival == "sequential" and duration < _INTERVAL * p.introductions:
        raise InputError(
            f"duration ({duration:g}) is too short for {p.introductions} introductions."
        )
    fixed = {"pair": theory.pair_system, "hierarchy": theory.hierarchy_system}.get(p.scenario)
    count, outcomes = 1 if fixed else p.pools, list[tuple[Any, ...]]()
    paths: list[Floats] = []
    with interruptible() as interrupt:
        while len(outcomes) < count and not (outcomes and interrupt.is_set()):
            system = fixed(p) if fixed else _random_pool(p, stream(seed, "pool", len(outcomes)))
            rng = stream(seed, "arrivals", len(outcomes))
            state = _assemble(system, p, duration, rng, None if outcomes else paths)
            densities = np.exp(state[:-1]) * (state[:-1] > math.log(_EXTINCT[p.arrival]))
            ending = _end_state(system, densities, state[-1])
            outcomes.append((system.traits, densities, state[-1], ending))
            if callable(progress):
                progress(len(outcomes), count)
    if not outcomes:
        raise KeyboardInterrupt
    columns = map(np.array, zip(*outcomes, strict=True))
    arrays = dict(zip(("traits", "densities", "resource", "end_state"), columns, strict=True))
    arrays["trajectory"] = np.vstack(paths)
    return finished(FacilitationRun(p, seed, arrays, {"interrupted": len(outcomes) < count}))


def _random_pool(p: FacilitationParameters, rng: np.random.Generator) -> Consumers:
    """Appendix S3."""
    size = p.richness or 25
    rates = rng.normal(3, 0.1, size), rng.normal(1, 0.1, size), 1 + rng.exponential(0.5, size)
    traits = np.array([*rates, np.full(size, 0.5)])
    theta = rng.normal(0, 0.4 if p.strength is None else p.strength, (size, size)) * (
        1 - np.eye(size)
    )
    theta = {
        "none": np.zeros_like(theta),
        "mixed": theta,
        "positive": np.maximum(theta, 0),
        "negative": np.minimum(theta, 0),
        "structured": np.abs(theta) * (r_star(traits) < r_star(traits)[:, None]),
    }[p.scenario]
    return theory.consumers(p, traits, theta)._replace(lowest=math.log(_EXTINCT[p.arrival]))


def _assemble(
    system: Consumers,
    p: FacilitationParameters,
    duration: float,
    rng: np.random.Generator,
    paths: list[Floats] | None,
) -> Floats:
    """The final state. A list of `paths` also gets rows of time and densities."""
    size, start = len(system.theta), math.log(_START[p.arrival])
    state = np.append(np.full(size, start if p.arrival == "together" else -math.inf), p.supply)
    time, span = 0.0, _INTERVAL
    arrivals = (
        rng.integers(size, size=p.introductions).tolist() if p.arrival == "sequential" else []
    )
    while time < duration:
        if arrivals:
            newcomer = arrivals.pop()
            state[newcomer] = np.logaddexp(state[newcomer], start)
        else:
            span *= 3  # Between spans, the extinct are dropped from the system.
        present = np.flatnonzero(np.isfinite(state[:-1]))
        part, step = state[[*present, size]], min(span, duration - time)
        trace = NO_TRACE if paths is None else np.zeros((_TRACE_ROWS, len(part) + 1))
        outcome, _, rows = integrate(
            system.among(present), part, step, _AT_REST, False, 0.0, _ATOL, trace
        )
        if outcome == FAILED:
            raise solver_failure("in one of the pools")
        state[present], state[-1] = (
            np.where(part[:-1] > system.lowest, part[:-1], -math.inf),
            part[-1],
        )
        if paths is not None:
            paths.append(np.zeros((rows, size + 1)))
            paths[-1][:, 0], paths[-1][:, present + 1] = (
                time + trace[:rows, 0],
                np.exp(trace[:rows, 1:-1]),
            )
        time += step
        if outcome == SETTLED and not arrivals:
            break
    return state


def _end_state(system: Consumers, densities: Floats, resource: float) -> str:
    """A stable point means that one lies within 1% of where the survivors ended."""
    present = np.flatnonzero(densities)
    survivors, state = system.among(present), np.append(np.log(densities[present]), resource)
    matrix = jacobian(survivors, state)
    leading = sorted_spectrum(matrix)[0]
    if leading.real > -1e-12:
        return "oscillating" if leading.imag else "still changing"
    near = np.abs(np.linalg.solve(matrix, evaluate(survivors, state))).max() < 0.01
    return "stable point" if near else "still changing"
