"""Parameters that describe and check themselves, for functions, commands and sweeps alike.

Nothing heavy is imported here, since the command line reads these to build its options.
"""

import dataclasses
import math
import numbers
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self, get_args

from structstab._core import InputError, check_keys, listing, warn


class Unstated(float):
    """A default that can be told from the same number given by the user."""


def parameter(
    default: Any,
    text: str,
    *,
    least: float = -math.inf,
    most: float = math.inf,
    above: float = -math.inf,
    below: float = math.inf,
    choices: tuple[str, ...] = (),
) -> Any:
    limits = {"at least": least, "at most": most, "above": above, "below": below}
    return dataclasses.field(
        default=default, metadata={"help": text, "limits": limits, "choices": choices}
    )


def share(default: float, text: str) -> Any:
    return parameter(default, text, least=0, most=1)


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Checks each field against its type and limits, and stores it as a plain Python value."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            object.__setattr__(self, field.name, checked_value(field, getattr(self, field.name)))
        self._check_together()

    def _check_together(self) -> None:
        """Rules that involve several fields."""

    def _idle(self, inputs: Collection[str]) -> dict[str, str]:
        """Fields that have no effect, given the others and the user's inputs: reason to names."""
        return {}

    def _unused(self, inputs: Collection[str]) -> dict[str, str]:
        """For each such field, a sentence that says why."""
        return {
            name: f"{name} has no effect {reason}."
            for reason, names in reversed(self._idle(inputs).items())
            for name in names.split()
        }

    def _with_inputs(self, sizes: Mapping[str, int], **inputs: object) -> Self:
        """With the sizes that the inputs dictate. Warns of each value that was set in vain."""
        unused = self._unused([name for name, value in inputs.items() if value is not None])
        for field in dataclasses.fields(self):
            expected = field.default, sizes.get(field.name)
            if field.name in unused and getattr(self, field.name) not in expected:
                warn(unused[field.name])
        return self._changed(self, sizes)

    @classmethod
    def _changed(cls, base: Self | None, changes: Mapping[str, object]) -> Self:
        if base is not None and not isinstance(base, cls):
            raise InputError(f"Give parameters as keywords or as {cls.__name__}, not as {base!r}.")
        check_keys(changes, [field.name for field in dataclasses.fields(cls)], "parameter")
        return cls(**{**(vars(base) if base else {}), **changes})


def stated_limits(field: "dataclasses.Field[Any]") -> list[str]:
    limits = field.metadata["limits"].items()
    return [f"{rule} {limit:,.10g}" for rule, limit in limits if math.isfinite(limit)]


def checked_value(field: "dataclasses.Field[Any]", value: Any) -> object:
    kinds = get_args(field.type) or (field.type,)
    if (value is None and type(None) in kinds) or isinstance(value, Unstated):
        return value
    if str in kinds:
        if value not in field.metadata["choices"]:
            options = listing(field.metadata["choices"])
            raise InputError(f"{field.name} must be one of {options}, not {value!r}.")
        return str(value)
    if bool in kinds:
        if value not in (True, False):
            raise InputError(f"{field.name} must be true or false, not {value!r}.")
        return bool(value)

    limits = field.metadata["limits"]
    number = float(value) if isinstance(value, numbers.Real) else math.nan
    fits = limits["at least"] <= number <= limits["at most"]
    fits &= limits["above"] < number < limits["below"] and not isinstance(value, bool)
    if not fits or (int in kinds and not number.is_integer()):
        rules = stated_limits(field)
        wanted = ", ".join(["a whole number" if int in kinds else "a finite number", *rules])
        raise InputError(f"{field.name} must be {wanted}, not {value!r}.")
    return int(number) if int in kinds else number


def check_shares(competition: float, mutualism: float) -> None:
    if competition + mutualism > 1 + 1e-9:
        raise InputError(
            f"competition ({competition:g}) and mutualism ({mutualism:g}) are shares of the "
            "interactions, so together they cannot exceed 1. The rest is exploitation."
        )
