"""Local and global stability."""

import math

import numpy as np
import pytest
from counting import case, inside, matches
from matrices import chain, uniform
from plain_assembly import finite_differences

import structstab as ss
from structstab._volume.sampling.draws import uniform_draws


def test_local_stability_matches_finite_differences():
    matrix, _ = case(5)
    x = np.array([1, 2, 0.5, 3, 1])
    found = ss.stability(matrix, matrix @ x)
    jacobian = finite_differences(lambda n: n * (matrix @ x - matrix @ n), x)
    rates = np.sort(-np.linalg.eigvals(jacobian).real)
    assert found.jacobian.to_numpy() == pytest.approx(jacobian)
    assert (found.full_recovery, found.partial_recovery) == pytest.approx((rates[0], rates[-2]))
    from scipy.linalg import expm

    assert found.reactivity == pytest.approx(
        (np.linalg.norm(expm(1e-7 * jacobian), 2) - 1) / 1e-7, abs=1e-4
    )
    assert not ss.stability(uniform(2, 2.0), [1, 1]).is_stable
    assert not ss.stability([[0, 1], [-1, 0]], [1, -1], convention="competition").is_stable


@pytest.mark.parametrize(
    ("matrix", "evidence"),
    [
        (uniform(4, 0.2), "diagonal dominance"),
        (uniform(4, 0.8), "positive definite symmetric part"),
        (chain(5, 30), "diagonal Lyapunov matrix"),
        (uniform(6, 0.9) * np.array([1, 50, 2, 900, 0.1, 7])[:, None], "diagonal Lyapunov matrix"),
        (uniform(3, 1.01), "not shown"),
        (np.array([[1, 0.2, 1.81], [1.81, 1, 0.2], [0.2, 1.81, 1]]), "not shown"),
    ],
)
def test_global_stability_comes_with_its_proof(matrix, evidence):
    found = ss.stability(matrix, samples=100, seed=1)
    assert found.global_stability == evidence
    if evidence != "not shown":
        root = np.sqrt(found.lyapunov_weights.to_numpy())
        similar = matrix * root[:, None] / root
        assert np.linalg.eigvalsh(similar + similar.T).min() > 0
        assert (found.stable_share, found.std_error) == (1, 0)


def test_the_stable_share_matches_counting():
    matrix, directions = np.array([[1, 0.1, 3], [2.5, 1.3, 0.1], [0.1, 2, 1]]), case(3)[1]
    equilibria = np.linalg.solve(matrix, directions[:, inside(matrix, directions)]).T
    stable = np.linalg.eigvals(-equilibria[:, :, None] * matrix).real.max(axis=1) < 0
    found = ss.stability(matrix, seed=1)
    assert 0.1 < found.stable_share < 0.9
    assert matches(found.stable_share, found.std_error, stable)
    assert ss.stability(uniform(2, 2.0)).stable_share == 0


@pytest.mark.parametrize("scale", [0.3, 3, 6])
def test_a_lyapunov_matrix_is_found_whatever_the_diagonal(scale):
    matrix = scale * np.array([[1, 4, 4], [-0.25, 1, 1], [-0.25, -1, 1]])
    assert ss.stability(matrix).global_stability == "diagonal Lyapunov matrix"


def test_the_stable_share_is_counted_in_batches(monkeypatch):
    matrix, asked = np.array([[1, 0.1, 3], [2.5, 1.3, 0.1], [0.1, 2, 1]]), []
    at_once = ss.stability(matrix, samples=2500, seed=1)

    def draws(columns, count, rng):
        asked.append(count)
        return uniform_draws(columns, count, rng)

    monkeypatch.setattr("structstab._domain.probabilities._CELLS_AT_ONCE", 3000)
    monkeypatch.setattr("structstab._domain.local_stability.uniform_draws", draws)
    found = ss.stability(matrix, samples=2500, seed=2)
    assert asked == [1000, 1000, 500]
    assert abs(found.stable_share - at_once.stable_share) < 4.2 * math.sqrt(2) * found.std_error
