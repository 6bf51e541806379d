"""Saying how files were read."""

import dataclasses
from collections.abc import Sequence

from structstab._webs import Reading, Survey, notes_of
from structstab.cli._terminal import note
from structstab.datasets._files import (
    describe_webs,
)

_MOST_LISTED = 6


def tell(readings: Sequence[Reading]) -> None:
    for reading in readings:
        note(f"Read {reading.source}: {reading.description}.")
    tell_notes(notes_of(readings))


def tell_survey(survey: Survey, *, mutualistic: bool = False) -> None:
    if len(survey.readings) <= _MOST_LISTED:
        tell(survey.readings)
    else:
        ways = dict.fromkeys(reading.description.split("; ")[1] for reading in survey.readings)
        shapes = describe_webs([web.to_numpy() for web in survey.webs.values()])
        shapes = shapes.replace("herbivore", "animal") if mutualistic else shapes
        note(f"Read {shapes}; {'; '.join(list(ways)[:3])}.")
        tell_notes(notes_of(survey.readings))
    tell_notes(survey.notes)
    if survey.credit:
        note(survey.credit)


def tell_notes(notes: Sequence[str]) -> None:
    for text in notes:
        note(f"Note: {text}")


def with_animals(reading: Reading) -> Reading:
    """The reading of a web whose consumers are mutualists, and so not herbivores."""
    shape, mark, rest = reading.description.partition(";")
    how = shape.replace("herbivore", "animal") + mark + rest
    return dataclasses.replace(reading, description=how)
