"""How a result is put into words. Each analysis extends this in its own ``account`` module."""

from collections.abc import Container, Iterator, Mapping, Sequence
from functools import partial, singledispatch
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd

from structstab._core import Origin
from structstab._results import blocks
from structstab._results.blocks import Block
from structstab._results.terminal import MOST_ROWS, fitted, wrapped
from structstab._results.text import Columns, columns_of, pairs_of

Subject = TypeVar("Subject", bound=Any)
ABOUT_OMEGA = (
    "ω measures the range of environments in which all the species of a community can coexist "
    "under Lotka–Volterra dynamics. It is 1 without interactions, falls with competition, and can "
    "exceed 1 with benefits."
)
COMPARE = (
    "To test whether ω differs between groups, use `compare`. A t-test on these values ignores "
    "repeat visits and uneven effort."
)


class Account(Generic[Subject]):
    """All that is said, drawn and saved of one result. The defaults suit a result of one table.

    Attributes
    ----------
    kind
        What ``run.json`` calls the result, and the name of its table.
    about
        What a reader of the report needs to know of the measures.
    captions
        For figures and tables, by the name of their file.
    lead
        How many sentences of the finding answer the question. The rest qualify them.
    random
        False if the seed played no part.
    angles
        The measures that are angles. Tables hold them in radians, and readers see degrees.
    fields
        The columns that the user named.
    """

    kind: str
    about = ""
    captions: Mapping[str, str] = {}
    lead = 1
    random = True
    angles: Container[str] = ()
    fields: Sequence[str] = ()

    def __init__(self, result: Subject) -> None:
        self.result = result
        self.origin: Origin = result._origin
        self.seed: int | None = getattr(result, "seed", None)

    def finding(self) -> Sequence[str]:
        """The verdict, with its chief sentence first. It claims no more than was tested."""
        raise NotImplementedError

    def answer(self) -> Sequence[str]:
        return self.finding()[: self.lead]

    def cautions(self) -> Sequence[str]:
        return self.finding()[self.lead :]

    def methods(self) -> Sequence[str]:
        """Sentences for a paper. The report lists the works that they cite."""
        raise NotImplementedError

    def title(self) -> str:
        return str(self.result._summary().title)

    def measures(self) -> Mapping[str, object]:
        """The headline numbers."""
        return {k: v for k, v in self.result._summary().facts.items() if v is not None and v != ()}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {self.kind: self.result.table}

    def main_table(self) -> pd.DataFrame:
        """The one that a command prints as CSV."""
        return next(iter(self.tables().values()))

    def drawings(self) -> Mapping[str, Any]:
        """Functions that draw on axes, by name; the chief one first, and none that would show
        nothing. They are imported here, since that is slow."""
        return {}

    def brief(self) -> tuple[Columns, int]:
        """The first rows of the one table worth reading at once, with its chief columns first.
        Then the number of rows in all."""
        return self.start_of(self.main_table())

    def start_of(self, table: pd.DataFrame) -> tuple[Columns, int]:
        return columns_of(table.head(MOST_ROWS), self.fields, self.angles), len(table)

    def measures_in_brief(self) -> tuple[Columns, int]:
        measures = {name: value for name, value in self.measures().items() if name != "seed"}
        columns = pairs_of(measures, self.angles)
        return columns, len(columns[0][1]) if columns else 0

    def listing(self) -> str:
        columns, length = self.brief()
        return fitted(columns, length) if length else ""

    def text(self, *, table: bool = True) -> str:
        """The answer, the table, and what to keep in mind."""
        cautions = [f"- {text}" for text in self.cautions() if text]
        seed = f"Seed: {self.seed}" if self.random and self.seed is not None else ""
        parts = (
            wrapped(self.answer()),
            self.listing() if table else "",
            wrapped([*cautions, seed], "  "),
        )
        return "\n\n".join(filter(None, parts))

    def json(self) -> Mapping[str, object]:
        return {**self.measures(), **self.tables()}

    def parameters(self) -> Mapping[str, Any]:
        return self.origin.parameters

    def meanings(self) -> Mapping[str, str]:
        """What the parameters are, where their names do not tell."""
        return {}

    def works(self) -> Mapping[str, str]:
        """References beyond the shared ones, by their citation in the text."""
        return {}

    def record(self) -> Mapping[str, object]:
        """More for ``run.json``."""
        return {}

    def write_more(self, folder: Path) -> None:
        """Save any files that are neither tables nor figures."""

    def details(self) -> Iterator[Block]:
        """The folded parts of the report. A heading starts each."""
        if measures := pairs_of(self.measures(), self.angles):
            yield from (blocks.heading("Measures"), Block("measures", measures))
        for name, table in self.tables().items():
            caption = self.captions.get(f"{name}.csv", name.replace("_", " ").capitalize())
            # With angles, the numbers cannot be shown as they are saved.
            as_columns = self.angles and partial(columns_of, given=self.fields, angles=self.angles)
            if len(table):
                yield from blocks.excerpt(caption, name, table, as_columns=as_columns or None)


@singledispatch
def account_for(result: Any, **options: Any) -> Account[Any]:
    """The account of a result. Each registers itself here, so that no result imports its words."""
    raise NotImplementedError(type(result).__name__)


def omega_method(tolerance: float | None) -> str:
    target = f" The target standard error of each community's ω was {tolerance or 0:g}."
    return (
        "We measured structural stability as ω (Medeiros et al. 2021): the share of environments "
        "in which all the species have a positive Lotka–Volterra equilibrium, normalised for "
        f"their number so that it is 1 without interactions.{target if tolerance else ''}"
    )
