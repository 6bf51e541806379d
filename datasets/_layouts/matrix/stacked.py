"""Names that take several header rows or label columns: genus and epithet, family and id."""

import re
from dataclasses import dataclass, replace

import numpy as np

from structstab._compute import Indices
from structstab._core import listing
from structstab.datasets._formats import Layout, Sheet, Texts
from structstab.datasets._formats.vocabulary import (
    CONSUMERS,
    FIELDS,
    MARGINS,
    RESOURCES,
    tokens,
    word,
)
from structstab.datasets._layouts.header import Table, table_under
from structstab.datasets._layouts.matrix.margins import names_an_amount
from structstab.datasets._layouts.matrix.sides import leave_out_columns

_MOST_LINES = 12
# What a line of names holds, by a word in its label or else by the look of its cells.
_LABELS = {
    "id": "id no nr num number code index",
    "group": "family fam subfamily superfamily tribe order class phylum kingdom group guild "
    "author authority common vernacular",
    "genus": "genus genera gen ge",
    "epithet": "species sp spp spec epithet specific",
}
_KINDS = {token: kind for kind, text in _LABELS.items() for token in text.split()}
_QUALIFIERS = RESOURCES | CONSUMERS | {"poll", "pol", "name", "taxon", "flower", "bee", "bird"}
_LOOKS = {
    "group": re.compile(r"[A-Z][A-Za-z]+(?i:aceae|idae|inae|oidea|ales|ptera|osae|itae|ineae)"),
    "genus": re.compile(r"[A-Z][a-zë]+"),
    "epithet": re.compile(r"[a-zë][a-zë-]+(?:[\W\d_].*)?|Spp?\b.*|Sp\d+"),
    "binomial": re.compile(r"[A-Z][a-zë]+[ _.]+[a-z].*"),
}


@dataclass(eq=False)
class _Line:
    """A header row or a label column: its place, its cells, and what its label and they suggest."""

    index: int
    cells: Texts
    label: str

    def __post_init__(self) -> None:
        self.said = _kind_of(self.label)
        texts = [text for text in self.cells[:200] if text and word(text) not in MARGINS]
        self.numeric = 2 * sum(text.replace(".", "", 1).isdigit() for text in texts) > len(texts)
        self.look = next(
            (
                kind
                for kind, pattern in _LOOKS.items()
                if 2 * sum(bool(pattern.fullmatch(text)) for text in texts) > len(texts)
            ),
            None,
        )
        if self.look == "epithet" and len(set(texts)) == 1 and not texts[0].startswith("sp"):
            self.look = None  # A unit under each name.

    @property
    def aside(self) -> bool:
        return self.numeric or self.look == "group" or self.said in ("id", "group")


def stacked_table(sheet: Sheet, layout: Layout) -> tuple[Table, int] | None:
    """The table under its joined names and their column, unless each side has but one line."""
    across, down, body = _lines(sheet)
    ignored = set(map(word, layout.ignore)) - {""}
    lines = [line for line in down if word(line.label) not in ignored]
    tops, lefts = _name_lines(across, titles=True), _name_lines(lines, titles=False)
    if not tops or not lefts or any(word(line.label) in FIELDS for line in lines):
        return None
    # Two columns of words under other headings may as well be plants and their herbivores.
    if len(lefts) == 2 and lefts[1].label and not _is_pair(*lefts):
        return None
    last, names = across[-1].index, lefts[-1].index
    if len(tops) == len(down) == 1 and tops[0].index == last:
        return None

    cells = sheet.cells.copy()
    cells[last, body] = _joined(tops, layout, sheet, "row")
    table = table_under(replace(sheet, cells=cells), last, titled=False)
    cells[last] = sheet.cells[last]
    data = _rows_under(sheet, [line.index for line in across], int(body[0]))
    cells[data, names] = _joined(lefts, layout, sheet, "column")
    table.sheet, table.columns = replace(sheet, cells=cells), np.intersect1d(table.columns, body)
    for line in down:
        table.headings[line.index] = line.label
    leave_out_columns(table, layout.ignore)
    if spare := np.delete(sheet.lines[: last + 1], [line.index for line in tops]).tolist():
        sheet.notes.append(f"passed over row {listing(spare)}, beside the species' names.")
    sheet.headed(table.headings, table.rows)
    sheet.account(columns=[line.index for line in down if line in lefts or line not in lines])
    # The last row of the header has one label, which may belong to either side.
    above = tops[0].label if tops[0].index != last else ""
    beside = "" if lefts[0].label in (line.label for line in tops) else lefts[0].label
    if above or len(lefts) == 2:
        table.corner = f"{beside} \\ {above}"
    return table, names


