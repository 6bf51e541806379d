"""The style that all figures share, and how one becomes a file."""

from structstab._figures.rendering import drawn, rendered
from structstab._figures.style import (
    COLOURS,
    GREY,
    MARKERS,
    SIZE,
    Drawing,
    JournalFigure,
    axes,
    colour,
    legend_below,
    literal,
    marked,
    taller,
    whole_ticks,
)
