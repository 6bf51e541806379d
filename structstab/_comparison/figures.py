"""Figures of a comparison of webs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from structstab._comparison.result import Comparison, SiteComparison
from structstab._comparison.thinning import Thinning
from structstab._compute import stream
from structstab._core import InputError
from structstab._figures import GREY, axes, colour, legend_below, literal, marked
from structstab._webs import fields_text

_POINTS, _WORK = 7, 0.4


def _checked(result: Comparison, *, of_webs: bool = False) -> SiteComparison:
    if not isinstance(result, SiteComparison) or (of_webs and result._survey is None):
        raise InputError(
            "This figure is for a comparison of webs. See `figures` for those of fits."
        )
    return result


def comparison(result: Comparison, ax: Axes | None = None) -> Axes:
    """Each site's ω by treatment or along the gradient, with the estimate and its 95% interval.

    For treatments, that is each one's difference from the first, whose mean is the dashed line.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> survey = ss.datasets.simulate_survey(plots=6, years=1, treated=3).survey
    >>> ax = ss.plot.comparison(ss.compare(survey, between="treatment"))
    """
    result = _checked(result)
    ax, design, each = axes(ax), result._design, next(iter(result._details.values()))
    equal = result._effort != "none"
    values = each["omega_equal_effort" if equal else "omega"].to_numpy()
    rows = pd.DataFrame({"site": design.sites, "x": design.exposure, "y": values}).dropna()
    sites = rows.groupby(["site", "x"], as_index=False).mean()
    if names := design.treatments:
        places = sites.groupby("x")["site"]
        shift = 0.3 * (places.cumcount() / places.transform("size") - 0.8)
        shown = sites["x"] + shift
        ax.scatter(shown, sites["y"], 18, [colour(k) for k in sites["x"]], zorder=2)
        _differences(ax, sites["y"][sites["x"] == 0].mean(), result.table[: len(names) - 1])
        turned: dict[str, Any] = {"rotation": 30, "ha": "right"}
        labels = [literal(name, 20) for name in names]
        ax.set_xticks(range(len(names)), labels, **(turned if len("".join(labels)) > 36 else {}))
        ax.set_xlim(-0.6, len(names) - 0.4)
    else:
        ax.scatter(shown := sites["x"], sites["y"], 18, colour(0), zorder=2)
        _slope(ax, sites, result.table.iloc[0])
    for _, own in sites.groupby("site") if result._within_sites else ():
        ax.plot(shown[own.index], own["y"], color=GREY, linewidth=0.5, zorder=1)
    ax.set(xlabel=literal(fields_text(design.compared)), ylabel="ω" + " at equal effort" * equal)
    return marked(ax, bool(result._survey and result._survey.simulated))


def _differences(ax: Axes, baseline: float, table: pd.DataFrame) -> None:
    ax.axhline(baseline, color=GREY, linestyle="--", linewidth=0.8)
    places = np.arange(len(table)) + 1.2
    ax.vlines(places, baseline + table["low"], baseline + table["high"], color="black")
    ax.plot(places, baseline + table["difference"], "D", color="black", markersize=5)


def _slope(ax: Axes, sites: pd.DataFrame, row: pd.Series) -> None:
    middle, level = sites["x"].mean(), sites["y"].mean()
    x = np.array([sites["x"].min(), middle, sites["x"].max()])
    line, low, high = (level + row[name] * (x - middle) for name in ("difference", "low", "high"))
    ax.fill_between(x, low, high, color="black", alpha=0.12, linewidth=0)
    ax.plot(x, line, color="black")


def effort(result: Comparison, ax: Axes | None = None) -> Axes:
    """ω against the number of links seen, with a curve for each web, which ends as it was observed.

    A curve that still slopes at its end would move further with more sampling.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> survey = ss.datasets.simulate_survey(plots=6, years=1, treated=3).survey
    >>> ax = ss.plot.effort(ss.compare(survey, between="treatment"))
    """
    result = _checked(result, of_webs=True)
    ax, design, each = axes(ax), result._design, result._details["webs"]
    shades = ScalarMappable(Normalize(design.exposure.min(), design.exposure.max()), "viridis")
    fewest = max(2, min(each["links"].min(), each["links"].median() // 8))
    lines = {}
    for k, (name, web) in enumerate(result._survey.webs.items()):
        links, counts = each["links"][k], web.to_numpy()
        sizes = np.unique(np.linspace(min(fewest, links), links, _POINTS).round())
        curve = [  # One stream for all sizes makes the curve smoother.
            Thinning("links", size).omega(counts, result._model, stream(result.seed, name), _WORK)[
                0
            ]
            for size in sizes[:-1]
        ]
        own = design.exposure[k]
        shade = colour(own) if design.treatments else shades.to_rgba(own)
        look: dict[str, Any] = {"color": shade, "linewidth": 0.7, "alpha": 0.7, "markersize": 3}
        (lines[own],) = ax.plot(sizes, [*curve, each["omega"][k]], "-o", markevery=[-1], **look)
    if result._effort == "links":
        ax.axvline(result._amount, color=GREY, linestyle="--", linewidth=0.8)
    ax.set(xlabel="Links seen", ylabel="ω", xlim=(0, None))
    title = literal(fields_text(design.compared))
    if design.treatments:
        handles = [lines[own] for own in sorted(lines)]
        legend_below(ax, handles, [literal(name) for name in design.treatments], title=title)
    else:
        ax.figure.colorbar(shades, ax=ax, label=title)
    return marked(ax, result._survey.simulated)
