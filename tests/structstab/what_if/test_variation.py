"""The chance of staying feasible."""

import numpy as np
import pandas as pd
import pytest
from chances import case
from scipy import stats

import structstab as ss
from structstab._volume import chance_of

A, K = np.array([[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]]), np.array([1, 0.8, 1.2])


def chance(*arguments, **options):
    row = ss.stress(*arguments, **options, seed=1).table.iloc[0]
    return row.feasible_probability, row.feasible_probability_se


def counted(matrix, mean, covariance, count=400_000):
    growth = np.random.default_rng(0).multivariate_normal(mean, covariance, count)
    return np.linalg.solve(matrix, growth.T).T > 0


def agrees(found, positive):
    share = positive.all(axis=1).mean()
    return abs(found[0] - share) < 4 * np.hypot(found[1], np.sqrt(share / len(positive)))


def said(result):
    return " ".join(result.describe().split())


@pytest.mark.parametrize(("spread", "correlation"), [(0.3, 0), (0.3, 0.5), (0.1, 0), (2, -0.4)])
def test_the_chance_and_the_weakest_species_agree_with_counting(spread, correlation):
    shape = correlation + (1 - correlation) * np.eye(3)
    positive = counted(A, K, spread**2 * np.outer(K, K) * shape)
    assert agrees(chance(A, K, spread=spread, correlation=correlation), positive)
    species = ss.stress(A, K, spread=spread, correlation=correlation).species
    failing = 1 - positive.mean(axis=0)
    assert species["failure_probability"].to_numpy() == pytest.approx(
        failing[species["species"].tolist()], abs=0.003
    )
    assert species["species"][0] == failing.argmax()


@pytest.mark.parametrize("family", ["competition", "mixed signs", "correlated at 0.9"])
@pytest.mark.parametrize("size", [2, 12, 170])
@pytest.mark.parametrize("target", [1e-100, 0.3, 0.999])
def test_exact_values_are_met_from_the_far_tail_to_near_one(family, size, target):
    rng = np.random.default_rng(0)
    matrix, mean, exact = case(family, size, target, rng)
    found = chance_of(matrix, mean, 0.002, rng)
    assert abs(found.log_value - exact) < 4 * found.error + 1e-9 < 0.01 and found.log_value < 0


def test_units_do_not_matter():
    rng = np.random.default_rng(0)
    for _ in range(10):
        matrix, growth = (
            np.eye(6) + rng.normal(0, 0.2, (6, 6)) * (1 - np.eye(6)),
            rng.normal(1, 0.4, 6),
        )
        rows, columns = 10 ** rng.uniform(-6, 6, (2, 6))
        other = chance(rows[:, None] * matrix * columns, rows * growth, correlation=0.3)
        assert other == pytest.approx(chance(matrix, growth, correlation=0.3), rel=1e-6)


def test_a_wide_spread_gives_the_volume_and_none_gives_certainty():
    value, error = chance(A, [1, 1, 1], spread=1e6)
    assert abs(value - ss.omega(A).volume) < 4 * error + 1e-6
    assert chance(A, K, spread=0) == chance(A, K, spread=1e-9) == (1, 0)
    assert chance(A, [1, 0.1, 1], spread=0) == (0, 0)


def test_a_growth_rate_of_zero_does_not_vary():
    matrix, growth = np.array([[1, -0.4, 0.2], [-0.5, 1, 0.3], [0.2, 0.1, 1]]), np.array([1, 0, 1])
    assert agrees(chance(matrix, growth), counted(matrix, growth, np.diag(0.25 * growth**2)))


def test_observed_years_give_the_mean_and_covariance_by_name():
    years = np.random.default_rng(0).multivariate_normal(K, 0.05 + 0.1 * np.eye(3), 12)
    frame = pd.DataFrame(years, columns=list("abc")).assign(year=range(2001, 2013))
    named = pd.DataFrame(A, list("abc"), list("abc"))
    found = chance(named, observed=frame.set_index("year").iloc[:, ::-1])
    assert agrees(found, counted(A, years.mean(axis=0), np.cov(years.T)))
    assert chance(named, observed=frame[["year", *"abc"]]) == pytest.approx(found)
    assert agrees(chance(A, K, observed=years), counted(A, K, np.cov(years.T)))
    with pytest.warns(ss.InputWarning, match="shrunk"):
        assert 0 < chance(A, observed=years[:3])[0] < 1


def test_only_the_cautions_that_apply_are_given():
    assert "best case" in said(ss.stress(A)) and "best case" not in said(ss.stress(A, K))
    assert chance(A) == pytest.approx(chance(A, ss.FeasibilityDomain(A).centroid))
    assert "not stable" in said(ss.stress([[1, 2], [2, 1]], [1, 1]))
    assert "not stable" not in said(ss.stress(A, K))
    assert "about 1e-" in said(ss.stress(np.eye(2), [1, -1], spread=0.01))


def test_draws_give_an_interval():
    rates = np.linspace(0.5, 1.5, 41)
    rows = [(k, "a", "a", 1, 1) for k in range(41)] + [
        (k, "b", "b", 1, r) for k, r in enumerate(rates)
    ]
    rows += [
        (k, i, j, i == "b", r if i == "b" else 1)
        for k, r in enumerate(rates)
        for i, j in ("ab", "ba")
    ]
    table = pd.DataFrame(rows, columns=["draw", "focal", "neighbour", "alpha", "r"])
    fits = ss.Fits(table.astype({"alpha": float}), draws="draw")
    row = ss.stress(fits, spread=0.1, seed=1).table.iloc[0]
    exact = stats.norm.cdf((rates - 1) / (0.1 * np.hypot(rates, 1)))
    found = row.feasible_probability_low, row.feasible_probability, row.feasible_probability_high
    assert found == pytest.approx(np.quantile(exact, [0.025, 0.5, 0.975]), rel=0.02)
    assert row.feasible_probability_mean == pytest.approx(exact.mean(), rel=0.01)


def test_the_chance_is_that_of_all_persisting_in_a_run():
    run = ss.assembly.sequential(pool=A * 0.01, growth_rate=K, seed=1)
    row = ss.stress(run, spread=0.3, environments=3000, seed=1).table.iloc[0]
    assert row.richness == 3
    assert abs(row.all_persist - chance(A, K, spread=0.3)[0]) < 4 * np.sqrt(0.19 / 3000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spread": -1}, "spread must be"),
        ({"correlation": 1}, "below 1"),
        ({"correlation": -0.5}, "above −1"),
        ({"observed": [K, K]}, "3 or more rows"),
        ({"observed": [K] * 3, "spread": 0.1}, "does not go with observed"),
        ({"environments": 5}, "not an option for a matrix"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.stress(A, K, **options)


def test_a_column_of_years_may_stand_anywhere():
    A = pd.DataFrame([[1, 0.5], [0.4, 1]], ["oat", "pea"], ["oat", "pea"])
    rates = pd.DataFrame({"oat": [1.1, 0.7, 1.3, 0.9], "pea": [0.9, 0.8, 0.6, 1.1]})
    with pytest.warns(ss.InputWarning, match="passed over the observed column 'year'"):
        found = ss.stress(A, observed=rates.assign(year=range(2020, 2024)), seed=1)
    assert found.table.equals(ss.stress(A, observed=rates, seed=1).table)
