"""Figures of fitted communities: the coexistence plane, and the invasion graph."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from structstab._coexistence import InvasionGraph, Subsets
from structstab._core import InputError, Names
from structstab._figures.style import GREY, MARKERS, axes, colour, literal

_MOST_NODES = 300
_MOST_NAMED = 12


def coexistence(found: Subsets, ax: Axes | None = None, *, size: int | None = None) -> Axes:
    """Fitness against niche difference, by group, for the subsets of one size (the smallest).

    A filled mark is feasible, or is so in most draws. Bars are the intervals over draws.
    """
    table = found.table
    if "fitness_difference" not in table:
        raise InputError("Without K there is no fitness difference to draw.")
    size = int(table["richness"].min()) if size is None else size
    if not len(table := table[table["richness"] == size]):
        raise InputError(f"The table has no subsets of {size} species.")
    ax, handles, labels = axes(ax), list[Any](), []
    groups: Iterable[Any] = table.groupby(list(found.by), sort=False) if found.by else [((), table)]
    for index, (values, rows) in enumerate(groups):
        look: dict[str, Any] = {"marker": MARKERS[index % len(MARKERS)], "color": colour(index)}
        x, y = rows["niche_difference"], rows["fitness_difference"]
        if found.draws is not None:
            bar: dict[str, Any] = {"color": colour(index), "linewidth": 0.8, "alpha": 0.5}
            ax.hlines(y, rows["niche_difference_low"], rows["niche_difference_high"], **bar)
            ax.vlines(x, rows["fitness_difference_low"], rows["fitness_difference_high"], **bar)
        inside = rows["feasible"] if found.draws is None else rows["feasible_probability"] > 0.5
        ax.plot(x[inside], y[inside], linestyle="none", **look)
        ax.plot(x[~inside], y[~inside], linestyle="none", markerfacecolor="white", **look)
        for name, *point in (
            zip(rows["species"], x, y, strict=True) if len(table) <= _MOST_NAMED else ()
        ):
            ax.annotate(literal(name), tuple(point), (4, 4), textcoords="offset points", fontsize=7)
        if found.by:
            handles.append(Line2D([], [], linestyle="none", **look))
            labels.append(literal(", ".join(map(str, values))))
    for fill, label in (("black", "feasible"), ("white", "not feasible")):
        handles.append(Line2D([], [], color="black", marker="o", mfc=fill, linestyle="none"))
        labels.append(label)
    if size == 2:
        # A pair's domain spans 90° times its niche difference, and the centroid is in the middle.
        reach = ax.get_xlim()[1]
        handles.append(ax.fill([0, reach, reach], [0, 45 * reach, 0], color="#EEEEEE", zorder=0)[0])
        labels.append("feasible region")
        ax.set_xlim(0, reach)
    ax.set_ylim(bottom=0)
    ax.set(xlabel="Structural niche difference", ylabel="Structural fitness difference (°)")
    ax.set_title(f"Subsets of {size} species", loc="left", fontsize="medium")
    ax.legend(handles, labels, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def invasions(found: InvasionGraph, ax: Axes | None = None) -> Axes:
    """The invasion graph in layers by richness. Arrows that one invader alone can start are dark.

    Communities are written by the species' numbers, from 1, which a key gives.
    """
    graph = found.graph
    if len(graph) > _MOST_NODES:
        raise InputError(f"A graph of {len(graph):,} communities is too large to draw.")
    ax, places = axes(ax), dict[Names, tuple[float, int]]()
    for richness, group in itertools.groupby(sorted(graph, key=len), key=len):
        layer = list(group)
        places |= {node: ((k + 0.5) / len(layer), richness) for k, node in enumerate(layer)}
    numbers = {name: str(k + 1) for k, name in enumerate(found.species)}
    boxes = {}
    for node, place in places.items():
        closed = node in found.uninvadable
        box = {"boxstyle": "round", "fc": colour(1) if closed else "white", "ec": GREY}
        text = ("" if len(numbers) < 10 else ",").join(numbers[name] for name in node) or "∅"
        boxes[node] = ax.text(*place, text, ha="center", va="center", bbox=box, zorder=3)
    for one, other in graph.edges:
        single = len(set(other) - set(one)) <= 1
        arrow = {
            "arrowstyle": "-|>",
            "color": colour(0) if single else "#CCCCCC",
            "linewidth": 1.1 if single else 0.6,
            "connectionstyle": f"arc3,rad={0 if abs(len(one) - len(other)) == 1 else 0.2}",
            "patchA": boxes[one].get_bbox_patch(),
            "patchB": boxes[other].get_bbox_patch(),
            "shrinkA": 11,
            "shrinkB": 11,
        }
        ax.annotate("", places[other], places[one], arrowprops=arrow, zorder=1 + single)
    top = max(map(len, graph))
    ax.set(
        xlim=(0, 1), ylim=(-0.4, top + 0.4), xticks=[], yticks=np.arange(top + 1), ylabel="Richness"
    )
    ax.spines["bottom"].set_visible(False)
    handles = [
        Line2D([], [], color=colour(0)),
        Line2D([], [], color="#CCCCCC"),
        Line2D([], [], color=colour(1), marker="s", linestyle="none"),
        *(Line2D([], [], linestyle="none") for _ in numbers),
    ]
    labels = ["one invader", "several at once", "uninvadable"]
    labels += [f"{number}  {literal(name)}" for name, number in numbers.items()]
    ax.legend(handles, labels, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax
