"""A run and its ranks in words. A model's own words are in its module ``account``."""

import dataclasses
import importlib
import importlib.util
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import InputError, check_keys
from structstab._ranking import draws_method
from structstab._results import (
    ABOUT_OMEGA,
    MOST_ROWS,
    Account,
    Columns,
    account_for,
    label,
    omega_method,
    settings,
    value_text,
)
from structstab._storage import ARRAYS
from structstab.assembly._runs.ranking import RankedRun, RunRanking, by_null
from structstab.assembly._runs.run import Run
from structstab.assembly._schema import Model

_POINTS = {"mean": "the community's mean abundance", "capacity": "carrying capacity"}
_POOLS = {"pool": "the pool", "established": "the species that were ever present"}
ALTERNATIVES = {
    **{null: f"sets of its size from {pool}" for null, pool in _POOLS.items()},
    "shuffled": "rearrangements of its own pairs of effects",
}
_SHARED = "Communities of one size were compared with the same sets from the pool."
_NO_TEST = (
    "The communities of one run are not independent, so their share above the median is no test."
)
_INTERRUPTED = "This run was interrupted, and all this describes only the part that had finished."
_ONE_RUN = "These are results of one simulation; another seed may give others."
_PERCENTILE = "A community's percentile is the share of its alternatives that have a lower ω."
_RANKS_SHOWN = ["pool", "environment", "island", "equilibrium", "null", "richness", "omega"]
_RANKS_SHOWN += ["percentile", "effect_size", "p_value", "omega_equilibrium"]


