"""Islands colonised from a mainland (Chawla and Alasandagutti 2021)."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from structstab._arguments import Progress, Seed, resolve_seed, stream, whole_number
from structstab._compile import Floats, Indices
from structstab._errors import InputError
from structstab._null import blocks_of
from structstab.assembly._diversity import diversity_table
from structstab.assembly._integrator import (
    ATOL,
    FAILED,
    NO_TRACE,
    TIME_UP,
    integrate,
    solver_failure,
)
from structstab.assembly._parameters import IslandParameters
from structstab.assembly._ranking import Ranker, Row, RunRanking
from structstab.assembly._run import Run, finished, interruptible
from structstab.assembly._saturating import (
    FLOOR,
    TYPES,
    build,
    constants_of,
    linearise,
    link_counts,
    shares,
)
from structstab.assembly._sequential_run import Community, community_of
from structstab.datasets._generators import benefit_signs


class IslandRun(Run[IslandParameters]):
    """A mainland at equilibrium, and the islands that it colonises."""

    model = "island"

    @cached_property
    def _survivors(self) -> Indices:
        return np.flatnonzero(self._arrays["mainland"])

    @cached_property
    def _effects(self) -> Floats:
        """Among the mainland's survivors, which are the columns of the islands' abundances."""
        return np.asarray(self._arrays["effects"][np.ix_(self._survivors, self._survivors)])

    @property
    def collapsed(self) -> bool:
        """Whether the mainland kept fewer species than one batch, so that there are no islands."""
        return len(self._survivors) < self.parameters.immigrants

    @property
    def mainland_survival(self) -> float:
        """The share of its species that the mainland keeps."""
        return len(self._survivors) / self.parameters.richness

    @property
    def mainland(self) -> Community:
        """The mainland's survivors."""
        return self._community(self._arrays["mainland"][self._survivors])

    def community(self, island: int = 0, equilibrium: int | None = None) -> Community:
        """An island's survivors after one of its batches, counted from 1; the last by default."""
        rows = self.history[self.history["island"] == island]
        rows = rows if equilibrium is None else rows[rows["equilibrium"] == equilibrium]
        if rows.empty:
            raise InputError(
                f"The run has no equilibrium {equilibrium or ''} on island {island!r}."
            )
        return self._community(self._arrays["abundances"][rows.index[-1]])

    def _community(self, x: Floats) -> Community:
        kept = np.flatnonzero(x)
        effects = self._effects[np.ix_(kept, kept)]
        return community_of(self._survivors[kept], x[kept], effects, constants_of(self.parameters))

    @cached_property
    def history(self) -> pd.DataFrame:
        """Each island after each batch. `persistence` is its richness over the mainland's."""
        present, island = self._arrays["abundances"] > 0, pd.Series(self._arrays["island"])
        links = [link_counts(self._effects[np.ix_(row, row)]) for row in present]
        columns = {
            "island": island,
            "equilibrium": island.groupby(island).cumcount() + 1,
            "richness": present.sum(axis=1),
            "persistence": present.sum(axis=1) / max(1, len(self._survivors)),
            "oscillating": self._arrays["oscillating"],
            **dict(zip(TYPES, shares(np.reshape(links, (-1, 3))).T, strict=True)),
        }
        return pd.DataFrame(columns)

    @cached_property
    def islands(self) -> pd.DataFrame:
        """Each island's greatest persistence, the batch that reached it, and its last batch."""
        groups = self.history.groupby("island")
        best = self.history.loc[groups["persistence"].idxmax()]
        columns = {
            "island": best["island"].to_numpy(),
            "max_persistence": best["persistence"].to_numpy(),
            "time_to_max": best["equilibrium"].to_numpy(),
            "equilibria": groups.size().to_numpy(),
            "matched": best["persistence"].to_numpy() == 1,
        }
        return pd.DataFrame(columns)

    @cached_property
    def diversity(self) -> pd.DataFrame:
        """Alpha, gamma and Whittaker's beta by batch. A finished island stays as it ended."""
        lengths = self.islands["equilibria"].to_numpy(np.intp)
        rows = (
            np.cumsum(lengths)
            - lengths
            + np.minimum(np.arange(lengths.max(initial=0))[:, None], lengths - 1)
        )
        return diversity_table(self._arrays["abundances"][rows] > 0, "equilibrium")

    @cached_property
    def phases(self) -> pd.DataFrame:
        """Shares of link types in the pool, on the mainland, and on islands as they fill."""
        rows = {
            "pool": shares(link_counts(self._arrays["effects"])),
            "mainland": shares(link_counts(self._effects)),
        }
        lengths = self.islands["equilibria"].to_numpy(np.intp)
        for name, part in (
            ("islands at 33%", 0.33),
            ("islands at 66%", 0.66),
            ("islands at the end", 1),
        ):
            at = np.cumsum(lengths) - lengths + np.ceil(part * lengths).astype(np.intp) - 1
            rows[name] = self.history[list(TYPES)].iloc[at].mean().to_numpy()
        return pd.DataFrame(rows, TYPES).T.rename_axis("phase").reset_index()

    @property
    def measures(self) -> dict[str, Any]:
        found = {
            "mainland_richness": len(self._survivors),
            "mainland_survival": self.mainland_survival,
            "collapsed": self.collapsed,
            "mainland_oscillating": self._facts["oscillating"],
            **{
                name: self.islands[name].mean()
                for name in ("max_persistence", "time_to_max", "matched")
            },
            "beta_mean": self.diversity["beta"].mean() if len(self.diversity) else math.nan,
        }
        names = ("pool", "mainland", "early", "middle", "island")
        for name, row in zip(names, self.phases.to_dict("records"), strict=True):
            found |= {f"{name}_{kind}": row[kind] for kind in TYPES}
        return found

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            name: getattr(self, name) for name in ("history", "islands", "diversity", "phases")
        }
        return {**tables, "mainland": self.mainland.abundances.reset_index()}

    def rank(
        self,
        *,
        samples: int = 1000,
        every: int = 1,
        seed: Seed = None,
        jobs: int | None = None,
        tolerance: float = 1e-4,
        progress: Progress | None = None,
        scheduler: Any = None,
    ) -> RunRanking:
        """Rank the islands' communities against sets of as many mainland species.

        All are linearised at X = K, as in `SequentialRun.rank`.
        """
        ranker, constants = Ranker(samples, seed, tolerance), constants_of(self.parameters)
        everyone = np.arange(len(self._survivors))

        def matrices(sets: Indices) -> Floats:
            point = np.full(sets.shape[1], self.parameters.carrying_capacity)
            return np.array(
                [linearise(block, point, constants) for block in blocks_of(self._effects, sets)]
            )

        def rank_one(row: int, island: int, equilibrium: int) -> Row:
            members = np.flatnonzero(self._arrays["abundances"][row])
            found = ranker.row(members, everyone, matrices, island, equilibrium)
            return {
                "island": island,
                "equilibrium": equilibrium,
                **found,
                "pool_richness": len(everyone),
            }

        table, step = self.history, whole_number("every", every, minimum=1)
        chosen = table[((table["equilibrium"] - 1) % step == 0) & (table["richness"] > 0)]
        tasks = list(chosen[["island", "equilibrium"]].itertuples(name=None))
        return RunRanking(ranker.table(rank_one, tasks, jobs, progress, scheduler), ranker.seed)


