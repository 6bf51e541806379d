"""Figures of fitted communities: the coexistence plane, and the invasion graph."""

import itertools
import string
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from structstab._coexistence.invasions import InvasionGraph
from structstab._coexistence.subset_table import Subsets
from structstab._core import InputError, Names, split_names
from structstab._figures import GREY, MARKERS, axes, colour, legend_below, literal

_MOST_NODES = 300
_MOST_NAMED, _MOST_NUMBERED, _LONGEST_NAME = 12, 30, 18
_MOST_ARROWS = 80
_PLANE = ["niche_difference", "fitness_difference"]
# The size of the axes in a new figure, and the directions in which a label may lie from its mark.
_AXES_POINTS = np.array([265, 180])
_WAYS = np.array([(1, 1), (1, 0), (0, 1), (-1, 1), (1, -1), (-1, 0), (0, -1), (-1, -1)])


def coexistence(found: Subsets, ax: Axes | None = None, *, size: int | None = None) -> Axes:
    """Fitness against niche difference, by group, for the subsets of one size (the smallest).

    A filled mark is feasible, or is so in most draws. Bars are the intervals over draws, and a
    line joins a subset's marks across the groups. Up to 30 subsets are labelled, by the species'
    names or by letters that a key gives.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.coexistence(ss.subsets([[1, 0.5], [0.4, 1]], [1, 0.8]))
    """
    table = found.table
    if "fitness_difference" not in table:
        raise InputError("Without K there is no fitness difference to draw.")
    size = int(table["richness"].min()) if size is None else size
    if not len(table := table[table["richness"] == size]):
        raise InputError(f"The table has no subsets of {size} species.")
    ax, handles, labels = axes(ax), list[Any](), []
    texts, key = _mark_labels(table["species"])
    groups: Iterable[Any] = table.groupby(list(found.by), sort=False) if found.by else [((), table)]
    paths = {name: rows[_PLANE].to_numpy() for name, rows in table.groupby("species", sort=False)}
    for path in paths.values():
        if len(path) > 1:
            ax.add_collection(LineCollection([path], color=GREY, linewidth=0.6, zorder=1))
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
        if found.by:
            handles.append(Line2D([], [], linestyle="none", **look))
            labels.append(", ".join(map(_group_label, found.by, values)))
    usual = "feasible" if found.draws is None else "feasible in most draws"
    for fill, label in (
        ("black", usual),
        ("white", "not feasible" if found.draws is None else "in half or fewer"),
    ):
        handles.append(Line2D([], [], color="black", marker="o", mfc=fill, linestyle="none"))
        labels.append(label)
    reach, top = 1.1 * ax.get_xlim()[1], 1.05 * ax.get_ylim()[1]
    if size == 2:
        # A pair's domain spans 90° times its niche difference, and the centroid is in the middle.
        handles.append(ax.fill([0, reach, reach], [0, 45 * reach, 0], color="#EEEEEE", zorder=0)[0])
        labels.append("feasible region")
        top = max(top, 45 * reach)
    ax.set(xlim=(0, reach), ylim=(0, top))
    ax.set(xlabel="Structural niche difference", ylabel="Structural fitness difference (°)")
    ax.set_title(f"Subsets of {size} species", loc="left", fontsize="medium")
    _place_labels(ax, {texts[name]: path for name, path in paths.items()} if texts else {})
    _legend(ax, handles, labels, key, string.ascii_lowercase)
    return ax


def _group_label(field: str, value: object) -> str:
    """A code such as 1 or W says little without its field."""
    return literal(value if len(str(value)) > 2 else f"{field} {value}")


def _place_labels(ax: Axes, paths: dict[str, Any]) -> None:
    """Each text goes beside one of its marks, as near as it can while it covers nothing."""
    unit = np.array([ax.get_xlim()[1], ax.get_ylim()[1]]) / _AXES_POINTS
    taken = [(point, np.array([3, 3])) for path in paths.values() for point in path / unit]
    for text, path in paths.items():
        half, choices = np.array([2.7 * len(text) + 1, 5.5]), []
        centres, halves = map(np.array, zip(*taken, strict=True))
        crowding = [(np.abs(centres - point).max(axis=1) < 25).sum() for point in path / unit]
        points = (path / unit)[np.argsort(crowding, kind="stable")]
        for gap, point, way in itertools.product((3, 12, 22, 34), points, _WAYS):
            centre = point + way * (half + gap)
            covered = np.maximum(half + halves - np.abs(centres - centre), 0).prod(axis=1).sum()
            outside = np.maximum(np.maximum(half - centre, centre + half - _AXES_POINTS), 0).sum()
            choices.append((covered + 10 * outside, gap, tuple(point * unit), tuple(centre)))
        _, gap, mark, place = min(choices, key=lambda choice: choice[:2])
        taken.append((np.array(place), half))
        line = {"arrowstyle": "-", "color": GREY, "linewidth": 0.4, "shrinkA": 0, "ls": ":"}
        look: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8.5}
        ax.annotate(text, mark, tuple(place * unit), arrowprops=line if gap > 3 else None, **look)


