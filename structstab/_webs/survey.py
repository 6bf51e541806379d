"""A set of webs, with the fields that say where and when each was observed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import (
    InputError,
    Origin,
    Reading,
    Summarised,
    Summary,
    collected_warnings,
    listing,
    natural_order,
    notes_of,
    noting,
    origin_of,
    spelt,
    warn,
    with_origin,
)
from structstab._inputs import MatrixLike, as_web, labelling
from structstab._results import counted, listed, wrapped
from structstab._webs.census import CensusLike, plants_of

_MOST_SHOWN = 6


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(Summarised):
    """Webs and their fields.

    Parameters
    ----------
    webs
        Each community's web by its name, with resources in rows and consumers in columns.
        Species are matched across webs by name, whatever the letter case and spacing.
    fields
        A table indexed by community, or a mapping from each community to its fields.
    simulated
        Marks made-up data, which figures and reports then label as such.
    readings, notes, near_duplicates, credit
        What the readers record: how each table was read, remarks on the survey as a whole, pairs
        of names that may be one species, and whose data these are.

    Attributes
    ----------
    webs
        The webs as DataFrames, without species that have no link, in the order of their names.
    fields
        One row for each web, in the same order.

    Examples
    --------
    >>> import structstab as ss
    >>> webs = {"north": [[1, 1, 0]], "south": [[0, 1, 1]]}
    >>> ss.Survey(webs, {"north": {"year": 2020}, "south": {"year": 2020}})
    Survey(2 webs, fields=['year'])
    """

    webs: dict[str, pd.DataFrame]
    fields: pd.DataFrame
    simulated: bool
    readings: tuple[Reading, ...]
    notes: tuple[str, ...]
    near_duplicates: tuple[tuple[str, str], ...]
    credit: str

    def __init__(
        self,
        webs: Mapping[str, MatrixLike],
        fields: pd.DataFrame | Mapping[str, Mapping[str, Any]] | None = None,
        *,
        simulated: bool = False,
        readings: Iterable[Reading] = (),
        notes: Iterable[str] = (),
        near_duplicates: Iterable[tuple[str, str]] = (),
        credit: str = "",
    ) -> None:
        if not isinstance(webs, Mapping) or not webs:
            raise InputError("A survey needs a mapping from names to webs, with at least one web.")
        checked = {}
        for name in sorted(webs, key=natural_order):
            counts, resources, consumers = as_web(webs[name], f"Web {name!r}")
            checked[str(name)] = pd.DataFrame(counts, list(resources), list(consumers))
        if len(checked) < len(webs):
            raise InputError("Two webs of the survey have the same name.")
        with noting() as unmatched:
            _note_unmatched(webs)
        object.__setattr__(self, "webs", checked)
        object.__setattr__(self, "fields", _aligned_fields(fields, list(checked)))
        object.__setattr__(self, "simulated", simulated)
        object.__setattr__(self, "readings", tuple(readings))
        object.__setattr__(self, "notes", tuple(notes))
        object.__setattr__(self, "near_duplicates", tuple(near_duplicates))
        object.__setattr__(self, "credit", credit)
        remarks = (*notes_of(self.readings), *self.notes, *unmatched)
        size = counted(len(self), "simulated web" if simulated else "web")
        data = f"We analysed {size}." if simulated or len(self) > 1 else ""
        with_origin(self, Origin(readings=self.readings, notes=remarks, methods=(data, credit)))

    def __len__(self) -> int:
        return len(self.webs)

    def __repr__(self) -> str:
        kind = "simulated webs" if self.simulated else "webs"
        return f"Survey({len(self)} {kind}, fields={list(self.fields.columns)})"

    def describe(self, *, plants: CensusLike | None = None) -> str:
        """Say what was read, as ``structstab check`` does.

        Parameters
        ----------
        plants
            A census, as in `twin_test`. It is matched with the webs, and its plants are counted.

        Returns
        -------
        str
            How each table was read, the size of each web, the commonest species on each side,
            and every note.

        Examples
        --------
        >>> import structstab as ss
        >>> print(ss.datasets.example_survey().describe().splitlines()[0])  # doctest: +ELLIPSIS
        A survey of ... simulated webs, with ... resources and ... consumers in all.
        """
        webs = list(self.webs.values())
        sizes = pd.DataFrame(
            [(*web.shape, np.count_nonzero(web), web.to_numpy().sum()) for web in webs],
            self.fields.index,
            ["resources", "consumers", "links", "total"],
        )
        origin = origin_of(self) | origin_of(plants)
        with collected_warnings() as matching:
            if plants is not None:
                sizes["in census"] = [len(own) for own in plants_of(self, plants)]
        sides = {"resource": _commonest(webs), "consumer": _commonest([web.T for web in webs])}
        size = counted(len(self), "simulated web" if self.simulated else "web")
        richness = " and ".join(counted(len(table), side) for side, table in sides.items())
        lines = [f"A survey of {size}, with {richness} in all."]
        readings = [f"Read {own.source}: {own.description}." for own in origin.readings]
        if (more := len(readings) - _MOST_SHOWN) > 1:
            readings[_MOST_SHOWN - 1 : -1] = [f"Read {more:,} more tables."]
        lines += readings
        fields = self.fields.rename(
            columns={name: f"{name} (field)" for name in [*sizes, "community"]}
        )
        blocks = [wrapped(lines), listed(_in_full(fields.join(sizes).reset_index()))]
        for side, table in sides.items():
            shown = _in_full(table.head(_MOST_SHOWN).rename_axis(side).reset_index())
            blocks.append(f"The commonest {side}s:\n{listed(shown)}")
        notes = [spelt("Note: " + note) for note in (*origin.notes, *matching)]
        return "\n\n".join([*blocks, wrapped(notes) or "There are no notes."])

    def _summary(self) -> Summary:
        title = f"Survey of {len(self):,} {'simulated ' * self.simulated}webs"
        return Summary(title, {"notes": " ".join(self.notes), "credit": self.credit}, "fields")


def _commonest(webs: list[pd.DataFrame]) -> pd.DataFrame:
    """The species in the rows of some webs, by their links and then by their counts."""
    each = [
        pd.DataFrame({"webs": 1, "links": (web > 0).sum(axis=1), "total": web.sum(axis=1)})
        for web in webs
    ]
    table = pd.concat(each).rename(index=str).groupby(level=0).sum()
    return table.sort_values(["links", "total"], ascending=False, kind="stable")


def _in_full(table: pd.DataFrame) -> pd.DataFrame:
    """With whole totals as integers, which are never rounded for show."""
    whole = ((table["total"] % 1 == 0) & (table["total"] < 2**53)).all()
    return table.astype({"total": "int64"}) if whole else table


def _note_unmatched(webs: Mapping[str, MatrixLike]) -> None:
    """Positions stand for names only among webs that all have the same ones."""
    for axis, kind in enumerate(("resources", "consumers")):
        sides = {k: labelling.labels_of(web, axis, np.shape(web)[axis]) for k, web in webs.items()}
        bare = [name for name, side in sides.items() if isinstance(side, labelling.Positions)]
        if bare and len(set(sides.values())) > 1:
            warn(
                f"The {kind} of web {listing(bare)} have no names, and the webs do not all have "
                f"the same {kind}. Their positions, counted from 0, were taken as their names."
            )


def _aligned_fields(fields: Any, communities: list[str]) -> pd.DataFrame:
    index = pd.Index(communities, name="community")
    if fields is None:
        return pd.DataFrame(index=index)
    if not isinstance(fields, pd.DataFrame):
        fields = pd.DataFrame(list(fields.values()), index=list(fields))
    elif "community" in fields.columns:
        fields = fields.set_index("community")
    fields = fields.rename(index=str, columns=str)
    if missing := [name for name in communities if name not in fields.index]:
        raise InputError(f"The table of fields has no row for {listing(missing)}.")
    for names, kind in ((fields.index, "community"), (fields.columns, "field")):
        if names.has_duplicates:
            repeated = listing(names[names.duplicated()])
            raise InputError(f"The table of fields has a repeated {kind}: {repeated}.")
    return fields.loc[communities].set_axis(index)


def checked_survey(survey: object) -> Survey:
    if not isinstance(survey, Survey):
        raise InputError(
            f"survey must be a Survey, not a {type(survey).__name__}. Make one with "
            "ss.datasets.read_survey or ss.Survey."
        )
    return survey
