"""Options that several commands share, declared once as groups."""

import dataclasses
import enum
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from structstab._core import InputError

if TYPE_CHECKING:
    from structstab.datasets._formats import Dialect, Layout


def option(text: str, *names: str, panel: str | None = None, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, metavar=metavar)


class Format(enum.StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Scaling(enum.StrEnum):
    column_sum = "column-sum"
    stability = "stability"


class BlankNames(enum.StrEnum):
    drop = "drop"
    fill = "fill"


class Convention(enum.StrEnum):
    competition = "competition"
    growth = "growth"


ConventionOption = Annotated[
    Convention | None,
    option("If the diagonal does not tell: N (K − A N) is competition, N (r + A N) is growth."),
]
SeedOption = Annotated[
    int | None,
    option("Makes the result repeatable. Without it, one is drawn and shown.", metavar="N"),
]
JobsOption = Annotated[int | None, option("Cores to use; all by default.", metavar="N")]
SchedulerOption = Annotated[
    str | None, option("A Dask scheduler to use in place of local cores.", metavar="ADDRESS")
]
ScalingOption = Annotated[Scaling, option("How shared resources become competition.")]
_OUTPUT, _SHAPE, _FILE = "Output", "Shape of the input", "Reading files (detected unless given)"


@dataclass(frozen=True)
class Output:
    format: Annotated[Format, option("How the result is printed.", panel=_OUTPUT)] = Format.table
    out: Annotated[
        Path | None,
        option("Also save the results in this folder.", panel=_OUTPUT, metavar="DIR"),
    ] = None


def mutualism_option(text: str, *names: str) -> Any:
    return option(text, *names, panel="Mutualistic webs")


TradeOffOption = Annotated[
    float | None,
    mutualism_option("δ: a species with k partners gains γ₀ / k^δ from each; 0 by default."),
]


@dataclass(frozen=True)
class MutualismOptions:
    mutualistic: Annotated[
        bool, mutualism_option("The file is a web of plants and their mutualists.", "--mutualistic")
    ] = False
    competition: Annotated[
        float | None, mutualism_option("ρ, between the species of one guild; 0 by default.")
    ] = None
    trade_off: TradeOffOption = None
    strength: Annotated[
        float | None, mutualism_option("γ₀ as a share of the critical strength; 0.5 by default.")
    ] = None

    def __post_init__(self) -> None:
        if not self.mutualistic:
            refuse_unused("needs --mutualistic", **self._given())

    def _given(self) -> dict[str, float]:
        values = {name: getattr(self, name) for name in ("competition", "trade_off", "strength")}
        return {name: value for name, value in values.items() if value is not None}

    def model(self) -> dict[str, Any]:
        """The three parameters, checked and with their defaults; nothing for another input."""
        from structstab._webs import Mutualism

        return vars(Mutualism(**self._given())) if self.mutualistic else {}


@dataclass(frozen=True)
class MatrixOptions(MutualismOptions):
    web: Annotated[bool, option("Infer competition from a plant–herbivore web.", "--web")] = False
    scaling: ScalingOption = Scaling.column_sum
    equilibrium: Annotated[
        int | None, option("In a saved sequential run; the last by default.", metavar="N")
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mutualistic:
            refuse_scaling(self.scaling)
            object.__setattr__(self, "web", True)


def refuse_scaling(scaling: Scaling) -> None:
    refuse_unused("does not go with --mutualistic", scaling=scaling is not Scaling.column_sum)


@dataclass(frozen=True)
class FileOptions:
    sheet: Annotated[
        str | None,
        option(
            "Sheets or variables, by name or number, with commas between.",
            panel=_FILE,
            metavar="NAMES",
        ),
    ] = None
    delimiter: Annotated[
        str | None, option("A character, tab or space.", panel=_FILE, metavar="MARK")
    ] = None
    decimal: Annotated[
        str | None, option("The decimal mark: a point or a comma.", panel=_FILE, metavar="MARK")
    ] = None
    encoding: Annotated[
        str | None, option("Such as utf-8 or mac-roman.", panel=_FILE, metavar="NAME")
    ] = None
    skip: Annotated[int | None, option("Lines above the table.", panel=_FILE, metavar="N")] = None
    labels: Annotated[
        str | None,
        option("The names that a matrix has.", panel=_FILE, metavar="both|rows|columns|none"),
    ] = None

    def dialect(self) -> "Dialect":
        from structstab.datasets._formats import Dialect

        return Dialect(**dataclasses.asdict(self))


def _column(text: str) -> Any:
    return option(text, panel=_SHAPE, metavar="COLUMN")


@dataclass(frozen=True)
class ShapeOptions:
    transpose: Annotated[
        bool,
        option(
            "A web has its consumers in rows; a matrix, effects of rows on columns.",
            "--transpose",
            panel=_SHAPE,
        ),
    ] = False
    resource: Annotated[
        str | None, _column("The plants or prey of a long table or field sheet.")
    ] = None
    consumer: Annotated[
        str | None, _column("The consumers of a long table, such as herbivores.")
    ] = None
    weight: Annotated[str | None, _column("The counts of a long table.")] = None
    ignore: Annotated[
        str | None, option("To leave out, with commas between.", panel=_SHAPE, metavar="COLUMNS")
    ] = None
    where: Annotated[
        list[str] | None,
        option(
            'Keep these rows or webs: year=2011,2012 or "plot!=5".', panel=_SHAPE, metavar="RULE"
        ),
    ] = None
    blank_names: Annotated[
        BlankNames | None,
        option("Drop records that lack a name, or fill it down from above.", panel=_SHAPE),
    ] = None
    nodes: Annotated[
        Path | None, option("The names for an edge table of ids.", panel=_SHAPE, metavar="FILE")
    ] = None
    synonyms: Annotated[
        Path | None,
        option("Two columns: a name, and the name to use for it.", panel=_SHAPE, metavar="FILE"),
    ] = None
    diagonal: Annotated[
        float | None, option("Self-effects that an edge list does not give.", panel=_SHAPE)
    ] = None

    def layout(self, by: str | None = None) -> "Layout":
        from structstab.datasets._formats import Layout, column_names

        refuse_unused("is for edge lists, not webs", diagonal=self.diagonal)
        columns = (self.resource, self.consumer, self.weight)
        return Layout(
            self.transpose,
            *columns,
            column_names(by),
            column_names(self.ignore),
            tuple(self.where or ()),
            self.blank_names.value if self.blank_names else None,
            self.nodes,
        )


def refuse_unused(reason: str, **options: object) -> None:
    """Stop at an option that would have no effect, since its user expects one."""
    for name, value in options.items():
        if value is not None and value is not False and value != []:
            raise InputError(f"--{name.replace('_', '-')} {reason}.")


MatrixFile = Annotated[
    Path, typer.Argument(help="A square matrix, an edge list or a saved run; with --web, a web.")
]


GrowthOption = Annotated[
    Path | None, option("One environment: K for each species.", metavar="FILE")
]


SamplesOption = Annotated[
    int | None, option("Random environments to count; set by the size if not given.", metavar="N")
]
