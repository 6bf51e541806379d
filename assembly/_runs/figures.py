"""Figures that serve several models."""

from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from structstab._figures import GREY, Drawing, axes, colour, legend_below, literal, whole_ticks
from structstab.assembly._runs.account import first_island
from structstab.assembly._runs.ranking import RunRanking, by_null

_MOST_NAMED = 7


def trajectories(abundances: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A line for each column of a table that is indexed by time.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.trajectories(ss.assembly.sequential(max_equilibria=5).dynamics())
    """
    ax = axes(ax)
    lines = [
        ax.plot(abundances.index, abundances.iloc[:, k], color=colour(k), linewidth=1)[0]
        for k in range(abundances.shape[1])
    ]
    if len(lines) <= _MOST_NAMED:
        legend_below(ax, lines, list(map(literal, abundances.columns)), title="Species")
    ax.set(xlabel="Time", ylabel="Abundance")
    return ax


def omega_history(ranking: RunRanking, ax: Axes | None = None) -> Axes:
    """ω at each equilibrium, against the band that holds 95% of its alternatives.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.omega_history(ss.assembly.sequential(max_equilibria=2).rank(samples=9))
    """
    ax = axes(ax)
    for index, (null, part) in enumerate(_by_null(ranking).items()):
        band = part["equilibrium"], part["null_low"], part["null_high"]
        ax.fill_between(
            *band, color=colour(index + 1), alpha=0.35, linewidth=0, label=f"{null} null"
        )
    ax.plot(
        part["equilibrium"], part["omega"], ".-", color=colour(0), markersize=3, label="realised"
    )
    ax.set_xlabel("Equilibrium")
    ax.set_ylabel("ω", rotation=0, labelpad=10)  # On its side, it reads as a 3.
    whole_ticks(ax.xaxis)
    legend_below(ax)
    return ax


def effect_history(ranking: RunRanking, ax: Axes | None = None) -> Axes:
    """The effect size of ω at each equilibrium, against each null.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.effect_history(ss.assembly.sequential(max_equilibria=2).rank(samples=9))
    """
    ax = axes(ax)
    ax.axhline(0, color=GREY, linestyle="--")
    for index, (null, part) in enumerate(_by_null(ranking).items()):
        line = part["equilibrium"], part["effect_size"], ".-"
        ax.plot(*line, color=colour(index + 1), markersize=3, label=f"{null} null")
    ax.set(xlabel="Equilibrium", ylabel="Effect size of ω")
    whole_ticks(ax.xaxis)
    legend_below(ax)
    return ax


def _by_null(ranking: RunRanking) -> dict[str, pd.DataFrame]:
    names = {"pool": "mainland"} if "island" in ranking.table else {}
    nulls = by_null(first_island(ranking.table))
    return {names.get(null, null): part for null, part in nulls.items()}


def of_ranks(ranks: RunRanking) -> dict[str, Drawing]:
    """A history needs two equilibria with alternatives."""
    table, figures = first_island(ranks.table), dict[str, Drawing]()
    for name, draw, needed in (
        ("omega", omega_history, "null_low"),
        ("effect_size", effect_history, "effect_size"),
    ):
        if table.dropna(subset=needed)["equilibrium"].nunique() > 1:
            figures[name] = partial(draw, ranks)
    return figures


def diversity(run: Any, measure: str = "alpha", ax: Axes | None = None, **style: Any) -> Axes:
    """Alpha, beta or gamma diversity over time, in a run of islands or of life stages (Chawla and
    Alasandagutti 2021, Figures 4–6).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.diversity(ss.assembly.stages(richness=12, steps=5), "beta")
    """
    ax, table = axes(ax), run.diversity
    ax.plot(table.iloc[:, 0], table[measure], **{"color": colour(0), **style})
    ax.set(xlabel="Migrations", ylabel=f"{measure.capitalize()} diversity")
    whole_ticks(ax.xaxis)
    return ax
