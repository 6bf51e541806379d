"""The options for reading files, and which of the library's readers they call for."""

import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import structstab as ss
from structstab._core import only_options, refuse_unused
from structstab.cli._options.output import given, option


class Scaling(enum.StrEnum):
    column_sum = "column-sum"
    stability = "stability"


class BlankNames(enum.StrEnum):
    drop = "drop"
    fill = "fill"


class UnknownCounts(enum.StrEnum):
    present = "present"
    absent = "absent"


class Convention(enum.StrEnum):
    competition = "competition"
    growth = "growth"


ConventionOption = Annotated[
    Convention | None,
    option("If the diagonal does not tell: N (K − A N) is competition, N (r + A N) is growth."),
]
ScalingOption = Annotated[Scaling, option("How shared resources become competition.")]
_SHAPE, _FILE = "Shape of the input", "Reading files (detected unless given)"


def mutualism_option(text: str, *names: str) -> Any:
    return option(text, *names, panel="Mutualistic webs")


TradeOffOption = Annotated[
    float | None,
    mutualism_option("δ: a species with k partners gains γ₀ / k^δ from each; 0 by default."),
]
GammaOption = Annotated[
    float | None, mutualism_option("γ₀ itself, the same for all webs, in place of --strength.")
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
    gamma: GammaOption = None

    def __post_init__(self) -> None:
        if not self.mutualistic:
            refuse_unused("needs --mutualistic", **self.model())
        if self.gamma is not None:
            refuse_unused("does not go with --gamma", strength=self.strength)

    def model(self) -> dict[str, Any]:
        return given(
            competition=self.competition,
            trade_off=self.trade_off,
            strength=self.strength,
            gamma=self.gamma,
        )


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
            refuse_unused(
                "does not go with --mutualistic", **self._scaling(), equilibrium=self.equilibrium
            )
        elif not self.web:
            refuse_unused("needs --web", **self._scaling())

    def _scaling(self) -> dict[str, bool]:
        return {"scaling": self.scaling is not Scaling.column_sum}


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
    unknown_counts: Annotated[
        UnknownCounts | None,
        option("What a text among a web's counts means, such as NA or x.", panel=_SHAPE),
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

    def for_webs(self) -> dict[str, Any]:
        refuse_unused("is for edge lists, not webs", diagonal=self.diagonal)
        return given(self)

    def for_matrices(self) -> dict[str, Any]:
        unused = {
            name: getattr(self, name)
            for name in ("resource", "consumer", "weight", "synonyms", "unknown_counts")
        }
        refuse_unused("is for webs, not interaction matrices", **unused)
        return given(self)


MatrixFiles = Annotated[
    list[Path],
    typer.Argument(help="Matrices, fits, an edge list or a saved run; with --web, webs."),
]
Paths = Path | list[Path]


def one_or_all(paths: list[Path]) -> Any:
    """The readers take a list only where it may hold several tables."""
    return paths[0] if len(paths) == 1 else paths


def is_run(path: Paths | None) -> bool:
    from structstab._storage import is_saved_run

    return isinstance(path, Path) and is_saved_run(path)


def is_plain(path: Path, source: MatrixOptions) -> bool:
    """Whether the file itself holds the coefficients, and so perhaps growth rates as well."""
    return source == MatrixOptions() and not is_run(path)


def web_from(path: Path, shape: ShapeOptions, files: FileOptions, kind: Any = None) -> Any:
    return ss.datasets.read_web(path, **shape.for_webs(), **given(files), kind=kind)


def survey_from(path: Path, shape: ShapeOptions, files: FileOptions, kind: Any, **more: Any) -> Any:
    """Webs that are each analysed on their own."""
    options = shape.for_webs() | given(files, **more)
    return ss.datasets.read_survey(path, **options, kind=kind, related=False)


def run_from(path: Path, source: MatrixOptions, shape: ShapeOptions, files: FileOptions) -> Any:
    unused = given(shape, files, web=source.web, mutualistic=source.mutualistic)
    refuse_unused("is not for saved runs", **unused)
    return ss.assembly.load(path)


def matrix_from(path: Path, source: MatrixOptions, shape: ShapeOptions, files: FileOptions) -> Any:
    """The matrix in a file, in a saved run, or of a web."""
    if is_run(path):
        return run_from(path, source, shape, files).interaction_matrix(source.equilibrium)
    refuse_unused("is for saved runs", equilibrium=source.equilibrium)
    if source.mutualistic:
        return ss.mutualism_matrix(web_from(path, shape, files, "mutualism"), **source.model())
    if source.web:
        web = web_from(path, shape, files, "herbivory")
        return ss.competition_matrix(web, scaling=source.scaling.value)
    return ss.datasets.read_matrix(path, **shape.for_matrices(), **given(files))


def growth_from(path: Path | None, files: FileOptions) -> Any:
    """Options about layout belong to the matrix, and not to this file."""
    with only_options("decimal", "encoding"):
        return path and ss.datasets.read_growth(
            path, decimal=files.decimal, encoding=files.encoding
        )


def convention_of(path: Path | None, convention: Convention | None) -> Any:
    """A saved run knows its own sign convention."""
    if not is_run(path):
        return convention and convention.value
    refuse_unused("is not for saved runs", convention=convention)
    return "competition"
