"""Figures of assembly runs."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from structstab.plot._style import GREY, MARKERS, axes, colour, literal

if TYPE_CHECKING:
    from structstab.assembly import CompetitionRun, RunRanking, SequentialRun

_MOST_NAMED = 7


def richness(run: "SequentialRun", ax: Axes | None = None, **style: Any) -> Axes:
    """Richness at each equilibrium (Qian and Akçay 2019, Figure 1a). `style` goes to the line."""
    ax = axes(ax)
    look = {"color": colour(0), "linewidth": 0.8, **style}
    ax.plot(run.history["equilibrium"], run.history["richness"], **look)
    if run.steady_from and not style:
        ax.axvline(run.steady_from, color=GREY, linestyle="--", label="steady state found")
        ax.legend(frameon=False, loc="lower right")
    ax.set(xlabel="Equilibrium", ylabel="Species richness")
    ax.update_datalim([(0, 0)])
    ax.autoscale_view()
    return ax


def persistence(run: "SequentialRun", ax: Axes | None = None, **style: Any) -> Axes:
    """How long species last, as a share of the run (Qian and Akçay 2019, Figure 4a)."""
    ax = axes(ax)
    lengths, count = run.species["persistence"], len(run.history)
    width = max(1, lengths.max() // 40)  # Whole equilibria, so that no bin holds more than another.
    edges = (np.arange(0, lengths.max() + width, width) + 0.5) / count
    ax.hist(lengths / count, edges.tolist(), density=True, **{"color": colour(0), **style})
    ax.set(xlabel="Persistence, as a share of the run", ylabel="Density of species")
    return ax


def trajectories(abundances: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A line for each column of a table that is indexed by time."""
    ax = axes(ax)
    lines = [
        ax.plot(abundances.index, abundances.iloc[:, k], color=colour(k), linewidth=1)[0]
        for k in range(abundances.shape[1])
    ]
    if len(lines) <= _MOST_NAMED:
        labels = list(map(literal, abundances.columns))
        ax.legend(lines, labels, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    ax.set(xlabel="Time", ylabel="Abundance")
    return ax


def invasion(run: "SequentialRun", equilibrium: int = -1, ax: Axes | None = None) -> Axes:
    """The dynamics from one invasion to the equilibrium that follows it."""
    ax = axes(ax)
    path, kept = run.dynamics(equilibrium), run.community(equilibrium).species
    row = run.history.iloc[equilibrium]
    roles = {"resident": ("#AAAAAA", 1), "dies out": (colour(4), 2), "invader": (colour(0), 3)}
    lines = {}
    for species in path:
        invader = row["equilibrium"] > 0 and species == row["invader"]
        role = "invader" if invader else "resident" if species in kept else "dies out"
        shade, layer = roles[role]
        (lines[role],) = ax.plot(path[species], color=shade, zorder=layer, linewidth=0.6 * layer)
    ax.legend(lines.values(), lines, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    ax.set(xlabel=f"Time on the way to equilibrium {row['equilibrium']}", ylabel="Abundance")
    return ax


def omega_history(ranking: "RunRanking", ax: Axes | None = None) -> Axes:
    """ω at each equilibrium, against the band that holds 95% of its alternatives."""
    ax = axes(ax)
    table = ranking.table
    if "island" in table:
        table = table[table["island"] == table["island"].iloc[0]].assign(null="mainland")
    for index, (null, part) in enumerate(table.groupby("null", sort=False)):
        band = part["equilibrium"], part["null_low"], part["null_high"]
        ax.fill_between(
            *band, color=colour(index + 1), alpha=0.35, linewidth=0, label=f"{null} null"
        )
    ax.plot(
        part["equilibrium"], part["omega"], ".-", color=colour(0), markersize=3, label="realised"
    )
    ax.set(xlabel="Equilibrium", ylabel="ω")
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def realised_richness(run: "CompetitionRun", ax: Axes | None = None) -> Axes:
    """How many species persist, across environments (Medeiros et al. 2021, Figure 1C)."""
    ax = axes(ax)
    counts = run.communities["richness"].value_counts(normalize=True)
    ax.bar(counts.index, counts, color=colour(0))
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="Species that persist", ylabel="Share of environments")
    return ax


def realised_percentiles(
    ranking: "RunRanking", ax: Axes | None = None, *, series: int = 0, label: str | None = None
) -> Axes:
    """Percentile against s/S for realised communities (Medeiros et al. 2021, Figure 2C)."""
    ax = axes(ax)
    table = ranking.table
    # Richness takes few values, so points are spread a little to either side of it.
    offsets = (np.arange(len(table)) * 0.618 % 1 - 0.5) * 0.6
    ratios = (table["richness"] + offsets) / table["pool_richness"]
    look: dict[str, Any] = {
        "color": colour(series),
        "label": label,
        "markersize": 2.5,
        "alpha": 0.5,
    }
    ax.plot(ratios, table["percentile"], MARKERS[series % len(MARKERS)], **look)
    ax.axhline(0.5, color=GREY, linestyle="--", linewidth=1)
    ax.set(xlabel="Share of the pool present, s/S", ylabel="Percentile of ω", ylim=(-0.03, 1.03))
    return ax
