import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays
from matrices import random_matrix, uniform
from scipy import integrate

import structstab as ss


def settle(A, K, start):
    """The species left after a long time, from the logarithms of abundances."""
    here = np.flatnonzero(start)
    block = A[np.ix_(here, here)]
    path = integrate.solve_ivp(
        lambda _, x: K[here] - block @ np.exp(x), (0, 5000), np.log(start[here]), "LSODA", rtol=1e-7
    )
    return tuple(here[path.y[:, -1] > -15].tolist())


@pytest.mark.parametrize("seed", range(6))
def test_integration_follows_the_edges_and_ends_where_nothing_can_invade(seed):
    rng = np.random.default_rng(seed)
    A, K = np.abs(random_matrix(rng, 4, 0.1 * seed, 0.3)), rng.uniform(0.6, 1, 4)
    found, followed = ss.invasion_graph(A, K), 0
    for node, facts in found.graph.nodes(data=True):
        state = np.array([facts["abundances"].get(k, 0) for k in range(4)])
        assert (K - A @ state)[list(node)] == pytest.approx(0, abs=1e-12)
        if node and settle(A, K, state * rng.uniform(0.99, 1.01, 4)) != node:
            continue
        for invader, rate in facts["invasion_rates"].items():
            end = settle(A, K, state + 1e-5 * (np.arange(4) == invader))
            assert found.graph.has_edge(node, end) if rate > 0 else end == node
            followed += 1
    assert followed > 8
    ends = {settle(A, K, rng.lognormal(-2, 2, 4)) for _ in range(5)}
    assert ends <= set(found.uninvadable)
    assert found.permanent == (found.uninvadable == [(0, 1, 2, 3)])


@given(
    arrays(int, (4, 4), elements=st.integers(-3, 12)), arrays(int, 4, elements=st.integers(2, 10))
)
def test_the_edges_are_those_of_the_definition(effects, K):
    graph = ss.invasion_graph(np.where(np.eye(4), 1, effects / 10), K / 10).graph
    rates = dict(graph.nodes(data="invasion_rates"))
    assert set(graph.edges) == {
        (u, v)
        for u, v in itertools.permutations(graph, 2)
        if all(rates[u][k] > 0 for k in {*v} - {*u}) and all(rates[v][k] < 0 for k in {*u} - {*v})
    }


@pytest.mark.parametrize("strong", [1.2, 1.8])
def test_rock_paper_scissors_is_a_cycle_whether_or_not_it_persists(strong):
    A = [np.roll([1, strong, 0.5], shift) for shift in range(3)]
    found = ss.invasion_graph(A, np.ones(3))
    assert list(found.graph) == [(), (0,), (1,), (2,), (0, 1, 2)]
    assert sorted(map(len, nx.simple_cycles(found.graph))) == [3]
    assert (found.acyclic, found.permanent) == (False, False)
    assert found.verdict.startswith("Permanence is not shown: invasions go round")


@pytest.mark.parametrize(
    ("A", "K", "reason"),
    [
        ([[1, 0.5], [0.5, 1]], [1, 0.5], "the invasion rate of 1 at 0 is 0"),
        ([[1, 1], [1, 1]], [1, 1], "is 0"),
        ([[1, 2], [2, 1]], [1, 1], "no absent species can invade 0; 1"),
        ([[1, -2], [-2, 1]], [1, 1], "not shown to stay bounded"),
    ],
)
def test_the_theorem_is_not_stretched(A, K, reason):
    found = ss.invasion_graph(A, K)
    assert not found.permanent and reason in found.verdict


def test_a_predator_and_its_prey_are_permanent():
    with_prey = ss.invasion_graph([[1, 3], [-3, 0.1]], [1, -0.5])
    assert with_prey.permanent and list(with_prey.graph) == [(), (0,), (0, 1)]


def test_large_graphs_are_refused():
    for size, message in ((17, "limit is 16 species"), (13, "edges")):
        with pytest.raises(ss.InputError, match=message):
            ss.invasion_graph(uniform(size, 0.1), np.ones(size))
