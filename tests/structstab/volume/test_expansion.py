"""The expansion, and the error that it states."""

import mpmath
import numpy as np
import pytest
from matrices import (
    EXACT,
    facilitative,
    label,
    matrix_of,
    random_matrix,
    uniform,
    uniform_omega,
)
from scipy import linalg

import structstab as ss
from structstab._volume.expansion.propagation import match_all
from structstab._volume.stack import expand


@pytest.mark.parametrize("row", EXACT, ids=label)
def test_the_expansion_is_within_its_stated_error(row):
    found = ss.omega(matrix_of(row), method="expansion")
    assert abs(found.value - row.omega) <= found.std_error + 1e-11
    assert abs(found.value - row.omega) <= (7e-3 if facilitative(row) else 2e-5)


def test_a_stack_agrees_with_its_matrices_one_by_one():
    rng = np.random.default_rng(0)
    stack = np.array([random_matrix(rng, 9) * (rng.random((9, 9)) < p) for p in rng.random(30)])
    stack[:, range(9), range(9)] = 1
    stack[0], stack[1], stack[2] = 1, uniform(9, 1 - 1e-9), uniform(9, -0.12499)
    singly = [ss.omega(matrix, method="expansion").value for matrix in stack]
    assert expand(stack)[0] == pytest.approx(singly, rel=1e-5)


@pytest.mark.parametrize("z", [-300, -25, -4.5, -3.9, 0, 2.5, 7])
def test_truncated_moments_match_quadrature(z):
    with mpmath.workdps(20):
        edges = [0, 1 / max(1, -z), 10 / max(1, -z), 100 / max(1, -z)]

        def mean_of(function):
            return mpmath.quad(lambda x: function(x) * mpmath.exp(z * x - x * x / 2), edges)

        total = mean_of(lambda x: 1)
        mean = mean_of(lambda x: x) / total
        variance = mean_of(lambda x: (x - mean) ** 2) / total
        hermite = [
            mean_of(lambda x, k=k: mpmath.hermite(k, (x - mean) / mpmath.sqrt(2 * variance)))
            / (total * 2 ** (k / 2))
            for k in range(3, 7)
        ]
        log_mass = float(mpmath.log(total / mpmath.sqrt(2 * mpmath.pi)))
    # Against a cavity N(z, 1), the matched site gives the moments, and its term the mass.
    tau, nu, term, *found = match_all(*np.array([[1.0], [z], [0], [0]]))[:, 0]
    assert ((nu + z) / (tau + 1), 1 / (tau + 1)) == pytest.approx(
        (float(mean), float(variance)), rel=1e-11
    )
    assert found == pytest.approx(list(map(float, hermite)), 1e-7, 1e-8)
    assert term + z * z / 2 == pytest.approx(log_mass)


@pytest.mark.parametrize("benefit", [0.7, 0.9, 0.99])
def test_the_expansion_owns_up_to_one_nearly_obligate_pair(benefit):
    matrix = linalg.block_diag(uniform(2, -benefit), np.eye(38))
    stack = ss.omega_stack([matrix], tolerance=1)
    assert 0 < abs(stack.values[0] - ss.omega(matrix).value) < 1.5 * stack.std_errors[0]


@pytest.mark.parametrize("size", [151, 300, 500])
@pytest.mark.parametrize("total", [0.1, 0.7, 1.3, 2, 2.7, 3.5])
def test_many_weak_competitors_need_no_samples(size, total):
    units = np.random.default_rng(0).lognormal(0, 30, size)
    found = ss.omega(uniform(size, total / size) * units)
    assert (found.method, found.samples) == ("expansion", 0)
    assert abs(found.value - uniform_omega(size, total / size)) < found.std_error < 5e-6


@pytest.mark.parametrize("share", [0.01, 0.1, 1])
def test_without_samples_uneven_competitors_get_the_same_omega(share):
    rng = np.random.default_rng(0)
    matrix = rng.uniform(0, 0.02 / share**0.4, (200, 200)) * (rng.random((200, 200)) < share)
    np.fill_diagonal(matrix, 1)
    found, sampled = ss.omega(matrix), ss.omega(matrix, tolerance=5e-8, seed=1)
    assert (found.method, sampled.method) == ("expansion", "monte-carlo")
    assert abs(found.value - sampled.value) < found.std_error + 3 * sampled.std_error


@pytest.mark.parametrize(("total", "method"), [(1, "exact"), (1 - 1e-6, "monte-carlo")])
def test_weak_competition_that_is_singular_is_not_left_to_single_precision(total, method):
    two_guilds = np.eye(256) + np.kron([[0, 1], [1, 0]], np.full((128, 128), total / 128))
    assert ss.omega(two_guilds, seed=1).method == method
