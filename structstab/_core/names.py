"""When two names are the same species, and the order in which names are shown."""

import functools
import re
import unicodedata
from collections.abc import Hashable, Iterable

Names = tuple[Hashable, ...]

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))


def tidy_name(text: str) -> str:
    """A name as it is shown: composed Unicode, trimmed, with single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


@functools.lru_cache(maxsize=1 << 16, typed=True)
def name_key(name: Hashable) -> str:
    """What names are matched by: their letters, whatever the case and spacing.

    A space between digits is kept, since "sp 1 2" and "sp 12" are not the same.
    """
    folded = tidy_name(unicodedata.normalize("NFKC", str(name))).casefold()
    return re.sub(r"(?<!\d) | (?!\d)", "", folded)


@functools.lru_cache(maxsize=1 << 16, typed=True)
def species_key(name: Hashable) -> str:
    """A looser `name_key`, to which dots and underscores are spaces, as R writes them.

    Two names in one list that share only this key are taken to be different on purpose.
    """
    text = unicodedata.normalize("NFKC", str(name))
    return name_key(re.sub("[._]", " ", text) if any(map(str.isalpha, text)) else text)


def held_apart(lists: Iterable[Iterable[Hashable]]) -> set[str]:
    """The loose keys for which some list has two different names."""
    apart = set()
    for names in map(list, lists):
        if len(set(map(species_key, names))) == len(names):
            continue
        first: dict[str, str] = {}
        for name in names:
            if first.setdefault(species_key(name), name_key(name)) != name_key(name):
                apart.add(species_key(name))
    return apart


def respellings(names: Iterable[Hashable], known: Iterable[Hashable]) -> dict[Hashable, Hashable]:
    """The known name for each name that differs from it only by dots and underscores."""
    names, known = list(names), list(known)
    apart, usual = held_apart([names, known]), {species_key(name): name for name in known}
    return {
        name: usual[key]
        for name in names
        if (key := species_key(name)) in usual
        and key not in apart
        and name_key(name) != name_key(usual[key])
    }


def respelling_note(changes: dict[Hashable, Hashable]) -> str:
    name, usual = next(iter(changes.items()))
    more = f", and {len(changes) - 1:,} more" * (len(changes) > 1)
    return (
        "names that differ only by dots, underscores and spaces are one species: "
        f"{name!r} is {usual!r}{more}."
    )


def joined_names(names: Iterable[Hashable], mark: str = " + ") -> str:
    """Species in one cell. A name that could be taken for several, or for none, is in quotes."""
    return mark.join(_quoted(str(name), mark) for name in names)


def community_label(species: Iterable[Hashable]) -> str:
    return joined_names(species) or "(none)"


@functools.lru_cache(maxsize=1 << 12)
def _quoted(name: str, mark: str) -> str:
    plain = mark not in f" {name} " and not name.startswith('"') and name not in ("", "(none)")
    return name if plain else '"{}"'.format(name.replace('"', '""'))


def split_names(text: str) -> list[str]:
    """The names that `joined_names` joined with its usual mark."""
    cells = re.findall(r'(?:^| \+ )(?:"((?:[^"]|"")*)"|(.+?))(?= \+ |\Z)', text, re.DOTALL)
    return [plain or quoted.replace('""', '"') for quoted, plain in cells]


def natural_order(name: Hashable) -> tuple[list[tuple[str, int, str]], str]:
    """A sort key that puts "plot 2" before "plot 10"."""
    runs = re.findall(r"([^0-9]*)0*([0-9]*)", str(name).casefold())
    return [(text, len(digits), digits) for text, digits in runs], str(name)


def printable(text: object) -> str:
    """Text that cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in str(text))
