"""What the corner cell of a matrix says about which side is which."""

import re
from collections.abc import Callable

from structstab._core import advice, option
from structstab.datasets._formats.vocabulary import in_matrix, in_web, sides_named, tokens
from structstab.datasets._layouts.header import Table

_DIVIDER = re.compile(r"[\\/|×→]|->| (?:x|vs\.?|versus) ", re.IGNORECASE)
_AXES = {"row": 1, "down": 1, "column": -1, "col": -1, "across": -1}


def _side_in_rows(corner: str, sign: Callable[[str], int]) -> tuple[int, bool]:
    """The side that a corner puts in rows, and whether it says so or only names that side."""
    if "↓" in corner or corner.rstrip().endswith("→"):
        corner = corner.replace("↓", " row ").replace("→", " column ")
    sides = sides_named(corner, sign)
    if sides and (axes := sides_named(corner, lambda token: _AXES.get(token, 0))):
        return sides[0] * axes[0], True
    if len(parts := _DIVIDER.split(corner)) == 2:
        rows, columns = (sum(sides_named(part, sign)) for part in parts)
        return (rows or -columns, True) if rows != columns else (0, False)
    return sides[0] if sides else 0, False


def join_corner(table: Table, names: int, *, web: bool) -> None:
    """Add to the corner a lone label above the columns, or one under it, as R's ftable has."""
    sheet, first, sign = table.sheet, int(table.rows[0]), in_web if web else in_matrix
    corner = table.headings[names]

    def label(row: int, columns: slice) -> str:
        text = " ".join(sheet.cells[row, columns]).strip()
        rest = re.sub(r"(?i)species|name", "", text)
        lone = sheet.filled[row].sum() == 1 and all(
            sides_named(token, sign) for token in tokens(rest)
        )
        return (
            text if lone and sides_named(text, sign) not in ([], sides_named(corner, sign)) else ""
        )

    # A row without counts may also be a species, unless the corner names the other side.
    if sides_named(corner, sign) and (under := label(first, slice(names, names + 1))):
        table.corner = f"{under} \\ {corner}"
        table.drop(rows=[first])
    elif first > 1 and (above := label(first - 2, slice(names + 1, None))):
        table.corner = f"{corner} \\ {above}"


def is_turned(
    table: Table, names: int | None, *, transpose: bool, obey: bool, nouns: tuple[str, str] | None
) -> bool:
    """Whether a matrix is the other way round, by its option or else by its corner.

    A web has `nouns`. There one word is only questioned, since it may head the row beside it.
    """
    corner = "" if names is None else table.corner or table.headings[names]
    sign = in_web if nouns else in_matrix
    if all(axes := table.sheet.axes) or not corner:
        both = " \\ ".join(axes)
        corner = both if _side_in_rows(both, sign)[0] else corner
    side, explicit = _side_in_rows(corner, sign)
    if side in (0, -1 if transpose else 1):
        return transpose
    kinds = [f"{noun}s" for noun in nouns] if nouns else ["the species affected", "those that act"]
    shown = repr(corner.strip(" \\")).replace("\\\\", "\\")
    clear = explicit or (not nouns and len(sides_named(corner, sign)) == 1)
    if clear and obey and not transpose:
        table.sheet.notes.append(
            f"the corner says {shown}, so the rows are read as {kinds[1]} and the columns as "
            f"{kinds[0]}." + advice(" " + option("labels", "both") + " overrules the corner.")
        )
        return True
    table.sheet.notes.append(
        f"the rows are headed {shown}, but read as {kinds[transpose]}."
        + advice(" " + option("transpose") + " switches that.")
    )
    return transpose
