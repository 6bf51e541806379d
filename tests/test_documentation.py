"""Every example in the README, the manual and the docstrings runs."""

import ast
import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import structstab as ss
from structstab._results.references import WORKS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def modules():
    for found in pkgutil.walk_packages(ss.__path__, "structstab."):
        yield importlib.import_module(found.name)
    for package in (ss.datasets, ss.assembly):  # In a checkout, they lie outside that path.
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            yield importlib.import_module(found.name)


def commands_of(page):
    """The lines of shell blocks, and the inline code that is a command or an option."""
    text = page.read_text("utf-8")
    for language, _, block in BLOCK.findall(text):
        if language in ("sh", "console"):
            lines = block.replace("\\\n", "").splitlines()
            yield from (line for line in lines if language == "sh" or line.startswith("$ "))
    yield from re.findall(r"`((?:structstab |python |pip |--)[^`]*)`", BLOCK.sub("", text))


def test_the_commands_shown_suit_windows():
    """cmd.exe passes single quotes on, and PowerShell 5.1 has no && or ||."""
    pages = [*PAGES, ROOT / "CONTRIBUTING.md"]
    shown = [(page.name, line.split(" #")[0]) for page in pages for line in commands_of(page)]
    assert len(shown) > 50
    assert [(page, line) for page, line in shown if "'" in line] == []
    chained = [(page, line) for page, line in shown if "&&" in line or "||" in line]
    assert chained == [
        ("README.md", "python -m pip install . && python -m structstab rank --example"),
        ("README.md", 'python -m pip install -e ".[test]" && python -m pytest'),
    ]
    assert re.search(r"PowerShell[^.]*`;`", PAGES[0].read_text("utf-8").replace("5.1", ""))


def test_help_and_messages_put_arguments_in_double_quotes():
    quoted = re.compile(r"--[a-z-]+[ =]'|'\{\w+\}_|&&")
    found = [
        (path.name, node.value)
        for folder in ("structstab", "assembly", "datasets", "cli")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and quoted.search(str(node.value))
    ]
    assert found == []


def test_every_figure_is_shown_and_every_page_is_listed():
    docs = ROOT / "docs"
    text = "".join(page.read_text("utf-8") for page in PAGES)
    shown = set(re.findall(r"!\[.+\]\((?:docs/)?figures/(.+)\)", text))
    assert shown == {path.name for path in (docs / "figures").glob("*.png")}
    nav = re.findall(r"[ \[]([\w-]+\.md)", (ROOT / "mkdocs.yml").read_text("utf-8"))
    nav.remove("index.md")
    readme = PAGES[0].read_text("utf-8").partition("## Manual")[2]
    assert re.findall(r"\(docs/([\w-]+\.md)\)", readme) == nav
    assert re.findall(r"\(([\w-]+\.md)\)", (docs / "index.md").read_text("utf-8")) == nav


@pytest.mark.parametrize(
    "package", [ss, ss.assembly, ss.datasets, ss.plot], ids=lambda p: p.__name__
)
def test_every_public_function_says_what_it_returns_and_has_an_example(package):
    functions = [f for name in package.__all__ if inspect.isfunction(f := getattr(package, name))]
    assert len(functions) > 10
    assert [f.__name__ for f in functions if not re.search("(?s)Returns\n.*>>> ", f.__doc__)] == []


@pytest.mark.parametrize(
    "package", [ss, ss.assembly, ss.datasets, ss.plot], ids=lambda p: p.__name__
)
def test_the_reference_has_each_public_name_under_one_task(package):
    text = (ROOT / "docs" / "api" / f"{package.__name__.split('.')[-1]}.md").read_text("utf-8")
    listed = ", ".join(re.findall(r"members: \[(.*)\]", text)).split(", ")
    assert sorted(listed) == sorted({*package.__all__} - {"assembly", "datasets", "plot"})


def test_the_gallery_has_every_figure():
    text = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    assert sorted(re.findall(r"ax = ss.plot.(\w+)", text)) == sorted(ss.plot.__all__)


def test_pages_and_reports_cite_one_bibliography():
    listed = (ROOT / "docs" / "bibliography.md").read_text("utf-8").split("\n- ")[1:]
    assert [work.strip() for work in listed] == sorted(WORKS.values())
    citation = r"([A-Z][\wç]+(?: et al\.| and [A-Z][\wç]+)) \(?((?:19|20)\d\d)\b"
    text = " ".join(" ".join(page.read_text("utf-8") for page in PAGES).split())
    cited = {" ".join(found) for found in re.findall(citation, text)}
    assert len(cited) > 8 and cited <= set(WORKS)


def test_the_workflow_runs_the_readmes_two_commands():
    workflow = (ROOT / ".github" / "workflows" / "tests.yml").read_text("utf-8")
    assert re.findall("run: (.*)", workflow) == list(commands_of(PAGES[0]))[:2]


@pytest.mark.filterwarnings("ignore::structstab.InputWarning")
def test_docstring_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = []
    for module in modules():
        results.append(doctest.testmod(module, optionflags=FLAGS))
        plt.close("all")
    assert sum(result.attempted for result in results) > 100
    assert sum(result.failed for result in results) == 0


@pytest.mark.filterwarnings("ignore::structstab.InputWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_the_examples_of_a_page(page, cli, write, tmp_path, monkeypatch):
    """A block with a title is a file. `console` and `pycon` blocks run, in order."""
    monkeypatch.chdir(tmp_path)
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
                printed = re.sub(r"First run: .*\n", "", outcome.err) + outcome.out
                assert not shown or doctest.OutputChecker().check_output(shown, printed, FLAGS), (
                    printed
                )
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert (
                doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed == 0
            )
            names = example.globs
            plt.close("all")
