"""Figures of facilitation among competitors."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from structstab._figures import Drawing, axes, colour, legend_below
from structstab.assembly._models.facilitation.run import FacilitationRun
from structstab.assembly._runs.figures import trajectories

# A run lasts far longer than its dynamics take to show.
_TIME_SHOWN = 300
_OUTCOMES = {
    "depends on the start": "#009E73",
    "species 1 only": "#DDDDDD",
    "point equilibrium": colour(0),
    "limit cycle": colour(1),
    "neither": "white",
}


def pool_richness(run: FacilitationRun, ax: Axes | None = None) -> Axes:
    """How many species each pool keeps (Gross 2008, Figure 5).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.pool_richness(ss.assembly.facilitation(pools=2, richness=3))
    """
    ax, counts = axes(ax), run.pools["richness"].value_counts()
    ax.bar(counts.index, counts, color=colour(0))
    ax.set(
        xlabel="Species richness",
        ylabel="Pools",
        xlim=(min(counts.index.min(), 1) - 0.6, max(counts.index.max(), 10) + 0.6),
    )
    ax.locator_params(integer=True)
    return ax


def outcome_map(outcomes: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The table of `structstab.assembly.facilitation_map`, on log axes (Gross 2008, Figure 3).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.outcome_map(ss.assembly.facilitation_map([1, 2], [0.1, 0.5]))
    """
    ax, names = axes(ax), list(_OUTCOMES)
    grid = outcomes.assign(code=outcomes["outcome"].map(names.index)).pivot(
        index="benefit_21", columns="renewal", values="code"
    )
    palette = ListedColormap(list(_OUTCOMES.values()))
    ax.pcolormesh(grid.columns, grid.index, grid, cmap=palette, vmin=0, vmax=len(names) - 1)
    ax.set(xscale="log", yscale="log", xlabel="Resource renewal, a", ylabel="Facilitation, θ₂₁")
    ax.set(xlim=(grid.columns.min(), grid.columns.max()), ylim=(grid.index.min(), grid.index.max()))
    shown = [Patch(color=_OUTCOMES[name]) for name in outcomes["outcome"].unique()]
    legend_below(ax, shown, list(outcomes["outcome"].unique()))
    return ax


def of_run(run: FacilitationRun) -> dict[str, Drawing]:
    path = run.trajectory.loc[: _TIME_SHOWN if run.parameters.arrival == "together" else None]
    figures: dict[str, Drawing] = {"dynamics": partial(trajectories, path)}
    return figures | ({"richness": partial(pool_richness, run)} if len(run.pools) > 1 else {})
