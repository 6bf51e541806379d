"""A census of plants, matched to the webs of a survey."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import pandas as pd

from structstab._core import (
    InputError,
    advice,
    listing,
    name_key,
    option,
    origin_of,
    remark,
    respelling_note,
    respellings,
    species_key,
    suggestion,
    warn,
)
from structstab._webs.fields import field_key

CensusLike: TypeAlias = Mapping[str, Iterable[Any]] | pd.DataFrame


class _Webs(Protocol):
    """As much of a `Survey` as a census is matched with."""

    @property
    def webs(self) -> dict[str, pd.DataFrame]: ...
    @property
    def fields(self) -> pd.DataFrame: ...


def plants_of(survey: _Webs, census: CensusLike) -> list[set[str]]:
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


def _lengthened(survey: _Webs, table: pd.DataFrame) -> pd.DataFrame:
    """A table of plots × plants, either way round, with a row for each plant that is present."""
    eaten = {species_key(plant) for web in survey.webs.values() for plant in web.index}
    down, across = (len(eaten.intersection(map(species_key, side))) for side in table.axes)
    if not down and not across:
        return table
    table = table.T if down > across else table
    fields = {name_key(name) for name in ("community", *survey.fields.columns)}
    labels = [
        name
        for name, column in table.items()
        if any(name_key(name) in (field, f"{field}id") for field in fields)
        or not (species_key(name) in eaten or pd.api.types.is_numeric_dtype(column))
    ]
    amounts = table.drop(columns=labels)
    if wrong := [n for n, own in amounts.items() if not pd.api.types.is_numeric_dtype(own)]:
        raise InputError(f"The census must give numbers for {listing(wrong)}.")
    places = table[labels]
    if not labels or any(table.index.names):
        places = places.rename_axis([n or "place" for n in table.index.names]).reset_index()
    rows, columns = (amounts.fillna(0).to_numpy(dtype=float) > 0).nonzero()
    return places.iloc[rows].assign(plant=amounts.columns[columns])


def _shared_fields(fields: pd.DataFrame, table: pd.DataFrame) -> dict[str, Any]:
    """The column of the census for each field that it has: by its name, or else by its values."""
    columns = {name_key(name): name for name in table.columns if name_key(name) != "plant"}
    shared = {field: columns[name_key(field)] for field in fields if name_key(field) in columns}
    chosen = "plants_by" in origin_of(table).parameters
    for key, name in columns.items():
        if name in shared.values():
            continue
        free = [field for field in fields if field not in shared]
        stem = re.sub(r"[\W_]*(?:id|no|number|code|name)\W*$", "", key)
        found = [field for field in free if name_key(field) == stem]
        # Any other column might hold the right numbers by chance, as one of stems would.
        if not found and (chosen or len(columns) == 1 or key in ("place", "sheet")):
            found = _by_values(fields[free], table[name])
        if len(found) > 1:
            remedy = option("plants_by", f"{found[-1]}={name}", call="read_census")
            raise InputError(
                f"Column {name!r} of the census may be any of the fields {listing(found)}. Give it "
                "the name of one" + advice(", as with " + remedy) + "."
            )
        if found:
            shared[found[0]] = name
            remark(f"In the census, {name!r} is taken as the field {found[0]!r}.")
    return shared


def _by_values(fields: pd.DataFrame, column: pd.Series) -> list[str]:
    """The fields that have most of a column's values, of those whose values it mostly has."""
    values = set(map(field_key, column.unique()))
    distinct = {tuple(map(field_key, own)): name for name, own in fields.items()}
    shares = {
        name: len(values.intersection(own))
        for own, name in distinct.items()
        if 2 * len(values.intersection(own)) > len(set(own))
    }
    return [name for name, share in shares.items() if share == max(shares.values())]


def _from_table(survey: _Webs, table: pd.DataFrame) -> dict[str, list[Any]]:
    """A row for each plant in each web, or in each plot if its plants stay the same."""
    fields = survey.fields.reset_index()
    if "plant" not in map(name_key, table.columns):
        table = _lengthened(survey, table)
    columns = {name_key(name): name for name in table.columns}
    if "plant" not in columns or not (shared := _shared_fields(fields, table)):
        raise InputError(
            f"The census needs a column 'plant', and one or more of {listing(fields.columns)}. "
            f"It has {listing(table.columns)}."
            + advice(" Name its columns with " + option("plants_by", call="read_census") + ".")
        )
    if unused := [name for name in table if name not in (columns["plant"], *shared.values())]:
        remark(
            f"In the census, webs are not told apart by {listing(unused)}, which the survey has no "
            "field for."
        )
    places = table[list(shared.values())].to_numpy(dtype=object)
    plants: dict[tuple[str, ...], list[Any]] = {}
    written = {}
    for row, (place, plant) in enumerate(zip(places, table[columns["plant"]], strict=True)):
        if any(pd.isna(cell) or cell == "" for cell in (*place, plant)):
            raise InputError(
                f"Row {row + 1} of the census has a blank plant or field."
                + advice(
                    " Read it with "
                    + option("blank_names", "drop")
                    + " or "
                    + option("blank_names", "fill")
                    + "."
                )
            )
        plants.setdefault(key := tuple(map(field_key, place)), []).append(plant)
        written[key] = place
    keys = [tuple(map(field_key, place)) for place in fields[list(shared)].to_numpy(dtype=object)]
    surveyed = set(keys)
    if spare := [" ".join(map(str, own)) for key, own in written.items() if key not in surveyed]:
        remark(f"In the census, passed over {listing(spare)}, for which there is no web.")
    return {name: plants[key] for name, key in zip(survey.webs, keys, strict=True) if key in plants}
