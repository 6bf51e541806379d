"""Which species are excluded, persist or invade."""

import math
import tracemalloc

import numpy as np
import pytest
from counting import case, inside, matches
from matrices import uniform
from scipy import stats
from scipy.integrate import solve_ivp

import structstab as ss


@pytest.mark.parametrize("size", [3, 5])
def test_exclusion_probabilities_match_counting(size):
    matrix, directions = case(size)
    normals = np.linalg.inv(matrix)
    heights = (normals / np.linalg.norm(normals, axis=1, keepdims=True)) @ directions
    nearest = heights[:, inside(matrix, directions)].argmin(axis=0)
    found = ss.FeasibilityDomain(matrix).exclusion_probabilities(seed=1)
    assert matches(found.values, found.std_error, nearest == np.arange(size)[:, None])
    assert found.anisotropy == pytest.approx(stats.entropy(found.values) / math.log(size))
    assert found.std_error.any() == (size > 3)


def test_counting_draws_gives_the_same_exclusion_probabilities(monkeypatch):
    domain = ss.FeasibilityDomain(np.tri(8))
    by_volume = domain.exclusion_probabilities(seed=1)
    monkeypatch.setattr("structstab._domain.species_risks._LARGEST_BY_VOLUME", 0)
    by_count = domain.exclusion_probabilities(seed=1)
    assert (np.abs(by_count.values - by_volume.values) < 4 * by_count.std_error).all()
    assert abs(by_count.anisotropy - by_volume.anisotropy) < 4 * by_count.anisotropy_se


@pytest.mark.parametrize("environments", ["positive", "all"])
@pytest.mark.parametrize("size", [3, pytest.param(4, marks=pytest.mark.slow)])
def test_the_partition_matches_integrated_dynamics(size, environments):
    matrix, directions = case(size)
    K = directions[:, :3000] if environments == "all" else np.abs(directions[:, :3000])
    rates = lambda _, y: (K - matrix @ np.exp(y.reshape(K.shape))).ravel()  # noqa: E731
    logs = solve_ivp(rates, (0, 1500), np.zeros(K.size), t_eval=[1500], rtol=1e-5).y.reshape(
        K.shape
    )
    present = logs > -8
    domain = ss.FeasibilityDomain(matrix)
    partition, persistence = (
        domain.partition(environments, seed=1),
        domain.persistence_probabilities(environments, seed=2),
    )
    outcomes = [tuple(np.flatnonzero(column)) for column in present.T]
    hits = np.array(
        [[outcome == group for outcome in outcomes] for group in partition.table.composition]
    )
    assert sum(partition) == pytest.approx(1)
    assert matches(partition.values, partition.std_error, hits)
    assert matches(persistence.values, persistence.std_error, present)


def test_the_largest_partition_holds_the_domain_itself():
    matrix = uniform(16, 0.01)
    found = ss.FeasibilityDomain(matrix).partition(samples=20_000, seed=1)
    assert len(found) == 2**16
    assert abs(found.values[-1] - ss.omega(matrix).value ** 16) < 4 * found.std_error[-1]
    with pytest.raises(ss.InputError, match="limit is 16"):
        ss.FeasibilityDomain(np.eye(17)).partition()


def test_an_equilibrium_that_need_not_be_unique_is_refused():
    for size, message in ((3, "species 0, 1, 2|species 0, 1 has"), (20, "not shown")):
        with pytest.raises(ss.InputError, match=f"need not be unique.*({message})"):
            ss.FeasibilityDomain(uniform(size, 1.5)).persistence_probabilities()
    cyclic = [[1, 0.2, 2.5], [2.5, 1, 0.2], [0.2, 2.5, 1]]  # May and Leonard's.
    with pytest.warns(ss.InputWarning, match="not shown to reach"):
        assert sum(ss.FeasibilityDomain(cyclic).partition()) == pytest.approx(1)


@pytest.mark.parametrize("environments", ["positive", "all"])
@pytest.mark.parametrize("size", [3, 5])
def test_invasion_probabilities_match_counting(size, environments):
    matrix, K = case(size)
    K = K if environments == "all" else np.abs(K)
    found = ss.FeasibilityDomain(matrix).invasion_probabilities(environments, seed=1)
    for i in range(size):
        rest = np.arange(size) != i
        residents = np.linalg.solve(matrix[np.ix_(rest, rest)], K[rest])
        grows = (K[i] > matrix[i, rest] @ residents)[(residents > 0).all(axis=0)]
        assert matches(found.values[i], found.std_error[i], grows)


def test_contributions_leave_one_out():
    matrix, _ = case(6)
    found = ss.FeasibilityDomain(matrix).contributions(seed=1)
    expected = ss.omega(matrix, seed=2).value - ss.omega(matrix[1:, 1:], seed=2).value
    assert abs(found[0] - expected) < 4 * math.hypot(found.std_error[0], 1.5e-5)


def test_a_domain_that_is_almost_a_half_space_keeps_its_symmetry():
    matrix = np.eye(3) - (1 - 1e-8) / 2 * (1 - np.eye(3))
    found = ss.FeasibilityDomain(matrix).exclusion_probabilities()
    assert found.values == pytest.approx([1 / 3] * 3, abs=1e-6)


def test_more_samples_than_could_ever_be_counted_are_refused():
    domain = ss.FeasibilityDomain(uniform(3, 0.1))
    stability = lambda samples: ss.stability(domain.matrix, samples=samples)  # noqa: E731
    for count in (domain.partition, domain.persistence_probabilities, stability):
        with pytest.raises(ss.InputError, match=r"samples must be .* to 1,000,000,000"):
            count(samples=10**11)


@pytest.mark.parametrize("method", ["partition", "persistence_probabilities"])
def test_memory_does_not_grow_with_the_samples(monkeypatch, method):
    monkeypatch.setattr("structstab._domain.probabilities._CELLS_AT_ONCE", 4000)
    count = getattr(ss.FeasibilityDomain(np.eye(4)), method)
    count(samples=10)
    peaks = []
    for samples in (4_000, 400_500):
        tracemalloc.start()
        try:
            found = count("all", samples=samples, seed=1)
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]
    truth = 1 / 16 if method == "partition" else 1 / 2
    assert (np.abs(found.values - truth) < 4.2 * found.std_error).all()
