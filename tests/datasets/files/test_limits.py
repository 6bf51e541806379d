"""Large files work, or are refused for the true reason before they are loaded."""

import json
import re
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from large_files import long_table, matrix_rows, save_cells, stray_rows
from scipy import sparse

import structstab as ss
from structstab.datasets import read_matrix, read_web
from structstab.datasets._files import finder as _files
from structstab.datasets._formats import sheet as _sheet, workbook as _workbook, xls as _xls
from structstab.datasets._layouts.records import long_tables

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")


class LoadedError(Exception):
    pass


def stop(*_):
    raise LoadedError


def matrix_text(layout, size, height=100):
    """The first rows of a matrix, which are all alike."""
    title, corner, name, end, last = {
        "bare": ("", None, "", "", ""),
        "named": ("", ",", "s{},", "", ""),
        "R": ("", "", "s{},", "", ""),
        "codes": ("", "Art,", "{},", "", ""),
        "margins": ("A title\n\n# and a comment\n", ",", "s{},", ",Total,Notes", ",0,1"),
    }[layout]
    names = [name.format(k + 1) for k in range(size)]
    header = "" if corner is None else corner + "".join(names)[:-1] + end + "\n"
    row = "0," * (size - 1) + "0" + last + "\n"
    return title + header + "".join(name + row for name in names[:height])


@pytest.fixture
def short_files(monkeypatch):
    """Only a large file is judged by its first lines. This makes a hundred rows large."""
    monkeypatch.setattr(_files, "MOST_SPECIES", 500)
    monkeypatch.setattr(_files, "read_text", stop)


@pytest.mark.parametrize("layout", ["bare", "named", "R", "codes", "margins"])
def test_the_first_lines_tell_5001_species_from_5000(layout, write, short_files):
    with pytest.raises(ss.InputError, match="has 5,001 species, and the limit is 5,000"):
        read_matrix(write(matrix_text(layout, 5001)))
    with pytest.raises(LoadedError):
        read_matrix(write(matrix_text(layout, 5000)))


def test_so_they_do_in_whole_files(write, monkeypatch):
    monkeypatch.setattr(_files, "read_text", stop)
    with pytest.raises(ss.InputError, match="has 5,001 species"):
        read_matrix(write(matrix_text("bare", 5001, 5001)))
    with pytest.raises(LoadedError):
        read_matrix(path := write(matrix_text("margins", 5000, 5000)))
    path.unlink()


def test_every_command_refuses_a_matrix_by_its_first_lines(cli, tmp_path, short_files):
    path = tmp_path / "matrix.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("matrix.csv", matrix_text("named", 5001).encode("utf-16"))
    for command in ("omega", "omega --stack", "domain", "prune", "rank --species s1 --matrix"):
        outcome = cli(*command.split(), path)
        assert outcome.code == 2 and "5,001 species" in outcome.err


def test_a_web_is_refused_by_its_first_lines_only_where_it_needs_a_matrix(cli, write, short_files):
    path = write(matrix_text("named", 5001).replace(",0", ",1"))
    for command in ("omega --web", "rank"):
        assert re.search("competition matrix.*5,001 species", cli(*command.split(), path).err)
    for read in (read_web, ss.datasets.read_survey):
        with pytest.raises(LoadedError):
            read(path)


