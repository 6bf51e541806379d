"""The rules of docs/architecture.md that import-linter does not check."""

import ast
import importlib
import itertools
import re
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path

import networkx

ROOT = Path(__file__).parents[1]


def name_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(("structstab", *parts[parts[0] == "structstab" :])).removesuffix(".__init__")


FILES = {
    name_of(path): path
    for folder in ("structstab", "assembly", "datasets", "cli")
    for path in sorted((ROOT / folder).rglob("*.py"))
}
# Modules that their package's __init__ leaves out, because loading them would slow every start;
# and one that it offers whole.
IMPORTED_DIRECTLY = ["*.figures", "*.vocabulary"]


def tree(module):
    return ast.parse(FILES[module].read_text("utf-8"))


def for_type_checkers(module):
    return [
        statement
        for node in tree(module).body
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
        for statement in node.body
    ]


def imported_by(module):
    """The modules that it imports, apart from those that a package offers in its __init__."""
    for node in ast.walk(tree(module)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            yield node.module
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                if inner in FILES:
                    offers = [n for n in tree(node.module).body if isinstance(n, ast.ImportFrom)]
                    if alias.name not in {name.name for n in offers for name in n.names}:
                        yield inner


def subject_of(module):
    """The outermost private package that holds a module, or the module itself."""
    public, mark, private = module.partition("._")
    return public + mark + private.partition(".")[0]


def test_no_folder_has_more_than_fifteen_modules():
    counts = Counter(path.parent for path in FILES.values())
    assert len(counts) > 20
    assert {folder: count for folder, count in counts.items() if count > 15} == {}


def test_every_package_says_what_it_is_for():
    packages = {name_of(path.with_name("__init__.py")) for path in FILES.values()}
    assert packages - set(FILES) == set()
    assert [name for name in packages if not ast.get_docstring(tree(name))] == []


def test_siblings_use_each_other_through_their_init():
    inner = {
        (module, target)
        for module in FILES
        for target in imported_by(module)
        if target in FILES and subject_of(target) not in (target, subject_of(module))
        if not target.startswith(f"{module}.")  # A public package gathers its own parts.
    }
    excused = {
        pattern: {pair for pair in inner if fnmatchcase(pair[1], pattern)}
        for pattern in IMPORTED_DIRECTLY
    }
    assert inner.difference(*excused.values()) == set()
    assert [pattern for pattern, pairs in excused.items() if not pairs] == []


def test_no_modules_import_each_other_even_for_their_types():
    graph = networkx.DiGraph(
        (module, target)
        for module in FILES
        for target in imported_by(module)
        # A module's own packages are loaded before it, whatever it takes from them.
        if target in FILES and not f"{module}.".startswith(f"{target}.")
    )
    assert len(graph) > 200
    assert list(itertools.islice(networkx.simple_cycles(graph), 5)) == []


def test_type_checkers_see_the_names_of_the_models():
    name = "structstab.assembly"
    package = importlib.import_module(name)
    homes = {alias.name: node.module for node in for_type_checkers(name) for alias in node.names}
    assert set(homes) == set(package.__all__)
    for key, home in homes.items():
        assert getattr(package, key) is getattr(importlib.import_module(home), key)


def test_only_the_command_line_spells_a_flag():
    spelt = [
        (module, node.value)
        for module in FILES
        if not module.startswith("structstab.cli")
        for node in ast.walk(tree(module))
        if isinstance(node, ast.Constant)
        and re.search(r"(?<![\w-])--[a-z]|\s--\Z", str(node.value))
    ]
    assert spelt == []
