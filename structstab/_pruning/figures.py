"""The figure of a pruned network."""

import numpy as np
from matplotlib.axes import Axes

from structstab._figures import axes, colour, literal
from structstab._pruning.cascade import Pruning

_LARGEST_DRAWN, _LARGEST_NAMED = 300, 40


def cascade(pruning: Pruning, ax: Axes | None = None) -> Axes:
    """The network of benefits, with each species' fate and the round in which it is removed.

    Above 300 species, where a network cannot be read, it counts the fates instead.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.cascade(ss.prune([("a", "b"), ("b", "c"), ("c", "b")]))
    """
    ax, table = axes(ax), pruning.table
    removed = table["round"].notna()
    fates = {
        "survives": (table["survives"], colour(0), "o"),
        "removed by the cascade": (removed, colour(4), "s"),
        "outgrown": (~table["survives"] & ~removed, "#999999", "D"),
    }
    if len(table) > _LARGEST_DRAWN:
        counts = [int(mask.sum()) for mask, _, _ in fates.values()]
        ax.bar_label(ax.bar(list(fates), counts, color=[shade for _, shade, _ in fates.values()]))
        ax.set_ylabel("Species")
        return ax

    import networkx as nx

    graph = nx.from_scipy_sparse_array(pruning.matrix.T, create_using=nx.DiGraph)
    # Unconnected species are set a little farther apart than any connected ones.
    steps = nx.floyd_warshall_numpy(graph.to_undirected(), weight=None)
    steps = np.minimum(steps, steps[np.isfinite(steps)].max() + 1)
    layout = nx.kamada_kawai_layout(graph, {i: dict(enumerate(row)) for i, row in enumerate(steps)})
    points, area = np.array([layout[node] for node in graph]), min(160, 3000 / len(table))
    arrows = graph.number_of_edges() <= 500
    nx.draw_networkx_edges(
        graph, layout, ax=ax, edge_color="#AAAAAA", node_size=area, arrows=arrows
    )
    for label, (mask, shade, marker) in fates.items():
        if mask.any():
            ax.scatter(
                points[mask, 0], points[mask, 1], area, shade, marker=marker, label=label, zorder=3
            )
    for point, name, step, lost in zip(
        points, table["species"], table["round"], removed, strict=True
    ):
        if len(table) <= _LARGEST_NAMED:
            text = literal(name) + (f" (round {step})" if lost else "")
            ax.annotate(
                text, tuple(point), (0, 11), textcoords="offset points", ha="center", size=8.5
            )
    ax.legend(
        frameon=False,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3,
        fontsize=9,
        columnspacing=0.8,
        handletextpad=0.2,
        markerscale=(50 / area) ** 0.5,
    )
    ax.margins(0.15, 0.1)
    ax.set_axis_off()
    return ax
