"""An analysis of each group of fits, in words."""

import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from structstab._domain import ANGLES
from structstab._results import ABOUT_OMEGA, Account, Columns, omega_method, with_error

if TYPE_CHECKING:
    from structstab._fits.by_group import ByGroup

_MODELS = {"annual-plant": "annual-plant (Beverton–Holt)", "ricker": "Ricker"}
_MOST_TOLD = 4
_CAPTIONS = {
    "groups.png": "Each group. With draws, the median and the range that holds 95% of them.",
    "groups.csv": "Each group",
}
_ABOUT = {
    "omega": "",
    "domain": "The feasibility domain is the cone of carrying capacities K at which all the "
    "species have a positive equilibrium (Saavedra et al. 2017).",
    "stability": "We judged the local stability of a feasible equilibrium by the eigenvalues of "
    "the model's Jacobian or, without growth rates, that of Lotka–Volterra dynamics across the "
    "feasibility domain.",
}


class ByGroupAccount(Account["ByGroup"]):
    captions = _CAPTIONS

    def __init__(self, result: "ByGroup") -> None:
        super().__init__(result)
        self.kind, self.fields = result.analysis, result.by
        self.lead = len(result.table) if len(result.table) <= _MOST_TOLD else 1
        self.angles = ANGLES if self.kind == "domain" else ()
        self.about = _ABOUT["stability"] if self.kind == "stability" else ABOUT_OMEGA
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
        measure = next(
            name
            for name in ("omega", "stable_share", "spectral_radius", "full_recovery")
            if name in table
        )
        if table[measure].count() < (2 if self.result.draws is None else 1):
            return {}
        return {"groups": partial(groups, table, measure, self._names)}

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        return self.start_of(table.drop(columns="richness") if table.shape[1] > 8 else table)

    def finding(self) -> list[str]:
        rows = self.result.table.head(_MOST_TOLD).to_dict("records")
        sentences = [
            f"{name}: {_verdict(row)}." if name else f"{_verdict(row, True)}."
            for name, row in zip(self._names, rows, strict=False)
        ]
        if len(self._names) > _MOST_TOLD:
            sentences = [_overall(self.result.table)]
        if self.result.draws is None:
            return [*sentences, "This takes each matrix as exact."]
        untested = (
            " They are no test of a difference between groups." if len(self._names) > 1 else ""
        )
        return [
            *sentences,
            f"Measures are medians, with intervals that hold 95% of the draws.{untested}",
        ]

    def methods(self) -> list[str]:
        parameters, by = self.origin.parameters, self.result.by
        return [
            conversion_method(parameters),
            "" if self.kind == "stability" else omega_method(parameters.get("tolerance")),
            _ABOUT[self.kind],
            f"Each {' and '.join(by)} was analysed separately." if by else "",
            "" if self.result.draws is None else draws_method(0.95),
        ]


def _interval(value: float, low: float, high: float) -> str:
    return "–" if math.isnan(value) else f"{value:.4g} ({low:.4g} to {high:.4g})"


def _overall(table: pd.DataFrame) -> str:
    """For more groups than can be told one by one."""
    clauses = [
        f"{words} ranges from {table[name].min():.4g} to {table[name].max():.4g}"
        for name, words in (
            ("omega", "ω"),
            ("stable_share", "the locally stable share of the domain"),
        )
        if name in table
    ]
    for name, words in (("feasible", "feasible"), ("is_stable", "feasible and locally stable")):
        if f"{name}_probability" in table:
            count = (table[f"{name}_probability"] > 0.5).sum()
            clauses.append(f"{count:,} are {words} in more than half of the draws")
        elif name in table:
            clauses.append(f"{table[name].eq(True).sum():,} are {words}")
    return f"Over {len(table):,} groups, {', and '.join(clauses)}."


def _verdict(row: Mapping[str, Any], alone: bool = False) -> str:
    clauses = []
    for name, words in (
        ("omega", "ω is"),
        ("stable_share", "the locally stable share of the domain is"),
    ):
        if f"{name}_low" in row:
            clauses.append(
                f"{words} {_interval(row[name], row[f'{name}_low'], row[f'{name}_high'])}"
            )
        elif name in row:
            clauses.append(
                f"{words} {with_error(row[name], row.get('omega_se', row.get('std_error')))}"
            )
    if "feasible_probability" in row:
        clauses.append(
            f"the equilibrium is feasible in {row['feasible_probability']:.1%} of the draws"
        )
        if "is_stable_probability" in row:
            clauses.append(f"feasible and locally stable in {row['is_stable_probability']:.1%}")
    elif "feasible" in row:
        clauses.append(f"the equilibrium is {'feasible' if row['feasible'] else 'not feasible'}")
        if row["feasible"] and "is_stable" in row:
            clauses.append("locally stable" if row["is_stable"] else "not locally stable")
    text = ", and ".join(clauses)
    return text.replace("t", "T", 1) if alone and text.startswith("t") else text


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
