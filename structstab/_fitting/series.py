"""Abundances through time, in cultures of one or several species."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, resolve_seed
from structstab._core import InputError, Progress, listing, one_of, option, remark, warn
from structstab._fits import column_numbers
from structstab._fitting.abundances import MOST_SPECIES, abundances, doubt_the_ever_present
from structstab._fitting.columns import Rows
from structstab._fitting.result import (
    Design,
    FittedExperiment,
    checked_draws,
    fitted_parts,
    gathered,
    no_fit_for,
)
from structstab._fitting.solving import Curve, Errors, Panel, Problem, band
from structstab._results import analysis
from structstab._webs import FieldNames

_TIME = r"t|(time|hour|day|week|month|year|date)s?"
# No rate, in e-fold changes between two counts, goes beyond this.
_FASTEST = 20
_DRAWS_IN_A_BAND = 100


@dataclass(frozen=True)
class _Culture:
    """`values` has a row for each of the rising `times`, and a column for each species present."""

    name: str
    number: int
    species: Indices
    times: Floats
    values: Floats


class Cultures(Problem):
    """Time is scaled to the longest culture, and each species to its highest abundance. The last
    parameters are the logarithms of the cultures' starts."""

    in_time = True

    def __init__(self, species: list[str], cultures: list[_Culture], facilitation: bool) -> None:
        self.focal = self.competitors = species
        self._cultures, size = cultures, len(species)
        self._span = max(np.ptp(own.times) for own in cultures)
        self._scales, self.met = np.zeros(size), np.zeros((size, size), np.intp)
        self._seen = [~np.isnan(own.values.T) for own in cultures]
        for own, seen in zip(cultures, self._seen, strict=True):
            self._scales[own.species] = np.fmax(self._scales[own.species], np.nanmax(own.values, 0))
            self.met[np.ix_(own.species, own.species)] += seen.sum(axis=1)[:, None]
        self.y = np.concatenate([own.values.T[~np.isnan(own.values.T)] for own in cultures])
        self.units = np.repeat([own.number for own in cultures], [s.sum() for s in self._seen])
        self.grain = self.y[self.y > 0].min()
        steps = np.concatenate([np.diff(np.unique(own.times)) for own in cultures]) / self._span
        fastest, count = _FASTEST / np.median(steps), sum(len(own.species) for own in cultures)
        self.upper = np.repeat([fastest, 5 * fastest, 3], [size, size**2, count])
        self.lower = np.repeat([-fastest, -5 * fastest * facilitation, -40], [size, size**2, count])
        self.starts = self._first_guesses()

    def _first_guesses(self) -> list[Floats]:
        """From growth regressed on the mean abundance between counts; and without interactions."""
        size, terms, changes, firsts = len(self.focal), [], [], []
        for own in self._cultures:
            values = pd.DataFrame(
                np.maximum(own.values, self.grain / 2) / self._scales[own.species]
            )
            logs = np.log(values).groupby(own.times / self._span).mean()
            logs = logs.interpolate("index", limit_direction="both")
            whole = logs.set_axis(own.species, axis=1).reindex(columns=range(size)).to_numpy()
            middles = np.nan_to_num(np.exp((whole[1:] + whole[:-1]) / 2))
            steps = np.diff(logs.index)[:, None]
            terms.append(steps * np.column_stack([np.ones(len(steps)), -middles]))
            changes.append(np.diff(whole, axis=0))
            firsts.append(logs.to_numpy()[0])
        x, y = np.vstack(terms), np.vstack(changes)
        there = ~np.isnan(y)
        rows = np.array(
            [np.linalg.lstsq(x[there[:, i]], y[there[:, i], i])[0] for i in range(size)]
        )
        growth, matrix, speed = rows[:, 0], rows[:, 1:], np.abs(rows[:, 0]) + 1
        guesses = [(growth, matrix), (speed, np.diag(speed)), (2 * speed, np.diag(2 * speed))]
        return [np.concatenate([r, A.ravel(), *firsts]) for r, A in guesses]

    def _columns(self) -> list[Indices]:
        """For each culture, its parameters in the order of `trajectory`."""
        size, end, found = len(self.focal), self.size, []
        for own in self._cultures:
            cells = size + size * own.species[:, None] + own.species
            found.append(np.concatenate([own.species, cells.ravel(), end + np.arange(len(cells))]))
            end += len(cells)
        return found

    def _path(self, own: _Culture, theta: Floats, times: Floats, with_slopes: bool) -> Floats:
        from structstab._fitting.trajectories import trajectory

        size = len(own.species)
        given = theta[:size], theta[size:-size].reshape(size, size), theta[-size:]
        path = trajectory(*given, times / self._span, with_slopes=with_slopes)
        path[:, 0] += np.log(self._scales[own.species])
        return path

    def predicted(self, theta: Floats) -> tuple[Floats, Floats]:
        logs, slopes, end = np.empty(len(self.y)), np.zeros((len(self.y), len(theta))), 0
        for own, columns, seen in zip(self._cultures, self._columns(), self._seen, strict=True):
            path = self._path(own, theta[columns], own.times, True).transpose(2, 0, 1)[seen]
            rows = slice(end, end := end + len(path))
            logs[rows], slopes[rows, columns] = path[:, 0], path[:, 1:]
        return logs, slopes

    def coefficients(self, thetas: Floats) -> tuple[Floats, Floats]:
        size, rates = len(self.focal), thetas / self._span
        return rates[:, :size], rates[:, size:].reshape(-1, size, size) / self._scales

    def panels(self, theta: Floats, draws: Floats) -> list[Panel]:
        # Each draw gets the starts that suit it best, to first order.
        slopes, changes = self.predicted(theta)[1], draws[:_DRAWS_IN_A_BAND] - theta[: self.size]
        follow = np.linalg.lstsq(slopes[:, self.size :], slopes[:, : self.size])[0]
        thetas = np.vstack([theta, theta + np.hstack([changes, -changes @ follow.T])])
        thetas, found = thetas.clip(self.lower, self.upper), []
        for own, columns in zip(self._cultures, self._columns(), strict=True):
            grid = np.linspace(own.times[0], own.times[-1], 60)
            logs = np.array([self._path(own, row[columns], grid, False)[:, 0] for row in thetas])
            paths = np.exp(logs.clip(-50, 50)).transpose(2, 0, 1)
            curves = [
                Curve(self.focal[i], own.times, values, grid, band(path[0], path[1:]))
                for i, values, path in zip(own.species, own.values.T, paths, strict=True)
            ]
            found.append(Panel(own.name, curves))
        return found


