"""Files follow the rule for labels: by name if they have names, and otherwise by position."""

import json

import pytest
from labelled import A, N, frame

BARE = "1,.5,.1\n.4,1,.2\n.1,.3,1\n"


def with_names(names):
    return frame(A, names).to_csv()


@pytest.mark.parametrize("command", ["domain", "stability"])
@pytest.mark.parametrize(
    ("matrix", "growth", "message"),
    [
        (BARE, "c,1\na,.8\nb,1.2\n", "matched by position"),
        (BARE, "species,K\n2,1.2\n0,1\n1,.8\n", "no names in the matrix"),
        (with_names("312"), '"","x"\n"1",.8\n"2",1.2\n"3",1\n', "only number the rows"),
        (with_names("312"), "species,K\n1,.8\n2,1.2\n3,1\n", None),
        (with_names("abc"), '"","x"\n"1",1\n"2",.8\n"3",1.2\n', None),
        (with_names("201"), "1\n.8\n1.2\n", None),
    ],
)
def test_a_growth_file_follows_the_rule(cli, write, command, matrix, growth, message):
    outcome = cli(command, write(matrix), "--growth", write(growth, "K.csv"), "--format", "json")
    rows = json.loads(outcome.out)["species" if command == "domain" else "equilibrium"]
    assert [row["abundance"] for row in rows] == pytest.approx(N)
    assert outcome.err.count("Warning") == bool(message) and (message or "") in outcome.err


@pytest.mark.parametrize(
    ("matrix", "option", "content", "message"),
    [
        (BARE, "--overlap", with_names("cab"), "names in B"),
        (BARE, "--constraints", "b,a,c\n1,-1,0\n", "names in constraints"),
        (with_names("312"), "--constraints", "2,3,1\n1,-1,0\n", "If it is a header"),
    ],
)
def test_other_files_follow_the_rule(cli, write, matrix, option, content, message):
    outcome = cli("domain", write(matrix), option, write(content, "other.csv"))
    assert outcome.code == 0 and outcome.err.count(message) == 1


def test_positions_on_the_command_line_say_where_they_start(cli, write):
    rank = ["rank", "--matrix", write(BARE), "--species"]
    assert "counted from 0" in cli(*rank, "1,2").err
    assert "counted from 0" not in cli(*rank, "0,2").err
