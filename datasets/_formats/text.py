"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import functools
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import BinaryIO

from structstab._core import InputError, advice, check_cells, listing, option
from structstab.datasets._formats.options import Dialect
from structstab.datasets._formats.sheet import MISSING, Sheet, build_sheet, looks_numeric
from structstab.datasets._formats.signatures import unknown_binary

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", " ": "space"}
# A quoted cell, after a delimiter or nothing. Opening with the quote makes the search quick.
_QUOTED = re.compile(r'"(?<![^\t;,| \n]")[^"]*(?:""[^"]*)*"')
_SAMPLE_BYTES = 1 << 22
_SAMPLE_LINES = 200


def measure_text(stream: BinaryIO, label: str, dialect: Dialect) -> tuple[int, int]:
    """Roughly the rows and columns of a file, without holding it. Stops once it is too large."""
    chunk = stream.read(_SAMPLE_BYTES)
    lines = _sample(chunk, dialect.encoding or _marked_encoding(chunk) or "latin-1", dialect)
    delimiter = dialect.delimiter or _detect_delimiter(lines)
    widths = [len(_split(line, delimiter)) for line in lines] or [0]
    width = max(Counter(widths).items(), key=lambda item: (item[1], item[0]))[0]
    ending = b"\n" if b"\n" in chunk else b"\r"
    mark = delimiter.encode()
    # Where lines are not wholly within the sample, only the delimiters themselves can tell.
    counted = delimiter != " " or len(lines) < 2
    rows = marks = 0
    while chunk:
        rows += chunk.count(ending)
        marks += chunk.count(mark) if counted else 0
        check_cells(marks + rows if counted else rows * width, label)
        chunk = stream.read(_SAMPLE_BYTES)
    return rows, width


def first_lines(stream: BinaryIO, label: str, dialect: Dialect) -> Sheet:
    """The whole lines among the first megabyte."""
    head = stream.read(1 << 20)
    encoding = dialect.encoding or _marked_encoding(head) or "utf-8"
    text = head.decode(encoding, errors="replace")
    whole = text[: max(text.rfind("\n"), text.rfind("\r")) + 1]
    return read_text(whole.encode(), label, replace(dialect, encoding="utf-8"))


def read_text(data: bytes, label: str, dialect: Dialect) -> Sheet:
    encoding, note = _encoding(data, label, dialect.encoding)
    lines = _sample(data[:_SAMPLE_BYTES], encoding, dialect)
    declared = re.fullmatch(r"sep=(.)", lines[0]) if lines else None
    delimiter = dialect.delimiter or (declared[1] if declared else _detect_delimiter(lines))
    skip = max(dialect.skip or 0, 1 if declared else 0)
    description = f"{_NAMES.get(delimiter, repr(delimiter))}-separated text, {encoding}"
    padded = delimiter != " " or _regularity(lines, None) >= _regularity(lines, " ")
    gaps = b'"' in data and _has_gaps(data.decode(encoding), lines, delimiter)
    notes = [note] if note else []
    rows = _rows(data, encoding, delimiter, padded, skip, label, gaps, notes)
    sheet = build_sheet(
        label, description, rows, dialect.decimal, suspect_points=delimiter == ";", gaps=gaps
    )
    sheet.spaced = delimiter == " "
    sheet.notes += notes
    return sheet


def decode(data: bytes, label: str) -> str:
    """The text of a file, however it was saved."""
    return re.sub("\r\n?", "\n", data.decode(_encoding(data, label, None)[0]))


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _encoding(data: bytes, label: str, given: str | None) -> tuple[str, str]:
    """An encoding that decodes the whole file, and a note if it is a guess."""
    known = given or _marked_encoding(data)
    if not known and any(code in data for code in range(9)):
        raise unknown_binary(label)
    for encoding in [known] if known else ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeError as error:
            start = getattr(error, "start", 0)
            line = data.count(b"\n", 0, start) + 1
            if not known and re.search(rb"\xc3[\x80-\xbf]", data):
                raise InputError(
                    f"{label}, line {line}: the byte {data[start]:#x} is not UTF-8, though "
                    "other letters in the file are. Retype that character"
                    + advice(", or give " + option("encoding"))
                    + "."
                ) from None
            continue
        if any(chr(code) in text for code in range(9)):
            raise unknown_binary(label)
        if known or encoding == "utf-8":
            return encoding, ""
        example = re.search(r"[A-Za-z ]{0,20}[^\x00-\x7f][\w ]{0,20}", text)
        return encoding, (
            f"not UTF-8, so read as Windows-1252. If {example[0] if example else ''!r} "
            "looks wrong, save the file as UTF-8" + advice(", or give " + option("encoding")) + "."
        )
    raise InputError(
        f"{label}, line {line}: the file is not {known or 'UTF-8 or Windows-1252'} text. "
        "Save it as UTF-8" + advice(", or give its encoding with " + option("encoding")) + "."
    )


