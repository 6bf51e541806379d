import itertools
import math

import numpy as np
import pandas as pd
import pytest
from matrices import chain, random_matrix, uniform
from scipy import linalg, stats

import structstab as ss


def every_block(pool, richness):
    return [pool[np.ix_(c, c)] for c in itertools.combinations(range(len(pool)), richness)]


def plain_projection(links):
    shared = links.T @ links
    matrix = shared / shared.sum(axis=0)
    np.fill_diagonal(matrix, 1)
    return matrix


def test_the_projection_matches_a_case_worked_on_paper():
    web = pd.DataFrame(
        [[3, 1, 0, 0], [0, 2, 5, 0], [0, 0, 0, 0], [1, 1, 0, 0]], list("pqrs"), list("abcd")
    )
    matrix = ss.competition_matrix(web)
    assert list(matrix) == list(matrix.index) == ["a", "b", "c"]
    assert matrix.to_numpy() == pytest.approx(
        np.array([[1, 2 / 6, 0], [2 / 4, 1, 1 / 2], [0, 1 / 6, 1]])
    )
    assert ss.competition_matrix(web.T, transpose=True).equals(matrix)


def test_stability_scaling_is_half_way_to_losing_definiteness():
    links = (np.random.default_rng(0).random((9, 7)) < 0.4).astype(float)
    matrix = ss.competition_matrix(links, scaling="stability").to_numpy()
    assert matrix.diagonal() == pytest.approx(links.sum(axis=0))
    doubled = 2 * matrix - np.diag(matrix.diagonal())
    assert np.linalg.eigvalsh(doubled)[0] == pytest.approx(0, abs=1e-12)
    assert ss.competition_matrix(np.eye(3), scaling="stability").to_numpy() == pytest.approx(
        np.eye(3)
    )


@pytest.mark.parametrize(
    ("web", "message"),
    [
        ([[1, -2]], "negative link count, -2, in row 0, column 1"),
        ([[0, 0]], "no links"),
        (pd.DataFrame([[1, 1]], columns=["a b", "A  b"]), "repeated consumer"),
    ],
)
def test_a_bad_web_is_named(web, message):
    with pytest.raises(ss.InputError, match=message):
        ss.competition_matrix(web)


def test_a_small_null_is_enumerated_and_matches_brute_force():
    pool = random_matrix(np.random.default_rng(0), 7)
    values = np.array([ss.omega(block).value for block in every_block(pool, 3)])
    found = ss.rank(pool, [0, 1, 2], seed=1)
    assert found.null_exact
    assert np.sort(found.null) == pytest.approx(np.sort(values))
    assert found.percentile == ((values < values[0]).sum() + 0.5) / 35
    assert found.percentile_se == 0
    assert found.p_value == (values >= values[0]).mean()
    assert found.effect_size == pytest.approx((values[0] - values.mean()) / values.std())


def test_a_sampled_percentile_has_an_honest_error():
    pool = random_matrix(np.random.default_rng(1), 16)
    truth = ss.rank(pool, [2, 5, 9], seed=0)
    runs = [ss.rank(pool, [2, 5, 9], samples=100, seed=s, tolerance=1e-3) for s in range(150)]
    scores = [(run.percentile - truth.percentile) / run.percentile_se for run in runs]
    assert truth.null_exact and not runs[0].null_exact
    assert abs(np.mean(scores)) < 0.35
    assert 0.8 < np.std(scores) < 1.25
    assert runs[0].p_value == ((runs[0].null >= runs[0].omega).sum() + 1) / 101


def test_a_community_above_every_draw_still_has_an_error_and_a_p_value():
    pool = linalg.block_diag(np.eye(5), uniform(40, 0.2))
    found = ss.rank(pool, range(5), samples=50, seed=1)
    assert (found.percentile, found.p_value) == (1, 1 / 51)
    assert found.percentile_se > 0


def test_equivalent_sets_tie_whatever_the_sampling_noise():
    found = ss.rank(uniform(12, 0.3), range(6), seed=1)
    assert (found.percentile, found.p_value, found.percentile_se) == (0.5, 1, 0)
    assert math.isnan(found.effect_size)

    block = random_matrix(np.random.default_rng(0), 5)
    twins = ss.rank(linalg.block_diag(block, block[::-1, ::-1]), range(5), seed=1)
    assert (twins.null == twins.omega).sum() == 2


