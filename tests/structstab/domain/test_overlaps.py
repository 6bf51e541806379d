"""What a domain shares with another, or with constraints."""

import math

import numpy as np
import pytest
from counting import case, inside, matches
from matrices import niche_kernel, random_matrix, turned, uniform
from scipy import stats

import structstab as ss


@pytest.mark.parametrize("size", [2, 3, 4, 6])
def test_overlap_matches_counting_and_is_symmetric(size):
    (first, directions), (second, _) = case(size), case(size, 1)
    found, swapped = ss.overlap(first, second, seed=1), ss.overlap(second, first, seed=1)
    in_first, in_second = inside(first, directions), inside(second, directions)
    assert matches(found.volume, found.std_error, in_first & in_second)
    assert matches(found.share_a, found.share_a_se, in_second[in_first])
    assert (found.volume, found.share_a) == (swapped.volume, swapped.share_b)


def test_overlap_with_itself_within_another_and_apart():
    matrix, _ = case(20)
    itself, whole = ss.overlap(matrix, matrix, seed=1), ss.omega(matrix, seed=1)
    assert (itself.share_a, itself.share_b) == (1, 1)
    assert abs(itself.omega - whole.value) < 4 * math.hypot(itself.omega_se, whole.std_error)
    nested = ss.overlap(uniform(20, 0.05), uniform(20, 0.2), seed=1)
    assert (nested.share_b, nested.share_b_se) == (1, 0) and nested.share_a < 1e-5
    for size in (2, 5):
        assert ss.overlap(np.tri(size), np.tri(size).T).volume == 0


@pytest.mark.parametrize("angle", [1e-7, 3e-5, 1e-4])
def test_a_sliver_that_no_sample_finds_is_within_the_error(angle):
    matrix, share = turned(6, angle)
    runs = [ss.overlap(np.eye(6), matrix, seed=seed) for seed in range(10)]
    assert np.mean([abs(run.volume - share / 64) <= 2 * run.std_error for run in runs]) >= 0.9


def test_the_overlap_of_thin_cones_is_not_left_to_rounding():
    matrix = niche_kernel(30, 0.09)
    assert ss.overlap(matrix, matrix, seed=1).share_a == 1
    with pytest.raises(ss.ComputationError, match="rounding decides"):
        ss.overlap(niche_kernel(30, 0.15), niche_kernel(30, 0.151), seed=1)


def test_overlap_at_twenty_species_where_it_is_known_exactly():
    """Blocks multiply, and a rotation hides the blocks from the method."""
    from scipy.linalg import block_diag

    rng = np.random.default_rng(0)
    pairs = [[np.abs(random_matrix(rng, size, 0.3, 0.2)) for _ in "AB"] for size in (3,) * 6 + (2,)]
    truth = sum(ss.overlap(*pair).log_volume for pair in pairs)
    turn = stats.ortho_group.rvs(20, random_state=rng)
    first, second = (turn @ block_diag(*blocks) for blocks in zip(*pairs, strict=True))
    runs = [
        ss.overlap(first, second, seed=s, tolerance=0.02, convention="competition")
        for s in range(12)
    ]
    scores = [(run.log_volume - truth) * run.volume / run.std_error for run in runs]
    assert truth < math.log(1e-10)
    assert np.abs(scores).max() < 4 and np.std(scores) > 0.3


@pytest.mark.parametrize(("size", "count"), [(3, 2), (5, 2), (4, 5)])
def test_constrained_omega_matches_counting(size, count):
    matrix, directions = case(size)
    constraints = np.random.default_rng(0).normal(0, 1, (count, size))
    constraints *= np.sign(constraints @ matrix.sum(axis=1))[:, None]  # So that some K meets all.
    found = ss.FeasibilityDomain(matrix).constrained(constraints, seed=1)
    allowed, feasible = (constraints @ directions > 0).all(axis=0), inside(matrix, directions)
    assert found.volume > 0
    assert matches(found.volume, found.std_error, allowed & feasible)
    assert matches(found.probability, found.probability_se, feasible[allowed])


def test_ordering_twenty_exchangeable_species_keeps_one_order_in_all():
    found = ss.FeasibilityDomain(uniform(20, 0.1)).constrained(
        np.diff(np.eye(20), axis=0), seed=1, tolerance=0.02
    )
    assert abs(found.share * math.factorial(20) - 1) < 4 * found.share_se / found.share
    with pytest.raises(ss.InputError, match="contradict"):
        ss.FeasibilityDomain(np.eye(2)).constrained([[1, 0], [-1, 0]])
