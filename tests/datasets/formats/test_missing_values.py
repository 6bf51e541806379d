"""Missing values, spreadsheets' errors and uncalculated formulas."""

import re
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt
from dialects import save_workbook

import structstab as ss
from structstab.datasets import read_matrix, read_survey, read_web
from structstab.datasets._formats.xlsb import first_error

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parents[2] / "cases"


def test_a_bare_na_among_quoted_names_is_missing(write):
    assert read_web(CASES / "r-missing.csv").to_dict() == read_web(CASES / "web.csv").to_dict()
    text = '"plant";"herbivore";"n"\n"p";"NA";1\nNA;"a";2\n"q";NA;3\n"q";"a";4\n'
    assert read_web(write(text)).to_dict() == {"NA": {"p": 1, "q": 0}, "a": {"p": 0, "q": 4}}


def test_a_missing_number_is_neither_zero_nor_a_field(write):
    with pytest.raises(ss.InputError, match=r"row 3, column 2.*'NA'"):
        read_web(write('"","a","b"\n"p",1,2\n"q",NA,3\n'))
    with pytest.raises(ss.InputError, match="row 3, column 1: the value is missing"):
        read_survey(write('"year","plant","herbivore"\n2011,"p","a"\nNA,"q","a"\n'), by="year")


@pytest.mark.parametrize(
    ("arguments", "cells"),
    [
        (["rank", "error-cells.csv", "--by", "plot"], "cells A11, A12"),
        (["omega", "error-cell.xls", "--web"], "cell C4"),
        (["omega", "uncalculated.xlsx", "--web"], "cell C4"),
        (["omega", "stray-cell.xlsx"], "cell CV400000"),
    ],
)
def test_the_cell_is_named(cli, arguments, cells):
    outcome = cli(arguments[0], CASES / arguments[1], *arguments[2:])
    assert outcome.code == 2 and cells in outcome.err


@pytest.mark.parametrize("fault", ["#N/A", "#REF!", "#¡VALOR!", "#NV", "Err:502"])
def test_an_error_is_no_name_and_no_count_but_may_lie_unused(write, fault):
    for read, text, options in (
        (read_web, "plant,herbivore\np,a\nq,?\n", {}),
        (read_web, ",a,?\np,1,2\nq,0,3\n", {}),
        (read_web, "plant,a,b,c\np,1,,2\nq,3,?,1\n", {"resource": "plant"}),
        (read_matrix, "source,target,weight\na,a,1\n?,?,1\n", {}),
    ):
        with pytest.raises(ss.InputError, match="error value"):
            read(write(text.replace("?", fault)), **options)
    web = read_web(write(f"plant,herbivore,notes\np,a,{fault}\np,sp #2,seen\n"))
    assert web.to_dict() == {"a": {"p": 1}, "sp #2": {"p": 1}}


def rewritten(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    before, parts[part] = parts[part], change(parts[part])
    assert parts[part] != before
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def with_cell(path, part, old, new):
    save_workbook(path, {"a": [["plant", "a", "b"], ["p", 1, 2], ["q", 3, 77]]})
    return rewritten(path, part, lambda xml: xml.replace(old, new))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ('<c t="e" r="C3"><v>#N/A</v></c>', None),
        ('<c r="C3"><f t="shared" si="0"/></c>', None),
        ('<c r="C3"><f>B3</f><v>0</v></c>', None),
        ('<c r="C3" t="str"><f>""</f><v></v></c>', 0),
        ('<c r="C3"><f>B3</f><v>3</v></c>', 3),
    ],
)
def test_formulas_in_xlsx(tmp_path, cell, value):
    old = '<c r="C3" t="n"><v>77</v></c>'
    path = with_cell(tmp_path / "a.xlsx", "xl/worksheets/sheet1.xml", old, cell)
    if value is None:
        with pytest.raises(ss.InputError, match="cell C3"):
            read_web(path)
    else:
        assert read_web(path).loc["q", "b"] == value


def test_formulas_and_errors_in_other_workbooks(tmp_path):
    formula = 'xmlns:of="of" table:formula="of:=[.B3]"'
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for k, cell in enumerate(["plant", "a", "b", "p", 1, 2, "q", 3, xlwt.Formula("B3")]):
        sheet.write(*divmod(k, 3), cell)
    book.save(tmp_path / "a.xls")
    ods = with_cell(tmp_path / "a.ods", "content.xml", 'office:value="77"', formula)
    for path in (tmp_path / "a.xls", ods):
        with pytest.raises(ss.InputError, match=r"never calculated.*cell C3"):
            read_web(path)
    records = b"\x81\x01\x00" + struct.pack("<2BI", 0, 4, 3) + struct.pack("<2B2IB", 3, 9, 2, 0, 7)
    assert first_error(records) == (3, 2, "#DIV/0!")


@pytest.mark.parametrize("cell", ["#N/A", "=B3", 5])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r' r="[A-Z]\d"', ""),
        (r' r="[A-Z]?\d"', ""),
        (r' r="C\d"', ""),
        (r'<c r="(\w+)"', r"<c\n r = '\1'"),
        (r' r="\w+"(?: t="n")?(>)', r"\1"),
    ],
    ids=["cells", "cells and rows", "one column", "other spelling", "no attributes"],
)
def test_cells_without_addresses_hide_nothing(tmp_path, old, new, cell):
    path = save_workbook(tmp_path / "a.xlsx", {"a": [["x", "a", "b"], ["p", 1, 2], ["q", 3, cell]]})
    rewritten(path, "xl/worksheets/sheet1.xml", lambda xml: re.sub(old, new, xml))
    if cell == 5:
        assert read_web(path).to_numpy().tolist() == [[1, 2], [3, 5]]
    else:
        with pytest.raises(ss.InputError, match="cell C3"):
            read_web(path)


def test_empty_rows_and_cells_without_addresses_are_counted_through_a_long_sheet(tmp_path):
    empty = "<row>" + f"<c{' ' * 200}/>" * 100 + "</row>"
    rows = empty * 150 + '<row/><row><c t="str"><v>r</v></c><c/><c t="e"><v>#N/A</v></c></row>'
    path = with_cell(tmp_path / "a.xlsx", "xl/worksheets/sheet1.xml", "</sheetD", rows + "</sheetD")
    with pytest.raises(ss.InputError, match="cell C155"):
        read_web(path)


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
@pytest.mark.parametrize(("number", "style"), [(1e10, "[h]:mm:ss"), (-1e20, "yyyy-mm-dd")])
def test_a_date_beyond_the_calendar_is_refused_with_its_row(tmp_path, suffix, number, style):
    if suffix == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("a")
        sheet.write(2, 1, "plant")
        sheet.write(4, 2, number, xlwt.easyxf(num_format_str=style))
    else:
        sheet = (book := openpyxl.Workbook()).active
        sheet["B3"], sheet["C5"], sheet["C5"].number_format = "plant", number, style
    book.save(path := tmp_path / f"a.{suffix}")
    with pytest.raises(ss.InputError, match="row 5: a cell is formatted as a date"):
        read_web(path)
