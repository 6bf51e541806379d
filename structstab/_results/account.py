"""How a result is put into words. Each analysis extends this in its own ``account`` module."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd

from structstab._core import Origin, printable
from structstab._results import blocks
from structstab._results.blocks import Block
from structstab._results.text import first_rows, text_pairs

Subject = TypeVar("Subject", bound=Any)
ABOUT_OMEGA = (
    "ω measures the range of environments in which all the species of a community can coexist "
    "under Lotka–Volterra dynamics. It is 1 without interactions, falls with competition, and can "
    "exceed 1 with benefits."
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
    """

    kind: str
    about = ""
    captions: Mapping[str, str] = {}

    def __init__(self, result: Subject) -> None:
        self.result = result
        self.origin: Origin = result._origin
        self.seed: int | None = getattr(result, "seed", None)

    def finding(self) -> Sequence[str]:
        """The verdict, with its chief sentence first. It claims no more than was tested."""
        raise NotImplementedError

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
        """Functions that draw on axes, by name. They are imported here, since that is slow."""
        return {}

    def listing(self) -> str:
        """The tables that are worth reading in a terminal."""
        return first_rows(self.main_table())

    def conclusion(self) -> str:
        """What follows the listing. A command prints it under any format."""
        return printable("\n".join(filter(None, [text_pairs(self.measures()), *self.finding()])))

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

    def report(self) -> Iterator[Block]:
        """The report, down to where it says how the files were read."""
        yield from blocks.finding(self.finding())
        yield blocks.aside(self.about)
        yield blocks.gallery(self.captions)
        if measures := self.measures():
            yield from (blocks.heading("Measures"), Block("measures", measures))
        for name, table in self.tables().items():
            caption = self.captions.get(f"{name}.csv", name.replace("_", " ").capitalize())
            yield from blocks.excerpt(caption, name, table) if len(table) else ()


def omega_method(tolerance: float | None) -> str:
    target = f" The target standard error of each community's ω was {tolerance or 0:g}."
    return (
        "We measured structural stability as ω (Medeiros et al. 2021): the share of environments "
        "in which all the species have a positive Lotka–Volterra equilibrium, normalised for "
        f"their number so that it is 1 without interactions.{target if tolerance else ''}"
    )
