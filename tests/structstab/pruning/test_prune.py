import json

import mpmath
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from matplotlib.figure import Figure
from scipy import sparse

import structstab as ss


def long_time_limit(matrix, start):
    """Equation 5 at t = 2³⁰, by squaring. Nothing cancels, since no entry is negative."""
    with mpmath.workdps(30):
        flow = mpmath.expm(mpmath.matrix(matrix.tolist()))
        for _ in range(30):
            flow = flow * flow
        end = flow * mpmath.matrix(start.tolist())
        return np.array([float(value / sum(end)) for value in end])


def random_graph(kind, rng):
    size = int(rng.integers(2, 9))
    links = rng.random((size, size)) < rng.uniform(0.1, 0.4)
    if kind == "acyclic":
        matrix = np.tril(links, -1) * rng.integers(1, 4, (size, size))
    elif kind == "periodic":
        phase = np.arange(size) % rng.integers(2, 4)
        matrix = (
            (phase[:, None] == (phase + 1) % (phase.max() + 1))
            * (rng.random((size, size)) < 0.7)
            * rng.random((size, size))
        )
    elif kind == "tied":
        loops = [
            np.roll(np.eye(n), 1, 0) * rng.choice([1, 1, 0.5, 0]) for n in rng.integers(1, 4, 4)
        ]
        matrix = sparse.block_diag([sparse.coo_array(loop) for loop in loops]).toarray()
        owner = np.repeat(range(4), list(map(len, loops)))
        matrix += (
            (owner[:, None] > owner) * (rng.random(matrix.shape) < 0.15) * rng.random(matrix.shape)
        )
    else:
        matrix = links * rng.random((size, size))
    order = rng.permutation(len(matrix))
    return matrix[np.ix_(order, order)].astype(float)


@pytest.mark.parametrize("kind", ["reducible", "periodic", "acyclic", "tied"])
@settings(max_examples=15)
@given(seed=st.integers(0, 2**32))
def test_the_result_is_the_limit_of_equation_5(kind, seed):
    rng = np.random.default_rng(seed)
    matrix = random_graph(kind, rng)
    start = rng.uniform(0.1, 1, len(matrix))
    found, equal = ss.prune(matrix, start=start), ss.prune(matrix)
    limit, from_equal = (long_time_limit(matrix, x) for x in (start, np.ones(len(matrix))))
    assert found.abundances.to_numpy() == pytest.approx(limit, abs=1e-6)
    assert equal.abundances.to_numpy() == pytest.approx(from_equal, abs=1e-6)
    assert found.survivors == tuple(np.flatnonzero(limit > 1e-6))
    assert found.depends_on_start == (np.abs(limit - from_equal).max() > 1e-6)
    assert not set(found.removed) & set(found.survivors)
    assert ((found.table.reason == "") == found.table.survives).all()
    left = found.left_vector.to_numpy()
    assert left @ matrix == pytest.approx(found.perron_root * left) and left.sum() == pytest.approx(
        1
    )


def test_each_fate_has_its_reason():
    edges = [
        ("a", "b", 1),
        ("b", "c", 1),
        ("c", "d", 2),
        ("d", "c", 2),
        ("d", "e", 1),
        ("f", "g", 1),
        ("g", "f", 1),
    ]
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges)
    graph.add_node("alone")
    found = ss.prune(graph)
    assert found.rounds == (("a", "alone"), ("b",))
    assert found.abundances[["c", "d", "e"]].tolist() == pytest.approx([0.4, 0.4, 0.2])
    reasons = found.table.set_index("species").reason
    assert (
        "no species" in reasons["a"]
        and "cascade" in reasons["b"]
        and "root 1, below 2" in reasons["f"]
    )
    assert sorted(found.components.perron_root) == pytest.approx([0, 0, 0, 0, 1, 2])
    ax = ss.plot.cascade(found, Figure().add_subplot())
    assert [len(points.get_offsets()) for points in ax.collections] == [3, 3, 2]


