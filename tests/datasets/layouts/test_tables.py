"""Webs and matrices as people lay them out."""

import pandas as pd
import pytest
from small_web import WEB

import structstab as ss
from structstab.datasets import read_matrix, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")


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
        ("p,101,102,103\nq,1,0,1\nr,0,1,1\n", "labels=", {"labels": "both"}, (2, 3)),
        ("p,101,102,103\nq,1,0,1\nr,0,1,1\n", "labels=", {"labels": "rows"}, (3, 3)),
        ("Pflanze,a,b\n11,1,0\n12,0,1\n14,1,1\n", "labels=", {"labels": "both"}, (3, 2)),
        ("0,1,2\n1,0,1\n0,1,1\n", "labels=", {"labels": "columns"}, (2, 3)),
        (";a;b\np;1,250;2\nq;0;3\n", "decimal=", {"decimal": ","}, (2, 2)),
        (";a;b\np;1.250;2\nq;0;3\n", "decimal=", {"decimal": "."}, (2, 2)),
        ("genus,A,B,C\nplant,x,y,z\np,1,0,1\nq,0,1,1\n", "skip=1", {"skip": 1}, (2, 3)),
        ("plant,insect,larvae\np,a,0\nq,b,2\n", "`weight`", {"weight": "larvae"}, (2, 2)),
        ("plant,host,insect\np,x,a\nq,x,b\n", "`resource`", {"resource": "host"}, (1, 2)),
        ("plant,year,a,b\np,2016,1,0\nq,2016,1,1\n", "`ignore`", {"ignore": "year"}, (2, 2)),
        ("plot,plant,a,b\n1,p,1,0\n1,q,1,1\n", "`resource`", {"resource": "plant"}, (2, 2)),
        (
            "plant,height,month,a\np,3,May,1\n",
            "`ignore`",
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
        ('plant,insect\np,"a\nand so on\nr,"c"\n', "row 2: a quotation mark"),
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
        "dropped column 'Suma'",
    ):
        assert text in said
    assert web.attrs["reading"].startswith("3 plants × 2 herbivores")


@pytest.mark.parametrize(
    ("name", "shape"), [("A_HP_001", (10, 18)), ("A_PH_004", (52, 22)), ("A_PH_006", (6, 88))]
)
def test_web_of_life(field_data, name, shape):
    path = field_data / "web-of-life" / f"{name}.csv"
    plain = pd.read_csv(path, index_col=0).drop(columns="Num. of hosts sampled", errors="ignore")
    assert read_web(path).shape == shape
    assert read_web(path).to_dict() == plain.rename(columns=str.strip).to_dict()