def test_the_guard_orders_what_the_expansion_gets_wrong():
    # The rival is chosen to lie between the chain's true ω and its expansion.
    truth = 2 * (math.comb(40, 20) / 4**20) ** (1 / 20)
    rival = uniform(20, -0.04478)
    accurate = ss.omega(rival, seed=1).value
    rough = [ss.omega(matrix, method="expansion").value for matrix in (chain(20), rival)]
    assert truth < accurate < rough[0] and rough[1] < rough[0]

    from structstab._ranking.null import place

    def matrices(rows):
        return np.array([chain(20)] * len(rows))

    placed = place(rival, np.arange(20)[None], True, matrices, 1e-4, np.random.default_rng(0))
    assert placed.percentile == 1


def test_ranks_under_facilitation_match_sampling_every_alternative():
    rng = np.random.default_rng(2)
    pool = random_matrix(rng, 8, mean=-0.15, spread=0.04)
    values = np.array([ss.omega(b, seed=rng, tolerance=5e-5).value for b in every_block(pool, 6)])
    found = ss.rank(pool, range(6), seed=1, tolerance=5e-5)
    assert found.percentile == ((values < values[0]).sum() + 0.5) / 28
    assert found.effect_size == pytest.approx((values[0] - values.mean()) / values.std(), abs=0.03)


def test_the_whole_pool_has_no_percentile():
    found = ss.rank(uniform(3, 0.2), [0, 1, 2])
    assert found.null_size == 0
    assert np.isnan([found.percentile, found.p_value, found.effect_size]).all()


def test_a_singular_community_ranks_last_with_a_warning():
    with pytest.warns(ss.AccuracyWarning, match="singular"):
        found = ss.rank(linalg.block_diag(np.ones((2, 2)), np.eye(2)), [0, 1])
    assert (found.omega, found.percentile) == (0, 0.5 / 6)


def test_the_order_of_a_named_pool_does_not_matter():
    names = [f"sp{k}" for k in range(14)]
    pool = pd.DataFrame(random_matrix(np.random.default_rng(0), 14), names, names)
    options = {"samples": 50, "seed": 1, "tolerance": 1e-3}
    found = ss.rank(pool, names[:5], **options)
    assert ss.rank(pool.iloc[::-1, ::-1], ["SP4", *names[:4]], **options).table.equals(found.table)
    assert ss.rank(pool, np.arange(14) < 5, **options).table.equals(found.table)


@pytest.mark.parametrize(
    ("species", "message"),
    [
        (["ant", "bea"], "Unknown species 'bea'.*mean 'bee'"),
        (["ant", "Ant"], "repeated"),
        ([], "no species"),
    ],
)
def test_a_bad_community_is_named(species, message):
    names = ["ant", "bee", "fly"]
    with pytest.raises(ss.InputError, match=message):
        ss.rank(pd.DataFrame(np.eye(3), names, names), species)


def web(links):
    return pd.crosstab([link[0] for link in links.split()], [link[1] for link in links.split()])


@pytest.mark.parametrize("links", ["local", "pool"])
def test_a_survey_matches_a_pool_built_on_paper(links):
    webs = {"x": web("pa pb qb qc"), "y": web("pc pd qe rf"), "far": web("pg qa"), "z": web("pg")}
    fields = {"x": {"at": "1"}, "y": {"at": "1"}, "far": {"at": "2"}, "z": {"at": "2"}}
    result = ss.rank_survey(ss.Survey(webs, fields), pool_by="at", links=links, seed=1)
    pool = np.array([[1.0, 1, 1, 1, 0], [0, 1, 1, 0, 1]])  # f eats only r, and g is elsewhere.
    own = np.array([[1.0, 1, 0], [0, 1, 1]]) if links == "local" else pool[:, :3]
    sets = itertools.combinations(range(5), 3)
    null = np.array([ss.omega(plain_projection(pool[:, c])).value for c in sets])
    found, observed = result.ranks["x"], ss.omega(plain_projection(own)).value
    assert (found.richness, found.pool_richness) == (3, 5)
    assert found.omega == pytest.approx(observed)
    assert np.sort(found.null) == pytest.approx(np.sort(null))
    tied = np.isclose(null, observed)
    assert found.percentile == pytest.approx(((null < observed) & ~tied).mean() + tied.mean() / 2)
    assert result.table["percentile"].isna().tolist() == [True, False, False, True]
    assert result.tests["communities"].tolist() == [2]


def test_a_regional_web_is_a_pool():
    local, regional = web("pa pb qb qc"), web("pa pb pc pd qb qc qe rf")
    alone = ss.Survey({"x": local})
    merged = ss.rank_survey(ss.Survey({"x": local, "y": regional}), seed=1).table.iloc[:1]
    pd.testing.assert_frame_equal(ss.rank_survey(alone, pool_web=regional, seed=1).table, merged)
    with pytest.raises(ss.InputError, match=r"not within its pool.*'c'"):
        ss.rank_survey(alone, pool_web=web("pa pb qb"))
    with pytest.raises(ss.InputError, match="transposed"):
        ss.rank_survey(alone, pool_web=regional.T)
    with pytest.raises(ss.InputError, match="no pool"):
        ss.rank_survey(alone)
    with pytest.warns(ss.InputWarning, match="1 link"):
        ss.rank_survey(alone, pool_web=web("pa pb pc pd qb"))


