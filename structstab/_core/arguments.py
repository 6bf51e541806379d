"""Checks of the arguments that many public functions share."""

import math
import numbers
import os
from collections.abc import Sequence
from pathlib import Path

from structstab._core.errors import FileError, InputError, listing
from structstab._core.messages import option


def whole_number(name: str, value: object, *, minimum: int, maximum: int | None = None) -> int:
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if whole and not isinstance(value, bool):
        number = int(value)  # type: ignore[call-overload]
        if number >= minimum and (maximum is None or number <= maximum):
            return int(number)
    allowed = f"of at least {minimum}" if maximum is None else f"from {minimum} to {maximum:,}"
    raise InputError(name + f" must be a whole number {allowed}, not {value!r}.")


def positive_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) > 0:
        raise InputError(name + f" must be a number above 0, not {value!r}.")
    if math.isinf(value):
        raise InputError(name + " must be finite.")
    return float(value)


def number_between(name: str, value: object, low: float, high: float) -> float:
    number = float(value) if isinstance(value, numbers.Real) else math.nan
    if isinstance(value, bool) or not low <= number <= high:
        raise InputError(name + f" must be a number from {low:g} to {high:g}, not {value!r}.")
    return number


def one_of(name: str, value: object, options: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise InputError(name + f" must be one of {listing(options, 20)}, not {value!r}.")


def user_path(given: str | os.PathLike[str]) -> Path:
    """A path with its leading ``~`` expanded, unless that only starts the name of a file."""
    path = Path(given)
    try:
        return path.expanduser()
    except RuntimeError:
        if path.parts[0] != "~" and os.path.lexists(path.parts[0]):
            return path
        raise FileError(
            f"Cannot find {path}: no home folder is known for {path.parts[0]!r}. Give the full "
            "path."
        ) from None


def refuse_unused(reason: str, **options: object) -> None:
    """Stop at an option that would have no effect, since its user expects one."""
    for name, value in options.items():
        if (
            value is not None
            and value is not False
            and not (isinstance(value, list | tuple) and not value)
        ):
            raise InputError(option(name) + " " + reason + ".")
