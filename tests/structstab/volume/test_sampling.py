"""The points and draws that the sampler uses."""

import math

import numba
import numpy as np
import pytest
from matrices import equal_benefits, one_factor_volume, random_matrix, uneven_benefits, uniform
from scipy import stats

import structstab as ss
from structstab._volume import analyse, truncated
from structstab._volume.sampling.common_level import by_common_level
from structstab._volume.sampling.proposal import (
    Proposal,
    interleaving_keys,
    proposal_for,
    scrambling_keys,
)
from structstab._volume.sampling.sobol import SobolSequence
from structstab._volume.tables import table


@numba.njit
def drawn(z, u):
    lanes = table(u.reshape(1, 8), 8)
    lanes[0] = truncated.draw(z, lanes[0])[0]
    return u


@pytest.mark.parametrize("z", [-3000, -101, -99, -25, -3, -0.1, 0.1, 2, 40])
def test_draws_invert_the_truncated_distribution(z):
    u = np.array([2.0**-33, 1e-4, 0.1, 0.45, 0.55, 0.9, 0.9999, 1 - 2.0**-33])
    above = stats.norm.logsf(drawn(float(z), u.copy()) - z) - stats.norm.logsf(-z)
    assert np.exp(above) == pytest.approx(u, rel=1e-6, abs=1e-9)


def test_the_sobol_points_are_scipys():
    sequence = SobolSequence(9)
    points = np.vstack([sequence.take(count) for count in (32, 32, 300, 7, 16_013, 16_384)])
    assert (points == stats.qmc.Sobol(9, scramble=False).random_base2(15)).all()


def plain_log_weight(proposal, x):
    """The integrand of J over the density of the draws, one coordinate at a time."""
    lower, tau, nu = proposal.lower, proposal.tau, proposal.nu
    precision, pull = lower.T @ lower, lower.T @ proposal.centre
    total = -0.5 * x @ (precision - np.diag(tau)) @ x - len(x) * math.log(2 * math.pi) / 2
    for k in range(len(x)):
        rest = precision[k:, k:].copy()
        rest[0, 0] -= tau[k]
        linear = pull[k:] - precision[k:, :k] @ x[:k] - nu[k] * np.eye(len(rest))[0]
        covariance = np.linalg.inv(rest)
        marginal = stats.norm((covariance @ linear)[0], math.sqrt(covariance[0, 0]))
        total -= marginal.logpdf(x[k]) - marginal.logsf(0)
    return total


@pytest.mark.parametrize("size", [4, 8, 19])
def test_each_weight_is_the_integrand_over_the_density_of_its_draw(size):
    rng = np.random.default_rng(size)
    proposal = proposal_for(analyse(random_matrix(rng, size, 0.1, 0.1)).blocks[0])
    logs, states = proposal.draw(rng.random((1, size)), scrambling_keys(size, rng))
    plain = [plain_log_weight(proposal, x[proposal.order]) for x in states[0, ::5]]
    assert logs[0, ::5] == pytest.approx(plain, abs=1e-9)


@pytest.mark.parametrize("count", [8, 64])
def test_interleaved_replicates_are_stratified_alone_and_together(count):
    size, zeros = 5, np.zeros(5)
    half_normal = Proposal.build(np.eye(size), zeros, zeros, zeros, np.arange(size))
    keys = interleaving_keys(size, np.random.default_rng(0))
    shares = 2 * stats.norm.sf(half_normal.draw(SobolSequence(size).take(count), keys)[1])
    for points in (shares.reshape(count, -1), shares.reshape(-1, size)):
        strata = np.sort(points * len(points), axis=0).astype(int)
        assert (np.arange(len(points)) == strata.T).all()


@pytest.mark.parametrize(
    ("size", "total"),
    [(4, 0.5), (6, 0.8), (40, 0.9), pytest.param(200, 0.99, marks=pytest.mark.slow)],
)
def test_drawing_the_common_level_first_gives_the_true_volume(size, total):
    rng = np.random.default_rng(0)
    matrix, truth = equal_benefits(size, total)
    cone = analyse(matrix)
    weigh = by_common_level(cone.blocks[0])
    logs = weigh(SobolSequence(size + 1).take(1024), scrambling_keys(size + 1, rng))
    estimates = 2 * np.exp(cone.known + logs).mean(axis=0) ** (1 / size)
    assert abs(estimates.mean() - truth) <= 4 * stats.sem(estimates) < 1e-4


@pytest.mark.parametrize(
    "matrix",
    [
        uniform(8, 0.3),
        equal_benefits(8, 0.9999)[0],
        np.eye(12) - 0.45 * (np.eye(12, k=1) + np.eye(12, k=-1)),
    ],
    ids=["competition", "nearly a half-space", "a chain"],
)
def test_other_cones_keep_the_usual_proposal(matrix):
    assert by_common_level(analyse(matrix).blocks[0]) is None


@pytest.mark.slow
@pytest.mark.parametrize(("size", "total"), [(4, 0.7), (6, 0.8), (10, 0.9)])
def test_errors_are_honest_for_a_few_species_with_moderate_benefits(size, total):
    cases = equal_benefits(size, total), uneven_benefits(size, total, np.random.default_rng(0))
    runs = [(ss.omega(matrix, seed=seed), truth) for matrix, truth in cases for seed in range(75)]
    gaps = np.array([abs(run.value - truth) / run.std_error for run, truth in runs])
    assert np.mean(gaps <= 2) >= 0.93
    assert gaps.max() < 4


@pytest.mark.slow
def test_errors_are_honest_for_one_pair_of_mutualists_among_weak_competitors():
    gaps = []
    for total in (0.3, 0.45, 0.6):
        strengths = np.array([1, 1, -0.05, -0.05, 0.05, 0.05]) / math.sqrt(2.01)
        volume = one_factor_volume(strengths * math.sqrt(1 / (1 - total) ** 2 - 1))
        matrix = np.eye(6) - total * np.outer(strengths, strengths)
        runs = [ss.omega(matrix, seed=seed) for seed in range(100)]
        gaps += [abs(run.value - 2 * volume ** (1 / 6)) / run.std_error for run in runs]
    assert np.mean(np.array(gaps) <= 2) >= 0.93
    assert max(gaps) < 4
