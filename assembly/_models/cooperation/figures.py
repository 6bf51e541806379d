"""Figures of the cooperative voter model."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from structstab._domain.figures import spectrum
from structstab._figures import Drawing, axes, colour
from structstab.assembly._models.cooperation.run import CooperationRun
from structstab.assembly._runs.figures import trajectories


def abundance_distribution(run: CooperationRun, ax: Axes | None = None) -> Axes:
    """The cumulative distribution of abundances (Tu et al. 2019, Figure 1).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.abundance_distribution(ss.assembly.cooperation(richness=5, seed=1))
    """
    ax, table = axes(ax), run.abundance_distribution
    ax.step(table["population"], table["share_above"], where="post", color=colour(0))
    ax.set(xlabel="Population, with the rarest species at 1", ylabel="Share of species above it")
    if table["population"].max() > 20:
        ax.set_xscale("log")
    return ax


def proxy(run: CooperationRun, name: str = "covariance", ax: Axes | None = None) -> Axes:
    """Entries of "covariance" or "precision" against the true interactions (Figure 5).

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.proxy(ss.assembly.cooperation(richness=5, seed=1), "precision")
    """
    ax, off = axes(ax), ~np.eye(len(run.species), dtype=bool)
    truth = run._field.M + run._field.L
    ax.plot(
        truth[off],
        getattr(run, name).to_numpy()[off],
        ".",
        color=colour(0),
        markersize=3 if off.sum() > 400 else 7,
        alpha=0.6,
    )
    ax.set(xlabel="Interaction, M + L", ylabel=name.capitalize())
    return ax


def of_run(run: CooperationRun) -> dict[str, Drawing]:
    figures: dict[str, Drawing] = {
        "trajectory": partial(trajectories, run.trajectory),
        "distribution": partial(abundance_distribution, run),
    }
    if len(run.counts):
        figures["counts"] = partial(trajectories, run.counts)
    if run.settled:
        figures["spectrum"] = partial(spectrum, run)
    return figures | {name: partial(proxy, run, name) for name in run.proxies["proxy"]}
