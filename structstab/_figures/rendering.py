"""From a drawing to a figure, and from that to the bytes of a file."""

import io
import warnings

from matplotlib.figure import Figure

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
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawn(drawing).savefig(file, format=form, dpi=dpi, metadata=_METADATA.get(form))
    return file.getvalue()
