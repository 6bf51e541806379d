import io
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from dialects import save_workbook

import structstab as ss
from structstab._core import limits as _limits
from structstab.datasets import read_matrix, read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")

WEB = {"a": {"p": 1, "q": 0}, "b": {"p": 2, "q": 3}}
TEXT = ",a,b\np,1,2\nq,0,3\n"
ROWS = [["", "a", "b"], ["p", 1, 2], ["q", 0, 3]]


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\n;a;b\np;1;2\nq;0;3\n",
        "a,b,plant\n1,2,p\n0,3,q\n",
        "plant a b\np 1 2\nq  3\n",
        "plant, a, b\np, 1, 2\nq, 0, 3",
        "      a  b\np     1  2\nq     0  3\n",
        "plant,a,b\np,1,2,\nq,0,3,\n",
        "plant,a,b,\np,1,2,\nq,0,3,\n\x1a",
        "My web,,\n,,\n,a,b\np,1,2\nq,,3\n",
        "Plot 1, north, 2016\n,a,b\np,1,2\nq,0,3\n",
        "# one\n# two, three\n# four\n# five\n,a,b\np,1,2\n# six\nq,0,3\nSource: us\n",
        "#plant\ta\tb\np\t1\t2\nq\t0\t3\n",
        '"","plant","a","b"\n"1","p",1,2\n"2","q",0,3\n',
        ",a,b,Notes\np,1,2,seen once\nq,FALSE,3,\n",
        ',a,Number of flowers,b\np,1,many,2\nq,0,9,3\n"Abundance""",5,,5\n',
        ",a,b, B \n p ,1,1,0\nP,0,0,1\nq,0,3,0\n",
        "plant,herbivore\np,a\np,b\np,b\nq,b\nq,\nq,b\nq,b\n",
        "host,insect,n\np,a,1\np,b,2\nhost,insect,n\nq,b,3\nq,a,\nTotal,,6\n",
        "sourceTaxonName,interactionTypeName,targetTaxonName,count\n"
        "a,eats,p,1\np,eatenBy,b,2\nb,eats,q,3\n",
    ],
)
def test_untidy_files_read_as_the_clean_one(write, content):
    assert read_web(write(content)).to_dict() == WEB


