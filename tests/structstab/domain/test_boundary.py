"""Every analysis gives one answer for a K on the boundary of the domain, and for one beside it."""

import numpy as np
import pytest

import structstab as ss


def answers(A, K):
    domain, whole = ss.FeasibilityDomain(A), tuple(range(len(A)))
    row = ss.subsets(A, K, sizes=len(A), pair_samples=0, tolerance=0.1).table.iloc[0]
    try:
        has_equilibrium = bool(ss.stability(A, K))
    except ss.InputError:
        has_equilibrium = False
    return {
        domain.contains(K),
        domain.contains([K, K])[1],
        domain.distances(K).full_resistance > 0,
        has_equilibrium,
        row.feasible,
        row.boundary_distance > 0,
        whole in ss.invasion_graph(A, K).graph,
    }


def test_a_boundary_typed_in_decimals_is_not_feasible():
    A, K = [[1, 0.1], [0.3, 1]], [3, 0.9]
    assert answers(A, K) == {False}
    assert ss.FeasibilityDomain(A).distances(K).full_resistance == 0
    with pytest.warns(ss.InputWarning, match="not feasible"):
        assert ss.FeasibilityDomain(A).equilibrium(K).tolist() == [pytest.approx(3), 0]


@pytest.mark.filterwarnings("ignore:Species 0 cannot grow alone")
@pytest.mark.parametrize("seed", range(20))
def test_the_rule_holds_in_any_units(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 6)
    A = np.eye(size) + rng.uniform(0, 0.9, (size, size)) * (rng.random((size, size)) < 0.6)
    units = 10.0 ** rng.integers(-6, 7, size)
    for first, feasible in ((0, False), (1e-11, True), (-1e-11, False)):
        assert answers(A * units, A @ [first, *rng.uniform(1, 2, size - 1)]) == {feasible}
