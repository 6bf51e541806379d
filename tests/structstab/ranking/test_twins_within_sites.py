"""Twins made between the visits to one site, and the strength of selection."""

import itertools
import math
import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import structstab as ss
from structstab._results import p_text
from structstab._selection.strength import dependence, strength_test
from structstab._selection.swaps import records_of

simulate = ss.datasets.simulate_survey
SMALL = {"plots": 4, "years": 3, "plants": 12, "herbivores": 40, "detection": 0.7, "seed": 1}


def words(result):
    return " ".join(result.describe().split())


def web_of(**diets):
    return pd.DataFrame({name: dict.fromkeys(plants, 1) for name, plants in diets.items()}).fillna(
        0
    )


def test_swaps_reach_every_table_with_the_sites_margins_equally_often():
    webs = [web_of(u="a", v="b"), web_of(u="a", w="c"), web_of(x="a"), web_of(u="d", y="d")]
    sites = np.array([0, 0, 0, 1])
    records, rng = records_of(webs, sites, sites, None, within=True), np.random.default_rng(1)
    drawn = Counter(records.walk(records.observed, 30, rng).held.tobytes() for _ in range(1200))
    tables = [np.reshape(cells, (3, 4)) for cells in itertools.product((0, 1), repeat=12)]
    tables = [t for t in tables if [*t.sum(1), *t.sum(0)] == [2, 2, 1, 2, 1, 1, 1]]
    other = [[1, 0, 0, 0, 1]]
    assert set(drawn) == {np.r_[np.c_[t, [0] * 3], other].astype(bool).tobytes() for t in tables}
    assert stats.chisquare(list(drawn.values())).pvalue > 0.001


def test_each_visit_keeps_its_generalists_and_its_specialists():
    survey = simulate(**SMALL).survey
    sites = survey.fields["plot"].astype(int).to_numpy()
    records = records_of(list(survey.webs.values()), sites, sites, None, within=True)
    homes = records.walk(records.observed, 10, np.random.default_rng(1)).homes
    breadths = records.menus[records.diets].sum(axis=1)
    assert (homes != records.observed.homes).any()
    assert pd.crosstab(homes, breadths).equals(pd.crosstab(records.observed.homes, breadths))


def test_a_herbivore_has_its_diet_from_the_whole_survey_kept_to_the_sites_plants():
    survey = simulate(**SMALL).survey
    test, whole = ss.twin_test(survey, twins=5, seed=1), pd.concat(survey.webs.values()).fillna(0)
    whole = whole.groupby(level=0).max()
    for row in test.table.itertuples():
        visits = survey.fields.index[survey.fields["plot"] == row.plot]
        plants = sorted({plant for name in visits for plant in survey.webs[name].index})
        web = whole.loc[plants, survey.webs[row.community].columns]
        matrix = ss.competition_matrix(web[web.any(axis=1)])
        assert row.omega == pytest.approx(ss.omega(matrix, method="expansion").value, abs=1e-3)


def test_the_default_follows_the_visits_and_the_output_says_which():
    made, once = simulate(**SMALL), simulate(**SMALL | {"years": 1})
    within = ss.twin_test(made.survey, plants=made.plants, pool_by="year", twins=19, seed=1)
    assert (within.swaps, within.census) == ("within", False)
    assert "between the visits to one plot" in within.describe()
    assert any("do not use the census" in note for note in within.notes)
    assert within.table.equals(ss.twin_test(made.survey, twins=19, seed=1).table)
    between = ss.twin_test(once.survey, plants=once.plants, twins=19, seed=1)
    assert between.swaps == "between" and math.isnan(between.strength)
    assert "visits" in ss.twin_test(once.survey, plants=once.plants, swaps="within").advice
    alike = simulate(**SMALL | {"residency": 1, "detection": 1})
    assert ss.twin_test(alike.survey, twins=19, seed=1).swaps == "between"
    ranking = ss.rank_survey(made.survey, samples=2, twins=5, swaps="between")
    assert ranking.twin_test.swaps == "between"
    with pytest.raises(ss.InputError, match="swaps"):
        ss.rank_survey(made.survey, swaps="across")


@pytest.mark.parametrize("theta", [0, 1.5])
def test_the_strength_is_that_of_a_tilted_normal_and_is_detected_as_stated(theta):
    """Tilting a normal log Ω by Ω^θ moves its mean by θ times its variance."""
    rng, spreads, found = np.random.default_rng(1), np.linspace(0.1, 0.4, 40), []
    for _ in range(300):
        logs = spreads[:, None] * rng.standard_normal((40, 100))
        logs[:, 0] += theta * spreads**2
        found.append(strength_test(np.exp(logs / 5), np.full(40, 5), np.arange(40), 1)[1])
    found, error = pd.DataFrame(found), 1 / np.linalg.norm(spreads)
    assert found.strength.mean() == pytest.approx(theta, abs=4 * error / math.sqrt(300))
    fewest, most = stats.binom.interval(0.999, 300, 0.95)
    assert fewest <= (found.strength_low < theta).sum() <= most
    assert fewest <= (theta < found.strength_high).sum() <= most
    assert 2.4 < found.detectable_strength.median() / error < 2.8


def test_the_p_value_is_that_of_a_normal_whose_variance_is_inflated():
    logs = np.random.default_rng(1).standard_normal((1, 20_000)) / 10
    logs[0, 0] = 0.2
    for inflation in (1, 4):
        found, _ = strength_test(np.exp(logs / 5), np.array([5]), np.array([0]), inflation)
        assert found == pytest.approx(stats.norm.sf(2 / math.sqrt(inflation)), rel=0.15)


