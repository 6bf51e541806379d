"""A result as one web page that needs no other file: the answer, cautions, methods, and details."""

import base64
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

import jinja2

from structstab import __version__
from structstab._core import made_by, notes_of, spelt
from structstab._results import blocks
from structstab._results.account import Account
from structstab._results.blocks import Block
from structstab._results.references import cited_in
from structstab._results.text import settings


def page(account: Account[Any], images: Mapping[str, bytes], more_notes: Sequence[str]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"spelt": spelt}
    template = (resources.files(__package__) / "page.html").read_text(encoding="utf-8")
    sections: dict[str, list[Block]] = {}
    for block in account.details():
        if block.kind == "heading":
            section = sections.setdefault(block.content, [])
        elif block.content:
            section.append(block)
    columns, length = account.brief()
    answer, cautions = account.answer(), list(filter(None, account.cautions()))
    origin = account.result._origin  # With the notes on whatever the report had computed.
    seed = "" if account.seed is None else f", with random seed {account.seed}"
    software = f"All computations used structstab {__version__}{seed}."
    methods = " ".join(filter(None, [*origin.methods, *account.methods(), software]))
    notes = dict.fromkeys([*notes_of(origin.readings), *origin.notes, *more_notes])
    return environment.from_string(template).render(
        title=account.title(),
        kind=account.kind,
        answer=answer,
        brief=blocks.table(columns).content if length else None,
        more_rows=length - len(columns[0][1]) if length else 0,
        about=account.about,
        cautions=cautions,
        sections=sections,
        captions=account.captions,
        command=made_by.get(),
        images={name: base64.b64encode(data).decode() for name, data in images.items()},
        notes=list(notes),
        readings=origin.readings,
        parameters=settings({**account.parameters(), "seed": account.seed}),
        meanings=account.meanings(),
        methods=methods,
        references=cited_in(methods, account.works()),
        version=__version__,
    )
