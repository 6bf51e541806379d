"""Which column of a table of fits plays which part, on what scale, and with what standard error."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from structstab._core import InputError, check_keys, listing, name_key, option, suggestion
from structstab._inputs import edge_lists

RATES = {
    "lambda": r"(lambda|λ|fecundity|r|rmax|(intrinsic)?(growth(rate)?|rateofincrease)r?)i?",
    "g": r"(g|germ|germination|germinationrate|germinationfraction)i?",
    "s": r"(s|surv|survival|seedsurvival|survivalrate|seedsurvivalrate|seedbanksurvival)i?",
    "K": r"(k|(carrying)?capacity)[ik]?",
}
SPECIES = r"species|sp|spp|focal|focalspecies|focalsp|name|taxon|plant|code"
# One of these among a heading's words marks a rate, whatever the other words are.
_STEMS = {"lambda": r"lambda|λ|fecund\w*", "g": r"germ\w*", "s": r"surv(?!ey)\w*"}
_STEMS["K"] = "capacity"
_ERROR = r"se|sem|sd|stderr|stderror|stdev|stddev|standarderror"
_CENTRAL = "(mean|median|estimate|est|value)?"
_NUMBERS = ("alpha", "lambda", "r", "K", "g", "s")
_KEYS = {"r": "lambda", "r_se": "lambda_se", "k": "K", "k_se": "K_se", "competitor": "neighbour"}
_KNOWN = [
    *("focal", "neighbour", "competitor", "species", *_NUMBERS),
    *("log_alpha", "log_lambda", "logit_g", "logit_s", *(f"{name}_se" for name in _NUMBERS)),
]


@dataclass(frozen=True)
class Column:
    """A heading, the scale of its numbers, and what it calls them, such as "r"."""

    heading: Any
    scale: str = ""
    name: str = ""


# The columns that the user named, by "focal", "alpha", "lambda", "g_se" and so on.
Roles = Mapping[str, Column]


def roles_of(columns: str | Mapping[str, Any] | None) -> dict[str, Column]:
    if isinstance(columns, str):
        pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", columns)]
        if not all(heading.strip() for _, _, heading in pairs):
            raise InputError(
                option("columns") + f" must be like focal=sp,alpha=effect, not {columns!r}."
            )
        given = [(role.strip(), heading.strip()) for role, _, heading in pairs]
    else:
        given = list(dict(columns or {}).items())
    roles = {}
    for role, heading in given:
        check_keys([role := role.replace("neighbor", "neighbour")], _KNOWN, "role")
        scale, name = edge_lists.scale_of(role)
        name = name.strip(" _")
        key = _KEYS.get(name, name)
        if key in roles:
            raise InputError(option("columns") + f" names two columns for {key}.")
        roles[key] = Column(heading, scale, name)
    return roles


def word(heading: object) -> str:
    return re.sub(r"[\W_]", "", str(heading).casefold())


def column_of(heading: Any) -> Column:
    scale, rest = edge_lists.scale_of(heading)
    return Column(heading, scale, re.sub(f"^{_CENTRAL}|{_CENTRAL}$", "", word(rest)))


def named(headings: Iterable[Any], name: object) -> Any:
    """The heading that the user means, or None."""
    return next((heading for heading in headings if name_key(heading) == name_key(name)), None)


def required(headings: Iterable[Any], name: object, argument: str) -> Any:
    if (heading := named(known := list(headings), name)) is None:
        raise InputError(
            f"Unknown column {name!r} in "
            + option(argument)
            + f". The columns are {listing(known, 20)}.{suggestion(name, known)}"
        )
    return heading


def by_name(headings: Iterable[Any], pattern: str, what: str) -> Column | None:
    """The one column that fits: as it is, beside a word such as "mean", or on another scale."""
    columns = list(map(column_of, headings))
    fitting = [column for column in columns if re.fullmatch(pattern, column.name)]
    plain = [column for column in fitting if not column.scale]
    for tier in ([c for c in plain if c.name == word(c.heading)], plain, fitting):
        if len(tier) > 1:
            raise InputError(
                f"{what} has both {listing(column.heading for column in tier)}. Keep one of them, "
                "or choose with " + option("columns") + "."
            )
        if tier:
            return tier[0]
    return None


def is_rate_list(names: Iterable[Any]) -> bool:
    """Whether each names a rate, and no two the same one, as down the side of a turned table."""
    kinds = [
        [rate for rate in RATES if by_name([name], RATES[rate], "") or by_stem([name], rate)]
        for name in names
    ]
    return all(kinds) and len({own[0] for own in kinds}) == len(kinds)


def by_stem(headings: Iterable[Any], rate: str) -> Column | None:
    """The only column with the rate among its words, as "germ_prob" has, that is no uncertainty."""
    columns = [
        column_of(heading)
        for heading in headings
        if _has(heading, _STEMS[rate]) and not _has(heading, edge_lists.SPREADS)
    ]
    return columns[0] if len(columns) == 1 else None


def _has(heading: object, words: str) -> bool:
    return bool(re.search(f"(?<![a-z])(?:{words})(?![a-z])", edge_lists.spaced(heading)))


def error_of(headings: Iterable[Any], column: Column, *, bare: bool = False) -> Any:
    """The heading of a column's standard errors, or None. If `bare`, it may be just "se"."""
    own = re.escape(re.sub(f"^{_CENTRAL}|{_CENTRAL}$", "", word(column.heading)))
    listed = list(headings)
    for pattern in (f"{own}(?:{_ERROR})|(?:{_ERROR}){own}", *([_ERROR] if bare else [])):
        if errors := [heading for heading in listed if re.fullmatch(pattern, word(heading))]:
            # Beside a standard error, a standard deviation is that of the data.
            return min(errors, key=lambda heading: _has(heading, "sd|stdd?ev"))
    return None
