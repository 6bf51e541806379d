"""Every community of a survey, and the tests of groups."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import structstab as ss


def plain_projection(links):
    shared = links.T @ links
    matrix = shared / shared.sum(axis=0)
    np.fill_diagonal(matrix, 1)
    return matrix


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
        ({"pool_by": "stage,yeer"}, "Unknown field 'yeer' in `pool_by`.*mean 'year'"),
        ({"group_by": ["site"]}, "Unknown field 'site' in `group_by`"),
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
