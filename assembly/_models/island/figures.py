"""Figures of the colonisation of islands."""

from functools import partial

from matplotlib.axes import Axes

from structstab._figures import GREY, Drawing, axes, colour, legend_below, whole_ticks
from structstab.assembly._models.island.run import IslandRun
from structstab.assembly._runs.figures import diversity, of_ranks as of_ranks


def colonisation(run: IslandRun, ax: Axes | None = None) -> Axes:
    """Each island's richness beside the mainland's (Chawla and Alasandagutti 2021, Figure 7).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.colonisation(ss.assembly.island(richness=20, islands=1))
    """
    ax = axes(ax)
    for index, (_, rows) in enumerate(run.history.groupby("island")):
        ax.plot([0, *rows["equilibrium"]], [0, *rows["richness"]], color=colour(index), linewidth=1)
    label = "mainland, collapsed" if run.collapsed else "mainland"
    ax.axhline(len(run.mainland.species), color=GREY, linestyle="--", label=label)
    ax.set(xlabel="Batches of immigrants", ylabel="Species richness")
    whole_ticks(ax.xaxis, ax.yaxis)
    ax.legend(frameon=False, loc="lower right")
    return ax


def link_types(run: IslandRun, ax: Axes | None = None) -> Axes:
    """The shares of competition, mutualism and exploitation at each phase.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.link_types(ss.assembly.island(richness=20, islands=1))
    """
    ax, table = axes(ax), run.phases.set_index("phase").fillna(0)
    for index, kind in enumerate(table):
        left = table.iloc[:, :index].sum(axis=1)
        ax.barh(table.index, table[kind], left=left, color=colour(index), label=kind)
    ax.invert_yaxis()
    ax.set(xlabel="Share of links", xlim=(0, 1))
    legend_below(ax)
    return ax


def of_run(run: IslandRun) -> dict[str, Drawing]:
    count = len(run.islands)
    figures: dict[str, Drawing] = {"colonisation": partial(colonisation, run)} if count else {}
    figures["link_types"] = partial(link_types, run)
    return figures | ({"beta": partial(diversity, run, "beta")} if count > 1 else {})
