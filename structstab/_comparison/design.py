"""Who is compared with whom, and the test in which sites are the replicates."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, special

from structstab._compute import Floats, Indices
from structstab._core import InputError, listing, name_key, option
from structstab._webs import FieldNames, chosen_fields, groups_by, in_order, site_fields

ALPHA = 0.05
TEST_COLUMNS = ["difference", "low", "high", "p_value", "std_error", "df"]


@dataclass(frozen=True)
class Design:
    """The fields that were named, and for each web or group its value of each.

    Attributes
    ----------
    treatments
        Their names, in order; none along a gradient.
    exposure
        The number of each web's treatment, or its place on the gradient.
    """

    compared: list[str]
    site: list[str]
    block: list[str]
    treatments: list[str]
    exposure: Any
    sites: Indices
    blocks: list[Indices]

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The baseline and the treatment of each contrast."""
        return list(itertools.combinations(range(len(self.treatments)), 2))

    @property
    def each_alpha(self) -> float:
        """What each contrast may risk, so that they risk `ALPHA` together (Šidák)."""
        return float(1 - (1 - ALPHA) ** (1 / max(len(self.pairs), 1)))

    def adjusted(self, p_value: float) -> float:
        return float(-np.expm1(special.xlog1py(max(len(self.pairs), 1), -p_value)))

    def labelled(self, tests: pd.DataFrame) -> pd.DataFrame:
        """With the names of the contrasts in front."""
        names = [(self.treatments[j], self.treatments[i]) for i, j in self.pairs]
        rows = [(f"{one} vs {other}", one, other) for one, other in names]
        slope = [(f"per unit of {self.compared[0]}", "", "")]
        return pd.DataFrame(rows or slope, columns=["contrast", "treatment", "baseline"]).join(
            tests
        )


def design_of(
    fields: pd.DataFrame,
    between: FieldNames,
    along: str | None,
    site: FieldNames,
    block: FieldNames,
    order: FieldNames,
) -> Design:
    if (between is None) == (along is None):
        raise InputError(
            "Give either " + option("between") + ", for treatments, or " + option("along") + ", "
            f"for a gradient. The fields are {listing(fields.columns) or 'none'}."
        )
    argument = "between" if along is None else "along"
    compared = chosen_fields(fields, along or between, argument)
    if not compared or (along and len(compared) > 1):
        raise InputError(option(argument) + " needs the name of one field.")
    if site is None:  # Plots lie within sites, so with both, the site is the replicate.
        site = sorted(set(site_fields(fields)) - set(compared), key=name_key)[-1:]
    sites, blocks = chosen_fields(fields, site, "site"), chosen_fields(fields, block, "block")
    if twice := set(compared) & {*sites, *blocks}:
        raise InputError(f"{listing(twice)} is what is compared, so it is neither site nor block.")
    fields = in_order(fields, [] if along else compared, order)
    groups = groups_by(fields, compared)
    if len(groups) < 2:
        raise InputError(f"{listing(compared)} has only one value, so there is nothing to compare.")
    names = [", ".join(map(str, fields[compared].iloc[rows[0]])) for rows in groups]
    return Design(
        compared,
        sites,
        blocks,
        [] if along else names,
        numbers_in(fields, compared[0], "along") if along else _numbered(fields, compared),
        _numbered(fields, sites) if sites else np.arange(len(fields)),
        [_numbered(fields, [name]) for name in blocks],
    )


def numbers_in(fields: pd.DataFrame, name: str, argument: str) -> Floats:
    texts = fields[name].astype(str).str.replace("−", "-")
    if not texts.str.contains(r"\.|,\d{3}$").any():  # A comma can then only be a decimal mark.
        texts = texts.str.replace(",", ".")
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(float)
    if not np.isfinite(numbers).all():
        wrong = fields[name][~np.isfinite(numbers)].unique()
        raise InputError(option(argument) + f" needs numbers, but {name!r} has {listing(wrong)}.")
    return np.asarray(numbers)


def _numbered(fields: pd.DataFrame, columns: list[str]) -> Indices:
    numbers = np.empty(len(fields), np.intp)
    for number, rows in enumerate(groups_by(fields, columns)):
        numbers[rows] = number
    return numbers


@dataclass(frozen=True)
class Fit:
    """`tests` has a row for each contrast. `slope` is that of any covariate."""

    tests: pd.DataFrame
    within_sites: bool
    slope: float = math.nan

    @property
    def p_value(self) -> float:
        return float(self.tests["p_value"].min())


