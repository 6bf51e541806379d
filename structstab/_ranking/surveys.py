"""The rank of every community in a survey, and the tests across them."""

import functools
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, Seed, map_tasks, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    InputError,
    InputWarning,
    Progress,
    Summarised,
    Summary,
    listing,
    one_of,
    positive_number,
    warn,
    whole_number,
)
from structstab._inputs import MatrixLike, as_web
from structstab._omega import TOLERANCE
from structstab._ranking.community import COLUMNS, Rank, rank_table, with_pool
from structstab._ranking.group_tests import TEST_COLUMNS, anova, group_tests
from structstab._ranking.null import MOST_SAMPLES, draw_subsets, place
from structstab._ranking.pools import Region, check_within, spelt_as
from structstab._webs import (
    FieldNames,
    Scaling,
    Survey,
    checked_survey,
    chosen_fields,
    expand_blocks,
    groups_by,
    in_order,
    overlaps,
    scaled_blocks,
)

Links = Literal["local", "pool"]
_RESERVED = {"community", "richness_ratio", *COLUMNS}


@dataclass(frozen=True, repr=False, eq=False)
class SurveyRanking(Summarised):
    """The ranks of a survey's communities.

    Communities without alternatives are in `table`, and stay out of `tests` and `anova`.

    Attributes
    ----------
    table
        One row for each community: its name, its fields and the values of its `Rank`.
    tests
        One row for each group: the communities, those above the median and their share with an
        exact two-sided 95% interval, the one-sided binomial p-value, and the mean and SD of pool ω
        and of the richness ratio s/S.
    anova
        One-way ANOVA across the groups, for each of those two measures that varies within groups.
    ranks
        Each community's `Rank`, which holds its null distribution.
    """

    table: pd.DataFrame
    tests: pd.DataFrame
    anova: pd.DataFrame
    ranks: dict[str, Rank]
    group_by: tuple[str, ...]
    seed: int
    simulated: bool

    def __repr__(self) -> str:
        kind = "simulated communities" if self.simulated else "communities"
        above, ranked = self.tests["above_median"].sum(), self.tests["communities"].sum()
        return f"SurveyRanking({above} of {ranked} {kind} above the median, seed={self.seed})"

    def _summary(self) -> Summary:
        title = f"Ranks of {len(self.table):,} {'simulated ' * self.simulated}communities"
        return Summary(title, {"seed": self.seed}, "tests")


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
) -> SurveyRanking:
    """Rank each web's consumers against other sets from its pool (Medeiros et al. 2021).

    A community's pool is every consumer that eats one of its resources in any web of its region.
    Each alternative is a set of as many consumers from that pool, with its competition matrix
    scaled afresh.

    This compares each community with uniform draws from its pool. Surveys in which no species
    affects another also rank high, so a high rank does not show selection. `twin_test` can.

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
        Called with the number of communities finished and their total.
    scheduler
        The address of a Dask scheduler, or a `distributed.Client`, to use in place of local cores.
    order
        Values of the `group_by` fields, in the order in which groups are shown. An ordered
        categorical field gives its own order.

    Examples
    --------
    >>> import structstab as ss
    >>> survey = ss.datasets.example_survey()
    >>> result = ss.rank_survey(survey, pool_by="stage,year", group_by="stage", seed=1)
    >>> result.tests["communities"].tolist()
    [8, 8, 8]
    """
    survey = checked_survey(survey)
    one_of("links", links, get_args(Links))
    one_of("scaling", scaling, get_args(Scaling))
    pools = chosen_fields(survey.fields, pool_by, "pool_by (--pool-by)")
    groups = chosen_fields(survey.fields, group_by, "group_by (--group-by)")
    fields = in_order(survey.fields, groups, order)
    if taken := _RESERVED.intersection(survey.fields.columns) | {*TEST_COLUMNS} & {*groups}:
        raise InputError(f"Field {listing(sorted(taken))} has the name of a result. Rename it.")
    seed = resolve_seed(seed)
    rank_one = functools.partial(
        _rank_community,
        samples=whole_number("samples", samples, minimum=1, maximum=MOST_SAMPLES),
        tolerance=positive_number("tolerance", tolerance),
        links=links,
        scaling=scaling,
        seed=seed,
    )
    regions = _regions(survey, pools, pool_web)
    tasks = [(name, web, regions[name]) for name, web in survey.webs.items()]
    results = dict(
        zip(survey.webs, map_tasks(rank_one, tasks, jobs, progress, scheduler), strict=True)
    )
    for name, (_, problems) in results.items():
        for problem in problems:
            warn(f"{name}: {problem}", AccuracyWarning)
    ranks = {name: result for name, (result, _) in results.items()}
    return summarise(ranks, fields, groups, simulated=survey.simulated)


def summarise(
    ranks: dict[str, Rank], fields: pd.DataFrame, group_by: list[str], *, simulated: bool = False
) -> SurveyRanking:
    """Gather ranks that share a seed. `fields` has a row for each, in the same order."""
    names = pd.DataFrame({"community": list(ranks)})
    table = pd.concat([names, fields.reset_index(drop=True), rank_table(ranks.values())], axis=1)
    seed = next(iter(ranks.values())).seed
    tests = group_tests(table, group_by), anova(table, group_by)
    return SurveyRanking(table, *tests, ranks, tuple(group_by), seed, simulated)


def _regions(survey: Survey, pool_by: list[str], pool_web: MatrixLike | None) -> dict[str, Region]:
    names = list(survey.webs)
    if pool_web is None:
        if len(names) == 1:
            raise InputError(
                "One web has no pool to draw alternatives from. Give a regional web as pool_web, "
                "or a survey of several webs, or a pool's matrix to ss.rank."
            )
        regions: dict[str, Region] = {}
        for positions in groups_by(survey.fields, pool_by):
            members = [names[position] for position in positions]
            regions |= dict.fromkeys(members, Region(survey.webs[name] for name in members))
        return regions

    if pool_by:
        raise InputError("Give either pool_by (--pool-by) or pool_web (--pool-web), not both.")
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
            warn(message, InputWarning, stacklevel=3)
        if count := region.lacks(web):
            message = (
                f"{name}: its pool also takes the {count} link(s) that the regional web lacks."
            )
            warn(message, InputWarning, stacklevel=3)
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
