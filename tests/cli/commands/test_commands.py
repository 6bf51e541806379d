import csv
import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import structstab as ss

POOL = ",a,b,c,d\na,1,.5,.1,0\nb,.4,1,.2,.1\nc,.1,.3,1,.6\nd,0,.2,.5,1\n"
LOCAL = ",a,b\np,1,0\nq,1,1\n"
REGIONAL = ",a,b,c,d\np,1,1,1,0\nq,1,1,0,1\nr,0,0,1,1\n"


def test_omega_prints_one_value_in_every_format(cli, write):
    path = write(POOL)
    expected = ss.omega(ss.datasets.read_matrix(path), seed=2)
    as_json = json.loads(cli("omega", path, "--seed", 2, "--format", "json").out)
    assert (as_json["omega"], as_json["omega_se"]) == (expected.value, expected.std_error)
    assert (as_json["richness"], as_json["method"]) == (4, "monte-carlo")
    (row,) = csv.DictReader(io.StringIO(cli("omega", path, "--seed", 2, "--format", "csv").out))
    assert float(row["log_volume"]) == as_json["log_volume"] == expected.log_volume
    assert f"{expected.value:.7f}"[:6] in cli("omega", path, "--seed", 2).out


def test_omega_of_a_web_says_which_way_it_was_read(cli, write):
    outcome = cli("omega", write(REGIONAL), "--web", "--transpose", "--format", "json")
    assert "4 plants × 3 herbivores" in outcome.err
    assert json.loads(outcome.out)["richness"] == 3


def test_a_singular_matrix_is_strict_json(cli, write):
    outcome = cli("omega", write(",a,b\na,1,1\nb,1,1\n"), "--format", "json")
    result = json.loads(outcome.out, parse_constant=pytest.fail)
    assert (result["omega"], result["log_volume"], result["dependent"]) == (0, None, ["a", "b"])
    assert "singular" in outcome.err


def test_a_failed_run_exits_with_one(cli, write):
    outcome = cli("omega", write(POOL), "--method", "rejection", "--max-samples", 10)
    assert (outcome.code, outcome.out) == (1, "")


def test_rank_within_a_matrix(cli, write):
    outcome = cli("rank", "--matrix", write(POOL), "--species", "a, d", "--format", "csv")
    table = pd.read_csv(io.StringIO(outcome.out))
    assert list(table) == [
        *("community", "richness", "pool_richness", "omega", "omega_se", "omega_pool"),
        *("percentile", "percentile_se", "p_value", "effect_size", "null_size", "null_exact"),
        "omega_pool_se",
    ]
    assert (table.omega[0], table.null_size[0]) == (1, 6)
    assert table.percentile[0] == pytest.approx(5.5 / 6)


def test_rank_within_a_regional_web(cli, write):
    regional = write(REGIONAL, "region.csv")
    outcome = cli("rank", write(LOCAL, "plot.csv"), "--pool-web", regional, "--format", "json")
    (row,) = json.loads(outcome.out)["communities"]
    assert (row["community"], row["richness"], row["pool_richness"]) == ("plot", 2, 4)


def test_the_example_is_called_simulated_everywhere(cli, tmp_path):
    for form in ("table", "csv", "json"):
        outcome = cli("rank", "--example", "--samples", 20, "--format", form)
        assert "simulated" in outcome.out and "simulated" in outcome.err
    cli("rank", "--example", "--samples", 20, "--out", tmp_path)
    assert "(simulated data)" in (tmp_path / "report.html").read_text()
    assert json.loads((tmp_path / "run.json").read_text())["parameters"]["simulated"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rank", "nothing to rank"),
        ("rank local.csv --pool-by year", "--pool-by needs a pool"),
        ("rank missing.csv", "No such file"),
        ("rank region.csv --pool-web local.csv", "not within its pool"),
        ("rank local.csv region.csv --names {plot}_{year}", "'local' does not fit"),
        ("rank local.csv region.csv --names {plot} --pool-by year", "Unknown field 'year'"),
        ("rank local.csv region.csv --set year", "--set needs"),
        ("rank local.csv --example", "not several"),
        ("rank --example --transpose", "--transpose is for your own files"),
        ("rank --example --samples 0", "samples must be"),
        ("rank --dataset chamella", "Did you mean 'chamela'"),
        ("rank --matrix pool.csv", "--species"),
        ("rank --matrix pool.csv --species a,z", "Unknown species 'z'"),
        ("rank --matrix pool.csv --species a,a", "repeated"),
        ("rank --matrix pool.csv --species a --pool-by x", "--pool-by is for webs"),
        ("rank --matrix pool.csv --species a --species b", "--species is given more than once"),
        ("rank local.csv region.csv --ignore z", "no column 'z'"),
        ("assemble sequential --samples 5", "--samples needs --rank"),
        ("assemble sequential --rank --every 0", "every must be"),
        ("assemble stages --transpose", "--transpose needs --web"),
        ("omega pool.csv --stack --weight a", "--weight is for webs"),
        ("omega region.csv", "not square"),
        ("omega pool.csv --resource a", "--resource is for webs"),
        ("omega pool.csv --tolerance -1", "tolerance must be"),
    ],
)
def test_bad_input_is_named_and_leaves_nothing(
    cli, write, tmp_path, monkeypatch, arguments, message
):
    files = {write(POOL, "pool.csv"), write(LOCAL, "local.csv"), write(REGIONAL, "region.csv")}
    monkeypatch.chdir(tmp_path)
    outcome = cli(*arguments.split(), "--out", "results")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert set(tmp_path.iterdir()) == files


def test_help_loads_no_numerical_library():
    script = (
        "import sys, structstab.cli\n"
        "try: structstab.cli.main(['rank', '--help'])\n"
        "finally: print('loaded', {'numpy', 'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "loaded set()" in done.stdout


@pytest.mark.parametrize("watching", [True, False])
def test_slow_steps_of_one_matrix_get_a_bar_in_a_terminal(
    cli, write, tmp_path, monkeypatch, watching
):
    monkeypatch.setattr("structstab._core.telling._PATIENCE", 0)
    monkeypatch.setattr("structstab.cli._terminal.wants_progress", lambda: watching)
    shown = cli("domain", write("1,0.2\n0.3,1\n"), "--out", tmp_path / "out").err
    for step in ("Exclusion", "Invasion", "Contributions", "Drawing"):
        assert (f"{step}:   0%" in shown) == watching


def test_a_terminal_gets_a_progress_bar_and_the_result_stays_clean():
    terminal, other_end = pytest.importorskip("pty").openpty()
    command = [
        sys.executable,
        "-m",
        "structstab",
        "rank",
        "--example",
        "--samples=20",
        "--format=csv",
    ]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=other_end, env=environment
    ) as process:
        shown = b""
        while b"Seed" not in shown and b"Error" not in shown:
            shown += os.read(terminal, 65536)
        assert len(pd.read_csv(process.stdout)) == 24
    os.close(terminal)
    os.close(other_end)
    assert b"Ranking" in shown and b"/24" in shown
