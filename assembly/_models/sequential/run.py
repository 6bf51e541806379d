"""The history of a sequential assembly, and the measures that Qian and Akçay take from it."""

import math
import operator
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, stream
from structstab._core import InputError, Progress, one_of, whole_number
from structstab._results import analysis
from structstab.assembly._dynamics import (
    POINTS,
    TYPES,
    Community,
    Constants,
    common_point,
    community_of,
    constants_of,
    leading_eigenvalue,
    linearise,
    shares,
)
from structstab.assembly._models.sequential.endless_pool import (
    Pool,
    effects_among,
    matrices_at,
    starting_share,
)
from structstab.assembly._models.sequential.invasion import Rules, episode
from structstab.assembly._models.sequential.parameters import SequentialParameters
from structstab.assembly._runs import Ranker, Row, Run, RunRanking

_BATCHES = 10
_TRACE_ROWS = 4000


def setting(p: SequentialParameters, seed: int) -> tuple[Pool, Constants, Rules]:
    """The parameters in the form that the kernels take."""
    key = int(stream(seed, "endless pool").bit_generator.random_raw()) >> 1
    pool = Pool(key, p.connectance, p.competition, p.mutualism, p.strength, p.carrying_capacity)
    rules = Rules(
        p.invader_abundance, p.max_failed_invasions, p.equilibrium_change, p.extinction_threshold
    )
    return pool, constants_of(p), rules


def founders(p: SequentialParameters, pool: Pool) -> tuple[Indices, Floats]:
    shares_of_most = [starting_share(pool, species) for species in range(p.initial_richness)]
    return np.arange(p.initial_richness), p.initial_abundance * np.array(shares_of_most)


