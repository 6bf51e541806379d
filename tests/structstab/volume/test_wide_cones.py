"""Strong facilitation, where the feasibility domain is nearly a half-space."""

import dataclasses
import math

import numpy as np
import pytest
from matrices import equal_benefits, line_omega, random_benefits, uneven_benefits, uniform

import structstab as ss
from structstab._volume.cone import analyse
from structstab._volume.expansion import block
from structstab._volume.sampling import sampler

# Past 150 species the fit takes another route.
LARGE = [160, pytest.param(300, marks=pytest.mark.slow)]


@pytest.mark.parametrize(
    ("size", "total", "omega"),
    [(300, 0.999999, 1.995384), (300, 0.9999, 1.995358), (10, 0.9999, 1.8660008)],
)
def test_the_reference_integral_gives_known_values(size, total, omega):
    assert equal_benefits(size, total)[1] == pytest.approx(omega, abs=1e-6)


@pytest.mark.parametrize("size", LARGE)
def test_a_stack_of_one_very_wide_cone(size):
    matrix, truth = equal_benefits(size, 0.999999)
    found = ss.omega_stack([matrix], seed=0)
    assert abs(found.values[0] - truth) <= 4 * found.std_errors[0] <= 8e-4


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
def test_a_large_wide_cone_at_any_tolerance(tolerance):
    matrix, truth = equal_benefits(300, 0.9999)
    found = ss.omega(matrix, seed=0, tolerance=tolerance)
    assert abs(found.value - truth) <= 4 * found.std_error <= 4 * tolerance


@pytest.mark.parametrize("size", [40, pytest.param(320, marks=pytest.mark.slow)])
def test_random_benefits_agree_with_lines_along_the_axis(size):
    rng = np.random.default_rng(0)
    matrix = random_benefits(size, 0.99999, rng)
    truth, error = line_omega(matrix, rng, 10_000)
    found = ss.omega(matrix, seed=rng, tolerance=1e-3)
    assert abs(found.value - truth) <= 4 * math.hypot(found.std_error, error)


@pytest.mark.parametrize("size", [4, pytest.param(10, marks=pytest.mark.slow)])
@pytest.mark.parametrize("total", [pytest.param(0.9999, marks=pytest.mark.slow), 0.99999])
def test_the_thin_layer_that_is_not_feasible_is_never_missed(size, total):
    matrix, truth = equal_benefits(size, total)
    runs = [ss.omega(matrix, seed=seed) for seed in range(150)]
    gaps = np.array([abs(run.value - truth) / run.std_error for run in runs])
    assert np.mean(gaps <= 2) >= 0.9
    assert gaps.max() < 5


@pytest.mark.parametrize("size", [12, 60, 140, 260])
@pytest.mark.parametrize("total", [0.99, 0.999999])
def test_the_expansion_owns_up_to_a_wide_cone(size, total):
    matrix, truth = uneven_benefits(size, total, np.random.default_rng(size))
    found = ss.omega_stack([matrix], tolerance=10)
    assert abs(found.values[0] - truth) <= found.std_errors[0]
    assert found.values[0] <= 2 * 0.5 ** (1 / size) + 1e-12


@pytest.mark.parametrize("size", LARGE)
def test_alternatives_that_repeat_a_large_wide_community_tie_with_it(size):
    pool = uniform(size + 1, -0.999999 / (size - 1))
    found = ss.rank(pool, range(size), seed=0, tolerance=1e-2)
    assert (found.percentile, found.percentile_se) == (0.5, 0)
    assert abs(found.omega - equal_benefits(size, 0.999999)[1]) <= 4 * found.omega_se
    assert ss.rank(pool, range(size), samples=2, seed=0, tolerance=1e-2).p_value == 1


def test_a_fit_that_does_not_settle_is_not_called_singular(monkeypatch):
    monkeypatch.setattr(block, "_MAX_ROUNDS", 3)
    matrix, truth = equal_benefits(160, 0.9999)
    rough = ss.omega(matrix, method="expansion")
    found = ss.omega(matrix, seed=0, tolerance=1e-4)
    assert abs(rough.value - truth) <= rough.std_error
    assert abs(found.value - truth) <= 4 * found.std_error


def far_too_narrow(matrix):
    """A cone whose fit makes the proposal a small part of the truth's width."""
    cone = analyse(matrix)
    fit = cone.blocks[0]
    tau, mean = 1e4 * fit.tau, fit.mean / 100
    nu = fit.columns.T @ (fit.columns @ mean) + tau * mean
    cone.blocks[0] = dataclasses.replace(fit, tau=tau, nu=nu, mean=mean)
    return cone


@pytest.mark.parametrize("seed", range(5))
def test_the_sampler_sees_a_poor_proposal_in_its_weights_and_replaces_it(seed):
    matrix, truth = equal_benefits(40, 0.9999)
    estimate = sampler.Sampler(far_too_narrow(matrix), np.random.default_rng(seed))
    assert not estimate.reliable
    assert estimate.refine_until(lambda: True, 1e9)
    assert abs(estimate.log_volume - 40 * math.log(truth / 2)) <= 4 * estimate.error < 0.02


def test_weights_that_stay_uneven_give_a_warning_wherever_omega_is_sampled(monkeypatch):
    monkeypatch.setattr(sampler, "_HEAVIEST_TAIL", 0)
    monkeypatch.setattr(sampler, "sample_cost", lambda size: 1e6)
    matrix = uniform(5, -0.2)
    run = ss.assembly.competition(np.abs(matrix), environments=3, seed=0)
    for call in (
        lambda: ss.omega(matrix, seed=0, tolerance=0.1),
        lambda: ss.omega_stack([matrix], seed=0, tolerance=1e-3),
        lambda: ss.rank(matrix, range(4), seed=0, tolerance=0.1),
        lambda: ss.overlap(matrix, matrix, seed=0, tolerance=0.1),
        lambda: run.rank(seed=0, tolerance=0.1),
    ):
        with pytest.warns(ss.AccuracyWarning, match="a few samples still dominated"):
            call()
