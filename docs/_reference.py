"""MkDocs hooks for the reference pages. As a script, it writes the bibliography."""

import dataclasses
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from mkdocs.plugins import event_priority

import structstab as ss
from structstab._results.references import WORKS
from structstab.assembly._schema.fields import stated_limits
from structstab.cli import _app
from structstab.cli._options.help_page import help_lines

_ROOT = Path(__file__).parents[1]
_STYLES = r"\x1b\[\d+m"
_STAGE = tempfile.TemporaryDirectory()


@event_priority(100)
def on_config(config: Any) -> None:
    """mkdocstrings does not follow the mapping of folders to subpackages, so it reads a copy."""
    package = Path(_STAGE.name, "structstab")
    shutil.copytree(_ROOT / "structstab", package, dirs_exist_ok=True)
    for name in ("assembly", "datasets"):
        shutil.copytree(_ROOT / name, package / name, dirs_exist_ok=True)
    config.plugins["mkdocstrings"].config.handlers["python"]["paths"] = [_STAGE.name]


def _row(field: "dataclasses.Field[Any]") -> str:
    rules = stated_limits(field)
    allowed = ", ".join([f"`{choice}`" for choice in field.metadata["choices"]] + rules)
    return f"| `{field.name}` | `{field.default}` | {field.metadata['help']} | {allowed} |"


def _commands(command: Any, path: str, parent: Any = None) -> Iterator[str]:
    context = command.context_class(command, parent, path.rpartition(" ")[2])
    text = "\n".join(help_lines(command, context, 88))
    yield f"\n## {path}\n\n```text\n{re.sub(_STYLES, '', text)}\n```"
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{path} {name}", context)


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Commands and models declare themselves in data, where mkdocstrings does not look."""
    if page.file.src_uri == "commands.md":
        return "\n".join([markdown, *_commands(typer.main.get_command(_app), "structstab")])
    if page.file.src_uri != "api/parameters.md":
        return markdown
    lines = [markdown]
    for name in ss.assembly.__all__:
        if name.endswith("Parameters"):
            kind = getattr(ss.assembly, name)
            lines += [f"\n## {name}\n\n{kind.__doc__}\n"]
            lines += ["| Name | Default | Meaning | Allowed |", "|---|---|---|---|"]
            lines += map(_row, dataclasses.fields(kind))
    return "\n".join(lines)


if __name__ == "__main__":
    page = _ROOT / "docs" / "bibliography.md"
    opening = page.read_text("utf-8").partition("\n- ")[0]
    page.write_text(
        opening + "".join(f"\n- {work}" for work in sorted(WORKS.values())) + "\n", "utf-8"
    )
