"""Hubs, where the sampler's weights follow a few coordinates and their far tails."""

import numpy as np
import pytest
from matrices import brute_volume, hubs, transposed_hubs

import structstab as ss


def gaps(matrix, truth, seeds):
    runs = [ss.omega(matrix, seed=seed) for seed in range(seeds)]
    return np.array([abs(run.value - truth) / run.std_error for run in runs])


@pytest.mark.parametrize("family", [hubs, transposed_hubs])
@pytest.mark.parametrize(("strength", "count"), [(0.3, 1), (-0.4, 3)])
def test_the_reference_integrals_agree_with_counting(family, strength, count):
    matrix, omega = family(7, strength, count)
    share, error = brute_volume(matrix, np.random.default_rng(0), 100_000)
    assert abs((omega / 2) ** 7 - share) <= 4 * error


@pytest.mark.parametrize(("size", "strength"), [(60, 0.5), (20, 0.1), (12, 1e-7)])
def test_errors_are_honest_for_one_hub(size, strength):
    found = gaps(*hubs(size, strength), 50)
    assert np.mean(found <= 2) >= 0.93
    assert found.max() < 4


@pytest.mark.slow
@pytest.mark.parametrize("family", [hubs, transposed_hubs])
@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize(("size", "strength"), [(8, 0.1), (20, -0.1), (60, 0.5)])
def test_errors_are_honest_for_hubs_of_every_kind(family, count, size, strength):
    assert np.mean(gaps(*family(size, strength, count), 400) <= 2) >= 0.9
