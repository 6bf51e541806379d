"""Folders and archives."""

import io
import struct
import zipfile

import openpyxl
import pytest
from dialects import save_workbook
from small_web import ROWS, TEXT, WEB

import structstab as ss
from structstab._core import limits as _limits
from structstab.datasets import read_matrix, read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_folders_and_archives_pass_over_what_is_not_a_web(write, tmp_path):
    book = save_workbook(tmp_path / "b.xlsx", {"Sheet1": ROWS}).read_bytes()
    files = {"w/1_a.csv": TEXT, "w/2_b.xlsx": book, "w/README.txt": "Hi", "w/old/3_c.csv": TEXT}
    files |= {
        "w/._1_a.csv": b"\0\5",
        "w/~$2_b.xlsx": b"\0",
        "w/map.png": b"\0",
        "w/4_d.csv": ",a\np,0",
    }
    for name, content in files.items():
        write(content, name)
    for path in (tmp_path / "w", write(zipped(files), "w.zip")):
        survey = read_survey(path, names="{plot}_{stage}", set={"year": 2016})
        assert survey.fields.to_numpy().tolist() == [["1", "a", 2016], ["2", "b", 2016]]
        assert [web.to_dict() for web in survey.webs.values()] == [WEB, WEB]
        assert all(
            name in " ".join(survey.notes) for name in ("README", "3_c.csv", "map.png", "4_d")
        )


def test_what_is_too_large_is_refused_before_it_is_parsed(write, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    header = "{'descr': '<f8', 'fortran_order': False, 'shape': (9000, 9000)}\n"
    write(b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode(), "huge.npy")
    row = "0," * 5999 + "0\n"
    write(zipped({"a.csv": row * 100, "b.csv": row * 100}), "two.zip")
    monkeypatch.setattr("structstab.datasets._files.finder.read_text", None)
    for name in ("far.xlsx", "huge.npy"):
        with pytest.raises(ss.InputError, match="too large"):
            read_survey(tmp_path / name)
    with pytest.raises(ss.InputError, match="limit is 5,000"):
        read_matrix(write(row * 6000))
    monkeypatch.setattr(_limits, "MOST_CELLS", 1_000_000)  # Each member alone is within it.
    with pytest.raises(ss.InputError, match="unpacked, is too large"):
        read_survey(tmp_path / "two.zip")
    monkeypatch.setattr(_limits, "MOST_CELLS", 8)
    with pytest.raises(ss.InputError, match="too large"):
        read_web(save_workbook(tmp_path / "book.ods", {"a": ROWS}))
