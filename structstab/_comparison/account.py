"""A comparison in words."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structstab._comparison.design import ALPHA
from structstab._comparison.result import DrawComparison, SiteComparison
from structstab._comparison.thinning import TINY
from structstab._core import listing
from structstab._fits import conversion_method
from structstab._results import (
    ABOUT_OMEGA,
    Account,
    Columns,
    account_for,
    counted,
    omega_method,
    p_text,
)
from structstab._webs import Mutualism, fields_text, projection_method

_MOST_TOLD = 3
# Above this share of a difference's standard error, the noise of thinning adds over 4% to it.
_VISIBLE_NOISE = 0.3
_CAPTIONS = {
    "comparison.png": "Each site's mean ω. The estimate and its 95% interval are in black: for "
    "treatments, the difference from the first, whose mean is the dashed line.",
    "effort.png": "Each web's mean ω when it is thinned. A curve that still slopes at its end "
    "would move further with more sampling.",
    "coexistence.png": "Each set of species, joined across the treatments.",
    "comparison.csv": "Each difference",
    "webs.csv": "Each web",
    "sites.csv": "The means of each site",
    "subsets.csv": "The change in each set of species",
    "other_gamma.csv": "Each difference, with γ₀ set in the other way",
}


class _ComparisonAccount(Account[Any]):
    kind, about, captions = "comparison", ABOUT_OMEGA, _CAPTIONS

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self._design = result._design
        self._what = fields_text(self._design.compared)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"comparison": self.result.table, **self.result._details}

    def _named(self, treatment: str) -> str:
        """A code such as 1 or W says little without its field."""
        return f"{self._what} {treatment}" if 0 < len(treatment) <= 2 else treatment

    def _verdict(self, prefix: str = "") -> str:
        """A clause on the columns with this prefix."""
        table = self.result.table.iloc[:, :3].join(_columns(self.result.table, prefix))
        names = ["treatment", "baseline"]
        table[names] = table[names].map(self._named)
        if table["p_value"].isna().all():
            told = [_difference(row) for row in table.head(_MOST_TOLD).to_dict("records")]
            return "; ".join(told)
        shown = table[table["p_value"] < ALPHA].sort_values("p_value", kind="stable")
        if not len(shown):
            names = self._design.treatments
            where = f"among the values of {self._what}" if names else f"along {self._what}"
            where = f"between {' and '.join(map(self._named, names))}" if len(names) == 2 else where
            return f"no difference in ω is shown {where} (p = {p_text(table['p_value'].min())})"
        told = [
            f"{_difference(row)} (p = {p_text(row['p_value'])})"
            for row in shown.head(_MOST_TOLD).to_dict("records")
        ]
        return "; ".join(told) + f"; and so on, in {len(shown)} pairs" * (len(shown) > _MOST_TOLD)

    def _on_intervals(self) -> str:
        table = self.result.table
        if math.isnan(self.result.p_value):
            return ""
        several = f"Intervals and p-values allow for all {len(table)} pairs. " * (len(table) > 1)
        unshown = "Any difference within an interval remains possible."
        return (several + unshown * (not self.result.p_value < ALPHA)).strip()


def _columns(table: pd.DataFrame, prefix: str) -> pd.DataFrame:
    names = ["difference", "low", "high", "p_value"]
    return table[[prefix + name for name in names]].set_axis(names, axis=1)


def _difference(row: dict[Any, Any]) -> str:
    size, higher = f"{abs(row['difference']):.2g}", row["difference"] > 0
    if not row["treatment"]:
        return f"ω {'rises' if higher else 'falls'} by {size} {row['contrast']}"
    side = "higher" if higher else "lower"
    return f"ω is {size} {side} in {row['treatment']} than in {row['baseline']}"


def _sentence(clause: str) -> str:
    return f"{clause[0].upper() if clause[0].isascii() else clause[0]}{clause[1:]}."


def _shown(table: pd.DataFrame, prefix: str = "") -> Any:
    """The sign of each difference that its test shows, or that has no test; and otherwise 0."""
    own = _columns(table, prefix)
    return np.sign(own["difference"]) * ~(own["p_value"] >= ALPHA)


@account_for.register(SiteComparison)
class SiteAccount(_ComparisonAccount):
    def __init__(self, result: SiteComparison) -> None:
        super().__init__(result)
        self._each = next(iter(result._details.values()))
        self._equal = result._effort != "none"
        self._noun = "matrix" if result._survey is None else "web"
        self._disagree = self._equal and bool(
            (_shown(result.table) != _shown(result.table, "observed_")).any()
        )
        self.lead = 1 + self._disagree + math.isnan(result.p_value)

    def title(self) -> str:
        simulated = self.result._survey and self.result._survey.simulated
        return f"ω by {self._what}{' (simulated data)' if simulated else ''}"

    def tables(self) -> dict[str, pd.DataFrame]:
        other = self.result._other
        return super().tables() | ({"other_gamma": other[1]} if other else {})

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        ways = {"at equal effort": "", "as observed": "observed_"} if self._equal else {"": ""}
        parts = [
            table[["contrast"]].assign(webs=way).join(_columns(table, prefix))
            for way, prefix in ways.items()
        ]
        rows = pd.concat(parts).sort_index(kind="stable")
        ends = rows[["difference", "low", "high"]].map(lambda value: float(f"{value:.2g}"))
        rows = rows.assign(**ends).rename(columns={e: f"difference_{e}" for e in ("low", "high")})
        return self.start_of(
            rows.dropna(axis=1, how="all").drop(columns=["webs"] * (not self._equal))
        )

    def drawings(self) -> dict[str, Any]:
        from structstab._comparison import figures

        names = ["comparison", *["effort"] * (self.result._survey is not None)]
        return {name: partial(getattr(figures, name), self.result) for name in names}

    def _level(self) -> str:
        effort, amount = self.result._effort, self.result._amount
        if effort in ("links", "individuals"):
            return counted(int(amount), effort[:-1])
        return f"{effort} of {amount:g}"

    def finding(self) -> list[str]:
        start = f"at equal effort ({self._level()} in each web), " * self._equal
        sentences = [_sentence(start + self._verdict())]
        if self._disagree:
            sentences.append(f"As observed, the result differs: {self._verdict('observed_')}.")
        untested = self.result.table["contrast"][self.result.table["p_value"].isna()]
        if len(untested):
            which = "" if math.isnan(self.result.p_value) else f" of {listing(untested)}"
            least = "2 in each treatment" if self._design.treatments else "3"
            sentences.append(
                f"There is no test{which}: that needs sites that differ, at least {least}."
            )
        return [
            *sentences,
            self._on_gamma(),
            self._on_effort(),
            self._on_sites(),
            self._on_intervals(),
            *(self._on_thinning() if self._equal else ()),
        ]

    def _on_effort(self) -> str:
        if self.result._survey is None:
            return ""
        if not self._equal:
            return "Effort was not made equal. ω falls as more of a web is seen."
        meaning = (
            "The first result is what is left once effort is set aside. More links may come from "
            f"more effort, or be an effect of {self._what} itself. "
        )
        if self.result._effort == "links":
            limit = "Thinning to equal links cannot see wider diets, which look like more effort."
        elif self.result._by_regression:
            limit = "The webs have no counts, so effort is taken out by a straight line on its log."
        else:
            limit = (
                "Thinning takes each individual as a separate find. If they come in clutches and "
                "effort is uneven, false alarms are too frequent: equal links are then safe."
            )
        return meaning * self._disagree + limit

    def _on_sites(self) -> str:
        design, sites = self._design, len(set(self._design.sites))
        blocks = f" The effect of {fields_text(design.block)} is taken out." * bool(design.block)
        if not design.site:
            return (
                f"Each {self._noun} is taken as its own site. If some are visits to one place, the "
                "test is not valid until `site` names it." + blocks
            )
        text = f"The replicates are the {sites:,} values of {fields_text(design.site)}."
        if self.result._within_sites:
            text += f" The comparison is within each.{blocks}"
            shared = (
                f" Whatever else changes with {self._what} in all of them counts as its effect."
            )
            return text + shared * (not design.block)
        return text + blocks

    def _on_thinning(self) -> list[str]:
        each, result = self._each, self.result
        left_out = each["community"][each["omega_equal_effort"].isna()]
        sentences = [
            f"Left out at equal effort, as too small to set the size of the rest: "
            f"{listing(left_out)}."
        ] * bool(len(left_out))
        if self._design.treatments:
            errors = each["thinning_se"].pow(2).groupby(self._design.exposure)
            if (
                math.sqrt(2 * (errors.mean() / errors.size()).mean())
                > _VISIBLE_NOISE * result.table["std_error"].min()
            ):
                sentences.append(
                    "The sites are so alike that the noise of thinning widens the test."
                )
        return sentences

    def _on_gamma(self) -> str:
        if not self.result._other:
            return ""
        (other, table), own = self.result._other, self.result.table
        reversed_in = []
        for prefix, words in (("", "at equal effort"), ("observed_", "as observed")):
            opposed = own[f"{prefix}difference"] * table[f"{prefix}difference"] < 0
            if (opposed & ((_shown(own, prefix) != 0) | (_shown(table, prefix) != 0))).any():
                reversed_in.append(words)
        ways = [
            f"each web at {model.strength:g} of its own critical strength"
            if model.gamma is None
            else f"one γ₀ of {model.gamma:.4g} for all webs"
            for model in (self.result._model, other)
        ]
        text = f"This is with {ways[0]}."
        if reversed_in:
            where = f" {' and '.join(reversed_in)}" * self._equal
            how = "strength" if other.gamma is None else "gamma"
            text += f" With {ways[1]} (`{how}`), the difference is reversed{where}."
        return text

    def methods(self) -> list[str]:
        design, result, model = self._design, self.result, self.result._model
        sentences = [conversion_method(self.origin.parameters), omega_method(None)]
        if model:
            own = model.method() if isinstance(model, Mutualism) else projection_method(model)
            sentences.insert(0, own)
        if result._by_regression:
            sentences.append(f"The logarithm of {result._effort} was a covariate.")
        elif self._equal:
            by_counts = result._effort == "links" and not result._thinned_twice
            sentences.append(
                f"We thinned each web at random to {self._level()}"
                + ", drawn with chances in proportion to their counts" * by_counts
                + ", and took its mean ω over the thinnings."
            )
            if result._thinned_twice:
                sentences.append(
                    "As there were no counts, we did so again with chances in proportion to each "
                    "consumer's number of links, and report the larger p and an interval that "
                    "spans both."
                )
            if count := self._each["omega_equal_effort"].isna().sum():
                sentences.append(
                    f"We left out {counted(count, 'web')} with under {TINY:.0%} of the lower "
                    f"quartile{' of the least sampled treatment' * bool(design.treatments)}."
                )
        terms = [self._what, *design.block, *(design.site if result._within_sites else ())]
        sentences.append(f"We fitted ω to {fields_text(terms)} by least squares.")
        if not math.isnan(result.p_value):
            sentences.append(
                "Repeat visits were averaged, and standard errors were clustered by "
                f"{fields_text(design.site) or self._noun}, with the small-sample correction of "
                "Bell and McCaffrey (2002)."
                + " Šidák's correction allowed for the number of pairs."
                * (len(result.table) > 1)
            )
        return sentences


@account_for.register(DrawComparison)
class DrawAccount(_ComparisonAccount):
    def __init__(self, result: DrawComparison) -> None:
        super().__init__(result)
        self._changes, self._drawn = result._details["subsets"], result._subsets.draws is not None
        self.lead = 2

    def title(self) -> str:
        return f"Coexistence by {self._what}"

    def brief(self) -> tuple[Columns, int]:
        names = {"niche_difference_change": "niche", "fitness_difference_change": "fitness (°)"}
        table = self._changes[["contrast", "species"][len(self.result.table) == 1 :]].copy()
        for name, heading in names.items():
            for end in (end for end in ("", "_low", "_high") if name + end in self._changes):
                digits = 1 if "fitness" in name else 2
                table[f"change in {heading}{end}"] = self._changes[name + end].round(digits) + 0
        if (chance := "feasibility_changes_probability") in self._changes:
            own = self._changes[chance]
            table["feasibility changes"] = own.map("{:.0%}".format) if self._drawn else own > 0
        return self.start_of(table)

    def drawings(self) -> dict[str, Any]:
        from structstab._coexistence.figures import coexistence

        if "fitness_difference_change" not in self._changes:
            return {}
        size = int(self._changes["richness"].min())
        return {"coexistence": partial(coexistence, self.result._subsets, size=size)}

    def finding(self) -> list[str]:
        table, changes = self.result.table, self._changes
        if table["difference"].isna().any():
            whole = "The whole community is not compared, since some of its values are missing."
        else:
            whole = f"For all the species together, {self._verdict()}."
            if self._drawn and len(table) == 1:
                ends = f"{table['low'][0]:.2g} to {table['high'][0]:.2g}"
                whole += f" The 95% interval of {table['contrast'][0]} is {ends}."
        feasibility = ""
        if "feasibility_changes_probability" in changes:
            changed = changes["species"][changes["feasibility_changes_probability"] >= 0.95]
            # Where the draws leave feasibility open, it changes in half of them by chance alone.
            sure = ", in 95% or more of the draws," * self._drawn
            feasibility = (
                f"Feasibility changes{sure} for {changed.nunique():,} "
                f"of {counted(changes['species'].nunique(), 'set')} of species."
            )
        if not self._drawn:
            return [whole, feasibility, "The fits have no draws, so there is no interval or test."]
        needed = math.ceil(2 / self._design.each_alpha)
        return [
            whole,
            feasibility,
            f"There are too few draws for finite intervals, which need {needed:,}."
            * bool(np.isinf(changes.filter(like="_low").to_numpy(float)).any()),
            "Intervals hold only the uncertainty that is in the draws. They do not allow for the "
            "number of sets of species.",
            self._on_intervals(),
        ]

    def methods(self) -> list[str]:
        return [
            conversion_method(self.origin.parameters),
            omega_method(None),
            "Structural niche and fitness differences follow Saavedra et al. (2017).",
            (
                f"We took differences between the values of {self._what} draw by draw, and report "
                "their medians and central 95% intervals. p is twice the share of the draws on "
                "the rarer side of 0."
                + " Šidák's correction allowed for the number of pairs."
                * (len(self.result.table) > 1)
            )
            * self._drawn,
        ]
