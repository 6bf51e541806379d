"""Names that are spread over several columns, as a genus and an epithet are."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from structstab._core import InputError, advice, listing, option
from structstab.datasets._formats import Texts, vocabulary
from structstab.datasets._formats.vocabulary import tokens, word
from structstab.datasets._layouts.header import Table

# What R and pandas add to a heading that is used twice.
_COPY = re.compile(r"[._]+[0-9]+$")
_EPITHET = re.compile(r"[a-z0-9]|S[Pp]{1,2}(?![a-z])|[A-Z]\.")
# What needs no genus: a higher taxon, or several words that are not "sp. 1".
_STANDS_ALONE = re.compile(r"[A-Z][a-z]+(?:idae|inae|aceae|oidea|ptera)|(?!(?i:spp?\b))\w{3,} \D")
_HIGHER_TAXON = re.compile(r"[A-Z][a-z]+(?:idae|inae|aceae|oidea|ptera)$")
# What tells apart the headings of columns that hold the same thing.
_ORDINAL = re.compile(
    r"\d+(?:st|nd|rd|th)?|\b(?:[a-e]|i+|first|second|third|primary|secondary|main|other|hyper)\b"
    r"|\bhyper"
)


@dataclass(frozen=True)
class NameColumns:
    """The columns that make up a name. If `binomial`, they are its genus and its species.

    If `separate`, each holds a species of its own.
    """

    parts: tuple[int, ...]
    binomial: bool = False
    separate: bool = False

    @property
    def main(self) -> int:
        return self.parts[-1]

    def heading(self, table: Table) -> str:
        mark = " and " if self.separate else " + "
        return mark.join(repr(table.headings[j]) for j in self.parts)

    def join(self, parts: list[Texts]) -> Texts:
        """A name for each row, which is blank if it has none, or only an epithet."""
        if len(parts) == 1:
            return parts[0]
        rows = list(zip(*parts, strict=True))
        names = {
            row: _binomial(*row) if self.binomial else " ".join(filter(None, row))
            for row in set(rows)
        }
        return np.array([names[row] for row in rows], dtype=object)


def joined_or_separate(table: Table, side: NameColumns, *, long: bool) -> NameColumns:
    """Whether several chosen columns are the parts of one name, or a species each."""
    if len(side.parts) == 1:
        return side
    sheet, headings = table.sheet, [table.headings[j] for j in side.parts]
    cells = [sheet.cells[table.rows, j] for j in side.parts]
    first, *_, last = names = [set(column) - {"", "NA"} for column in cells]
    stems = {word(_ORDINAL.sub("", " ".join(tokens(heading)))) for heading in headings}
    if 1 < len(stems) < len(headings) and sum(map(_is_genus, headings)) > 1:
        raise InputError(
            f"{sheet.label}: {listing(headings)} seem to name several species in a row. Give "
            "each species a row, or its whole name in one column."
        )
    if (
        (len(stems) > 1 and any(map(_is_genus, headings)))
        or (_mostly(first, re.compile("[A-Z][a-zë]+$").match) and _mostly(last, _EPITHET.match))
        or (_mostly(first, _HIGHER_TAXON.match) and not _mostly(last, _HIGHER_TAXON.match))
    ):
        return side
    common = [name for name in first & last if not name.isdigit()]
    if not (
        len(stems) == 1
        or all(_mostly(own, _is_whole) for own in names)
        or 4 * len(common) > min(len(first), len(last))
    ):
        if example := next((" ".join(row) for row in zip(*cells, strict=True) if all(row)), ""):
            sheet.notes.append(
                f"{listing(headings)} are joined into one name, as in {example!r}. If each holds "
                "a species of its own, head them alike, as 'species 1' and 'species 2'."
            )
        return side
    if not long:
        raise InputError(
            f"{sheet.label}: {listing(headings)} seem to hold a species each, and not the parts "
            "of one name. Choose one of them."
        )
    sheet.notes.append(
        f"{listing(headings)} hold a species each, so a row is a link for each that it names, "
        "with the row's whole count."
    )
    return replace(side, separate=True)


def _mostly(names: set[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(name)) for name in names) > len(names)


def with_genus(table: Table, side: NameColumns, taken: list[int]) -> NameColumns:
    """A column of species together with that of its genus, unless it holds whole names."""
    if len(side.parts) > 1:
        return side
    sheet, column, heading = table.sheet, side.main, table.headings[side.main]
    species = sheet.cells[table.rows, column]
    names = {name for name in pd.unique(species) if name}
    if _is_genus(heading):
        if not _mostly(names, _is_whole):
            sheet.notes.append(f"the names in {heading!r} are genera, so their species are merged.")
        return side
    genus = _genus_column(table, column, taken)
    if genus is None:
        if any(word(name) in ("sp", "spp") for name in names):
            sheet.notes.append(
                f"{heading!r} seems to hold epithets, so species of different genera are "
                "merged."
                + advice(
                    " Give "
                    + option("resource")
                    + " or "
                    + option("consumer")
                    + ' both columns, as in "genus,species".'
                )
            )
        return side
    pairs = {
        pair for pair in zip(sheet.cells[table.rows, genus], species, strict=True) if all(pair)
    }
    partial = [name for own, name in pairs if _binomial(own, name) != name]
    if 2 * len(partial) <= len(pairs) and not any(map(_EPITHET.match, partial)):
        return side
    # Codes such as O12 need no genus, unless two genera share one.
    shared = len({name for _, name in pairs}) < len(pairs)
    if not shared and all(re.fullmatch(r"(?!(?i:sp))[A-Z]+[0-9]+", name) for _, name in pairs):
        return side
    return NameColumns((genus, column), binomial=True)


def _is_genus(heading: str) -> bool:
    """Whether a heading says genus, and does not go on to the species as "Genus.species" does."""
    if re.search(f"(?:{'|'.join(vocabulary.GENUS)})(?:and)?(?:e?sp|epithet|art)", word(heading)):
        return False
    return bool(vocabulary.GENUS.intersection(tokens(heading))) or "genus" in word(heading)


def _owner(heading: str) -> str:
    """Whose name a column holds: "plant" for "Plant_genus" and for "species of plant"."""
    ranks = vocabulary.GENUS | vocabulary.NAME_WORDS
    return re.sub("genus|species", "", "".join(t for t in tokens(heading) if t not in ranks))


def _genus_column(table: Table, column: int, taken: list[int]) -> int | None:
    """The genus with the same owner; or one just before, whose heading names no other."""
    headings, owner = table.headings, _owner(table.headings[column])
    genera = [
        int(j)
        for j in table.columns
        if j not in taken and _is_genus(headings[j]) and table.is_text(j)
    ]
    found = [j for j in genera if _owner(headings[j]) == owner]
    if len(found) != 1:
        others = {_owner(headings[j]) for j in taken if j != column} - {owner}
        near = [j for j in found or genera if _owner(headings[j]) not in others]
        # A bare "genus" belongs to the next column of names.
        bare = [j for j in near if not _owner(_COPY.sub("", headings[j])) or j == column - 1]
        near = [j for j in bare if j < column and not any(j < k < column for k in taken)]
        found = near[-1:] or found or [j for j in bare if j == column + 1 > max(taken)]
    if len(found) > 1:
        raise InputError(
            f"{table.sheet.label}: the genus of {headings[column]!r} may be in "
            f"{listing(headings[j] for j in found)}. Leave out the others"
            + advice(" with " + option("ignore"))
            + "."
        )
    return found[0] if found else None


def _is_whole(name: str) -> bool:
    """Whether a name starts with a genus or a higher taxon."""
    return bool(re.match(r"(?!Spp?\b)[A-Z][a-z]{2,}[ ._]+[a-z]", name))


def _binomial(genus: str, species: str) -> str:
    if not genus:
        return species if _is_whole(species) or _STANDS_ALONE.match(species) else ""
    first, *rest = re.split(r"[ ._]+", species, maxsplit=1)
    # "Vanessa" is a genus alone, but "Bison" and "bison" make a species.
    if species == genus or (rest and first.casefold() == genus.casefold()) or _is_whole(species):
        return species
    if rest and first == genus[0]:
        species = rest[0]
    return f"{genus} {species}".strip()
