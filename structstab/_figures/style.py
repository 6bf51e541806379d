"""What all the figures share."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from structstab._figures.fonts import add_fallback_fonts

# A figure that is yet to be drawn, on the axes given.
Drawing = Callable[[Axes], object]

# Okabe and Ito's colours, which stay distinct under colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
MARKERS = "os^Dv"
GREY = "#777777"
_LONGEST_LABEL, _LETTERS_ACROSS = 32, 52
# In inches. Shrunk to a column of 85 mm, labels of 10 points still have 7.5.
SIZE = (4.4, 3.2)
# Text stays text, and a file holds no random ids, so that a rerun changes nothing.
_SAVING: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"}
_SAVING["svg.hashsalt"] = "structstab"


class JournalFigure(Figure):
    """However it is saved, it has none of the Type 3 fonts that journals refuse. Letters that
    its font lacks come from any installed font that has them."""

    def draw(self, renderer: RendererBase) -> None:
        add_fallback_fonts(self)
        super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(_SAVING):
            super().savefig(*arguments, **options)


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=SIZE, layout="constrained", FigureClass=JournalFigure)[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def taller(ax: Axes, inches: float) -> None:
    """A column limits only the width. A figure that the user made keeps its size."""
    if isinstance(figure := ax.figure, JournalFigure) and figure.get_figwidth() == SIZE[0]:
        figure.set_figheight(figure.get_figheight() + inches)


def legend_below(
    ax: Axes,
    handles: Sequence[Any] = (),
    labels: Sequence[str] = (),
    *,
    title: str | None = None,
    gap: float = 0.5,
) -> None:
    """It starts `gap` inches under the axes, in as many columns as fit."""
    if not handles:
        handles, labels = ax.get_legend_handles_labels()
    longest = max(len(line) for label in labels for line in label.split("\n"))
    columns = max(1, min(len(labels), _LETTERS_ACROSS // (longest + 4)))
    lines = sum(label.count("\n") + 1 for label in labels)
    under = ax.transAxes + ScaledTranslation(0, -gap, ax.figure.dpi_scale_trans)
    place: dict[str, Any] = {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": under,
    }
    look: dict[str, Any] = {
        "fontsize": 9,
        "handlelength": 1.2,
        "columnspacing": 1,
        "frameon": False,
    }
    ax.legend(handles, labels, title=title, ncols=columns, borderaxespad=0, **place, **look)
    taller(ax, 0.2 * (math.ceil(lines / columns) + bool(title)))


def whole_ticks(*sides: Axis) -> None:
    for side in sides:
        side.set_major_locator(
            MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
        )


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def literal(name: object, longest: int = _LONGEST_LABEL) -> str:
    """A user's text as a label: never read as mathematics, and of a length that fits. Its end is
    kept, since long names often differ only there."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    text = text if len(text) <= longest else f"{text[: longest - 7]}…{text[-6:]}"
    return text.replace("$", r"\$")


def marked(ax: Axes, simulated: bool) -> Axes:
    if simulated:
        ax.set_title("Simulated data", loc="left", color=GREY, fontsize="medium")
    return ax
