"""The chance of staying feasible, and removals, in words."""

import math
from functools import partial
from typing import Any

import pandas as pd

from structstab._core import listing
from structstab._fits import conversion_method, draws_method
from structstab._results import (
    ABOUT_OMEGA,
    MOST_ROWS,
    Account,
    Columns,
    account_for,
    counted,
    number,
    omega_method,
)
from structstab._webs import Mutualism, projection_method
from structstab._what_if.removal import METHOD, Removals
from structstab._what_if.variation import FeasibleChance

_MOST_TOLD = 3


def _chance(value: float, log: float = -math.inf) -> str:
    """Never 0 or 1 by rounding."""
    if value < 1e-300 and math.isfinite(log):
        return f"about 1e{log / math.log(10):.0f}"
    return "over 0.999" if 0.9995 <= value < 1 else f"{value:.3g}"


@account_for.register(FeasibleChance)
class ChanceAccount(Account[FeasibleChance]):
    kind = "stress"
    about = (
        "A community is feasible if all its species have a positive equilibrium. The spread is the "
        "standard deviation of each growth rate K, as a share of its mean."
    )
    captions = {  # noqa: RUF012
        "stress.png": "The chance that all the species stay feasible. With draws, the band holds "
        "95% of them.",
        "species.png": "The species that are likeliest to fail, at the last spread.",
        "stress.csv": "Each spread",
        "species.csv": "Each species' chance of an equilibrium that is not positive",
    }

    def __init__(self, result: FeasibleChance) -> None:
        super().__init__(result)
        self.fields, self._drawn = result._by, "feasible_probability_low" in result.table
        self._in_the_middle = result._typical[0].K is None and not result._years

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"stress": self.result.table, "species": self.result.species}

    def drawings(self) -> dict[str, Any]:
        from structstab._what_if import figures

        if self.result.table["spread"].nunique() > 1 and not self.result._years:
            return {"stress": partial(figures.feasible_chance, self.result)}
        return {"species": partial(figures.failures, self.result)}

    def _chances(self, rows: pd.DataFrame) -> list[str]:
        texts = list(map(_chance, rows["feasible_probability"], rows["log_probability"]))
        if not self._drawn:
            return texts
        ends = (map(_chance, rows[f"feasible_probability_{end}"]) for end in ("low", "high"))
        return list(map("{} ({} to {})".format, texts, *ends))

    def brief(self) -> tuple[Columns, int]:
        rows = self.result.table.head(MOST_ROWS)
        columns = [
            *self.start_of(rows[[*self.fields, "spread"]])[0],
            ("chance that all are feasible", self._chances(rows)),
            ("likeliest to fail", list(map(str, rows["likeliest_to_fail"]))),
            *[("s.e.", [number(error, ".1g") for error in rows["feasible_probability_se"]])]
            * (not self._drawn),
        ]
        return columns, len(self.result.table)

    def finding(self) -> list[str]:
        table, years = self.result.table, self.result._years
        rows = table if years else table[table["spread"] == table["spread"].iloc[-1]]
        start = (
            f"vary as in the {years:,} observed rows"
            if years
            else f"vary by {100 * rows['spread'].iloc[0]:g}%"
        )
        chances = self._chances(rows.sort_values("log_probability").iloc[[0, -1]])
        chance = (
            chances[0]
            if len(rows) == 1
            else f"from {chances[0]} to {chances[1]}, over {len(rows):,} groups"
        )
        sentence = (
            f"If growth rates {start}, the chance that all species stay feasible is {chance}."
        )
        if len(rows) == 1 and (weakest := rows["likeliest_to_fail"].iloc[0]) != "":
            own = self.result.species.query("spread == @rows['spread'].iloc[0]")
            tied = (
                own["failure_probability"] > own["failure_probability"].max() * (1 - 1e-9)
            ).sum()
            equals = f", level with {tied - 1:,} more" * bool(
                tied > 1 and 0 < own["failure_probability"].max() < 1
            )
            sentence += f" The likeliest to fail is {listing([weakest])}{equals}."
        unproven = self.result._unproven()
        where = f" for {listing(own.name for own in unproven)}" * bool(self.fields)
        return [
            sentence,
            "No growth rates were given, so they are in the middle of the domain. That is the best "
            "case: real ones are likely to lie nearer its edge." * self._in_the_middle,
            f"Feasible is not stable: global stability is not shown{where}, so species may be "
            "lost even where the equilibrium is positive." * bool(unproven),
            "The rates that vary are the K of the Lotka–Volterra form, and not the seeds."
            * self.result._typical[0].yearly,
            "The variation is taken as exactly that of those rows, about "
            f"{'their mean' if self.result._typical[0].K is None else 'the given growth rates'}."
            * bool(years),
            "Chances are medians, with intervals that hold 95% of the draws." * self._drawn,
        ]

    def methods(self) -> list[str]:
        options, years = self.origin.parameters, self.result._years
        spreads = ", ".join(f"{spread:g}" for spread in self.result.table["spread"].unique())
        variation = (
            f"the covariance of {years:,} observed sets of rates"
            if years
            else f"standard deviations of {spreads} times their means, and correlations of "
            f"{options['correlation']:g}"
        )
        return [
            conversion_method(options),
            "We computed the probability that all the species have a positive Lotka–Volterra "
            f"equilibrium, for normally distributed growth rates with {variation}.",
            "Their mean was the centroid of the feasibility domain." * self._in_the_middle,
            f"The target relative standard error was {options['tolerance']:g}.",
            draws_method(0.95) * self._drawn,
        ]