class SequentialRun(Run[SequentialParameters]):
    """A sequential assembly. Equilibrium 0 is the founders'; each later one follows an invasion.

    Species are numbered in the order in which they tried to invade, failures included.
    """

    model = "sequential"

    @property
    def stop_reason(self) -> str:
        """Why the run ended: "steady_state", "interrupted", or the name of a limit."""
        return str(self._facts["stop_reason"])

    @property
    def steady_from(self) -> int | None:
        """The first equilibrium after the Dickey–Fuller test found a steady state, if it did."""
        return self._facts["steady_from"]  # type: ignore[no-any-return]

    @property
    def steady_richness(self) -> float:
        """Mean richness over the last `steady_window` equilibria, steady or not."""
        return float(self._arrays["richness"][-self.parameters.steady_window :].mean())

    @property
    def invasion_probability(self) -> float:
        """Invaders over attempts."""
        return float(self.summary["invasion_probability"].iloc[0])

    @property
    def extinction_probability(self) -> float:
        """Extinctions over all the species that were ever present."""
        return float(self.summary["extinction_probability"].iloc[0])

    @property
    def oscillation_probability(self) -> float:
        """The share of equilibria at which populations still moved after `time_limit`."""
        return float(self._arrays["oscillating"].mean())

    @cached_property
    def _starts(self) -> Indices:
        return np.concatenate([[0], np.cumsum(self._arrays["richness"])])

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row for each equilibrium.

        `richness` is counted just after the invader arrives, as the authors do, and `survivors`
        after the extinctions. Abundances and shares of link types are the survivors'.
        """
        data, count = self._arrays, len(self._arrays["richness"])
        alive = pd.Series(data["abundances"]).where(lambda x: x > 0)
        groups = alive.groupby(np.repeat(np.arange(count), data["richness"]))
        survivors, links = groups.count().to_numpy(), data["links"][:, 2]
        pairs = np.where(survivors > 1, survivors * (survivors - 1) / 2, np.nan)
        invaders = pd.array(data["species"][self._starts[1:] - 1], dtype="Int64")
        invaders[0] = pd.NA
        columns = {
            "equilibrium": np.arange(count),
            "time": data["time"],
            "invader": invaders,
            "failed_invasions": data["failed_invasions"],
            "richness": data["richness"],
            "extinctions": data["richness"] - survivors,
            "survivors": survivors,
            "abundance_total": groups.sum(),
            "abundance_mean": groups.mean(),
            "abundance_median": groups.median(),
            "oscillating": data["oscillating"],
            "connectance": links.sum(axis=1) / pairs,
            **dict(zip(TYPES, shares(links).T, strict=True)),
            "steady": np.arange(count) >= (self.steady_from or count),
        }
        return pd.DataFrame(columns)

    @cached_property
    def species(self) -> pd.DataFrame:
        """A row for each species that was ever present.

        `persistence` counts the equilibria from arrival to extinction, both included, or to the
        end of the run; `relative_persistence` divides it by the length of the run.
        """
        data, count = self._arrays, len(self._arrays["richness"])
        at = pd.Series(np.repeat(np.arange(count), data["richness"]))
        spans = at.groupby(data["species"]).agg(["min", "max", "size"])
        died = spans.index.isin(data["species"][data["abundances"] == 0])
        table = {
            "arrival": spans["min"],
            "extinction": spans["max"].astype("Int64").where(died),
            "persistence": spans["size"],
            "relative_persistence": spans["size"] / count,
        }
        return pd.DataFrame(table).rename_axis("species").reset_index()

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The paper's measures for the whole run, the transient and the steady state."""
        count, species = len(self.history), self.species
        split = self.steady_from or count
        phases = {"whole": (0, count), "transient": (0, split), "steady": (split, count)}
        last = species["arrival"] + species["persistence"] - 1
        rows = []
        for phase, (start, stop) in phases.items():
            part = self.history.iloc[start:stop]
            present = species[(species["arrival"] < stop) & (last >= start)]
            invaders = part["invader"].count()
            failures = part["failed_invasions"].sum()
            failures += self._facts["last_failures"] if start < stop == count else 0
            rows.append(
                {
                    "phase": phase,
                    "equilibria": len(part),
                    "richness": part["richness"].mean(),
                    "invasion_probability": _ratio(invaders, invaders + failures),
                    "extinction_probability": _ratio(part["extinctions"].sum(), len(present)),
                    "extinctions_per_invasion": _ratio(part["extinctions"].sum(), invaders),
                    "oscillation_probability": part["oscillating"].mean(),
                    "persistence_mean": present["relative_persistence"].mean(),
                    "persistence_median": present["relative_persistence"].median(),
                    "abundance_mean": part["abundance_mean"].mean(),
                    "abundance_median": part["abundance_median"].mean(),
                }
            )
        return pd.DataFrame(rows)

    @cached_property
    def selection(self) -> pd.DataFrame:
        """Shares of link types in the pool, the community, its invaders and its extinct (Figure 5).

        They cover the steady state, or the whole run if there was none. Successive equilibria are
        alike, so the standard errors come from ten consecutive batches.
        """
        p, links = self.parameters, self._arrays["links"]
        links = links[self.steady_from :] if self.history["steady"].any() else links
        pool = [p.competition, p.mutualism, max(0.0, round(1 - p.competition - p.mutualism, 12))]
        rows = [["pool", *pool, 0.0, 0.0, 0.0]]
        for name, index in (("community", 2), ("invaders", 0), ("extinct", 1)):
            batches = [batch.sum(axis=0) for batch in np.array_split(links[:, index], _BATCHES)]
            errors = pd.DataFrame(shares(np.array(batches))).sem()
            rows.append([name, *shares(links[:, index].sum(axis=0)), *errors])
        return pd.DataFrame(rows, columns=["among", *TYPES, *(f"{kind}_se" for kind in TYPES)])

    @property
    def measures(self) -> dict[str, Any]:
        whole, transient, steady = self.summary.to_dict("records")
        found = {
            "steady_richness": self.steady_richness,
            "equilibria": whole["equilibria"],
            "stop_reason": self.stop_reason,
            **{name: whole[name] for name in self.summary.columns[3:]},
        }
        for name in ("invasion_probability", "extinction_probability", "extinctions_per_invasion"):
            found |= {f"transient_{name}": transient[name], f"steady_{name}": steady[name]}
        for row in self.selection.to_dict("records")[1:]:
            found |= {f"{row['among']}_{kind}": row[kind] for kind in TYPES}
        return found

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        names = ("history", "species", "summary", "selection")
        return {name: getattr(self, name) for name in names}

    def _position(self, equilibrium: int) -> int:
        count = len(self._arrays["richness"])
        try:
            return range(count)[operator.index(equilibrium)]
        except (IndexError, TypeError):
            message = f"equilibrium must be from 0 to {count - 1}, not {equilibrium!r}."
            raise InputError(message) from None

    def _survivors(self, position: int) -> tuple[Indices, Floats]:
        span = slice(*self._starts[position : position + 2])
        species, x = self._arrays["species"][span], self._arrays["abundances"][span]
        return species[x > 0].astype(np.intp), x[x > 0]

    def community(self, equilibrium: int = -1) -> Community:
        """The survivors at an equilibrium; negative numbers count from the end."""
        pool, constants, _ = setting(self.parameters, self.seed)
        species, x = self._survivors(self._position(equilibrium))
        return community_of(species, x, effects_among(pool, species), constants)

    def dynamics(self, equilibrium: int = -1) -> pd.DataFrame:
        """Abundances over time on the way to an equilibrium. The invader is the last column."""
        p, position = self.parameters, self._position(equilibrium)
        pool, constants, rules = setting(p, self.seed)
        species, x = self._survivors(position - 1) if position else founders(p, pool)
        invader = int(self.history["invader"][position]) if position else -1
        start = self._arrays["time"][position - 1] if position else 0.0
        trace = np.zeros((_TRACE_ROWS, 1 + self._arrays["richness"][position]))
        duration, links = min(p.time_limit, p.max_time - start), np.zeros((3, 3))
        members, *_, rows = episode(
            pool, constants, rules, species, x, invader, duration, trace, links
        )
        return pd.DataFrame(trace[:rows, 1:], pd.Index(trace[:rows, 0], name="time"), members)

    def _interactions(self) -> tuple[pd.DataFrame, str]:
        return self._interactions_at(-1)

    def _interactions_at(self, equilibrium: int) -> tuple[pd.DataFrame, str]:
        matrix, number = self.community(equilibrium).matrix, self.history.index[equilibrium]
        return matrix, f"the survivors at equilibrium {number}, linearised there"

    @analysis
    def rank(
        self,
        *,
        samples: int = 1000,
        every: int = 1,
        null: str = "pool",
        at: str = "mean",
        seed: Seed = None,
        jobs: int | None = None,
        tolerance: float = 1e-4,
        progress: Progress | None = None,
        scheduler: Any = None,
    ) -> RunRanking:
        """Rank the survivors at every `every`-th equilibrium against other sets of their size.

        Alternatives have no equilibrium of their own, so all are linearised with every species
        at one abundance: the community's "mean", or the carrying "capacity", as `at` says. The
        columns `omega_equilibrium` and `leading_eigenvalue` are for the realised equilibrium.
        `null` is "pool" for any species, "established" for those that were ever present, or
        "both". The other arguments are those of `structstab.rank_survey`.
        """
        one_of("null", null, ("pool", "established", "both"))
        one_of("at", at, POINTS)
        ranker = Ranker(samples, seed, tolerance)
        pool, constants, _ = setting(self.parameters, self.seed)
        sources = {"pool": None, "established": self.species["species"].to_numpy(np.intp)}

        def rank_one(position: int) -> list[Row]:
            species, x = self._survivors(position)
            matrices = partial(
                matrices_at, pool, constants, point=common_point(at, x, self.parameters)
            )
            realised = linearise(effects_among(pool, species), x, constants)
            shared = {
                **ranker.omega("omega_equilibrium", realised, position),
                "leading_eigenvalue": leading_eigenvalue(realised, x),
            }
            return [
                {
                    "equilibrium": position,
                    "null": source,
                    **ranker.row(species, sources[source], matrices, position, source),
                    **shared,
                }
                for source in (sources if null == "both" else [null])
            ]

        chosen = self.history.iloc[:: whole_number("every", every, minimum=1)]
        tasks = [(position,) for position in chosen.index[chosen["survivors"] > 0]]
        return ranker.ranking(self, ranker.table(rank_one, tasks, jobs, progress, scheduler))


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
