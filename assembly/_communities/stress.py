"""The stress test: who persists in the full model when the growth rates change."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, map_tasks, stream
from structstab._core import AccuracyWarning, Progress, Summary, warn
from structstab._results import Result
from structstab.assembly._dynamics import (
    FAILED,
    TIME_UP,
    outcomes,
    paces_of,
    settle,
    solver_failure,
    system_of,
)
from structstab.assembly._runs import Ranker, Row


@dataclass(frozen=True, repr=False, eq=False)
class Stress(Result):
    """The stress test of a run's communities.

    `table` has a row for each community, spread and null. `persistence` is the mean share of the
    species that persist, with its standard error over the environments; `all_persist` is the share
    of environments in which all do, and `unsettled` the share still moving at the time limit.
    `omega` is the value that ``rank`` compares. `set_aside` counts the species that die out with no
    stress at all; the other columns are for the community without them.

    With a null, `null_mean`, `null_low`, `null_high`, `percentile` and `effect_size` place the
    persistence among that of the alternatives. `omega_percentile` and `omega_effect_size` place ω
    among the same alternatives, and `correlation` is Spearman's between their ω and persistence.
    `alternatives` has those two for each; it is empty without a null.
    """

    table: pd.DataFrame
    alternatives: pd.DataFrame
    seed: int
    _run: Any
    _set_aside: tuple[Any, ...] = ()

    def __repr__(self) -> str:
        return f"Stress({len(self.table)} rows, seed={self.seed})"

    def _summary(self) -> Summary:
        return Summary("Stress test of a run", {"seed": self.seed}, "table")


@dataclass(frozen=True)
class Subject:
    """A community or an alternative. Its matrix is made from its `key` only when it is needed."""

    effects: Callable[[Indices], Floats]
    key: Indices
    species: Indices
    start: Floats
    kind: str = "the community"


def stressed(
    run: Any,
    cases: Sequence[Any],
    subjects: Callable[[Any], tuple[Subject, dict[str, tuple[Any, list[Subject]]]]],
    omega: Callable[[Any], Row],
    spreads: list[float],
    environments: int,
    ranker: Ranker,
    jobs: int | None,
    progress: Progress | None,
) -> Stress:
    pool, p = run._pool, run.parameters

    def test(subject: Subject, spread: float, labels: dict[str, int]) -> Row:
        rng = stream(ranker.seed, "stress", *labels.values())
        rates = pool.growth_of(subject.species)
        growth = rates * (1 + spread * pool.noise(rng, environments, subject.species))
        effects, growth = subject.effects(subject.key[None])[0], np.ascontiguousarray(growth)
        limits = paces_of(rates), p.time_limit, p.extinction_threshold
        shares, ends = outcomes(effects, pool.constants, growth, subject.start, *limits).T
        if (ends == FAILED).any():
            where = f"in {subject.kind}, in an environment of spread {spread:g}"
            if not run._supplied:
                raise solver_failure(where)
            x, own = subject.start.copy(), growth[(ends == FAILED).argmax()]
            settle(system_of(effects, pool.constants, own), x, *limits)
            raise pool.failure(subject.species, x, where)
        return {
            "persistence": shares.mean(),
            "persistence_se": shares.std(ddof=1) / math.sqrt(environments),
            "all_persist": (shares == 1).mean(),
            "unsettled": (ends == TIME_UP).mean(),
        }

    def prepare(case: Any) -> Any:
        return omega(case), *subjects(case)

    prepared = map_tasks(prepare, [(case,) for case in cases], jobs)
    tasks = [
        (subject, spread, case.labels)
        for case, (_, own, nulls) in zip(cases, prepared, strict=True)
        for spread in spreads
        for subject in (own, *(other for _, others in nulls.values() for other in others))
    ]
    results, rows, parts = iter(map_tasks(test, tasks, jobs, progress)), [], []
    for case, (measure, _, nulls) in zip(cases, prepared, strict=True):
        if problem := measure.pop("omega_warning"):
            warn(f"At equilibrium {case.labels['equilibrium']}: {problem}", AccuracyWarning)
        last = {"set_aside": len(case.set_aside)}
        for spread in spreads:
            row = (
                case.labels | {"richness": len(case.x), "spread": spread} | next(results) | measure
            )
            rows += [] if nulls else [row | last]
            for name, (placed, others) in nulls.items():
                shares = np.array([next(results)["persistence"] for _ in others])
                both = pd.DataFrame({"omega": placed.null, "persistence": shares})
                rows.append(row | {"null": name} | _among(row, both, placed) | last)
                parts.append(
                    pd.DataFrame(case.labels | {"spread": spread, "null": name} | dict(both))
                )
    alternatives = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    set_aside = tuple(dict.fromkeys(name for case in cases for name in case.set_aside))
    return Stress(pd.DataFrame(rows), alternatives, ranker.seed, run, set_aside)


def _among(own: Row, both: pd.DataFrame, placed: Any) -> Row:
    shares = both["persistence"]
    gaps, varied = (own["persistence"] - shares).round(12), shares.round(12).nunique() > 1
    return {
        "null_size": len(shares),
        "null_mean": shares.mean(),
        "null_low": shares.quantile(0.025),
        "null_high": shares.quantile(0.975),
        "percentile": (np.sign(gaps).mean() + 1) / 2,
        "effect_size": gaps.mean() / shares.std() if varied else math.nan,
        "omega_percentile": placed.percentile,
        "omega_effect_size": placed.effect_size,
        "correlation": both.corr("spearman").iloc[0, 1],
    }
