"""A sweep loses no file, moves between systems, and knows the size of its grid."""

import codecs
import contextlib
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import structstab as ss
from structstab.assembly import load, sweep
from structstab.assembly._sweeps import design as _sweep_design

SAVED = Path(__file__).parents[2] / "saved" / "sweep-1"
TINY = {
    "model": "stages",
    "seed": 1,
    "parameters": {"richness": 12, "steps": 8},
    "grid": {"overlap": [0.1, 0.5]},
}
pytestmark = pytest.mark.filterwarnings("ignore:This sweep began with")


@pytest.fixture(params=["new", "without the optional keys"])
def out(request, tmp_path):
    if request.param == "new":
        sweep(TINY, tmp_path / "out", jobs=1)
    else:
        shutil.copytree(SAVED, tmp_path / "out")
    return tmp_path / "out"


def stop_after(count):
    def progress(done, _):
        if done == count:
            raise KeyboardInterrupt

    return progress


def test_an_edited_table_is_kept(out):
    table = (out / "table.csv").read_bytes()
    (out / "table.csv").write_bytes(edited := table.replace(b"overlap", b"my name"))
    with pytest.warns(ss.InputWarning, match="'table.csv' moved to .*earlier-1"):
        sweep(TINY, out, jobs=1)
    assert (out / "earlier-1" / "table.csv").read_bytes() == edited
    assert (out / "table.csv").read_bytes() == table


def test_an_untouched_table_is_renewed_in_place(out):
    wider = {**TINY, "replicates": 3}
    with pytest.raises(KeyboardInterrupt):
        sweep(wider, out, jobs=1, progress=stop_after(3))
    assert load(out).finished == 3
    sweep(wider, out, jobs=1)
    assert len(pd.read_csv(out / "table.csv")) == 6 and not list(out.glob("earlier-*"))


def test_a_table_outlives_its_journal(out):
    table = (out / "table.csv").read_bytes()
    (out / "runs.jsonl").unlink()
    with pytest.warns(ss.InputWarning), pytest.raises(KeyboardInterrupt):
        sweep(TINY, out, jobs=1, progress=stop_after(1))
    assert (out / "earlier-1" / "table.csv").read_bytes() == table


@pytest.mark.parametrize("harm", ["missing", "cut", "cut in a line", "mistyped", "foreign"])
def test_lost_runs_are_pointed_out(out, harm):
    first, second = (out / "runs.jsonl").read_text().splitlines(keepends=True)
    rest = {
        "cut in a line": second[:20],
        "mistyped": json.dumps({**json.loads(second), "error": 0}) + "\n",
        "foreign": '{"seed": 1, "error": "failed"}\n',
    }
    (out / "runs.jsonl").write_text(first + rest.get(harm, ""))
    if harm == "missing":
        (out / "runs.jsonl").unlink()
    with pytest.warns(ss.InputWarning, match=r"runs\.jsonl is (missing|cut short)"):
        assert load(out).finished == (harm != "missing")


def test_a_users_figure_is_kept_and_the_sweeps_own_are_renewed(cli, write, tmp_path, monkeypatch):
    text = 'model="sequential"\nseed=1\nparameters.max_equilibria=3\ngrid.shares=0.5\n'
    write("mine", "out/selection.png")
    write("mine too", "out/.figure.png")
    monkeypatch.setattr("structstab._figures.rendered", lambda *_: b"first")
    for replicates in (1, 2):
        config = write(f"{text}replicates={replicates}", "sweep.toml")
        assert cli("sweep", config, "--out", tmp_path / "out", "--jobs", 1).code == 0
        monkeypatch.setattr("structstab._figures.rendered", lambda *_: b"second")
    (kept,) = tmp_path.glob("out/earlier-*/*")
    assert (kept.name, kept.read_text()) == ("selection.png", "mine")
    assert (tmp_path / "out" / ".figure.png").read_text() == "mine too"
    assert (tmp_path / "out" / "selection.png").read_bytes() == b"second"


def test_the_copy_for_excel_follows_the_table(tmp_path, monkeypatch):
    def fail(**_):
        raise ss.ComputationError("No ω.")

    with monkeypatch.context() as patch, pytest.warns(ss.StructstabWarning, match="failed"):
        patch.setattr("structstab.assembly._models.stages.simulation.stages", fail)
        sweep(TINY, tmp_path, jobs=1)
    table = (tmp_path / "table.csv").read_bytes()
    assert (tmp_path / "table.excel.csv").read_bytes() == codecs.BOM_UTF8 + table
    sweep(TINY, tmp_path, jobs=1)
    assert not (tmp_path / "table.excel.csv").exists()


