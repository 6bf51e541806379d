"""The twin test: whether a survey's webs have a higher ω than chance would give its records."""

import functools
import math
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from scipy import special

from structstab._compute import Floats, Indices, Seed, map_tasks, resolve_seed, stream
from structstab._core import (
    InputError,
    Progress,
    check_cells,
    listing,
    one_of,
    option,
    remark,
    whole_number,
)
from structstab._results import analysis
from structstab._selection.result import TEST_COLUMNS, TwinTest
from structstab._selection.strength import Strength, dependence, strength_test
from structstab._selection.swaps import Mask, Records, records_of
from structstab._webs import (
    EXPANSION_TIE,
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
    site_fields,
)

Swaps = Literal["auto", "within", "between"]
TWINS, MOST_TWINS = 199, 9_999
# With fewer, a site's plants are little more than one web's own. benchmarks/calibration.py shows
# the false alarms that follow.
FEWEST_VISITS = 2
FEWEST_SITES = 3
# Swaps tried for each record, on the way to the hub and from there to each twin. Within a site
# few are refused: after five, Chamela's twins are no more like the survey than after 200.
_STEPS_BETWEEN, _STEPS_WITHIN = 50, 10
_WEB_COLUMNS = ("richness", "omega", "omega_twins", "percentile", "movable")
_TO_RECORD = f"a census of each plot's plants, or {FEWEST_VISITS} or more visits to each site"
_TOO_FEW_REPEATS = (
    f"Herbivores can be swapped between visits at fewer than {FEWEST_SITES} sites: record "
    f"{FEWEST_VISITS} or more visits to more sites, or a census of each plot's plants."
)


