"""The public interface as lines of text, and what of an earlier one a later one has broken.

As a script, it prints the interface of whichever structstab is imported. Each line is a name, " = "
and what callers rely on. The arguments of a function or command have lines of their own.
"""

import ast
import builtins
import dataclasses
import enum
import functools
import importlib
import inspect
import sys
import typing

import typer

PACKAGES = [
    "structstab",
    *(f"structstab.{name}" for name in ("assembly", "datasets", "plot", "cli")),
]
REQUIRED = "required"


def shown(value):
    if isinstance(value, enum.Enum):
        value = value.value
    return f"<{value.__name__}>" if inspect.isroutine(value) else repr(value)


def arguments(name, function):
    given = inspect.signature(function).parameters.values()
    for position, argument in enumerate((a for a in given if a.name not in ("self", "cls")), 1):
        stars = {argument.VAR_POSITIONAL: "*", argument.VAR_KEYWORD: "**"}.get(argument.kind)
        if stars:
            yield f"{name}({stars})", ["any"]
        elif argument.name[0] != "_":
            facts = [] if argument.kind is argument.KEYWORD_ONLY else [f"position {position}"]
            facts += [] if argument.kind is argument.POSITIONAL_ONLY else ["keyword"]
            required = argument.default is argument.empty
            facts += [REQUIRED if required else f"default {shown(argument.default)}"]
            yield f"{name}({argument.name})", facts


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("structstab")


def packages():
    return map(importlib.import_module, PACKAGES)


def assigned_to_self(cls):
    for node in ast.walk(ast.parse(inspect.getsource(cls))):
        stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if stored and ast.unparse(node.value) == "self":
            yield node.attr


def members(name, cls):
    public = {*vars(builtins), *(key for package in packages() for key in package.__all__)}
    bases = [base.__name__ for base in cls.__mro__[1:-1] if base.__name__ in public]
    yield name, ["class", *(f"is {base}" for base in bases)]
    if is_ours(cls.__init__):
        yield from arguments(name, cls.__init__)
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    ours = [base for base in reversed(cls.__mro__) if is_ours(base)]
    declared = [key for base in ours for key in inspect.get_annotations(base)]
    declared += [key for base in ours for key in assigned_to_self(base)]
    yield from ((f"{name}.{key}", ["attribute"]) for key in (*fields, *declared) if key[0] != "_")
    for key, member in {k: v for base in ours for k, v in vars(base).items()}.items():
        if key in ("__len__", "__iter__", "__getitem__", "__contains__", "__float__", "__array__"):
            yield f"{name}.{key}", ["method"]
        elif key[0] == "_" or key in fields:
            continue
        elif isinstance(member, property | functools.cached_property):
            yield f"{name}.{key}", ["attribute"]
        elif callable(getattr(cls, key)):
            yield f"{name}.{key}", ["method"]
            yield from arguments(f"{name}.{key}", getattr(cls, key))
        else:
            yield f"{name}.{key}", ["attribute", f"value {shown(member)}"]


def library():
    for package in packages():
        for key in package.__all__:
            name, thing = (
                f"{package.__name__}.{key}".replace("structstab", "ss"),
                getattr(package, key),
            )
            if inspect.isclass(thing):
                yield from members(name, thing)
            elif callable(thing):
                yield name, ["function"]
                yield from arguments(name, thing)
            else:
                yield name, [type(thing).__name__]


def accepted(hint):
    """The types or choices that an option takes. Typer's own record of them varies by version."""
    if typing.get_origin(hint) is typing.Literal:
        yield from (f"choice {shown(choice)}" for choice in typing.get_args(hint))
    elif typing.get_origin(hint) is typing.Annotated:
        yield from accepted(typing.get_args(hint)[0])
    elif typing.get_args(hint):
        for inner in typing.get_args(hint):
            yield from accepted(inner)
    elif issubclass(hint, enum.Enum):
        yield from (f"choice {shown(choice)}" for choice in hint)
    elif hint is not type(None):
        yield hint.__name__


def commands(name, command):
    helps = (command.context_settings or {}).get("help_option_names", [])
    yield name, ["command", *(f"help {flag}" for flag in helps)]
    positional = [each for each in command.params if each.param_type_name == "argument"]
    given = inspect.signature(command.callback).parameters if command.params else {}
    for each in (each for each in command.params if each.name in given):  # Not Typer's own.
        facts = list(accepted(given[each.name].annotation))
        facts += ["many"] * (each.nargs == -1 or each.multiple)
        facts += [f"{each.nargs} values"] * (each.nargs > 1)
        facts += [REQUIRED if each.required else f"default {shown(each.default)}"]
        if each in positional:
            yield f"{name}(argument {positional.index(each) + 1})", facts
        else:
            yield from ((f"{name}({flag})", facts) for flag in each.opts)
            yield from (
                (f"{name}({flag})", [f"negates {each.opts[0]}"]) for flag in each.secondary_opts
            )
    for key, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {key}", inner)


def describe():
    from structstab.cli import _app

    return dict([*library(), *commands("structstab", typer.main.get_command(_app))])


def as_text(interface):
    """A line for each name, with its arguments indented below it."""
    lines = []
    for name, facts in interface.items():
        argument = name.partition("(")[2].removesuffix(")")
        lines.append(f"{f'  {argument}' if argument else name} = {'; '.join(facts)}\n")
    return "".join(lines)


def from_text(text):
    interface, owner = {}, None
    for line in text.splitlines():
        if not line.startswith("#"):
            name, _, facts = line.partition(" = ")
            owner = owner if name.startswith(" ") else name
            interface[owner if owner == name else f"{owner}({name.strip()})"] = facts.split("; ")
    return interface


def breaks(released, current):
    """What could stop a caller of the released interface. Optional additions could not."""
    found = [f"{name} is gone" for name in released if name not in current]
    for name, facts in current.items():
        if name in released:
            lost = [fact for fact in released[name] if fact not in (*facts, REQUIRED)]
            # An option that takes any text checks it itself, and its own tests try each choice.
            lost = [fact for fact in lost if not ("str" in facts and fact.startswith("choice "))]
            found += [f"{name} has lost: {fact}" for fact in lost]
        elif name.partition("(")[0] in released and REQUIRED in facts:
            found.append(f"{name} is new and required")
    return found


if __name__ == "__main__":
    sys.stdout.write(as_text(describe()))
