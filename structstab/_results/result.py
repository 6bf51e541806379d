"""The base of every result: its tables, words and figures, and the one way in which it is saved."""

import dataclasses
import functools
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

import pandas as pd

from structstab._core import (
    UNKNOWN,
    Note,
    Origin,
    Summarised,
    collected_warnings,
    made_by,
    noting,
    one_of,
    spelt,
    warn,
    watched,
    with_origin,
)
from structstab._results.account import Account, account_for
from structstab._storage import FilePath, ResultFolder, csv_text, plain, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FigureFormat = Literal["png", "pdf", "svg", "none"]


class Result(Summarised):
    """What every analysis and every run gives.

    Attributes
    ----------
    table
        The main table.
    notes
        What was dropped, merged or assumed, from the reading of the data onwards. Each is a `str`
        whose ``remedies`` hold the `argument` and `value` of any option that it suggests.
    """

    _origin = UNKNOWN
    notes: tuple[str, ...] = ()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name under which it is saved."""
        return self._account().tables()

    @functools.cached_property
    def figures(self) -> Mapping[str, "Figure"]:
        """Matplotlib figures by name. Each is drawn when it is first asked for."""
        return _Figures(self._account().drawings())

    def describe(self) -> str:
        """The answer, one short table and any cautions, as its command prints them.

        What the encoding of `sys.stdout` lacks is spelt out, as "omega" for ω, or else escaped.
        """
        return self._account().text()

    def to_dict(self) -> dict[str, Any]:
        """The result in plain values, as its command prints it in JSON."""
        return dict(plain({**self._account().json(), **self._origin.record}))

    def save(self, folder: FilePath, *, figures: FigureFormat = "png") -> None:
        """Save the tables, the figures, ``report.html`` and a record of how they were made.

        Parameters
        ----------
        folder
            Made if need be. Whatever is in the way moves to a subfolder ``earlier-N``.
        figures
            The format of the figures: "png", "pdf", "svg" or "none".
        """
        self._save(self._account(), folder, figures)

    def _save(self, account: Account[Any], folder: FilePath, figures: FigureFormat) -> None:
        one_of("figures", figures, get_args(FigureFormat))
        target = ResultFolder(folder)
        with target.writing() as staging:
            for name, table in account.tables().items():
                write_text(staging / f"{name}.csv", csv_text(table))
            account.write_more(staging)
            write_report(account, staging, figures)
            origin = self._origin
            target.record = {
                "kind": account.kind,
                "command": made_by.get(),
                "parameters": account.parameters(),
                "seed": account.seed,
                "inputs": [
                    vars(reading) | {"notes": list(map(spelt, reading.notes))}
                    for reading in origin.readings
                ],
                "notes": list(map(spelt, origin.notes)),
                **origin.record,
                **account.record(),
            }

    def _account(self) -> Account[Any]:
        return account_for(self)

    @property
    def _as_input(self) -> Origin:
        """What an analysis of this result inherits from it."""
        return self._origin

    def _made_from(self, origin: Origin) -> None:
        origin = dataclasses.replace(origin, notes=tuple(dict.fromkeys(origin.notes + self.notes)))
        with_origin(self, origin)
        object.__setattr__(self, "notes", tuple(map(Note, origin.notes)))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not isinstance(value, _Figures)}


def write_report(account: Account[Any], folder: Path, figures: FigureFormat) -> None:
    """The figures, and the page, which holds a copy of each so that it needs no other file."""
    from structstab._results.page import page

    images = {}
    with noting() as notes:
        drawings = {} if figures == "none" else account.drawings()
        with collected_warnings() as from_each:
            for name, drawing in watched(drawings.items(), "Drawing"):
                from structstab._figures import rendered

                images[name] = rendered(drawing, "png")
                data = images[name] if figures == "png" else rendered(drawing, figures)
                (folder / f"{name}.{figures}").write_bytes(data)
        for note in dict.fromkeys(from_each):
            warn(note)
    write_text(folder / "report.html", page(account, images, notes))


class _Figures(Mapping[str, "Figure"]):
    def __init__(self, drawings: Mapping[str, Any]) -> None:
        self._figures = dict(drawings)

    def __getitem__(self, name: str) -> "Figure":
        from structstab._figures import drawn

        self._figures[name] = figure = drawn(self._figures[name])
        return figure

    def __contains__(self, name: object) -> bool:
        return name in self._figures

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __repr__(self) -> str:
        return f"Figures({list(self)})"
