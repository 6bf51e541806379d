import itertools
import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import structstab as ss
from structstab._selection import twins as module
from structstab._selection.swaps import records_of


def web_of(records):
    """From (herbivore, plants), where each letter is a plant."""
    return pd.DataFrame({name: dict.fromkeys(plants, 1) for name, plants in records}).fillna(0)


TINY = [
    [("h1", "a"), ("h2", "b"), ("h3", "ab")],
    [("h1", "b"), ("h4", "a"), ("h5", "bc")],
    [("h2", "a"), ("h5", "a")],
    [("h3", "b"), ("h6", "ab")],
]
TINY_SITES = [0, 1, 0, 1]
TINY_CENSUS = ["ab", "abc", "abc", "ab"]


def allowed(homes, census):
    """The rules for a twin of TINY, stated plainly."""
    records = [record for web in TINY for record in web]
    webs = [[r for r, home in zip(records, homes, strict=True) if home == k] for k in range(4)]

    def by_site(survey, part):
        lists = [set(), set()]
        for web, site in zip(survey, TINY_SITES, strict=True):
            lists[site].update(*([record[0]] if part == 0 else record[1] for record in web))
        return lists

    if any(len({name for name, _ in web}) < len(web) for web in webs):
        return False
    if census:
        pairs = zip(webs, census, strict=True)
        return all(set(eaten) <= set(listed) for web, listed in pairs for _, eaten in web)
    lengths = [sum(map(len, by_site(survey, 0))) for survey in (webs, TINY)]
    return by_site(webs, 1) == by_site(TINY, 1) and lengths[0] == lengths[1]


@pytest.mark.parametrize("census", [TINY_CENSUS, None], ids=["census", "sites"])
def test_the_chain_is_uniform_over_all_the_twins_that_swaps_can_reach(census):
    records = [record for web in TINY for record in web]
    start = tuple(k for k, web in enumerate(TINY) for _ in web)
    reached, edge = {start}, [start]
    while edge:
        homes = edge.pop()
        for i, j in itertools.combinations(range(len(records)), 2):
            swapped = list(homes)
            swapped[i], swapped[j] = homes[j], homes[i]
            alike = len(records[i][1]) == len(records[j][1])
            if alike and tuple(swapped) not in reached and allowed(swapped, census):
                reached.add(tuple(swapped))
                edge.append(tuple(swapped))
    assert len(reached) > 50

    found = records_of(list(map(web_of, TINY)), np.zeros(4, int), np.array(TINY_SITES), census)
    rng = np.random.default_rng(0)
    draws = [found.walk(found.observed, 200, rng).homes for _ in range(25 * len(reached))]
    counts = Counter(tuple(homes.tolist()) for homes in draws)
    assert set(counts) == reached
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("with_census", [True, False])
def test_twins_keep_what_they_claim_to_keep(seed, with_census):
    made = ss.datasets.simulate_survey(
        plots=4, years=3, plants=15, plant_share=0.7, herbivores=50, detection=0.6, seed=seed
    )
    webs = list(made.survey.webs.values())
    sites, years = (pd.factorize(made.survey.fields[name])[0] for name in ("plot", "year"))
    census = [made.plants[name] for name in made.survey.webs]
    records = records_of(webs, years, sites, census if with_census else None)
    rows = [
        (index, name, frozenset(web.index[web[name] > 0]))
        for index, web in enumerate(webs)
        for name in sorted(web.columns, key=lambda name: name.replace(" ", ""))
    ]
    survey = pd.DataFrame(rows, columns=["web", "herbivore", "diet"])
    homes = records.walk(records.observed, 50, np.random.default_rng(seed)).homes
    twin = survey.assign(web=homes)

    def kept(table):
        site = sites[table["web"]]
        eaten = table.groupby(site)["diet"].agg(lambda diets: frozenset().union(*diets))
        lists = (eaten.tolist(), table.groupby(site)["herbivore"].nunique().sum())
        breadths = Counter(zip(table["web"], table["diet"].map(len), strict=True))
        return breadths, years[table["web"]].tolist(), None if with_census else lists

    assert (twin["web"] != survey["web"]).mean() > 0.1
    assert kept(twin) == kept(survey)
    assert not twin.duplicated(["web", "herbivore"]).any()
    assert all(diet <= set(census[web]) for web, diet in zip(homes, twin["diet"], strict=True))