def test_a_stack_is_refused_by_its_header(cli, write):
    header = "{'descr': '<f8', 'fortran_order': False, 'shape': (1, 5001, 5001)}\n"
    path = write(b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode(), "a.npy")
    assert "5,001 species" in cli("omega", path, "--stack").err


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_the_first_rows_of_a_workbook_tell_5001_species_from_5000(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(_files.Finder, "_tables", lambda self, file, _: stop(self._measure(file)))
    with pytest.raises(ss.InputError, match="has 5,001 species"):
        read_matrix(save_cells(tmp_path / f"a.{suffix}", matrix_rows(5001, 17)))
    with pytest.raises(LoadedError):
        read_matrix(save_cells(tmp_path / f"a.{suffix}", matrix_rows(5000, 17)))


@pytest.mark.parametrize(
    ("suffix", "row", "column", "message"),
    [
        ("xlsx", 399_999, 99, "CV400000 comes after 399,996 empty rows"),
        ("ods", 399_999, 99, "CV400000 comes after 399,996 empty rows"),
        ("xls", 65_535, 255, "IV65536 comes after 65,532 empty rows"),
        ("xlsx", 999, 16_383, "XFD1000 comes after 16,380 empty columns"),
        ("ods", 999, 16_383, "XFD1000 comes after 16,380 empty columns"),
    ],
)
def test_a_stray_cell_is_named_before_loading(suffix, row, column, message, tmp_path, monkeypatch):
    path = save_cells(tmp_path / f"a.{suffix}", stray_rows(row, column))
    monkeypatch.setattr(_workbook, "build_sheet", lambda *_, **__: stop())
    for read in (read_matrix, read_web):
        with pytest.raises(ss.InputError, match=f"sheet 'Sheet': cell {message}"):
            read(path)


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_a_note_some_way_below_a_table_does_no_harm(suffix, tmp_path):
    matrix = read_matrix(save_cells(tmp_path / f"a.{suffix}", stray_rows(60_000, 0)))
    assert matrix.to_numpy().tolist() == [[1, 0.5], [0.5, 1]]


def test_a_stray_cell_in_another_sheet_of_an_xlsx_does_no_harm(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = 2
    book.create_sheet("Notes")["XFD1048576"] = "x"
    book.save(tmp_path / "a.xlsx")
    assert read_matrix(tmp_path / "a.xlsx").to_numpy().tolist() == [[2]]


def test_the_cells_of_an_xls_are_found_and_damage_is_named(tmp_path, write):
    rng = np.random.default_rng(0)
    kinds = [1, 2, 3, 0.123456789, "text", True]
    rows = {
        i: {j: kinds[rng.integers(6)] for j in range(30) if rng.random() < 0.7} for i in range(99)
    }
    data = save_cells(tmp_path / "a.xls", rows.items()).read_bytes()
    found = [(row, column) for _, row, columns in _xls.filled_cells(data) for column in columns]
    assert sorted(found) == [(i, j) for i, cells in rows.items() for j in cells]
    for length in (20, 512, len(data) // 2):
        with pytest.raises(ss.InputError, match="damaged"):
            read_web(write(data[:length], "cut.xls"))


def test_the_cells_of_a_small_xls_are_found_as_libreoffice_stores_them(write):
    """Under 4,096 bytes, the workbook lies in sectors of 64 bytes within the root's stream."""
    book = xlwt.Workbook()
    book.add_sheet("ω").write(4, 2, 7)
    stream, end = book.get_biff_data(), 0xFFFFFFFE
    sectors = -(-len(stream) // 512)

    def table(links):
        return struct.pack(f"<{len(links)}I", *links).ljust(512, b"\xff")

    def entry(name, kind, child, first, size):
        fields = name.encode("utf-16-le"), 2 * len(name) + 2, kind, -1, -1, child, first, size
        return struct.pack("<64sHBx3i36xIQ", *fields)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16)
    header += struct.pack("<5H6x10I", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, 2, 1, end, 0, 0)
    entries = entry("Root Entry", 5, 1, 3, 512 * sectors)
    entries += entry("Workbook", 2, -1, 0, len(stream))
    data = header.ljust(512, b"\xff") + table([end - 1, end, end, *range(4, 3 + sectors), end])
    data += entries.ljust(512, b"\0") + table([*range(1, 8 * sectors), end])
    data += stream.ljust(512 * sectors, b"\0")
    assert read_matrix(write(data, "a.xls")).to_numpy().tolist() == [[7]]
    assert list(_xls.filled_cells(data)) == [("ω", 4, range(2, 3))]


def test_empty_rows_of_text_are_not_held(write, monkeypatch):
    text = ",a,b\na,1,0.5\nb,0.5,1\n" + ",,\n" * 1000
    held = []
    convert = _sheet._convert
    monkeypatch.setattr(_sheet, "_convert", lambda c: held.extend(c) or convert(c))
    assert read_matrix(write(text)).shape == (2, 2)
    assert len(held) == 9


def test_prune_takes_a_web_of_50000_links(cli, write):
    path = write(long_table(50_000, 7_500))
    outcome = cli("prune", path, "--web", "--format", "json")
    assert outcome.code == 0, outcome.err
    links = pd.read_csv(path).value_counts()
    edges = [(*ends, n) for pair, n in links.items() for ends in (pair, pair[::-1])]
    expected, found = ss.prune(edges), json.loads(outcome.out)
    assert found["richness"] == len(expected.table)
    assert found["perron_root"] == pytest.approx(expected.perron_root)
    assert set(found["survivors"]) == set(expected.survivors)


def test_prune_takes_a_sparse_array_as_a_web(cli, tmp_path):
    web = sparse.csr_array(([3, 4], ([7, 7], [7, 9])), (20_000, 20_000))
    sparse.save_npz(tmp_path / "web.npz", web)
    found = json.loads(cli("prune", tmp_path / "web.npz", "--web", "--format", "json").out)
    assert found["survivors"] == ["resource 7", "consumer 7", "consumer 9"]
    assert found["perron_root"] == pytest.approx(5)


def test_a_long_table_with_too_many_consumers_is_refused_for_that(cli, write):
    path = write("plant,herbivore\n" + "".join(f"p{k},h{k}\n" for k in range(8000)))
    assert "8,000 species, and the limit is 5,000" in cli("omega", path, "--web").err


@pytest.mark.parametrize("animal", ["Bombus", "poa"])
def test_links_held_sparse_give_what_the_matrix_gives(animal, cli, write, monkeypatch):
    rows = ["Poa,a,0.1", "POA,a,0.2", "Poa ,A,0.3", f"Poa,{animal},2", "Poa,all,2.6", "Rosa,z,0"]
    rows += ["Salix,a,1", "Salix,b,2", "Salix,all,3", "Urtica,b,1", "Urtica,c,4", "Urtica,all,5"]
    path = write("plant,herbivore,count\n" + "\n".join(rows))
    arguments = "prune", path, "--web", "--synonyms", write("Urtica,Urtica dioica\n", "names.csv")
    web, dense = read_web(path, synonyms=arguments[-1]), cli(*arguments, "--format", "json")
    assert "'all' equals the sum" in dense.err and "merged the repeats" in dense.err
    expected = ss.prune(web, web=True).abundances
    shares = {row["species"]: row["abundance"] for row in json.loads(dense.out)["species"]}
    assert list(shares) == list(expected.index)
    assert list(shares.values()) == pytest.approx(expected.tolist())
    monkeypatch.setattr(long_tables, "_MOST_DENSE", 0)
    assert cli(*arguments, "--format", "json") == dense
    assert read_web(path, synonyms=arguments[-1]).equals(web)
