"""Figures on the triangle of interaction shares, from the table of a sweep."""

from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm, Normalize

from structstab._core import InputError, listing
from structstab._figures import axes, colour, literal

_SHARES = ["competition", "mutualism"]
# The corners of a hexagon that tiles the triangle, in steps of the three shares.
_HEXAGON = np.array([[2, -1, -1], [1, 1, -2], [-1, 2, -1], [-2, 1, 1], [-1, -1, 2], [1, -2, 1]]) / 3


def _ternary_axes(ax: Axes | None) -> Any:
    """Ordinary axes are replaced by ternary ones in the same place."""
    import mpltern  # noqa: F401  # It registers the projection.

    ax = axes(None) if ax is None else ax
    ternary: Any = ax
    if ax.name != "ternary":
        ternary = ternary.figure.add_subplot(ternary.get_subplotspec(), projection="ternary")
        ax.remove()
    for axis, name in zip(
        (ternary.taxis, ternary.laxis, ternary.raxis), (*_SHARES, "exploitation"), strict=True
    ):
        axis.set_label_text(name.capitalize())
        axis.set_label_position("tick1")
        axis.set_ticks([0, 0.5, 1])
    return ternary


def _means(table: pd.DataFrame, columns: list[str]) -> tuple[Any, Any]:
    """The three shares of each mix, and the means of some columns there."""
    if missing := [name for name in (*_SHARES, *columns) if name not in table]:
        raise InputError(
            f"The table has no column {listing(missing)}. It has {listing(table, 40)}."
        )
    means = table[columns].astype(float).groupby([table[name] for name in _SHARES]).mean().dropna()
    mixes = np.array(means.index.tolist()).reshape(-1, 2)
    return np.column_stack([mixes, 1 - mixes.sum(axis=1)]), means.to_numpy()


def ternary(table: pd.DataFrame, measure: str, ax: Axes | None = None) -> Axes:
    """A heat map of a measure's mean at each mix (Qian and Akçay 2020, Figure 1c).

    Select the rows of one setting first if the sweep varied other parameters too.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> design = {"model": "sequential", "parameters": {"max_equilibria": 2}, "grid": {"shares": 1}}
    >>> ax = ss.plot.ternary(ss.assembly.sweep(design, jobs=1).table, "steady_richness")
    """
    mixes, values = _means(table, [measure])
    triangle = _ternary_axes(ax)
    ax = cast(Axes, triangle)
    gaps = np.diff(np.unique(table[_SHARES].to_numpy().round(9)))
    signed = bool(len(values)) and values.min() < 0 < values.max()
    shades = ScalarMappable(
        CenteredNorm() if signed else Normalize(), "RdBu_r" if signed else "viridis"
    )
    shades.set_array(values.ravel())
    shades.autoscale()
    for mix, (value,) in zip(mixes, values, strict=True):
        triangle.fill(
            *(mix + gaps.min(initial=0.5) * _HEXAGON).T, color=shades.to_rgba(value), linewidth=0
        )
    bar = ax.inset_axes((1.05, 0.15, 0.04, 0.8))
    ax.figure.colorbar(shades, cax=bar, label=literal(measure.replace("_", " ")))
    return ax


def selection_arrows(table: pd.DataFrame, among: str = "community", ax: Axes | None = None) -> Axes:
    """An arrow from each mix in the pool to the mix that results (Qian and Akçay 2020, Figure 5).

    `among` begins the columns' names: "community", "invaders" or "extinct" for sequential
    assembly, and "mainland" or "island" for islands.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> design = {"model": "sequential", "parameters": {"max_equilibria": 2}, "grid": {"shares": 1}}
    >>> ax = ss.plot.selection_arrows(ss.assembly.sweep(design, jobs=1).table)
    """
    mixes, ends = _means(table, [f"{among}_{kind}" for kind in (*_SHARES, "exploitation")])
    triangle = _ternary_axes(ax)
    ax = cast(Axes, triangle)
    for start, end in zip(mixes, ends, strict=True):
        triangle.plot(*np.transpose([start, end]), color="#888888", linewidth=0.6)
    triangle.scatter(*mixes.T, s=8, color=colour(0), zorder=3, clip_on=False, label="pool")
    triangle.scatter(*ends.T, s=12, color=colour(4), zorder=3, clip_on=False, label=literal(among))
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(0.7, 1.05))
    return ax
