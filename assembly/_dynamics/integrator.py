"""A compiled Dormand–Prince integrator, which each model specialises with its own rates."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from structstab._compute import OPTIONS, Floats, kernel, routine
from structstab._core import ComputationError

SETTLED, TIME_UP, FAILED = 0, 1, 2
NO_TRACE = np.zeros((0, 0))
RTOL, ATOL = 1e-6, 1e-12
_MOST_STEPS = 20_000_000
_TABLEAU = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])

Rates = Callable[[Any, Floats, Floats, int], None]
_RATES: dict[type, Rates] = {}


def rates_of(system: type) -> Callable[[Rates], Rates]:
    """Register the function that writes a system's time derivative into a row of its output.

    Choosing it by the type of a named tuple lets Numba cache the integrator, which it cannot do
    for a function passed as an argument.
    """
    return lambda function: _RATES.setdefault(system, function)


def rates(system: Any, state: Floats, slopes: Floats, row: int) -> None:
    _RATES[type(system)](system, state, slopes, row)


def _compiled_rates(system: Any, state: Any, slopes: Any, row: Any) -> Rates:
    return _RATES[system.instance_class]


# Rates allocate nothing, so they need no reference counts. Their sums are too short to vectorise.
_RATE_OPTIONS = {**OPTIONS, "_nrt": False, "fastmath": {"contract"}}
numba.extending.overload(rates, jit_options=_RATE_OPTIONS, strict=False)(_compiled_rates)


@kernel
def evaluate(system: Any, state: Floats) -> Floats:
    slopes = np.zeros((1, len(state)))
    rates(system, state, slopes, numba.int64(0))
    return np.asarray(slopes[0])


def solver_failure(where: str) -> ComputationError:
    return ComputationError(
        f"The solver failed {where}: abundances grew without bound, or the equations became too "
        "stiff. Weaker interactions or stronger self-regulation may help."
    )


@routine
def _first_step(system: Any, state: Floats, slopes: Floats, trial: Floats, atol: float) -> float:
    """Hairer, Nørsett and Wanner's rule (section II.4)."""
    size = speed = bend = 0.0
    for i in range(len(state)):
        scale = atol + RTOL * abs(state[i])
        size += (state[i] / scale) * (state[i] / scale)
        speed += (slopes[0, i] / scale) * (slopes[0, i] / scale)
    step = 0.01 * math.sqrt(size / speed) if min(size, speed) > 1e-10 else 1e-6
    for i in range(len(state)):
        trial[i] = state[i] + step * slopes[0, i]
    rates(system, trial, slopes, numba.int64(1))
    for i in range(len(state)):
        change = (slopes[1, i] - slopes[0, i]) / (atol + RTOL * abs(state[i])) / step
        bend += change * change
    return min(100 * step, math.exp(0.2 * math.log(0.01 / math.sqrt(max(speed, bend, 1e-30)))))


@routine
def _record(trace: Floats, count: int, time: float, state: Floats) -> int:
    """Add a row of time and state. A full trace first drops every other row."""
    if count == len(trace):
        count //= 2
        for row in range(count):
            for i in range(trace.shape[1]):
                trace[row, i] = trace[2 * row, i]
    trace[count, 0] = time
    for i in range(len(state)):
        trace[count, i + 1] = state[i]
    return count + 1


@kernel
def integrate(
    system: Any,
    state: Floats,
    duration: float,
    settled: float,
    strict: bool,
    floor: float,
    atol: float,
    trace: Floats,
) -> tuple[int, float, int]:
    """Advance `state` in place until no entry changes by `settled` in a step, or time is up.

    With `strict`, a change is divided by the step, and by the entry, where those are below 1, so
    that neither stiff equations nor small populations pass for settled ones.
    An entry that falls below a positive `floor` becomes 0, so that it can neither go negative nor
    be revived by rounding. Returns the outcome, the time taken, and the rows written to `trace`.
    """
    size = len(state)
    slopes, trial = np.zeros((7, size)), np.zeros(size)
    first = numba.int64(0)
    rates(system, state, slopes, first)
    step = _first_step(system, state, slopes, trial, atol)
    time, log_last_error, rejected = 0.0, math.log(1e-4), False
    rows, stride, accepted = first, 1, 0
    if len(trace):
        rows = _record(trace, rows, time, state)

    for _ in range(_MOST_STEPS):
        last = time + step >= duration
        if last:
            step = duration - time
        elif not time + step > time:
            break
        for stage in range(6):
            for i in range(size):
                total = 0.0
                for earlier in range(6):  # A fixed length unrolls. Later stages have no weight.
                    total += _TABLEAU[stage, earlier] * slopes[earlier, i]
                trial[i] = state[i] + step * total
            rates(system, trial, slopes, stage + 1)
        error = change = 0.0
        for i in range(size):
            residual = 0.0
            for stage in range(7):
                residual += _ERROR[stage] * slopes[stage, i]
            residual *= step / (atol + RTOL * max(abs(state[i]), abs(trial[i])))
            error += residual * residual
            change = max(change, abs(trial[i] - state[i]))
        for i in range(size if strict else 0):
            if 0 < state[i] < 1:
                change = max(change, abs(trial[i] / state[i] - 1))
        log_error = 0.5 * math.log(error / max(size, 1) + 1e-300)
        if not log_error <= 0:
            step *= max(0.2, 0.9 * math.exp(-0.17 * log_error)) if log_error < 99 else 0.2
            rejected = True
            for stage in range(1, 7):  # They may be infinite, which a weight of 0 would not hide.
                for i in range(size):
                    slopes[stage, i] = 0.0
            continue

        time = duration if last else time + step
        floored = False
        for i in range(size):
            state[i], slopes[0, i] = trial[i], slopes[6, i]
            if floor > 0 and state[i] < floor and state[i] != 0:
                state[i], floored = 0.0, True
        if floored:
            rates(system, state, slopes, first)
        still = change < settled * (min(step, 1.0) if strict or last else 1.0)
        done = last or still
        accepted += 1
        if len(trace) and (done or accepted % stride == 0):
            stride *= 2 if rows == len(trace) else 1
            rows = _record(trace, rows, time, state)
        if not change < 1e100:
            break
        if done:
            return SETTLED if still else TIME_UP, time, rows
        # Gustafsson's memory of the last error stops the step from bouncing at its stability limit.
        factor = 0.9 * math.exp(0.04 * log_last_error - 0.17 * log_error)
        step *= min(max(factor, 0.2), 1.0 if rejected else 10.0)
        log_last_error, rejected = max(log_error, math.log(1e-4)), False
    return FAILED, time, rows
