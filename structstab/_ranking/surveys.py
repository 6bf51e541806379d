"""The rank of every community in a survey, and the tests across them."""

import copy
import dataclasses
import functools
import math
from typing import Any, get_args

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, map_tasks, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    Origin,
    Progress,
    one_of,
    option,
    positive_number,
    refuse_unused,
    remark,
    showing_bar,
    warn,
    whole_number,
    with_origin,
)
from structstab._inputs import MatrixLike
from structstab._omega import TOLERANCE, sampled_omega
from structstab._ranking.community import Rank, with_pool
from structstab._ranking.null import MOST_SAMPLES, draw_subsets, place
from structstab._ranking.pools import Links, Region, in_regions
from structstab._ranking.result import SurveyRanking, check_fields, summarise
from structstab._ranking.study import Study
from structstab._results import analysis
from structstab._selection import MOST_TWINS, TWINS, Swaps
from structstab._webs import (
    CensusLike,
    FieldNames,
    Scaling,
    Survey,
    checked_survey,
    chosen_fields,
    expand_blocks,
    in_order,
    note_if_counted,
    plants_of,
    scaled_blocks,
)


@analysis
def rank_survey(
    survey: Survey,
    *,
    pool_by: FieldNames = None,
    group_by: FieldNames = None,
    samples: int = 1000,
    links: Links = "local",
    seed: Seed = None,
    jobs: int | None = None,
    pool_web: MatrixLike | None = None,
    scaling: Scaling = "column-sum",
    tolerance: float = TOLERANCE,
    progress: Progress | None = None,
    scheduler: Any = None,
    order: FieldNames = None,
    site: FieldNames = None,
    plants: CensusLike | None = None,
    twins: int = TWINS,
    swaps: Swaps = "auto",
    sensitivity: bool = True,
) -> SurveyRanking:
    """Rank each web's consumers against other sets from its pool (Medeiros et al. 2021).

    A community's pool is every consumer that eats one of its resources in any web of its region.
    Each alternative is a set of as many consumers from that pool, with its competition matrix
    scaled afresh.

    This compares each community with uniform draws from its pool. Surveys in which no species
    affects another also rank high, so a high rank does not show selection. The result's
    `twin_test` can.

    Parameters
    ----------
    survey
        The webs and their fields.
    pool_by
        The fields that the webs of one region share. With None, all the webs are one region.
    group_by
        The fields that define the groups to test. With None, there is one group.
    samples
        The number of alternatives to draw. If there are no more than this, all are used.
    links
        "local" scores a community on the links seen in its own web, as the paper does. "pool"
        scores it on its pool's links, like its alternatives.
    seed
        An integer or a generator. A seed gives the same result whatever `jobs` is.
    jobs
        The number of cores to use; all by default.
    pool_web
        A regional web that serves as the region of every community, in place of `pool_by`.
    scaling
        As in `competition_matrix`.
    tolerance
        The standard error to reach for ω of each community and pool.
    progress
        True for a bar, or a function to call with the communities finished and their total.
    scheduler
        The address of a Dask scheduler, or a `distributed.Client`, to use in place of local cores.
    order
        Values of the `group_by` fields, in the order in which groups are shown. An ordered
        categorical field gives its own order.
    site, plants, twins, swaps
        As in `twin_test`, for the result's own. With ``twins=0`` it has none.
    sensitivity
        With False, the result has no table of how the ranks move with the options.

    Returns
    -------
    SurveyRanking
        Each rank and the tests across them, with the twin test on request.

    Examples
    --------
    >>> import structstab as ss
    >>> survey = ss.datasets.example_survey()
    >>> result = ss.rank_survey(survey, pool_by="stage,year", group_by="stage", seed=1)
    >>> result.tests["communities"].tolist()
    [8, 8, 8]
    """
    # The twin test and the sensitivity are computed later, when the caller may have changed these.
    survey, pool_web = copy.deepcopy(checked_survey(survey)), copy.deepcopy(pool_web)
    one_of("links", links, get_args(Links))
    one_of("scaling", scaling, get_args(Scaling))
    pools = chosen_fields(survey.fields, pool_by, "pool_by")
    groups = chosen_fields(survey.fields, group_by, "group_by")
    order = order if order is None or isinstance(order, str) else list(order)
    fields = in_order(survey.fields, groups, order)
    check_fields(fields, groups)
    # A slip in the options of the twin test is found now, though the test is made later.
    one_of("swaps", swaps, get_args(Swaps))
    if not whole_number("twins", twins, minimum=0, maximum=MOST_TWINS):
        refuse_unused(
            "has no effect with " + option("twins", 0),
            site=site,
            plants=plants,
            swaps=swaps != "auto",
        )
    sites = None if site is None else chosen_fields(fields, site or None, "site")
    census = (
        None if plants is None else dict(zip(survey.webs, plants_of(survey, plants), strict=True))
    )
    note_if_counted(survey.webs.values())
    if not pools and pool_web is None and len(survey) > 1:
        remark("without " + option("pool_by") + f", all {len(survey)} webs form one regional pool.")
    seed = resolve_seed(seed)
    samples = whole_number("samples", samples, minimum=1, maximum=MOST_SAMPLES)
    tolerance = positive_number("tolerance", tolerance)
    rank_one = functools.partial(
        _rank_community,
        samples=samples,
        tolerance=tolerance,
        links=links,
        scaling=scaling,
        seed=seed,
    )
    results = map_tasks(rank_one, in_regions(survey, pools, pool_web), jobs, progress, scheduler)
    ranks = {}
    for name, (result, problems) in zip(survey.webs, results, strict=True):
        ranks[name] = with_origin(result, Origin(name))
        for problem in problems:
            warn(f"{name}: {problem}", AccuracyWarning)
    ranking = summarise(ranks, fields, groups, simulated=survey.simulated)
    for_twins: dict[str, Any] = {
        "site": sites,
        "plants": census,
        "twins": twins,
        "swaps": swaps,
        "seed": seed,
        "jobs": jobs,
    }
    for_twins |= {"group_by": groups, "order": order}
    bars = showing_bar(progress)
    study = Study(survey, pool_web, pools, links, scaling, samples, sensitivity, for_twins, bars)
    return dataclasses.replace(ranking, _study=study)


def _rank_community(
    name: str,
    web: pd.DataFrame,
    region: Region,
    *,
    samples: int,
    tolerance: float,
    links: Links,
    scaling: Scaling,
    seed: int,
) -> tuple[Rank, list[str]]:
    shared, everyone, (members,) = region.pool(name, web).diets(links)
    matrices = functools.partial(scaled_blocks, shared, scaling=scaling)

    def expander(rows: Indices, step: float) -> tuple[Floats, Floats]:
        return expand_blocks(shared, scaling, np.vstack([np.sort(members), rows]), step)

    rng, calibrated = stream(seed, "rank", name), scaling == "column-sum"
    subsets, exact = draw_subsets(len(everyone), len(members), samples, rng)
    placed = place(
        matrices(members[None])[0],
        everyone[subsets],
        exact,
        matrices,
        tolerance,
        rng,
        expander,
        calibrated=calibrated,
    )
    value, error = 0.0, math.inf
    if calibrated:
        (value,), (error,) = expand_blocks(shared, scaling, np.sort(everyone)[None])
    whole = float(value), float(error), ""
    if error > tolerance or not value:
        whole = sampled_omega(matrices(everyone[None])[0], tolerance, stream(seed, "pool", name))
    return with_pool(placed, tuple(web.columns.tolist()), len(everyone), whole, seed)