@account_for.register(Removals)
class RemovalsAccount(Account[Removals]):
    kind, about, lead = "removals", ABOUT_OMEGA, 2
    captions = {  # noqa: RUF012
        "removals.png": "The web, with each species shaded by the number that are lost with it.",
        "removals.csv": "Each species",
    }

    def drawings(self) -> dict[str, Any]:
        from structstab._what_if.figures import removals

        return {"removals": partial(removals, self.result)}

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        shown = {"change": "change in ω", "survivors_change": "among the survivors"}
        changes = (table[list(shown)].round(4) + 0).rename(columns=shown)
        return self.start_of(table[["species", "side", "lost"]].join(changes))

    def finding(self) -> list[str]:
        table, mutual = self.result.table, isinstance(self.result._model, Mutualism)
        most, harmful = table["lost"].max(), (table["lost"] > 0).sum()
        first = "No single loss leaves another species without a partner."
        if most:
            worst = listing(table["species"][table["lost"] == most], _MOST_TOLD)
            first = (
                f"{harmful:,} of {len(table):,} species would take others with them. The largest "
                f"loss is {most:,} species, with {worst}."
            )
        lowest, second = table.sort_values("survivors_change").iloc[0], ""
        if lowest["survivors_change"] < -max(3 * lowest["omega_se"], 1e-9):
            second = (
                f"The survivors' own ω falls most without {listing([lowest['species']])}, by "
                f"{-lowest['survivors_change']:.2g}."
            )
        rises = (table["change"] > table["omega_se"]).sum()
        return [
            first,
            second,
            f"ω rises after {counted(rises, 'removal')}, but it is then that of fewer species or "
            "links, which is no gain to the community. The last column compares the survivors "
            "with themselves." * bool(rises),
            "Without a trade-off, the survivors' benefits to each other do not change."
            * (mutual and not self.origin.parameters["trade_off"]),
            f"γ₀ is held at {self.result.gamma:.4g}." * mutual,
            "A species is lost only if all its recorded partners are. It may have others."
            * bool(most),
        ]

    def methods(self) -> list[str]:
        model = self.result._model
        if isinstance(model, Mutualism):
            return [model.method(), omega_method(None), METHOD, "γ₀ stayed that of the whole web."]
        return [projection_method(model), omega_method(None), METHOD]