@pytest.mark.parametrize(("there", "here"), [("\r\n", "\n"), ("\n", "\r\n")])
def test_a_sweep_from_another_system_resumes(tmp_path, monkeypatch, there, here):
    pool = pd.DataFrame([[1, 0.5], [0.5, 1]])
    config = {"model": "competition", "seed": 1, "inputs": {"pool": pool}}
    sweep(config, tmp_path)
    record = json.loads((tmp_path / "run.json").read_text())
    text = there.join([",0,1", "0,1.0,0.5", "1,0.5,1.0", ""])
    record["design"]["checksums"]["pool"] = hashlib.sha256(text.encode()).hexdigest()
    (tmp_path / "run.json").write_text(json.dumps(record))
    monkeypatch.setattr(os, "linesep", here)
    assert sweep({**config, "replicates": 2}, tmp_path, jobs=1).finished == 2
    with pytest.raises(ss.InputError, match="differs in its input"):
        sweep({**config, "inputs": {"pool": pool * 2}}, tmp_path)


def test_the_weights_of_a_graph_are_part_of_a_sweeps_identity(tmp_path):
    graph = nx.DiGraph([("a", "b", {"weight": 1}), ("b", "a", {"weight": 1})])
    config = {"model": "cooperation", "seed": 1, "inputs": {"M": graph}}
    sweep(config, tmp_path)
    graph["a"]["b"]["weight"] = 2
    with pytest.raises(ss.InputError, match="differs in its input"):
        sweep(config, tmp_path)


ORPHANS = """
import os, time
if __name__ == "__main__":
    from structstab.assembly._sweeps import workers

    def as_on_windows(*arguments, prepare=workers._prepare_worker):
        os.getppid = lambda parent=os.getppid(): parent
        prepare(*arguments)

    def job(_):
        print(os.getpid(), flush=True)
        time.sleep(600)

    workers._prepare_worker = as_on_windows
    next(workers.in_processes(job, iter([1]), 1))
"""


def test_workers_end_with_their_parent_even_if_its_id_stays(tmp_path):
    command = [sys.executable, "-c", ORPHANS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=tmp_path) as process:
        worker = int(process.stdout.readline())
        process.kill()
        try:
            process.communicate(timeout=30)  # This ends only when the worker is gone too.
        except subprocess.TimeoutExpired:
            with contextlib.suppress(OSError):
                os.kill(worker, signal.SIGTERM)
            raise


def span(step, low=0, high=1):
    return {"from": low, "to": high, "step": step}


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"uniqueness": span(1e-9)}, "too large: a step of 1e-09 gives 1,000,000,001 values"),
        ({"uniqueness": span(5e-324)}, "too large"),
        ({"max_equilibria": range(1, 10**15)}, "too large"),
        ({"uniqueness": span(1e-5), "shares": 0.001}, "it has 50,050,500,500 runs"),
        ({"uniqueness": span(1e-14, 0.5, 0.5 + 1e-12)}, "too fine"),
        ({"uniqueness": span(0)}, "positive step, not 0"),
        ({"uniqueness": span(0.1, 1, 0)}, "from low to high, not 1 to 0"),
    ],
)
def test_a_grid_is_refused_for_the_true_reason(grid, message):
    with pytest.raises(ss.InputError, match=message):
        sweep({"model": "sequential", "grid": grid})


def test_a_large_grid_that_clashes_is_refused_without_a_look_at_each_cell(monkeypatch):
    from structstab.assembly._schema import saturating as _parameters

    calls, check = [], _parameters.check_shares
    monkeypatch.setattr(_parameters, "check_shares", lambda *a: (calls.append(a), check(*a)))
    grid = {"competition": span(0.003, 0.6, 0.9), "mutualism": span(0.003, 0.6, 0.9)}
    with pytest.raises(ss.InputError, match="cannot exceed 1"):
        sweep({"model": "sequential", "grid": grid})
    assert 0 < len(calls) < 5000
    grid["mutualism"] = span(0.003, 0.4, 0.7)  # Now one corner is possible.
    assert len(_sweep_design.read_design({"model": "sequential", "grid": grid})[0]) == 101**2
