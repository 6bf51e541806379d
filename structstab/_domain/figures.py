"""Figures of feasibility domains, matrices and spectra."""

import itertools
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from structstab._compute import Floats
from structstab._core import InputError, Names
from structstab._domain.compositions import (
    Environments,
    all_compositions,
    check_unique,
    composition_cone,
    environment_constraints,
)
from structstab._domain.feasibility import FeasibilityDomain
from structstab._domain.probabilities import Estimates
from structstab._figures import COLOURS, GREY, axes, colour, legend_below, literal, taller
from structstab._given import matrix_in
from structstab._inputs import MatrixLike, as_square, as_vectors
from structstab._volume import polygon

_MOST_LABELS = 60
_TRIANGLE = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])


def domain(
    feasibility: FeasibilityDomain | MatrixLike,
    ax: Axes | None = None,
    *,
    K: Any = None,
    environments: Environments = "positive",
) -> Axes:
    """The region of each composition, for two or three species (Medeiros et al. 2021, Figure 1).

    Three species are drawn on the triangle of positive K that sum to 1. `K` marks environments.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.domain([[1, 0.5], [0.4, 1]], K=[1, 0.8])
    """
    if not isinstance(feasibility, FeasibilityDomain):
        feasibility = FeasibilityDomain(feasibility)
    matrix, species = feasibility._matrix, feasibility.species
    size = len(species)
    if size not in (2, 3) or (size == 3 and environments == "all"):
        raise InputError("A domain can be drawn for two species, or for three with positive K.")
    constraints, ax = environment_constraints(environments, size), axes(ax)
    rows = sorted(all_compositions(size), key=lambda row: -row.sum())
    try:
        check_unique(matrix, species)
    except InputError:
        rows = rows[:1]  # The other regions overlap, so only the domain itself is drawn.
    handles: list[Any] = []
    labels = []
    for index, row in enumerate(rows):
        outline = _outline(composition_cone(matrix, row), constraints)
        if len(outline):
            shade = COLOURS[index] if index < 6 else "#F0E442"
            handles += ax.fill(*outline.T, facecolor=shade, edgecolor="white", alpha=0.85)
            labels.append(_joined(itertools.compress(species, row), ", ") or "none")
    return _finished(ax, handles, labels, "Persist", species, K)


def pair_domains(
    feasibility: FeasibilityDomain | MatrixLike,
    ax: Axes | None = None,
    *,
    K: Any = None,
    title: str = "",
) -> Axes:
    """Three species' domain and those of their pairs, on the triangle of positive K that sum to 1
    (Saavedra et al. 2017). `K` marks environments.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.pair_domains([[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]])
    """
    if not isinstance(feasibility, FeasibilityDomain):
        feasibility = FeasibilityDomain(feasibility)
    matrix, species, positive = feasibility._matrix, feasibility.species, np.eye(3)
    if len(species) != 3:
        raise InputError(f"The triangle is for three species, not {len(species)}.")
    ax, handles, labels = axes(ax), list[Any](), []
    for index, pair in enumerate(itertools.combinations(range(3), 2)):
        block = matrix[np.ix_(pair, pair)]
        faces = np.linalg.inv(block) @ positive[list(pair)] if np.linalg.det(block) else -positive
        if len(outline := _outline(positive, faces)):
            handles += ax.fill(*outline.T, color=colour(index), alpha=0.3, linewidth=0.8)
            labels.append(_joined((species[k] for k in pair), " + "))
    if len(outline := _outline(matrix, positive)):
        handles += ax.fill(*outline.T, fill=False, edgecolor="black", linewidth=1.8)
        labels.append("all three")
    ax.set_title(literal(title, 70), loc="left", fontsize="medium", pad=16)
    return _finished(ax, handles, labels, "Feasible", species, K)


def _joined(species: Iterable[object], mark: str) -> str:
    """Names on one line or, if that would be wider than the figure, on a line each."""
    names = [literal(name, 24) for name in species]
    return (mark if len(mark.join(names)) <= 50 else mark.rstrip() + "\n").join(names)


def _finished(
    ax: Axes, handles: list[Any], labels: list[str], title: str, species: Names, K: Any
) -> Axes:
    if K is not None:
        points = np.atleast_2d(as_vectors(K, species))
        # The triangle stands for directions whose K sum to more than 0.
        shown = points.sum(axis=1) > 0 if len(species) == 3 else points.any(axis=1)
        marks = _flatten(points[shown]).T
        handles += ax.plot(
            *marks, "k*", markersize=11, markeredgecolor="white", markeredgewidth=0.5
        )
        labels.append("K" if shown.all() else "K (some cannot be drawn)")
    legend_below(ax, handles, labels, title=title, gap=0.5 if len(species) == 2 else 0.4)
    _frame(ax, species)
    return ax


