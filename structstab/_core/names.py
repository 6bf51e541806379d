"""When two names are the same species, and the order in which names are shown."""

import functools
import re
import unicodedata
from collections.abc import Hashable

Names = tuple[Hashable, ...]

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))


def tidy_name(text: str) -> str:
    """A name as it is shown: composed Unicode, trimmed, with single spaces."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


@functools.lru_cache(maxsize=1 << 16, typed=True)
def name_key(name: Hashable) -> str:
    """What names are matched by: their letters, whatever the case and spacing.

    A space between digits is kept, since "sp 1 2" and "sp 12" are not the same.
    """
    folded = tidy_name(unicodedata.normalize("NFKC", str(name))).casefold()
    return re.sub(r"(?<!\d) | (?!\d)", "", folded)


def natural_order(name: Hashable) -> tuple[list[tuple[str, int, str]], str]:
    """A sort key that puts "plot 2" before "plot 10"."""
    runs = re.findall(r"([^0-9]*)0*([0-9]*)", str(name).casefold())
    return [(text, len(digits), digits) for text, digits in runs], str(name)