@pytest.mark.parametrize(
    ("content", "message", "option", "shape"),
    [
        ("p,101,102,103\nq,1,0,1\nr,0,1,1\n", "--labels", {"labels": "both"}, (2, 3)),
        ("p,101,102,103\nq,1,0,1\nr,0,1,1\n", "--labels", {"labels": "rows"}, (3, 3)),
        ("Pflanze,a,b\n11,1,0\n12,0,1\n14,1,1\n", "--labels", {"labels": "both"}, (3, 2)),
        ("0,1,2\n1,0,1\n0,1,1\n", "--labels", {"labels": "columns"}, (2, 3)),
        (";a;b\np;1,250;2\nq;0;3\n", "--decimal", {"decimal": ","}, (2, 2)),
        (";a;b\np;1.250;2\nq;0;3\n", "--decimal", {"decimal": "."}, (2, 2)),
        ("genus,A,B,C\nplant,x,y,z\np,1,0,1\nq,0,1,1\n", "--skip 1", {"skip": 1}, (2, 3)),
        ("plant,insect,larvae\np,a,0\nq,b,2\n", "--weight", {"weight": "larvae"}, (2, 2)),
        ("plant,host,insect\np,x,a\nq,x,b\n", "--resource", {"resource": "host"}, (1, 2)),
        ("plant,year,a,b\np,2016,1,0\nq,2016,1,1\n", "--ignore", {"ignore": "year"}, (2, 2)),
        ("plot,plant,a,b\n1,p,1,0\n1,q,1,1\n", "--resource", {"resource": "plant"}, (2, 2)),
        (
            "plant,height,month,a\np,3,May,1\n",
            "--ignore",
            {"resource": "plant", "ignore": "height"},
            (1, 1),
        ),
    ],
)
def test_a_file_with_two_readings_names_the_option_that_decides(
    write, content, message, option, shape
):
    with pytest.raises(ss.InputError, match=message):
        read_web(write(content))
    assert read_web(write(content), **option).shape == shape


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b\np,1,x\nq,0,3\n", r"row 2, column 3 \('p', 'b'\): 'x' is not a number"),
        (",a,b\np,x,x\nq,0,3\n", "row 2, column 2"),
        (",a,b\np,1,2\n\nq,NA,3\n", "row 4, column 2"),
        ("1,x,0,1\n1,0,1,1\n", "row 1, column 2"),
        ("1,0,1\n1,1,0\nx,0,1\n0,1,1\n", "row 3, column 1"),
        (",a,b\np,1,-2\nq,0,3\n", "link count -2 is negative"),
        (",a,b\np,1,inf\nq,0,3\n", "not a finite number"),
        (",a,b,c\np,1,2,0\nq,0,3\nr,1,1,1\n", "row 3: it has 3 cells"),
        (",a,b\np,1,2\nq,0,3,4\nr,1,1\n", "column has no name"),
        (",a,b\np,1,2\n,0,3\n", "row has no name"),
        ('plant,insect\np,"a\nq,b\nr,"c"\n', "row 2: a quotation mark"),
        ("plant,insect\np,a\nq, wild,b\nr,c\n", "row 3: it has more cells"),
        ("plant,insect\np,a\n,b\n", "'plant' is blank"),
        ("plant,a,b\n,(n),(g)\np,1,2\nq,0,3\n", "row 2, column 2"),
        (",a\nCafé,1\n".encode() + b"Caf\xe9,1\n", "line 3: the byte 0xe9"),
        (",a,b\n", "no rows of data"),
        ("\n\n", "is empty"),
        (",a\np,0\n", "no links"),
        (b"%PDF\x00\x01\x02" * 9, "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be opened"),
    ],
)
def test_a_bad_web_names_its_cause(write, content, message):
    with pytest.raises(ss.InputError, match=message):
        read_web(write(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b\na,1,\nb,0,1\n", r"row 2, column 3 \('a', 'b'\): the cell is blank"),
        ("1,0\n0,nan\n", "NaN"),
        (",a,b,c\na,1,0,0\nb,,,\nc,0,0,1\n", "row 3, column 2.*blank"),
        (",a,b\na,1,0\nc,0,1\n", "Only in the rows: 'c'"),
        (",a,A\na,1,0\nA,0,1\n", "repeated species"),
        ("1,0,0\n0,1,0\n", "not square"),
        ("i,j,value\na,b,1\nb,a,2\n", "which way the effects go"),
        ("from,to,weight\na,b,\n", "blank"),
    ],
)
def test_a_bad_matrix_names_its_cause(write, content, message):
    with pytest.raises(ss.InputError, match=message):
        read_matrix(write(content))


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ('"","V1","V2"\n"1",1,0.5\n"2",-2,1\n', ["V1", "V2"]),
        (",0,1\n0,1,0.5\n1,-2,1\n", ["0", "1"]),
        ("0,1\n1,0.5\n-2,1\n", ["0", "1"]),
        (",Poa.annua,X001\n001,-2,1\nPoa annua,1,0.5\n", ["Poa annua", "001"]),
        ("# a b\n1.0e+00 5.0e-01\n-2.0e+00 1.0e+00\n", ["a", "b"]),
        ("a;b\n1;0,5\n−2;1\n", ["a", "b"]),
        (",a,b,Sum\na,1,.5,1.5\nb,-2,1,-1\nA note\n", ["a", "b"]),
        ("a,b,-2\nb,a,0.5\n", ["a", "b"]),
    ],
)
def test_matrices_as_other_programs_write_them(write, content, names):
    matrix = read_matrix(write(content))
    assert matrix.to_numpy().tolist() == [[1, 0.5], [-2, 1]]
    assert list(matrix) == list(matrix.index) == names


def test_what_is_dropped_merged_or_guessed_is_said(write):
    content = "Título\n,a,A,b,Total,Suma\np,1,1,2,0,4\nq,1,2,3,0,6\nr,2,1,1,0,4\n".encode("cp1252")
    with pytest.warns(ss.InputWarning) as caught:
        web = read_web(write(content))
    said = "\n".join(str(warning.message) for warning in caught)
    for text in (
        "Windows-1252",
        "'Título'",
        "dropped column 'Total'",
        "repeats of 'a'",
        "'Suma' equals",
    ):
        assert text in said
    assert web.attrs["reading"].startswith("3 plants × 3 herbivores")


def test_numpy_files(tmp_path):
    values = np.array([[1.0, 2], [0, 3]])
    np.save(tmp_path / "one.npy", values)
    np.savez_compressed(tmp_path / "two.npz", x=values, y=values.T, names=["a", "b"])
    np.save(tmp_path / "objects.npy", values.astype(object))
    assert (read_matrix(tmp_path / "one.npy").to_numpy() == values).all()
    assert (read_web(tmp_path / "two.npz", sheet="y").to_numpy() == values.T).all()
    assert list(read_survey(tmp_path / "two.npz").webs) == ["x", "y"]
    with pytest.raises(ss.InputError, match="--sheet"):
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


def test_fields_from_a_metadata_table(write, tmp_path):
    write(TEXT, "a.csv"), write(TEXT, "b.csv")
    metadata = write("plot;file\n002;B.csv\n001;a.csv\n003;c.csv\n", "about.csv")
    assert read_survey(tmp_path, metadata=metadata).fields.to_dict("list") == {
        "plot": ["001", "002"]
    }
    write(TEXT, "d.csv")
    with pytest.raises(ss.InputError, match="no row for 'd'"):
        read_survey(tmp_path, metadata=metadata)


