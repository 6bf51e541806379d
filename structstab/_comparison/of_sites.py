"""Comparing the webs of a survey, or a matrix from each of several sites."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from structstab._comparison.design import Design, Fit, fitted, numbers_in
from structstab._comparison.result import SiteComparison
from structstab._comparison.thinning import Thinning, large_enough
from structstab._compute import Floats, map_tasks, stream
from structstab._core import (
    AccuracyWarning,
    InputError,
    Progress,
    check_richness,
    collected_warnings,
    errors_about,
    gathered_notes,
    listing,
    option,
    warn,
)
from structstab._fits import Fits
from structstab._omega import omega, sampled_omega
from structstab._webs import (
    Mutualism,
    Survey,
    WebModel,
    chosen_fields,
    note_if_counted,
    web_matrix,
)

_TOLERANCE = 1e-4


@dataclass(frozen=True)
class _Effort:
    """The thinning of each web, if any; the webs that are `kept`; and the effort of each.

    Webs with no counts are `bare`: it is not known which of their links are found first. All may
    be alike, or those of generalists may be common. So they are thinned in both ways.
    """

    thinnings: list[Thinning | None]
    kept: Any
    sizes: Floats
    by_regression: bool = False
    bare: bool = False

    @property
    def amount(self) -> float:
        return float(self.sizes[self.kept].min())


def of_survey(
    survey: Survey,
    design: Design,
    effort: str,
    model: WebModel,
    seed: int,
    jobs: int | None,
    progress: Progress | None,
) -> SiteComparison:
    webs = {name: web.to_numpy(float) for name, web in survey.webs.items()}
    plan = _planned(survey, list(webs.values()), design, effort)
    if effort in ("links", "none"):
        note_if_counted(webs.values())
    strengths, models = {}, [model]
    if isinstance(model, Mutualism):
        criticals = _criticals(webs, model)
        strengths = {"gamma": model.gamma_for(criticals), "critical_strength": criticals}
        shared = model.strength * criticals.min() if model.gamma is None else None
        if np.isfinite(criticals).all() and np.ptp(criticals) > 1e-9 * criticals.max():
            models.append(replace(model, strength=Mutualism.strength, gamma=shared))

    def measure(name: str, thinning: Thinning | None, own: WebModel) -> dict[str, Any]:
        links = webs[name] > 0
        gamma = own.gamma_for(own.critical(links)) if isinstance(own, Mutualism) else math.nan
        check_richness(links.shape[1], f"The matrix of web {name!r}")
        matrix, rng = web_matrix(links, own, gamma), stream(seed, name)
        value, _, problem = sampled_omega(matrix, _TOLERANCE, rng)
        thinned, error = thinning.omega(webs[name], own, rng) if thinning else (value, 0.0)
        second = thinned
        if thinning and plan.bare:
            second = thinning.omega(links * links.sum(axis=0, dtype=float), own, rng)[0]
        return {
            "omega": value,
            "omega_equal_effort": thinned,
            "thinning_se": error,
            "links": links.sum(),
            "individuals": webs[name].sum(),
            "richness": len(matrix),
            "problem": problem,
            "generalists_first": thinned if math.isnan(second) else second,
        }

    tasks = [(*web, own) for own in models for web in zip(webs, plan.thinnings, strict=True)]
    rows = pd.DataFrame(map_tasks(measure, tasks, jobs, progress))
    each, others = rows[: len(webs)].assign(**strengths), rows[len(webs) :].copy()
    for note in gathered_notes([*filter(all, zip(webs, each.pop("problem"), strict=True))]):
        warn(note, AccuracyWarning)
    if len(failed := survey.fields.index[each["omega_equal_effort"].isna()]):
        raise InputError(
            f"Most thinnings of {listing(failed)} have no link, or no valid matrix. Give "
            + (option("effort", "none") if strengths else option("effort", "links"))
            + (", or lower γ₀ or the competition." if strengths else ".")
        )
    table, fit = _tested(design, each, plan)
    other = None
    if len(others) and others["omega_equal_effort"].notna().all():
        other = models[1], _tested(design, others, plan)[0]
    details = _details(survey.fields.reset_index(), each, design)
    how = survey, model, effort, plan.amount, plan.by_regression, other, plan.bare
    return SiteComparison(fit.p_value, table, seed, design, details, fit.within_sites, *how)


def of_matrices(fits: Fits, design: Design, seed: int, progress: Progress | None) -> SiteComparison:
    """With draws, each fit counts by its median."""
    each = omega(fits, tolerance=_TOLERANCE, seed=seed, progress=progress).table
    each = each[["omega", "richness"]]
    fit, details = fitted(design, each["omega"].to_numpy()), _details(fits.groups, each, design)
    details = {"groups": details["webs"], "sites": details["sites"]}
    table = design.labelled(fit.tests)
    return SiteComparison(fit.p_value, table, seed, design, details, fit.within_sites)


def _planned(survey: Survey, webs: list[Floats], design: Design, effort: str) -> _Effort:
    links = np.array([np.count_nonzero(web) for web in webs], dtype=float)
    if effort == "none":
        return _Effort([None] * len(webs), links > 0, links)
    whole = all((web % 1 == 0).all() and web.sum() < 1e9 for web in webs)
    counted = whole and any(web.max() > 1 for web in webs)
    if effort == "links":
        sizes = links
    elif effort == "individuals":
        if not whole:
            raise InputError(
                "Only whole numbers of individuals can be thinned, and these webs hold other "
                "amounts. Give " + option("effort", "links") + "."
            )
        sizes = np.array([web.sum() for web in webs])
    else:
        (name, *more) = chosen_fields(survey.fields, effort, "effort")
        if more or ((sizes := numbers_in(survey.fields, name, "effort")) <= 0).any():
            raise InputError(option("effort") + " needs one field, with numbers above 0.")
        if not counted and np.ptp(sizes):
            return _Effort([None] * len(webs), links > 0, sizes, by_regression=True)
    kept = large_enough(sizes, design.exposure * bool(design.treatments))
    least, named = sizes[kept].min(), effort in ("links", "individuals")
    thinnings = [
        (Thinning(effort, least) if named else Thinning("share", least / size))
        if size > least
        else None
        for size in sizes
    ]
    bare = effort == "links" and whole and not counted
    return _Effort(thinnings, kept, sizes, bare=bare)


def _criticals(webs: dict[str, Floats], model: Mutualism) -> Floats:
    """A γ₀ that is too high is refused for the web that limits it most."""
    found = {name: model.critical(web > 0) for name, web in webs.items()}
    notes = []
    for name in sorted(found, key=found.__getitem__):
        with collected_warnings() as own, errors_about(name):
            model.own_critical(webs[name] > 0)
        notes += [(name, note) for note in own]
    for note in gathered_notes(notes):
        warn(note)
    return np.array(list(found.values()))


def _tested(design: Design, each: pd.DataFrame, plan: _Effort) -> tuple[pd.DataFrame, Fit]:
    """The table of contrasts, and the fit at equal effort. Completes that column of `each`."""
    values, second = each["omega"].to_numpy(), each.pop("generalists_first").where(plan.kept)
    if plan.by_regression:
        excess = np.log(plan.sizes / plan.amount)
        fit = fitted(design, values, excess)
        each["omega_equal_effort"] = values - fit.slope * excess
    else:
        each["omega_equal_effort"] = each["omega_equal_effort"].where(plan.kept)
        fit = fitted(design, each["omega_equal_effort"].to_numpy())
    if plan.bare:
        fit = replace(fit, tests=_shown_by_both(fit.tests, fitted(design, second.to_numpy()).tests))
    observed = fitted(design, values).tests.iloc[:, :4].add_prefix("observed_")
    return design.labelled(fit.tests.join(observed)), fit


def _shown_by_both(one: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The first estimates, with intervals that span both tests' and the larger p."""
    opposed = (one["difference"] * other["difference"] < 0) & one["p_value"].notna()
    return one.assign(
        low=np.fmin(one["low"], other["low"]).where(one["low"].notna()),
        high=np.fmax(one["high"], other["high"]).where(one["high"].notna()),
        p_value=one["p_value"].clip(lower=other["p_value"]).mask(opposed, 1.0),
    )


def _details(fields: pd.DataFrame, each: pd.DataFrame, design: Design) -> dict[str, pd.DataFrame]:
    # A field that records effort may well be called "individuals".
    fields = fields.rename(columns={name: f"{name} (field)" for name in [*each, "visits"]})
    measures = [name for name in each if name.startswith(("omega", "links"))]
    named = [name for name in [*design.compared, *design.site] if name in fields]
    webs = fields.join(each)
    places = webs.groupby([design.exposure, design.sites])
    sites = places.agg(dict.fromkeys(named, "first") | dict.fromkeys(measures, "mean"))
    return {"webs": webs, "sites": sites.assign(visits=places.size()).reset_index(drop=True)}
