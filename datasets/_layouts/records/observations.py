"""The rows of a table of records: which are observations, what they name, and their webs."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from structstab._compute import Indices
from structstab._core import InputError, advice, join, listing, name_key, option
from structstab._webs import Filter, plain_fields
from structstab.datasets._formats import Layout, Mask, Texts, vocabulary
from structstab.datasets._formats.vocabulary import among, tokens, word
from structstab.datasets._layouts.grid import Grid, note_margins
from structstab.datasets._layouts.header import Table
from structstab.datasets._layouts.records.binomials import NameColumns
from structstab.datasets._layouts.records.pasted import unnamed_totals

# The webs of a sheet, each with the values of its `by` columns.
Webs = list[tuple[dict[str, str], Grid]]
_TOTAL_OF = re.compile(r"(?i)(grand |sub-?)?totals?[\W_]|.*[\W_](sub-?)?totals?\W*$")


class Observations:
    """The rows that are still in use, which each step narrows.

    `sides` name the resource and, in a long table, the consumer. `headers` are the rows of the
    sheet in which the header came again.
    """

    def __init__(
        self,
        table: Table,
        sides: list[NameColumns],
        by: list[int],
        headers: Indices,
        layout: Layout,
        where: Filter,
    ) -> None:
        self.table, self.sides, self.by, self.rows = table, sides, by, table.rows
        self.name_columns = [j for side in sides for j in side.parts]
        self._headers, self.blank_names, self._where = headers, layout.blank_names, where
        self._ignored = [name for name in layout.ignore if not table.has(name)]
        self._mended: dict[int, Texts] = {}
        self._rules = [
            (rule, table.find(rule.field, "where"))
            for rule in where.rules
            if word(rule.field) in map(word, filter(None, table.headings))
        ]
        self.filtered = [column for _, column in self._rules]
        table.sheet.account(columns=[*self.name_columns, *by, *self.filtered])

    def cells(self, column: int) -> Texts:
        whole = self._mended.get(column, self.table.sheet.cells[:, column])
        return np.asarray(whole[self.rows])

    def names(self, side: NameColumns) -> Texts:
        return side.join([self.cells(j) for j in side.parts])

    def species(self, side: NameColumns) -> list[Texts]:
        """The names in each row, once for each species that a row can hold on this side."""
        return [self.cells(j) for j in side.parts] if side.separate else [self.names(side)]

    def keep(self, wanted: Mask, otherwise: str = "") -> None:
        """Leave out the other rows, with a note unless they have had one."""
        if otherwise:
            self.note(~wanted, otherwise)
        self.table.sheet.account(rows=self.rows[~wanted])
        self.rows = self.rows[wanted]

    def note(self, which: Mask, text: str) -> None:
        if which.any():
            sheet = self.table.sheet
            sheet.notes.append(f"row {listing(sheet.lines[self.rows[which]], 4)} " + text)

    def drop_totals(self, labels: list[int], counts: Indices) -> None:
        """Leave out rows of totals or effort, known by their labels or by being sums."""
        sheet = self.table.sheet
        named = np.zeros(len(self.rows), dtype=bool)
        blank = np.any([self.names(side) == "" for side in self.sides], axis=0)
        columns = list(dict.fromkeys([*self.name_columns, *labels]))
        # pandas calls its margins "All" and puts them last. Elsewhere that may be a species.
        ends = {name for side in self.sides for name in self.names(side)[-1:]}
        crossed = ends <= {"All", ""} and (len(self.sides) == 2 or "All" in self.table.headings)
        for column in columns:
            cells, species = self.cells(column), column in self.name_columns
            margin = among(cells, vocabulary.MARGINS if species else vocabulary.TOTALS)
            # "Plot 3 total", but not a treatment called "total exclusion".
            phrases = [text for text in pd.unique(cells) if _TOTAL_OF.match(text)]
            phrases += ["All"] if crossed else []
            margin |= pd.Series(cells).isin(phrases).to_numpy() & (blank | species)
            note_margins(sheet, "row", cells[margin & ~named].tolist(), self.rows[margin])
            named |= margin
        sections = np.searchsorted(self._headers, self.rows) + named.cumsum()
        self.keep(~named)
        if len(counts) and blank[~named].any():
            numbers = np.nan_to_num(sheet.numbers[np.ix_(self.rows, counts)])
            breaks = np.diff(sections[~named], prepend=0) > 0
            totals = unnamed_totals(numbers, [*map(self.cells, columns)], blank[~named], breaks)
            # A host without a consumer may have been unattacked, and is no link in either case.
            totals &= self.names(self.sides[0]) == ""
            self.keep(~totals, "has no name and is the sum of other rows, so it is a total.")

    def fill_down(self) -> None:
        """On request, give a blank name or field the value above it."""
        if self.blank_names != "fill":
            return
        fields = set(self.filtered).intersection(self.table.known(vocabulary.FIELDS))
        gaps = {j: self.cells(j) == "" for j in (*self.by, *sorted(fields))}
        for side in self.sides:
            # A new genus does not take the epithet of the one before.
            whole = side.binomial or side.separate
            blank = self.names(side) == "" if whole else np.ones(len(self.rows), dtype=bool)
            for j in side.parts:
                gaps[j] = blank = blank & (self.cells(j) == "")
        for column, blank in gaps.items():
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
            self._mend(column, self.cells(column)[above])
            heading = self.table.headings[column]
            self.note(blank & (self.cells(column) != ""), f"takes its {heading!r} from above.")

    def _mend(self, column: int, cells: Texts) -> None:
        self._mended[column] = self.table.sheet.cells[:, column].copy()
        self._mended[column][self.rows] = cells

    def select(self) -> None:
        """Even out spellings, leave out ignored species, and apply the rules on columns."""
        for column in (*self.by, *self.name_columns):
            cells = self.cells(column)
            changes, notes = plain_fields(self.table.headings[column], pd.unique(cells))
            self.table.sheet.notes += notes if changes or column in self.by else []
            if changes:
                self._mend(column, np.array([changes.get(c, c) for c in cells], dtype=object))
        if self._ignored:
            self._leave_out_ignored()
        wanted = np.ones(len(self.rows), dtype=bool)
        joined = {side.main: side for side in self.sides if len(side.parts) > 1}
        for rule, column in self._rules:
            cells = self.cells(column)
            versions = [cells, self.names(joined[column])] if column in joined else [cells]
            matched = np.any([self._where.matches(rule, texts) for texts in versions], axis=0)
            wanted &= matched != rule.negated
            if not rule.negated:
                self.note(
                    cells == "",
                    (f"has a blank {rule.field!r}, so " + option("where") + " leaves it out."),
                )
        if not wanted.all():
            rules = listing(rule.text for rule, _ in self._rules)
            self.table.sheet.notes.append(f"kept only the rows with {rules}.")
        self.keep(wanted)

    def _leave_out_ignored(self) -> None:
        """Leave out some species, and with them each row that has no other on that side."""
        unwanted, seen = set(map(name_key, self._ignored)), set[str]()
        emptied = np.zeros(len(self.rows), dtype=bool)
        for side in self.sides:
            ignored = []
            for codes, names in map(pd.factorize, self.species(side)):
                seen.update(keys := list(map(name_key, names)))
                ignored.append(np.array([key in unwanted for key in keys], dtype=bool)[codes])
            if side.separate:
                for column, own in zip(side.parts, ignored, strict=True):
                    self._mend(column, np.where(own, "", self.cells(column)))
                emptied |= np.any(ignored, axis=0) & (self.names(side) == "")
            else:
                emptied |= ignored[0]
        for name in self._ignored:
            if name_key(name) not in seen:
                self.table.find(name, "ignore")
        self.keep(~emptied)

    def require_names(self, linked: Mask) -> None:
        """Settle the rows that lack a name or a field. Those not `linked` can do without."""
        columns = [*(side.parts[0] for side in self.sides), *self.by]
        blank = np.array([*map(self.names, self.sides), *map(self.cells, self.by)]).T == ""
        lacking = blank.any(axis=1)
        unclear = blank & linked[:, None] & ~np.isin(columns, list(self.table.sheet.marked))
        if unclear.any() and self.blank_names != "drop":
            i, j = np.argwhere(unclear)[0]
            ways = (
                (
                    ", and there is none above it."
                    + advice(" Give " + option("blank_names", "drop") + " to leave such rows out.")
                )
                if self.blank_names
                else (
                    "."
                    + advice(
                        " Give "
                        + option("blank_names", "drop")
                        + " to leave such rows out, or "
                        + option("blank_names", "fill")
                        + " if a blank repeats the row above."
                    )
                )
            )
            place = self.table.sheet.place(self.rows[i], columns[j])
            raise InputError(f"{place}: {self.table.headings[columns[j]]!r} is blank" + ways)
        self.note(lacking & linked, "has a blank name or field, and is dropped.")
        self.table.sheet.account(rows=self.rows[linked & lacking])
        self.rows = self.rows[~lacking]
        if not len(self.rows) and not self._rules:
            raise InputError(f"{self.table.sheet.label} has no links.")

    def note_summed(self, columns: Iterable[int]) -> None:
        """Offer to split the table by those of some unused columns that would make other webs."""
        table, webs = self.table, self.groups(self.by).max()
        fields = table.known(vocabulary.FIELDS)
        spare = {*columns} - {*self.name_columns, *self.by, *table.known(vocabulary.REMARKS)}
        varied = [
            j
            for j in sorted(spare)
            if table.headings[j]
            and (j in fields or self._could_split(j))
            and self.groups([*self.by, j]).max() > webs
        ]
        if varied:
            names, given = ([table.headings[j] for j in own] for own in (varied, self.by))
            ways = join(" or ", (option("by", ",".join([*given, name])) for name in names[:3]))
            reader = advice(", in " + option("survey", call="read_survey") + ",")
            table.sheet.account(
                f"summed over {listing(names, 100)}"
                + advice("; " + ways + reader + " keeps the webs apart")
                + ".",
                columns=varied,
            )

    def _could_split(self, column: int) -> bool:
        """Whether a column has a few values throughout, and does not just describe the species."""
        cells, rows = self.cells(column), len(self.rows)
        values = len(pd.unique(cells))
        if not 1 < values < 0.7 * rows or (cells == "").mean() > 0.2:
            return False
        if vocabulary.FIELDS.intersection(tokens(self.table.headings[column])):
            return True
        # A trait follows the species of one side. Webs that share no species follow both.
        parts = [list(side.parts) for side in self.sides]
        sizes = [self.groups(own).max() + 1 for own in parts]
        follows = np.equal([self.groups([*own, column]).max() + 1 for own in parts], sizes)
        numbered = values not in sizes and {*cells} == {str(k + 1) for k in range(values)}
        return numbered or bool(follows.sum() != 1)

    def groups(self, columns: list[int]) -> Indices:
        """A number for each row, which rows share if they agree in these columns."""
        group = np.zeros(len(self.rows), dtype=np.intp)
        for column in columns:
            codes, texts = pd.factorize(self.cells(column))
            merged = pd.factorize(np.array([name_key(text) for text in texts], dtype=object))[0]
            group = pd.factorize(group * len(texts) + merged[codes])[0]
        return group

    def split(self, places: Indices | None = None) -> Iterator[tuple[dict[str, str], Indices]]:
        """The fields of each web, and the positions of its rows, or of its share of `places`."""
        chosen = slice(None) if places is None else places
        group = self.groups(self.by)[chosen]
        fields = {self.table.headings[j]: self.cells(j)[chosen] for j in self.by}
        order = np.argsort(group, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
            yield {name: cells[members[0]] for name, cells in fields.items()}, members