def test_file_names_that_cannot_be_told_apart(write, tmp_path):
    with pytest.raises(ss.InputError, match="two ways"):
        read_survey(write(TEXT, "1_old_growth_2016.csv"), names="{plot}_{stage}_{year}")
    years = [write(TEXT, f"{year}/north.csv") for year in (2016, 2017)]
    survey = read_survey(years, names="{year}/{plot}")
    assert list(survey.webs) == ["2016_north", "2017_north"]
    with pytest.raises(ss.InputError, match="both be called 'north'"):
        read_survey([years[0], write(TEXT, "2016/north.txt")])
    with pytest.raises(ss.InputError, match="does not name its resources"):
        read_survey([years[0], write("1,0\n1,1\n")])


def test_alike_names_are_listed_and_merged_only_on_request(write):
    one = ",O12,O13\nThouinia paucidentata,1,0\nPoa sp. A,0,1\nCafe\u0301 tree,1,1\n"
    two = ",o12,O 13\nThounia paucidentata,1,0\nPoa sp. B,0,1\ncafé\u00a0 tree,1,1\n"
    paths = [write(one, "1.csv"), write(one, "2.csv"), write(two, "3.csv")]
    survey = read_survey(paths)
    assert survey.near_duplicates == (("Thounia paucidentata", "Thouinia paucidentata"),)
    assert list(survey.webs["3"].index) == ["Thounia paucidentata", "Poa sp. B", "Café tree"]
    assert list(survey.webs["3"]) == ["O12", "O13"]
    synonyms = write("name,accepted\nthounia paucidentata,T. p.\nT. p.,Thouinia paucidentata\n")
    merged = read_survey(paths, synonyms=synonyms)
    assert merged.webs["3"].index[0] == "Thouinia paucidentata"
    assert merged.near_duplicates == ()
    with pytest.raises(ss.InputError, match="circle"):
        read_survey(paths, synonyms={"O12": "O13", "O13": "O12"})


def test_what_is_too_large_is_refused_before_it_is_parsed(write, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    header = "{'descr': '<f8', 'fortran_order': False, 'shape': (9000, 9000)}\n"
    write(b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode(), "huge.npy")
    row = "0," * 5999 + "0\n"
    write(zipped({"a.csv": row * 5000, "b.csv": row * 5000}), "two.zip")
    monkeypatch.setattr("structstab.datasets._files.finder.read_text", None)
    for name in ("far.xlsx", "huge.npy", "two.zip"):
        with pytest.raises(ss.InputError, match="too large"):
            read_survey(tmp_path / name)
    with pytest.raises(ss.InputError, match="limit is 5,000"):
        read_matrix(write(row * 6000))
    monkeypatch.setattr(_limits, "MOST_CELLS", 8)
    with pytest.raises(ss.InputError, match="too large"):
        read_web(save_workbook(tmp_path / "book.ods", {"a": ROWS}))


@pytest.mark.parametrize(
    ("name", "shape"), [("A_HP_001", (10, 18)), ("A_PH_004", (52, 22)), ("A_PH_006", (6, 88))]
)
def test_web_of_life(field_data, name, shape):
    path = field_data / "web-of-life" / f"{name}.csv"
    plain = pd.read_csv(path, index_col=0).drop(columns="Num. of hosts sampled", errors="ignore")
    assert read_web(path).shape == shape
    assert read_web(path).to_dict() == plain.rename(columns=str.strip).to_dict()


def test_the_chamela_matrices(field_data):
    webs = read_survey(field_data / "chamela" / "matrices").webs.values()
    species = [len({name for web in webs for name in web.axes[axis]}) for axis in (0, 1)]
    assert (len(webs), *species) == (88, 138, 521)


def test_both_field_sheets_give_the_webs_that_pandas_sums(field_data):
    folder = field_data / "field-sheets"
    plain = pd.read_csv(folder / "2016_original_full.csv").drop(columns="MONTH")
    plain["PLANT"] = plain["PLANT"].str.strip()
    sums = plain.groupby(["PLOT", "SUCCESSION", "PLANT"]).sum().stack()
    expected = {(f"{p:.0f}_{s}", plant, h): n for (p, s, plant, h), n in sums[sums > 0].items()}
    for path in folder.iterdir():
        survey = read_survey(path, resource="PLANT", by="PLOT,SUCCESSION")
        links = pd.concat({name: web.stack() for name, web in survey.webs.items()})
        assert links[links > 0].to_dict() == expected
        assert ("Thounia paucidentata", "Thouinia paucidentata") in survey.near_duplicates
