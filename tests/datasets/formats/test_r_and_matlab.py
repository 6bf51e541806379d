"""R, MATLAB and compressed files. R 4.2 wrote r-kinds.RData and r-uncompressed.RData.

r-models.RData has a web among fitted models, compiled functions, environments and raw vectors.
"""

import bz2
import contextlib
import gzip
import io
import json
import lzma
import struct
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from choices import Choices
from hypothesis import given, settings, strategies as st
from scipy import io as matlab, sparse

import structstab as ss
from structstab.datasets import read_matrix, read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parents[2] / "cases"
KINDS = CASES / "r-kinds.RData"
WEB, MATRIX = (pd.read_csv(CASES / name, index_col=0) for name in ("web.csv", "matrix.csv"))
PACKERS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}


def r_object(value, **attributes):
    """R's serialization of texts, a list or an array, after the R Internals manual."""
    flag = 0x200 * bool(attributes)
    if isinstance(value, np.ndarray):
        kind, code = (13, ">i4") if value.dtype.kind == "i" else (14, ">f8")
        body = struct.pack(">2i", kind | flag, value.size) + value.astype(code).tobytes("F")
    elif isinstance(value[0], bytes):
        body = struct.pack(">2i", 19 | flag, len(value)) + b"".join(value)
    else:
        body = struct.pack(">2i", 16 | flag, len(value)) + b"".join(map(r_text, value))
    for name, item in attributes.items():
        body += struct.pack(">2i", 0x402, 1) + r_text(name) + item
    return body + struct.pack(">i", 254) * bool(attributes)


def r_text(text):
    return struct.pack(">2i", 0x8009, len(text.encode())) + text.encode()


def rds(content):
    return b"X\n" + struct.pack(">3i", 2, 0x40202, 0x20300) + content


def r_array(values, *sides):
    names = {"dimnames": r_object(list(map(r_object, sides)))} if sides else {}
    return r_object(values, dim=r_object(np.array(values.shape)), **names)


def mat(variables, **options):
    matlab.savemat(buffer := io.BytesIO(), variables, **options)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "sheet"),
    [(name, None) for name in ("web.csv.gz", "web.rds", "long.RData")]
    + [("r-kinds.RData", sheet) for sheet in ("w", "l", "df", "tab", "sp", "trip")],
)
def test_each_form_of_a_web_gives_the_same_counts(name, sheet):
    assert read_web(CASES / name, sheet=sheet).to_dict() == WEB.to_dict()


def test_the_other_kinds_of_r_object():
    expected = {"wet": MATRIX, "dry": MATRIX.T, "sym": MATRIX + MATRIX.T, "nested$a$y": MATRIX.T}
    for sheet, matrix in {**expected, "dense": MATRIX}.items():
        pd.testing.assert_frame_equal(read_matrix(KINDS, sheet=sheet), matrix)
    assert (read_web(KINDS, sheet="pattern") == (WEB > 0)).all(axis=None)
    assert list(read_web(KINDS, sheet="coded").columns) == ["101", "102", "103", "104"]
    days = read_survey(KINDS, sheet="dated", by="day").webs
    assert {day: web.to_dict() for day, web in days.items()} == {
        "2016-03-01": {"Hé": {"Pé": 1}},
        "2016-03-02": {"b": {"NA": 2}},
    }


def test_a_workspace_opens_whatever_else_it_holds():
    with pytest.warns(ss.InputWarning, match="passed over 'fit', 'model', 'own', 'formal'"):
        assert read_web(CASES / "r-models.RData").to_dict() == WEB.to_dict()
    assert read_matrix(CASES / "r-models.RData", sheet="vcov").shape == (2, 2)


def test_lists_and_arrays_act_like_sheets(cli, write):
    assert (read_matrix(CASES / "matrices.rds", sheet="dry") == MATRIX).all(axis=None)
    with pytest.raises(ss.InputError, match=r"'dry', 'wet'.*`sheet`"):
        read_matrix(CASES / "matrices.rds")
    pair = np.array([MATRIX, MATRIX.T])
    omegas = [ss.omega(matrix).value for matrix in pair]
    for arguments in (
        [CASES / "matrices.rds"],
        [KINDS, "--sheet", "cube"],
        [KINDS, "--sheet", "x, y"],
        [write(mat({"A": np.moveaxis(pair, 0, 2), "n": 3}), "pages.mat")],
        [write(rds(r_array(pair)), "draws.rds")],
    ):
        rows = json.loads(cli("omega", *arguments, "--stack", "--format", "json").out)["matrices"]
        assert [row["omega"] for row in rows] == pytest.approx(omegas, abs=1e-6)


