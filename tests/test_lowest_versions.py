"""What `.ci/run` tries at the lowest declared versions."""

import re
import subprocess
import sys
from pathlib import Path

import typer

from structstab.cli import _app

CI = Path(__file__).parents[1] / ".ci"


def test_the_pins_leave_out_versions_that_are_known_to_fail():
    printed = subprocess.check_output([sys.executable, CI / "lowest.py"], text=True)
    pins = dict(line.split("==") for line in printed.split())
    for name, least in {"typer": [0, 18], "mpltern": [1, 0, 5]}.items():
        assert [int(part) for part in pins[name].split(".")] >= least


def test_the_script_runs_every_command():
    script = (CI / "commands").read_text("utf-8")
    names = [
        f"{name} {inner}".strip()
        for name, command in typer.main.get_command(_app).commands.items()
        for inner in getattr(command, "commands", [""])
    ]
    assert "assemble island" in names
    assert [n for n in names if not re.search(rf"expect [01] {n}\b(?! --help)", script)] == []


def test_an_argument_keeps_its_help_where_click_erases_it(cli, monkeypatch):
    """As Click 8.5 does under Typer 0.18."""
    start = typer.core.TyperArgument.__init__
    monkeypatch.setattr(
        typer.core.TyperArgument,
        "__init__",
        lambda self, **options: start(self, **{**options, "help": None}),
    )
    assert "PATHS  Webs: files" in cli("rank", "--help").out
