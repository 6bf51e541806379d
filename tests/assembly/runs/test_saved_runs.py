import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import structstab as ss
from structstab.assembly._models import MODELS

SAVED = Path(__file__).parents[2] / "saved"
SMALL = {
    "sequential": {"max_equilibria": 12},
    "competition": {"richness": 5, "environments": 6},
    "island": {"richness": 20, "connectance": 0.1, "islands": 2},
    "stages": {"richness": 12, "steps": 10, "islands": 2},
    "facilitation": {"pools": 2, "richness": 3, "duration": 50},
    "cooperation": {"richness": 5, "records": 6, "individuals": 100, "duration": 1},
}


def flags(model):
    return [f"--{name.replace('_', '-')}={value}" for name, value in SMALL[model].items()]


@pytest.mark.parametrize("model", MODELS)
def test_the_command_saves_what_the_function_returns(model, cli, tmp_path):
    outcome = cli(
        "assemble", model, *flags(model), "--seed", 1, "--out", tmp_path / "a", "--format", "json"
    )
    run = getattr(ss.assembly, model)(**SMALL[model], seed=1)
    run.save(tmp_path / "b")
    assert json.loads(outcome.out, parse_constant=pytest.fail)["parameters"] == vars(run.parameters)
    assert list((tmp_path / "a").glob("*.png"))
    for folder in "ab":
        loaded = ss.assembly.load(tmp_path / folder)
        assert (type(loaded), loaded.parameters, repr(loaded)) == (
            type(run),
            run.parameters,
            repr(run),
        )
        for name, table in run.tables.items():
            pd.testing.assert_frame_equal(loaded.tables[name], table)


@pytest.mark.parametrize("model", MODELS)
def test_format_1_opens_whole(model):
    folder = SAVED / f"{model}-1"
    run = ss.assembly.load(folder)
    for path in folder.glob("*.csv"):
        again = pd.read_csv(io.StringIO(run.tables[path.stem].to_csv(index=False)))
        pd.testing.assert_frame_equal(again, pd.read_csv(path), atol=1e-9)


def test_a_saved_sequential_run_still_derives_its_own_interactions():
    run = ss.assembly.load(SAVED / "sequential-1")
    end = run.community().abundances
    assert run.dynamics().iloc[-1][end.index].to_numpy() == pytest.approx(end.to_numpy(), abs=0.05)


def test_a_damaged_or_newer_run_is_named(tmp_path):
    ss.assembly.sequential(max_equilibria=2).save(tmp_path)
    (tmp_path / "arrays.npz").write_bytes(b"PK\x03\x04")
    with pytest.raises(ss.InputError, match="damaged"):
        ss.assembly.load(tmp_path)
    (tmp_path / "run.json").write_text('{"format_version": 99}')
    with pytest.raises(ss.InputError, match="Upgrade"):
        ss.assembly.load(tmp_path)
    with pytest.raises(ss.FileError, match="not a saved run"):
        ss.assembly.load(tmp_path / "nowhere")


def test_omega_and_rank_take_a_saved_run(cli, tmp_path):
    options = [
        "--samples",
        30,
        "--every",
        5,
        "--null",
        "established",
        "--seed",
        1,
        "--format",
        "csv",
    ]
    at_once = cli(
        "assemble", "sequential", *flags("sequential"), "--rank", *options, "--out", tmp_path
    )
    assert (
        cli("rank", tmp_path, *options).out == at_once.out == (tmp_path / "ranks.csv").read_text()
    )
    assert (tmp_path / "omega.png").exists()
    printed = cli(
        "omega", tmp_path, "--equilibrium", 5, "--method", "expansion", "--format", "json"
    )
    matrix = ss.assembly.load(tmp_path).community(5).matrix
    assert json.loads(printed.out)["omega"] == ss.omega(matrix, method="expansion").value
    assert cli("rank", tmp_path, "--out", tmp_path).code == 2


def test_a_pool_and_environments_from_files(cli, write):
    pool, growth = write(",a,b\na,1,.5\nb,.5,1\n"), write("b,1\na,0.4\n", "K.csv")
    outcome = cli(
        "assemble", "competition", "--matrix", pool, "--growth", growth, "--format", "json"
    )
    assert json.loads(outcome.out)["ranks"][0]["richness"] == 1


def test_ctrl_c_gives_the_start_of_the_same_run():
    def press(done, _):
        if done == 5:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(ss.assembly.Interrupted) as caught:
        ss.assembly.sequential(seed=1, progress=press)
    assert caught.value.run.stop_reason == "interrupted"
    assert caught.value.run.history.equals(ss.assembly.sequential(seed=1, max_equilibria=5).history)


def test_ctrl_c_on_the_command_leaves_a_run_that_loads(tmp_path):
    terminal, other_end = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-m", "structstab", "assemble", "sequential", "--out", tmp_path]
    command += ["--steady-window=1000000", "--max-equilibria=2000000"]
    options = {
        "stdout": subprocess.DEVNULL,
        "stderr": other_end,
        "env": {**os.environ, "TERM": "xterm"},
    }
    with subprocess.Popen(command, **options) as process:
        os.close(other_end)
        shown = b""
        while b"/1001000" not in shown:  # The progress bar has counted an equilibrium.
            shown += os.read(terminal, 65536)
        process.send_signal(signal.SIGINT)
        while b"Saved" not in shown:
            shown += os.read(terminal, 65536)
    os.close(terminal)
    assert process.returncode == 130
    assert ss.assembly.load(tmp_path).interrupted


@pytest.mark.parametrize(
    ("model", "idle"),
    [
        ("competition", {"connectance": 0.5}),
        ("competition", {"noise": 0.1}),
        ("facilitation", {"max_growth": 3}),
        ("cooperation", {"exploitation": 3}),
    ],
)
def test_a_parameter_without_effect_is_pointed_out(model, idle):
    function = getattr(ss.assembly, model)
    with pytest.warns(ss.InputWarning, match=f"{next(iter(idle))} has no effect"):
        run = function(**SMALL[model], **idle, seed=1)
    pd.testing.assert_frame_equal(run.table, function(**SMALL[model], seed=1).table)


def test_a_saved_run_keeps_its_folder_and_knows_its_convention(cli, tmp_path):
    folder = tmp_path / "run"
    ss.assembly.island(richness=15, islands=0, seed=1).save(folder)
    assert cli("stability", folder, "--samples", 50).code == 0
    assert "not for saved runs" in cli("stability", folder, "--convention", "growth").err
    assert "would replace the run" in cli("omega", folder, "--out", folder).err
    assert "holds saved results" in cli("prune", folder).err
