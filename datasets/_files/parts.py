"""The tables within one file: a workbook's sheets, or the variables of R and MATLAB."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping

import numpy as np

from structstab._core import InputError, advice, check_cells, listing, name_key, option, suggestion
from structstab._inputs import edge_lists
from structstab.datasets._formats import (
    Array,
    Dialect,
    Sheet,
    Workbook,
    column_names,
    named,
    read_matlab,
    read_r,
)
from structstab.datasets._layouts import row_with, vocabulary


class PartReader:
    """Reads the parts that were asked for, and keeps notes and the names of the options used."""

    def __init__(self, dialect: Dialect, square: bool) -> None:
        self._dialect, self._square = dialect, square
        self.notes: list[str] = []
        self._used: set[str] = set()

    def _variables(self, language: str, data: bytes, label: str) -> dict[str, Sheet | Array]:
        """The tables that R or MATLAB saved. A list's name stands for all that it holds."""
        read = read_r if language == "R" else read_matlab
        variables = read(data, label, square=self._square)
        usable = named([variable for variable in variables if variable.build])
        tables = [name for name, variable in usable.items() if not variable.minor] or list(usable)
        if not tables:
            held = listing(dict.fromkeys(v.path[0] for v in variables if v.path))
            only = f", only {held}" if held else ""
            raise InputError(
                f"{label} holds no matrix or table of plain values{only}. "
                f"In {language}, save the data as a matrix, or export them as CSV."
            )
        if self._dialect.sheet is not None and tables != [""]:
            self._used.add("sheet")
            groups: dict[str, list[str]] = {}
            for name in tables:
                for k, step in enumerate(path := usable[name].path):
                    for key in {step, "$".join(path[: k + 1]), ".".join(path[: k + 1])}:
                        groups.setdefault(name_key(key), []).append(name)
            tables = self._chosen(list(dict.fromkeys([*tables, *usable])), label, groups)
        else:
            taken = {usable[name].path for name in tables}
            used = {path[:1] for path in taken}
            rest = [v.path for v in variables if not any(v.path[: len(t)] == t for t in taken)]
            if passed := dict.fromkeys("$".join(p if p[:1] in used else p[:1]) for p in rest):
                self.notes.append(f"{label}: passed over {listing(passed)}: not a table.")
        check_cells(sum(usable[name].cells for name in tables), label)
        parts = {}
        for name in tables:
            build = usable[name].build
            assert build is not None
            parts[name] = build(f"{label}, {name!r}" if name else label, self._dialect.decimal)
        if any(isinstance(table, Sheet) for table in parts.values()):
            self._used.update(("decimal", "labels"))
        return parts

    def _worksheets(self, data: bytes, label: str) -> dict[str, Sheet | Array]:
        book = Workbook(data, label)
        sheets = book.sheets(self._chosen_sheets(book.names, label, book.hidden), self._dialect)
        filled = {name: sheet for name, sheet in sheets.items() if len(sheet.cells)}
        tops = Counter(tuple(sheet.cells[0]) for sheet in filled.values())
        prose = [
            n for n, own in filled.items() if tops[tuple(own.cells[0])] == 1 and _is_prose(own)
        ]
        kept = self._without(prose if self._dialect.sheet is None else [], list(filled), label)
        return {name: filled[name] for name in kept}

    def _chosen_sheets(self, names: list[str], label: str, hidden: Container[str]) -> list[str]:
        """Those asked for, less the hidden ones and the notes, unless there is nothing else."""
        names = self._chosen(names, label)
        return self._without([n for n in names if n in hidden or is_aside(n)], names, label)

    def _without(self, aside: list[str], names: list[str], label: str) -> list[str]:
        if len(aside) in (0, len(names)):
            return names
        remedy = advice("; " + option("sheet") + " chooses one")
        self.notes.append(f"{label}: passed over sheet {listing(aside)}" + remedy + ".")
        return [name for name in names if name not in aside]

    def _chosen(
        self, names: list[str], label: str, groups: Mapping[str, list[str]] | None = None
    ) -> list[str]:
        """All the parts of a file, or those asked for by name or by number from 1."""
        given = self._dialect.sheet
        if given is None:
            return names
        known = {**(groups or {}), **{str(k): [name] for k, name in enumerate(names, 1)}}
        known |= {name_key(name): [name] for name in reversed(names)}
        if isinstance(given, str) and name_key(given) not in known:
            given = column_names(given)
        wanted = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        chosen = []
        for name in list(wanted) or [""]:
            if name_key(name) not in known:
                raise InputError(
                    f"{label} has no sheet {name!r}. It has {listing(names)}."
                    f"{suggestion(name, names)}"
                )
            chosen += known[name_key(name)]
        return list(dict.fromkeys(chosen))


def _is_prose(sheet: Sheet) -> bool:
    """Whether a sheet is text or a key to the others: no column of numbers, and no records."""
    used = np.flatnonzero(sheet.filled.any(axis=0))
    wide = sheet.filled.sum(axis=1) >= min(2, len(used))
    block = np.ix_(wide, used[1:] if len(used) > 1 else used)
    numeric, text = np.isfinite(sheet.numbers[block]), sheet.text[block]
    numbers, later = numeric.sum(axis=0), (text & (numeric.cumsum(axis=0) > 0)).sum(axis=0)
    counts = (numbers > 0) & (numbers >= 3 * later)
    if len(used) > 6 or counts.sum() > 1 or (counts & (numbers >= text.sum(axis=0))).any():
        return False
    # Records have a known header, or repeat their names and marks.
    kinds = vocabulary.RESOURCES | vocabulary.SPECIES, vocabulary.CONSUMERS | vocabulary.FIELDS
    header = row_with(
        sheet, lambda w: edge_lists.names_both_ends(w) or all(w & kind for kind in kinds)
    )
    if header is not None and header == wide.argmax():
        return False
    cells = sheet.cells[np.ix_(wide, used)]
    ticks = cells[1:, 1:].size and max(map(len, cells[1:, 1:].flat)) < 4
    ends = (column[column != ""] for column in cells.T[[0, -1]])
    return any(len(set(column)) == len(column) for column in ends) and not ticks


def is_aside(name: str) -> bool:
    return vocabulary.word(name) in vocabulary.ASIDES