def test_matlab_variables(write):
    assert (read_web(CASES / "web.mat").to_numpy() == WEB.to_numpy()).all()
    cells = np.array([["", *WEB.columns], *WEB.reset_index().to_numpy()], dtype=object)
    path = write(mat({"raw": cells, "s": {"A": MATRIX.to_numpy(), "by": "me"}}), "two.mat")
    assert read_web(path, sheet="raw").to_dict() == WEB.to_dict()
    assert (read_matrix(path, sheet="s.A").to_numpy() == MATRIX.to_numpy()).all()


@settings(derandomize=True, database=None, deadline=None, max_examples=12)
@given(data=st.data())
def test_round_trips(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")

    def write(content, name):
        (folder / name).write_bytes(content)
        return folder / name

    shape = rng.integers(2, 7, 2)
    values = rng.random(shape) * 10.0 ** rng.integers(-9, 9) * (rng.random(shape) < 0.7)
    names = [["Aé x", "NA", "1.5", "b,c", "007", "Ω"], ["2.5", "10", "3", "0", "1e3", "-1"]]
    rows, columns = (rng.permutation(n)[:k].tolist() for n, k in zip(names, shape, strict=True))
    suffix, pack = list(PACKERS.items())[rng.integers(3)]
    web = read_web(write(pack(rds(r_array(values, rows, columns))), "a.rds"))
    assert web.to_dict() == pd.DataFrame(values, rows, columns).to_dict()
    stored = {"B": sparse.csc_array(values) if rng.integers(2) else values}
    options = [{"format": "4"}, {"do_compression": True}, {}][rng.integers(3)]
    text = pd.DataFrame(values, rows).add_prefix("sp").add_prefix("P", axis=0).to_csv(sep="\t")
    for path in (
        write(mat(stored, **options), "a.mat"),
        write(rds(r_array(values)), "b.rds"),
        write(pack(text.encode("utf-16")), f"a.tsv{suffix}"),
    ):
        assert (read_web(path).to_numpy() == values).all()


def test_folders_and_archives_of_them(write, tmp_path):
    files = {"1_a.csv.gz": "web.csv.gz", "2_b.RDS": "web.rds", "3_c.RData": "long.RData"}
    with zipfile.ZipFile(tmp_path / "w.zip", "w") as archive:
        for name, case in files.items():
            archive.write(write((CASES / case).read_bytes(), f"w/{name}"), name)
    for path in ("w", "w.zip"):
        survey = read_survey(tmp_path / path, names="{plot}_{stage}")
        assert survey.fields["stage"].tolist() == ["a", "b", "c"]
        assert [web.to_dict() for web in survey.webs.values()] == [WEB.to_dict()] * 3


@pytest.mark.parametrize("name", ["web.rds", "web.mat", "web.csv.gz", "r-uncompressed.RData"])
def test_damage_is_refused_and_never_crashes(write, name):
    data, rng = (CASES / name).read_bytes(), np.random.default_rng(0)
    for length in rng.integers(8, len(data), 10):
        with pytest.raises(ss.InputError, match=r"damaged|holds no"):
            read_survey(write(data[:length], name))
    for _ in range(25):
        changed = bytearray(data)
        changed[rng.integers(len(data))] = rng.integers(256)
        with contextlib.suppress(ss.InputError):
            read_web(write(changed, name), sheet="w" if name.endswith("RData") else None)


def test_a_type_of_data_that_crashes_scipy(write):
    data = mat({"B": np.eye(2)}).replace(struct.pack("=2I", 9, 32), struct.pack("=2I", 8, 32))
    with pytest.raises(ss.InputError, match="no type of data 8"):
        read_matrix(write(data, "a.mat"))


def test_limits_hold_after_decompression(write, monkeypatch):
    compact = struct.pack(">3i", 238, 2, 1) + r_text("compact_intseq") + struct.pack(">i", 254)
    endless = rds(compact + r_object(np.array([2e9, 1, 1])) + struct.pack(">i", 254))
    huge = mat({"B": np.eye(2)}).replace(struct.pack("=2i", 2, 2), struct.pack("=2i", 9000, 9000))
    hollow = mat({"B": sparse.csc_array(([1.0], ([0], [0])), (9_000_000, 2))})
    for name, data in {"a.rds": endless, "a.mat": huge, "b.mat": hollow}.items():
        with pytest.raises(ss.InputError, match="too large"):
            read_web(write(data, name))
    monkeypatch.setattr("structstab.datasets._formats.compression.MOST_BYTES", 5000)
    for suffix, pack in PACKERS.items():
        with pytest.raises(ss.InputError, match="unpacked, is too large"):
            read_web(write(pack(b"1,2\n" * 2000), f"a.csv{suffix}"))


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n", "MATLAB 7.3"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\x80\x04\x95\x90", "pickle"),
        (gzip.compress(tarfile.TarInfo("a.csv").tobuf()), "tar archive"),
        (bytes(range(256)), "binary file"),
    ],
    ids=range(5),
)
def test_other_binary_files_are_named(write, content, kind):
    with pytest.raises(ss.InputError, match=kind) as refusal:
        read_web(write(content, "data"))
    assert "encoding" not in str(refusal.value)


