"""MkDocs hooks for the API reference."""

import dataclasses
import shutil
import tempfile
from pathlib import Path
from typing import Any

from mkdocs.plugins import event_priority

import structstab as ss
from structstab.assembly._schema.fields import stated_limits

_ROOT = Path(__file__).parents[1]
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


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """The models declare their names and parameters in data, where mkdocstrings does not look."""
    if page.file.src_uri == "api/assembly.md":
        options = f"members: {ss.assembly.__all__}", "members_order: alphabetical"
        return "\n      ".join([f"{markdown.rstrip()}\n    options:", *options])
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
