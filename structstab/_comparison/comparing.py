"""The one call that compares surveys and fits."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from structstab._coexistence import Sizes
from structstab._comparison.design import design_of
from structstab._comparison.of_draws import of_draws
from structstab._comparison.of_sites import of_matrices, of_survey
from structstab._comparison.result import Comparison
from structstab._compute import Seed, resolve_seed
from structstab._core import (
    InputError,
    Progress,
    name_key,
    origin_of,
    refuse_unused,
    warn,
    with_origin,
)
from structstab._given import Tables, fits_in
from structstab._results import analysis
from structstab._webs import FieldNames, Scaling, Survey, site_fields, web_model


@analysis
def compare(
    survey_or_fits: Tables | pd.DataFrame | str | os.PathLike[str],
    *,
    between: FieldNames = None,
    along: str | None = None,
    site: FieldNames = None,
    block: FieldNames = None,
    effort: str = "links",
    mutualistic: bool = False,
    order: FieldNames = None,
    scaling: Scaling = "column-sum",
    competition: float = 0.0,
    trade_off: float = 0.0,
    strength: float = 0.5,
    gamma: float | None = None,
    sizes: Sizes = None,
    seed: Seed = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Whether ω differs between treatments or along a gradient, with sites as the replicates.

    A web's ω falls as more of it is seen, so webs are compared at equal effort, beside the result
    as observed. One fit for each treatment is compared through its draws.

    Parameters
    ----------
    survey_or_fits
        A `Survey`, `Fits` or a fitted experiment. A table is split by the fields named here.
    between, along
        The field of the treatments; or a field of numbers, for a gradient.
    site
        What visits to one place share. By default a field called site, or else plot. A treatment
        that varies within most sites is compared within them.
    block
        Fields whose effect is taken out, such as the year, or the pair that a site is in.
    effort
        What is made equal: "links", "individuals", "none", or a field that records effort.
    mutualistic, competition, trade_off, strength, gamma
        Score each web by `mutualism_matrix`, and not by competition among its consumers.
    order
        The treatments in order. A difference is a later one less an earlier one.
    scaling
        As in `competition_matrix`.
    sizes
        For fits: the sets of species to compare, as in `subsets`. Pairs by default.
    seed, jobs, progress
        As in `rank_survey`.

    Returns
    -------
    Comparison
        The test of the whole question, and each difference with its interval.

    Examples
    --------
    >>> import structstab as ss
    >>> study = ss.datasets.simulate_survey(plots=12, treated=6, treated_plants=0.5, seed=1)
    >>> found = ss.compare(study.survey, between="treatment", seed=1)
    >>> found.table["contrast"].item(), found.p_value < 0.05
    ('treated vs control', True)
    """
    model = web_model(scaling, mutualistic, competition, trade_off, strength, gamma)
    data, seed = (
        _read(survey_or_fits, [site, between, along, block], mutualistic),
        resolve_seed(seed),
    )
    if isinstance(data, Survey):
        refuse_unused("is for fits", sizes=sizes)
        design = design_of(data.fields, between, along, site, block, order)
        result = of_survey(data, design, effort, model, seed, jobs, progress)
        return with_origin(result, origin_of(data))
    if (fits := fits_in(data)) is None:
        own = " Give its `survey`." * hasattr(data, "survey")
        raise InputError(f"compare needs a survey or fits, not a {type(data).__name__}.{own}")
    refuse_unused(
        "is for webs",
        effort=effort not in ("links", "none"),
        mutualistic=mutualistic,
        scaling=scaling != "column-sum",
    )
    if origin_of(fits).parameters.get("web"):
        warn("These matrices come from webs, whose effort is not made equal. Compare the survey.")
    design = design_of(fits.groups, between, along, site, block, order)
    if len(design.treatments) == len(fits.groups):
        refuse_unused("needs several fits of each treatment", site=site, block=block)
        return with_origin(of_draws(fits, design, sizes, seed, jobs, progress), origin_of(fits))
    refuse_unused("needs one fit of each treatment", sizes=sizes)
    return with_origin(of_matrices(fits, design, seed, progress), origin_of(fits))


def split_by(
    table: Any, by: FieldNames, site: FieldNames, *named: FieldNames, **dialect: Any
) -> list[str]:
    """The columns that split one table: any that are given, and those that the design needs."""
    from structstab.datasets._formats import column_names
    from structstab.datasets._readers import headings_of

    given = list(column_names(by))
    wanted = [name for names in (*named, site) for name in column_names(names)]
    if not given and site is None:
        wanted += site_fields(pd.DataFrame(columns=headings_of(table, **dialect)))
    elif given and set(map(name_key, wanted)) - set(map(name_key, given)):
        headings = set(map(name_key, headings_of(table, **dialect)))
        # The design's other fields may come from elsewhere.
        wanted = [name for name in wanted if name_key(name) in headings]
    return list({name_key(name): name for name in given + wanted}.values())


def _read(data: Any, named: list[Any], mutualistic: bool) -> Any:
    if not isinstance(data, pd.DataFrame | str | os.PathLike):
        return data
    from structstab import datasets

    one_table = isinstance(data, pd.DataFrame) or Path(data).is_file()
    by = split_by(data, None, *named) if one_table else None
    if datasets.holds_matrix(data):
        return datasets.read_fits(data, by=by)
    kind: Any = "mutualism" if mutualistic else None
    return datasets.read_survey(data, by=by, kind=kind, related=False)
