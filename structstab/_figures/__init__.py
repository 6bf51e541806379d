"""The style that all figures share, and how one becomes a file."""

from structstab._figures.rendering import drawn, rendered
from structstab._figures.style import COLOURS, GREY, MARKERS, Drawing, axes, colour, literal, marked
