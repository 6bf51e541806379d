"""The stress test in words."""

from functools import partial
from typing import Any

import pandas as pd

from structstab._core import listing
from structstab._results import ABOUT_OMEGA, Account, Columns, account_for, omega_method
from structstab.assembly._communities.stress import Stress
from structstab.assembly._runs import ALTERNATIVES, RunAccount, first_island

_MOST_TOLD = 6
_PLACES = ("island", "equilibrium", "richness")
_LABELS = {"null_mean": "in alternatives", "omega_effect_size": "effect size by ω"}
_SHOWN = [*_PLACES, "spread", "null", "persistence", "all_persist", "null_mean", "effect_size"]
_SHOWN += ["omega", "omega_effect_size", "persistence_se"]


@account_for.register(Stress)
class StressAccount(Account[Any]):
    kind = "stress"
    about = (
        "Persistence is the share of a community's species that survive in the full model after "
        "its growth rates change. An effect size counts standard deviations of the alternatives. "
        f"{ABOUT_OMEGA}"
    )
    captions = {  # noqa: RUF012
        "stress.png": "The share of species that persist (line, ± 2 s.e.), and the range of 95% of "
        "any alternatives (band).",
        "stress.csv": "Each community, spread and null",
        "alternatives.csv": "The ω and the persistence of each alternative",
    }

    def title(self) -> str:
        return f"A stress test of simulated communities: the {self.result._run.model} model"

    def tables(self) -> dict[str, pd.DataFrame]:
        others = self.result.alternatives
        return super().tables() | ({"alternatives": others} if len(others) else {})

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table.round(3)
        shown = [name for name in _SHOWN if name in table]
        constant = [name for name in _PLACES if name in table and table[name].nunique() == 1]
        return self.start_of(table[shown].drop(columns=constant).rename(columns=_LABELS))

    def drawings(self) -> dict[str, Any]:
        from structstab.assembly._communities.figures import stress

        table = self.result.table
        curve = table["spread"].nunique() > 1 or table["equilibrium"].nunique() > 1
        return {"stress": partial(stress, self.result)} if curve or "null" in table else {}

    def finding(self) -> list[str]:
        table = first_island(self.result.table)
        last = table[table["equilibrium"] == table["equilibrium"].max()]
        sentences = []
        for _, rows in list(last.groupby("spread", sort=False))[:_MOST_TOLD]:
            compared = [_compared(row) for _, row in rows.iterrows() if "null" in row]
            sentences.append(" ".join([_persisted(rows.iloc[0]), *compared]))
        if doomed := self.result._set_aside:
            sentences.append(
                "Where a species was already on its way out, with no stress at all, it was set "
                f"aside: species {listing(doomed)}."
            )
        if (unsettled := self.result.table["unsettled"].max()) > 0.01:
            sentences.append(
                f"Up to {unsettled:.0%} of the environments had not come to rest at the time "
                "limit, where species were counted."
            )
        return sentences

    def methods(self) -> list[str]:
        run, options, table = self.result._run, self.parameters(), self.result.table
        spreads = ", ".join(f"{spread:g}" for spread in table["spread"].unique())
        nulls = table.groupby("null", sort=False)["null_size"].max() if "null" in table else {}
        return [
            *RunAccount(self.result, run).methods(),
            f"The simulation had random seed {run.seed}.",
            f"In each of {options['environments']:,} environments, we multiplied each species' "
            f"growth rate by 1 + s z, with z standard normal and s = {spreads}. We integrated the "
            "model from the community's equilibrium, and counted the species above the extinction "
            "threshold.",
            "Species that died out with no change in growth rates were first set aside."
            * bool(self.result._set_aside),
            *(
                f"Up to {size:,} {ALTERNATIVES[name]} faced the same environments, from the "
                "community's mean abundance."
                for name, size in nulls.items()
            ),
            omega_method(None),
            "For ω, the model was linearised with every species at the community's mean abundance.",
        ]


def _persisted(row: pd.Series) -> str:
    island = f" of island {row['island']:.0f}" if "island" in row else ""
    return (
        f"At a spread of {row['spread']:g}, {row['persistence']:.1%} ± {row['persistence_se']:.1%} "
        f"of the {row['richness']:,.0f} species at equilibrium {row['equilibrium']:,.0f}{island} "
        f"persist. All do in {row['all_persist']:.0%} of the environments."
    )


def _compared(row: pd.Series) -> str:
    others = ALTERNATIVES[row["null"]]
    if not row["null_size"]:
        return f"There are no other {others}."
    return (
        f"In {row['null_size']:,} {others}, {row['null_mean']:.1%} persist. The community's "
        f"percentile among them is {row['percentile']:.2f} by persistence, and "
        f"{row['omega_percentile']:.2f} by ω."
    )