def fitted(design: Design, values: Floats, covariate: Floats | None = None) -> Fit:
    """Least squares on the means of repeat visits. Values that are NaN are left out."""
    from statsmodels.regression.linear_model import OLS

    keys = {"site": design.sites, "exposure": design.exposure}
    keys |= {f"block {k}": block for k, block in enumerate(design.blocks)}
    rows = pd.DataFrame(
        keys | {"value": values, "covariate": 0 if covariate is None else covariate}
    )
    cells = rows.dropna().groupby(list(keys), as_index=False).mean()
    sites, exposure = cells["site"].to_numpy(), cells["exposure"].to_numpy()
    if design.treatments:
        effects = np.eye(len(design.treatments))[:, 1:]
        columns, contrasts = effects[exposure], [effects[j] - effects[i] for i, j in design.pairs]
        varies = cells.groupby("site")["exposure"].nunique().gt(1).mean()
    else:
        scale = design.exposure.std()
        columns, contrasts = (exposure - exposure.mean())[:, None] / scale, [np.ones(1) / scale]
        varies = 1 - cells.groupby("site")["exposure"].transform("mean").var(ddof=0) / scale**2
    if covariate is not None:
        columns = np.column_stack([columns, cells["covariate"]])

    for within_sites in [True] * bool(varies >= 0.5) + [False]:
        factors = [*list(keys)[2:], *["site"] * within_sites]
        dummies = [np.ones((len(cells), 1)), *(pd.get_dummies(cells[name]) for name in factors)]
        model = np.hstack([columns, linalg.orth(np.hstack(dummies))])
        if np.linalg.matrix_rank(model, tol=1e-8) == model.shape[1]:
            break
    else:
        raise _confounded(design, covariate is not None)
    fit = OLS(cells["value"].to_numpy(), model).fit()
    solver, tests = fit.model.pinv_wexog, []
    errors = _SiteErrors(np.eye(len(cells)) - model @ solver, fit.resid, sites)
    apart = exposure if design.treatments and not within_sites else None
    for contrast in contrasts:
        estimate = contrast @ fit.params[: len(contrast)]
        error, df = errors.of(contrast @ solver[: len(contrast)], apart)
        reach = error * special.stdtrit(df, 1 - design.each_alpha / 2)
        p_value = design.adjusted(2 * special.stdtr(df, -abs(estimate) / error))
        tests.append((estimate, estimate - reach, estimate + reach, p_value, error, df))
    slope = math.nan if covariate is None else fit.params[columns.shape[1] - 1]
    return Fit(pd.DataFrame(tests, columns=TEST_COLUMNS), within_sites, slope)


def _confounded(design: Design, with_effort: bool) -> InputError:
    start = f"The effect of {listing(design.compared)} cannot be told from that of "
    if with_effort:
        return InputError(
            start + "effort, since the two change together and the webs have no counts to thin. "
            "Give " + option("effort", "links") + "."
        )
    if design.block:
        return InputError(
            f"{start}{listing(design.block)}: each block needs more than one value of it. If these "
            "are places, give them as " + option("site") + " and not as " + option("block") + "."
        )
    return InputError(f"Too few webs have an ω for {listing(design.compared)} to be compared.")


class _SiteErrors:
    """Standard errors that allow any likeness among a site's visits, and unequal scatter.

    They are the bias-reduced errors of Bell and McCaffrey (2002). For two sets of sites that is
    Welch's error, and for a treatment within sites, that of the paired t-test.
    """

    def __init__(self, to_residuals: Floats, residuals: Floats, sites: Indices) -> None:
        self._to_residuals, self._residuals = to_residuals, residuals
        self._rows = [np.flatnonzero(sites == site) for site in np.unique(sites)]
        self._inflations = []
        for rows in self._rows:
            shares, axes = np.linalg.eigh(to_residuals[np.ix_(rows, rows)])
            kept = shares > 1e-9
            self._inflations.append(axes[:, kept] * shares[kept] ** -0.5 @ axes[:, kept].T)

    def of(self, weights: Floats, treatments: Indices | None) -> tuple[float, float]:
        """The error of a weighted sum of the values, and its degrees of freedom. Both are NaN if
        some of it rests on one site alone, or nothing scatters."""
        parts = np.column_stack(
            [
                self._to_residuals[:, rows] @ (inflation @ weights[rows])
                for rows, inflation in zip(self._rows, self._inflations, strict=True)
            ]
        )
        expected, squares = parts.T @ parts, (self._residuals @ parts) ** 2
        whole = weights @ weights
        if expected.trace() < (1 - 1e-6) * whole or squares.sum() < 1e-26 * whole:
            return math.nan, math.nan
        df = expected.trace() ** 2 / (expected**2).sum()
        if treatments is not None:  # Welch's are fewer where one treatment scatters more.
            own = treatments[[rows[0] for rows in self._rows]]
            shares = np.bincount(own, squares) / squares.sum()
            df = min(df, 1 / (shares**2 / np.maximum(np.bincount(own) - 1, 1)).sum())
            # Welch's test errs too often if the treatment with fewer sites scatters more. So as
            # their numbers part, the limit falls from both treatments' to the smaller one's.
            compared = np.bincount(own, expected.diagonal()).argsort()[-2:]
            fewer, more = np.sort(np.bincount(own)[compared])
            df = min(df, max(fewer - 1, 1) * (1 + (fewer / more) ** 2))
        return math.sqrt(squares.sum()), float(df)
