"""Running the cooperative voter model (Tu et al. 2019)."""

import inspect
from typing import Any

import numpy as np

from structstab._compute import Floats, Seed, resolve_seed, stream
from structstab._core import InputError, Names, Progress, check_cells, listing, warn
from structstab._given import network_in
from structstab._inputs import MatrixLike, as_aligned, as_square
from structstab._pruning import checked_start, prune
from structstab._results import analysis
from structstab.assembly._models.cooperation.parameters import CooperationParameters
from structstab.assembly._models.cooperation.run import NEGATIVE, CooperationRun
from structstab.assembly._models.cooperation.voter import MeanField, jump
from structstab.assembly._runs import finished, interruptible, plain_names
from structstab.datasets._generators import cooperation_matrices

# The running sums in `jump` are rebuilt, and Ctrl-C is heard, after this many events.
_EVENTS_AT_ONCE = 500_000
_VOID = "A negative birth rate voids the model"


@analysis
def cooperation(
    M: MatrixLike | None = None,
    L: MatrixLike | None = None,
    *,
    start: Any = None,
    parameters: CooperationParameters | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
    **changes: Any,
) -> CooperationRun:
    """Run the cooperative voter model: its mean field and, with `individuals`, the process.

    Parameters
    ----------
    M, L
        Cooperation and exploitation, in which ``[i, j]`` is the effect of species j on species i;
        the paper's are the transposes. With neither, both are generated.
    start
        Positive starting abundances; equal by default.
    parameters, **changes
        See `CooperationParameters`.
    seed, progress
        As in `sequential`.

    Returns
    -------
    CooperationRun
        The abundances, their spectrum and their fluctuations. See Tu et al. 2019.

    Warns
    -----
    InputWarning
        If a birth rate goes negative, which voids the model.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.assembly.cooperation([[0, 4], [1, 0]]).abundances.round(3).tolist()
    [0.667, 0.333]
    """
    p, seed = CooperationParameters._changed(parameters, changes), resolve_seed(seed)
    given = {"M": M, "L": L}
    if M is None and L is None:
        wanted = inspect.signature(cooperation_matrices).parameters
        options = {name: value for name, value in vars(p).items() if name in wanted}
        M, L = cooperation_matrices(**options, seed=stream(seed, "network"))
    benefits, exploits, species = _checked(M, L)
    p = p._with_inputs({"richness": len(species)}, **given)
    check_cells(p.records * len(species), "The trajectory")
    begin = checked_start(np.ones(len(species)) if start is None else start, species)
    field = MeanField(p.cooperation * benefits, p.exploitation * exploits, p.emptying)
    times = np.linspace(0, p.duration, p.records)
    trajectory, lowest = field.follow(begin, times)
    stationary, settled, later = _stationary(field, begin, trajectory[-1], p.duration)
    lowest = min(lowest, later)

    problems = []
    if lowest < NEGATIVE:
        problems.append(
            f"{_VOID}: one falls to {lowest:.3g}. Lower exploitation, or add cooperation."
        )
    if not settled:
        problems.append("The mean field reached no stationary state, so there is no spectrum.")
    counts, facts = _process(field, begin, times, p.individuals, stream(seed, "process"), progress)
    if facts["negative_in_process"]:
        problems.append(
            f"{_VOID}: the individuals met one, and stopped after time {times[len(counts) - 1]:g}."
        )
    for problem in problems:
        warn(problem)
    arrays = {"M": benefits, "L": exploits, "times": times, "trajectory": trajectory}
    facts |= {"species": plain_names(species), "settled": settled, "smallest_birth_rate": lowest}
    return finished(
        CooperationRun(p, seed, {**arrays, "stationary": stationary, "counts": counts}, facts)
    )


def _checked(M: MatrixLike | None, L: MatrixLike | None) -> tuple[Floats, Floats, Names]:
    """The two matrices, if they meet the paper's three conditions."""
    M, L = network_in(M), network_in(L)
    first, species = as_square(L if M is None else M, "L" if M is None else "M", diagonal=0)
    if len(species) < 2:
        raise InputError("The voter model needs at least two species.")
    benefits = np.zeros_like(first) if M is None else first.copy()
    if L is None:
        exploits = np.zeros_like(first)
    else:
        exploits = first.copy() if M is None else as_aligned(L, species, "L")
    conditions = {
        "M cannot be negative": benefits < 0,
        "in L, one species must gain where the other loses": np.sign(exploits)
        != -np.sign(exploits.T),
        "an effect cannot be in both M and L": (benefits != 0) & (exploits != 0),
    }
    for rule, broken in conditions.items():
        if broken.any():
            i, j = np.argwhere(broken)[0]
            raise InputError(
                f"The pair {listing([species[i], species[j]])} breaks a condition of the model: "
                f"{rule}. It has M = {benefits[i, j]:g} and {benefits[j, i]:g}, L = "
                f"{exploits[i, j]:g} and {exploits[j, i]:g}."
            )
    return benefits, exploits, species


def _stationary(
    field: MeanField, start: Floats, x: Floats, span: float
) -> tuple[Floats, bool, float]:
    """The state in the long run, whether it is at rest, and the smallest birth rate on the way."""
    if not field.L.any():
        limit = prune(field.M, start=start)
        # Empty sites leave the proportions alone, and only set the total.
        x = limit.abundances.to_numpy() * max(0, 1 - field.emptying / (1 + limit.perron_root))
        return x, True, float(field.births(x).min())
    lowest, pace = np.inf, (np.abs(field.M) + np.abs(field.L) / len(x)).sum(axis=1).max()
    for duration in max(span, 10 / pace) * 3.0 ** np.arange(5):
        states, low = field.follow(x, np.array([duration]))
        x, lowest = states[0], min(lowest, low)
        present = x > 1e-10
        # A rare species that is growing will be back.
        still, fading = np.abs(field.rates(x)) <= 1e-7 * pace * x, field.growth(x) <= 1e-7 * pace
        if np.where(present, still, fading).all():
            return np.where(present, x, 0.0), True, lowest
    return x, False, lowest


def _process(
    field: MeanField,
    start: Floats,
    times: Floats,
    individuals: int,
    rng: np.random.Generator,
    progress: Progress | None,
) -> tuple[Any, dict[str, Any]]:
    """The counts of each species at each time, for as long as the process can run."""
    facts: dict[str, Any] = {"events": 0, "negative_in_process": False, "interrupted": False}
    if not individuals:
        return np.zeros((0, len(start)), dtype=np.int64), facts
    counts = np.diff(np.rint(np.cumsum(start) * individuals), prepend=0, append=individuals).astype(
        np.intp
    )
    if not counts[:-1].all():
        raise InputError(
            f"individuals ({individuals}) is too few for every species to start with one."
        )
    givers = np.ascontiguousarray(field.M.T), np.ascontiguousarray(field.L.T)
    rows, time = [counts[:-1].copy()], 0.0
    with interruptible() as interrupt:
        while len(rows) < len(times) and not (interrupt.is_set() or facts["negative_in_process"]):
            end = times[len(rows)]
            time, events, facts["negative_in_process"] = jump(
                *givers, field.emptying, counts, time, end, _EVENTS_AT_ONCE, rng
            )
            facts["events"] += events
            if time == end:
                rows.append(counts[:-1].copy())
                if callable(progress):
                    progress(len(rows), len(times))
    facts["interrupted"] = interrupt.is_set()
    return np.array(rows), facts
