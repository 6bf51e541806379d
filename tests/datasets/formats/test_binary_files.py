"""NumPy files and workbooks."""

import numpy as np
import openpyxl
import pytest
from dialects import save_workbook
from small_web import ROWS, WEB

import structstab as ss
from structstab.datasets import read_matrix, read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")


def test_numpy_files(tmp_path):
    values = np.array([[1.0, 2], [0, 3]])
    np.save(tmp_path / "one.npy", values)
    np.savez_compressed(tmp_path / "two.npz", x=values, y=values.T, names=["a", "b"])
    np.save(tmp_path / "objects.npy", values.astype(object))
    assert (read_matrix(tmp_path / "one.npy").to_numpy() == values).all()
    assert (read_web(tmp_path / "two.npz", sheet="y").to_numpy() == values.T).all()
    assert list(read_survey(tmp_path / "two.npz").webs) == ["x", "y"]
    with pytest.raises(ss.InputError, match="`sheet`"):
        read_matrix(tmp_path / "two.npz")
    with pytest.raises(ss.InputError, match="array of numbers"):
        read_matrix(tmp_path / "objects.npy")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_each_sheet_of_a_workbook_is_a_web(tmp_path, suffix):
    sheets = {"Notes": [["About"]], "1_2016": ROWS, "2_2016": ROWS[:2], "Empty": []}
    path = save_workbook(tmp_path / f"book{suffix}", sheets)
    survey = read_survey(path, names="{plot}_{year}")
    assert survey.fields.to_dict("list") == {"plot": ["1", "2"], "year": ["2016", "2016"]}
    assert read_web(path, sheet="1_2016").to_dict() == read_web(path, sheet=2).to_dict() == WEB
    with pytest.raises(ss.InputError, match="no sheet 'x'"):
        read_web(path, sheet="x")


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_cell_without_a_value_is_not_taken_for_blank(tmp_path, cell):
    path = save_workbook(tmp_path / "book.xlsx", {"a": [*ROWS, ["r", 1, cell]]})
    with pytest.raises(ss.InputError, match="row 4, column 3"):
        read_web(path)


def test_a_merged_label_holds_for_its_rows(tmp_path):
    rows = [["plot", "plant", "a"], ["x", "p", 1], ["", "q", 1], ["y", "p", 1]]
    book = openpyxl.load_workbook(path := save_workbook(tmp_path / "book.xlsx", {"a": rows}))
    book.active.merge_cells("A2:A3")
    book.save(path)
    assert list(read_survey(path, by="plot").webs["x"].index) == ["p", "q"]