def join_genera(table: Table, columns: Indices, layout: Layout, header: int) -> None:
    """Complete the headings of some columns, where genera and epithets have a row each."""
    sheet = table.sheet
    for top in range(max(header - 1, 0), header + 1):
        lines = [_Line(i, sheet.cells[i, columns], "") for i in (top, top + 1)]
        if [line.look for line in lines] == ["genus", "epithet"] and len(set(lines[1].cells)) > 1:
            for j, name in zip(columns, _joined(lines, layout, sheet, "row"), strict=True):
                table.headings[j] = name
            table.drop(rows=[top + 1])
            return


def has_stacked_header(sheet: Sheet) -> bool:
    """Whether a row of genera and a row of epithets head the numbers, as in no table of records."""
    return len(_name_lines(_lines(sheet)[0], titles=True)) == 2


def _lines(sheet: Sheet) -> tuple[list[_Line], list[_Line], Indices]:
    """The header rows, the label columns and the other columns. No lines if there is no stack."""
    used = np.flatnonzero(sheet.filled.any(axis=0))
    if len(used):  # A title may stand to the left of the table, in a column of its own.
        used = used[used >= sheet.filled[sheet.filled.sum(axis=1) > 1].any(axis=0).argmax()]
    count = _label_count(sheet, used)
    count += count and _before_names(sheet, used[count:])
    if not count or len(used) < count + 2:
        return [], [], used
    header = _header_rows(sheet, used[:count], used[count:])
    if not header or header[-1] + 1 == len(sheet.cells):
        return [], [], used
    short = sheet.lengths[header[-1]] < np.median(sheet.lengths[header[-1] + 1 :])
    count += _holds_labels(sheet, header, int(used[count]))
    sides, body = used[:count], used[count:]
    # R writes its one header row a cell short.
    if len(header) == count == 1 or (short and not sheet.filled[header, body[-1]].any()):
        return [], [], used
    corner, data = sheet.cells[header][:, sides], _rows_under(sheet, header, int(body[0]))
    # Beside a single header row, the corner heads the label columns alone.
    labels = [_last(cells) if len(header) > 1 else "" for cells in corner]
    return (
        [_Line(i, sheet.cells[i, body], label) for i, label in zip(header, labels, strict=True)],
        [_Line(j, sheet.cells[data, j], _last(corner[:, k])) for k, j in enumerate(sides.tolist())],
        body,
    )


def _rows_under(sheet: Sheet, header: list[int], column: int) -> Indices:
    """The rows after the header, less those that repeat its words in a column of counts."""
    rows = np.arange(header[-1] + 1, len(sheet.cells))
    again = np.isin(sheet.cells[rows, column], sheet.cells[header, column])
    return np.asarray(rows[~(again & sheet.text[rows, column])])


def filled_forward(cells: Texts) -> Texts:
    """Each blank cell replaced by the last one before it that is not."""
    return np.asarray(cells[np.maximum.accumulate(np.arange(len(cells)) * (cells != ""))])


def _kind_of(label: str) -> str | None:
    found = {_KINDS.get(token) for token in tokens(label)}
    return "id" if label == "#" else next((kind for kind in _LABELS if kind in found), None)


def _is_heading(text: str) -> bool:
    return all(token in _KINDS or token in _QUALIFIERS for token in tokens(text))


def _last(cells: Texts) -> str:
    return str(next((text for text in cells[::-1] if text), ""))


def _label_count(sheet: Sheet, used: Indices) -> int:
    """The columns up to the last of words, before the numbers begin."""
    rows = np.flatnonzero((sheet.filled & ~sheet.text).any(axis=1))[-200:]
    count = 0
    for k, column in enumerate(used[:_MOST_LINES]):
        words, filled = sheet.text[rows, column].sum(), sheet.filled[rows, column].sum()
        if 2 * words > filled:
            count = k + 1
        elif k > count or (count and not _holds_labels(sheet, list(range(rows[0] + 1)), column)):
            break
    return count


def _before_names(sheet: Sheet, body: Indices) -> int:
    """How many columns of numbers, such as effort, stand before a header's top row begins."""
    words = sheet.text[:_MOST_LINES, body]
    if len(body) < 3 or not (worded := np.flatnonzero(words.sum(axis=1) > 1)).size:
        return 0
    top = worded[0]
    start = int(words[top].argmax())
    first, under = sheet.cells[top, body[start]], slice(top + 1, _MOST_LINES)
    below = sheet.cells[under, body[start]][:1]
    if (
        _kind_of(first)
        and _is_heading(first)
        and (start or any(map(_kind_of, filter(_is_heading, below))))
    ):
        return start + 1
    headings = [_last(sheet.cells[under, j][sheet.text[under, j]]) for j in body[:start]]
    labels = all(text and (_is_heading(text) or _stands_alone(text)) for text in headings)
    return start if labels else 0


