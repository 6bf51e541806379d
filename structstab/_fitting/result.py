"""A fitted experiment, from the problems that its design poses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, stream
from structstab._core import (
    InputError,
    Origin,
    Progress,
    Summary,
    check_cells,
    listing,
    option,
    whole_number,
    with_origin,
)
from structstab._fits import Experiment, Fits, Model, with_fields
from structstab._fitting.solving import Errors, Problem, Solution, solved
from structstab._fitting.uncertainty import Uncertainty, centred, deviations, uncertainty_of
from structstab._results import Result, account_for

NEVER_MET, UNKNOWN = "never met", "cannot be told"
NOT_CONVERGED, ON_A_BOUND = "not converged", "on a bound"
HARDLY_FIXED, ONE_UNIT = "hardly fixed", "one plot"
_FEWEST_DRAWS = 40


@dataclass(frozen=True)
class Fitted:
    """One problem of a group, with its solution and the draws of its parameters."""

    fields: dict[str, Any]
    problem: Problem
    solution: Solution
    uncertainty: Uncertainty
    draws: Floats = field(default_factory=lambda: np.zeros(0))

    def coefficients(self, thetas: Floats) -> tuple[Floats, Floats]:
        """NaN for those that the data do not tell."""
        known = np.where(self.uncertainty.known, thetas[:, : self.problem.size], math.nan)
        return self.problem.coefficients(known + 0.0)  # A bound of −0 would be printed so.


@dataclass(frozen=True)
class Design:
    """How an experiment was read and fitted.

    `units` says what the plots or cultures are, and is empty if each row is its own. `axes` are
    those of its figure.
    """

    name: str
    model: Model
    errors: Errors
    by: list[str]
    units: str
    axes: tuple[str, str]

    @property
    def growth(self) -> str:
        return "r" if self.model == "lotka-volterra" else "lambda"


@dataclass(frozen=True, repr=False, eq=False)
class FittedExperiment(Result):
    """Coefficients from an experiment. Every analysis takes this, or its saved folder.

    Attributes
    ----------
    table
        A row for each group, `focal` species and `competitor`. `alpha`, and the focal species'
        `lambda` or `r`, have their 95% intervals in the columns that end in `_low` and `_high`.
        `observations` counts those of the two together, and `doubt` says what the data cannot tell.
    fits
        `Fits`, with the draws.
    tables
        Also "draws"; "models", which sets the two models of neighbours against each other; and
        "held_out", with the predictions of mixtures that were left out.
    """

    table: pd.DataFrame
    seed: int
    _design: Design
    _parts: Sequence[Fitted]
    _experiment: Experiment
    _details: dict[str, pd.DataFrame]

    @property
    def fits(self) -> Fits:
        if "_fits" not in vars(self):
            object.__setattr__(self, "_fits", self._passed_on().fits(self._origin))
        fits: Fits = vars(self)["_fits"]
        return fits

    def _passed_on(self) -> Experiment:
        """With what later analyses must say of the fit."""
        account: Any = account_for(self)
        return replace(self._experiment, notes=account.doubts(), methods=account.methods())

    @property
    def _as_input(self) -> Origin:
        return self.fits._origin

    def __repr__(self) -> str:
        species = self.table["focal"].nunique()
        return f"FittedExperiment({self._design.name}, {species} species, seed={self.seed})"

    def _summary(self) -> Summary:
        return Summary(
            "Fitted coefficients", {"model": self._design.model, "seed": self.seed}, "table"
        )


def checked_draws(draws: int) -> int:
    if 0 < whole_number("draws", draws, minimum=0) < _FEWEST_DRAWS:
        raise InputError(
            option("draws") + f" must be {_FEWEST_DRAWS} or more for a 95% interval, or 0 for none."
        )
    return int(draws)


def fitted_parts(
    problems: Sequence[tuple[dict[str, Any], Problem]],
    errors: Errors,
    draws: int,
    seed: int,
    progress: Progress | None,
) -> list[Fitted]:
    check_cells(draws * sum(problem.size for _, problem in problems), "The table of draws")
    parts = []
    for fields, problem in problems:
        solution = solved(problem, errors)
        uncertainty = uncertainty_of(problem, solution)
        if errors == "counts" and not problem.in_time:
            solution = centred(problem, solution, uncertainty)
        parts.append(Fitted(fields, problem, solution, uncertainty))
        if callable(progress):
            progress(len(parts), len(problems))
    if not any(part.uncertainty.known.any() for part in parts):
        raise InputError("There are too few observations to fit any coefficient.")
    changes = deviations([part.uncertainty for part in parts], draws, stream(seed, "draws"))
    return [
        replace(part, draws=_bounded(part.problem, part.solution.theta[: own.shape[1]] + own))
        for part, own in zip(parts, changes, strict=True)
    ]


def _bounded(problem: Problem, thetas: Floats) -> Floats:
    return np.asarray(thetas.clip(problem.lower[: problem.size], problem.upper[: problem.size]))


def gathered(
    parts: list[Fitted],
    design: Design,
    origin: Origin,
    seed: int,
    rates: pd.DataFrame | None = None,
    **details: pd.DataFrame,
) -> FittedExperiment:
    table = pd.concat([_rows(part, design) for part in parts], ignore_index=True)
    table["doubt"] = table["doubt"].mask(table["doubt"].eq("") & _wide(table, design), HARDLY_FIXED)
    draws = pd.concat([_draws(part, design) for part in parts], ignore_index=True)
    if design.name == "mixtures":  # Every r is 1 by definition.
        table = table.drop(columns=["r", "r_low", "r_high"], errors="ignore")
    experiment = Experiment(draws, rates, design.by, design.model, design.name != "mixtures")
    result = FittedExperiment(table, seed, design, parts, experiment, details)
    return with_origin(result, origin)


def _pairs(part: Fitted, growth: Floats, alpha: Floats, design: Design) -> pd.DataFrame:
    """A row for each pair of each set of coefficients."""
    focal, competitors = part.problem.focal, part.problem.competitors
    columns = {
        "focal": np.tile(np.repeat(focal, len(competitors)), len(alpha)),
        "competitor": np.tile(competitors, len(focal) * len(alpha)),
        "alpha": alpha.ravel(),
        design.growth: growth.repeat(len(competitors)),
    }
    return pd.DataFrame(columns)


def _draws(part: Fitted, design: Design) -> pd.DataFrame:
    count = len(part.draws)
    thetas = part.draws if count else part.solution.theta[None]
    table = _pairs(part, *part.coefficients(thetas), design)
    if count:
        table.insert(0, "draw", np.arange(1, count + 1).repeat(len(table) // count))
    return with_fields(part.fields, table)


def _rows(part: Fitted, design: Design) -> pd.DataFrame:
    problem, theta = part.problem, part.solution.theta
    table = _pairs(part, *part.coefficients(theta[None]), design)
    drawn = part.coefficients(part.draws) if len(part.draws) else ()
    for name, values in zip((design.growth, "alpha"), drawn, strict=False):
        ends = np.quantile(values, [0.025, 0.975], axis=0).reshape(2, len(problem.focal), -1)
        for end, own in (("high", ends[1]), ("low", ends[0])):
            place = list(table).index(name) + 1
            table.insert(place, f"{name}_{end}", np.broadcast_to(own, problem.met.shape).ravel())

    def cells(flags: Any, *, with_growth: bool = False) -> Any:
        growth, effects = np.split(flags[: problem.size], [len(problem.focal)])
        return effects | (growth.repeat(len(problem.competitors)) & with_growth)

    free = problem.lower < problem.upper - 1e-5
    doubts = {
        NEVER_MET: problem.met.ravel() == 0,
        UNKNOWN: table["alpha"].isna().to_numpy(),
        NOT_CONVERGED: np.full(len(table), not part.solution.converged),
        ON_A_BOUND: cells(
            free & ((theta == problem.lower) | (theta == problem.upper)), with_growth=True
        ),
        ONE_UNIT: cells(part.uncertainty.one_unit & (design.name == "neighbours")),
    }
    table["observations"] = problem.met.ravel()
    table["doubt"] = np.select(list(doubts.values()), list(doubts), "")
    return with_fields(part.fields, table)


def _wide(table: pd.DataFrame, design: Design) -> Any:
    """Whether an interval holds 0 or spans over a factor of ten. For α, it must also be wide beside
    the competitor's effect on itself, so that an effect that is surely weak is not in doubt."""
    if "alpha_low" not in table:
        return False
    names, growth = [*design.by, "competitor"], design.growth
    own = table[table["focal"] == table["competitor"]].set_index(names)["alpha"].rename("own")
    scale = np.fmax(table["alpha"].abs(), table.join(own, on=names)["own"].abs())
    ends = [table[[f"{name}_low", f"{name}_high"]] for name in ("alpha", growth)]
    alpha, rate = (
        (own.prod(axis=1) <= 0) | (own.abs().max(axis=1) > 10 * own.abs().min(axis=1))
        for own in ends
    )
    return rate | (alpha & (table["alpha_high"] - table["alpha_low"] > 2 * scale))


def no_fit_for(names: Sequence[str], fields: dict[str, Any]) -> str:
    place = "".join(f" for {name} {listing([value])}" for name, value in fields.items())
    return f"{listing(names)} has only zeros{place}, so it is not fitted."
