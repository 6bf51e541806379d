"""Files at and beyond the limits, written directly because the usual libraries are slow at it."""

import io
import zipfile

import numpy as np
import openpyxl
import xlwt
from openpyxl.utils import get_column_letter

_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


def save_cells(path, rows):
    """A workbook of one sheet, from pairs of a row and its cells by column, all counted from 0."""
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Sheet")
        for row, cells in rows:
            for column, cell in cells.items():
                sheet.write(row, column, cell)
        book.save(path)
        return path
    name, pieces, others = (_xlsx if path.suffix == ".xlsx" else _ods)(rows)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for other, content in others.items():
            archive.writestr(other, content)
        with archive.open(name, "w", force_zip64=True) as stream:
            for piece in pieces:
                stream.write(piece.encode())
    return path


def _xlsx(rows):
    def pieces():
        yield "<worksheet><sheetData>"
        for row, cells in rows:
            yield f'<row r="{row + 1}">'
            yield "".join(
                f'<c r="{get_column_letter(column + 1)}{row + 1}"'
                + (' t="str"' if isinstance(cell, str) else "")
                + f"><v>{cell}</v></c>"
                for column, cell in cells.items()
            )
            yield "</row>"
        yield "</sheetData></worksheet>"

    openpyxl.Workbook().save(empty := io.BytesIO())
    name = "xl/worksheets/sheet1.xml"
    with zipfile.ZipFile(empty) as archive:
        return name, pieces(), {n: archive.read(n) for n in archive.namelist() if n != name}


def _ods(rows):
    def pieces():
        yield f"<office:document-content {_NAMESPACES}><office:body><office:spreadsheet>"
        yield '<table:table table:name="Sheet">'
        last_row = -1
        for row, cells in rows:
            if gap := row - last_row - 1:
                yield f'<table:table-row table:number-rows-repeated="{gap}">'
                yield "<table:table-cell/></table:table-row>"
            yield "<table:table-row>"
            last_row, last_column = row, -1
            for column, cell in cells.items():
                if gap := column - last_column - 1:
                    yield f'<table:table-cell table:number-columns-repeated="{gap}"/>'
                kind = "string" if isinstance(cell, str) else f'float" office:value="{cell}'
                yield f'<table:table-cell office:value-type="{kind}"><text:p>{cell}</text:p>'
                yield "</table:table-cell>"
                last_column = column
            yield "</table:table-row>"
        yield "</table:table></office:spreadsheet></office:body></office:document-content>"

    others = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
    }
    return "content.xml", pieces(), others


def matrix_rows(species, height):
    """The header and the first rows of an identity matrix, as `save_cells` takes them."""
    yield 0, {j + 1: f"s{j}" for j in range(species)}
    zeros = dict.fromkeys(range(species + 1), 0)
    for i in range(height):
        yield i + 1, {**zeros, 0: f"s{i}", i + 1: 1}


def stray_rows(row, column):
    """A matrix of two species, and an x far from it."""
    rows = {0: {1: "a", 2: "b"}, 1: {0: "a", 1: 1, 2: 0.5}, 2: {0: "b", 1: 0.5, 2: 1}}
    rows.setdefault(row, {})[column] = "x"
    return rows.items()


def long_table(links, species):
    """Random links among so many plants and as many animals."""
    ends = np.random.default_rng(0).integers(species, size=(links, 2))
    return "plant,herbivore\n" + "".join(f"p{i},h{j}\n" for i, j in ends.tolist())
