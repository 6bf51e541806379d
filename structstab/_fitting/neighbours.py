"""Seeds or biomass against the numbers of neighbours."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, resolve_seed
from structstab._core import (
    InputError,
    Progress,
    one_of,
    option,
    origin_of,
    refuse_unused,
    warn,
)
from structstab._fits import with_fields
from structstab._fitting.columns import Rows
from structstab._fitting.neighbour_columns import (
    check_a_row_is_a_plant,
    one_background,
    side_by_side,
)
from structstab._fitting.result import (
    Design,
    Fitted,
    FittedExperiment,
    checked_draws,
    fitted_parts,
    gathered,
    no_fit_for,
)
from structstab._fitting.solving import Curve, Errors, Panel, Problem, band, solved
from structstab._inputs import edge_lists
from structstab._results import analysis
from structstab._webs import FieldNames
from structstab.datasets._readers import TABLE, read_rates

MODELS = ("annual-plant", "ricker")
_RESPONSE = r"response|seeds?|fitness|fecundity|biomass"
# No fit goes further than this factor from the data.
_WIDEST = 1e3


class Neighbourhoods(Problem):
    """One focal species. After log λ, each parameter is how far the log of the response falls at
    the highest density of one neighbour. Draws of those keep the skew that α has.
    """

    def __init__(
        self,
        focal: str,
        competitors: list[str],
        data: tuple[Floats, Floats, Floats, Indices],
        model: str,
        facilitation: bool,
    ) -> None:
        """The `data` are the responses, the individuals in each, their neighbours and plots."""
        self.focal, self.competitors, self.model = [focal], competitors, model
        self.data, self.facilitation = data, facilitation
        self.y, self._individuals, self.densities, self.units = data
        self.met = np.count_nonzero(self.densities, axis=0)[None]
        self._scales = np.where(self.met[0], self.densities.max(axis=0), 1)
        self._x, each = self.densities / self._scales, self.y / self._individuals
        self._level = each.mean()
        fewest = np.where(self._x > 0, self._x, 1).min(axis=0)
        fall = math.log(_WIDEST * each.max() / each[each > 0].min())
        strongest = fall / fewest if model == "ricker" else fall - np.log(fewest)
        self.lower = np.append(-math.log(_WIDEST), np.full(len(fewest), -fall * facilitation))
        self.upper = np.append(math.log(_WIDEST * each.max() / self._level), strongest)
        self.starts = [np.append(0.3, 0.3 * (self.met[0] > 0))]

    def _effects(self, thetas: Floats) -> Floats:
        return thetas[..., 1:] if self.model == "ricker" else np.expm1(thetas[..., 1:])

    def _logs(self, thetas: Floats, x: Floats) -> Floats:
        felt = self._effects(thetas) @ x.T
        with np.errstate(all="ignore"):
            fall = felt if self.model == "ricker" else np.log1p(felt)
        return np.asarray(thetas[..., :1] - fall + math.log(self._level))

    def predicted(self, theta: Floats) -> tuple[Floats, Floats]:
        logs, slopes = self._logs(theta, self._x), np.column_stack([np.ones(len(self.y)), -self._x])
        if self.model != "ricker":
            slopes[:, 1:] *= np.exp(theta[1:]) / (1 + self._x @ self._effects(theta))[:, None]
        return logs + np.log(self._individuals), slopes

    def coefficients(self, thetas: Floats) -> tuple[Floats, Floats]:
        return np.exp(thetas[:, :1]) * self._level, (self._effects(thetas) / self._scales)[:, None]

    def past_the_pole(self, draws: Floats) -> int:
        """The draws whose benefits give no finite mean in some neighbourhood that was seen."""
        doubtful = draws[(draws[:, 1:] < 0).any(axis=1) & (self.model != "ricker")]
        chunks = np.array_split(doubtful, 1 + len(doubtful) * len(self.y) // 2**20)
        return sum(int(np.isnan(self._logs(own, self._x)).any(axis=1).sum()) for own in chunks)

    def panels(self, theta: Floats, draws: Floats) -> list[Panel]:
        found, whole = [], self._logs(theta, self._x)
        for j in np.flatnonzero(self.met[0]):
            only = np.arange(len(self.competitors)) == j
            shown = (self._x[:, j] > 0) | ~self._x.any(axis=1)
            # Each plant is shown as it would have done without its other neighbours.
            alone = self.y / self._individuals * np.exp(self._logs(theta, self._x * only) - whole)
            grid = np.linspace(0, 1, 50) ** 2
            fitted = band(*(np.exp(self._logs(t, grid[:, None] * only)) for t in (theta, draws)))
            curve = Curve(
                "", self.densities[shown, j], alone[shown], grid * self._scales[j], fitted
            )
            found.append(Panel(f"{self.focal[0]} among {self.competitors[j]}", [curve]))
        return found


@analysis
def fit_neighbours(
    data: Any,
    *,
    response: str | None = None,
    plot: FieldNames = None,
    by: FieldNames = None,
    model: Literal["annual-plant", "ricker"] = "annual-plant",
    rates: Any = None,
    errors: Literal["counts", "log"] = "counts",
    facilitation: bool = True,
    focal: str | None = None,
    neighbours: FieldNames = None,
    background: str | None = None,
    density: str | None = None,
    focal_density: str | None = None,
    includes_focal: bool = False,
    total: bool = False,
    draws: int = 1000,
    seed: Seed = None,
    progress: Progress | None = None,
    **reading: Any,
) -> FittedExperiment:
    """Fit seeds or biomass to the numbers of neighbours, with plots as the unit of uncertainty.

    Parameters
    ----------
    data
        A file or DataFrame with a row for each focal individual; or a table for each focal species,
        as in a workbook, an R list or a dict.
    response, focal
        The columns of seeds or biomass, and of the focal species, if their names do not tell.
    plot
        What plants that grew together share. By default a column called plot.
    by
        The treatments, each of which is fitted apart.
    model
        "annual-plant" for λ / (1 + Σ α N), or "ricker" for λ exp(−Σ α N).
    rates
        A table of each species' germination g and seed survival s.
    errors
        "counts" fits the mean, with a variance of μ + μ²/k; zeros and fractions are fine. "log" is
        least squares on logarithms, and its λ is a geometric mean.
    facilitation
        False keeps every α at 0 or above.
    neighbours
        The columns that count each neighbour. By default, those that are named after a species.
    background, density
        In their place, the columns of one species of neighbour and of its number.
    focal_density
        With those, a column of the focal species' own number.
    includes_focal
        The number of the focal species counts the focal individual too, so 1 is taken off.
    total
        The response is the sum over all the individuals of the focal species.
    draws, seed
        The number of draws, from which all intervals come, and their seed.
    progress
        True for a bar, or a function to call with the fits done and their total.
    **reading
        `where`, `ignore` and the options for files of `read_matrix`; and `metadata`, a table that
        is joined on the columns that it shares with the data.

    Returns
    -------
    FittedExperiment

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> plants = {"focal": "oat", "oat": [0, 0, 4, 4, 9, 9], "seeds": [90, 110, 45, 55, 28, 32]}
    >>> ss.fit_neighbours(pd.DataFrame(plants), seed=1).table[["alpha", "lambda"]].round(2)
       alpha  lambda
    0   0.26  100.74
    """
    one_of("model", model, MODELS)
    one_of("errors", errors, ("counts", "log"))
    draws, seed = checked_draws(draws), resolve_seed(seed)
    rows = Rows(data, by, [plot, focal, background], **reading)
    plots = rows.named(plot, "plot") if plot else rows.named(rows.called("plots?")[:1], "plot")
    kinds = rows.called(lambda name: edge_lists.role_of(name) == "focal")
    kinds = kinds or rows.called(lambda name: name.casefold() == "species")
    kinds = kinds or [TABLE] * (TABLE in rows.table)
    focal = rows.needed(focal, "focal", kinds, "the focal species")
    response = rows.needed(response, "response", rows.numeric(rows.called(_RESPONSE)), "responses")
    rows.leave_out(rows.blank(response) | rows.blank(focal), f"no {response!r} or no focal species")
    known: dict[str, str] = {}
    rows.names(focal, known)
    guessed = background is None
    if neighbours is None:
        kinds = rows.called(lambda name: edge_lists.role_of(name) == "neighbour")
        kinds = [
            k for k in dict.fromkeys(kinds + rows.called("background")) if not rows.numeric([k])
        ]
        background = rows.one(background, "background", kinds)
    else:
        refuse_unused("does not go with a column for each neighbour", background=background)
    if background is None:
        refuse_unused("needs a background species", density=density, focal_density=focal_density)
        densities, layout = side_by_side(rows, neighbours, known)
    else:
        check_a_row_is_a_plant(rows, [*plots, focal], response, background, guessed)
        densities, layout = one_background(rows, focal, background, density, focal_density, known)
    species, names = rows.names(focal, known), list(known.values())
    y, individuals = rows.amounts([response])[:, 0], np.ones(len(species))
    own = np.arange(len(species)), pd.Index(names).get_indexer(pd.Index(species))
    if not includes_focal and densities[own].min() == 1 and densities.min() == 0:
        warn(
            "every plant has at least 1 neighbour of its own species. If that number counts the "
            "plant itself, give " + option("includes_focal", True) + "."
        )
    if includes_focal or total:
        counted = densities[own] + (not includes_focal)
        # Beside a background of another species, the focal individual is not in the density.
        apart = background is not None and focal_density is None
        if not apart and (counted < 1).any():
            raise InputError(
                f"Row {rows.table.index[(counted < 1).argmax()]} has none of its focal species, so "
                "that number does not include the focal individual. Leave out "
                + option("includes_focal", True)
                + "."
            )
        densities[own] = (counted := np.maximum(counted, 1)) - 1
        individuals = counted if total else individuals
    if errors == "log" and (zeros := np.count_nonzero(y == 0)):
        raise InputError(
            f"{zeros:,} responses are 0, which has no logarithm. Give "
            + option("errors", "counts")
            + ", for which zeros are data. Adding 1, or leaving them out, would bias the fit."
        )
    units = rows.numbered(plots) if plots else np.arange(len(y))
    origin = rows.told(f"{response!r} is the response, and {layout}")
    problems = []
    for fields, group in rows.groups():
        there = densities[group].any(axis=0) | np.isin(names, species[group])
        competitors = [name for name, own in zip(names, there, strict=True) if own]
        for name in (name for name in competitors if name in set(species[group])):
            own = group[species[group] == name]
            if not y[own].any():
                warn(no_fit_for([name], fields))
                continue
            given = y[own], individuals[own], densities[own][:, there], units[own]
            problems.append((fields, Neighbourhoods(name, competitors, given, model, facilitation)))
    parts = fitted_parts(problems, errors, draws, seed, progress)
    if rates is not None:
        rates = read_rates(rates, names, rows.by, reading)
        origin |= replace(origin_of(rates), name="", parameters={})
    design = Design(
        "neighbours", model, errors, rows.by, " and ".join(plots), ("Neighbours", response)
    )
    result = gathered(parts, design, origin, seed, rates, models=_both_models(parts, errors))
    if rates is not None:
        _ = result._experiment.fits(origin)  # Rates that are wrong are refused now.
    return result


def _both_models(parts: list[Fitted], errors: Errors) -> pd.DataFrame:
    """The models have as many parameters, so their AIC differ by twice their log likelihoods."""
    tables = []
    for part in parts:
        own: Any = part.problem
        (model,) = set(MODELS) - {own.model}
        rival = Neighbourhoods(own.focal[0], own.competitors, own.data, model, own.facilitation)
        mine, other = part.solution, solved(rival, errors, part.solution.spread)
        if errors == "log":
            gap = len(own.y) * math.log(max(other.deviance, 1e-300) / max(mine.deviance, 1e-300))
        else:
            scale = mine.residuals @ mine.residuals / part.uncertainty.residual_df
            gap = (other.deviance - mine.deviance) / max(float(scale), 1e-300)
        row = {
            "focal": own.focal[0],
            "observations": len(own.y),
            "plots": len(part.uncertainty.units),
            "k": 1 / mine.spread if errors == "counts" else math.nan,
            "other_model": model,
            "other_aic_excess": gap if part.uncertainty.known.any() else math.nan,
            "draws_past_pole": own.past_the_pole(part.draws) * part.uncertainty.known.any(),
        }
        tables.append(with_fields(part.fields, pd.DataFrame([row])))
    return pd.concat(tables, ignore_index=True)
