"""Whatever called the released version still works."""

import inspect
from pathlib import Path

import pytest
from interface import arguments, breaks, describe, from_text

import structstab as ss
from structstab.cli import _app

RELEASED = from_text((Path(__file__).parent / "reference" / "interface.txt").read_text("utf-8"))


def test_the_released_interface_holds():
    assert len(RELEASED) > 1000
    assert breaks(RELEASED, describe()) == []


def test_a_lost_name_property_default_or_command_is_noticed(monkeypatch):
    monkeypatch.setattr(ss, "__all__", [name for name in ss.__all__ if name != "prune"])
    monkeypatch.delattr(ss.Distances, "full_resistance")
    monkeypatch.setitem(ss.assembly.StagesParameters.__init__.__kwdefaults__, "steps", 401)
    kept = [command for command in _app.registered_commands if command.name != "omega"]
    monkeypatch.setattr(_app, "registered_commands", kept)
    assert set(breaks(RELEASED, describe())) >= {
        "ss.prune is gone",
        "ss.Distances.full_resistance is gone",
        "ss.assembly.StagesParameters(steps) has lost: default 400",
        "structstab omega(--seed) is gone",
    }


def test_a_lost_choice_is_noticed():
    name = "structstab rank(--links)"
    released = {name: ["choice 'regional'", *RELEASED[name]]}
    assert breaks(released, describe()) == [f"{name} has lost: choice 'regional'"]


@pytest.mark.parametrize(
    ("later", "broken"),
    [
        (lambda a, b=1, *, c=2: 0, None),
        (lambda a=0, b=1, c=2, d=3, **more: 0, None),
        (lambda a, b=1: 0, "f(c) is gone"),
        (lambda a, b=1, *, c=3: 0, "f(c) has lost: default 2"),
        (lambda a, b, *, c=2: 0, "f(b) has lost: default 1"),
        (lambda a, d=0, b=1, *, c=2: 0, "f(b) has lost: position 2"),
        (lambda a, *, b=1, c=2: 0, "f(b) has lost: position 2"),
        (lambda a, /, b=1, *, c=2: 0, "f(a) has lost: keyword"),
        (lambda a, b=1, *, c=2, d: 0, "f(d) is new and required"),
    ],
    ids=lambda value: str(inspect.signature(value)) if callable(value) else "",
)
def test_only_compatible_changes_to_a_signature_pass(later, broken):
    before, after = (
        {"f": ["function"], **dict(arguments("f", function))}
        for function in (lambda a, b=1, *, c=2: 0, later)
    )
    assert breaks(before, after) == ([broken] if broken else [])


def test_the_version_heads_the_changelog_and_is_the_one_to_cite():
    root = Path(__file__).parents[1]
    changelog = (root / "CHANGELOG.md").read_text("utf-8").splitlines()
    assert next(line for line in changelog if line.startswith("## ")) == f"## {ss.__version__}"
    assert f"version: {ss.__version__}" in (root / "CITATION.cff").read_text("utf-8")
