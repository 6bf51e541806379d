"""Numbers and tables as text for reading."""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from rich.cells import cell_len

from structstab._core import printable

Columns = list[tuple[str, list[str]]]


def number(value: Any, style: str = ".4g") -> str:
    """A number in a format, or a dash where there is none."""
    return "–" if value is None or math.isnan(value) else format(value, style)


def p_text(value: float, digits: int = 2, kind: str = "g") -> str:
    """A p-value, with more digits if it needs them to show its side of a usual level."""
    levels = np.array([0.05, 0.01, 0.001])
    while digits < 17 and not np.array_equal(
        np.sign(float(f"{value:.{digits}{kind}}") - levels), np.sign(value - levels), equal_nan=True
    ):
        digits += 1
    return number(value, f".{digits}{kind}")


def with_error(value: float, error: float) -> str:
    """A value to the decimal place of its error's second digit."""
    if not error > 0 or not math.isfinite(value):
        return number(value, ".6g")
    places = min(max(1 - math.floor(math.log10(error)), 0), 12)
    if 0 < abs(value) < 1e-4 and error < 1e-4:
        return f"{value:.5g} ± {error:.2g}"
    return f"{value:.{places}f} ± {error:.{places}f}"


def text_table(columns: Iterable[tuple[str, Iterable[object]]], left: Container[int] = (0,)) -> str:
    """Aligned columns, to the right unless they are in `left`. Nothing is ever cut to fit."""
    laid = []
    for index, (heading, cells) in enumerate(columns):
        texts = [printable(cell).replace("\n", " ") for cell in (heading, *cells)]
        width = max(map(cell_len, texts))
        gaps = [" " * (width - cell_len(text)) for text in texts]
        padded = [t + g if index in left else g + t for t, g in zip(texts, gaps, strict=True)]
        laid.append([padded[0], "─" * width, *padded[1:]])
    return "\n".join("  ".join(row).rstrip() for row in zip(*laid, strict=True))


def text_pairs(pairs: Mapping[str, object]) -> str:
    width = max(map(cell_len, pairs), default=0)
    return "\n".join(printable(f"{name:<{width}}  {_cell(value)}") for name, value in pairs.items())


def frame_text(table: pd.DataFrame) -> str:
    words = [k for k, kind in enumerate(table.dtypes) if not pd.api.types.is_numeric_dtype(kind)]
    return text_table(((str(name), map(_cell, column)) for name, column in table.items()), words)


def first_rows(
    table: pd.DataFrame, as_text: Callable[[pd.DataFrame], str] = frame_text, most: int = 300
) -> str:
    """As much of a table as is worth reading in a terminal."""
    rest = f"\n… and {len(table) - most:,} more rows, which the saved tables and the JSON hold."
    return as_text(table.head(most)) + (rest if len(table) > most else "")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return number(value, ".5g")
    return "–" if value is None or value is pd.NA else str(value)


def shown(table: pd.DataFrame, column: str, style: str) -> list[str]:
    return [number(value, style) for value in table[column]]


def joined(table: pd.DataFrame, first: str, sign: str, second: str, style: str) -> list[str]:
    pairs = zip(shown(table, first, style), shown(table, second, style), strict=True)
    return [one if "–" in (one, other) else f"{one}{sign}{other}" for one, other in pairs]


def settings(parameters: Mapping[str, object]) -> dict[str, str]:
    """Those that are set, as text."""
    texts = {
        name: value_text(value, ".12g")
        for name, value in parameters.items()
        if value is not None and value is not False
    }
    return {name: text for name, text in texts.items() if text}


def value_text(value: object, style: str = ".4g") -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return number(value, ".0f" if 1e4 <= abs(value) < 1e9 and style == ".4g" else style)
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return str(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
