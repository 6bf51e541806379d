import io
import json

import numpy as np
import pandas as pd
import pytest
from fits import made_up_fits

import structstab as ss

POOL = ",a,b,c\na,1,.5,.1\nb,.4,1,.2\nc,.1,.3,1\n"
A = np.array([[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]])
OUTSIDE = "c,1\na,1\nb,.3\n"
LONG = "focal,neighbour,alpha\n" + "".join(
    f"{'abc'[i]},{'abc'[j]},{-A[i, j]}\n" for i in range(3) for j in range(3)
)
BESIDE = ",a,b,c,growth\na,1,.5,.1,1\nb,.4,1,.2,.3\nc,.1,.3,1,1\n"


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def printed(outcome):
    assert outcome.code == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out))


def test_fits_with_draws_give_the_library_s_table_and_are_saved(cli, write, tmp_path):
    table, rates = made_up_fits(3, draws=4)
    table, rates = (part.replace("sp1", "@a$^$") for part in (table, rates))
    write(table.to_csv(sep=";", decimal=","), "fits.csv")
    write(rates.to_csv(index=False), "rates.csv")
    options = "--by treatment --draws sample --model ricker --rates rates.csv --seed 1"
    outcome = cli("subsets", "fits.csv", *options.split(), "--format", "csv", "--out", "out")
    fits = ss.Fits(table, by="treatment", draws="sample", model="ricker", rates=rates)
    expected, found = ss.subsets(fits, seed=1).table, printed(outcome)
    assert list(found) == list(expected) and found["species"][0] == "'@a$^$ + sp2"
    pd.testing.assert_frame_equal(found.iloc[:, 2:], expected.iloc[:, 2:])
    assert "competition is positive" in outcome.err and "'alpha_se'" in outcome.err
    assert len(pd.read_csv("out/draws.csv")) == 2 * 4 * 4
    figures = {path.stem for path in tmp_path.glob("out/*.png")}
    assert figures == {"coexistence-2", "coexistence-3", "triangle-1", "triangle-2"}


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (POOL, "--growth K.csv", "competition is positive"),
        (BESIDE, "", "growth rates in 'growth'"),
        (LONG, "--growth K.csv", "so it was negated"),
        (POOL, "--rates rates.csv", "r from 'r'"),
    ],
)
def test_every_form_of_input_gives_one_table(cli, write, text, options, said):
    write(OUTSIDE, "K.csv"), write("species,r\n" + OUTSIDE, "rates.csv")
    outcome = cli("subsets", write(text), *options.split(), "--format", "json")
    found, expected = json.loads(outcome.out)["subsets"], ss.subsets(A, [1, 0.3, 1]).table
    assert [row["species"] for row in found] == ["a + b", "a + c", "b + c", "a + b + c"]
    assert [row["boundary_distance"] for row in found] == pytest.approx(
        expected["boundary_distance"].tolist()
    )
    assert said in outcome.err


def test_a_matrix_takes_a_model(cli, write):
    write("a,3\nb,1.6\nc,3\n", "K.csv")  # Less 1, these are twice (1, 0.3, 1).
    options = ["--growth", "K.csv", "--model", "annual-plant", "--format", "csv"]
    found = printed(cli("subsets", write(POOL), *options))["fitness_difference"]
    assert list(found) == pytest.approx(list(ss.subsets(A, [1, 0.3, 1]).table[found.name]))


def test_a_saved_run_gives_what_its_matrix_alone_gives(cli):
    ss.assembly.competition(A, K=[[1, 1, 1]], seed=1).save("run")
    outcome = cli("subsets", "run", "--sizes", 3, "--format", "csv")
    assert printed(outcome)["omega"].tolist() == pytest.approx([ss.omega(A).value])
    assert "need growth rates" in outcome.err


def test_a_missing_pair_is_named_or_left_out(cli, write):
    path = write(LONG.replace("a,c,-0.1\n", "a,c,NA\n"))
    assert "the effect of 'c' on 'a'" in cli("subsets", path).err
    found = printed(cli("subsets", path, "--skip-missing", "--format", "csv", "--out", "out"))
    assert list(found["species"]) == ["a + b", "b + c"]


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("subsets", pd.DataFrame(np.eye(40)).to_csv(), "1,099,511,627,735 subsets"),
        ("subsets --by plot", POOL, "--by needs a table of fits"),
        ("subsets --growth K.csv", LONG.replace("a\n", "a,r\n", 1), "give the growth rates"),
        ("invasions", POOL, "no growth rates"),
    ],
    ids=range(4),
)
def test_bad_input_is_named(cli, write, command, text, message):
    write(OUTSIDE, "K.csv")
    outcome = cli(*command.split(), write(text))
    assert outcome.code == 2 and message in outcome.err


def test_each_group_gets_its_own_invasion_graph(cli, write, tmp_path):
    rows = [
        f"{site},{i},{j},{1 if i == j else other},1\n"
        for site, other in (("weak", 0.5), ("strong", 2))
        for i in "ab"
        for j in "ab"
    ]
    path = write("site,focal,competitor,alpha,r\n" + "".join(rows))
    result = json.loads(cli("invasions", path, "--by=site", "--format=json", "--out=out").out)
    assert [row["permanent"] for row in result["summary"]] == [True, False]
    closed = [row["species"] for row in result["nodes"] if row["uninvadable"]]
    assert closed == ["a + b", "a", "b", "a + b"]
    step = {"site": "weak", "from": "a", "to": "a + b", "gained": "b", "lost": ""}
    assert step in result["edges"] and step | {"site": "strong"} not in result["edges"]
    assert {path.stem for path in tmp_path.glob("out/*.png")} == {"invasions-1", "invasions-2"}
    assert "Permanence is not shown" in cli("invasions", path, "--where", "site=strong").out


def test_domain_measures_from_outside_and_adds_transitions(cli, write):
    options = ["--growth", write(OUTSIDE, "K.csv"), "--transitions", 2, "--format", "json"]
    outcome = cli("domain", write(POOL), *options)
    result, domain = json.loads(outcome.out), ss.FeasibilityDomain(A)
    assert "outside the domain" in outcome.err and "Warning" not in outcome.err
    assert result["feasible"] is False
    assert result["full_resistance"] == domain.distances([1, 0.3, 1]).full_resistance < 0
    moves = {(row["from"], row["to"]): row["probability"] for row in result["transitions"]}
    assert len(moves) == 64
    assert moves["a + b + c", "a"] == pytest.approx(domain.transitions(2)[0,][0, 1, 2])


def test_the_graphs_of_all_groups_together_have_a_limit(cli, write, monkeypatch):
    monkeypatch.setattr("structstab._coexistence.grouped_invasions._MOST_ROWS", 20)
    rows = [f"{t},{i},{j},{1 if i == j else 0.5},1\n" for t in "xyz" for i in "ab" for j in "ab"]
    path = write("site,focal,neighbour,alpha,r\n" + "".join(rows))
    assert cli("invasions", path, "--by", "site", "--where", "site=x,y").code == 0
    assert "too large: the first 3 groups" in cli("invasions", path, "--by", "site").err
