"""Figures of a fitted experiment."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.ticker import MaxNLocator

from structstab._core import whole_number
from structstab._figures import SIZE, JournalFigure, axes, colour, literal
from structstab._fitting.result import Fitted, FittedExperiment

_MOST_PANELS, _PANEL_INCHES, _MOST_WRITTEN = 36, (1.9, 1.5), 10


def _group(result: FittedExperiment, group: int) -> tuple[dict[str, Any], list[Fitted]]:
    names = list(dict.fromkeys(tuple(part.fields.items()) for part in result._parts))
    fields = dict(names[whole_number("group", group, minimum=0, maximum=len(names) - 1)])
    return fields, [part for part in result._parts if part.fields == fields]


def _title(fields: dict[str, Any]) -> str:
    return literal(", ".join(f"{name} {value}" for name, value in fields.items()), 60)


def _resized(ax: Axes, width: float, height: float) -> None:
    """A figure that the user made keeps its size."""
    if isinstance(ax.figure, JournalFigure):
        ax.figure.set_size_inches(max(width, SIZE[0]), max(height, SIZE[1]))


def fitted_curves(
    result: FittedExperiment, ax: Axes | None = None, *, group: int = 0, focal: str | None = None
) -> Axes:
    """The data with the fit and its 95% band, in a panel for each pair, culture or mixture.

    The panels take the place of the axes. Of more than 36, those with the most data are drawn.
    Among several kinds of neighbour, a plant is shown as it would have done without the others,
    and responses are on a square-root scale.

    Parameters
    ----------
    group
        The place of the treatment, from 0.
    focal
        For neighbours: only the panels of this focal species.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> plants = {"focal": "oat", "oat": [0, 0, 4, 4, 9, 9], "seeds": [90, 110, 45, 55, 28, 32]}
    >>> ax = ss.plot.fitted_curves(ss.fit_neighbours(pd.DataFrame(plants)))
    """
    (fields, parts), design, ax = _group(result, group), result._design, axes(ax)
    parts = [part for part in parts if focal is None or focal in part.problem.focal]
    panels = [p for part in parts for p in part.problem.panels(part.solution.theta, part.draws)]
    sizes = np.array([sum(np.count_nonzero(own.x) for own in panel.curves) for panel in panels])
    shown = [panels[k] for k in np.sort((-sizes).argsort(kind="stable")[:_MOST_PANELS])]
    columns = math.ceil(math.sqrt(len(shown))) or 1
    lines, figure = math.ceil(len(shown) / columns) or 1, ax.figure
    _resized(ax, _PANEL_INCHES[0] * columns, _PANEL_INCHES[1] * lines + 0.8)
    place: Any = ax.get_subplotspec()
    grid, names, handles = place.subgridspec(lines, columns), parts[0].problem.focal, {}
    ax.set_subplotspec(grid[0])
    for k, panel in enumerate(shown):
        own = axes(figure.add_subplot(grid[k])) if k else ax
        for curve in panel.curves:
            shade: Any = colour(names.index(curve.label) if curve.label else 0)
            (handles[curve.label],) = own.plot(curve.x, curve.y, ".", color=shade, markersize=3)
        top = 1.15 * max(np.nanmax([*c.y, *c.fitted[0]], initial=1e-300) for c in panel.curves)
        for curve in panel.curves:
            shade = handles[curve.label].get_color()
            own.plot(curve.grid, curve.fitted[0], color=shade, linewidth=1)
            own.fill_between(curve.grid, *curve.fitted[1:], color=shade, alpha=0.25, linewidth=0)
        if design.name == "neighbours":  # Lone plants would flatten all the rest.
            own.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
            own.set_yticks(MaxNLocator(3).tick_values(0, top))
        own.set_ylim(0, top)
        own.set_title(literal(panel.title, 28), fontsize=8.5)
        own.tick_params(labelsize=8)
        if design.name == "mixtures":
            own.set(xticks=[], xlim=(-0.5, len(names) - 0.5))
        own.set_xlabel(literal(design.axes[0]) * (k >= len(shown) - columns), fontsize=9)
        own.set_ylabel(literal(design.axes[1], 20) * (k % columns == 0), fontsize=9)
    some = f"{len(shown)} of {len(panels)} panels" * (len(shown) < len(panels))
    if title := "; ".join(filter(None, [_title(fields), some])):
        figure.suptitle(title, fontsize="medium")
    if "" not in handles:
        look: dict[str, Any] = {"loc": "outside lower center", "frameon": False, "markerscale": 3}
        look["loc"] = look["loc"] if figure.get_constrained_layout() else "lower center"
        figure.legend(handles.values(), map(literal, handles), ncols=max(columns, 2), **look)
    return ax


def coefficients(result: FittedExperiment, ax: Axes | None = None, *, group: int = 0) -> Axes:
    """The matrix of α, with 95% intervals for up to 10 species. Above that, a dot marks each
    interval that excludes 0. A blank cell has no coefficient.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> plants = {"focal": "oat", "oat": [0, 0, 4, 4, 9, 9], "seeds": [90, 110, 45, 55, 28, 32]}
    >>> ax = ss.plot.coefficients(ss.fit_neighbours(pd.DataFrame(plants)))
    """
    (fields, _), table, ax = _group(result, group), result.table, axes(ax)
    for name, value in fields.items():
        table = table[table[name] == value]
    focal, competitors = table["focal"].unique(), table["competitor"].unique()
    alpha = table["alpha"].to_numpy().reshape(len(focal), -1)
    written = len(competitors) <= _MOST_WRITTEN
    texts = [_cell_text(row, written) for row in table.to_dict("records")]
    line = max(len(line) for text in texts for line in text.split("\n"))
    letters = max(len(literal(name)) for name in competitors)
    _resized(
        ax,
        1.7 + 0.085 * letters + (0.1 + 0.06 * line if written else 0.25) * len(competitors),
        1.3 + 0.06 * letters + (0.5 if written else 0.22) * len(focal),
    )
    reach = np.quantile(np.abs(alpha[~np.isnan(alpha)]), 0.95) if not np.isnan(alpha).all() else 1
    image = ax.imshow(alpha, "RdBu_r", CenteredNorm(0, 1.5 * reach or 1), aspect="auto")
    for k, (value, text) in enumerate(zip(alpha.flat, texts, strict=True)):
        shade = "white" if abs(value) > reach else "black"
        place = divmod(k, len(competitors))[::-1]
        ax.text(*place, text, ha="center", va="center", fontsize=7, color=shade)
    ax.set_xticks(range(len(competitors)), map(literal, competitors), rotation=45, ha="right")
    ax.set_yticks(range(len(focal)), map(literal, focal))
    ax.set(xlabel="Competitor", ylabel="Focal species", title=_title(fields))
    ax.figure.colorbar(image, ax=ax, label="α")
    return ax


def _cell_text(row: dict[Any, Any], written: bool) -> str:
    low, high = row.get("alpha_low", math.nan), row.get("alpha_high", math.nan)
    if not written or math.isnan(row["alpha"]):
        return "•" if low * high > 0 else ""
    return f"{row['alpha']:.2g}" + f"\n{low:.2g} to {high:.2g}" * (not math.isnan(low))