def _sample(head: bytes, encoding: str, dialect: Dialect) -> list[str]:
    """The first lines, with quoted cells masked so that their commas do not count."""
    text = re.sub("\r\n?", "\n", head.decode(encoding, errors="replace").lstrip("\ufeff"))
    skip = dialect.skip or 0
    lines = text.split("\n", skip + _SAMPLE_LINES)[skip : skip + _SAMPLE_LINES]
    if len(head) == _SAMPLE_BYTES and 1 < len(lines) < _SAMPLE_LINES:
        lines.pop()
    masked = _QUOTED.sub("q", re.sub(r'^(\s*)"(sep=.)"', r"\1\2", "\n".join(lines), count=1))
    return [line for line in masked.split("\n") if line.strip()]


def _split(line: str, delimiter: str) -> list[str]:
    return line.split() if delimiter == " " else line.split(delimiter)


def _has_gaps(text: str, lines: list[str], delimiter: str) -> bool:
    """Whether there is an NA, and every word is in quotes, needed or not, as R writes them."""
    if "NA" not in text:
        return False
    cells = {cell.strip() for line in lines[len(lines) // 2 :] for cell in _split(line, delimiter)}
    words = {cell for cell in cells if cell[:1].isalpha()} - {"NA", "NaN", "Inf", "TRUE", "FALSE"}
    quoted = (found[0][1:-1] for found in _QUOTED.finditer(text[: 1 << 16]))
    return words <= {"q"} and any(cell and not {delimiter, *'"\r\n'} & set(cell) for cell in quoted)


def _regularity(lines: list[str], separator: str | None) -> int:
    """How many lines have the commonest number of cells."""
    return max(Counter(len(line.split(separator)) for line in lines).values(), default=0)


def _detect_delimiter(lines: list[str]) -> str:
    lines = [line for line in lines if not line.lstrip().startswith("#")] or lines
    # Titles come first, so the later lines are the ones to trust.
    later = lines[len(lines) // 2 :] if len(lines) > 2 else lines

    def usual(mark: str) -> bool:
        return sum(mark in line.strip(" ") for line in later) > len(later) / 2

    commas = Counter(line.count(",") for line in lines if "," in line)
    steady_commas = max(commas.values(), default=0)
    for mark in "\t;|":
        # Without the mark in its header, a file with steady commas merely has it in some text.
        steady = mark == "\t" or sum(mark in line for line in lines) >= steady_commas
        if usual(mark) and steady and (mark != "|" or not usual(",")):
            return mark
    if not usual(","):
        return " " if usual(" ") else next((m for m in "\t;" if m in "".join(lines)), ",")
    if not usual(" "):
        return ","
    # Either names hold spaces, or numbers hold commas. The wrong split leaves pieces of both.
    pieces = [line[:2000] for line in later]
    by_space = sum("," in c and not looks_numeric(c) for line in pieces for c in line.split()[:50])
    return "," if by_space else " "


def _without_stray_quotes(lines: Iterable[str], delimiter: str, stray: list[int]) -> Iterator[str]:
    """The lines, less each quote that would make one cell of what is shaped like several rows.

    `stray` gains their positions. The quote that would close such a cell goes too.
    """
    mark, inner = re.escape(delimiter), '(?:[^"]|"")*+'
    cell = f'(?: *"{inner}"|(?! *"))[^{mark}]*+{mark}'
    opening = re.compile(f'((?:{cell})*+ *)"({inner})')

    def cells(line: str) -> list[str]:
        return _split(_QUOTED.sub("q", line).strip("\r\n"), delimiter)

    lines, ahead, top = itertools.tee(lines, 3)
    whole = [line for line in itertools.islice(top, _SAMPLE_LINES) if line.count('"') % 2 == 0]

    @functools.cache
    def width() -> int:
        widths = Counter(k for k in map(len, map(cells, whole)) if k > 1)
        return max(widths.items(), key=lambda pair: pair[::-1], default=(2, 0))[0]

    del top  # It would keep every line.
    following = (item for item in enumerate(ahead) if item[1].strip(delimiter + " \r\n"))
    place, after, before, within, unmatched = -1, "", "", False, False
    for number, line in enumerate(lines):
        while place <= number:
            place, after = next(following, (number + 1, ""))
        if within:
            within = bool(opening.fullmatch('"' + line))
        elif line.count('"') % 2 and (found := opening.fullmatch(line)):
            mended = found[1] + found[2]
            within = not _are_rows(cells(mended), cells(after or before), width(), delimiter)
            if not within:
                stray.append(number)
                line, unmatched = mended, True
        elif unmatched and line.count('"') % 2:
            line, unmatched = "".join(line.rsplit('"', 1)), False
        before = line if line.strip() and not within else before
        yield line


def _are_rows(own: list[str], after: list[str], width: int, delimiter: str) -> bool:
    """Whether a line and the next are rows of the usual width, and not the lines of a remark."""
    shorter, pairs = min(len(own), len(after)), zip(own, after, strict=False)
    if any(looks_numeric(a.strip()) and looks_numeric(b.strip()) for a, b in pairs):
        return shorter >= max(2, width - 1)
    # Prose has no tabs, and has a space after its commas.
    prose = delimiter == " " or (delimiter != "\t" and any(c[:1] == " " for c in after[1:]))
    return shorter >= width and not prose


def _rows(
    data: bytes,
    encoding: str,
    delimiter: str,
    padded: bool,
    skip: int,
    label: str,
    gaps: bool,
    notes: list[str],
) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows. Unless `padded`, two spaces in a row enclose a blank cell.

    With `gaps`, a bare NA is missing.
    """

    def lines(stray: list[int]) -> Iterable[str]:
        stream = itertools.islice(io.TextIOWrapper(io.BytesIO(data), encoding), skip, None)
        trimmed: Iterable[str] = (line.lstrip("\ufeff").rstrip("\x1a") for line in stream)
        if b'"' in data:
            trimmed = _without_stray_quotes(trimmed, delimiter, stray)
        if gaps:  # The reader drops quotes, so they leave a mark that is later tidied away.
            trimmed = (line.replace('"NA"', '"NA\u2060"') for line in trimmed)
        return (line.strip() + "\n" for line in trimmed) if delimiter == " " and padded else trimmed

    stray: list[int] = []
    reader = csv.reader(lines(stray), delimiter=delimiter, skipinitialspace=padded)
    start, width, cells, spans_lines = skip + 1, 0, 0, False
    try:
        for row in reader:
            if (end := skip + reader.line_num) > start:
                spans_lines, held = True, [part for cell in row for part in cell.split("\n")[1:]]
                if delimiter != " " and any(
                    p.count(delimiter) >= max(1, len(row) - 2) for p in held
                ):
                    notes.append(
                        f"lines {start} to {end} are one row, since a quoted cell spans them. If "
                        "they are several, remove the quotation marks."
                    )
            if any(row):
                width, cells = max(width, len(row)), cells + 1
                check_cells(width * cells, label)
                yield start, [MISSING if cell == "NA" else cell for cell in row] if gaps else row
            start = skip + reader.line_num + 1
        if spans_lines:
            # A quote that is never closed swallows the lines after it, which only this notices.
            start = skip + 1
            reader = csv.reader(
                lines([]), delimiter=delimiter, skipinitialspace=padded, strict=True
            )
            for _ in reader:
                start = skip + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{label}, row {start}: a quotation mark is not closed ({error})."
        ) from None
    if stray:
        shown = listing(skip + 1 + number for number in stray)
        notes.append(
            f"passed over the quotation mark in row {shown}, which that row does not close."
        )
