"""The options for fitted coefficients, which every analysis of a matrix takes."""

import dataclasses
import enum
import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import structstab as ss
from structstab._core import SeveralTables, refuse_unused
from structstab.cli._options import inputs
from structstab.cli._options.inputs import FileOptions, MatrixOptions, ShapeOptions
from structstab.cli._options.output import given, option
from structstab.cli._terminal import wants_progress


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
        try:
            matrix = inputs.matrix_from(path, source, shape, files)
        except SeveralTables:
            return self._of_webs(path, source, shape, files)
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
        survey = inputs.survey_from(path, shape, files, kind, by=self.by)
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
        *,
        with_growth: bool = True,
    ) -> dict[str, Any]:
        """The arguments of an analysis: fits if they are wanted or found, or else one matrix."""
        from structstab._given import read_one_or_many

        if self.wanted():
            seed = self.seed_for(seed)
            return _many(self.read(path, source, shape, files, seed=seed), seed)
        convention = inputs.convention_of(path, self.convention)
        if inputs.is_plain(path, source):
            options = given(files, growth=self.growth, convention=convention)
            wanted = with_growth and self.growth is None
            A = read_one_or_many(path, with_growth=wanted, **options, **shape.for_matrices())
        else:
            try:
                A = inputs.matrix_from(path, source, shape, files)
            except SeveralTables:
                A = self._of_webs(path, source, shape, files)
        if isinstance(A, ss.Fits):
            return _many(A, seed)
        if not with_growth:
            refuse_unused("has no effect on the ω of one matrix", **given(self))
            return {"A": A, "seed": seed}
        K = inputs.growth_from(self.growth, files)
        return {"A": A, "K": K, "convention": convention, "seed": seed}


def _many(fits: "ss.Fits", seed: int | None) -> dict[str, Any]:
    return {"A": fits, "seed": seed, "progress": wants_progress()}
