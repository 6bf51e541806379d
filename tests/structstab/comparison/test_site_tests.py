"""The test among sites, against the textbook tests that it includes, and on data with no effect."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import structstab as ss
from structstab._comparison.design import design_of, fitted


def design(between="use", along=None, block=None, **fields):
    return design_of(pd.DataFrame(fields), None if along else between, along, None, block, None)


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def test_two_sets_of_sites_get_welchs_test_on_their_means():
    site = np.repeat(np.arange(8), [1, 2, 3, 4, 4, 3, 2, 1])
    values = noise(20) * (1 + 2 * (site >= 4))
    row = fitted(design(site=site, use=site >= 4), values).tests.iloc[0]
    means = pd.Series(values).groupby(site).mean()
    welch = stats.ttest_ind(means[4:], means[:4], equal_var=False)
    assert (row.p_value, row.low, row.high) == pytest.approx(
        (welch.pvalue, *welch.confidence_interval())
    )


@pytest.mark.parametrize("as_block", [False, True])
def test_sites_seen_twice_and_pairs_of_sites_get_the_paired_test(as_block):
    pair, use, values = np.repeat(np.arange(6), 2), [0, 1] * 6, noise(12)
    if as_block:
        plan = design(site=range(12), pair=pair, use=use, block="pair")
    else:
        plan = design(site=pair, use=use)
    fit, paired = fitted(plan, values + 5 * pair), stats.ttest_rel(values[1::2], values[::2])
    assert fit.p_value == pytest.approx(paired.pvalue) and fit.within_sites != as_block


def test_a_gradient_gets_the_slope_with_its_robust_error():
    height, values = np.array([100, 150, 400, 420, 900, 1500, 1600]), noise(7)
    row = fitted(design(along="height", height=height), values).tests.iloc[0]
    plain = sm.OLS(values, sm.add_constant(height)).fit(cov_type="HC2")
    assert (row.difference, row.std_error) == pytest.approx((plain.params[1], plain.bse[1]))


def test_a_year_is_taken_out_where_treatments_were_seen_in_different_years():
    site, year = np.repeat(np.arange(6), 2), [0, 1] * 3 + [1, 2] * 3
    values = np.array(year) + 0.01 * noise(12)
    plain, blocked = (
        fitted(design(site=site, year=year, use=site >= 3, block=block), values).tests["difference"]
        for block in (None, "year")
    )
    assert (plain[0], blocked[0]) == pytest.approx((1, 0), abs=0.03)


def test_only_contrasts_with_two_sites_on_each_side_are_tested():
    fit = fitted(design(use=list("aabbc")), noise(5))
    assert fit.tests["p_value"].notna().tolist() == [True, False, False]
    assert fit.tests["difference"].notna().all()


def test_a_block_that_is_the_treatment_is_refused():
    with pytest.raises(ss.InputError, match="cannot be told from that of 'hill'"):
        fitted(design(use=list("aabb"), hill=[1, 1, 2, 2], block="hill"), noise(4))


def test_plots_within_sites_are_no_replicates():
    assert design(site=[1, 1, 2, 2], plot=[1, 2, 3, 4], use=list("aabb")).site == ["site"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sizes", "scatter"),
    [((2, 2), 1), ((3, 9), 3), ((3, 9), 1 / 3), ((2, 10), 3), ((4, 4, 4), 2), ((3,) * 5, 1)],
)
def test_false_alarms_with_few_unequal_sites_and_repeat_visits(sizes, scatter):
    use = np.repeat(np.arange(len(sizes)), sizes)
    site, rng = np.repeat(np.arange(len(use)), 3), np.random.default_rng(0)
    plan = design(site=site, use=use[site], year=[0, 1, 2] * len(use), block="year")
    spreads = np.where(use[site] == 0, scatter, 1)
    alarms = [
        fitted(plan, spreads * (rng.normal(size=len(use))[site] + rng.normal(size=len(site))))
        for _ in range(1000)
    ]
    assert (
        stats.binomtest(sum(f.p_value < 0.05 for f in alarms), 1000, 0.05, "greater").pvalue > 0.01
    )
