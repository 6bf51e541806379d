"""Writers that save rows of cells in the many ways that users do."""

import csv
import io

import openpyxl
import xlwt
from odf import opendocument, table, text

TITLES = ["Herbivores of the north plot", "# exported on 3 May, by hand; draft", "Survey, 2016"]


def as_text(rows, rng, *, short_header=False):
    """Bytes in a random delimiter, decimal mark, encoding, quoting, padding and line ending."""
    delimiter = rng.choice([",", ";", "\t", " "])
    comma = delimiter != "," and rng.random() < 0.5
    rows = [
        [str(c).replace(".", ",") if comma and isinstance(c, float) else c for c in r] for r in rows
    ]
    if short_header:
        rows[0] = rows[0][1:]
    elif delimiter != " " and rng.random() < 0.3:
        rows = [["", *row[:1], "", *row[1:], "", ""] for row in rows]
    for _ in range(rng.integers(3)):
        rows.insert(rng.integers(len(rows) + 1), [])
    buffer = io.StringIO()
    ending = str(rng.choice(["\n", "\r\n", "\r"]))
    # A title that falls into about as many cells as a row cannot be told from a header.
    title = str(rng.choice(TITLES))
    if rng.random() < 0.6 and abs(len(title.split(delimiter)) - max(map(len, rows))) > 1:
        buffer.write(title + ending)
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
    csv.writer(buffer, delimiter=delimiter, quoting=int(quoting), lineterminator=ending).writerows(
        rows
    )
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
    return buffer.getvalue().encode(encoding)


def save_workbook(path, sheets):
    """Save {sheet name: rows} as xlsx, xls or ods, by the path's ending."""
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
    elif path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell)
    else:
        book = opendocument.OpenDocumentSpreadsheet()
        for name, rows in sheets.items():
            book.spreadsheet.addElement(sheet := table.Table(name=name))
            for row in rows:
                sheet.addElement(line := table.TableRow())
                for cell in row or [""]:
                    line.addElement(_ods_cell(cell))
    book.save(str(path))
    return path


def _ods_cell(value):
    if value == "":
        return table.TableCell()
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell


def save_somehow(folder, rows, rng, *, short_header=False):
    """Save rows as text or as a workbook, at random."""
    suffix = rng.choice([".csv", ".txt", ".xlsx", ".xls", ".ods"], p=[0.4, 0.39, 0.07, 0.07, 0.07])
    path = folder / f"table{suffix}"
    if suffix in (".csv", ".txt"):
        path.write_bytes(as_text(rows, rng, short_header=short_header))
        return path
    above = [[TITLES[0]], []] if rng.random() < 0.5 else []
    return save_workbook(path, {"data": above + [[""] * rng.integers(1) + row for row in rows]})
