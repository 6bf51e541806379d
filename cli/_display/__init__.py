"""Results as text, tables, figures and a report, on the terminal and in ``--out``."""

from structstab.cli._display import findings, shuffle_findings, subset_findings, twin_findings
from structstab.cli._display.output import Drawing, Result, deliver, draw
from structstab.cli._display.shuffle_findings import Shuffles
from structstab.cli._display.text import (
    first_rows,
    frame_text,
    number,
    text_pairs,
    text_table,
    with_error,
)

__all__ = [
    "Drawing",
    "Result",
    "Shuffles",
    "deliver",
    "draw",
    "findings",
    "first_rows",
    "frame_text",
    "number",
    "shuffle_findings",
    "subset_findings",
    "text_pairs",
    "text_table",
    "twin_findings",
    "with_error",
]
