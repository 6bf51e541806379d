"""The twin test put into words. Only these sentences may speak of chance."""

import math

from structstab._ranking import TwinTest
from structstab.cli._display.text import Columns, joined, shown, text_table
from structstab.cli._terminal import printable

_LEVEL = 0.05


def conclusion(test: TwinTest) -> str:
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


def method(test: TwinTest) -> list[str]:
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
    return [*sentences, *test.notes]


def _p(value: float) -> str:
    """With digits enough to show on which side of the level it is."""
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1g}"


def group_columns(test: TwinTest) -> Columns:
    rows = test._with_survey()
    return [
        (", ".join(test.group_by) or "group", rows["group"].tolist()),
        ("webs", shown(rows, "webs", "d")),
        ("sites", shown(rows, "sites", "d")),
        ("mean percentile", shown(rows, "mean_percentile", ".2f")),
        ("95% of twins", joined(rows, "twins_low", " to ", "twins_high", ".2f")),
        ("p (one-sided)", ["–" if math.isnan(value) else _p(value) for value in rows["p_value"]]),
    ]


def summary_text(test: TwinTest) -> str:
    table = [] if test.advice else ["Twin test", text_table(group_columns(test)), ""]
    return "\n".join([*table, *map(printable, [*method(test), conclusion(test)])])


def as_json(test: TwinTest) -> dict[str, object]:
    names = "mean_percentile twins_low twins_high p_value movable site census advice notes tests"
    values = {name: getattr(test, name) for name in names.split()}
    return {"conclusion": conclusion(test), **values, "twins": len(test.null), "webs": test.table}
