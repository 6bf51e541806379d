"""Figures of Lotka–Volterra assembly."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from structstab._figures import GREY, MARKERS, Drawing, axes, colour
from structstab.assembly._models.competition.run import CompetitionRun
from structstab.assembly._runs import RunRanking


def realised_richness(run: CompetitionRun, ax: Axes | None = None) -> Axes:
    """How many species persist, across environments (Medeiros et al. 2021, Figure 1C).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.realised_richness(ss.assembly.competition(richness=5))
    """
    ax = axes(ax)
    counts = run.communities["richness"].value_counts(normalize=True)
    ax.bar(counts.index, counts, color=colour(0))
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="Species that persist", ylabel="Share of environments")
    return ax


def realised_percentiles(
    ranking: RunRanking, ax: Axes | None = None, *, series: int = 0, label: str | None = None
) -> Axes:
    """Percentile against s/S for realised communities (Medeiros et al. 2021, Figure 2C).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.realised_percentiles(ss.assembly.competition(richness=5).rank())
    """
    ax = axes(ax)
    table = ranking.table
    # Richness takes few values, so points are spread a little to either side of it.
    offsets = (np.arange(len(table)) * 0.618 % 1 - 0.5) * 0.6
    ratios = (table["richness"] + offsets) / table["pool_richness"]
    look: dict[str, Any] = {
        "color": colour(series),
        "label": label,
        "markersize": 2.5 if len(table) > 200 else 4.5,
        "alpha": 0.5,
    }
    ax.plot(ratios, table["percentile"], MARKERS[series % len(MARKERS)], **look)
    ax.axhline(0.5, color=GREY, linestyle="--", linewidth=1)
    ax.set(xlabel="Share of the pool present, s/S", ylabel="Percentile of ω", ylim=(-0.03, 1.03))
    return ax


def of_run(run: CompetitionRun) -> dict[str, Drawing]:
    return {"richness": partial(realised_richness, run)} if len(run.communities) > 1 else {}


def of_ranks(ranks: RunRanking) -> dict[str, Drawing]:
    ranked = ranks.table["percentile"].notna().any()
    return {"percentiles": partial(realised_percentiles, ranks)} if ranked else {}
