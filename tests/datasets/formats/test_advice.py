"""Options that have no effect, and options that a command or a file lacks."""

from pathlib import Path

import pytest
from dialects import save_workbook
from small_web import ROWS

import structstab as ss
from structstab.datasets import read_matrix, read_survey, read_web

CASES = Path(__file__).parents[2] / "cases"
UNDECODABLE = b",a\xe9\x81,b\np,1,2\n"


@pytest.mark.parametrize(
    ("name", "option", "value", "idle"),
    [
        ("web.csv", "--sheet", "2", True),
        ("web.rds", "--sheet", "w", True),
        ("web.mat", "--delimiter", ";", True),
        ("web.mat", "--sheet", "B", False),
        ("web.csv.gz", "--delimiter", ",", False),
    ],
)
def test_an_option_without_effect_says_so(cli, name, option, value, idle):
    outcome = cli("omega", CASES / name, "--web", option, value)
    assert "0.709" in outcome.out
    assert (f"{option} has no effect" in outcome.err) == idle


@pytest.mark.filterwarnings("ignore::structstab.InputWarning")
def test_several_sheets(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", dict.fromkeys(["x", "y", "z", "x, y"], ROWS))
    for sheet, names in (("z,1", ["x", "z"]), (["y", 3], ["y", "z"]), ("x, y", ["x, y"])):
        assert list(read_survey(path, sheet=sheet).webs) == names


def test_each_caller_sees_a_remedy_in_its_own_spelling(cli, write):
    path = write("plant,insect\nPoa,Aphis\n,Zale\n", "k (v2 --final).csv")
    with pytest.raises(ss.InputError, match=r'blank_names="drop".*blank_names="fill"') as caught:
        read_web(path)
    remedies = [(remedy.argument, remedy.value) for remedy in caught.value.remedies]
    assert remedies == [("blank_names", "drop"), ("blank_names", "fill")]
    printed = cli("omega", path, "--web").err
    assert "--blank-names drop" in printed and "blank_names" not in printed
    assert path.name in printed and path.name in str(caught.value)


def test_a_note_keeps_its_remedy(cli, write):
    path = write("plant,Aphis,Mean\nPoa,1,0\nZea,2,7\n", "k (v2 --final).csv")
    with pytest.warns(ss.InputWarning, match='ignore="Mean" leaves it out') as caught:
        read_web(path)
    assert [remedy.argument for remedy in caught[0].message.remedies] == ["ignore"]
    note = cli("omega", path, "--web").err.splitlines()[1]
    assert path.name in note and "--ignore Mean leaves it out" in note


def test_python_is_given_a_function_where_a_command_has_a_switch(cli, write):
    path = write(",a,b,mass\na,1,0,3\nb,0,1,4\n")
    with pytest.raises(ss.InputError, match="read a web with `read_web`"):
        read_matrix(path)
    assert "read a web with --web" in cli("omega", path).err


def test_a_side_table_is_given_no_advice_that_is_for_the_main_one(write):
    with pytest.raises(ss.InputError, match=r"Save it as UTF-8\.$") as caught:
        read_web(CASES / "web.csv", synonyms=write(UNDECODABLE))
    assert caught.value.remedies == ()


def test_no_message_offers_an_option_that_would_not_help(cli, write):
    bad, web, matrix = write(UNDECODABLE), CASES / "web.csv", CASES / "matrix.csv"
    for arguments in (
        ["rank", web, "--synonyms", bad],
        ["rank", web, "--metadata", bad],
        ["domain", matrix, "--growth", CASES / "matrices.rds"],
        ["sweep", bad, "--dry-run"],
    ):
        outcome = cli(*arguments)
        assert outcome.code == 2 and "Save it" in outcome.err and "--" not in outcome.err


def test_a_sweep_has_keys_in_place_of_options(cli, write):
    write(b",a\xe9\x81,b\np,1,2\nq,0,1\n")
    config = 'model = "competition"\n[inputs]\nweb = {{ file = "table.csv"{} }}\n'
    assert (
        "the input's key encoding"
        in cli("sweep", write(config.format(""), "a.toml"), "--dry-run").err
    )
    outcome = cli("sweep", write(config.format(', encoding = "mac-roman"'), "a.toml"), "--dry-run")
    assert "2 plants × 2 herbivores" in outcome.err
