"""Which sweeps a folder takes for its own."""

import errno
import os
import shutil
from pathlib import Path

import filelock
import pandas as pd
import pytest
from sweeps import TINY, stored

import structstab as ss
from structstab._core import collected_warnings
from structstab.assembly import sweep


def test_widening_reordering_or_stating_a_default_changes_no_result(tmp_path):
    narrow = sweep(TINY, tmp_path, jobs=1).table
    wider = {**TINY, "replicates": 2, "grid": {"migrants": [5.0, 3], "overlap": [0.9, 0.5, 0.1]}}
    fresh, widened = sweep(wider, jobs=1).table, sweep(wider, tmp_path, jobs=1).table
    assert fresh.equals(widened) and stored(tmp_path) == 12
    assert len(narrow.merge(fresh)) == 2


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"grid": {"overlap": [0.1]}}, {"parameters": {"steps": 9}}]
)
def test_a_different_sweep_is_refused(tmp_path, change):
    sweep(TINY, tmp_path, jobs=1)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(ss.InputError, match="different sweep"):
        sweep({**TINY, **change}, tmp_path)
    with pytest.raises(ss.InputError, match="holds a sweep"):
        ss.assembly.stages(steps=1).save(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_drawn_seed_is_kept_for_the_resume_and_a_locked_folder_is_refused(tmp_path):
    config = {**TINY, "seed": None}
    assert sweep(config, tmp_path, jobs=1).seed == sweep(config, tmp_path, jobs=1).seed
    with filelock.FileLock(tmp_path / ".lock"), pytest.raises(ss.FileError, match="in use"):
        sweep(config, tmp_path)


def test_an_input_is_part_of_a_sweeps_identity(write, tmp_path):
    config = write('model="competition"\nseed=1\ninputs.pool="pool.csv"\n', "sweep.toml")
    write("1,0\n0,1\n", "pool.csv")
    assert sweep(config, tmp_path / "out").table.richness_mean.tolist() == [2]
    write("1,0.5\n0,1\n", "pool.csv")
    with pytest.raises(ss.InputError, match="differs in its input"):
        sweep(config, tmp_path / "out")


def test_format_1_opens_and_resumes(tmp_path):
    saved = Path(__file__).parents[2] / "saved" / "sweep-1"
    shutil.copytree(saved, tmp_path / "out")
    assert (
        ss.assembly.load(saved).table.seed.tolist()
        == pd.read_csv(saved / "table.csv").seed.tolist()
    )
    with collected_warnings():  # A later release says that it is another.
        sweep(TINY, tmp_path / "out")
    for name in ("runs.jsonl", "table.csv"):
        assert (tmp_path / "out" / name).read_bytes() == (saved / name).read_bytes()


@pytest.fixture(params=["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def no_locks(request, monkeypatch):
    def refuse(*_):
        raise OSError(code := getattr(errno, request.param), os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)


@pytest.mark.filterwarnings("error")
def test_a_sweep_runs_and_resumes_on_a_disk_without_locks(tmp_path, no_locks):
    (tmp_path / ".lock").touch()
    assert sweep(TINY, tmp_path, jobs=1).finished == 2
    assert sweep({**TINY, "replicates": 2}, tmp_path, jobs=1).finished == stored(tmp_path) == 4
    assert not list(tmp_path.glob(".new-*"))


def test_without_locks_one_of_two_sweeps_stops_and_no_run_is_lost(tmp_path, no_locks):
    def rival(done, _):
        if done == 1:
            sweep({**TINY, "replicates": 2}, tmp_path, jobs=1)

    with pytest.raises(ss.FileError, match="in use"):
        sweep(TINY, tmp_path, jobs=1, progress=rival)
    assert ss.assembly.load(tmp_path).finished == stored(tmp_path) == 4
