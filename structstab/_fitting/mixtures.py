"""Final abundances in plots of different compositions (Maynard, Miller and Allesina 2020)."""

import math
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, resolve_seed
from structstab._core import InputError, Progress, joined_names, listing, option, warn, watched
from structstab._fits import with_fields
from structstab._fitting.abundances import MOST_SPECIES, abundances, doubt_the_ever_present
from structstab._fitting.columns import Rows
from structstab._fitting.result import (
    Design,
    Fitted,
    FittedExperiment,
    checked_draws,
    fitted_parts,
    gathered,
    no_fit_for,
)
from structstab._fitting.solving import Curve, Panel, Problem, solved
from structstab._fitting.uncertainty import estimable
from structstab._results import analysis
from structstab._webs import FieldNames

# No effect goes beyond this multiple of a typical one.
_STRONGEST = 1e3


class Mixtures(Problem):
    """Each set of species is at its equilibrium, A N = 1, with N in units of its usual size. The
    growth rates are among the parameters, as in the other designs, but play no part."""

    def __init__(
        self, species: list[str], plots: Floats, units: Indices, facilitation: bool
    ) -> None:
        self.focal = self.competitors = species
        self.plots, self.facilitation, size = plots, facilitation, len(species)
        present = plots > 0
        self.sets, self.set_of = np.unique(present, axis=0, return_inverse=True)
        self._rows, self._species = np.nonzero(present)
        self.y, self.units = plots[present], units[self._rows]
        self.met = present.T.astype(np.intp) @ present
        self._scales = plots.sum(axis=0) / np.maximum(present.sum(axis=0), 1) + ~present.any(axis=0)
        self.upper = np.full(self.size, _STRONGEST)
        self.lower = -self.upper * np.repeat([1, facilitation], [size, size**2])
        guesses = np.eye(size), (np.eye(size) + 0.5) / (1 + 0.5 * present.sum(axis=1).mean())
        self.starts = [np.append(np.ones(size), guess) for guess in guesses]

    def equilibria(self, theta: Floats, sets: Any) -> tuple[Floats, Floats]:
        """Scaled abundances for each set, 0 if absent; and the inverse of its matrix."""
        size = len(self.focal)
        within = sets[:, :, None] & sets[:, None]
        matrices = np.where(within, theta[size:].reshape(size, size), np.eye(size))
        try:
            inverses = np.linalg.inv(matrices) * within
        except np.linalg.LinAlgError:
            inverses = np.full(matrices.shape, math.nan)
        return inverses.sum(axis=2), inverses

    def abundances(self, theta: Floats, members: Any) -> Floats:
        return np.asarray((self.equilibria(theta, members[None])[0][0] * self._scales)[members])

    def predicted(self, theta: Floats) -> tuple[Floats, Floats]:
        states, inverses = self.equilibria(theta, self.sets)
        own, size = self.set_of[self._rows], len(self.focal)
        x = states[own, self._species]
        slopes = -(inverses[own, self._species] / x[:, None])[:, :, None] * states[own, None]
        with np.errstate(invalid="ignore"):
            logs = np.log(x * self._scales[self._species])
        return logs, np.hstack([np.zeros((len(x), size)), slopes.reshape(len(x), -1)])

    def coefficients(self, thetas: Floats) -> tuple[Floats, Floats]:
        size = len(self.focal)
        return np.ones((len(thetas), size)), thetas[:, size:].reshape(-1, size, size) / self._scales

    def panels(self, theta: Floats, draws: Floats) -> list[Panel]:
        found = []
        for k, members in enumerate(self.sets):
            plots, fitted = (
                self.plots[self.set_of == k][:, members],
                self.abundances(theta, members),
            )
            drawn = np.array([self.abundances(row, members) for row in [theta, *draws[:200]]])
            ends = np.vstack([fitted, np.quantile(np.nan_to_num(drawn), [0.025, 0.975], axis=0)])
            curves = [
                Curve(self.focal[i], i + 0 * y, y, i + np.array([-0.3, 0.3]), end[:, None] * [1, 1])
                for i, y, end in zip(np.flatnonzero(members), plots.T, ends.T, strict=True)
            ]
            found.append(Panel(joined_names(np.array(self.focal)[members].tolist()), curves))
        return sorted(found, key=lambda panel: len(panel.curves))


