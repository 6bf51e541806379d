"""Filling the template that all reports share."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from importlib import resources
from pathlib import Path

import jinja2
import numpy as np

from structstab import __version__
from structstab._webs import Reading, Survey
from structstab.cli._display.report.references import cited_in
from structstab.cli._display.text import number


def page(
    template: str,
    *,
    methods: Iterable[str],
    seed: int,
    parameters: Mapping[str, object],
    readings: Sequence[Reading],
    survey: Survey | None = None,
    meanings: Mapping[str, str] | None = None,
    works: Mapping[str, str] | None = None,
    **values: object,
) -> str:
    """`meanings` explains parameters, and `works` adds to those that `methods` may cite."""
    folder = resources.files(__package__)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text(encoding="utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    software = f"All computations used structstab {__version__}, with random seed {seed}."
    paragraph = " ".join(filter(None, [*methods, software, survey.credit if survey else ""]))
    return environment.get_template(template).render(
        methods=paragraph,
        references=cited_in(paragraph, works or {}),
        parameters=settings(parameters),
        meanings=meanings or {},
        readings=readings,
        survey=survey,
        simulated=bool(survey and survey.simulated),
        seed=seed,
        version=__version__,
        **values,
    )


def settings(parameters: Mapping[str, object]) -> dict[str, str]:
    """Those that are set, as text."""
    texts = {
        name: value_text(value, ".12g")
        for name, value in parameters.items()
        if value is not None and value is not False
    }
    return {name: text for name, text in texts.items() if text}


def value_text(value: object, style: str = ".4g") -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return number(value, ".0f" if 1e4 <= abs(value) < 1e9 and style == ".4g" else style)
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return str(value)


def images(folder: Path, names: Iterable[str]) -> dict[str, str]:
    return {
        name: base64.b64encode((folder / f"{name}.png").read_bytes()).decode() for name in names
    }
