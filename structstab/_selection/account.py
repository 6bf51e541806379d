"""The twin test in words. Only these sentences may speak of chance."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from structstab._core import printable
from structstab._results import (
    Account,
    Block,
    Columns,
    blocks,
    joined,
    omega_method,
    shown,
    text_table,
)
from structstab._webs import fields_text, projection_method

if TYPE_CHECKING:
    from structstab._selection.twins import TwinTest

_LEVEL = 0.05
_ABOUT = (
    "Twins are copies of the survey in which records were swapped at random between webs that have "
    "their plants. A record is one herbivore in one web, with the plants on which it was found "
    "there. A web's percentile is the share of its twins that have a lower ω."
)
_CAPTIONS = {
    "twins.png": "The mean percentile of the survey and of each group, against the range of its "
    "twins."
}


class TwinAccount(Account["TwinTest"]):
    kind = "twin_test"
    captions = _CAPTIONS

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"twin_webs": self.result.table, "twin_tests": self.result._with_survey()}

    def json(self) -> dict[str, object]:
        test = self.result
        names = "mean_percentile twins_low twins_high p_value movable site census advice tests"
        values = {name: getattr(test, name) for name in names.split()}
        more = {"notes": test._left_out, "twins": len(test.null), "webs": test.table}
        return {"conclusion": _verdict(test), **values, **more}

    def drawings(self) -> dict[str, Any]:
        from structstab._selection.figures import twins

        return {} if self.result.advice else {"twins": partial(twins, self.result)}

    def finding(self) -> list[str]:
        return [_verdict(self.result)]

    def listing(self) -> str:
        return "" if self.result.advice else f"Twin test\n{text_table(_columns(self.result))}"

    def conclusion(self) -> str:
        return printable("\n".join([*_compared(self.result), *self.finding()]))

    def report(self) -> Iterator[Block]:
        yield from blocks.finding(self.finding())
        if not self.result.advice:
            yield blocks.gallery(self.captions, "twins")
            yield blocks.table(_columns(self.result))
            yield blocks.aside(" ".join([_ABOUT, *_compared(self.result)]))

    def methods(self) -> list[str]:
        return [
            projection_method(self.origin.parameters.get("scaling", "column-sum")),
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
        return [
            "Since uniform draws from a pool are not a neutral model, we compared the survey with "
            f"{len(test.null):,} randomised copies (twins), by the Monte Carlo scheme of Besag and "
            "Clifford (1989).",
            "In each, records of a consumer with its resources were swapped between webs of one "
            "pool that had those resources, keeping each web's numbers of consumers and links.",
            sites,
            f"A web's resources were known from {plants}.",
            "Sites with one visit were left out." if test._left_out else "",
            "The statistic was the mean percentile of the webs' ω among their twins. Its one-sided "
            "p-value was the larger of the Monte Carlo value and that of a t-test on the sites' "
            "means.",
        ]


def _verdict(test: "TwinTest") -> str:
    if test.advice:
        return f"Selection was not tested. {test.advice}"
    webs = "The simulated webs" if test.simulated else "The webs"
    numbers = (
        f"mean percentile {test.mean_percentile:.2f}, against {test.twins_low:.2f} to "
        f"{test.twins_high:.2f} for twins; p = {_p(test.p_value)}"
    )
    if test.p_value <= _LEVEL:
        return (
            f"{webs} have a higher ω than chance would give the same records ({numbers}). "
            "Selection for coexistence would do that, though the test does not name the cause."
        )
    if 1 / (len(test.null) + 1) > _LEVEL:
        caveat = f"With only {len(test.null)} twins, p cannot reach {_LEVEL}."
    elif test.mean_percentile < test.twins_low:
        caveat = (
            "They lie below their twins, as they also do without selection where plants are "
            "patchy, so this is no evidence against it."
        )
    elif test.mean_percentile > test.twins_high:
        caveat = "They lie above their twins, but the sites are too few or too varied to be sure."
    else:
        caveat = "That does not rule it out: the test often misses selection when links go unseen."
    return (
        f"Selection is not shown. {webs} do not have a clearly higher ω than chance would give the "
        f"same records ({numbers}). {caveat}"
    )


def _compared(test: "TwinTest") -> list[str]:
    """What was compared; nothing if there was no test."""
    if test.advice:
        return []
    plants = "the census" if test.census else f"all visits to its {' and '.join(test.site)}"
    sentences = [
        f"Each of {len(test.null)} twins has the same records, swapped between webs of one pool; "
        f"{test.movable:.0%} of the records can move. A web's plants come from {plants}."
    ]
    if test.group_by:
        few = any(map(math.isnan, test.tests["p_value"]))
        sentences.append(
            "The groups' p-values are not corrected for their number."
            + " A group needs three sites to have one." * few
        )
    return [*sentences, *test._left_out]


def _p(value: float) -> str:
    """With digits enough to show on which side of the level it is."""
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1g}"


def _columns(test: "TwinTest") -> Columns:
    rows = test._with_survey()
    return [
        (", ".join(test.group_by) or "group", rows["group"].tolist()),
        ("webs", shown(rows, "webs", "d")),
        ("sites", shown(rows, "sites", "d")),
        ("mean percentile", shown(rows, "mean_percentile", ".2f")),
        ("95% of twins", joined(rows, "twins_low", " to ", "twins_high", ".2f")),
        ("p (one-sided)", ["–" if math.isnan(value) else _p(value) for value in rows["p_value"]]),
    ]
