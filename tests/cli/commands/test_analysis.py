import json

import numpy as np
import pytest

import structstab as ss

POOL = ",a,b,c\na,1,.5,.1\nb,.4,1,.2\nc,.1,.3,1\n"


@pytest.mark.parametrize(
    "growth",
    [
        "c,1.4\na,1.6\nb,1.6\n",
        "species;K\nb;1,6\nc;1,4\na;1,6\n",
        "c,a,b\n1.4,1.6,1.6\n",
        "1.6\n1.6\n1.4\n",
        "1.6 1.6 1.4",
        "K\n1.6\n1.6\n1.4\n",
    ],
)
def test_growth_rates_in_any_layout(cli, write, growth):
    outcome = cli("stability", write(POOL), "--growth", write(growth, "K.csv"), "--format", "json")
    result = json.loads(outcome.out)
    assert [row["abundance"] for row in result["equilibrium"]] == pytest.approx([1, 1, 1])
    assert result["is_stable"] and result["global_stability"] == "diagonal dominance"


def test_domain_reports_what_the_library_finds(cli, write, tmp_path):
    files = {
        "growth": "a,1\nb,1\nc,1\n",
        "overlap": "1,0,0\n0,1,0\n0,0,1\n",
        "constraints": "b,a,c\n1,-1,0\n",
    }
    options = [f"--{name}={write(text, name + '.csv')}" for name, text in files.items()]
    result = json.loads(
        cli("domain", write(POOL), *options, "--format", "json", "--out", tmp_path / "out").out
    )
    domain = ss.FeasibilityDomain(ss.datasets.read_matrix(write(POOL)))
    assert result["full_resistance"] == domain.distances([1, 1, 1]).full_resistance
    assert [row["exclusion"] for row in result["species"]] == list(domain.exclusion_probabilities())
    assert result["overlap_share_a"] == 1
    assert result["constrained_share"] == domain.constrained([-1, 1, 0]).share
    assert {path.stem for path in (tmp_path / "out").glob("*.png")} == {
        "domain",
        "exclusion",
        "matrix",
    }


def test_a_large_web_leaves_out_its_partition_and_says_why(cli, field_data):
    outcome = cli(
        "domain", field_data / "chamela/matrices/1_initial_2008.txt", "--web", "--format", "json"
    )
    result = json.loads(outcome.out)
    assert list(result["left_out"]) == ["partition"] and "2^51" in outcome.err
    assert sum(row["exclusion"] for row in result["species"]) == pytest.approx(1)


@pytest.mark.parametrize("command", ["domain", "stability"])
@pytest.mark.parametrize(
    ("matrix", "growth", "message"),
    [
        (POOL, "a,1\nb,1\nz,1\n", "Unknown: 'z'"),
        ("1,1\n1,1\n", "1\n1\n", "singular"),
    ],
)
def test_bad_input_is_named(cli, write, command, matrix, growth, message):
    outcome = cli(command, write(matrix), "--growth", write(growth, "K.csv"))
    assert outcome.code == 2 and message in outcome.err


def test_stability_needs_a_feasible_equilibrium(cli, write):
    outcome = cli("stability", write(POOL), "--growth", write("a,1\nb,.1\nc,1\n", "K.csv"))
    assert outcome.code == 2 and "not feasible" in outcome.err


def test_a_stack_from_an_array(cli, tmp_path):
    stack = np.array([[[1, a], [a, 1]] for a in (0.1, 0.2, 0.6)])
    np.save(tmp_path / "draws.npy", stack)
    result = json.loads(cli("omega", tmp_path / "draws.npy", "--stack", "--format", "json").out)
    assert result["median"] == pytest.approx(ss.omega(stack[1]).value)


@pytest.mark.parametrize("command", ["domain", "stability"])
def test_too_many_samples_are_refused(cli, write, command):
    outcome = cli(command, write(POOL), "--samples", 10**11)
    assert outcome.code == 2 and "from 1 to 1,000,000,000" in outcome.err
