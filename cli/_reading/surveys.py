"""Surveys, from files or a download, and their censuses."""

import dataclasses
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from structstab._core import InputError, listing, name_key
from structstab._webs import Reading, Survey
from structstab.cli._options import (
    FieldOptions,
    FileOptions,
    ShapeOptions,
)
from structstab.cli._reading.telling import tell, tell_survey, with_animals
from structstab.cli._terminal import progress_bar
from structstab.datasets._files import (
    read_census,
)


def survey_from(
    paths: list[Path],
    fields: FieldOptions,
    files: FileOptions,
    shape: ShapeOptions,
    *,
    exclude: Iterable[Path] = (),
    related: bool = True,
    mutualistic: bool = False,
) -> Survey:
    from structstab.datasets._surveys import load_survey

    survey = load_survey(
        paths,
        files.dialect(),
        shape.layout(fields.by),
        names=fields.names,
        constants=_constants(fields.set or []),
        metadata=fields.metadata,
        synonyms=shape.synonyms,
        exclude=exclude,
        projected=not mutualistic,
        related=related,
    )
    if mutualistic:
        survey = dataclasses.replace(survey, readings=tuple(map(with_animals, survey.readings)))
    tell_survey(survey, mutualistic=mutualistic)
    return survey


def _constants(settings: list[str]) -> dict[str, str]:
    constants: dict[str, str] = {}
    for setting in settings:
        several = setting.count("=") > 1 and "," in setting
        for pair in setting.split(",") if several else [setting]:
            name, _, value = (part.strip() for part in pair.partition("="))
            if not name or not value:
                raise InputError(
                    f"--set needs a field and its value, as in year=2016, not {pair!r}."
                )
            if constants.setdefault(name, value) != value:
                raise InputError(f"--set gives {name!r} two values.")
    return constants


def fetched_survey(name: str) -> Survey:
    from structstab.datasets._surveys import load_dataset

    with progress_bar("Downloading") as progress:
        return load_dataset(name, None, None, progress)


def census_from(path: Path, survey: Survey, synonyms: Path | None) -> tuple[pd.DataFrame, Reading]:
    table, reading = read_census(path, synonyms)
    known = {"plant", "community", *map(name_key, survey.fields.columns)}
    used = [name for name in table.columns if name_key(name) in known]
    how = f"{reading.description}; {len(table):,} rows of {', '.join(used)}"
    unused = [name for name in table.columns if name not in used]
    notes = (
        [f"webs are not told apart by {listing(unused)}, which the survey has no field for."]
        if unused
        else []
    )
    reading = dataclasses.replace(reading, description=how, notes=(*reading.notes, *notes))
    tell([reading])
    return table, reading
