"""A census of plants, matched to the webs of a survey."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import pandas as pd

from structstab._core import (
    InputError,
    listing,
    name_key,
    remark,
    respelling_note,
    respellings,
    suggestion,
    warn,
)
from structstab._webs import Survey, field_key

CensusLike: TypeAlias = Mapping[str, Iterable[Any]] | pd.DataFrame


def plants_of(survey: Survey, census: CensusLike) -> list[set[str]]:
    """The keys of each web's plants: those that the census lists, and any others found eaten."""
    if isinstance(census, pd.DataFrame):
        census = _from_table(survey, census)
    if not isinstance(census, Mapping):
        raise InputError(
            "plants must map each web's name to its plants, or be a table of fields and plant, "
            f"not a {type(census).__name__}."
        )
    loose = {name_key(name): plants for name, plants in census.items()}
    given = {name: census.get(name, loose.get(name_key(name))) for name in survey.webs}
    if missing := [name for name, plants in given.items() if plants is None]:
        raise InputError(
            f"The census has no plants for {listing(missing)}. If one list serves all the visits "
            f"to "
            "a plot, give it by plot alone, with no year or date."
        )
    lists, unlisted, respelt = [], [], dict[Hashable, Hashable]()
    eaten = dict.fromkeys(plant for web in survey.webs.values() for plant in web.index)
    for name, web in survey.webs.items():
        plants = given[name]
        if isinstance(plants, Mapping) or _is_tally(plants):
            plants = [plant for plant, amount in plants.items() if amount > 0]  # type: ignore[union-attr]
        if isinstance(plants, str) or not isinstance(plants, Iterable):
            raise InputError(f"The census must give a list of plants for {name!r}, not {plants!r}.")
        respelt |= (changes := respellings(names := list(plants), eaten))
        listed = {name_key(changes.get(plant, plant)) for plant in names}
        unlisted += [(name, plant, names) for plant in web.index if name_key(plant) not in listed]
        lists.append(listed | set(map(name_key, web.index)))
    if respelt:
        warn(f"In the census, {respelling_note(respelt)}")
    if unlisted:
        name, plant, names = unlisted[0]
        example = f"such as {listing([plant])} in {name!r}.{suggestion(plant, names)}"
        if 2 * len(unlisted) > sum(map(len, survey.webs.values())):
            raise InputError(f"The census lacks most of the plants that were eaten, {example}")
        message = f"{len(unlisted)} eaten plant(s) are not in the census, and were added, {example}"
        warn(message)
    return lists


def _is_tally(plants: object) -> bool:
    """Whether it is a Series of amounts or booleans, by the names of plants."""
    named = isinstance(plants, pd.Series) and not pd.api.types.is_numeric_dtype(plants.index)
    return named and pd.api.types.is_numeric_dtype(plants)


def _from_table(survey: Survey, table: pd.DataFrame) -> dict[str, list[Any]]:
    """A row for each plant in each web, or in each plot if its plants stay the same."""
    fields = survey.fields.reset_index()
    columns = {name_key(name): name for name in table.columns}
    shared = [field for field in fields.columns if name_key(field) in columns]
    if "plant" not in columns or not shared:
        raise InputError(
            f"The census needs a column 'plant', and one or more of {listing(fields.columns)}. "
            f"It has {listing(table.columns)}."
        )
    if unused := [
        name for key, name in columns.items() if key not in {"plant", *map(name_key, shared)}
    ]:
        remark(
            f"In the census, webs are not told apart by {listing(unused)}, which the survey has no "
            "field for."
        )
    places = table[[columns[name_key(field)] for field in shared]].to_numpy(dtype=object)
    plants: dict[tuple[str, ...], list[Any]] = {}
    for row, (place, plant) in enumerate(zip(places, table[columns["plant"]], strict=True)):
        if any(pd.isna(cell) or cell == "" for cell in (*place, plant)):
            raise InputError(f"Row {row + 1} of the census has a blank plant or field.")
        plants.setdefault(tuple(map(field_key, place)), []).append(plant)
    keys = [tuple(map(field_key, place)) for place in fields[shared].to_numpy(dtype=object)]
    return {name: plants[key] for name, key in zip(survey.webs, keys, strict=True) if key in plants}
