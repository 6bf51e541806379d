"""From a drawing to a figure, and from that to the bytes of a file."""

import io
import warnings

from matplotlib.figure import Figure

from structstab._core import warn
from structstab._figures.fonts import lacking_letters
from structstab._figures.style import SIZE, Drawing, JournalFigure

# A file holds no time, so that a rerun changes nothing.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def drawn(drawing: Drawing | Figure) -> Figure:
    if isinstance(drawing, Figure):
        return drawing
    figure = JournalFigure(figsize=SIZE, layout="constrained")
    drawing(figure.add_subplot())
    return figure


def rendered(drawing: Drawing | Figure, form: str) -> bytes:
    file, dpi = io.BytesIO(), 130 if isinstance(drawing, Figure) else 300
    figure = drawn(drawing)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(file, format=form, dpi=dpi, metadata=_METADATA.get(form))
    if lacking_letters(figure):
        warn(
            "Some names have letters that are in none of the fonts that Matplotlib knows, so the "
            "figures show boxes for them. Install a font for their script, such as one of the Noto "
            "family, and delete the fontlist file in Matplotlib's cache folder."
        )
    return file.getvalue()