@pytest.fixture(scope="module")
def made():
    return ss.datasets.simulate_survey(plots=6, years=3, herbivores=100, selection=1, seed=0)


def run(made, **options):
    how = {"pool_by": "year", "plants": made.plants, "twins": 39, "seed": 1}
    how |= {"swaps": "between", **options}
    return ss.twin_test(how.pop("survey", made.survey), **how)


@pytest.mark.parametrize("scaling", ["column-sum", "stability"])
def test_percentiles_match_a_plain_computation(made, scaling, monkeypatch):
    seen = {}
    make = module._twins
    monkeypatch.setattr(
        module,
        "_twins",
        lambda *given: seen.setdefault(
            "homes", make(seen.setdefault("records", given[0]), *given[1:])
        ),
    )
    found = run(made, twins=9, scaling=scaling)
    links = seen["records"].menus[seen["records"].diets]
    for index in (0, 7):
        webs = [links[homes == index].T.astype(int) for homes in seen["homes"]]
        matrices = [ss.competition_matrix(web, scaling=scaling) for web in webs]
        own, *others = (ss.omega(matrix, seed=0).value for matrix in matrices)
        real = ss.competition_matrix(list(made.survey.webs.values())[index], scaling=scaling)
        assert own == pytest.approx(ss.omega(real, seed=0).value, abs=1e-4)
        row = found.table.iloc[index]
        assert (row.omega, row.omega_twins) == pytest.approx((own, np.mean(others)), abs=1e-4)
        assert row.percentile == pytest.approx(np.mean(own > np.array(others)))
    assert found.mean_percentile == pytest.approx(found.table["percentile"].mean())
    assert np.append(found.null, found.mean_percentile).mean() == pytest.approx(0.5)


def test_the_p_value_allows_for_repeat_visits(made):
    found = run(made, group_by="year")
    means = found.table.groupby("plot")["percentile"].mean()
    among_twins = (1 + (found.null >= found.mean_percentile).sum()) / 40
    among_sites = stats.ttest_1samp(means, 0.5, alternative="greater").pvalue
    assert found.site == ("plot",)
    assert found.p_value == pytest.approx(max(among_twins, among_sites))
    assert found.tests[["year", "webs", "sites"]].to_numpy().tolist() == [[y, 6, 6] for y in "123"]

    # One site that ranks high on every visit says nothing of the other two.
    percentiles = np.random.default_rng(0).random((30, 200))
    percentiles[:, 0] = np.repeat([1, 0.5, 0.5], 10)
    assert module._test(percentiles, np.arange(30))[-1] < 0.01
    assert module._test(percentiles, np.arange(30) // 10)[-1] > 0.2


def test_a_seed_gives_one_result_whatever_the_jobs_and_the_layout(made):
    rng = np.random.default_rng(0)
    shuffled = {
        name: web.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng)
        for name, web in reversed(made.survey.webs.items())
    }
    for how in ({}, {"plants": None, "site": "plot"}):
        one = run(made, jobs=1, **how)
        other = run(made, jobs=2, survey=ss.Survey(shuffled, made.survey.fields), **how)
        assert one.table.equals(other.table) and (one.null == other.null).all()
    assert (run(made, seed=2, **how).null != one.null).any()