def r_frame(**columns):
    """A long table of two rows, with these columns besides."""
    columns = {"plant": r_object(["p", "q"]), "herbivore": r_object(["a", "b"]), **columns}
    attributes = {"class": r_object(["data.frame"]), "row.names": r_object(np.array([1, 2]))}
    return r_object(list(columns.values()), names=r_object(list(columns)), **attributes)


def encoded_rds(name, encoding, native, mark=0):
    """A web whose first plant has this name, in format 3, which declares a native encoding."""
    raw = name.encode(encoding)
    content = r_array(np.eye(2), ["?", "q"], ["a", "b"])
    content = content.replace(r_text("?"), struct.pack(">2i", 9 | mark << 12, len(raw)) + raw)
    return b"X\n" + struct.pack(">4i", 3, 0x40202, 0x30500, len(native)) + native.encode() + content


@pytest.mark.parametrize(
    ("name", "encoding", "native", "mark"),
    [
        ("Řebříček", "cp1250", "CP1250", 0),
        ("Берёза", "koi8-r", "KOI8-R", 0),
        ("ススキ", "cp932", "CP932", 0),
        ("茅", "gbk", "CP936", 0),
        ("Œillet", "cp1252", "ISO8859-1", 0),
        ("Ñandubay", "latin-1", "CP1251", 4),
        ("Ñandubay", "utf-8", "CP1251", 8),
        ("Ñandubay", "utf-8", "ANSI_X3.4-1968", 0),
        ("Ñandubay", "latin-1", "UTF-8", 0),
        ("Poa", "ascii", "unheard-of", 0),
    ],
)
def test_texts_are_read_in_their_declared_encoding(write, name, encoding, native, mark):
    path = write(encoded_rds(name, encoding, native, mark), "a.rds")
    assert list(read_web(path).index) == [name, "q"]


def test_a_text_in_an_unknown_encoding_is_refused(write):
    with pytest.raises(ss.InputError, match="declares the encoding 'unheard-of'"):
        read_web(write(encoded_rds("Берёза", "koi8-r", "unheard-of"), "a.rds"))


def r_times(values, kind="POSIXct", **attributes):
    attributes = {name: r_object([text]) for name, text in {"class": kind, **attributes}.items()}
    return r_object(np.array(values, dtype=float), **attributes)


# Midnight in Berlin on 1 January and 1 July 2016.
MIDNIGHTS = [1451602800, 1467324000]
FIELDS = [[0, 0], [0, 30], [0, 9], [1, 29], [0, 1], [116, 60], [0, 0], [0, 0], [0, 0]]


@pytest.mark.parametrize(
    ("column", "days"),
    [
        (r_times(MIDNIGHTS, tzone="Europe/Berlin"), ["2016-01-01", "2016-07-01"]),
        (r_times(MIDNIGHTS, tzone="UTC-2"), ["2016-01-01 01:00:00", "2016-07-01"]),
        (r_times(MIDNIGHTS, tzone="UTC"), ["2015-12-31 23:00:00", "2016-06-30 22:00:00"]),
        (r_times([-0.5, 16801.5], "Date"), ["1969-12-31", "2016-01-01"]),
        (r_times([0, 1e7], "Date"), ["1970-01-01", "864000000000 seconds from 1970"]),
        (
            r_object(list(map(r_object, np.array(FIELDS))), **{"class": r_object(["POSIXlt"])}),
            ["2016-01-01", "1960-02-29 09:30:00"],
        ),
    ],
    ids=["summer time", "fixed zone", "UTC", "parts of days", "far future", "POSIXlt"],
)
def test_times_are_those_of_their_own_zone(write, column, days):
    survey = read_survey(write(rds(r_frame(day=column)), "a.rds"), by="day")
    assert {day: list(web.index) for day, web in survey.webs.items()} == {
        days[0]: ["p"],
        days[1]: ["q"],
    }


@pytest.mark.parametrize("zone", [{}, {"tzone": ""}, {"tzone": "Mars/Olympus"}, {"tzone": "../a"}])
def test_times_without_a_known_zone_get_a_note(write, zone):
    path = write(rds(r_frame(day=r_times(MIDNIGHTS, **zone))), "a.rds")
    with pytest.warns(ss.InputWarning, match="column 'day' have .*time zone.*read in UTC"):
        assert "2015-12-31 23:00:00" in read_survey(path, by="day").webs
