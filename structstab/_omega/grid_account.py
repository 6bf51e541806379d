"""The grid of a mutualistic web's ω, in words."""

from functools import partial
from typing import Any

import pandas as pd

from structstab._omega.grid import OmegaGrid
from structstab._results import ABOUT_OMEGA, Account, Columns, account_for, number, omega_method

_CAPTIONS = {"grid.png": "ω against the strength of mutualism, with a line for each trade-off."}


@account_for.register(OmegaGrid)
class GridAccount(Account[OmegaGrid]):
    kind, about, captions = "omega", ABOUT_OMEGA, _CAPTIONS

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"grid": self.result.table}

    def json(self) -> dict[str, object]:
        return {**self.tables(), "competition": self.result.competition, "seed": self.seed}

    def parameters(self) -> dict[str, Any]:
        return {"grid": True, "web": True, "mutualistic": True, **self.origin.parameters}

    def record(self) -> dict[str, object]:
        return {
            "mutualism": self.result.table[["trade_off", "critical_strength"]].drop_duplicates()
        }

    def drawings(self) -> dict[str, Any]:
        from structstab._omega.figures import mutualism

        if self.origin.parameters.get("gamma") is not None:
            return {}
        return {"grid": partial(mutualism, self.result.table)}

    def brief(self) -> tuple[Columns, int]:
        grid = self.result.table
        if self.origin.parameters.get("gamma") is not None:
            return super().brief()
        columns = [("strength", [*map(str, grid["strength"].unique()), "critical γ₀"])]
        for trade_off, rows in grid.groupby("trade_off"):
            values = [*rows["omega"], rows["critical_strength"].iloc[0]]
            columns.append((f"ω at δ = {trade_off:g}", [number(value, ".4f") for value in values]))
        return columns, len(columns[0][1])

    def finding(self) -> list[str]:
        grid = self.result.table
        return [
            f"ω ranges from {grid['omega'].min():.4f} to {grid['omega'].max():.4f} over this grid.",
            "γ₀ is the strength times the critical strength of its trade-off δ. The largest "
            f"standard error of ω is {grid['omega_se'].max():.1g}.",
        ]

    def methods(self) -> list[str]:
        return [
            "Plants and their mutualists formed one interaction matrix (Rohr et al. 2014), with "
            f"competition ρ = {self.result.competition:g} within each guild. We varied the "
            "trade-off δ, and the benefits γ₀ as a share of the strength at which the matrix "
            "becomes singular.",
            f"γ₀ was {gamma:g} throughout." if (gamma := self.parameters().get("gamma")) else "",
            omega_method(self.parameters().get("tolerance")),
        ]
