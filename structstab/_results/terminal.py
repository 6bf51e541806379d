"""Sentences and tables as plain text for a terminal of 80 columns."""

import textwrap
from collections.abc import Iterable

import pandas as pd
from rich.cells import cell_len, set_cell_size

from structstab._core import printable
from structstab._results.text import Columns, counted, is_words, value_text

# Some terminals add an empty line after one that fills their last column.
_WIDTH = 79
MOST_ROWS = 20
_LONGEST_CELL = 40


def wrapped(paragraphs: Iterable[str], indent: str = "") -> str:
    """Each on lines of its own. `indent` is for all but the first of them."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(printable(text)) for text in paragraphs if text)


def text_table(columns: Columns) -> str:
    """Aligned, and whole. Headings take more lines if that is needed to fit."""
    for folded in (False, True):
        laid = [_laid(*column, folded, is_words(k, column[1])) for k, column in enumerate(columns)]
        if sum(len(body[0]) + 2 for _, body in laid) - 2 <= _WIDTH:
            break
    height = max(len(top) for top, _ in laid)
    lines = [[" " * len(body[0])] * (height - len(top)) + top + body for top, body in laid]
    return "\n".join("  ".join(row).rstrip() for row in zip(*lines, strict=True))


def fitted(columns: Columns, length: int) -> str:
    """As many columns as fit, of the first rows of a table that has `length` of them."""
    columns = [(heading, list(map(_shortened, cells))) for heading, cells in columns]
    kept = len(columns)
    while kept > 1 and cell_len(max(text_table(columns[:kept]).split("\n"), key=cell_len)) > _WIDTH:
        kept -= 1
    left = {"more row": length - len(columns[0][1]), "more column": len(columns) - kept}
    rest = " and ".join(counted(count, noun) for noun, count in left.items() if count)
    return text_table(columns[:kept]) + (rest and f"\n… {rest} in the saved tables and the JSON.")


def listed(table: pd.DataFrame, most: int = 300) -> str:
    """Data to be checked by eye, with every column under its own name."""
    columns = [(str(name), list(map(value_text, own))) for name, own in table.head(most).items()]
    rest = f"\n… and {counted(len(table) - most, 'more row')}." if len(table) > most else ""
    return text_table(columns) + rest


def _shortened(cell: object) -> str:
    """The end is kept too, since long names often differ only there."""
    text = printable(cell).replace("\n", " ")
    if cell_len(text) <= _LONGEST_CELL:
        return text
    start, end = (
        set_cell_size(part, _LONGEST_CELL // 2 - 1).rstrip() for part in (text, text[::-1])
    )
    return f"{start}…{end[::-1]}"


def _laid(heading: str, cells: list[str], folded: bool, left: bool) -> tuple[list[str], list[str]]:
    """The lines of a heading, and the rule and the cells under it, all of one width."""
    heading, *cells = (printable(text).replace("\n", " ") for text in (heading, *cells))
    width = max(map(cell_len, [*cells, *(heading.split() if folded else [heading])]), default=0)
    top = textwrap.wrap(heading, width, break_on_hyphens=False) if folded and heading else [heading]
    gaps = [(text, " " * (width - cell_len(text))) for text in (*top, "─" * width, *cells)]
    lines = [text + gap if left else gap + text for text, gap in gaps]
    return lines[: len(top)], lines[len(top) :]