def _flatten(points: Floats) -> Floats:
    if points.shape[1] == 2:
        return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))
    return np.asarray(points / points.sum(axis=1, keepdims=True) @ _TRIANGLE)


def _outline(edges: Floats, constraints: Floats) -> Floats:
    points = polygon.corners(edges, constraints)
    if len(points) < 3 or np.linalg.matrix_rank(points, tol=1e-9) < 3:
        return np.zeros((0, 2))
    if len(edges) == 3:
        return _flatten(points)
    rim = points[points[:, 2] == 0, :2]
    ends = np.unravel_index((rim @ rim.T).argmin(), (len(rim), len(rim)))
    start = np.arctan2(*rim[ends[0], ::-1])
    sweep = (np.arctan2(*rim[ends[1], ::-1]) - start + np.pi) % (2 * np.pi) - np.pi
    angles = start + np.linspace(0, sweep, 60)
    return np.vstack([[0, 0], np.column_stack([np.cos(angles), np.sin(angles)])])


def _frame(ax: Axes, species: Names) -> None:
    ax.set_aspect("equal")
    names = [f"K of {literal(name)}" for name in species]
    if len(species) == 2:
        ax.set(xlabel=names[0], ylabel=names[1])
        return
    ax.fill(*_TRIANGLE.T, fill=False, edgecolor=GREY)
    for name, corner, shift in zip(names, _TRIANGLE, (-5, -5, 5), strict=True):
        text, side = (textwrap.fill(name, 20), "top") if shift < 0 else (name, "bottom")
        ha = ("left", "center", "right")[int(2 * corner[0])]
        ax.annotate(text, tuple(corner), (0, shift), textcoords="offset points", ha=ha, va=side)
    ax.set_axis_off()


def exclusion(probabilities: Estimates, ax: Axes | None = None) -> Axes:
    """Exclusion probabilities by species, highest first, beside what equal risk would give.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.exclusion(ss.FeasibilityDomain([[1, 0], [1, 1]]).exclusion_probabilities())
    """
    ax = axes(ax)
    table = probabilities.table.sort_values("probability", ascending=False, kind="stable")
    ax.bar(range(len(table)), table["probability"], yerr=table["std_error"], color=colour(0))
    ax.axhline(1 / len(table), color=GREY, linestyle="--", linewidth=1, label="equal risk")
    _name_ticks(ax.xaxis, tuple(table["species"]), 90)
    ax.set(xlabel="Species", ylabel="Chance of exclusion")
    ax.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1))
    return ax


def matrix(A: MatrixLike, ax: Axes | None = None) -> Axes:
    """A heat map of a matrix. The diagonal is grey, so that the interactions set the scale.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.matrix([[1, 0.5], [0.4, 1]])
    """
    ax, (values, species) = axes(ax), as_square(matrix_in(A))
    shown = np.ma.masked_array(values, np.eye(len(values), dtype=bool))
    top = float(np.abs(shown.filled(0)).max()) or 1.0
    palette = colormaps["RdBu_r"].with_extremes(bad="#BBBBBB")
    image = ax.imshow(shown, palette, vmin=-top, vmax=top, interpolation="nearest", aspect="auto")
    ax.figure.colorbar(image, ax=ax, label="Interaction", shrink=0.8)
    _name_ticks(ax.xaxis, species, 90)
    _name_ticks(ax.yaxis, species, 0)
    ax.set(xlabel="Effect of", ylabel="Effect on")
    return ax


def _name_ticks(axis: Any, species: Names, rotation: int) -> None:
    if len(species) <= _MOST_LABELS:
        names = [literal(name) for name in species]
        turned = rotation if max(map(len, names)) * len(names) > 30 else 0
        taller(axis.axes, 0.07 * max(map(len, names)) if turned else 0)
        axis.set_ticks(
            range(len(names)), names, rotation=turned, fontsize=min(10, 200 / len(names))
        )


def spectrum(
    result: Any, ax: Axes | None = None, *, series: int = 0, label: str | None = None
) -> Axes:
    """A result's eigenvalues in the complex plane, with its predicted ellipse if any.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.spectrum(ss.stability([[1, 0.5], [0.4, 1]], [1, 0.8]))
    """
    ax = axes(ax)
    values = np.asarray(getattr(result, "eigenvalues", result))
    size = 5 if len(values) < 30 else 2
    ax.plot(values.real, values.imag, "o", color=colour(series), markersize=size, label=label)
    if ellipse := getattr(result, "ellipse", None):
        width, height = 2 * ellipse.real_axis, 2 * ellipse.imaginary_axis
        ax.add_patch(Ellipse((ellipse.centre, 0), width, height, fill=False, color=colour(series)))
    ax.axvline(0, color=GREY, linewidth=1)
    ax.set(xlabel="Real part", ylabel="Imaginary part")
    return ax
