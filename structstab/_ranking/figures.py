"""Figures of ranked communities."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from structstab._figures import (
    GREY,
    MARKERS,
    axes,
    colour,
    legend_below,
    literal,
    marked,
    whole_ticks,
)
from structstab._ranking.community import Rank
from structstab._ranking.group_tests import ranked_groups
from structstab._ranking.result import SurveyRanking

_MOST_IN_LEGEND = 20


def percentiles(ranking: SurveyRanking, ax: Axes | None = None) -> Axes:
    """Each community's percentile against s/S, by group (Medeiros et al. 2021, Figure 3C).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ranking = ss.rank_survey(ss.datasets.example_survey(), group_by="stage", samples=9)
    >>> ax = ss.plot.percentiles(ranking)
    """
    ax = axes(ax)
    groups = _groups(ranking)
    handles = [
        ax.errorbar(
            group["richness_ratio"],
            group["percentile"],
            group["percentile_se"],
            fmt=MARKERS[index % len(MARKERS)],
            color=colour(index),
            markersize=5,
            elinewidth=0.8,
            alpha=0.85,
        )
        for index, (_, group) in enumerate(groups)
    ]
    ax.axhline(0.5, color=GREY, linestyle="--", linewidth=1)
    ax.set(xlabel="Share of the pool present, s/S", ylabel="Percentile of ω (± s.e.)")
    ax.set_ylim(-0.03, 1.03)
    if ranking.group_by and len(groups) <= _MOST_IN_LEGEND:
        title = literal(", ".join(ranking.group_by))
        labels = [label for label, _ in groups]
        legend_below(ax, handles, labels, title=title)
    return marked(ax, ranking.simulated)


def pool_omega(ranking: SurveyRanking, ax: Axes | None = None) -> Axes:
    """ω of each community's pool, by group (Medeiros et al. 2021, Figure 3B).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ranking = ss.rank_survey(ss.datasets.example_survey(), group_by="stage", samples=9)
    >>> ax = ss.plot.pool_omega(ranking)
    """
    ax = axes(ax)
    groups = _groups(ranking)
    for index, (_, group) in enumerate(groups):
        values = group["omega_pool"].to_numpy()
        if len(values) > 1:
            median = {"color": "black"}
            ax.boxplot(values, positions=[index], widths=0.5, showfliers=False, medianprops=median)
        spread = np.linspace(-0.18, 0.18, len(values) + 2)[1:-1]
        ax.plot(index + spread, values, "o", color=colour(index), markersize=4, alpha=0.8)
    ax.set_xticks(range(len(groups)), [label for label, _ in groups])
    ax.tick_params(axis="x", labelrotation=90 if len(groups) > 6 else 0)
    ax.set(xlabel=literal(", ".join(ranking.group_by)), ylabel="ω of the pool")
    ax.set_xlim(-0.6, len(groups) - 0.4)
    return marked(ax, ranking.simulated)


def null_distribution(rank: Rank, ax: Axes | None = None) -> Axes:
    """The ω of one community's alternatives, with its own marked.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.null_distribution(ss.rank([[1, 0.6, 0], [0.6, 1, 0.3], [0, 0.3, 1]], [0, 1]))
    """
    ax = axes(ax)
    if rank.null_size:
        edges = np.histogram_bin_edges(np.append(rank.null, rank.omega).round(7), 30)
        ax.hist(rank.null.round(7), edges.tolist(), color="#BBBBBB", label="alternatives")
    ax.axvline(rank.omega, color=colour(0), linewidth=2, label="observed")
    ax.set(xlabel="ω", ylabel="Alternatives")
    ax.locator_params("x", nbins=5)  # Close values of ω have long labels.
    whole_ticks(ax.yaxis)
    legend_below(ax)
    return ax


def _groups(ranking: SurveyRanking) -> list[tuple[str, pd.DataFrame]]:
    groups = ranked_groups(ranking.table, list(ranking.group_by))
    return [(literal(", ".join(map(str, labels)) or "all"), group) for labels, group in groups]
