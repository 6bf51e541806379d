"""The figure of a mutualistic web's ω."""

import pandas as pd
from matplotlib.axes import Axes

from structstab._figures import MARKERS, axes, colour, legend_below


def mutualism(grid: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """ω against strength, with a line for each trade-off, from `structstab.mutualism_grid`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.mutualism(ss.mutualism_grid([[1]]))
    """
    ax = axes(ax)
    for index, (trade_off, rows) in enumerate(grid.sort_values("strength").groupby("trade_off")):
        style = f"-{MARKERS[index % len(MARKERS)]}"
        label = f"{trade_off:g}"
        ax.plot(
            rows["strength"], rows["omega"], style, color=colour(index), markersize=4, label=label
        )
    ax.set(xlabel="Strength, as a share of the critical strength")
    ax.set_ylabel("ω", rotation=0, labelpad=10)  # On its side, it reads as a 3.
    legend_below(ax, title="Trade-off, δ")
    return ax
