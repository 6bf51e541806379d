"""Ranks among rearrangements, in words and readable tables."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from structstab._core import InputError, listing
from structstab._ranking import PERCENTILE, RanksAccount, account_of_one
from structstab._results import (
    Block,
    Columns,
    account_for,
    blocks,
    counted,
    omega_method,
    p_text,
    shown,
)
from structstab._shuffles.result import ShuffledRank, ShuffledSurvey, gathered
from structstab._webs import Mutualism, projection_method

_KEPT = {
    "degrees": "Each rearrangement keeps every species' number of links.",
    "links": "Each rearrangement keeps the number of links, and leaves no species without one.",
    "entries": "Each rearrangement keeps the diagonal, and moves the other entries, each as a "
    "share of its column's diagonal entry.",
    "pairs": "Each rearrangement keeps the diagonal, and moves a pair's two effects together, "
    "each as a share of its column's diagonal entry.",
    "share": "Each has the web's share of its own critical strength, so γ₀ varies.",
    "gamma": "Each has the web's γ₀, so its share of the critical strength varies.",
}
_STRENGTHS = "The web's critical strength is {:.4g}, and γ₀ is {:.4g}."
_NULLS = {
    "degrees": "of its links that kept every species' number of links (the curveball algorithm; "
    "Strona et al. 2014)",
    "links": "of its links that kept their number and left no species without one",
    "entries": "of its entries, after each column was divided by its diagonal entry, that kept "
    "the diagonal",
    "pairs": "of its entries, after each column was divided by its diagonal entry, that kept "
    "the diagonal, and each pair's two effects together",
}


@account_for.register(ShuffledSurvey)
class ShufflesAccount(RanksAccount):
    alternatives = "rearrangements"

    def __init__(self, result: ShuffledSurvey) -> None:
        super().__init__(result)
        self._options, self._strengths = self.origin.parameters, result.mutualism
        if "null" not in self._options:
            raise InputError(
                "These ranks were not made by `rank_shuffled`, so their null is unknown."
            )
        self._subject = "matrix" if self._options["null"] == "entries" else "web"
        self._null = "pairs" if self._options["keep_pairs"] else self._options["null"]

    def title(self) -> str:
        return f"ω against rearrangements{' (simulated data)' if self.result.simulated else ''}"

    def record(self) -> dict[str, Any]:
        return {} if self._strengths is None else {"mutualism": self._strengths}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"communities": self.result.table, **self.record(), **super().tables()}

    def parameters(self) -> dict[str, object]:
        idle = (
            ["competition", "trade_off", "strength", "gamma", "keep"]
            if self._strengths is None
            else []
        )
        idle += [] if self._strengths is None and self._subject == "web" else ["scaling"]
        return {name: value for name, value in super().parameters().items() if name not in idle}

    def json(self) -> dict[str, object]:
        options = {k: v for k, v in self.parameters().items() if k in ("null", "keep", "simulated")}
        untested: dict[str, object] = {"tests": [], "anova": [], "twin_test": None}
        return {
            "communities": self.result.table,
            **self.record(),
            **untested,
            **options,
            "seed": self.seed,
        }

    def columns(self, rows: int | None = None) -> Columns:
        names, _, *rest = super().columns(rows)
        species = "species", shown(self.result.table.iloc[:rows], "richness", "d")
        return [names, species, *(column for column in rest if column[0] != "pool ω")]

    def _strength_columns(self) -> Columns:
        if (table := self._strengths) is None:
            return []
        return [
            ("community", table["community"].tolist()),
            ("critical strength", shown(table, "critical_strength", ".4g")),
            ("γ₀", shown(table, "gamma", ".4g")),
            ("left out", shown(table, "left_out", "d")),
        ]

    def finding(self) -> list[str]:
        """What was found, with the webs of which nothing could be."""
        ranks = self.result.ranks
        subject = f"simulated {self._subject}" if self.result.simulated else self._subject
        fixed = [name for name, rank in ranks.items() if rank.null_exact]
        emptied = [name for name, rank in ranks.items() if not (rank.null_size or rank.null_exact)]
        tied = [name for name, r in ranks.items() if r.null_size and (r.null == r.omega).all()]
        cases = {
            "No other arrangement exists, so there is no rank": fixed,
            "Every rearrangement was left out, so there is no rank": emptied,
            "Every rearrangement drawn ties with the observed ω, so the rank tells nothing": tied,
        }
        if len(ranks) > 1:
            return [
                f"Each of the {len(ranks)} {subject}s is compared with its own rearrangements. "
                "There is no test across them.",
                *(f"{case}: {listing(names)}." for case, names in cases.items() if names),
            ]
        (rank,) = ranks.values()
        return [f"{case}." for case, names in cases.items() if names] or [
            f"The {subject} has a higher ω than {rank.percentile:.1%} of "
            f"{counted(rank.null_size, 'rearrangement')}, with ties counted as half "
            f"(p = {p_text(rank.p_value)})."
        ]

    def _kept(self) -> list[str]:
        """What the null keeps, and so what it asks."""
        how = self._options
        sentences = [_KEPT[self._null]]
        if self._strengths is not None:
            if len(self._strengths) == 1:
                own = self._strengths.iloc[0]
                sentences.insert(0, _STRENGTHS.format(own["critical_strength"], own["gamma"]))
            sentences.append(_KEPT[how["keep"]])
            reason = (
                "this γ₀ reaches their critical strength"
                if how["keep"] == "gamma"
                else "they have no critical strength"
            )
            count = self._strengths["left_out"].sum()
            sentences.append(
                f"Left out, since {reason}: {count:,}. Ranks are among the rest."
                if count
                else "None was left out."
            )
        moved = "entries" if how["null"] == "entries" else "links"
        return [
            *sentences,
            f"This asks about the arrangement of {moved}, and not the choice of species.",
        ]

    def cautions(self) -> list[str]:
        return [*super().cautions(), *self._kept()]

    def details(self) -> Iterator[Block]:
        if self._strengths is not None:
            species = (
                "Here the species are the plants and the animals, and each link benefits both its "
                "ends. γ₀ scales the benefits. At the critical strength the matrix becomes "
                "singular."
            )
        else:
            species = (
                "Here the species are the herbivores, which compete through the plants that they "
                "share."
            )
        if self._subject == "web":
            yield from (blocks.heading("The model"), blocks.paragraph(species))
            yield blocks.table(self._strength_columns())
        yield from self.communities({})

    def methods(self) -> list[str]:
        options, sentences = self._options, []
        if self._strengths is not None:
            given = {name: options[name] for name in vars(Mutualism()) if options[name] is not None}
            model = Mutualism(**given)
            sentences.append(model.method())
        elif self._subject == "web":
            sentences.append(projection_method(options["scaling"]))
        which = "Each" if len(self.result.ranks) > 1 else "The"
        sentences += [
            omega_method(options["tolerance"]),
            f"{which} {self._subject} was compared with {options['samples']:,} random "
            f"rearrangements {_NULLS[self._null]}.",
            PERCENTILE,
        ]
        if self._strengths is not None:
            kept = "γ₀" if options["keep"] == "gamma" else "share of the critical strength"
            sentences.append(f"Rearrangements kept the web's {kept}.")
            if count := self._strengths["left_out"].sum():
                sentences.append(f"We left out {count:,} for which that gave no valid matrix.")
        return sentences


account_for.register(ShuffledRank, partial(account_of_one, gather=gathered))
