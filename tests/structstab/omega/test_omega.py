"""ω against exact values, and the identities that it must obey."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from matrices import (
    EXACT,
    brute_volume,
    chain,
    facilitative,
    label,
    matrix_of,
    random_matrix,
    uniform,
    uniform_omega,
)
from scipy import linalg, stats

import structstab as ss


def agree(one, other):
    return abs(one.value - other.value) <= 4.5 * math.hypot(one.std_error, other.std_error) + 1e-12


@pytest.mark.parametrize("row", EXACT, ids=label)
def test_exact_values_are_met(row):
    found = ss.omega(matrix_of(row), seed=1)
    assert found.std_error <= 1e-5
    assert abs(found.value - row.omega) <= 4 * found.std_error + 1e-11
    assert abs(found.value - row.omega) <= (5e-4 if facilitative(row) else 5e-5)
    assert found.value == pytest.approx(2 * math.exp(found.log_volume / row.species))


@pytest.mark.slow
@pytest.mark.parametrize("row", [row for row in EXACT if row.species > 3], ids=label)
def test_two_standard_errors_cover_the_truth(row):
    tolerance = 1e-4 if facilitative(row) else 1e-5
    runs = [ss.omega(matrix_of(row), seed=seed, tolerance=tolerance) for seed in range(300)]
    assert np.mean([abs(run.value - row.omega) <= 2 * run.std_error for run in runs]) >= 0.9


@pytest.mark.parametrize("size", [1, 2, 3])
def test_small_matrices_are_exact_and_match_sheppards_formula(size):
    rng = np.random.default_rng(size)
    for _ in range(20):
        matrix = rng.normal(size=(size, size))
        normals = np.linalg.inv(matrix)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        arcsines = np.arcsin((normals @ normals.T)[np.triu_indices(size, 1)]).sum()
        found = ss.omega(matrix)
        assert (found.method, found.std_error) == ("exact", 0)
        assert found.volume == pytest.approx((1 + 2 * arcsines / math.pi) / 2**size, rel=1e-7)


def test_without_interactions_omega_is_one():
    rotation = stats.ortho_group.rvs(7, random_state=0)
    for matrix in (np.eye(300), -np.eye(4), rotation):
        found = ss.omega(matrix)
        assert found.method == "exact"
        assert found.value == pytest.approx(1, abs=1e-12)


@settings(max_examples=6)
@given(seed=st.integers(0, 2**32))
def test_omega_is_unchanged_by_permuting_scaling_negating_and_rotating(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(4, 12))
    matrix, order = random_matrix(rng, size), rng.permutation(size)
    base = ss.omega(matrix, seed=rng, tolerance=3e-5)
    for same in (
        matrix[np.ix_(order, order)],
        matrix * 10.0 ** rng.uniform(-200, 200, size),
        -matrix,
        stats.ortho_group.rvs(size, random_state=rng) @ matrix,
    ):
        assert agree(ss.omega(same, seed=rng, tolerance=3e-5), base)


@pytest.mark.parametrize("seed", range(4))
def test_the_volumes_of_blocks_multiply(seed):
    rng = np.random.default_rng(seed)
    blocks = [random_matrix(rng, size) for size in (2, 5, 1, 6)]
    parts = [ss.omega(block, seed=rng, tolerance=1e-4) for block in blocks]
    error = math.hypot(*(part.std_error * part.richness / part.value for part in parts))
    rotated = stats.ortho_group.rvs(14, random_state=rng) @ linalg.block_diag(*blocks)
    for whole in (linalg.block_diag(*blocks), rotated):
        found = ss.omega(whole, seed=rng, tolerance=1e-4)
        gap = found.log_volume - sum(part.log_volume for part in parts)
        assert abs(gap) <= 4.5 * math.hypot(error, 14 * found.std_error / found.value)


@pytest.mark.parametrize("size", [2, 3, 4, 6])
def test_the_sign_patterns_of_the_columns_fill_space(size):
    rng = np.random.default_rng(size)
    matrix = random_matrix(rng, size)
    patterns = itertools.product([1, -1], repeat=size)
    found = [ss.omega(matrix * signs, seed=rng, tolerance=1e-4) for signs in patterns]
    error = math.hypot(*(one.volume * size * one.std_error / one.value for one in found))
    assert abs(sum(one.volume for one in found) - 1) <= 4 * error + 1e-12


def test_rejection_agrees_with_the_sampler_and_with_counting():
    rng = np.random.default_rng(0)
    matrix = random_matrix(rng, 5)
    rejected = ss.omega(matrix, method="rejection", tolerance=2e-3, seed=rng)
    assert rejected.method == "rejection"
    assert 0 < rejected.std_error <= 2e-3
    assert agree(rejected, ss.omega(matrix, seed=rng))
    share, error = brute_volume(matrix, rng)
    assert abs(ss.omega(matrix, seed=rng).volume - share) <= 4 * error


def test_rejection_without_hits_is_an_error_and_not_zero():
    with pytest.raises(ss.ComputationError, match="too few"):
        ss.omega(uniform(30, 0.3), method="rejection", max_samples=10_000, seed=1)


def test_a_budget_that_ends_warns_with_the_error_reached():
    with pytest.warns(ss.AccuracyWarning, match="above the tolerance") as caught:
        found = ss.omega(chain(10), max_samples=2048, seed=1)
    assert found.samples == 2048
    assert f"{found.std_error:.2g}" in str(caught[0].message)


def test_a_recorded_seed_repeats_the_result():
    for seed in (None, np.random.default_rng(3)):
        first = ss.omega(uniform(6, 0.2), seed=seed)
        assert ss.omega(uniform(6, 0.2), seed=first.seed) == first


def test_large_blocks_take_another_route_to_the_same_value():
    size = 300
    found = ss.omega(np.tri(size), seed=1)
    truth = 2 * math.exp((-size * math.log(2) - math.lgamma(size + 1)) / size)
    assert abs(found.value - truth) <= 4 * found.std_error


def test_a_large_matrix_meets_its_integral():
    assert uniform_omega(50, 0.1) == pytest.approx(0.204695, abs=1e-6)
    result = ss.omega(uniform(600, 0.004), seed=1)
    assert abs(result.value - uniform_omega(600, 0.004)) < 4 * result.std_error
