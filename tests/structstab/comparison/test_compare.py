"""Comparing surveys and fits."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from field_studies import study
from scipy import stats

import structstab as ss

WEB = np.array([[3, 1, 0, 2], [0, 1, 1, 0], [1, 0, 0, 4]])


def said(result):
    return " ".join(result.describe().split())


def two_webs(one, other, **fields):
    return ss.Survey(
        {"a": one, "b": other}, pd.DataFrame({"use": ["x", "y"], **fields}, ["a", "b"])
    )


def frame(web):
    return pd.DataFrame(web).rename(index="p{}".format, columns="h{}".format)


def omega_of(web, **model):
    matrix = ss.mutualism_matrix(web, **model) if model else ss.competition_matrix(web)
    return ss.omega(matrix, method="expansion").value


@pytest.mark.parametrize("model", [{}, {"competition": 0.1}, {"gamma": 0.2}])
def test_thinning_gives_the_mean_over_every_order_of_finding_links(model):
    survey = two_webs(frame(WEB), frame(np.eye(4)))
    found = ss.compare(survey, between="use", mutualistic=bool(model), **model, seed=1)
    chances = Counter()
    for order in itertools.permutations(np.flatnonzero(WEB), 4):
        counts = WEB.flat[list(order)]
        chances[frozenset(order)] += np.prod(counts / (13 - counts.cumsum() + counts))
    exact = sum(
        chance * omega_of(np.isin(np.arange(12), list(cells)).reshape(3, 4) * 1, **model)
        for cells, chance in chances.items()
    )
    row = found.tables["webs"].iloc[0]
    assert abs(row.omega_equal_effort - exact) < 4 * row.thinning_se < 0.03
    assert (row.links, row.individuals) == (7, 13)
    assert row.omega == pytest.approx(omega_of(WEB, **model), abs=1e-3)
    assert np.isnan(found.p_value) and "There is no test" in said(found)


@pytest.mark.parametrize(("effort", "chance"), [("individuals", 1 / 2), ("hours", 1 / 2)])
def test_individuals_are_thinned_by_their_number_or_by_a_field(effort, chance):
    # Two herbivores of one plant: ω is that of a pair if both are seen, and otherwise 1.
    survey = two_webs(frame([[3, 1]]), frame([[2, 0]]), hours=[2, 1])
    pair = omega_of([[1, 1]])
    both = chance if effort == "individuals" else (7 / 8 * chance) / (15 / 16)
    row = ss.compare(survey, between="use", effort=effort, seed=1).tables["webs"].iloc[0]
    assert abs(row.omega_equal_effort - (both * pair + 1 - both)) < 4 * row.thinning_se < 0.06


def test_more_effort_is_a_difference_only_as_observed():
    found = ss.compare(study(0, effort=6), between="dose", seed=1)
    row = found.table.iloc[0]
    assert row.observed_high < 0 and abs(row.difference) < abs(row.observed_difference) / 3
    assert row.low < 0 < row.high and "As observed, the result differs" in said(found)
    assert "cannot see wider diets" in said(found)


def test_a_loss_of_plants_is_found_and_the_order_sets_the_sign():
    survey = study(0, plants_kept=0.5)
    found = ss.compare(survey, between="dose", seed=1, jobs=1)
    turned = ss.compare(survey, between="dose", order="1,0", seed=1, jobs=2)
    assert found.p_value < 0.05 and found.table["high"][0] < 0
    assert turned.table["difference"][0] == pytest.approx(-found.table["difference"][0], rel=1e-9)
    assert "lower in 1.0 than in 0.0" in said(found) and "remains possible" not in said(found)
    (ax,) = found.figures["comparison"].axes
    assert len(ax.collections[0].get_offsets()) == 12 == len(found.tables["sites"])


def test_effort_without_counts_is_a_covariate_unless_it_is_the_treatment():
    counted = study(0, effort=1.5)
    webs = {name: web.clip(upper=1) for name, web in counted.webs.items()}
    survey = ss.Survey(webs, counted.fields.assign(days=1 + counted.fields["dose"]))
    table = ss.compare(survey, between="dose", effort="hours", seed=1).tables["webs"]
    sites = table.assign(log=np.log(table["hours"])).groupby("site").mean(numeric_only=True)
    terms = np.column_stack([sites["dose"], sites["log"], np.ones(12)])
    assert np.linalg.lstsq(terms, sites["omega_equal_effort"])[0][1] == pytest.approx(0, abs=1e-10)
    with pytest.raises(ss.InputError, match='effort="links"'):
        ss.compare(survey, between="dose", effort="days")


def test_a_tiny_web_is_named_and_does_not_set_the_size():
    whole = study(0, visits=1)
    survey = ss.Survey(whole.webs | {"3-0": whole.webs["3-0"].iloc[:1]}, whole.fields)
    found = ss.compare(survey, between="dose", seed=1)
    webs = found.tables["webs"].set_index("community")
    assert webs.index[webs["omega_equal_effort"].isna()].tolist() == ["3-0"]
    assert f"({webs['links'].drop('3-0').min()} links" in said(found) and "'3-0'" in said(found)


def test_a_treatment_with_little_effort_is_not_left_out():
    found = ss.compare(study(0, treated=2, visits=1, effort=0.15), between="dose", seed=1)
    assert found.tables["webs"]["omega_equal_effort"].notna().all()


def test_one_gamma_for_all_webs_may_reverse_the_result():
    survey = two_webs(frame(np.ones((2, 2))), frame([[1] * 7, [1] + [0] * 6]))
    options = {"between": "use", "mutualistic": True, "effort": "none", "seed": 1}
    found = ss.compare(survey, **options)
    gamma = 0.5 / np.sqrt(4 + np.sqrt(10))  # BBᵀ is [[7, 1], [1, 1]].
    fixed = ss.compare(survey, **options, gamma=gamma)
    assert fixed.tables["webs"]["gamma"].tolist() == [gamma] * 2
    assert found.table["difference"][0] < 0 < fixed.table["difference"][0]
    assert found.tables["other_gamma"]["difference"][0] == pytest.approx(
        fixed.table["difference"][0]
    )
    assert "is reversed" in said(found) and "is reversed" in said(fixed)
    with pytest.raises(ss.InputError, match=r"critical strength, 0\.373"):
        ss.compare(survey, **options, gamma=0.9)


@pytest.mark.parametrize(
    "command",
    ["omega", "omega --grid", "domain", "rank --samples 5", "prune", "assemble competition --web"],
)
def test_gamma_is_taken_wherever_strength_is(cli, write, tmp_path, command):
    words = [*command.split(), write(frame(WEB).to_csv()), "--mutualistic", "--gamma"]
    assert cli(*words, "0.2", "--out", tmp_path / "out", "--figures", "none").code == 0
    assert "must be below the web's critical strength" in cli(*words, "2").err
    assert "does not go with --gamma" in cli(*words, "0.2", "--strength", "0.3").err


def test_gamma_is_the_benefit_of_a_link():
    assert ss.mutualism_matrix(WEB, gamma=0.2).iloc[0, 3] == -0.2


def pair_fits(effects, growth):
    """By treatment, b's effect on a in each draw, and b's growth rate."""
    rows = [
        (use, draw, i, j, 1 if i == j else alpha, 1 if i == "a" else growth[use])
        for use, draws in effects.items()
        for draw, alpha in enumerate(draws)
        for i, j in itertools.product("ab" if use == "dry" else "ba", repeat=2)
    ]
    table = pd.DataFrame(rows, columns=["use", "draw", "focal", "neighbour", "alpha", "r"])
    return ss.Fits(table, by="use", draws="draw")


def test_fits_are_compared_draw_by_draw():
    dry, wet = np.random.default_rng(0).normal([[0.5], [0.3]], 0.05, (2, 399))
    found = ss.compare(pair_fits({"wet": wet, "dry": dry}, {"dry": 0.5, "wet": 0.5}), between="use")
    niche = 1 - 4 / np.pi * np.arctan([dry, wet])
    change, row = np.sqrt(niche[1]) - np.sqrt(niche[0]), found.table.iloc[0]
    assert (row.contrast, row.difference) == ("wet vs dry", pytest.approx(np.median(change)))
    assert (row.low, row.high) == pytest.approx(np.quantile(change, [0.025, 0.975]), abs=0.01)
    assert found.p_value == pytest.approx(2 * ((change <= 0).sum() + 1) / 400)
    pair = found.tables["subsets"].iloc[0]
    assert pair.niche_difference_change == pytest.approx(np.median(niche[1] - niche[0]))
    assert pair.feasibility_gained_probability == pytest.approx(np.mean((dry > 0.5) & (wet < 0.5)))


def test_too_few_draws_for_an_interval_are_said():
    fits = pair_fits({"wet": [0.3] * 20, "dry": [0.5] * 20}, {"dry": 1, "wet": 1})
    assert "finite intervals, which need 40" in said(ss.compare(fits, between="use"))


def test_a_table_is_split_by_its_sites_and_by_what_is_compared(cli, write):
    survey = study(0, sites=4, treated=2, visits=1)
    table = pd.concat(
        web.stack()
        .rename_axis(["plant", "herbivore"])
        .rename("count")
        .reset_index()
        .assign(**survey.fields.loc[name, ["site", "dose"]])
        for name, web in survey.webs.items()
    )
    table = table.assign(
        plant="p" + table["plant"].astype(str), herbivore="h" + table["herbivore"].astype(str)
    )
    path = write(table[table["count"] > 0].to_csv(index=False))
    for more in ([], ["--by", "site"]):
        assert "the 4 values of site" in cli("compare", path, "--between", "dose", *more).out
    assert len(ss.compare(path, between="dose", seed=1).tables["sites"]) == 4


def test_without_counts_a_difference_must_hold_whichever_links_are_found_first():
    survey = study(0, effort=4, counted=False, visits=1)
    found = ss.compare(survey, between="dose", seed=1).table.iloc[0]
    for weigh in (lambda web: web * 2, lambda web: web * web.sum()):
        counted = ss.Survey({name: weigh(web) for name, web in survey.webs.items()}, survey.fields)
        own = ss.compare(counted, between="dose", seed=1).table.iloc[0]
        assert found.low < own.low + 0.002 and found.high > own.high - 0.002
        assert found.high - found.low > 0.95 * (own.high - own.low)
    assert (found.p_value < 0.05) == (found.low * found.high > 0)


def test_feasibility_that_the_draws_leave_open_is_not_said_to_change():
    open_ended = {"wet": [0.4, 0.4, 0.6] * 20, "dry": [0.6, 0.6, 0.6] * 20}
    for effects, count in ((open_ended, 0), (open_ended | {"wet": [0.4] * 60}, 1)):
        found = ss.compare(pair_fits(effects, {"dry": 0.5, "wet": 0.5}), between="use")
        assert f"of the draws, for {count} of 1 set" in said(found)


def test_the_interval_of_draws_excludes_no_change_just_when_p_is_small():
    for against in range(4):
        wet = np.where(np.arange(99) < against, 0.6, 0.3)
        fits = pair_fits({"wet": wet, "dry": [0.5] * 99}, {"dry": 1, "wet": 1})
        row = ss.compare(fits, between="use").table.iloc[0]
        assert (row.low > 0) == (row.p_value < 0.05) == (against < 2)


def test_a_matrix_for_each_site_is_tested_among_the_sites():
    effects = np.array([0.2, 0.3, 0.25, 0.5, 0.55, 0.7])
    rows = [
        (site, site > 2, i, j, 1 if i == j else alpha)
        for site, alpha in enumerate(effects)
        for i, j in itertools.product("ab", repeat=2)
    ]
    table = pd.DataFrame(rows, columns=["site", "use", "focal", "neighbour", "alpha"])
    omega = np.sqrt(1 - 4 / np.pi * np.arctan(effects))
    found = ss.compare(table, between="use", site="site")
    assert found.p_value == pytest.approx(stats.ttest_ind(omega[:3], omega[3:], equal_var=False)[1])
    assert "effort" not in said(found) and list(found.figures) == ["comparison"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give either"),
        ({"between": "use", "along": "use"}, "Give either"),
        ({"between": "usse"}, "Unknown field"),
        ({"along": "use"}, "needs numbers"),
        ({"between": "same"}, "only one value"),
        ({"between": "use", "site": "use"}, "neither site nor block"),
        ({"between": "use", "effort": "hours"}, "Unknown field"),
        ({"between": "use", "effort": "individuals"}, "whole numbers"),
        ({"between": "use", "gamma": 0.1}, "need mutualistic"),
        ({"between": "use", "sizes": 2}, "is for fits"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.compare(two_webs(frame(WEB / 2), frame(WEB), same=1), **options)


def test_a_simulated_treatment_changes_only_its_own_plots():
    options = {"plots": 4, "years": 2, "detection": 0.3, "seed": 1}
    plain = ss.datasets.simulate_survey(**options).survey
    harder = ss.datasets.simulate_survey(**options, treated=2, treated_effort=4).survey
    ratios = [harder.webs[name].sum().sum() / web.sum().sum() for name, web in plain.webs.items()]
    assert ratios[4:] == [1] * 4 and np.mean(ratios[:4]) == pytest.approx(
        (1 - 0.7**4) / 0.3, rel=0.2
    )
    assert harder.fields["treatment"].tolist() == ["treated"] * 4 + ["control"] * 4


def test_the_plane_joins_each_pair_and_keeps_its_labels_apart():
    rng, names = np.random.default_rng(0), [f"species number {k}" for k in range(6)]
    rows = [
        (use, i, j, 1 if i == j else rng.uniform(0.2, 0.8), 1 + 0.1 * k)
        for use in (1, 2)
        for k, i in enumerate(names)
        for j in names
    ]
    table = pd.DataFrame(rows, columns=["use", "focal", "neighbour", "alpha", "r"])
    figure = ss.compare(table, between="use").figures["coexistence"]
    figure.draw_without_rendering()
    (ax,) = figure.axes
    from matplotlib.text import Text

    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) == len(ax.collections) == 15
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    legend = [text.get_text() for text in ax.get_legend().texts]
    assert legend[:2] == ["use 1", "use 2"] and "a  species number 0" in legend
