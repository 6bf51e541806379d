"""Messages without their advice to use an option that is not on offer."""

import contextlib
import re
from collections.abc import Callable, Iterator

from structstab._core.errors import InputError

_OPTION = re.compile(r"(?<![^\s(])--([a-z][a-z-]*)(?![\w-]|\.\w)")
# The pieces that a sentence can lose and still be one, from the smallest.
_ASIDES = (
    r"; see --[^()]*(?=\))",
    r" \([^()]*\)",
    r" and --[a-z-]+(?: [A-Z]+\b)?",
    r",? unless --[^:.;]*",
    r"(?:,? or|;) (?:(?!,? or |; ).)*?(?=,? or |; |\.?$)",
)


def offering(message: str, offered: Callable[[str], bool]) -> str:
    """Leave out the clauses, or else the sentences, that name other options.

    The first sentence states the fault and always stays, as does one that quotes a command.
    """

    def astray(text: str) -> bool:
        return not all(map(offered, _OPTION.findall(text))) and "structstab " not in text

    if not astray(message):
        return message
    kept = []
    for number, sentence in enumerate(re.split(r"(?<=[.?]) (?=[A-Z]|--)", message)):
        for aside in _ASIDES if astray(sentence) else ():
            sentence = re.sub(aside, lambda found: "" if astray(found[0]) else found[0], sentence)
        if not number or not astray(sentence):
            kept.append(sentence)
    return " ".join(kept)


@contextlib.contextmanager
def only_options(*names: str) -> Iterator[None]:
    """Fit the errors about a file to which only these options apply."""
    try:
        yield
    except InputError as error:
        error.args = (offering(str(error), names.__contains__),)
        raise
