"""The tables within one file: a workbook's sheets, or the variables of R and MATLAB."""

from collections.abc import Container, Iterable, Mapping

from structstab._core import InputError, advice, check_cells, listing, name_key, option, suggestion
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
from structstab.datasets._layouts import vocabulary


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
            if passed := ["$".join(v.path) for v in variables if v.path not in taken]:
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
        return {name: sheet for name, sheet in sheets.items() if len(sheet.cells)}

    def _chosen_sheets(self, names: list[str], label: str, hidden: Container[str]) -> list[str]:
        """Those asked for, less the hidden ones and the notes, unless there is nothing else."""
        names = self._chosen(names, label)
        aside = [name for name in names if name in hidden or is_aside(name)]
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


def is_aside(name: str) -> bool:
    return vocabulary.word(name) in vocabulary.ASIDES
