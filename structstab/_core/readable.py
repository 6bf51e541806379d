"""Single values as text, for the terminal, reports and notebooks alike."""

import math
import numbers
from typing import Any


def number(value: Any, style: str = ".4g") -> str:
    """A number in a format, or a dash where there is none."""
    return "–" if value is None or math.isnan(value) else format(value, style)


def with_error(value: float, error: float) -> str:
    """A value to the decimal place of its error's second digit."""
    if not error > 0 or not math.isfinite(value):
        return number(value, ".6g")
    places = min(max(1 - math.floor(math.log10(error)), 0), 12)
    if 0 < abs(value) < 1e-4 and error < 1e-4:
        return f"{value:.5g} ± {error:.2g}"
    return f"{value:.{places}f} ± {error:.{places}f}"


def value_text(value: Any, style: str = ".4g") -> str:
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        return "yes" if value else "no"
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return number(value, ".0f" if 1e4 <= abs(float(value)) < 1e9 and style == ".4g" else style)
    if isinstance(value, complex):
        return format(value, style)
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "–" if value is None or type(value).__name__ == "NAType" else str(value)
