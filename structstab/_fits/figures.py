"""The figure of an analysis of each group."""

import math

import pandas as pd
from matplotlib.axes import Axes

from structstab._figures import axes, colour, literal, taller

_MOST_NAMED, _ROOM_FOR, _INCHES_EACH = 120, 16, 0.15


def groups(table: pd.DataFrame, measure: str, names: list[str], ax: Axes) -> Axes:
    """One measure of each group, with its interval over any draws."""
    ax, places = axes(ax), range(len(table))
    if f"{measure}_low" in table:
        ax.hlines(places, table[f"{measure}_low"], table[f"{measure}_high"], color=colour(0))
    ax.plot(table[measure], places, "o", color=colour(0))
    named = places[:: math.ceil(len(table) / _MOST_NAMED)]
    ax.set_yticks(named, [literal(names[place]) for place in named])
    if len(named) > _ROOM_FOR:
        ax.tick_params(axis="y", labelsize=8)
        taller(ax, _INCHES_EACH * (len(named) - _ROOM_FOR))
    ax.set(xlabel="ω" if measure == "omega" else measure.replace("_", " ").capitalize())
    ax.set_ylim(len(table) - 0.5, -0.5)
    return ax
