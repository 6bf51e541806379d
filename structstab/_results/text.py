"""Numbers and tables as text for reading."""

import math
import re
from collections.abc import Container, Iterable, Mapping

import numpy as np
import pandas as pd

from structstab._core import number, value_text

Columns = list[tuple[str, list[str]]]

_LABELS = {
    "richness_ratio": "share of the pool",
    "std_error": "s.e.",
    "p_value": "p",
    "is_stable": "locally stable",
    "omega_equilibrium": "ω at the equilibrium",
    "r_star": "R*",
}
_ENDINGS = {
    "se": "{} s.e.",
    "sd": "{} SD",
    "mean": "mean {}",
    "median": "median {}",
    "probability": "P({})",
}
_NUMBER = re.compile(r"(all )?[-+]?\d")


def p_text(value: float, digits: int = 2, kind: str = "g") -> str:
    """A p-value, with more digits if it needs them to show its side of a usual level."""
    levels = np.array([0.05, 0.01, 0.001])
    while digits < 17 and not np.array_equal(
        np.sign(float(f"{value:.{digits}{kind}}") - levels), np.sign(value - levels), equal_nan=True
    ):
        digits += 1
    return number(value, f".{digits}{kind}")


def label(name: str) -> str:
    """The name of a measure in words."""
    if name in _LABELS or " " in name:
        return _LABELS.get(name, name)
    stem, _, last = name.rpartition("_")
    if stem and last in _ENDINGS:
        return _ENDINGS[last].format(label(stem))
    return name.replace("_", " ").replace("omega", "ω")


def columns_of(
    table: pd.DataFrame, given: Container[str] = (), angles: Container[str] = ()
) -> Columns:
    """A table for reading, with intervals beside their values and standard errors last.

    The columns that are `given` are the user's, and keep their names. `angles` are in radians, and
    are shown in degrees.
    """
    values, errors, ends = [], [], set[str]()
    for name, column in table.items():
        if name in given:
            values.append((str(name), list(map(str, column))))
        elif name.endswith(("_se", "std_error")):
            errors += [(label(name), shown(table, name, ".2g"))] if column.any() else []
        elif name not in ends:
            own = [end for end in (f"{name}_low", f"{name}_high") if end in table]
            ends.update(own)
            text = _degrees if name in angles else p_text if name == "p_value" else value_text
            rows = zip(*(map(text, table[part]) for part in (name, *own)), strict=True)
            cells = [f"{v} ({' to '.join(e)})" if e and v != "–" else v for v, *e in rows]
            values.append((label(name) + (" (°)" if name in angles else ""), cells))
    return values + errors


def _degrees(radians: float) -> str:
    return number(math.degrees(radians), "z.1f")


def pairs_of(measures: Mapping[str, object], angles: Container[str] = ()) -> Columns:
    """Measures for reading, one in each row."""
    rows = [
        (heading, cell) for heading, (cell,) in columns_of(pd.DataFrame([measures]), (), angles)
    ]
    return (
        [("measure", [row[0] for row in rows]), ("value", [row[1] for row in rows])] if rows else []
    )


def is_words(place: int, cells: Iterable[object]) -> bool:
    """Whether a column is set to the left: the first is, and any other without numbers."""
    texts = [text for text in map(str, cells) if text not in ("–", "exact")]
    return place == 0 or (bool(texts) and not any(map(_NUMBER.match, texts)))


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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
