"""Options that have no effect, and options that a command or a file lacks."""

from pathlib import Path

import pytest
from dialects import save_workbook
from small_web import ROWS

from structstab._core import offering
from structstab.datasets import read_survey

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


@pytest.mark.parametrize(
    ("message", "left"),
    [
        ("Bad. Retype it, or give --no. Or use --yes.", "Bad. Retype it. Or use --yes."),
        ("Bad (read as text; see --no, --yes).", "Bad (read as text)."),
        ("Bad. Give --yes NAME and --no NAMES; else --no.", "Bad. Give --yes NAME."),
        ("Kept apart unless --no merges them: a, b", "Kept apart: a, b"),
        ("Bad. Decide with --no x or --no y.", "Bad."),
        ("a --no.csv: bad. '--no' is a name.", "a --no.csv: bad. '--no' is a name."),
    ],
)
def test_advice_keeps_to_the_options_on_offer(message, left):
    assert offering(message, "yes".__eq__) == left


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
    assert "the input's key encoding" in cli("sweep", write(config.format(""), "a.toml")).err
    outcome = cli("sweep", write(config.format(', encoding = "mac-roman"'), "a.toml"))
    assert "2 plants × 2 herbivores" in outcome.err
