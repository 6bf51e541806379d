"""Sentences and tables as plain text for a terminal of 80 columns."""

import itertools
import textwrap
from collections.abc import Iterable

import pandas as pd
from rich.cells import cell_len

from structstab._core import printable
from structstab._results.text import Columns, counted, is_words, value_text

# Some terminals add an empty line after one that fills their last column.
_WIDTH = 79
MOST_ROWS = 20
_CHIEF_COLUMNS = 5


def wrapped(paragraphs: Iterable[str], indent: str = "") -> str:
    """Each on lines of its own. `indent` is for all but the first of them."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(printable(text)) for text in paragraphs if text)


def text_table(columns: Columns, widest: int = _WIDTH) -> str:
    """Aligned, and whole. Headings take more lines if need be, as do cells wider than `widest`."""
    texts = [[printable(text).replace("\n", " ") for text in (top, *own)] for top, own in columns]
    widths = [min(max(map(cell_len, own)), widest) for own in texts]
    if sum(widths) + 2 * (len(texts) - 1) > _WIDTH:
        narrow = ([*top.split(), *own] for top, *own in texts)
        widths = [min(max(map(cell_len, own)), widest) for own in narrow]
    left = [is_words(place, own) for place, (_, own) in enumerate(columns)]
    top, *rows = ([*map(_folded, row, widths)] for row in zip(*texts, strict=True))
    top = [[""] * (max(map(len, top)) - len(lines)) + lines for lines in top]
    return "\n".join(
        "  ".join(map(_padded, line, widths, left)).rstrip()
        for row in (top, [["─" * width] for width in widths], *rows)
        for line in itertools.zip_longest(*row, fillvalue="")
    )


def fitted(columns: Columns, length: int) -> str:
    """As many columns as fit, of some rows of a table that has `length` of them. Long names are
    folded as far as the chief columns need."""

    def fits(count: int, widest: int) -> bool:
        return max(map(cell_len, text_table(columns[:count], widest).split("\n"))) <= _WIDTH

    widest = next((w for w in (_WIDTH, 50, 40, 30) if fits(_CHIEF_COLUMNS, w)), 24)
    kept = next(count for count in range(len(columns), 0, -1) if fits(count, widest))
    left = {"more row": length - len(columns[0][1]), "more column": len(columns) - kept}
    rest = " and ".join(counted(count, noun) for noun, count in left.items() if count)
    table = text_table(columns[:kept], widest)
    return f"{table}\n… {rest} in the saved tables and the JSON." if rest else table


def listed(table: pd.DataFrame, most: int = 300) -> str:
    """Data to be checked by eye, with every column under its own name."""
    columns = [(str(name), list(map(value_text, own))) for name, own in table.head(most).items()]
    rest = f"\n… and {counted(len(table) - most, 'more row')}." if len(table) > most else ""
    return text_table(columns) + rest


def _folded(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    letters = width // 2 if cell_len(text) > len(text) else width  # Some scripts are twice as wide.
    return textwrap.wrap(text, letters, break_on_hyphens=False)


def _padded(text: str, width: int, left: bool) -> str:
    gap = " " * (width - cell_len(text))
    return text + gap if left else gap + text
