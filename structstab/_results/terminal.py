"""Sentences and tables as plain text for a terminal of 80 columns."""

import itertools
import sys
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
# The symbols in results' words, for an output whose encoding lacks them.
_PLAIN = {"ω": "omega", "Ω": "Omega", "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta"}
_PLAIN |= {"Σ": "sum"}
_PLAIN |= {"ε": "epsilon", "θ": "theta", "κ": "kappa", "λ": "lambda", "ρ": "rho", "σ": "sigma"}
_PLAIN |= {"τ": "tau", "₀": "0", "₁": "1", "₂": "2", "²": "^2", "°": " deg", "±": "+/-", "×": "x"}
_PLAIN |= {"─": "-", "–": "-", "−": "-", "…": "...", "→": "->", "∅": "{}"}
_PLAIN |= {"“": '"', "”": '"', "’": "'"}


def _for_stdout(text: str) -> str:
    """Text that `print` can write. On Windows, redirected output has a code page with no ω."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    text = printable(text)
    lacking = {ord(c): _PLAIN[c] for c in _PLAIN.keys() & text if not c.encode(encoding, "ignore")}
    return text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding)


def wrapped(paragraphs: Iterable[str], indent: str = "") -> str:
    """Each on lines of its own. `indent` is for all but the first of them."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(_for_stdout(text)) for text in paragraphs if text)


def text_table(columns: Columns, widest: int = _WIDTH) -> str:
    """Aligned, and whole. Headings take more lines if need be, as do cells wider than `widest`."""
    texts = [[_for_stdout(text).replace("\n", " ") for text in (top, *own)] for top, own in columns]
    widths = [min(max(map(cell_len, own)), widest) for own in texts]
    if sum(widths) + 2 * (len(texts) - 1) > _WIDTH:
        narrow = ([*top.split(), *own] for top, *own in texts)
        widths = [min(max(map(cell_len, own)), widest) for own in narrow]
    left = [is_words(place, own) for place, (_, own) in enumerate(columns)]
    top, *rows = ([*map(_folded, row, widths)] for row in zip(*texts, strict=True))
    top = [[""] * (max(map(len, top)) - len(lines)) + lines for lines in top]
    return "\n".join(
        "  ".join(map(_padded, line, widths, left)).rstrip()
        for row in (top, [[_for_stdout("─") * width] for width in widths], *rows)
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
    return table + _for_stdout(f"\n… {rest} in the saved tables and the JSON." if rest else "")


def listed(table: pd.DataFrame, most: int = 300) -> str:
    """Data to be checked by eye, with every column under its own name."""
    columns = [(str(name), list(map(value_text, own))) for name, own in table.head(most).items()]
    rest = f"\n… and {counted(len(table) - most, 'more row')}." if len(table) > most else ""
    return text_table(columns) + _for_stdout(rest)


def _folded(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    letters = width // 2 if cell_len(text) > len(text) else width  # Some scripts are twice as wide.
    return textwrap.wrap(text, letters, break_on_hyphens=False)


def _padded(text: str, width: int, left: bool) -> str:
    gap = " " * (width - cell_len(text))
    return text + gap if left else gap + text