@pytest.mark.parametrize("inflation", [1, 3])
def test_the_lower_limit_is_where_a_plain_test_of_each_strength_begins_to_reject(inflation):
    logs = np.random.default_rng(1).standard_normal((4, 60)) / 10
    _, found = strength_test(np.exp(logs), np.ones(4, int), np.arange(4), inflation)

    def p_value(theta):
        sums = logs.sum(axis=0)
        sums[0] -= theta * logs[:, 1:].var(axis=1, ddof=1).sum()
        sums -= sums.mean()
        return (1 + np.sum(sums[1:] * math.sqrt(inflation) >= sums[0])) / len(sums)

    assert p_value(found.strength_low - 1e-4) <= 0.05 < p_value(found.strength_low + 1e-4)


@pytest.mark.parametrize("twins", [19, 50])
def test_p_is_significant_exactly_when_the_interval_leaves_out_no_selection(twins):
    verdicts = []
    for seed in range(40):
        survey = simulate(
            **SMALL | {"selection": seed % 2, "herbivores": 80, "plants": 40, "seed": seed}
        ).survey
        test = ss.twin_test(survey, group_by="year", twins=twins, seed=seed, jobs=1)
        verdicts.append(test.p_value <= 0.05)
        printed = re.search(r"interval (\S+) or more", words(test))[1]
        assert verdicts[-1] == (test.strength_low > 0) == (float(printed) > 0)
        groups = test.group_strengths["strength_low"] > 0
        assert groups.tolist() == (test.tests["p_value"] <= 0.05).tolist()
    assert any(verdicts) and not all(verdicts)


def test_twins_too_few_to_reject_anything_set_no_limits():
    test = ss.twin_test(simulate(**SMALL).survey, twins=18, seed=1)
    assert (test.strength_low, test.strength_high) == (-math.inf, math.inf)
    assert "p cannot reach 0.05" in words(test) and "inf" not in words(test)


def test_p_stands_beside_the_number_that_it_tests():
    survey = simulate(**SMALL).survey
    how = {"group_by": "year", "order": "3,1", "twins": 39, "seed": 1}
    ranking = ss.rank_survey(survey, samples=5, **how)
    within = ranking.twin_test
    assert f"(strength {within.strength:.1f}, one-sided 95% interval" in words(within)
    assert "percentile" not in words(within) + repr(within)
    for p_value, theta in zip(within.tests.p_value, within.group_strengths.strength, strict=True):
        assert f" {theta:.1f} {p_text(p_value)} " in words(ranking)
    between = ss.rank_survey(survey, samples=5, swaps="between", **how)
    assert "(mean percentile" in words(between) and "strength" not in words(between)


def test_full_exclusion_is_a_yardstick_only_for_the_scaling_and_webs_that_it_was_measured_in():
    survey, how = simulate(selection=1, seed=1).survey, {"twins": 19, "seed": 1}
    assert "full exclusion" in words(ss.twin_test(survey, **how))
    assert "exclusion" not in words(ss.twin_test(survey, scaling="stability", **how))
    assert "exclusion" not in words(ss.rank_survey(survey, samples=2, scaling="stability", **how))
    # Many generalists on few plants, as with pollinators: swaps hardly change Ω.
    dense = simulate(plants=10, herbivores=60, diet_breadth=6, plant_share=0.8, seed=1)
    assert "exclusion" not in words(ss.twin_test(dense.survey, **how))


@pytest.mark.parametrize("webs", [slice(None), slice(None, None, 4)])
@pytest.mark.parametrize("copies", [1, 3])
def test_sites_that_copy_each_other_count_as_one(copies, webs):
    """The sum over n copies of a site has n times the variance of that over n separate ones."""
    rng, visits, count = np.random.default_rng(1), 4, 300
    homes = rng.integers(visits, size=(21, copies, count))
    homes[0] = homes[0, 0]
    homes = (homes + visits * np.arange(copies)[:, None]).reshape(21, -1)
    rows = list(range(visits * copies))[webs]
    found = dependence(homes, np.tile(np.arange(count), copies), rows)
    assert found == pytest.approx(copies, rel=0.2)


def test_no_verdict_says_that_selection_is_absent():
    text = words(ss.twin_test(simulate(**SMALL).survey, twins=19, seed=1))
    assert "sets no upper limit" in text and "would usually detect" in text


@pytest.mark.parametrize(("change", "axis"), [("flushes", 1), ("succession", 1), ("booms", 0)])
def test_change_sets_the_years_apart_in_their_plants_or_herbivores(change, axis):
    def unlikeness(**options):
        webs = list(
            simulate(plots=30, years=2, detection=0.5, seed=1, **options).survey.webs.values()
        )
        one, other = (
            pd.concat(web.sum(axis=axis) for web in year).groupby(level=0).sum()
            for year in (webs[::2], webs[1::2])
        )
        return one.sub(other, fill_value=0).abs().sum() / (one.sum() + other.sum())

    assert unlikeness(**{change: 2}) > 1.3 * unlikeness()


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0496, "0.0496"), (0.0504, "0.0504"), (0.05, "0.05"), (0.00999, "0.00999"), (0.234, "0.23")],
)
def test_a_p_value_is_never_rounded_onto_or_across_a_level(value, text):
    assert p_text(value) == text


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        {},
        {"patchiness": 2, "flushes": 0.5, "detection": 0.5},
        {"booms": 2, "commonness_spread": 1, "plant_share": 0.8},
        {"residency": 0.8, "plots": 5, "years": 8},
    ],
)
def test_false_alarms_are_rare(design):
    tests = (ss.twin_test(simulate(**design, seed=k).survey, twins=39, seed=k) for k in range(100))
    assert sum(test.p_value <= 0.05 for test in tests) <= stats.binom.ppf(0.99, 100, 0.05)