@analysis
def fit_mixtures(
    data: Any,
    *,
    by: FieldNames = None,
    species: FieldNames = None,
    plot: FieldNames = None,
    facilitation: bool = True,
    draws: int = 1000,
    seed: Seed = None,
    progress: Progress | None = None,
    **reading: Any,
) -> FittedExperiment:
    """Fit final abundances in plots of different compositions (Maynard et al. 2020).

    Each set of species is taken to be at its equilibrium, A N = 1, so a row of A is in units of
    that species' growth rate. Those are not known, and so neither is local stability.

    Parameters
    ----------
    data
        A file or DataFrame with a row for each plot, and a column for each species: 0 if absent.
        Or with a row for each plot and species.
    species
        The columns of abundances. By default, all numbers but those that count the plots. Or the
        column of their names.
    plot
        What rows that are not independent share. By default each row is a plot.
    by, facilitation, draws, seed, progress, **reading
        As in `fit_neighbours`.

    Returns
    -------
    FittedExperiment
        Its table "held_out" has each set as it is predicted from the others.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> plots = pd.DataFrame({"oat": [9.9, 10.1, 0, 0, 8, 8], "pea": [0, 0, 4.9, 5.1, 4, 4]})
    >>> ss.fit_mixtures(plots, seed=1).table["alpha"].round(3).tolist()
    [0.1, 0.05, 0.025, 0.2]
    """
    draws, seed = checked_draws(draws), resolve_seed(seed)
    rows = Rows(data, by, [plot], **reading)
    labels = rows.named(plot, "plot")
    counters = [name for name in rows.numeric() if species is None and _counts_up(rows, name)]
    rows.take(counters)
    names, values, long = abundances(rows, species)
    rows.free += counters
    if len(names) > MOST_SPECIES:
        raise InputError(
            f"{len(names)} species are too many; the limit is {MOST_SPECIES}. Name them with "
            + option("species")
            + "."
        )
    if long:
        values = _by_plot(rows, labels, values)
    elif (values == 0).any():
        rows.leave_out(gaps := np.isnan(values).any(axis=1), "a blank abundance")
        values = values[~gaps]
    elif np.isnan(values).any():
        warn("blanks are taken as absent species, since no abundance is 0.")
    rows.leave_out(empty := ~(values > 0).any(axis=1), "no species")
    values = np.nan_to_num(values[~empty])
    if species is None and not long:
        doubt_the_ever_present(names, values, np.arange(len(values)))
    units = rows.numbered(labels) if labels else np.arange(len(values))
    origin, problems = rows.told(f"the species are {listing(names)}"), []
    for fields, group in rows.groups():
        living = values[group].any(axis=0)
        if not living.all():
            warn(no_fit_for(np.array(names)[~living].tolist(), fields))
        given = np.array(names)[living].tolist(), values[group][:, living], units[group]
        problems.append((fields, Mixtures(*given, facilitation)))
    parts = fitted_parts(problems, "log", draws, seed, progress)
    axes = "", "Abundance"
    design = Design("mixtures", "lotka-volterra", "log", rows.by, " and ".join(labels), axes)
    held_out = pd.concat(map(_held_out, parts), ignore_index=True)
    return gathered(parts, design, origin, seed, held_out=held_out)


def _by_plot(rows: Rows, labels: list[str], values: Floats) -> Floats:
    """Join the rows of a long table that agree in all their labels."""
    rows.take(keys := rows.labels())
    numbers = rows.numbered([*rows.by, *labels, *keys])
    plots = pd.DataFrame(values).groupby(numbers)
    if not labels + keys or (plots.count() > 1).any(axis=None):
        raise InputError(
            "The table has a row for each species in a plot. Name the columns that tell the plots "
            "apart with " + option("plot") + "."
        )
    if np.isnan(values).all(axis=1).any():
        row = rows.table.index[np.isnan(values).all(axis=1)][0]
        raise InputError(f"Row {row} has no species or no abundance. Fill it, or remove its plot.")
    rows.table = rows.table.iloc[np.unique(numbers, return_index=True)[1]]
    return np.asarray(plots.sum())


def _counts_up(rows: Rows, name: str) -> bool:
    """Whether a column has just the numbers from 1 up, as a label does."""
    values = np.unique(pd.to_numeric(rows.table[name], errors="coerce"))
    return np.array_equal(values, np.arange(len(values)) + 1)


def _held_out(part: Fitted) -> pd.DataFrame:
    """Each set's geometric means, and what the other sets predict; NaN if they cannot tell."""
    whole: Any = part.problem
    tables, size = [], len(whole.focal)
    for k in watched(whole.sets.sum(axis=1).argsort(kind="stable"), "Leaving out"):
        members, kept = whole.sets[k], whole.set_of != k
        predicted = np.full(members.sum(), math.nan)
        if (whole.plots[kept][:, members] > 0).any(axis=0).all():
            rest = Mixtures(
                whole.focal, whole.plots[kept], np.arange(kept.sum()), whole.facilitation
            )
            rest._scales, rest.starts = whole._scales, [part.solution.theta]
            found = solved(rest, "log")
            if estimable(found.slopes)[size:].reshape(size, size)[np.ix_(members, members)].all():
                predicted = rest.abundances(found.theta, members)
        names = np.array(whole.focal)[members].tolist()
        observed = np.exp(np.log(whole.plots[~kept][:, members]).mean(axis=0))
        columns = {"set": joined_names(names), "species": names, "plots": (~kept).sum()}
        tables.append(pd.DataFrame(columns | {"observed": observed, "predicted": predicted}))
    return with_fields(part.fields, pd.concat(tables, ignore_index=True))
