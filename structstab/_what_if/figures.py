"""Figures of the chance of staying feasible, and of removals."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

from structstab._figures import MARKERS, axes, colour, legend_below, literal, whole_ticks
from structstab._given.figures import drawn_web
from structstab._what_if.removal import Removals
from structstab._what_if.variation import FeasibleChance

_MOST_NAMED, _MOST_BARS = 12, 15


def feasible_chance(result: FeasibleChance, ax: Axes | None = None) -> Axes:
    """The chance that all species stay feasible against the spread, with a line for each group.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.feasible_chance(ss.stress([[1, 0.5], [0.4, 1]], [1, 1], spread=[0.1, 0.5]))
    """
    ax, table, by = axes(ax), result.table.sort_values("spread", kind="stable"), list(result._by)
    groups: Iterable[Any] = table.groupby(by, sort=False) if by else [((), table)]
    for k, (values, rows) in enumerate(groups):
        x, name = rows["spread"], "feasible_probability"
        if f"{name}_low" in rows:
            ends = rows[f"{name}_low"], rows[f"{name}_high"]
            ax.fill_between(x, *ends, color=colour(k), alpha=0.2, linewidth=0)
        look: dict[str, Any] = {"marker": MARKERS[k % len(MARKERS)], "markersize": 4}
        ax.plot(x, rows[name], color=colour(k), label=literal(", ".join(map(str, values))), **look)
    ax.set(
        xlabel="Spread of the growth rates", ylabel="Chance that all are feasible", ylim=(0, 1.03)
    )
    if by and len(ax.lines) <= _MOST_NAMED:
        legend_below(ax, list(ax.lines), [str(line.get_label()) for line in ax.lines])
    return ax


def failures(result: FeasibleChance, ax: Axes) -> Axes:
    """The highest chances to fail, of any species in any group."""
    ax, rows = axes(ax), result.species.nlargest(_MOST_BARS, "failure_probability")
    names = rows[["species", *result._by]].astype(str).agg(", ".join, axis=1)
    ax.barh(range(len(rows)), rows["failure_probability"], color=colour(0))
    ax.set_yticks(range(len(rows)), map(literal, names), fontsize=9)
    ax.set(xlabel="Chance of failing", xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    return ax


def removals(result: Removals, ax: Axes | None = None) -> Axes:
    """The web, with each species shaded by the number of others that are lost with it.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.removals(ss.removals([[1, 1, 1, 0], [0, 0, 1, 1]]))
    """
    (counts, *sides), table = result._web, result.table
    ramp = LinearSegmentedColormap.from_list("lost", ["#CCCCCC", colour(1), "#7A1F00"])
    shades = ScalarMappable(Normalize(0, max(table["lost"].max(), 1)), ramp)
    lost = dict(zip(zip(table["side"], table["species"], strict=True), table["lost"], strict=True))
    colours = [
        shades.to_rgba(np.array([lost[side, name] for name in names]))
        for side, names in zip(("resource", "consumer"), sides, strict=True)
    ]
    ax = drawn_web(counts, sides[0], sides[1], ax, colours=colours)
    bar = ax.figure.colorbar(shades, ax=ax, label="Lost with it", fraction=0.03, pad=0.02)
    whole_ticks(bar.ax.yaxis)
    return ax
