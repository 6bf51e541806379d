"""Rules such as "year=2011,2012" and "plot!=5", which select rows or webs by their fields."""

import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._core import (
    InputError,
    join,
    listing,
    natural_order,
    option,
    species_key,
    suggestion,
)
from structstab._webs.fields import field_key


@dataclass(frozen=True)
class Rule:
    """A field must have one of the `values`, or none of them if `negated`."""

    text: str
    field: str
    negated: bool
    values: tuple[str, ...]


class Filter:
    """Applies rules, and remembers what they met, so that an idle one can be refused."""

    def __init__(self, rules: str | Iterable[str] = ()) -> None:
        texts = [rules] if isinstance(rules, str) else rules
        self.rules = [_parse(text) for text in dict.fromkeys(texts)]
        self._seen: dict[Rule, set[str]] = {}
        self._applied: set[Rule] = set()

    def matches(self, rule: Rule, values: Iterable[Any]) -> NDArray[np.bool_]:
        """Which of a field's values the rule lists."""
        codes, distinct = pd.factorize(np.array(list(values), dtype=object), use_na_sentinel=False)
        texts = ["" if pd.isna(value) else str(value) for value in distinct]
        self._seen.setdefault(rule, set()).update(texts)
        self._applied.add(rule)
        # A value may itself have a comma in it.
        wanted = {_key(value) for value in (*rule.values, ",".join(rule.values))}
        return np.isin(codes, [k for k, text in enumerate(texts) if _key(text) in wanted])

    def keeps(self, fields: Mapping[str, Any], settled: Container[Rule] = ()) -> bool:
        """Whether a web passes the rules that name one of its fields, and are not `settled`."""
        failed = [
            self.matches(rule, [value])[0] == rule.negated
            for rule in self.rules
            for name, value in fields.items()
            if rule not in settled and _field(name) == _field(rule.field)
        ]
        return not any(failed)

    def take_applied(self) -> set[Rule]:
        """The rules that have met their field since the last call."""
        applied, self._applied = self._applied, set()
        return applied

    def require(self, applied: set[Rule], label: str, fields: Iterable[object]) -> None:
        """Refuse a web to which some rule could not be applied."""
        if idle := [rule for rule in self.rules if rule not in applied]:
            known = list(dict.fromkeys(fields))
            advice = f" It has {listing(known)}.{suggestion(idle[0].field, known)}" if known else ""
            raise InputError(
                f"{label} has no column or field {idle[0].field!r} ("
                + option("where", idle[0].text)
                + f").{advice}"
            )

    def check(self, *, kept: bool) -> list[str]:
        """Refuse rules that match nothing or leave nothing. Returns notes on unmatched values."""
        notes: list[str] = []
        for rule, seen in self._seen.items():
            keys = set(map(_key, seen))
            absent = [value for value in rule.values if _key(value) not in keys]
            if not absent or _key(",".join(rule.values)) in keys:
                continue
            values = sorted(filter(None, seen), key=natural_order)
            hint = suggestion(absent[0], values)
            if len(absent) == len(rule.values):
                raise InputError(
                    option("where", rule.text)
                    + f" matches nothing. The values of {rule.field!r} are "
                    f"{listing(values, 12) or 'all blank'}.{hint}"
                )
            notes.append(
                "In "
                + option("where", rule.text)
                + f", nothing has the value {listing(absent)}.{hint}"
            )
        if self.rules and not kept:
            raise InputError(
                "No link is left by "
                + join(" and ", (option("where", r.text) for r in self.rules))
                + "."
            )
        return notes


def _parse(text: str) -> Rule:
    parts = re.fullmatch(r"([^=]*?)(!=|==?)(.*)", str(text), re.DOTALL)
    if not parts or not _field(parts[1]) or parts[1].rstrip().endswith(("<", ">", "~", "!")):
        raise InputError(
            option("where", text)
            + " is not a rule. Write FIELD=VALUES or FIELD!=VALUES, with commas "
            'between the values, as in year=2011,2012 or "plot!=5".'
        )
    if "=" in parts[3]:
        raise InputError(option("where", text) + " holds several rules. Give each on its own.")
    values = tuple(value.strip().strip("'\"") for value in parts[3].split(","))
    return Rule(text, parts[1].strip(), parts[2] == "!=", tuple(filter(None, values)) or ("",))


def _field(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def _key(value: str) -> str:
    return species_key(field_key(value))
