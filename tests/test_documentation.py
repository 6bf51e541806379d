"""Every example in the README, the manual and the docstrings runs."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest

import structstab as ss

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def modules():
    for package in ("", ".plot", ".datasets", ".assembly"):
        path = importlib.import_module(f"structstab{package}").__path__
        names = [f"structstab{package}.{found.name}" for found in pkgutil.iter_modules(path)]
        yield from (importlib.import_module(name) for name in names)


def test_docstring_examples():
    results = [doctest.testmod(module, optionflags=FLAGS) for module in modules()]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0


@pytest.mark.filterwarnings("ignore::structstab.InputWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_the_examples_of_a_page(page, cli, write, tmp_path, monkeypatch):
    """A block with a title is a file. `console` and `pycon` blocks run, in order."""
    monkeypatch.chdir(tmp_path)
    for name, web in list(ss.datasets.example_survey().webs.items())[:4]:
        write(web.to_csv(), f"webs/{name.removeprefix('simulated_')}.csv")
    names = {}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            write(text, title)
        elif language == "console":
            for command, shown in re.findall(
                r"^\$ (.*)\n((?:[^$].*\n|\n)*)", text.replace("\\\n", ""), re.M
            ):
                outcome = cli(*shlex.split(command)[1:])
                assert outcome.code == 0, outcome.err
                printed = outcome.err + outcome.out
                assert not shown or doctest.OutputChecker().check_output(shown, printed, FLAGS), (
                    printed
                )
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert (
                doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed == 0
            )
            names = example.globs