def test_every_form_of_a_census_gives_one_result(made):
    expected = run(made).table
    by_plot = made.census.drop(columns="year").drop_duplicates().astype({"plot": float})
    counted = {
        name: pd.Series({"weed": 0, **dict.fromkeys(plants, 3)})
        for name, plants in made.plants.items()
    }
    for census in (made.census, by_plot.rename(columns=str.upper), counted):
        assert run(made, plants=census).table.equals(expected)


def test_a_faulty_census_is_named(made):
    first, web = next(iter(made.survey.webs.items()))
    lacking = {**made.plants, first: set(made.plants[first]) - {web.index[0]}}
    with pytest.warns(ss.InputWarning, match=f"1 eaten plant.*{web.index[0]}"):
        assert run(made, plants=lacking).table.equals(run(made).table)
    for census, message in [
        ({first: made.plants[first]}, "no plants for 'simulated_1_2'"),
        (dict.fromkeys(made.plants, ("oak",)), "lacks most of the plants"),
        (dict.fromkeys(made.plants, "oak"), "a list of plants"),
        (made.census[["plant"]], "needs a column 'plant', and one or more"),
        (made.census.assign(plant=None), "Row 1 .* blank"),
        (["oak"], "not a list"),
    ]:
        with pytest.raises(ss.InputError, match=message):
            run(made, plants=census)


def test_data_that_cannot_support_the_test_get_advice_and_no_p_value(made):
    sparse = ss.datasets.simulate_survey(years=1, detection=0.3, seed=0)
    own = {name: web.index for name, web in sparse.survey.webs.items()}
    two_plots = ss.datasets.simulate_survey(plots=2, seed=0)
    for found, advice in [
        (run(made, plants=None, site=""), "no site or census"),
        (run(sparse, plants=None, site="plot"), "too few visits"),
        (run(sparse, plants=own), "only plants that were eaten"),
        (run(two_plots), "fewer than 3 sites"),
        (run(made, pool_by="plot,year"), "fewer than 3 sites"),
    ]:
        assert advice in found.advice and "record" in found.advice
        assert math.isnan(found.p_value) and math.isnan(found.mean_percentile)
        assert found.tests["p_value"].isna().all() and found.table["percentile"].isna().all()
    assert not run(sparse).advice


def test_a_census_that_repeats_over_visits_is_believed_though_every_plant_was_eaten():
    made = ss.datasets.simulate_survey(plots=6, residency=1, herbivores=100, seed=0)
    own = {name: web.index for name, web in made.survey.webs.items()}
    assert "only plants that were eaten" in run(made, plants=own, site=[]).advice
    assert not run(made, plants=own).advice


def test_a_site_with_too_few_visits_is_left_out(made):
    webs = {n: w for n, w in made.survey.webs.items() if "_6_" not in n or n.endswith("1")}
    found = run(made, survey=ss.Survey(webs, made.survey.fields), plants=None, site="plot")
    assert "'simulated_6_1'" in found.notes[0]
    assert found.table.iloc[-1].movable == 0 and math.isnan(found.table.iloc[-1].percentile)
    assert found.tests["sites"].tolist() == [5]


def share_significant(count, census, **design):
    p_values = []
    for seed in range(count):
        made = ss.datasets.simulate_survey(seed=seed, **design)
        how = {"site": "plot", "plants": made.plants if census else None, "seed": seed}
        p_values.append(run(made, jobs=1, **how).p_value)
    return np.mean(np.array(p_values) <= 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("census", [True, False])
@pytest.mark.parametrize(
    "design",
    [
        {"detection": 0.3, "occupancy": 0.25},
        {"residency": 1, "herbivores": 120},
        {
            "plant_share": 0.8,
            "diet_breadth": 4,
            "herbivores": 80,
            "detection": 0.5,
            "effort_spread": 0.8,
        },
    ],
    ids=["sparse", "residents", "effort"],
)
def test_false_alarms_are_rare(design, census):
    assert share_significant(100, census, **design) <= 0.1


def test_exclusion_is_found():
    assert share_significant(10, True, selection=1) >= 0.7