def _holds_labels(sheet: Sheet, header: list[int], column: int) -> bool:
    """Whether a column without words holds ids, numbered morphospecies or the rows' labels."""
    texts = sheet.cells[header, column][sheet.text[header, column]]
    if not len(texts):
        steps = np.diff(sheet.numbers[header[-1] + 1 :, column][:_MOST_LINES])
        return len(header) > 1 and len(steps) > 1 and bool((steps == 1).all())
    if not all(map(_is_heading, texts)):
        return False
    after_genus = _kind_of(_last(sheet.cells[header, column - 1])) == "genus"
    kind = _kind_of(texts[-1])
    return len(texts) > 1 or kind == "id" or (kind == "epithet" and after_genus)


def _header_rows(sheet: Sheet, sides: Indices, body: Indices) -> list[int]:
    """The rows of words above the numbers, and those among them that hold ids or headings."""
    header: list[int] = []
    for row in range(min(_MOST_LINES, len(sheet.cells))):
        words, filled = sheet.text[row, body[1:]].sum(), sheet.filled[row, body[1:]].sum()
        labels = [text for text in sheet.cells[row, sides] if text]
        if 2 * words > filled:
            header.append(row)
            continue
        numbers = sheet.numbers[row, body][sheet.filled[row, body] & ~sheet.text[row, body]]
        headings = all(map(_is_heading, labels)) or (
            len(header) > 1 and not filled and len(labels) > 1 and _is_heading(labels[0])
        )
        called = any(_kind_of(text) == "id" for text in (*labels, sheet.cells[row, body[0]]))
        counting = len(numbers) > 1 and bool((np.diff(numbers) == 1).all())
        ids = len(np.unique(numbers)) == len(numbers) and numbers.all()
        ids = ids and (called or (len(header) != 1 and (counting or not len(numbers))))
        kinds = [_kind_of(_last(sheet.cells[k, sides])) for k in (*header[-1:], row)]
        numbered = bool(header) and called and counting and not sheet.text[row, body].any()
        numbered &= any(_kind_of(text) == "id" and _is_heading(text) for text in labels[1:])
        if numbered or (headings and (ids or kinds == ["genus", "epithet"])):
            header.append(row)
        elif header or len(numbers) > 1:
            break
    return header


def _is_pair(genus: _Line, epithet: _Line) -> bool:
    """Whether a label says that two lines are genus and epithet."""
    return genus.said == "genus" or epithet.said == "epithet"


def _name_lines(lines: list[_Line], *, titles: bool) -> list[_Line]:
    """The genus and the epithet, or the one line of whole names. Empty if that is not clear."""
    lines = [line for line in lines if any(line.cells)]
    # A row's label may be the heading of the column under it, so the look of a genus comes first.
    named = [
        line
        for line in lines
        if not line.aside
        or (line.look in ("epithet", "binomial") and line.said != "group")
        or (titles and line.look == "genus" and line.said == "id")
    ] or [line for line in lines if not line.numeric][-1:]
    if len(named) == 1 and named[0].said == "genus":
        return named + [line for line in lines if line.numeric and line.said == "epithet"][:1]
    if len(named) < 2:
        return named
    first, second = named[-2:]
    if len(named) > 2 and not titles:
        return []
    for genus, epithet in ((first, second), (second, first)):
        sure = genus.said == "genus" and epithet.said == "epithet"
        if genus.said == "genus" or (genus.look == "genus" and genus is first):
            if epithet.look == "binomial":
                return [epithet] if titles or genus.said == "genus" else []
            if epithet.look == "epithet" or sure:
                return [genus, epithet]
    return [second] if titles and second.look != "epithet" and second.look else []


def _joined(lines: list[_Line], layout: Layout, sheet: Sheet, side: str) -> Texts:
    """Whole names. One that lacks its genus is blank, since an epithet alone names nothing."""
    if len(lines) == 1:
        return lines[0].cells
    genera, epithets = (line.cells for line in lines)
    places = [line.index + 1 if side == "column" else sheet.lines[line.index] for line in lines]
    sheet.notes.append(f"joined genus and epithet, from {side}s {places[0]} and {places[1]}.")
    lacking = (genera == "") & (epithets != "")
    if layout.blank_names == "fill" and lacking.any():
        genera = np.where(lacking, filled_forward(genera), genera)
        sheet.notes.append("a blank genus is taken to be the one before it.")
    names = []
    for genus, epithet in zip(genera, epithets, strict=True):
        if not genus or word(epithet) in MARGINS:
            names.append(epithet if _stands_alone(epithet) else "")
        else:
            whole = epithet == genus or re.match(rf"{re.escape(genus)}[ _.]", epithet)
            names.append(epithet if whole else f"{genus} {epithet}".strip())
    return np.array(names, dtype=object)


def _stands_alone(text: str) -> bool:
    return word(text) in MARGINS or names_an_amount(text)
