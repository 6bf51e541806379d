"""Figures of sequential assembly."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from structstab._core import warn
from structstab._figures import GREY, Drawing, axes, colour, legend_below, whole_ticks
from structstab.assembly._models.sequential.run import SequentialRun
from structstab.assembly._runs.figures import of_ranks as of_ranks


def richness(run: SequentialRun, ax: Axes | None = None, **style: Any) -> Axes:
    """Richness at each equilibrium (Qian and Akçay 2020, Figure 1a). `style` goes to the line.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.richness(ss.assembly.sequential(max_equilibria=5))
    """
    ax = axes(ax)
    look = {"color": colour(0), "linewidth": 0.8, **style}
    ax.plot(run.history["equilibrium"], run.history["richness"], **look)
    if run.steady_from and not style:
        ax.axvline(run.steady_from, color=GREY, linestyle="--", label="steady state found")
        legend_below(ax)
    ax.set(xlabel="Equilibrium", ylabel="Species richness")
    ax.update_datalim([(0, 0)])
    ax.autoscale_view()
    whole_ticks(ax.xaxis, ax.yaxis)
    return ax


def persistence(run: SequentialRun, ax: Axes | None = None, **style: Any) -> Axes:
    """How long species last, as a share of the run (Qian and Akçay 2020, Figure 4a).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.persistence(ss.assembly.sequential(max_equilibria=5))
    """
    ax = axes(ax)
    lengths, count = run.species["persistence"], len(run.history)
    width = max(1, lengths.max() // 40)  # Whole equilibria, so that no bin holds more than another.
    edges = (np.arange(0, lengths.max() + width, width) + 0.5) / count
    ax.hist(lengths / count, edges.tolist(), density=True, **{"color": colour(0), **style})
    ax.set(xlabel="Persistence, as a share of the run", ylabel="Density of species")
    return ax


def invasion(run: SequentialRun, equilibrium: int = -1, ax: Axes | None = None) -> Axes:
    """The dynamics from one invasion to the equilibrium that follows it.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.invasion(ss.assembly.sequential(max_equilibria=5))
    """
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
    legend_below(ax, list(lines.values()), list(lines))
    ax.set(xlabel=f"Time on the way to equilibrium {row['equilibrium']}", ylabel="Abundance")
    return ax


def of_run(run: SequentialRun, **options: int) -> dict[str, Drawing]:
    shown = options["invasion"]
    if not -len(run.history) <= shown < len(run.history):
        warn(f"The run has no equilibrium {shown}, so the last invasion is drawn.")
        shown = -1
    over_time = (richness, persistence) if len(run.history) > 1 else ()
    figures: dict[str, Drawing] = {draw.__name__: partial(draw, run) for draw in over_time}
    return figures | {"invasion": partial(invasion, run, shown)}
