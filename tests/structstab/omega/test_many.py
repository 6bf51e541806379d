"""ω for a stack of matrices."""

import numpy as np
import pytest
from matrices import random_matrix

import structstab as ss


def test_a_stack_matches_its_matrices_one_by_one():
    rng = np.random.default_rng(0)
    stack = [random_matrix(rng, 6, mean, 0.05) for mean in np.linspace(-0.18, 0.3, 21)]
    found = ss.omega_stack(stack, level=0.9, seed=1)
    singly = np.array([ss.omega(matrix, tolerance=5e-5, seed=2).value for matrix in stack])
    assert found.std_errors.max() <= 2e-4
    assert (np.abs(found.values - singly) < 4 * np.hypot(found.std_errors, 5e-5)).all()
    assert found.interval == pytest.approx(np.sort(singly)[[1, -2]], abs=1e-3)
