"""What ``--help`` prints: examples, the usual options, and then the others under their headings.

Typer's own page shows Python's types, in a way that changes from version to version.
"""

import enum
import inspect
import shutil
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeVar, get_args

import typer
from typer.core import TyperCommand, TyperGroup

_PLACEHOLDERS = {int: "N", float: "NUMBER", str: "TEXT", Path: "FILE"}
_TEXT_COLUMN, _NARROWEST, _WIDEST = 28, 50, 100


@dataclass(frozen=True)
class Help:
    """What a command's help says, beyond its docstring and its options' own descriptions.

    Attributes
    ----------
    examples
        For each purpose, the arguments that follow the command's name.
    usual
        The options to list first, named as parameters; for a group, its commands.
    hidden
        Options that come with a shared group, and that this command can only refuse.
    saves
        The tables that it may save, so that ``--out`` is checked before any work.
    """

    examples: Mapping[str, str]
    usual: str = ""
    hidden: str = ""
    saves: str = ""


class _Paged:
    page: ClassVar[Help]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        # Typer expects the page to print itself, and drops the formatter's text for a bare group.
        width = min(max(shutil.get_terminal_size().columns - 1, _NARROWEST), _WIDEST)
        typer.echo("\n".join(help_lines(self, ctx, width)))


class PagedCommand(_Paged, TyperCommand):
    """A command with our page of help."""


class PagedGroup(_Paged, TyperGroup):
    """A group of commands with our page of help."""


Paged = TypeVar("Paged", bound=_Paged)


def with_help(kind: type[Paged], page: Help) -> type[Paged]:
    """A class for Typer's ``cls``, which is the only way to hand it a page."""
    return type(kind.__name__, (kind,), {"page": page})


def help_lines(command: Any, ctx: Any, width: int) -> Iterator[str]:
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    usage = [ctx.command_path, *map(_argument_name, arguments)]
    usage += ["COMMAND"] * isinstance(command, TyperGroup)
    yield f"{_heading('Usage')} {' '.join(usage)} [OPTIONS]"
    for paragraph in inspect.cleandoc(command.help).split("\n\n"):
        yield from ("", *_wrapped(paragraph, width))
    yield from ("", _heading("Examples" if len(command.page.examples) > 1 else "Example"))
    for purpose, given in command.page.examples.items():
        yield from _wrapped(f"{purpose}:", width, "  ")
        yield f"    {ctx.command_path} {given}".rstrip()  # On one line, to be pasted.
    for title, rows in _sections(command, ctx).items():
        yield from ("", _heading(title)) if rows else ()
        column = min(max((len(name) for name, _ in rows), default=0) + 4, _TEXT_COLUMN)
        for name, text in rows:
            first, *rest = _wrapped(text, width, " " * column)
            fits = len(name) + 4 <= column
            yield from [f"  {name:<{column - 2}}{first.lstrip()}"] if fits else [f"  {name}", first]
            yield from rest


def _heading(title: str) -> str:
    return typer.style(f"{title}:", bold=True)


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    lines = textwrap.wrap(text, width - len(indent), break_on_hyphens=False, break_long_words=False)
    return [indent + line for line in lines]


def _sections(command: Any, ctx: Any) -> dict[str, list[tuple[str, str]]]:
    """The name and description of each command, argument and option, under its heading."""
    usual, hidden = command.page.usual.split(), command.page.hidden.split()
    sections: dict[str, list[tuple[str, str]]] = {"Arguments": []}
    inner = getattr(command, "commands", {})
    for name in dict.fromkeys([*usual, *inner]) if inner else ():
        title = "Start with" if name in usual else "Other commands" if usual else "Commands"
        sections.setdefault(title, []).append((name, inner[name].help.partition("\n\n")[0]))

    # From Python 3.14, the annotations of a function are lost when Typer wraps it.
    parameters = inspect.signature(command.callback).parameters if command.params else {}
    hints = {name: parameter.annotation for name, parameter in parameters.items()}
    first = "Usual options" if usual and not inner else "Options"
    sections |= {first: [], "More options": []}
    place = {name: index for index, name in enumerate([*usual, "help"])}
    for each in sorted(command.get_params(ctx), key=lambda p: place.get(p.name, len(place))):
        value = _value_name(hints.get(each.name, bool))
        if each.param_type_name == "argument":
            choices = f" One of {value.replace('|', ', ')}." * ("|" in value)
            # Click 8.5 erases the help that older releases of Typer give an argument.
            each.help = get_args(hints[each.name])[-1].help
            sections["Arguments"].append((each.name.upper(), _description(each) + choices))
        elif each.name not in hidden:
            flags = ", ".join([*sorted(each.opts, key=len), *each.secondary_opts])
            row = f"{flags} {value and (each.metavar or value)}".rstrip(), _description(each)
            title = first if each.name in place or inner else _panel(each) or "More options"
            sections.setdefault(title, []).append(row)
    return sections


def _panel(option: Any) -> str:
    panel = getattr(option, "rich_help_panel", None)
    return panel if isinstance(panel, str) else ""


def _argument_name(argument: Any) -> str:
    name = f"{argument.name.upper()}{'...' * (argument.nargs != 1)}"
    return name if argument.required else f"[{name}]"


def _value_name(hint: Any) -> str:
    """The choices, or a word for the kind of value; nothing for a flag."""
    if get_args(hint):
        return _value_name(get_args(hint)[0])
    if issubclass(hint, enum.Enum):
        return "|".join(choice.value for choice in hint)
    return _PLACEHOLDERS.get(hint, "")


def _description(parameter: Any) -> str:
    default = parameter.default
    if isinstance(default, bool):
        default = "on" if default else None
    elif isinstance(default, float):
        default = f"{default:g}"
    stated = isinstance(default, str | int)
    return f"{parameter.help} Default: {default}." if stated else str(parameter.help)