@pytest.fixture(scope="module")
def example():
    survey = ss.datasets.example_survey()
    options = {"pool_by": "stage,year", "group_by": "stage", "samples": 100, "seed": 4}
    return survey, options, ss.rank_survey(survey, jobs=1, **options)


def test_neither_jobs_nor_order_nor_spelling_changes_a_result(example):
    survey, options, expected = example
    webs = {
        n: w.iloc[::-1, ::-1].rename(columns=str.upper) for n, w in reversed(survey.webs.items())
    }
    seen = []
    again = ss.rank_survey(
        ss.Survey(webs, survey.fields),
        jobs=2,
        progress=lambda *state: seen.append(state),
        **options,
    )
    assert again.table.equals(expected.table)
    assert seen == [(done, 24) for done in range(1, 25)]


def test_group_tests_match_their_formulas(example):
    result = example[2]
    table = result.table.assign(ratio=lambda t: t.richness / t.pool_richness)
    for row in result.tests.itertuples():
        group = table[table.stage == row.stage]
        above = (group.percentile > 0.5).sum()
        assert row.above_median == above
        assert row.p_value == pytest.approx(sum(math.comb(8, k) for k in range(above, 9)) / 256)
        assert stats.binom.sf(above - 1, 8, row.share_low) == pytest.approx(0.025)
        assert stats.binom.cdf(above, 8, row.share_high) == pytest.approx(0.025)
        assert row.richness_ratio_sd == pytest.approx(np.std(group.ratio, ddof=1))
    expected = stats.f_oneway(*(group for _, group in table.groupby("stage").ratio))
    assert result.anova.loc[1, ["F", "p_value"]].tolist() == pytest.approx(list(expected))
    means = table.groupby("stage").omega_pool.transform("mean")
    between = ((means - table.omega_pool.mean()) ** 2).sum() / 2
    assert result.anova["F"][0] == pytest.approx(
        between / (((table.omega_pool - means) ** 2).sum() / 21)
    )


def test_stability_scaling_reaches_the_null(example):
    survey, options, _ = example
    result = ss.rank_survey(survey, scaling="stability", **{**options, "samples": 10})
    name = next(iter(survey.webs))
    direct = ss.omega(ss.competition_matrix(survey.webs[name], scaling="stability"), seed=1)
    assert result.ranks[name].omega == pytest.approx(direct.value, abs=6e-5)
    assert abs(result.ranks[name].null.mean() - direct.value) < 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pool_by": "stage,yeer"}, "Unknown field 'yeer' in pool_by.*mean 'year'"),
        ({"group_by": ["site"]}, "Unknown field 'site' in group_by"),
        ({"links": "all"}, "links must be"),
        ({"samples": 0}, "samples must be"),
        ({"jobs": 0}, "jobs must be"),
    ],
)
def test_bad_survey_options_are_named(example, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.rank_survey(example[0], **options)


def test_figures_show_the_table(example):
    from matplotlib.figure import Figure

    result = example[2]
    ax = Figure().add_subplot()
    assert ss.plot.percentiles(result, ax) is ax
    drawn = np.concatenate([container.lines[0].get_ydata() for container in ax.containers])
    assert sorted(drawn) == sorted(result.table.percentile)
    assert ax.get_title("left") == "Simulated data"
    ticks = ss.plot.pool_omega(result, Figure().add_subplot()).get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["early", "middle", "old"]
    bars = ss.plot.null_distribution(
        next(iter(result.ranks.values())), Figure().add_subplot()
    ).patches
    assert sum(bar.get_height() for bar in bars) == 100


def test_alternatives_with_a_nearly_obligate_pair_are_put_on_the_right_side():
    pool = np.eye(6)
    pool[[0, 1, 2, 3, 4, 5], [1, 0, 3, 2, 5, 4]] = [-0.99, -0.99, -0.33, -0.33, -0.33, -0.33]
    exact = [ss.omega(pool[np.ix_(s, s)]).value for s in itertools.combinations(range(6), 4)]
    below = np.sign(exact[-1] - np.array(exact)).mean() / 2 + 0.5
    assert ss.rank(pool, [2, 3, 4, 5], seed=1).percentile == pytest.approx(below)
