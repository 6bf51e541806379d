"""The history of a sequential assembly, and the measures that Qian and Akçay take from it."""

import math
import operator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, stream
from structstab._core import InputError
from structstab.assembly._communities import Case, FinitePool, SaturatingRun
from structstab.assembly._dynamics import (
    FLOOR,
    TYPES,
    Community,
    Constants,
    constants_of,
    integrate,
    leading_eigenvalue,
    link_counts,
    shares,
)
from structstab.assembly._models.sequential.endless_pool import (
    EndlessPool,
    Pool,
    starting_share,
)
from structstab.assembly._models.sequential.invasion import Rules, episode
from structstab.assembly._models.sequential.own_pool import arrivals, recurring
from structstab.assembly._models.sequential.parameters import SequentialParameters
from structstab.assembly._runs import Ranker, Row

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


class SequentialRun(SaturatingRun[SequentialParameters]):
    """A sequential assembly. Equilibrium 0 is the founders'; each later one follows an invasion.

    Species are numbered in the order in which they tried to invade, failures included. Those of a
    user's pool have their names.
    """

    model = "sequential"
    _NULLS = ("pool", "established", "shuffled")

    @cached_property
    def _pool(self) -> FinitePool | EndlessPool:
        if self._supplied:
            return FinitePool.saved(self.parameters, self._arrays, self._facts)
        return EndlessPool(*setting(self.parameters, self.seed)[:2])

    @property
    def stop_reason(self) -> str:
        """Why it ended: "steady_state", "uninvadable", "cycle", "interrupted", or a limit."""
        return str(self._facts["stop_reason"])

    @property
    def steady_from(self) -> int | None:
        """The first equilibrium after the Dickey–Fuller test found a steady state, if it did."""
        return self._facts["steady_from"]  # type: ignore[no-any-return]

    @property
    def steady_richness(self) -> float:
        """Mean richness over the last `steady_window` equilibria, steady or not.

        It counts each invader as it arrives, as the authors do; but in a cycle, the survivors.
        """
        counts = (
            self.history["survivors"] if self.stop_reason == "cycle" else self._arrays["richness"]
        )
        return float(np.mean(counts[-self.parameters.steady_window :]))

    @cached_property
    def _recurring(self) -> list[frozenset[int]]:
        """The communities of a cycle in which the run ended, if it did."""
        if not self._supplied or self.stop_reason == "uninvadable":
            return []
        return recurring(self._survivors(k)[0] for k in range(len(self._arrays["richness"])))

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
        invaders = pd.Series(self._pool.labels(data["species"][self._starts[1:] - 1]))
        invaders = invaders.convert_dtypes()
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
        end of the run; `relative_persistence` divides it by the length of the run. A species of a
        user's pool can return: it has its first arrival, its last extinction if it stayed out, and
        the equilibria of all its stays.
        """
        data, count = self._arrays, len(self._arrays["richness"])
        at = pd.Series(np.repeat(np.arange(count), data["richness"]))
        spans = at.groupby(data["species"]).agg(["min", "max", "size"])
        died = pd.Series(data["abundances"]).groupby(data["species"]).last() == 0
        table = {
            "arrival": spans["min"],
            "extinction": spans["max"].astype("Int64").where(died),
            "persistence": spans["size"],
            "relative_persistence": spans["size"] / count,
        }
        names = self._pool.labels(spans.index.to_numpy())
        return pd.DataFrame(table).set_axis(names).rename_axis("species").reset_index()

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The paper's measures for the whole run, the transient and the steady state."""
        count, species = len(self.history), self.species
        split = self.steady_from or count
        phases = {"whole": (0, count), "transient": (0, split), "steady": (split, count)}
        last = species["extinction"].fillna(count - 1)
        rows = []
        for phase, (start, stop) in phases.items():
            part = self.history.iloc[start:stop]
            present = species[(species["arrival"] < stop) & (last >= start)]
            invaders = part["invader"].count()
            # A species that returns is counted for each of its stays.
            stays = part["richness"].head(1).sum() + len(part.iloc[1:])
            failures = part["failed_invasions"].sum()
            failures += self._facts["last_failures"] if start < stop == count else 0
            rows.append(
                {
                    "phase": phase,
                    "equilibria": len(part),
                    "richness": part["richness"].mean(),
                    "invasion_probability": _ratio(invaders, invaders + failures),
                    "extinction_probability": _ratio(part["extinctions"].sum(), stays),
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
        pool = list(shares(link_counts(self._arrays["effects"]))) if self._supplied else pool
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
        return self._community(*self._survivors(self._position(equilibrium)))

    def dynamics(self, equilibrium: int = -1) -> pd.DataFrame:
        """Abundances over time on the way to an equilibrium. The invader is the last column."""
        p, position = self.parameters, self._position(equilibrium)
        members = self._arrays["species"][slice(*self._starts[position : position + 2])]
        start, end = np.append(0.0, self._arrays["time"])[position : position + 2]
        trace = np.zeros((_TRACE_ROWS, 1 + len(members)))
        if isinstance(own := self._pool, FinitePool):
            x = self._survivors(position - 1)[1] if position else np.zeros(0)
            x = np.append(x, arrivals(p, self.seed, position))
            system, floor = own.system(members), FLOOR * p.extinction_threshold
            rows = integrate(system, x, end - start, 0.0, False, floor, floor, trace)[2]
        else:
            pool, constants, rules = setting(p, self.seed)
            species, x = self._survivors(position - 1) if position else founders(p, pool)
            invader = int(members[-1]) if position else -1
            duration, links = min(p.time_limit, p.max_time - start), np.zeros((3, 3))
            rows = episode(pool, constants, rules, species, x, invader, duration, trace, links)[-1]
        times = pd.Index(trace[:rows, 0], name="time")
        return pd.DataFrame(trace[:rows, 1:], times, own.labels(members))

    def _interactions(self) -> tuple[pd.DataFrame, str]:
        return self._interactions_at(-1)

    def _interactions_at(self, equilibrium: int) -> tuple[pd.DataFrame, str]:
        matrix, number = self.community(equilibrium).matrix, self.history.index[equilibrium]
        return matrix, f"the survivors at equilibrium {number}, linearised there"

    def _standing(self, equilibrium: int | None) -> Case:
        position = self._position(-1 if equilibrium is None else equilibrium)
        return Case({"equilibrium": position}, *self._survivors(position))

    def _cases(self, every: int | None) -> list[Case]:
        chosen = self.history.iloc[::every] if every else self.history.tail(1)
        return [self._standing(position) for position in chosen.index[chosen["survivors"] > 0]]

    def _candidates(self, null: str) -> Indices | None:
        if null == "established":
            return np.unique(self._arrays["species"]).astype(np.intp)
        return np.arange(len(self._arrays["growth"])) if self._supplied else None

    def _rank_row(self, ranker: Ranker, case: Case, rows: dict[str, Row]) -> list[Row]:
        realised = self._matrix(case, case.x)
        shared = ranker.omega("omega_equilibrium", realised, *case.labels.values())
        shared["leading_eigenvalue"] = leading_eigenvalue(realised, case.x)
        return [case.labels | {"null": null} | row | shared for null, row in rows.items()]


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
