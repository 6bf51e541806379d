"""An analysis of each group of fits, in words."""

import math
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structstab._fits.over_groups import ByGroup, Wording
from structstab._results import Account, Columns, account_for, omega_method, with_error

_MODELS = {"annual-plant": "annual-plant (Beverton–Holt)", "ricker": "Ricker"}
_MOST_TOLD = 4
_CAPTIONS = {
    "groups.png": "Each group. With draws, the median and the range that holds 95% of them.",
    "groups.csv": "Each group",
}


@account_for.register(ByGroup)
class ByGroupAccount(Account[ByGroup]):
    captions = _CAPTIONS

    def __init__(self, result: ByGroup) -> None:
        super().__init__(result)
        self.kind, self.fields = result.analysis, result.by
        self.lead = len(result.table) if len(result.table) <= _MOST_TOLD else 1
        self._wording, self.random = result._wording, result._wording.random
        self.angles, self.about = self._wording.angles, self._wording.about
        self._names = [
            ", ".join(map(str, row)) for row in result.table[list(result.by)].to_numpy(object)
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        draws = {} if self.result.draws is None else {"draws": self.result.draws}
        return {"groups": self.result.table, **self.result.details, **draws}

    def json(self) -> dict[str, object]:
        return {"groups": self.result.table, **self.result.details, "seed": self.seed}

    def drawings(self) -> dict[str, Any]:
        from structstab._fits.figures import groups

        table = self.result.table
        measure = next((name for name in self._wording.drawn if name in table), None)
        if measure is None or table[measure].count() < (2 if self.result.draws is None else 1):
            return {}
        return {"groups": partial(groups, table, measure, self._names)}

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        return self.start_of(table.drop(columns="richness") if table.shape[1] > 8 else table)

    def finding(self) -> list[str]:
        rows = self.result.table.head(_MOST_TOLD).to_dict("records")
        verdicts = (_verdict(row, self._wording) for row in rows)
        sentences = [
            f"{name}: {text}." if name else re.sub("^[a-z]", lambda m: m[0].upper(), f"{text}.")
            for name, text in zip(self._names, verdicts, strict=False)
        ]
        if len(self._names) > _MOST_TOLD:
            sentences = [_overall(self.result.table, self._wording)]
        several = len(self._names) > 1
        if self.result.draws is None:
            sentences.append("This takes each matrix as exact.")
        else:
            untested = " They are no test of a difference between groups." * several
            sentences.append(
                f"Measures are medians, with intervals that hold 95% of the draws.{untested}"
            )
        if "gamma" in self.result.table and np.ptp(self.result.table["gamma"]) > 0:
            sentences.append(
                "Each web has its own γ₀, a share of its critical strength, so their ω differ "
                "partly for that reason. `gamma` gives them all one."
            )
        return [*sentences, self._wording.next_step * several]

    def methods(self) -> list[str]:
        parameters, by = self.origin.parameters, self.result.by
        return [
            conversion_method(parameters),
            omega_method(parameters.get("tolerance")) * ("omega" in self._wording.measures),
            self._wording.method,
            f"Each {' and '.join(by)} was analysed separately." if by else "",
            "" if self.result.draws is None else draws_method(0.95),
        ]


def _interval(value: float, low: float, high: float) -> str:
    return "–" if math.isnan(value) else f"{value:.4g} ({low:.4g} to {high:.4g})"


def _overall(table: pd.DataFrame, wording: Wording) -> str:
    """For more groups than can be told one by one."""
    clauses = [
        f"{words} ranges from {table[name].min():.4g} to {table[name].max():.4g}"
        for name, words in wording.measures.items()
        if name in table
    ]
    for name, words in wording.answers.items():
        if f"{name}_probability" in table:
            count = (table[f"{name}_probability"] > 0.5).sum()
            clauses.append(f"{count:,} are {words} in more than half of the draws")
        elif name in table:
            clauses.append(f"{table[name].eq(True).sum():,} are {words}")
    return f"Over {len(table):,} groups, {', and '.join(clauses)}."


def _verdict(row: Mapping[str, Any], wording: Wording) -> str:
    clauses, answers = [], list[str]()
    for name, words in wording.measures.items():
        if f"{name}_low" in row:
            ends = row[f"{name}_low"], row[f"{name}_high"]
            clauses.append(f"{words} is {_interval(row[name], *ends)}")
        elif name in row:
            error = row.get(f"{name}_se", row.get("std_error", 0))
            clauses.append(f"{words} is {with_error(row[name], error)}")
    for name, words in wording.answers.items():
        if f"{name}_probability" in row:
            answers.append(
                f"{words} in {row[f'{name}_probability']:.1%}{' of the draws' * (not answers)}"
            )
        elif name in row:
            answers.append("not " * (not row[name]) + words.removeprefix("feasible and "))
            if not row[name]:
                break
    clauses += [f"the equilibrium is {', and '.join(answers)}"] if answers else []
    return ", and ".join(clauses) or "see the table"


def conversion_method(parameters: Mapping[str, Any]) -> str:
    if model := _MODELS.get(parameters.get("model", "")):
        return (
            f"We converted the fitted {model} model to the Lotka–Volterra form that has the same "
            "equilibria."
        )
    return ""


def draws_method(level: float) -> str:
    return (
        f"Every measure was computed for each draw. We report medians, central {level:.0%} "
        "intervals, and shares of the draws."
    )
