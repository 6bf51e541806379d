"""Running to rest, as judged by per-capita growth, so that the units of abundance do not matter."""

from typing import Any

import numba
import numpy as np

from structstab._compute import Floats, kernel
from structstab.assembly._dynamics.integrator import FAILED, SETTLED, TIME_UP, evaluate, integrate
from structstab.assembly._dynamics.saturating import FLOOR, Constants, System, build, linearise

# A species is at rest when it grows at less than this share of its own pace.
_STILL = 1e-4
_NEWTON_STEPS, _MOST_MOVED = 6, 0.05


@kernel
def settle(
    system: Any, x: Floats, paces: Floats, duration: float, threshold: float
) -> tuple[int, float]:
    """Advance `x` until each species is at rest, or is below the threshold and falling.

    The extinct become 0. Returns the outcome and the time.
    """
    time, outcome, trace = 0.0, TIME_UP, np.zeros((0, 0))
    fastest = 0.0
    for pace in paces:
        fastest = max(fastest, pace)
    while outcome == TIME_UP and time < duration:
        span = min(max(10 / fastest, time / 4), duration - time)
        limits = FLOOR * threshold, 0.01 * threshold
        if integrate(system, x, span, 0.0, numba.boolean(False), *limits, trace)[0] == FAILED:
            return FAILED, time
        time, outcome, slopes = time + span, SETTLED, evaluate(system, x)
        for i in range(len(x)):
            if abs(slopes[i]) > _STILL * paces[i] * x[i] and (x[i] > threshold or slopes[i] > 0):
                outcome = TIME_UP
    for i in range(len(x)):
        if x[i] <= threshold:
            x[i] = 0.0
    return outcome, time


@kernel
def outcomes(
    effects: Floats,
    constants: Constants,
    growth: Floats,
    start: Floats,
    paces: Floats,
    duration: float,
    threshold: float,
) -> Floats:
    """For each row of growth rates: the share of species that persist, and how the run ended."""
    system, results, x = build(effects, constants), np.zeros((len(growth), 2)), np.zeros(len(start))
    for row in range(len(growth)):
        for i in range(len(x)):
            system.growth[i], x[i] = growth[row, i], start[i]
        results[row, 1] = settle(system, x, paces, duration, threshold)[0]
        for i in range(len(x)):
            results[row, 0] += x[i] > 0
        results[row, 0] /= len(x)
    return results


def paces_of(growth: Floats) -> Floats:
    """The scale of each species' dynamics: its intrinsic rate, or the mean one if it has none."""
    sizes = np.abs(growth)
    return np.where(sizes > 1e-6 * sizes.mean(), sizes, sizes.mean() or 1.0)


def system_of(effects: Floats, constants: Constants, growth: Floats) -> System:
    system = build(effects, constants)
    system.growth[:] = growth
    return system


def polished(effects: Floats, constants: Constants, growth: Floats, x: Floats) -> Floats | None:
    """The exact equilibrium beside a state that is at rest, by Newton's method; None if it is far.

    A species that the equilibrium has no room for was still dying out, and becomes 0.
    """
    exact = x.copy()
    for _ in range(_NEWTON_STEPS):
        alive = np.flatnonzero(exact)
        among, own = effects[np.ix_(alive, alive)], exact[alive]
        rates = evaluate(system_of(among, constants, growth[alive]), own) / own
        try:
            step = np.linalg.solve(linearise(among, own, constants), rates)
        except np.linalg.LinAlgError:
            return x
        exact[alive] = np.maximum(own + step, 0)
    return exact if np.abs(exact - x).max() <= _MOST_MOVED * x.max() else None
