"""The rank of every community in a survey, and the tests across them."""

import copy
import functools
from typing import Any, get_args

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, map_tasks, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    InputError,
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
from structstab._inputs import MatrixLike, as_web
from structstab._omega import TOLERANCE
from structstab._ranking.community import Rank, with_pool
from structstab._ranking.null import MOST_SAMPLES, draw_subsets, place
from structstab._ranking.pools import Region, check_within, spelt_as
from structstab._ranking.result import SurveyRanking, check_fields, summarise
from structstab._ranking.study import Links, Study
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
    groups_by,
    in_order,
    overlaps,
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
    if not pools and pool_web is None and len(survey) > 1:
        remark("without " + option("pool_by") + f", all {len(survey)} webs form one regional pool.")
    seed = resolve_seed(seed)
    rank = functools.partial(
        _rank_survey,
        survey,
        fields,
        groups,
        pool_web,
        samples=whole_number("samples", samples, minimum=1, maximum=MOST_SAMPLES),
        tolerance=positive_number("tolerance", tolerance),
        seed=seed,
        jobs=jobs,
        scheduler=scheduler
        if isinstance(scheduler, str)
        else None,  # A client may be closed later.
    )
    ranking = rank(
        pool_by=pools, links=links, scaling=scaling, scheduler=scheduler, progress=progress
    )
    for_twins: dict[str, Any] = {
        "site": sites,
        "plants": census,
        "twins": twins,
        "swaps": swaps,
        "seed": seed,
        "jobs": jobs,
    }
    for_twins |= {"group_by": groups, "order": order}
    study = Study(survey, rank, links, scaling, pools, for_twins, showing_bar(progress))
    object.__setattr__(ranking, "_study", study)
    return ranking


def _rank_survey(
    survey: Survey,
    fields: pd.DataFrame,
    groups: list[str],
    pool_web: MatrixLike | None,
    *,
    pool_by: FieldNames,
    jobs: int | None,
    scheduler: Any,
    progress: Progress | None,
    **options: Any,
) -> SurveyRanking:
    rank_one = functools.partial(_rank_community, **options)
    regions = _regions(survey, chosen_fields(fields, pool_by, "pool_by"), pool_web)
    tasks = [(name, web, regions[name]) for name, web in survey.webs.items()]
    results = dict(
        zip(survey.webs, map_tasks(rank_one, tasks, jobs, progress, scheduler), strict=True)
    )
    for name, (_, problems) in results.items():
        for problem in problems:
            warn(f"{name}: {problem}", AccuracyWarning)
    ranks = {name: with_origin(result, Origin(name)) for name, (result, _) in results.items()}
    return summarise(ranks, fields, groups, simulated=survey.simulated)


def _regions(survey: Survey, pool_by: list[str], pool_web: MatrixLike | None) -> dict[str, Region]:
    names = list(survey.webs)
    if pool_web is None:
        if len(names) == 1:
            raise InputError(
                "One web has no pool to draw alternatives from. Give a regional web as "
                + option("pool_web")
                + ", or a survey of several webs, or a pool's matrix to ss.rank."
            )
        regions: dict[str, Region] = {}
        for positions in groups_by(survey.fields, pool_by):
            members = [names[position] for position in positions]
            regions |= dict.fromkeys(members, Region(survey.webs[name] for name in members))
        return regions

    if pool_by:
        raise InputError(
            "Give either " + option("pool_by") + " or " + option("pool_web") + ", not both."
        )
    counts, resources, consumers = as_web(pool_web, "The regional web")
    regional = pd.DataFrame(counts, list(resources), list(consumers))
    regional = spelt_as(regional, survey.webs.values())
    region = Region([regional])
    for name, web in survey.webs.items():
        check_within(name, web, regional)
        if not isinstance(pool_web, pd.DataFrame) and not all(
            side.is_monotonic_increasing for side in web.axes
        ):
            message = (
                f"{name}: the regional web has no names, so this web's labels were taken as "
                "positions in it, counted from 0."
            )
            warn(message)
        if count := region.lacks(web):
            message = (
                f"{name}: its pool also takes the {count} link(s) that the regional web lacks."
            )
            warn(message)
    return dict.fromkeys(names, region)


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
    pool = region.pool(name, web)
    own = pool.local if links == "local" else pool.regional[:, pool.members]
    shared, diets = _distinct_diets(np.hstack([pool.regional, own]))
    everyone, members = diets[: -len(pool.members)], diets[-len(pool.members) :]
    matrices = functools.partial(scaled_blocks, shared, scaling=scaling)

    def expander(rows: Indices, step: float) -> tuple[Floats, Floats]:
        return expand_blocks(shared, scaling, np.vstack([np.sort(members), rows]), step)

    rng = stream(seed, "rank", name)
    subsets, exact = draw_subsets(len(everyone), len(members), samples, rng)
    placed = place(
        matrices(members[None])[0],
        everyone[subsets],
        exact,
        matrices,
        tolerance,
        rng,
        expander,
        calibrated=scaling == "column-sum",
    )
    whole = matrices(everyone[None])[0]
    return with_pool(placed, tuple(web.columns), whole, tolerance, seed, stream(seed, "pool", name))


def _distinct_diets(links: Floats) -> tuple[Floats, Indices]:
    """G between diets, and each consumer's diet. Consumers with one diet are interchangeable."""
    numbers: dict[bytes, int] = {}
    diets = np.array([numbers.setdefault(diet.tobytes(), len(numbers)) for diet in links.T > 0])
    menus = np.frombuffer(b"".join(numbers), dtype=bool).reshape(len(numbers), -1)
    return overlaps(menus.T), diets
