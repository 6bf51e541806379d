"""Ranks of assembled communities, by the same code that ranks field data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, map_tasks, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    InputError,
    Progress,
    Summary,
    positive_number,
    warn,
    whole_number,
)
from structstab._omega import sampled_omega
from structstab._ranking import MOST_SAMPLES, Placement, draw_subsets, place
from structstab._results import FigureFormat, Result, account_for
from structstab._storage import FilePath
from structstab._volume import Matrices

Row = dict[str, Any]


@dataclass(frozen=True, repr=False, eq=False)
class RunRanking(Result):
    """The ranks of a run's communities.

    Beside the columns of `structstab.Rank`, `table` has `null_mean`, and `null_low` and
    `null_high`, between which 95% of the alternatives lie. The communities of one run are not
    independent, so `measures` is no test.
    """

    table: pd.DataFrame
    seed: int
    _run: Any = field(default=None, kw_only=True)

    @property
    def measures(self) -> dict[str, float]:
        """Means over the communities that have alternatives, under the first null.

        With several nulls, each also has its own, such as "shuffled_percentile_mean".
        """
        nulls = by_null(self.table)
        first, *others = (_means(table) for table in nulls.values())
        named = zip(nulls, (first, *others), strict=True) if others else ()
        return first | {f"{null}_{name}": own[name] for null, own in named for name in own}

    def __repr__(self) -> str:
        above = (next(iter(by_null(self.table).values()))["percentile"] > 0.5).sum()
        return (
            f"RunRanking({above} of {self.measures['ranked']} above the median, seed={self.seed})"
        )

    def _summary(self) -> Summary:
        return Summary("Ranks of a run", {**self.measures, "seed": self.seed}, "table")


def by_null(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A community has a row for each null, and those must never be counted together."""
    return dict(iter(table.groupby("null", sort=False))) if "null" in table else {"pool": table}


def _means(table: pd.DataFrame) -> dict[str, float]:
    ranked = table.dropna(subset="percentile")
    means = {f"{name}_mean": ranked[name].mean() for name in ("omega", "percentile", "effect_size")}
    return {
        "ranked": len(ranked),
        "share_above_median": (ranked["percentile"] > 0.5).mean(),
    } | means


@dataclass(frozen=True, repr=False, eq=False)
class RankedRun(Result):
    """A `run` with its `ranking`. The main table is that of the ranks, and `load` opens the run."""

    run: Any
    ranking: RunRanking

    @property
    def table(self) -> pd.DataFrame:
        """The ranks."""
        return self.ranking.table

    def save(self, folder: FilePath, *, figures: FigureFormat = "png", **shown: int) -> None:
        """As `Run.save`."""
        self._save(account_for(self, shown=shown), folder, figures)

    def __repr__(self) -> str:
        return f"RankedRun({self.run!r}, {self.ranking!r})"

    def _summary(self) -> Summary:
        return self.ranking._summary()


class Ranker:
    """The checked options of one ranking."""

    def __init__(self, samples: int, seed: Seed, tolerance: float) -> None:
        self.samples = whole_number("samples", samples, minimum=1, maximum=MOST_SAMPLES)
        self.tolerance = positive_number("tolerance", tolerance)
        self.seed = resolve_seed(seed)

    def omega(self, name: str, matrix: Floats, *labels: object) -> Row:
        """A column of ω and one of its error."""
        rng = stream(self.seed, name, *labels)
        value, error, problem = sampled_omega(matrix, self.tolerance, rng)
        return {name: value, f"{name}_se": error, f"{name}_warning": problem}

    def placed(
        self, observed: Floats, pool: Indices | None, matrices: Matrices, *labels: object
    ) -> tuple[Indices, Placement]:
        """Sets from a pool, or from the endless one, and the place of a matrix among theirs."""
        rng = stream(self.seed, "rank", *labels)
        if pool is None:
            sets, exact = rng.integers(2**40, 2**62, (self.samples, len(observed))), False
        else:
            subsets, exact = draw_subsets(len(pool), len(observed), self.samples, rng)
            sets = pool[subsets]
        return sets, place(observed, sets, exact, matrices, self.tolerance, rng)

    def row(self, members: Indices, pool: Indices, matrices: Matrices, *labels: object) -> Row:
        _, placed = self.placed(matrices(members[None])[0], pool, matrices, *labels)
        return self.columns(len(members), placed)

    @staticmethod
    def columns(richness: int, placed: Placement) -> Row:
        null = placed.null if len(placed.null) else np.array([np.nan])
        names = ("omega", "omega_se", "percentile", "percentile_se", "p_value", "effect_size")
        return {
            "richness": richness,
            **{name: getattr(placed, name) for name in names},
            "warning": placed.warning,
            "null_size": len(placed.null),
            "null_exact": placed.exact,
            "null_mean": null.mean(),
            **dict(zip(("null_low", "null_high"), np.quantile(null, [0.025, 0.975]), strict=True)),
        }

    def ranking(self, run: Any, table: pd.DataFrame) -> RunRanking:
        return RunRanking(table, self.seed, _run=run)

    def table(
        self,
        function: Callable[..., Row | list[Row]],
        tasks: Sequence[tuple[Any, ...]],
        jobs: int | None,
        progress: Progress | None,
        scheduler: Any,
        sizes: Sequence[int] = (),
    ) -> pd.DataFrame:
        """A task may give a row for each of several nulls, which then follow each other whole.

        Tasks of the same `sizes` run together, so that they find their shared draws at hand.
        """
        if not tasks:
            raise InputError("There is nothing to rank: no community with any species formed.")
        order = np.argsort(sizes or range(len(tasks)), kind="stable")
        done = map_tasks(function, [tasks[k] for k in order], jobs, progress, scheduler)
        results = [done[k] for k in order.argsort()]
        lists = [rows if isinstance(rows, list) else [rows] for rows in results]
        table = pd.DataFrame([row for rows in zip(*lists, strict=True) for row in rows])
        for column in table.filter(regex="warning$"):
            if problems := list(filter(None, table.pop(column))):
                which = column.removesuffix("warning").rstrip("_") or "omega"
                message = f"For {which} of {len(problems)} of the communities: {max(problems)}"
                warn(message, AccuracyWarning)
        return table
