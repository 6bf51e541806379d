"""Results as text, tables, figures and a report, on the terminal and in ``--out``."""

from structstab.cli._display import findings, twin_findings
from structstab.cli._display.output import Drawing, Result, deliver, draw
from structstab.cli._display.text import frame_text, number, text_pairs, with_error

__all__ = [
    "Drawing",
    "Result",
    "deliver",
    "draw",
    "findings",
    "frame_text",
    "number",
    "text_pairs",
    "twin_findings",
    "with_error",
]