def island(
    parameters: IslandParameters | None = None,
    /,
    *,
    seed: Seed = None,
    progress: Progress | None = None,
    **changes: Any,
) -> IslandRun:
    """Run a mainland to equilibrium, then colonise islands from it in batches.

    An island is finished when it holds every mainland species, or at `max_equilibria`. See
    `IslandParameters`; the other arguments are those of `sequential`.

    Examples
    --------
    >>> import structstab as ss
    >>> run = ss.assembly.island(richness=60, connectance=0.1, islands=2, seed=1)
    >>> run.collapsed, len(run.islands)
    (False, 2)
    """
    p, seed = IslandParameters._changed(parameters, changes), resolve_seed(seed)
    rng = stream(seed, "mainland")
    signs = benefit_signs(p.richness, p.connectance, p.competition, p.mutualism, rng)
    effects = signs * np.abs(rng.normal(p.strength, p.strength_sd, signs.shape))
    mainland, restless = _settle(effects, p.initial_abundance * rng.random(p.richness), p)
    kept = np.flatnonzero(mainland)
    among, source = effects[np.ix_(kept, kept)], mainland[kept]

    rows: list[tuple[int, Floats, bool]] = []
    with interruptible() as interrupt:
        for index in range(p.islands if len(kept) >= p.immigrants else 0):
            rng, x = stream(seed, "island", index), np.zeros(len(kept))
            for batch in range(p.max_equilibria):
                if x.all() or interrupt.is_set():
                    break
                arrivals = np.isin(np.arange(len(kept)), rng.choice(len(kept), p.immigrants, False))
                x, oscillating = _settle(among, x + p.immigrant_share * source * arrivals, p)
                rows.append((index, x, oscillating))
                if progress:
                    progress(index * p.max_equilibria + batch + 1, p.islands * p.max_equilibria)
    arrays = {
        "effects": effects,
        "mainland": mainland,
        "island": np.array([row[0] for row in rows], dtype=np.int64),
        "abundances": np.array([row[1] for row in rows]).reshape(len(rows), len(kept)),
        "oscillating": np.array([row[2] for row in rows], dtype=bool),
    }
    return finished(
        IslandRun(p, seed, arrays, {"oscillating": restless, "interrupted": interrupt.is_set()})
    )


def _settle(effects: Floats, x: Floats, p: IslandParameters) -> tuple[Floats, bool]:
    """The abundances at the next equilibrium, and whether they were still moving."""
    x, left, span, outcome = x.copy(), p.time_limit, 20.0, TIME_UP
    # Most species are lost early, so the system is rebuilt without them as time goes on.
    while outcome == TIME_UP and left > 0 and x.any():
        present = np.flatnonzero(x)
        system, state = build(effects[np.ix_(present, present)], constants_of(p)), x[present]
        limits = min(span, left), p.equilibrium_change, True, FLOOR * p.extinction_threshold, ATOL
        outcome = integrate(system, state, *limits, NO_TRACE)[0]
        x[present], left, span = state, left - span, 8 * span
    if outcome == FAILED:
        raise solver_failure("on the way to an equilibrium")
    return np.where(x > p.extinction_threshold, x, 0.0), outcome == TIME_UP and bool(x.any())
