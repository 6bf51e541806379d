"""A save that is stopped at any step leaves the earlier run whole."""

import contextlib
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

import structstab as ss


@pytest.fixture(scope="module")
def runs():
    return [ss.assembly.sequential(max_equilibria=3, seed=seed) for seed in (1, 2)]


def after_each_step(patch, act):
    """Call `act` after every change to the names in a folder."""

    def followed(function):
        def step(*arguments, **options):
            function(*arguments, **options)
            act()

        return step

    for name in ("mkdir", "rename", "replace", "rmdir", "unlink"):
        patch.setattr(os, name, followed(getattr(os, name)))


def whole_runs(folder):
    """The seeds of the runs that load, and have every file that their records list."""
    seeds = []
    for record in sorted(folder.glob("earlier-*/run.json")) + list(folder.glob("run.json")):
        listed = json.loads(record.read_text("utf-8"))
        assert all((record.parent / name).exists() for name in listed["files"])
        ss.assembly.load(record)
        seeds.append(listed["seed"])
    return seeds


def test_a_kill_at_any_step_would_leave_the_earlier_run_whole(runs, tmp_path, monkeypatch):
    runs[0].save(tmp_path)
    states = []
    with monkeypatch.context() as patch:
        after_each_step(patch, lambda: states.append(whole_runs(tmp_path)))
        runs[1].save(tmp_path)
    assert all(1 in seeds for seeds in states) and states[-1] == [1, 2]


def test_ctrl_c_from_any_step_on_leaves_whole_runs_and_nothing_else(runs, tmp_path, monkeypatch):
    runs[0].save(tmp_path / "first")
    for first in itertools.count():
        folder, steps = shutil.copytree(tmp_path / "first", tmp_path / str(first)), []

        def press(first=first, steps=steps):
            steps.append(None)
            if len(steps) > first:
                signal.raise_signal(signal.SIGINT)

        with monkeypatch.context() as patch, contextlib.suppress(KeyboardInterrupt):
            after_each_step(patch, press)
            runs[1].save(folder)
            assert len(steps) <= first, "Ctrl-C was lost"
            break
        assert whole_runs(folder) in ([1], [1, 2]) and (folder / "run.json").exists()
        assert not list(folder.glob(".new-*"))
    assert first > 10


STOPPED = """
import os, signal, sys
from structstab._storage import ResultFolder
rename = os.rename
os.rename = lambda *paths: (rename(*paths), {stop})
with ResultFolder(sys.argv[1]).writing() as staging:
    (staging / "table.csv").write_text("a")
"""


def test_a_plain_kill_waits_for_the_move(runs, tmp_path):
    runs[0].save(tmp_path)
    script = STOPPED.format(stop="signal.raise_signal(signal.SIGTERM)")
    assert subprocess.call([sys.executable, "-c", script, tmp_path]) != 0
    assert {path.name for path in tmp_path.iterdir()} == {"earlier-1", "run.json", "table.csv"}


def test_what_is_left_just_after_the_move_goes_with_the_next_save(runs, tmp_path):
    subprocess.call([sys.executable, "-c", STOPPED.format(stop="os._exit(1)"), tmp_path / "out"])
    assert list(tmp_path.glob(".new-*"))
    runs[0].save(tmp_path / "out")
    assert not list(tmp_path.glob(".new-*"))