@analysis
def twin_test(
    survey: Survey,
    *,
    pool_by: FieldNames = None,
    group_by: FieldNames = None,
    site: FieldNames = None,
    plants: CensusLike | None = None,
    twins: int = TWINS,
    swaps: Swaps = "auto",
    seed: Seed = None,
    jobs: int | None = None,
    scaling: Scaling = "column-sum",
    order: FieldNames = None,
    progress: Progress | None = None,
) -> TwinTest:
    """Test whether a survey's webs have a higher ω than chance would give the same records.

    A record is one herbivore in one web. Twins are made by swapping records between the visits to
    one site, or between sites where their plants grow.

    Parameters
    ----------
    survey, pool_by, group_by, order, scaling, seed, jobs
        As in `rank_survey`.
    site
        The field, or fields, that the visits to one place share. Without a census, a site's plants
        are those found eaten there on any visit. With one, `site` only allows for repeat visits.
        By default it is any field called plot or site; "" makes each web a site of its own.
    plants
        The census: a mapping from each web's name to its plants, eaten or not. A long table also
        serves, with a column "plant" and some of the survey's fields.
    twins
        The number of twins. The p-value is at least 1 / (`twins` + 1).
    swaps
        "within" sites is free of whatever lasts at a site, such as patchy plants, and uses neither
        pools nor a census. "between" the sites of a pool needs each web's plants, and is the only
        way for single visits. "auto" is "within" where sites have repeat visits: given a census,
        three or more sites must, with half of the webs. If that gives no test, it is "between".
    progress
        True for a bar, or a function to call with the webs finished and their total.

    Returns
    -------
    TwinTest
        The strength within sites, or the mean percentile between them, and its p-value by the
        scheme of Besag and Clifford (1989). If the data support none, `advice` says why.

    Examples
    --------
    >>> import structstab as ss
    >>> made = ss.datasets.simulate_survey(selection=1, seed=1)
    >>> ss.twin_test(made.survey, seed=1).p_value < 0.05
    True
    """
    survey = checked_survey(survey)
    one_of("scaling", scaling, get_args(Scaling))
    one_of("swaps", swaps, get_args(Swaps))
    twins, seed = whole_number("twins", twins, minimum=1, maximum=MOST_TWINS), resolve_seed(seed)
    groups = chosen_fields(survey.fields, group_by, "group_by")
    fields = in_order(survey.fields, groups, order)
    if taken := {"community", *_WEB_COLUMNS} & {*fields.columns} | {*TEST_COLUMNS} & {*groups}:
        raise InputError(f"Field {listing(sorted(taken))} has the name of a result. Rename it.")
    census = None if plants is None else plants_of(survey, plants)
    places = chosen_fields(fields, site_fields(fields) if site is None else site or None, "site")
    sites = _numbers(fields, places) if places else np.arange(len(fields))
    regions = _numbers(fields, chosen_fields(fields, pool_by, "pool_by"))

    repeated = np.bincount(sites)[sites] >= FEWEST_VISITS
    enough = len(set(sites[repeated])) >= FEWEST_SITES and repeated.mean() >= 0.5
    within = swaps == "within" or (swaps == "auto" and (enough if census else repeated.any()))
    census, regions = (None, sites) if within else (census, regions)
    known = np.bincount(sites)[sites] >= (1 if census else FEWEST_VISITS if places else math.inf)
    # A web whose plants are not known gets a region to itself, so that its records stay.
    regions = np.where(known, regions, len(regions) + np.arange(len(regions)))
    records = records_of(list(survey.webs.values()), regions, sites, census, within=bool(within))
    steps = _STEPS_WITHIN if within else _STEPS_BETWEEN
    homes = _twins(records, twins if known.any() else 0, steps, seed, jobs)
    omegas = _omegas(records, homes, scaling, jobs, progress)
    percentiles, movable = np.array([_percentiles(row) for row in omegas]), _movable(records, homes)
    richness = np.bincount(homes[0])

    @functools.cache
    def tested(*numbers: int) -> tuple[tuple[int, int, float, float, float, float], Strength]:
        """The values of TEST_COLUMNS for some webs, and their strength."""
        rows, strength = list(numbers), Strength()
        webs, places, mean, low, high, p_value = _test(percentiles[rows], sites[rows])
        if within and not math.isnan(p_value):
            inflation = dependence(homes, records.rules.herbivores, rows)
            p_value, strength = strength_test(omegas[rows], richness[rows], sites[rows], inflation)
        return (webs, places, mean, low, high, p_value), strength

    (*_, mean, low, high, p_value), strength = tested(*range(len(fields)))
    # Lists that agree over all the visits to each site were not just copied from the webs.
    repeats = [(site, frozenset(own)) for site, own in zip(sites, census or (), strict=False)]
    doubtful = census is not None and not len(set(repeats)) == len(set(sites)) < len(sites)
    advice = _advice(records, homes, known, bool(places), doubtful, p_value)
    if advice and within and swaps == "auto":
        # Whether any twin differs is the same for the survey and its twins, so this biases nothing.
        same: dict[str, Any] = {
            "pool_by": pool_by,
            "group_by": group_by,
            "site": site,
            "plants": plants,
        }
        same |= {"twins": twins, "seed": seed, "jobs": jobs, "scaling": scaling, "order": order}
        return twin_test(survey, **same, swaps="between", progress=progress)
    advice = _TOO_FEW_REPEATS if advice and within else advice
    if within and plants is not None:
        remark(
            "swaps within sites do not use the census. For swaps that do, give "
            + option("swaps", "between")
            + "."
        )
    if advice:
        percentiles[:] = math.nan
        mean = low = high = p_value = math.nan
        strength = Strength()
        tested.cache_clear()
    typical = omegas[:, 1:].mean(axis=1) if len(homes) > 1 else np.full(len(omegas), math.nan)
    shares = np.bincount(homes[0], movable) / richness
    columns = richness, omegas[:, 0], typical, percentiles[:, 0], shares
    members = groups_by(fields, groups)
    tests = [[*fields[groups].iloc[rows[0]], *tested(*rows)[0]] for rows in members]
    scored = percentiles[np.isfinite(percentiles[:, 0])]
    left_out = fields.index[~known]
    note = (
        f"The twin test leaves out {listing(left_out, 5)}: a site with under {FEWEST_VISITS} "
        f"visits {'has none to swap with' if within else 'and no census does not show its plants'}."
    )
    if places and site is None:
        remark(
            f"webs with the same {' and '.join(places)} are visits to one site ("
            + option("site")
            + ")."
        )
    if not places and census is None:
        remark("for a twin test, give " + option("plants") + " or " + option("site") + ".")
    elif census and not places and not advice:
        remark(
            "each web counts as a site of its own. If some are repeat visits, give "
            + option("site")
            + "."
        )
    notes = (note,) if len(left_out) and not advice else ()
    return TwinTest(
        mean_percentile=mean,
        twins_low=low,
        twins_high=high,
        p_value=p_value,
        advice=advice,
        movable=float(movable.mean()),
        table=fields.reset_index().assign(**dict(zip(_WEB_COLUMNS, columns, strict=True))),
        tests=pd.DataFrame(tests, columns=[*groups, *TEST_COLUMNS]),
        null=scored[:, 1:].mean(axis=0) if len(scored) else np.empty(0),
        site=tuple(places),
        census=census is not None,
        notes=notes,
        group_by=tuple(groups),
        seed=seed,
        simulated=survey.simulated,
        swaps="within" if within else "between",
        **strength._asdict(),
        group_strengths=pd.DataFrame([tested(*rows)[1] for rows in members]),
        _left_out=notes,
    )


def _numbers(fields: pd.DataFrame, columns: list[str]) -> Indices:
    numbers = np.empty(len(fields), dtype=np.intp)
    for number, rows in enumerate(sorted(groups_by(fields, columns))):
        numbers[rows] = number
    return numbers


