"""A sweep gives one table, whatever runs it and whatever stops it."""

import contextlib
import errno
import io
import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pandas as pd
import pytest
from matplotlib.figure import Figure
from sweeps import stored

import structstab as ss
from structstab.assembly import sweep
from structstab.assembly._sweeps import workers as sweep_workers

CONFIG = """
model = "sequential"
seed = 5
replicates = 4

[parameters]
max_equilibria = 40

[grid]
shares = 0.25
uniqueness = [0.5, 1]
"""


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    """A configuration, and the bytes of its table from one unbroken process."""
    folder = tmp_path_factory.mktemp("serial")
    (folder / "sweep.toml").write_text(CONFIG)
    sweep(folder / "sweep.toml", folder / "out", jobs=1)
    return folder / "sweep.toml", (folder / "out" / "table.csv").read_bytes()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def command(*arguments):
    return [sys.executable, "-m", "structstab", *map(str, arguments)]


def test_each_row_is_the_run_that_its_seed_gives(serial):
    table = pd.read_csv(io.BytesIO(serial[1]), converters={"steady_richness": float})
    assert len(table) == table.seed.nunique() == 10 * 2 * 4
    row = table.iloc[37]
    options = row[["competition", "mutualism", "uniqueness", "seed"]].to_dict()
    assert (
        ss.assembly.sequential(**options, max_equilibria=40).steady_richness == row.steady_richness
    )
    ax = ss.plot.ternary(table, "steady_richness", Figure().add_subplot())
    assert (
        len(ax.patches)
        == len(ss.plot.selection_arrows(table, ax=Figure().add_subplot()).lines)
        == 10
    )


# test_folder.py shows that workers end with a parent that is killed, and draws every figure.
@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="Windows cannot pause a process")
@pytest.mark.parametrize(("name", "jobs"), [("SIGKILL", 1), ("SIGINT", 2)])
def test_a_killed_sweep_resumes_to_the_same_table(serial, tmp_path, cli, name, jobs):
    how = getattr(signal, name)
    with subprocess.Popen(
        command("sweep", serial[0], "--out", tmp_path, "--jobs", jobs), stdout=subprocess.PIPE
    ) as process:
        wait_for(lambda: stored(tmp_path) >= 5)
        process.send_signal(signal.SIGSTOP)  # So that it cannot finish in the meantime.
        try:
            assert "in use" in cli("sweep", serial[0], "--out", tmp_path).err
        finally:
            process.send_signal(how)
            process.send_signal(signal.SIGCONT)
        process.communicate(timeout=60)  # This ends only when the workers are gone too.
    assert process.returncode == (130 if how == signal.SIGINT else -how)
    before = (tmp_path / "runs.jsonl").read_bytes()
    assert 5 <= ss.assembly.load(tmp_path).finished < 80
    (tmp_path / "runs.jsonl").write_bytes(before + b'{"seed": 12')
    assert cli("sweep", serial[0], "--out", tmp_path, "--jobs", 1).code == 0
    assert (tmp_path / "table.csv").read_bytes() == serial[1]
    assert (tmp_path / "runs.jsonl").read_bytes().startswith(before) and stored(tmp_path) == 80
    assert (tmp_path / "steady_richness_uniqueness=0.5.png").exists()


@contextlib.contextmanager
def dask_cluster(folder):
    """A real scheduler and two worker processes, all on loopback."""
    import distributed

    with contextlib.ExitStack() as stack:
        local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
        cluster = stack.enter_context(
            distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local)
        )
        address, workers = cluster.scheduler_address, []
        arguments = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads=2"]
        arguments += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
        arguments += ["--no-dashboard", "--no-nanny"]
        for _ in range(2):
            worker = subprocess.Popen(arguments, stderr=subprocess.DEVNULL, cwd=folder)
            workers.append(stack.enter_context(worker))
            stack.callback(worker.kill)
        cluster.wait_for_workers(2, timeout=120)
        yield address, workers


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_results(serial, tmp_path, cli):
    with dask_cluster(tmp_path) as (address, workers):

        def kill_one(done, _):
            if done == 10:
                workers[0].kill()

        sweep(serial[0], tmp_path / "out", scheduler=address, progress=kill_one)
        assert workers[0].wait() != 0
        assert (tmp_path / "out" / "table.csv").read_bytes() == serial[1]

        options = ["--samples", 30, "--seed", 1, "--format", "csv"]
        ss.assembly.sequential(max_equilibria=4, seed=1).save(tmp_path / "run")
        for source in ("--example", tmp_path / "run"):
            remote = cli("rank", source, *options, "--scheduler", address)
            assert remote.code == 0 and remote.out == cli("rank", source, *options).out


def test_a_run_that_kills_its_worker_fails_alone(monkeypatch):
    def job(task):
        if task.seed == 1:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return {"seed": task.seed, "error": ""}

    # So that none of the many workers has to import the package.
    monkeypatch.setattr(sweep_workers, "_prepare_worker", lambda _: None)
    tasks = (SimpleNamespace(seed=seed) for seed in range(5))
    rows = sweep_workers.in_processes(job, tasks, 2)
    failed = sorted((row["seed"], bool(row["error"])) for row in rows)
    assert failed == list(enumerate([False, True, False, False, False]))


def test_a_failed_run_is_recorded_and_the_exit_status_says_so(cli, write, tmp_path):
    text = 'model="sequential"\nparameters.max_equilibria=3\ngrid.competition=[0, 0.9]\n'
    outcome = cli(
        "sweep",
        write(text.encode("utf-16")),
        "--out",
        tmp_path / "out",
        "--jobs",
        1,
        "--format",
        "csv",
    )
    table = pd.read_csv(io.StringIO(outcome.out))
    assert outcome.code == 1
    assert "never saturate" in table.warnings[0] and table.equilibria[0] == 3
    assert "cannot exceed 1" in table.error[1]


def test_a_full_disk_keeps_the_finished_runs(serial, tmp_path, cli):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        stopped = cli("sweep", serial[0], "--out", tmp_path, "--jobs", 1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert stopped.code == 1 and os.strerror(errno.EFBIG) in stopped.err
    kept, seen = stored(tmp_path), []
    sweep(serial[0], tmp_path, jobs=1, progress=lambda done, _: seen.append(done))
    assert seen[0] == kept > 10
    assert (tmp_path / "table.csv").read_bytes() == serial[1]
