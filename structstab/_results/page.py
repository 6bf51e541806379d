"""A result as one web page that needs no other file: findings first, and methods last."""

import base64
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

import jinja2

from structstab import __version__
from structstab._core import notes_of, spelt
from structstab._results.account import Account
from structstab._results.references import cited_in
from structstab._results.text import settings, value_text


def page(account: Account[Any], images: Mapping[str, bytes], more_notes: Sequence[str]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"spelt": spelt, "value": value_text}
    template = (resources.files(__package__) / "page.html").read_text(encoding="utf-8")
    blocks = [block for block in account.report() if block.content]
    origin = account.result._origin  # With the notes on whatever the report had computed.
    seed = "" if account.seed is None else f", with random seed {account.seed}"
    software = f"All computations used structstab {__version__}{seed}."
    methods = " ".join(filter(None, [*origin.methods, *account.methods(), software]))
    with_files = set(notes_of(origin.readings))
    return environment.from_string(template).render(
        title=account.title(),
        blocks=blocks,
        images={name: base64.b64encode(data).decode() for name, data in images.items()},
        notes=[note for note in (*origin.notes, *more_notes) if note not in with_files],
        readings=origin.readings,
        parameters=settings({**account.parameters(), "seed": account.seed}),
        meanings=account.meanings(),
        methods=methods,
        references=cited_in(methods, account.works()),
        version=__version__,
    )
