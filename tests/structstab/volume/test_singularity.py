"""Matrices that are singular, or nearly so."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from matrices import (
    chain,
    equicorrelated_volume,
    niche_kernel,
    random_matrix,
    uniform,
)
from scipy import linalg

import structstab as ss
from structstab._volume import determinant


@pytest.mark.parametrize(
    ("size", "gap"),
    [(3, 1e-12), (8, 1e-2), (8, 1e-5), (8, 1e-13), pytest.param(200, 1e-3, marks=pytest.mark.slow)],
)
def test_facilitation_at_the_edge_of_singularity(size, gap):
    strength = -(1 - gap) / (size - 1)
    along, across = 1 / gap**2, 1 / (1 - strength) ** 2
    correlation = min((along - across) / (along + (size - 1) * across), 1 - 1e-15)
    truth = 2 * equicorrelated_volume(size, correlation) ** (1 / size)
    found = ss.omega(uniform(size, strength), seed=1, tolerance=1e-4)
    assert abs(found.value - truth) <= 4 * found.std_error + 1e-6


def test_a_chain_that_doubles_at_each_step_is_not_taken_for_singular():
    rng = np.random.default_rng(0)
    abundances = np.cumsum(rng.normal(size=(100, 200_000)) * 0.5 ** np.arange(100)[:, None], axis=0)
    share = (abundances > 0).all(axis=0).mean()
    found = ss.omega(chain(100, -2), seed=1, tolerance=5e-5)
    assert abs(found.volume - share) <= 4 * math.hypot(0.0011, 100 * found.std_error * share / 2)


@pytest.mark.parametrize("size", [3, 6, 200])
def test_near_singular_competition_follows_the_exact_determinant(size):
    def scaled(gap):  # As the columns merge, Ω / det A tends to 1 / (a simplex's constant).
        strength = 1 - gap
        log_det = (size - 1) * math.log(1 - Fraction(strength)) + math.log(
            1 + (size - 1) * strength
        )
        return ss.omega(uniform(size, strength), seed=1).log_volume - log_det

    limit = (
        math.lgamma(size / 2)
        - math.lgamma(size)
        - math.log(2)
        - size / 2 * math.log(math.pi * size)
    )
    assert scaled(1e-11) == pytest.approx(limit, abs=0.01)


def test_a_hilbert_matrix_has_the_determinant_that_mpmath_finds():
    from structstab._volume.determinant import determinant_of

    with mpmath.workdps(80):
        for size in (7, 12, 20):
            matrix = linalg.hilbert(size)
            truth = float(mpmath.log(abs(mpmath.det(mpmath.matrix(matrix.tolist())))))
            assert determinant_of(matrix).log_abs == pytest.approx(truth, abs=1e-8)


def test_an_omega_that_rounding_decides_comes_with_a_warning():
    matrix = random_matrix(np.random.default_rng(0), 20)
    matrix[:, 3] = matrix[:, 5] + 1e-13 * matrix[:, 3]
    with pytest.warns(ss.AccuracyWarning, match="nearly singular"):
        assert ss.omega(matrix, seed=1).value > 0


@pytest.mark.parametrize("width", [0.1, 0.15])
def test_a_smooth_niche_kernel_owns_up_to_its_rounding(width):
    matrix = niche_kernel(30, width)
    with mpmath.workdps(80):  # The cone is so thin that Ω is its determinant times a steady factor.
        exact = mpmath.matrix(30)
        for i, j in np.ndindex(30, 30):
            exact[i, j] = mpmath.exp(-((mpmath.mpf(i - j) / 29 / width) ** 2) / 2)
        ratio = float(abs(mpmath.det(exact) / mpmath.det(mpmath.matrix(matrix.tolist()))))
    with pytest.warns(ss.AccuracyWarning, match="last digit"):
        found, rough = ss.omega(matrix, seed=1), ss.omega(matrix, method="expansion")
    with pytest.warns(ss.AccuracyWarning, match="last digit"):
        ranked = ss.rank(matrix, range(30), seed=1)
    stack = ss.omega_stack([matrix])
    errors = found.std_error, rough.std_error, ranked.omega_se, ranked.omega_pool_se
    assert min(*errors, *stack.std_errors) >= found.value * abs(ratio ** (1 / 30) - 1)


def test_rounding_still_counts_when_the_cone_is_wide_in_another_direction():
    matrix = linalg.block_diag(niche_kernel(20, 0.25), uniform(4, -0.9999 / 3))
    matrix[0, -1] = 1e-6
    with pytest.warns(ss.AccuracyWarning, match="last digit"):
        ss.omega(matrix, seed=1)


def test_a_singular_matrix_is_zero_and_names_the_dependent_species():
    names = list("abcdef")
    matrix = pd.DataFrame(np.random.default_rng(0).random((6, 6)), names, names)
    cases = [
        (matrix.assign(e=matrix["b"]), ("b", "e")),
        (matrix.assign(f=matrix["a"] + matrix["c"]), ("a", "c", "f")),
        (matrix.assign(d=0.0), ("d",)),
        (np.arange(1, 10).reshape(3, 3) / 10, (0, 1, 2)),
        (linalg.block_diag(np.eye(2), np.ones((2, 2))), (2, 3)),
        (linalg.hilbert(20)[:, [*range(19), 4]], (4, 19)),
    ]
    for singular, dependent in cases:
        found = ss.omega(singular)
        assert (found.value, found.volume, found.log_volume) == (0, 0, -math.inf)
        assert found.dependent == dependent


def test_a_large_triangular_matrix_needs_no_arbitrary_precision(monkeypatch):
    order = np.random.default_rng(0).permutation(100)
    matrix = chain(100, -2.0)[np.ix_(order, order)] * np.linspace(1, 3, 100)
    found = determinant.determinant_of(determinant.binary_scale(matrix, 0)[0])
    monkeypatch.setattr(determinant, "_QUICK_IN_MPMATH", 100)
    slow = determinant.determinant_of(determinant.binary_scale(matrix, 0)[0])
    assert found.log_abs == pytest.approx(slow.log_abs, abs=1e-9)
    normals, expected = (determinant.unit_columns(d.inverse.T) for d in (found, slow))
    assert normals == pytest.approx(expected, rel=1e-12, abs=1e-100)
    monkeypatch.setattr(determinant, "_LARGEST_IN_MPMATH", 99)
    with pytest.raises(ss.ComputationError, match="arbitrary precision"):
        ss.omega(matrix)
