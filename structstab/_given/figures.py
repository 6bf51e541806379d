"""The picture of a web."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from structstab._compute import Floats, Indices
from structstab._figures import GREY, SIZE, JournalFigure, axes, colour, literal
from structstab._given.webs import web_in
from structstab._inputs import MatrixLike, as_web

# The share of a row that lies between its boxes, and the boxes' height.
_GAPS, _BOX = 0.3, 0.07
# Inches along a row that a label needs, and the widest figure that is made to give them.
_PER_LABEL, _WIDEST = 0.14, 18.5
_PER_LETTER = 0.075


def web(web: MatrixLike, ax: Axes | None = None, *, sort: bool = True) -> Axes:
    """A web in two rows, as R's bipartite draws it: consumers above, and resources below.

    The widths of links and boxes are in proportion to their counts. A new figure widens to hold up
    to 100 names in a row. Where there is no room for all, the rarest species go unnamed.

    Parameters
    ----------
    web
        Link counts, with resources (plants) in rows and consumers in columns.
    sort
        Order the species so that few links cross. With False, they keep the web's order.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.web([[4, 1, 0], [0, 2, 7]])
    """
    return drawn_web(*as_web(web_in(web)), ax, sort=sort)


def drawn_web(
    counts: Floats,
    resources: Sequence[object],
    consumers: Sequence[object],
    ax: Axes | None,
    *,
    sort: bool = True,
    colours: Sequence[Any] = (),
) -> Axes:
    """`colours` has an array for the boxes of the resources, and one for the consumers'."""
    rows, columns = _untangled(counts) if sort else map(np.arange, counts.shape)
    counts, fresh, ax = counts[np.ix_(rows, columns)] / counts.sum(), ax is None, axes(ax)
    if fresh or (isinstance(ax.figure, JournalFigure) and colours):
        width = min(max(SIZE[0], 1.3 * _PER_LABEL * max(counts.shape)), _WIDEST)
        letters = sum(max(len(literal(name)) for name in side) for side in (resources, consumers))
        ax.figure.set_size_inches(width, 2 + _PER_LETTER * letters)  # type: ignore[union-attr]
    room = _PER_LABEL / (ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi)
    ends = []
    sides = (counts, rows, resources, 0), (counts.T, columns, consumers, 1)
    for shares, order, names, level in sides:
        widths = shares * (1 - _GAPS)
        boxes = widths.sum(axis=1)
        starts = boxes.cumsum() - boxes + _GAPS * (np.arange(len(boxes)) + 0.5) / len(boxes)
        ax.bar(
            starts,
            _BOX,
            boxes,
            level - _BOX * (1 - level),
            align="edge",
            color=colours[level][order] if colours else colour(2 - 2 * level),
        )
        _name(ax, [names[k] for k in order], starts + boxes / 2, boxes, room, level)
        ends.append(starts[:, None] + widths.cumsum(axis=1))
    linked = counts > 0
    below, above, width = ends[0][linked], ends[1].T[linked], counts[linked] * (1 - _GAPS)
    corners = [(below - width, 0), (below, 0), (above, 1), (above - width, 1)]
    bands = np.array([np.broadcast_arrays(*corner) for corner in corners]).transpose(2, 0, 1)
    ax.add_collection(PolyCollection(list(bands), facecolor=GREY, alpha=0.5, linewidth=0))
    ax.set(xlim=(-0.01, 1.01), ylim=(-_BOX, 1 + _BOX))
    ax.set_axis_off()
    return ax


def _untangled(counts: Floats) -> tuple[Indices, Indices]:
    """From the first axis of a correspondence analysis, each side in turn is put in the order of
    its partners' mean places. A trace of every link joins the parts of a web that is in pieces."""
    joined = (counts > 0) + 1e-3 / counts.size
    weights = joined.sum(axis=1) ** -0.5
    left = np.linalg.svd(weights[:, None] * joined / np.sqrt(joined.sum(axis=0)), False)[0]
    rows = (weights * left[:, :2][:, -1]).argsort(kind="stable")
    for _ in range(20):
        columns = (rows.argsort() @ counts / counts.sum(axis=0)).argsort(kind="stable")
        rows = (counts @ columns.argsort() / counts.sum(axis=1)).argsort(kind="stable")
    return rows, columns


def _name(
    ax: Axes, names: list[object], centres: Floats, sizes: Floats, room: float, level: int
) -> None:
    """Label a row. Names move apart until each has its `room`; the smallest go if it is short."""
    kept = np.sort((-sizes).argsort(kind="stable")[: int(1 / room) + 1])
    steps = room * np.arange(len(kept))
    slack = centres[kept] - steps
    slack = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    outward = 2 * level - 1
    edge, start = level + outward * _BOX, level + outward * (_BOX + 0.06)
    for k, place in zip(kept, slack.clip(0, 1 - steps[-1]) + steps, strict=True):
        ax.plot([centres[k], place], [edge, start], color=GREY, linewidth=0.5, clip_on=False)
        style = {"rotation": 90, "ha": "center", "va": "bottom" if level else "top"}
        ax.text(place, start + outward * 0.01, literal(names[k]), style, fontsize=9)