def _mark_labels(subsets: pd.Series) -> tuple[dict[str, str], list[str]]:
    """The text beside each subset's marks, and the species that any letters in it stand for."""
    subsets = subsets.drop_duplicates()
    if len(subsets) > _MOST_NUMBERED:
        return {}, []
    if len(subsets) <= _MOST_NAMED and subsets.str.len().max() <= _LONGEST_NAME:
        return {name: literal(name) for name in subsets}, []
    members = {name: split_names(name) for name in subsets}
    key = list(dict.fromkeys(itertools.chain(*members.values())))
    if len(key) > _MOST_NAMED:
        return {}, []
    letters = dict(zip(key, string.ascii_lowercase, strict=False))
    return {name: "".join(map(letters.__getitem__, own)) for name, own in members.items()}, key


def _numbered(names: Iterable[Any], key: Sequence[Any]) -> str:
    return ("" if len(key) < 10 else ",").join(str(key.index(name) + 1) for name in names)


def _legend(
    ax: Axes, handles: list[Any], labels: list[str], key: Sequence[Any], signs: Iterable[object]
) -> None:
    blanks = [Line2D([], [], linestyle="none") for _ in key]
    names = [f"{sign}  {literal(name, 22)}" for sign, name in zip(signs, key, strict=False)]
    legend_below(ax, [*handles, *blanks], [*labels, *names], gap=0.5 if ax.get_xlabel() else 0.1)


def invasions(found: InvasionGraph, ax: Axes | None = None, *, title: str = "") -> Axes:
    """The invasion graph in layers by richness. Arrows that one invader alone can start are dark.

    Communities are written by the species' numbers, from 1, which a key gives. Above 80
    arrows, those that need several invaders at once are left out.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.invasions(ss.invasion_graph([[1, 0.5], [0.4, 1]], [1, 0.8]))
    """
    graph = found.graph
    if len(graph) > _MOST_NODES:
        raise InputError(f"A graph of {len(graph):,} communities is too large to draw.")
    ax, places = axes(ax), dict[Names, tuple[float, int]]()
    for richness, group in itertools.groupby(sorted(graph, key=len), key=len):
        layer = list(group)
        places |= {node: ((k + 0.5) / len(layer), richness) for k, node in enumerate(layer)}
    texts = {node: _numbered(node, found.species) or "∅" for node in graph}
    widths = np.bincount(list(map(len, graph)), [len(texts[node]) + 3 for node in graph])
    font, boxes = float(np.clip(400 / widths.max(), 3, 10)), {}
    for node, place in places.items():
        closed = node in found.uninvadable
        box = {"boxstyle": "round", "fc": colour(1) if closed else "white", "ec": GREY}
        look: dict[str, Any] = {"ha": "center", "va": "center", "bbox": box, "fontsize": font}
        ax.text(*place, texts[node], zorder=3, **look)
        # A box has no outline until it is drawn, so the arrows end at a copy that lies below them.
        boxes[node] = ax.text(*place, texts[node], zorder=0, **look).get_bbox_patch()
    crowded = graph.number_of_edges() > _MOST_ARROWS
    for one, other in graph.edges:
        single = len(set(other) - set(one)) <= 1
        if crowded and not single:
            continue
        arrow = {
            "arrowstyle": "-|>",
            "color": colour(0) if single else "#BBBBBB",
            "linewidth": 1.0 if single and not crowded else 0.6,
            "mutation_scale": max(font, 6),
            "connectionstyle": f"arc3,rad={0 if abs(len(one) - len(other)) == 1 else 0.25}",
            "patchA": boxes[one],
            "patchB": boxes[other],
        }
        ax.annotate("", places[other], places[one], arrowprops=arrow, zorder=1 + single)
    top = max(map(len, graph))
    ax.set(
        xlim=(0, 1), ylim=(-0.4, top + 0.4), xticks=[], yticks=np.arange(top + 1), ylabel="Richness"
    )
    ax.set_title(literal(title, 70), loc="left", fontsize="medium")
    ax.spines["bottom"].set_visible(False)
    handles = [
        Line2D([], [], color=colour(0)),
        Line2D([], [], color="#BBBBBB", linestyle="none" if crowded else "-"),
        Line2D([], [], color=colour(1), marker="s", linestyle="none"),
    ]
    several = "(several at once: not drawn)" if crowded else "several at once"
    _legend(ax, handles, ["one invader", several, "uninvadable"], found.species, itertools.count(1))
    return ax