@account_for.register(Run)
class RunAccount(Account[Any]):
    """A run, with or without its ranks.

    Each part of a model's ``account`` is optional. ``finding(run)`` gives sentences, the chief one
    first, and ``method(run)`` a text for a paper. ``RANKED`` adds to that if there are ranks.
    ``SHOWN`` names the table for the terminal, or "measures"; by default it is the first.
    ``CAPTIONS`` is by file name, and ``REFERENCES`` by the citation, such as "Gross 2008".
    """

    kind = "assembly"

    def __init__(
        self,
        result: Any,
        run: Any = None,
        ranking: RunRanking | None = None,
        shown: Mapping[str, int] | None = None,
    ) -> None:
        super().__init__(result)
        self.run, self.ranking = result if run is None else run, ranking
        self.model, self.seed = model_of(self.run), self.run.seed
        check_keys(shown or {}, list(self.model.figure_options), "option")
        self._shown = {
            name: default for name, (default, _) in self.model.figure_options.items()
        } | dict(shown or {})
        module = f"{self.model.package}.account"
        self._words: Any = importlib.util.find_spec(module) and importlib.import_module(module)
        self.captions = {
            "ranks.csv": "The rank of each community",
            "effect_size.png": "How far ω lies above the mean of its alternatives, in their "
            "standard deviations.",
            **getattr(self._words, "CAPTIONS", {}),
        }
        self.lead = 1 + bool(ranking) + bool(self.run.interrupted)
        self.about = f"{_ONE_RUN} {ABOUT_OMEGA} {_PERCENTILE}" if ranking else _ONE_RUN

    def title(self) -> str:
        return f"Simulated assembly: the {self.model.name} model"

    def measures(self) -> dict[str, object]:
        return {
            **self.run.measures,
            **(self.ranking.measures if self.ranking else {}),
            "seed": self.seed,
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {**({"ranks": self.ranking.table} if self.ranking else {}), **self.run.tables}

    def json(self) -> dict[str, object]:
        return {
            "model": self.model.name,
            **self.tables(),
            **self.measures(),
            "parameters": vars(self.run.parameters),
        }

    def _supplied(self) -> list[str]:
        """The arguments that held the user's own data. An older record may not say."""
        given = self.run._origin.parameters
        own = [data.argument for data in self.model.inputs if given.get(data.argument)]
        return list(getattr(self.run, "_supplied", own))

    def _used(self) -> dict[str, object]:
        """The parameters that are known to have had an effect."""
        given = self.run._origin.parameters
        maybe = [own.argument for own in self.model.inputs if given.get(own.argument, True)]
        idle = self.run.parameters._unused(getattr(self.run, "_supplied", maybe))
        return {
            name: value for name, value in vars(self.run.parameters).items() if name not in idle
        }

    def _rank_options(self) -> Mapping[str, Any]:
        return self.ranking._origin.parameters if self.ranking else {}

    def parameters(self) -> dict[str, object]:
        return {**self._used(), **self._rank_options()}

    def meanings(self) -> dict[str, str]:
        return {
            field.name: field.metadata.get("help", "")
            for field in dataclasses.fields(self.run.parameters)
        }

    def works(self) -> Mapping[str, str]:
        return getattr(self._words, "REFERENCES", {})

    def record(self) -> dict[str, object]:
        run = self.run
        return {
            "model": run.model,
            "parameters": vars(run.parameters),
            "arguments": run._origin.parameters,
            "facts": run._facts,
            "measures": run.measures,
            "ranking": self.ranking and {**self._rank_options(), "seed": self.ranking.seed},
            **run._in_later_formats(),
        }

    def write_more(self, folder: Path) -> None:
        np.savez_compressed(folder / ARRAYS, allow_pickle=False, **self.run._arrays)

    def drawings(self) -> dict[str, Any]:
        figures = self.model.figures
        ranks = figures.of_ranks(self.ranking) if self.ranking else {}
        return {**ranks, **figures.of_run(self.run, **self._shown)}

    def brief(self) -> tuple[Columns, int]:
        if self.ranking is None:
            if (name := getattr(self._words, "SHOWN", "")) == "measures":
                return self.measures_in_brief()
            return self.start_of(self.run.tables[name] if name else self.main_table())
        table = self.ranking.table
        single = [name for name in ("pool", "null") if name in table and table[name].nunique() == 1]
        shown = [name for name in _RANKS_SHOWN if name in table and name not in single]
        # One community through time is shown as it ended.
        last = "equilibrium" in table and "island" not in table and len(by_null(table)) == 1
        return self.start_of(table[shown].tail(MOST_ROWS) if last else table[shown])[0], len(table)

    def finding(self) -> list[str]:
        if hasattr(self._words, "finding"):
            own = self._words.finding(self.run)
        else:
            first = list(self.run.measures.items())[:3]
            told = ", ".join(f"{label(name)} {value_text(value)}" for name, value in first)
            own = [f"This run gave: {told}."]
        ranks = self._rank_finding()
        stopped = [_INTERRUPTED] if self.run.interrupted else []
        return [*stopped, *own[:1], *ranks[:1], *own[1:], *ranks[1:]]

    def _rank_finding(self) -> list[str]:
        if self.ranking is None:
            return []
        table = self.ranking.table
        sentences = [_above_median(part, null) for null, part in by_null(table).items()]
        if "shuffled" in by_null(table):
            sentences.append(
                "Among rearrangements ω is a weak guide to persistence: see the stress test."
            )
        if point := _POINTS.get(self._rank_options().get("at", "")):
            sentences.append(f"The ω that is ranked is linearised with every species at {point}.")
        if "omega_equilibrium" in table:
            last = table.iloc[-1]
            sentences.append(
                f"At equilibrium {last['equilibrium']:,} that is {last['omega']:.4g}. Linearised "
                f"at the equilibrium itself, ω is {last['omega_equilibrium']:.4g}."
            )
        return [*sentences, _NO_TEST] if table["percentile"].notna().any() else sentences

    def methods(self) -> list[str]:
        run, model, used, supplied = self.run, self.model, self._used(), self._supplied()
        general = f"We simulated the {model.name} model. {model.summary.strip().splitlines()[0]}"
        listed = ", ".join(f"{name.replace('_', ' ')} = {v}" for name, v in settings(used).items())
        sentences = [
            # How its pool was made, where the result's origin does not say.
            *(text for text in run._facts.get("methods", ()) if text not in self.origin.methods),
            self._words.method(run) if hasattr(self._words, "method") else general,
            "The run was interrupted before it had finished." if run.interrupted else "",
            f"The settings were: {listed}." if listed else "",
            "Any others had their defaults." if None in used.values() else "",
            f"We supplied our own {' and '.join(supplied)}.".replace("_rate", " rates")
            if supplied
            else "",
        ]
        if self.ranking is None:
            return sentences
        options, nulls = self._rank_options(), by_null(self.ranking.table)
        every, point = options.get("every", 1), _POINTS.get(options.get("at", ""))
        return [
            *sentences,
            omega_method(options.get("tolerance")),
            f"We ranked one equilibrium in every {every:,}." if every > 1 else "",
            *(_null_method(part, null) for null, part in nulls.items()),
            _SHARED if "pool" in nulls and getattr(run, "_shares_draws", False) else "",
            f"All sets were linearised with every species at {point}." if point else "",
            getattr(self._words, "RANKED", ""),
        ]


@account_for.register(RankedRun)
def _with_ranks(both: RankedRun, shown: Mapping[str, int] | None = None) -> RunAccount:
    return RunAccount(both, both.run, both.ranking, shown)


@account_for.register(RunRanking)
class RunRanksAccount(RunAccount):
    """The ranks alone, with a seed of their own."""

    kind = "rank"

    def __init__(self, result: RunRanking) -> None:
        if result._run is None:
            raise InputError("These ranks were not made by a run, so there is nothing to describe.")
        super().__init__(result, result._run, result)
        self.seed, self.lead = result.seed, 1

    def title(self) -> str:
        return f"Simulated communities ranked by ω: the {self.model.name} model"

    def measures(self) -> dict[str, object]:
        return {**self.result.measures, "seed": self.seed}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"ranks": self.result.table}

    def json(self) -> dict[str, object]:
        return {"communities": self.result.table, **self.measures()}

    def record(self) -> dict[str, object]:
        return {"parameters": {**self._rank_options(), "seed": self.seed}}

    def write_more(self, folder: Path) -> None:
        """The run stays where it is."""

    def drawings(self) -> dict[str, Any]:
        return dict(self.model.figures.of_ranks(self.result))

    def finding(self) -> list[str]:
        return self._rank_finding()

    def methods(self) -> list[str]:
        return [
            *super().methods(),
            f"The simulation had random seed {self.run.seed}, and was ranked afterwards.",
        ]


def model_of(run: Any) -> Model:
    """A run's class lies in the folder of its model."""
    model: Model = importlib.import_module(type(run).__module__.rpartition(".")[0]).MODEL
    return model


def first_island(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that are drawn and told: of several islands, those of the first."""
    return table[table["island"] == table["island"].iloc[0]] if "island" in table else table


def _null_method(table: pd.DataFrame, null: str) -> str:
    if null in _POOLS:
        return draws_method(table, _POOLS[null])
    return (
        f"Each community was compared with {table['null_size'].max():,} {ALTERNATIVES[null]}, in "
        "which each pair was dealt at random, and either way round, to a pair of its species."
    )


def _above_median(table: pd.DataFrame, null: str) -> str:
    ranks = table["percentile"].dropna()
    if ranks.empty:
        pool = _POOLS.get(null)
        return f"No community has a rank, since no other set of its size can be drawn from {pool}."
    rest = len(table) - len(ranks)
    median = (
        f"set of their size from {_POOLS[null]}"
        if null in _POOLS
        else "rearrangement of their own effects"
    )
    return (
        f"{(ranks > 0.5).sum():,} of {len(ranks):,} ranked communities have a higher ω than the "
        f"median {median} (mean percentile {ranks.mean():.2f})."
    ) + (
        f" With no other set of their size to compare, {rest:,} more have no rank." if rest else ""
    )
