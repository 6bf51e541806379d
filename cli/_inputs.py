"""Reading the files that commands are given, and saying how they were read."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from structstab._projection import competition_matrix
from structstab._survey import Reading, Survey
from structstab.cli._options import FileOptions, Scaling, ShapeOptions, refuse_unused
from structstab.cli._terminal import note
from structstab.datasets._load import load_matrix, load_web
from structstab.datasets._read import notes_of
from structstab.datasets._webs import describe_webs

_MOST_LISTED = 6


def matrix_from(
    path: Path, files: FileOptions, shape: ShapeOptions, scaling: Scaling | None = None
) -> tuple[pd.DataFrame, Reading]:
    """An interaction matrix: as it stands in a file or, given a scaling, projected from a web."""
    if scaling:
        web, reading = load_web(path, files.dialect(), shape.layout(), shape.synonyms)
        tell([reading])
        return competition_matrix(web, scaling=scaling.value), reading
    refuse_unused(
        "is for webs, not interaction matrices",
        resource=shape.resource,
        consumer=shape.consumer,
        weight=shape.weight,
        ignore=shape.ignore,
        synonyms=shape.synonyms,
    )
    dialect = files.dialect()
    matrix, reading = load_matrix(path, dialect, transpose=shape.transpose, diagonal=shape.diagonal)
    tell([reading])
    return matrix, reading


def tell(readings: Sequence[Reading]) -> None:
    for reading in readings:
        note(f"Read {reading.source}: {reading.description}.")
    _tell_notes(notes_of(readings))


def tell_survey(survey: Survey) -> None:
    if len(survey.readings) <= _MOST_LISTED:
        tell(survey.readings)
    else:
        ways = dict.fromkeys(reading.description.split("; ")[1] for reading in survey.readings)
        note(f"Read {describe_webs(list(survey.webs.values()))}; {'; '.join(list(ways)[:3])}.")
        _tell_notes(notes_of(survey.readings))
    _tell_notes(survey.notes)
    if survey.credit:
        note(survey.credit)


def _tell_notes(notes: Sequence[str]) -> None:
    for text in notes:
        note(f"Note: {text}")