@analysis
def fit_series(
    data: Any,
    *,
    time: str | None = None,
    series: FieldNames = None,
    by: FieldNames = None,
    errors: Literal["log", "plain", "counts"] = "log",
    species: FieldNames = None,
    facilitation: bool = True,
    draws: int = 1000,
    seed: Seed = None,
    progress: Progress | None = None,
    **reading: Any,
) -> FittedExperiment:
    """Fit dN/dt = N (r − A N) to all cultures at once, each from a start of its own.

    Parameters
    ----------
    data
        A file or DataFrame with a row for each culture and time, and a column for each species; or
        with a column called species, and one of abundances. A blank is a gap. A species with only
        zeros in a culture is absent from it.
    time
        The column of times or dates, if its name does not tell.
    series
        The columns that tell one culture from another. By default, all that hold labels.
    errors
        "log" for errors in proportion to abundance, "plain" for errors of one size, or "counts" as
        in `fit_neighbours`. Zeros have no logarithm, so with any, "log" becomes "counts".
    species
        The columns of abundances; by default, all other numbers. Or the column of their names.
    by, facilitation, draws, seed, progress, **reading
        As in `fit_neighbours`.

    Returns
    -------
    FittedExperiment

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> counts = pd.DataFrame({"day": [0, 2, 4, 6, 8, 10], "yeast": [2, 13, 53, 89, 98, 100]})
    >>> ss.fit_series(counts, seed=1).table[["alpha", "r"]].round(2)
       alpha    r
    0   0.01  1.0
    """
    one_of("errors", errors, ("log", "plain", "counts"))
    draws, seed = checked_draws(draws), resolve_seed(seed)
    rows = Rows(data, by, [series], **reading)
    labels = rows.named(series, "series")
    clocks = [name for name in rows.called(_TIME) if rows.table[name].nunique() > 1]
    time = rows.needed(time, "time", rows.numeric(clocks) or clocks, "times")
    rows.leave_out(rows.blank(time), f"no {time!r}")
    names, values, long = abundances(rows, species)
    if series is None:
        labels = [name for name in rows.labels() if name not in clocks]
        rows.take(labels := [name for name in labels if rows.table[name].nunique() > 1])
    times, numbers = _times(rows, time), rows.numbered([*rows.by, *labels])
    counted = pd.DataFrame(~np.isnan(values)).groupby([numbers, times]).sum()
    if (counted > 1).any(axis=None):
        several = (
            f"A culture has several counts at one {time!r}. Name all the columns that tell the "
            "cultures apart with " + option("series") + ", or treatments with " + option("by")
        )
        if series is None:
            raise InputError(several + ".")
        warn(several + ", unless these are samples of one culture.")
    fixed = (pd.DataFrame(values).groupby(numbers).nunique() <= 1).all().to_numpy()
    fixed = fixed & (np.nan_to_num(values) > 0).any(axis=0)
    if fixed.any():
        raise InputError(
            f"{listing(np.array(names)[fixed].tolist())} never changes within a culture. If it is "
            "a label, name it in " + option("series") + " or " + option("ignore") + ". Otherwise "
            "check that " + option("series") + f" is right: it is {listing(labels) or 'not set'}."
        )
    if species is None and not long:
        doubt_the_ever_present(names, values, numbers)
    apart = f", and {listing(labels)} tells the cultures apart" if labels else ""
    origin = rows.told(f"the species are {listing(names)}, {time!r} is the time{apart}")
    problems = []
    for fields, group in rows.groups():
        living = (values[group] > 0).any(axis=0)
        if not living.all():
            warn(no_fit_for(np.array(names)[~living].tolist(), fields))
        if living.sum() > MOST_SPECIES:
            raise InputError(f"{living.sum()} species are too many; the limit is {MOST_SPECIES}.")
        cultures = []
        for number in np.unique(numbers[group]):
            own = np.flatnonzero(numbers == number)
            own = own[times[own].argsort(kind="stable")]
            name = ", ".join(map(str, rows.table[labels].iloc[own[0]]))
            present = np.flatnonzero((values[own][:, living] > 0).any(axis=0))
            counts = values[own][:, living][:, present]
            if len(present) and np.ptp(times[own][seen := ~np.isnan(counts).all(axis=1)]):
                cultures.append(_Culture(name, number, present, times[own][seen], counts[seen]))
            else:
                warn(f"left out culture {name!r}, which has no species or only one time.")
        if not cultures:
            raise InputError("No culture has abundances at two or more times.")
        kept = np.unique(np.concatenate([own.species for own in cultures]))
        cultures = [replace(own, species=kept.searchsorted(own.species)) for own in cultures]
        found = np.array(names)[living][kept].tolist()
        problems.append((fields, Cultures(found, cultures, facilitation)))
    used: Errors = errors
    if errors == "log" and (zeros := sum(np.count_nonzero(own.y == 0) for _, own in problems)):
        used = "counts"
        remark(
            f"{zeros:,} abundances are 0, which has no logarithm, so errors are those of counts."
        )
    parts = fitted_parts(problems, used, draws, seed, progress)
    design = Design("series", "lotka-volterra", used, rows.by, "culture", (time, "Abundance"))
    return gathered(parts, design, origin, seed)


def _times(rows: Rows, name: str) -> Floats:
    if rows.numeric([name]):
        return column_numbers(rows.table, name, "The data")
    dates = pd.to_datetime(rows.table[name], format="ISO8601", errors="coerce", utc=True)
    if dates.isna().any():
        raise InputError(
            f"{name!r} must hold numbers, or dates such as 2024-05-31. Row "
            f"{dates.isna().idxmax()} has {rows.table[name][dates.isna()].iloc[0]!r}."
        )
    remark("dates are counted in days, so rates are per day.")
    return np.asarray((dates - dates.min()) / pd.Timedelta(days=1), dtype=float)