@pytest.mark.parametrize("shape", ["mixed", "cycle", "modular", "near tie"])
def test_large_components_satisfy_the_eigenvalue_equation(shape):
    rng, size = np.random.default_rng(0), 3000
    ring = sparse.csr_array(
        (rng.uniform(0.5, 1.5, size), (np.arange(size), np.roll(np.arange(size), 1)))
    )
    i, j = rng.integers(size, size=(2, 8 * size))
    j = j % 300 + i // 300 * 300 if shape == "modular" else j
    matrix = (
        ring
        if shape == "cycle"
        else ring / 100 + sparse.csr_array((rng.random(len(i)), (i, j)), ring.shape)
    )
    if shape == "near tie":
        matrix = sparse.block_array([[matrix, None], [ring * 1e-6, matrix * (1 - 1e-6)]])
    found = ss.prune(matrix)
    vector = found.abundances.to_numpy()
    assert vector.min() > 0 and sparse.issparse(found.matrix)
    assert np.abs(matrix @ vector - found.perron_root * vector).sum() < 1e-9
    if shape == "cycle":
        assert found.perron_root == pytest.approx(np.exp(np.log(ring.data).mean()), rel=1e-10)


def test_a_long_chain_neither_overflows_nor_meets_the_dense_limit():
    found = ss.prune(sparse.eye_array(20_000, k=-1) * 50)
    assert found.survivors == (19_999,) and len(found.rounds) == 19_999


def test_a_web_benefits_both_ways():
    web = pd.DataFrame([[1, 2], [0, 1]], ["p", "q"], ["a", "b"])
    found = ss.prune(web, web=True)
    assert found.survivors == ("p", "q", "a", "b")
    assert found.perron_root == pytest.approx(np.linalg.norm(web, 2))
    assert ss.prune(web.to_numpy(), web=True).survivors[1:3] == ("resource 1", "consumer 0")


def test_a_negative_benefit_names_its_pair():
    with pytest.raises(ss.InputError, match="from 'a' to 'b' is -1"):
        ss.prune([("a", "b", -1)])


def test_the_command_takes_every_form(cli, write, tmp_path):
    matrix = np.array([[0, 0, 0], [1, 0, 4], [0, 1, 0]])
    sparse.save_npz(tmp_path / "m.npz", sparse.csr_array(matrix))
    forms = [
        [write("0,0,0\n1,0,4\n0,1,0\n", "dense.csv")],
        [write("0,1,0\n0,0,1\n0,4,0\n", "paper.csv"), "--transpose"],
        [write("from,to,weight\na,b,1\nb,c,1\nc,b,4\n", "edges.csv")],
        [tmp_path / "m.npz", "--out", tmp_path / "out"],
    ]
    for form in forms:
        result = json.loads(cli("prune", *form, "--format", "json").out)
        assert [row["abundance"] for row in result["species"]] == pytest.approx([0, 2 / 3, 1 / 3])
    assert "Another would give others" in cli("prune", write(",a,b\np,1,0\nq,0,1\n"), "--web").out


def test_the_root_of_a_long_cycle_is_the_geometric_mean_of_its_weights():
    weights, nodes = np.random.default_rng(19).uniform(0.1, 1, 20_000), np.arange(20_000)
    found = ss.prune(sparse.csr_array((weights, (np.roll(nodes, 1), nodes))))
    assert found.perron_root == pytest.approx(np.exp(np.log(weights).mean()), rel=1e-10)


def test_a_web_too_large_for_a_table_stays_sparse():
    stars = np.arange(50_000)
    links = sparse.coo_array((1.0 + (stars < 50), (stars, stars // 50)))
    links.resize(50_000, 1_001)
    found = ss.prune(links, web=True)
    assert len(found.survivors) == 51 and found.perron_root == pytest.approx(2 * 50**0.5)
