"""One community against its alternatives."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from matrices import chain, random_matrix, uniform
from scipy import linalg

import structstab as ss


def every_block(pool, richness):
    return [pool[np.ix_(c, c)] for c in itertools.combinations(range(len(pool)), richness)]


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


@pytest.mark.parametrize("richness", [3, 5])
@pytest.mark.parametrize(("mean", "spread"), [(0, 1e-8), (0, 1e-12), (0.3, 1e-10)])
def test_close_calls_in_a_nearly_neutral_pool_widen_the_error(richness, mean, spread):
    noise = random_matrix(np.random.default_rng(0), 8, 0, 1) - np.eye(8)
    # To first order, ω falls with the sum of a set's interactions.
    sums = np.array([block.sum() for block in every_block(noise, richness)])
    truth = (1 + np.sign(sums - sums[0]).mean()) / 2
    found = ss.rank(uniform(8, mean) + spread * noise, range(richness), seed=1)
    assert abs(found.percentile - truth) <= found.percentile_se + 1e-12


def test_sets_that_differ_only_in_order_and_units_are_certain_ties():
    rng = np.random.default_rng(0)
    found = ss.rank(uniform(9, 0.9) * rng.uniform(0.1, 10, 9), range(5), seed=1)
    assert (found.percentile, found.percentile_se) == (0.5, 0)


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


def test_alternatives_with_a_nearly_obligate_pair_are_put_on_the_right_side():
    pool = np.eye(6)
    pool[[0, 1, 2, 3, 4, 5], [1, 0, 3, 2, 5, 4]] = [-0.99, -0.99, -0.33, -0.33, -0.33, -0.33]
    exact = [ss.omega(pool[np.ix_(s, s)]).value for s in itertools.combinations(range(6), 4)]
    below = np.sign(exact[-1] - np.array(exact)).mean() / 2 + 0.5
    assert ss.rank(pool, [2, 3, 4, 5], seed=1).percentile == pytest.approx(below)
