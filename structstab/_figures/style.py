"""What all the figures share."""

from collections.abc import Callable

from matplotlib.axes import Axes

# A figure that is yet to be drawn, on the axes given.
Drawing = Callable[[Axes], object]

# Okabe and Ito's colours, which stay distinct under colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
MARKERS = "os^Dv"
GREY = "#777777"
_LONGEST_LABEL = 32


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def literal(name: object, longest: int = _LONGEST_LABEL) -> str:
    """A user's text as a label: of a length that fits, and never read as mathematics."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def marked(ax: Axes, simulated: bool) -> Axes:
    if simulated:
        ax.set_title("Simulated data", loc="left", color=GREY, fontsize="medium")
    return ax
