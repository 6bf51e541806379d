"""The help of every command."""

import re
import shlex

import pytest
import typer

from structstab.assembly._models import MODELS
from structstab.cli import _app

ROOT = typer.main.get_command(_app)


def walk(path, command):
    yield path, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from walk(f"{path} {name}", inner)


COMMANDS = dict(walk("structstab", ROOT))
every_command = pytest.mark.parametrize("path", COMMANDS)


@pytest.fixture(scope="module")
def pages(cli):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLUMNS", "80")
        patch.setattr(typer.main, "get_command", lambda _: ROOT)  # Built once, and not 20 times.
        outcomes = {path: cli(*path.split()[1:], "--help") for path in COMMANDS}
    assert {outcome.code for outcome in outcomes.values()} == {0}
    return {path: outcome.out for path, outcome in outcomes.items()}


def listed(page):
    return re.findall(r"^  (?:-h, )?(--[\w-]+)", page, re.MULTILINE)


def examples(page):
    return re.findall(r"^    (structstab .*)", page, re.MULTILINE)


@every_command
def test_a_page_has_no_python_in_it_and_fits_the_terminal(path, pages):
    page = pages[path]
    assert page.startswith(f"Usage: {path} ")
    assert not re.findall(r"<[^>\n]*>|\b(?:bool|str|int|float|Path|None|True|False)\b", page)
    assert [line for line in page.splitlines() if len(line) > 80 and not examples(line)] == []


@every_command
def test_the_examples_parse(path, pages):
    assert examples(pages[path])
    for example in examples(pages[path]):
        assert example.startswith(path) and "'" not in example
        command, words = ROOT, shlex.split(example)[1:]
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        if words != ["--help"]:
            values = command.make_context(command.name, words).params
            if command.name in MODELS:
                kind = MODELS[command.name].parameters
                kind(**{name: values[name] for name in kind.__dataclass_fields__})


@pytest.mark.parametrize("path", [p for p, c in COMMANDS.items() if not hasattr(c, "commands")])
def test_each_option_is_listed_once_and_the_usual_ones_first(path, pages):
    command, shown = COMMANDS[path], listed(pages[path])
    flags = {p.name: p.opts[0] for p in command.params if p.param_type_name == "option"}
    usual = [flags[name] for name in command.page.usual.split()]
    assert shown[: len(usual)] == usual and bool(usual) == bool(flags)
    kept = [flag for name, flag in flags.items() if name not in command.page.hidden.split()]
    assert sorted(shown) == sorted([*kept, "--help"])


def test_values_choices_and_defaults_are_shown(pages):
    page = " ".join(pages["structstab assemble competition"].split())
    assert "--richness N Species in a generated pool (S). Default: 20." in page
    assert "--format table|csv|json How" in page and "--noise NUMBER " in page
    assert "--rank, --no-rank Rank the communities that form. Default: on." in page
    assert "tu2018" in pages["structstab reproduce"]


@pytest.mark.parametrize(
    ("command", "forms", "flag"),
    [
        ("prune", ["", "--web", "--mutualistic"], "--diagonal"),
        ("prune", ["", "--web", "--mutualistic"], "--competition"),
        ("assemble stages", ["--web"], "--diagonal"),
    ],
)
def test_a_hidden_option_is_still_refused_with_a_reason(command, forms, flag, cli, pages, write):
    assert flag not in listed(pages[f"structstab {command}"])
    file = write(",a,b\na,0,1\nb,1,0\n")
    for form in forms:
        outcome = cli(*command.split(), *form.split(), file, flag, "0.1")
        assert outcome.code == 2 and f"Error: {flag} " in outcome.err


def test_a_group_without_a_command_shows_its_page(cli, pages):
    assert examples(cli("assemble").out) == examples(pages["structstab assemble"]) != []
