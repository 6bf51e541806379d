"""How a function becomes a command, with an option for each field of its groups."""

import contextvars
import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from structstab._core import InputError
from structstab.cli._options.help_page import Help, PagedCommand, with_help
from structstab.cli._options.output import Output, option
from structstab.cli._terminal import announce_compilation, offered

# The parameters that stand on the command line, as against those left at their defaults.
typed = contextvars.ContextVar[frozenset[str]]("typed", default=frozenset())


def _annotated(field: "dataclasses.Field[Any]") -> Any:
    """The type of an option. A model's parameter keeps its description in its metadata."""
    if "help" not in field.metadata:
        return field.type
    choices = "|".join(field.metadata["choices"]) or None
    return Annotated[field.type, option(field.metadata["help"], panel="Model", metavar=choices)]


class _Command(PagedCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuse an option that is repeated, since only its last value would count."""
        offered.set(frozenset(name for p in self.get_params(ctx) for name in p.opts))
        given = self.make_parser(ctx).parse_args(list(args))[2]
        typed.set(frozenset(str(parameter.name) for parameter in given))
        for parameter in given:
            if given.count(parameter) > 1 and not parameter.multiple:
                raise InputError(
                    f"{parameter.opts[0]} is given more than once. Where an option takes a list, "
                    "put commas between the items."
                )
        return super().parse_args(ctx, args)


def _input_paths(values: Mapping[str, Any]) -> Iterator[Path]:
    for name, value in values.items():
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Path) and name != "out":
                yield item


def add_command(
    app: typer.Typer,
    name: str,
    function: Callable[..., None],
    page: Help,
    prepare: Callable[[dict[str, Any]], None] | None = None,
) -> None:
    """Register a command. A parameter that is a dataclass becomes one option for each field.

    `prepare` may change the options' values before their groups are made, and so checked.
    """
    groups: dict[str, Any] = {}
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        if dataclasses.is_dataclass(group := parameter.annotation):
            groups[parameter.name] = group
            parameters += [
                inspect.Parameter(
                    field.name,
                    parameter.KEYWORD_ONLY,
                    default=field.default,
                    annotation=_annotated(field),
                )
                for field in dataclasses.fields(group)
            ]
        else:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @functools.wraps(function)
    def command(**values: Any) -> None:
        if Output in groups.values() and values["out"] is not None:
            from structstab.cli._options.destination import check_out

            check_out(page.saves, values["out"], _input_paths(values))
        if prepare:
            prepare(values)
        for key, group in groups.items():
            values[key] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        with announce_compilation():
            function(**values)

    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(name, no_args_is_help=False, cls=with_help(_Command, page))(command)
