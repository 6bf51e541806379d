"""The figure of a stress test."""

from typing import Any

from matplotlib.axes import Axes

from structstab._figures import axes, colour, legend_below, whole_ticks
from structstab.assembly._communities.stress import Stress
from structstab.assembly._runs import first_island


def stress(result: Stress, ax: Axes | None = None) -> Axes:
    """The share of species that persist, against the range of 95% of any alternatives.

    Several spreads give a curve for the last community. One gives a line through the run.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> run = ss.assembly.sequential(max_equilibria=5)
    >>> ax = ss.plot.stress(run.stress(spread=[0.1, 0.5], environments=10))
    """
    ax, table = axes(ax), first_island(result.table)
    if "island" in table:
        ax.set_title(f"Island {table['island'].iloc[0]}", fontsize="medium")
    along = (
        "equilibrium"
        if table["spread"].nunique() == 1 < table["equilibrium"].nunique()
        else "spread"
    )
    if along == "spread":
        table = table[table["equilibrium"] == table["equilibrium"].max()].sort_values("spread")
    own = table.drop_duplicates(along)
    for index, (null, part) in enumerate(
        table.groupby("null", sort=False) if "null" in table else ()
    ):
        band = part[along], part["null_low"], part["null_high"]
        look: dict[str, Any] = {"color": colour(index + 1), "alpha": 0.35, "label": f"{null} null"}
        if len(part) > 1:
            ax.fill_between(*band, linewidth=0, **look)
        else:
            ax.bar(band[0], band[2] - band[1], 0.03, band[1], **look)
    errors = 2 * own["persistence_se"]
    ax.errorbar(own[along], own["persistence"], errors, fmt=".-", color=colour(0), label="realised")
    label = "Spread of the growth rates" if along == "spread" else "Equilibrium"
    ax.set(xlabel=label, ylabel="Share of species that persist", ylim=(0, 1.03))
    if along == "equilibrium":
        whole_ticks(ax.xaxis)
    elif len(own) == 1:
        ax.set(xticks=own[along], xlim=(own[along].iloc[0] - 0.1, own[along].iloc[0] + 0.1))
    legend_below(ax)
    return ax
