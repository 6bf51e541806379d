"""Checks of the arguments that many public functions share."""

import hashlib
import math
import numbers
import secrets
from collections.abc import Callable, Sequence

import numpy as np

from structstab._errors import InputError, listing

Seed = int | np.random.Generator | None
Progress = Callable[[int, int], None]


def resolve_seed(seed: Seed) -> int:
    """The integer that reproduces a result: as given, drawn from a generator, or fresh."""
    if seed is None:
        return secrets.randbits(32)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    return whole_number("seed", seed, minimum=0)


def stream(seed: int, *labels: object) -> np.random.Generator:
    """A generator that depends on the seed and the labels alone, not on the order of work."""
    digest = hashlib.sha256(ascii([seed, *map(str, labels)]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))


def whole_number(name: str, value: object, *, minimum: int, maximum: int | None = None) -> int:
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if whole and not isinstance(value, bool):
        number = int(value)  # type: ignore[call-overload]
        if number >= minimum and (maximum is None or number <= maximum):
            return int(number)
    allowed = f"of at least {minimum}" if maximum is None else f"from {minimum} to {maximum:,}"
    raise InputError(f"{name} must be a whole number {allowed}, not {value!r}.")


def positive_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) > 0:
        raise InputError(f"{name} must be a number above 0, not {value!r}.")
    if math.isinf(value):
        raise InputError(f"{name} must be finite.")
    return float(value)


def number_between(name: str, value: object, low: float, high: float) -> float:
    number = float(value) if isinstance(value, numbers.Real) else math.nan
    if isinstance(value, bool) or not low <= number <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")
    return number


def one_of(name: str, value: object, options: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {listing(options, 20)}, not {value!r}.")
