"""The twin test in words. Only these sentences may speak of chance."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from structstab._results import (
    Account,
    Block,
    Columns,
    account_for,
    blocks,
    joined,
    omega_method,
    p_text,
    shown,
)
from structstab._selection.result import TwinTest
from structstab._selection.strength import LEVEL, Strength
from structstab._webs import fields_text, projection_method

# θ where Lotka–Volterra exclusion is complete and every link is seen. It holds for the column-sum
# scaling, up to this detectable strength; beyond it θ falls. `benchmarks/calibration.py yardstick`.
_FULL_EXCLUSION, _MOST_DETECTABLE = 1.3, 1.5
_ABOUT = (
    "Twins are copies of the survey in which records, each one herbivore in one web, were swapped "
    "at random. A web's percentile is the share of its twins that have a lower ω."
)
_STATISTICS = {
    "between": "The statistic was the mean percentile of the webs' ω among their twins. Its "
    "one-sided p-value was the larger of the Monte Carlo value and that of a t-test on the sites' "
    "means.",
    "within": "The one-sided p-value was that of the webs' summed log Ω among the twins'. Their "
    "variance was first raised by any factor by which consumers came and went together more than "
    "in twins.",
}
_CAPTIONS = {
    "twins.png": "The mean percentile of the survey and of each group, against the range of its "
    "twins."
}


@account_for.register(TwinTest)
class TwinAccount(Account[TwinTest]):
    kind = "twin_test"
    captions = _CAPTIONS

    @property
    def _scaling(self) -> str:
        return str(self.origin.parameters.get("scaling", "column-sum"))

    def tables(self) -> dict[str, pd.DataFrame]:
        test = self.result
        tables = {"twin_webs": test.table, "twin_tests": test._with_survey()}
        return tables | (
            {} if math.isnan(test.strength) else {"twin_strength": _strength_row(test)}
        )

    def json(self) -> dict[str, object]:
        test = self.result
        names = "mean_percentile twins_low twins_high p_value movable site census advice tests"
        names += " swaps strength strength_low strength_high detectable_strength"
        values = {name: getattr(test, name) for name in names.split()}
        more = {"notes": test._left_out, "twins": len(test.null), "webs": test.table}
        more["group_strengths"] = test.group_strengths
        return {"conclusion": " ".join(_verdict(test)), **values, **more}

    def drawings(self) -> dict[str, Any]:
        from structstab._selection.figures import twins

        return {} if self.result.advice else {"twins": partial(twins, self.result)}

    def finding(self) -> list[str]:
        test = self.result
        return [*_verdict(test), *_strength(test, self._scaling), *_compared(test)]

    def group_columns(self, groups: pd.DataFrame) -> Columns:
        """The number that is tested and its p-value, for the groups with these fields."""
        test = self.result
        keys = pd.MultiIndex.from_frame(test.tests[list(groups)])
        rows = pd.Index(keys.get_indexer(pd.MultiIndex.from_frame(groups)))
        tests, strengths = test.tests.reindex(rows), test.group_strengths.reindex(rows)
        tested = "percentile among twins", shown(tests, "mean_percentile", ".2f")
        if test.swaps == "within":
            tested = "strength", shown(strengths, "strength", ".1f")
        return [tested, ("twin test p", list(map(p_text, tests["p_value"])))]

    def brief(self) -> tuple[Columns, int]:
        columns = [] if self.result.advice else _columns(self.result)
        return columns, len(columns[0][1]) if columns else 0

    def details(self) -> Iterator[Block]:
        if not self.result.advice:
            yield blocks.heading("The twin test")
            yield from (blocks.table(_columns(self.result)), blocks.aside(_ABOUT))

    def methods(self) -> list[str]:
        return [
            projection_method(self._scaling),
            omega_method(None),
            *self.own_methods(),
        ]

    def own_methods(self) -> list[str]:
        if (test := self.result).advice:
            return []
        plants = "a census" if test.census else "all visits to its site"
        sites = (
            f"Webs with the same {fields_text(test.site)} were visits to one site."
            if test.site
            else "Each web counted as a separate site."
        )
        between = (
            "In each, records of a consumer with its resources were swapped between webs of one "
            "pool that had those resources, keeping each web's numbers of consumers and links. "
            f"A web's resources were known from {plants}."
        )
        within = (
            "In each, consumers with equally broad diets were swapped between the visits to one "
            "site, keeping each visit's richness and each consumer's number of visits. A "
            "consumer's diet was its links in the whole survey, kept to the resources that were "
            "eaten at the site."
        )
        strength = (
            "The strength θ was the sites' total excess of summed log Ω over their twins' means, "
            "divided by its variance among twins. Its one-sided 95% interval held the values "
            "that the same test did not reject."
        )
        return [
            "Since uniform draws from a pool are not a neutral model, we compared the survey with "
            f"{len(test.null):,} randomised copies (twins), by the Monte Carlo scheme of Besag and "
            "Clifford (1989).",
            within if test.swaps == "within" else between,
            sites,
            "Sites with one visit were left out." if test._left_out else "",
            _STATISTICS[test.swaps],
            "" if math.isnan(test.strength) else strength,
        ]


def _verdict(test: TwinTest) -> list[str]:
    """The answer, and how far it goes."""
    if test.advice:
        return ["Selection was not tested.", test.advice]
    webs = "The simulated webs" if test.simulated else "The webs"
    numbers = f"{_tested(test)}; p = {p_text(test.p_value)}"
    if test.p_value <= LEVEL:
        return [
            f"{webs} have a higher ω than chance would give the same records ({numbers}).",
            "Selection for coexistence would raise ω so, though the test does not name the cause.",
        ]
    if 1 / (len(test.null) + 1) > LEVEL:
        caveat = f"With only {len(test.null)} twins, p cannot reach {LEVEL}."
    elif test.mean_percentile < test.twins_low and not test.strength >= 0:
        caveat = (
            "The webs lie below their twins, as they also do without selection where plants are "
            f"{'changing' if test.swaps == 'within' else 'patchy'}, so this is no evidence against "
            "selection."
        )
    elif test.mean_percentile > test.twins_high and test.swaps == "between":
        caveat = "The webs lie above their twins, but are not independent enough to be sure."
    else:
        caveat = "Selection is not ruled out: the twin test often misses it when links go unseen."
    return [
        f"Selection is not shown. {webs} do not have a clearly higher ω than chance would give the "
        f"same records ({numbers}).",
        caveat,
    ]


def _tested(test: TwinTest) -> str:
    """The number that the p-value is for, with its range."""
    if test.swaps == "between":
        return (
            f"mean percentile {test.mean_percentile:.2f}, against {test.twins_low:.2f} to "
            f"{test.twins_high:.2f} for twins"
        )
    if math.isnan(test.strength):
        return "the twins vary too little to give a strength"
    if math.isinf(test.strength_low):
        return f"strength {test.strength:.1f}"
    return f"strength {test.strength:.1f}, one-sided 95% interval {_interval(test.strength_low)}"


def _interval(low: float) -> str:
    """A one-sided interval. Its limit is never rounded to 0, since its sign is the verdict."""
    if not math.isfinite(low):
        return "–"
    return f"{low:{'.1f' if abs(low) >= 0.1 else '.1g'}} or more"


def _compared(test: TwinTest) -> list[str]:
    """What was compared; nothing if there was no test."""
    if test.advice:
        return []
    plants = "the census" if test.census else f"all visits to its {' and '.join(test.site)}"
    sentences = [
        f"Each of {len(test.null)} twins has the same records, swapped between webs of one pool; "
        f"{test.movable:.0%} of the records can move. A web's plants come from {plants}. "
        "Swaps between sites see little where plants are patchy."
    ]
    if test.swaps == "within":
        sentences = [
            f"Each of {len(test.null)} twins swaps herbivores between the visits to one "
            f"{' and '.join(test.site)}; {test.movable:.0%} of the records can move. That sees "
            "selection from visit to visit, but none that acted once and for all at a site."
        ]
    if test.group_by:
        few = any(map(math.isnan, test.tests["p_value"]))
        sentences.append(
            "The groups' p-values are not corrected for their number."
            + " A group needs three sites to have one." * few
        )
    return [*sentences, *test._left_out]


def _strength(test: TwinTest, scaling: str) -> list[str]:
    if math.isnan(test.strength):
        return []
    yardstick = ""
    if scaling == "column-sum" and test.detectable_strength <= _MOST_DETECTABLE:
        yardstick = (
            f"; full exclusion gives about {_FULL_EXCLUSION} in simulated herbivores with every "
            "link seen"
        )
    return [
        f"A strength of 0 is no selection{yardstick}. A survey like this would usually detect "
        f"{test.detectable_strength:.1f} or more. The estimate runs low when plants change between "
        "visits or links go unseen, so it sets no upper limit."
    ]


def _strength_row(test: TwinTest) -> pd.DataFrame:
    return pd.DataFrame([{name: getattr(test, name) for name in Strength._fields}])


def _columns(test: TwinTest) -> Columns:
    rows = test._with_survey()
    if test.swaps == "within":
        strengths = _strength_row(test)
        if test.group_by:
            strengths = pd.concat([strengths, test.group_strengths])
        tested = [
            ("strength", shown(strengths, "strength", ".1f")),
            ("95% interval", list(map(_interval, strengths["strength_low"]))),
        ]
    else:
        tested = [
            ("mean percentile", shown(rows, "mean_percentile", ".2f")),
            ("95% of twins", joined(rows, "twins_low", " to ", "twins_high", ".2f")),
        ]
    return [
        (", ".join(test.group_by) or "group", rows["group"].tolist()),
        ("webs", shown(rows, "webs", "d")),
        ("sites", shown(rows, "sites", "d")),
        *tested,
        ("p (one-sided)", list(map(p_text, rows["p_value"]))),
    ]
