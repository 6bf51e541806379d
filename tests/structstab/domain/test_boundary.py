"""Every analysis gives one answer for a K on the boundary of the domain, and for one beside it."""

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st
from hypothesis.extra.numpy import arrays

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
@given(st.integers(2, 5), st.data())
def test_the_rule_holds_in_any_units(size, data):
    A = np.eye(size) + data.draw(arrays(int, (size, size), elements=st.integers(0, 9))) / 10
    assume(np.linalg.cond(A) < 100)
    units = 10.0 ** data.draw(arrays(int, size, elements=st.integers(-6, 6)))
    others = data.draw(arrays(float, size - 1, elements=st.floats(1, 2)))
    for first, feasible in ((0, False), (1e-10, True), (-1e-10, False)):
        assert answers(A * units, A @ [first, *others]) == {feasible}
