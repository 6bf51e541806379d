"""The options for fitted coefficients, which every analysis of a matrix takes."""

import dataclasses
import enum
import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import structstab as ss
from structstab._core import refuse_unused
from structstab.cli._options import inputs
from structstab.cli._options.inputs import FileOptions, MatrixOptions, ShapeOptions
from structstab.cli._options.output import given, option


class Model(enum.StrEnum):
    lotka_volterra = "lotka-volterra"
    annual_plant = "annual-plant"
    ricker = "ricker"


def _option(text: str, metavar: str | None = None) -> Any:
    return option(text, panel="Fitted coefficients", metavar=metavar)


ModelOption = Annotated[Model | None, _option("What was fitted; lotka-volterra by default.")]
RatesOption = Annotated[
    Path | None, _option("A row for each species, with any of g, s and lambda.", "FILE")
]


@dataclass(frozen=True)
class ModelOptions:
    """How fits are read, but for their groups, which ``check`` shares with surveys."""

    draws: Annotated[
        str | None, _option("What numbers the posterior or bootstrap draws.", "COLUMN")
    ] = None
    model: ModelOption = None
    rates: RatesOption = None
    columns: Annotated[
        str | None, _option("The column for any role, as in focal=sp,log_alpha=a,g=germ.", "ROLES")
    ] = None
    species: Annotated[str | None, _option("Names for numbered species, in order.", "NAMES")] = None
    from_errors: Annotated[
        int | None,
        _option("Make this many independent normal draws from the standard errors.", "N"),
    ] = None
    growth: Annotated[Path | None, option("Each species' K, r or lambda.", metavar="FILE")] = None
    convention: inputs.ConventionOption = None


@dataclass(frozen=True)
class FitOptions(ModelOptions):
    by: Annotated[
        str | None, _option("What tells groups apart, such as a treatment.", "COLUMNS")
    ] = None

    def wanted(self) -> bool:
        """Whether any is given that a single matrix with its growth rates has no use for."""
        return dataclasses.replace(self, growth=None, convention=None) != FitOptions()

    def seed_for(self, seed: int | None) -> int | None:
        """One seed must repeat both the draws and what is computed from them."""
        from structstab._compute import resolve_seed

        return seed if self.from_errors is None else resolve_seed(seed)

    def read(
        self,
        path: Path,
        source: MatrixOptions,
        shape: ShapeOptions,
        files: FileOptions,
        **more: object,
    ) -> "ss.Fits":
        options = given(self, **more, convention=inputs.convention_of(path, self.convention))
        if inputs.is_plain(path, source):
            return ss.datasets.read_fits(path, **options, **shape.for_matrices(), **given(files))
        if self.by and not inputs.is_run(path):
            return self._of_webs(path, source, shape, files)
        refuse_unused("needs a table of fits", by=self.by, draws=self.draws)
        matrix = inputs.matrix_from(path, source, shape, files)
        for_rates = given(
            decimal=files.decimal, encoding=files.encoding, where=self.rates and shape.where
        )
        return ss.datasets.read_fits(matrix, **options, **for_rates)

    def _of_webs(
        self, path: Path, source: MatrixOptions, shape: ShapeOptions, files: FileOptions
    ) -> "ss.Fits":
        refuse_unused(
            "is not for several webs",
            **given(self, by=None, growth=None, equilibrium=source.equilibrium),
        )
        kind: Any = "mutualism" if source.mutualistic else "herbivory"
        survey = ss.datasets.read_survey(
            path, by=self.by, **shape.for_webs(), **given(files), kind=kind, related=False
        )
        if source.mutualistic:
            matrix = functools.partial(ss.mutualism_matrix, **source.model())
        else:
            matrix = functools.partial(ss.competition_matrix, scaling=source.scaling.value)
        return ss.Fits.from_webs(survey, matrix, growth=inputs.growth_from(self.growth, files))

    def arguments(
        self,
        path: Path,
        source: MatrixOptions,
        shape: ShapeOptions,
        files: FileOptions,
        seed: int | None,
    ) -> dict[str, Any]:
        """A, K, convention and seed: of fits if they are wanted, and otherwise of one matrix."""
        if self.wanted():
            seed = self.seed_for(seed)
            return {"A": self.read(path, source, shape, files, seed=seed), "seed": seed}
        convention = inputs.convention_of(path, self.convention)
        if self.growth is None and inputs.is_plain(path, source):
            A, K = ss.datasets.read_matrix_and_growth(path, **shape.for_matrices(), **given(files))
        else:
            A, K = (
                inputs.matrix_from(path, source, shape, files),
                inputs.growth_from(self.growth, files),
            )
        return {"A": A, "K": K, "convention": convention, "seed": seed}
