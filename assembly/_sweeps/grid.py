"""The axes of a sweep's grid, which are counted and checked before their settings are listed."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from structstab._core import InputError, check_keys, number_between
from structstab.assembly._schema import checked_value

Setting = dict[str, Any]
_MOST_VALUES = 1_000_000


@dataclass(frozen=True)
class Axis:
    """`setting` gives the checked values at each of `length` places."""

    name: str
    length: int
    setting: Callable[[int], Setting]

    def settings(self) -> list[Setting]:
        listed, seen = [], set()
        for setting in map(self.setting, range(self.length)):
            if (values := tuple(setting.values())) in seen:
                raise InputError(
                    f"The grid has a repeated value of {self.name}. For repeats, use replicates."
                )
            seen.add(values)
            listed.append(setting)
        return listed


def read_axis(name: str, spec: Any, fields: Mapping[str, Any]) -> Axis:
    if name == "shares":
        return _triangle(spec)
    length, value = _range(name, spec) if isinstance(spec, Mapping) else _list(name, spec)
    axis = Axis(name, length, lambda place: {name: checked_value(fields[name], value(place))})
    for place in (0, length - 1):
        axis.setting(place)
    return axis


def _range(name: str, spec: Mapping[str, Any]) -> tuple[int, Callable[[int], Any]]:
    keys = ("from", "to", "step")
    check_keys(spec, keys, f"key in the range of {name}")
    low, high, step = (number_between(f"{name}.{k}", spec.get(k), -1e300, 1e300) for k in keys)
    if step <= 0:
        raise InputError(f"The range of {name} needs a positive step, not {step:g}.")
    if high < low:
        raise InputError(f"The range of {name} must go from low to high, not {low:g} to {high:g}.")
    if (steps := (high - low) / step + 1e-9) >= _MOST_VALUES:
        count = f"{steps + 1:,.0f}" if steps < 1e15 else "more than 1e15"
        raise InputError(
            f"The range of {name} is too large: a step of {step:g} gives {count} values, and the "
            f"limit is {_MOST_VALUES:,}."
        )

    def value(place: int) -> float:
        return float(f"{low + place * step:.12g}")

    last = int(steps)
    if last and (step < 1e-12 * max(-low, high) or value(last - 1) == value(last)):
        raise InputError(
            f"The step of {name}, {step:g}, is too fine for values that are kept to 12 digits."
        )
    return last + 1, value


def _list(name: str, spec: Any) -> tuple[int, Callable[[int], Any]]:
    values: Sequence[Any] = []
    if isinstance(spec, Iterable) and not isinstance(spec, str):
        values = list(itertools.islice(spec, _MOST_VALUES + 1))
    if not values:
        raise InputError(
            f"In [grid], {name} needs a list of values, or a range with from, to and step."
        )
    if len(values) > _MOST_VALUES:
        raise InputError(f"In [grid], {name} is too large: the limit is {_MOST_VALUES:,} values.")
    return len(values), values.__getitem__


def _triangle(spec: Any) -> Axis:
    """Every mix of the three types in equal steps, by default with at least one of competition."""
    spec = spec if isinstance(spec, Mapping) else {"step": spec}
    check_keys(spec, ("step", "least_competition"), "key in shares")
    step = number_between("shares.step", spec.get("step"), 0.001, 1)
    least = number_between("shares.least_competition", spec.get("least_competition", step), 0, 1)
    if abs((count := round(1 / step)) * step - 1) > 1e-6:
        raise InputError(f"shares.step must divide 1 evenly, which {step:g} does not.")
    first = math.ceil(least * count - 1e-6)
    mixes = [(c, m) for c in range(first, count + 1) for m in range(count + 1 - c)]

    def setting(place: int) -> Setting:
        return {"competition": mixes[place][0] / count, "mutualism": mixes[place][1] / count}

    return Axis("shares", len(mixes), setting)
