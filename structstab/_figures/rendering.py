"""From a drawing to a figure, and from that to the bytes of a file."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from structstab._figures.style import Drawing

# Text stays text, and a file holds neither the time nor random ids, so a rerun changes nothing.
_SETTINGS: Any = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "structstab"}
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def drawn(drawing: Drawing | Figure) -> Figure:
    if isinstance(drawing, Figure):
        return drawing
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    drawing(figure.add_subplot())
    return figure


def rendered(drawing: Drawing | Figure, form: str) -> bytes:
    file, dpi = io.BytesIO(), 130 if isinstance(drawing, Figure) else 200
    with warnings.catch_warnings(), matplotlib.rc_context(_SETTINGS):
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawn(drawing).savefig(file, format=form, dpi=dpi, metadata=_METADATA.get(form))
    return file.getvalue()
