"""Installed fonts for the letters that a figure's own font lacks, as in Chinese or Thai names."""

import contextlib
import functools

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

# Fonts for TeX and those of last resort claim letters, but draw other signs. Those of macOS that
# begin with a dot are for the system alone.
_NOT_FOR_NAMES = ("cm", "STIXNonUnicode", "STIXSize", "Last Resort", "LastResort", ".")


def add_fallback_fonts(figure: Figure) -> None:
    if lacking := lacking_letters(figure):
        families = _families_with(frozenset().union(*lacking.values()))
        for text in lacking:
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))


def lacking_letters(figure: Figure) -> dict[Text, frozenset[str]]:
    """The texts that would be drawn with boxes, and the letters that their fonts lack."""
    for ax in figure.axes:  # Ticks get their labels only when asked.
        ax.get_xticklabels()
        ax.get_yticklabels()
    lacking = {}
    for text in figure.findobj(Text):
        letters = frozenset(letter for letter in text.get_text() if not letter.isascii())
        for family in text.get_fontfamily() if letters else ():
            font = text.get_fontproperties().copy()
            font.set_family(family)
            letters -= _letters_in(font_manager.findfont(font), letters)
        if letters and text.get_visible():
            lacking[text] = letters
    return lacking


@functools.lru_cache(maxsize=32)
def _families_with(letters: frozenset[str]) -> tuple[str, ...]:
    """The family with most of the letters comes first, so that names are in one style."""
    manager = font_manager.fontManager
    drawn: dict[str, frozenset[str]] = {}
    # A family's regular face speaks for it, since the others may have fewer letters.
    for font in sorted(
        manager.ttflist, key=lambda f: (manager.score_weight(400, f.weight), f.name)
    ):
        if font.style == "normal" and not (
            font.name in drawn or font.name.startswith(_NOT_FOR_NAMES)
        ):
            drawn[font.name] = _letters_in(font.fname, letters)
    families = []
    while any(letters & own for own in drawn.values()):
        families.append(max(drawn, key=lambda name: (len(drawn[name] & letters), "Sans" in name)))
        letters -= drawn[families[-1]]
    return tuple(families)


def _letters_in(path: str, letters: frozenset[str]) -> frozenset[str]:
    # Matplotlib's list of fonts may hold one that has since been removed.
    with contextlib.suppress(OSError, RuntimeError):
        font = font_manager.get_font(path)
        return frozenset(letter for letter in letters if font.get_char_index(ord(letter)))
    return frozenset()
