"""The options for running a command and for its output, and the printing of its result."""

import dataclasses
import enum
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from structstab._core import audience, refuse_unused, setting
from structstab.cli._terminal import note

if TYPE_CHECKING:
    from structstab._results import Result


def option(text: str, *names: str, panel: str | None = None, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, metavar=metavar)


class Format(enum.StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Figures(enum.StrEnum):
    png = "png"
    pdf = "pdf"
    svg = "svg"
    none = "none"


SeedOption = Annotated[
    int | None,
    option("Makes the result repeatable. Without it, one is drawn and shown.", metavar="N"),
]
JobsOption = Annotated[int | None, option("Cores to use; all by default.", metavar="N")]
SchedulerOption = Annotated[
    str | None, option("A Dask scheduler to use in place of local cores.", metavar="ADDRESS")
]
SamplesOption = Annotated[
    int | None, option("Random environments to count; set by the size if not given.", metavar="N")
]
FiguresOption = Annotated[Figures, option("The format of saved figures.", panel="Output")]


@dataclass(frozen=True)
class Output:
    format: Annotated[Format, option("How the result is printed.", panel="Output")] = Format.table
    out: Annotated[
        Path | None,
        option(
            "Also save the results, with a report, in this folder.", panel="Output", metavar="DIR"
        ),
    ] = None
    figures: FiguresOption = Figures.png

    def __post_init__(self) -> None:
        refuse_unused("needs --out", figures=self.out is None and self.figures is not Figures.png)

    def deliver(self, result: "Result", **shown: int) -> None:
        """Save a result, then print it. Neither a closed pipe nor a full disk costs the other."""
        text, later = self._printed(result)
        try:
            if self.out is not None:
                with setting(audience, dataclasses.replace(audience.get(), hear=later.append)):
                    result.save(self.out, figures=self.figures.value, **shown)
        finally:
            print(text, end="", flush=True)
            for line in later:
                note(line)

    def _printed(self, result: "Result") -> tuple[str, list[str]]:
        """For standard output, and for standard error."""
        from structstab._storage import csv_text, json_text

        if self.format is Format.table:
            return result.describe() + "\n", []
        account = result._account()
        text = (
            csv_text(account.main_table())
            if self.format is Format.csv
            else json_text(result.to_dict())
        )
        return text, [account.text(table=False)]


def given(*groups: Any, **more: Any) -> dict[str, Any]:
    """The options that are set, as keywords. The library has the defaults of the others."""
    options = {name: value for group in groups for name, value in vars(group).items()} | more
    return {
        name: value.value if isinstance(value, enum.Enum) else value
        for name, value in options.items()
        if value is not None and value is not False and not (isinstance(value, list) and not value)
    }