def _twins(records: Records, count: int, steps: int, seed: int, jobs: int | None) -> Indices:
    """The web of each record: in the survey, and then in each twin.

    All lie one walk from a common hub, so under the null they are exchangeable however slowly the
    swaps mix (Besag and Clifford 1989).
    """
    check_cells(count * len(records.diets), "The table of twins")
    hub = records.walk(records.observed, steps, stream(seed, "hub"))

    def twin(number: int) -> Indices:
        return records.walk(hub, steps, stream(seed, "twin", number)).homes

    return np.array([records.observed.homes, *map_tasks(twin, [(k,) for k in range(count)], jobs)])


def _omegas(
    records: Records, homes: Indices, scaling: Scaling, jobs: int | None, progress: Progress | None
) -> Floats:
    """ω by the expansion, with a row for each web and a column for the survey and each twin."""
    diets = records.diets[homes.argsort(axis=1, kind="stable")]

    def of_web(rows: Indices) -> Floats:
        used, numbers = np.unique(np.sort(rows, axis=1), return_inverse=True)
        shared = overlaps(records.menus[used].T)
        return expand_blocks(shared, scaling, numbers.reshape(rows.shape))[0]

    by_web = np.split(diets, np.bincount(homes[0]).cumsum()[:-1], axis=1)
    return np.array(map_tasks(of_web, [(rows,) for rows in by_web], jobs, progress))


def _percentiles(values: Floats) -> Floats:
    """Each value's place among the others; NaN if they are all the same."""
    if np.ptp(values) <= EXPANSION_TIE:
        return np.full(len(values), math.nan)
    ordered = np.sort(values)
    below, up_to = (
        ordered.searchsorted(values - EXPANSION_TIE),
        ordered.searchsorted(values + EXPANSION_TIE, "right"),
    )
    return np.asarray((below + up_to - 1) / 2 / (len(values) - 1))


def _movable(records: Records, homes: Indices) -> Floats:
    """1 for each record that some twin lacks in its web. Identical records count as one."""
    identities = records.rules.herbivores * len(records.menus) + records.diets
    alike = np.unique(identities, return_inverse=True)[1]
    held, stays = np.zeros((len(records.present), len(alike)), bool), np.ones(len(alike), bool)
    for twin in homes[1:]:
        held[twin, alike] = True
        stays &= held[homes[0], alike]
        held[twin, alike] = False
    return np.asarray(1.0 - stays)


def _test(percentiles: Floats, sites: Indices) -> tuple[int, int, float, float, float, float]:
    """The values of TEST_COLUMNS for some webs, with the p-value for swaps between sites.

    Twins treat visits as independent, which those to one site need not be. So the p-value is the
    larger of the twins' own and that of a t-test on the sites' mean percentiles.
    """
    scored = np.isfinite(percentiles[:, 0])
    if not scored.any():
        return 0, 0, math.nan, math.nan, math.nan, math.nan
    means = percentiles[scored].mean(axis=0)
    places = np.unique(sites[scored], return_inverse=True)[1]
    excess = np.bincount(places, percentiles[scored, 0] - 0.5) / np.bincount(places)
    p_value = math.nan
    if len(excess) >= FEWEST_SITES:
        t = excess.mean() * math.sqrt(len(excess)) / max(excess.std(ddof=1), 1e-12)
        p_value = float(max((means >= means[0] - 1e-12).mean(), special.stdtr(len(excess) - 1, -t)))
    low, high = np.quantile(means[1:], [0.025, 0.975]).tolist()
    return int(scored.sum()), len(excess), float(means[0]), low, high, p_value


def _advice(
    records: Records, homes: Indices, known: Mask, sited: bool, doubtful: bool, p_value: float
) -> str:
    """Why the data support no test, and what to record; empty if they do."""
    if not known.any():
        cause = "each site has too few visits" if sited else "no site or census was given"
        return f"The plants of each web are not known, since {cause}: record {_TO_RECORD}."
    if doubtful and _lists_only_eaten_plants(records, homes):
        return (
            "The census lists only plants that were eaten, so it adds nothing to the webs: record "
            "the plants on which nothing was found as well."
        )
    if math.isnan(p_value):
        return (
            f"Records can be swapped between fewer than {FEWEST_SITES} sites: record more sites "
            "that share plants and a pool."
        )
    return ""


def _lists_only_eaten_plants(records: Records, homes: Indices) -> bool:
    """Whether no plant goes uneaten in the survey, though a typical twin leaves several so."""
    rules, uneaten = records.rules, []
    for twin in homes:
        left = records.present.copy()
        left[twin.repeat(np.diff(rules.starts)), rules.plants] = False
        uneaten.append(left.sum())
        if uneaten[0]:
            return False
    return bool(np.mean(uneaten[1:]) > 2)
