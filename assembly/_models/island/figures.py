"""Figures of the voter, island, stage and facilitation models."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from structstab.plot._style import GREY, axes, colour

if TYPE_CHECKING:
    from structstab.assembly import CooperationRun, FacilitationRun, IslandRun, StagesRun

_OUTCOMES = {
    "depends on the start": "#009E73",
    "species 1 only": "#DDDDDD",
    "point equilibrium": colour(0),
    "limit cycle": colour(1),
    "neither": "white",
}


def abundance_distribution(run: "CooperationRun", ax: Axes | None = None) -> Axes:
    """The cumulative distribution of abundances (Tu et al. 2018, Figure 1)."""
    ax, table = axes(ax), run.abundance_distribution
    ax.step(table["population"], table["share_above"], where="post", color=colour(0))
    ax.set(xlabel="Population, with the rarest species at 1", ylabel="Share of species above it")
    if table["population"].max() > 20:
        ax.set_xscale("log")
    return ax


def proxy(run: "CooperationRun", name: str = "covariance", ax: Axes | None = None) -> Axes:
    """Entries of "covariance" or "precision" against the true interactions (Figure 5)."""
    ax, off = axes(ax), ~np.eye(len(run.species), dtype=bool)
    truth = run._field.M + run._field.L
    ax.plot(
        truth[off],
        getattr(run, name).to_numpy()[off],
        ".",
        color=colour(0),
        markersize=3,
        alpha=0.5,
    )
    ax.set(xlabel="Interaction, M + L", ylabel=name.capitalize())
    return ax


def colonisation(run: "IslandRun", ax: Axes | None = None) -> Axes:
    """Each island's richness beside the mainland's (Chawla and Alasandagutti 2021, Figure 7)."""
    ax = axes(ax)
    for index, (_, rows) in enumerate(run.history.groupby("island")):
        ax.plot([0, *rows["equilibrium"]], [0, *rows["richness"]], color=colour(index), linewidth=1)
    label = "mainland, collapsed" if run.collapsed else "mainland"
    ax.axhline(len(run.mainland.species), color=GREY, linestyle="--", label=label)
    ax.set(xlabel="Batches of immigrants", ylabel="Species richness")
    ax.legend(frameon=False, loc="lower right")
    return ax


def link_types(run: "IslandRun", ax: Axes | None = None) -> Axes:
    """The shares of competition, mutualism and exploitation at each phase."""
    ax, table = axes(ax), run.phases.set_index("phase").fillna(0)
    for index, kind in enumerate(table):
        left = table.iloc[:, :index].sum(axis=1)
        ax.barh(table.index, table[kind], left=left, color=colour(index), label=kind)
    ax.invert_yaxis()
    ax.set(xlabel="Share of links", xlim=(0, 1))
    ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    return ax


def diversity(
    run: "IslandRun | StagesRun", measure: str = "alpha", ax: Axes | None = None, **style: Any
) -> Axes:
    """Alpha, beta or gamma diversity over time (Chawla and Alasandagutti 2021, Figures 4–6)."""
    ax, table = axes(ax), run.diversity
    ax.plot(table.iloc[:, 0], table[measure], **{"color": colour(0), **style})
    ax.set(xlabel="Migrations", ylabel=f"{measure.capitalize()} diversity")
    return ax


def pool_richness(run: "FacilitationRun", ax: Axes | None = None) -> Axes:
    """How many species each pool keeps (Gross 2008, Figure 5)."""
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
    """The table of `structstab.assembly.facilitation_map`, on log axes (Gross 2008, Figure 3)."""
    ax, names = axes(ax), list(_OUTCOMES)
    grid = outcomes.assign(code=outcomes["outcome"].map(names.index)).pivot(
        index="benefit_21", columns="renewal", values="code"
    )
    palette = ListedColormap(list(_OUTCOMES.values()))
    ax.pcolormesh(grid.columns, grid.index, grid, cmap=palette, vmin=0, vmax=len(names) - 1)
    ax.set(xscale="log", yscale="log", xlabel="Resource renewal, a", ylabel="Facilitation, θ₂₁")
    ax.set(xlim=(grid.columns.min(), grid.columns.max()), ylim=(grid.index.min(), grid.index.max()))
    shown = [Patch(color=_OUTCOMES[name], label=name) for name in outcomes["outcome"].unique()]
    ax.legend(handles=shown, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    return ax
