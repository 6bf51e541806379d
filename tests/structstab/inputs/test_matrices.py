"""The forms in which a matrix may be given."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matrices import (
    uniform,
)
from scipy import sparse

import structstab as ss


def test_every_form_of_one_matrix_gives_one_omega():
    names = ["a", "b", "c"]
    frame = pd.DataFrame([[1, 0.2, 0], [0.7, 2, -0.3], [0.4, 0, 1]], names, names)
    edges = [(j, i, frame.loc[i, j]) for j in names for i in names if frame.loc[i, j]]
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges)
    forms = [
        frame.loc[["c", "a", "b"]],
        frame.to_numpy().tolist(),
        sparse.csr_array(frame.to_numpy()),
        edges,
        pd.DataFrame(edges, columns=["From", "To", "Weight"]),
        graph,
    ]
    assert ss.omega(frame.T).value != pytest.approx(ss.omega(frame).value)
    assert [ss.omega(form).value for form in forms] == pytest.approx([ss.omega(frame).value] * 6)
    assert ss.omega(graph).species == ("a", "b", "c")


def test_a_graph_without_loops_gets_a_unit_diagonal_and_says_so():
    with pytest.warns(ss.InputWarning, match="taken as 1"):
        found = ss.omega(nx.Graph([("a", "b", {"weight": 0.5})]))
    assert found.value == ss.omega(uniform(2, 0.5)).value


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (np.ones((2, 3)), {}, "not square"),
        ([[1, 2], [3]], {}, "different lengths"),
        ([], {}, "table of numbers"),
        ([[1, math.nan], [0, 1]], {}, "NaN in row 0, column 1"),
        ([[1, 0], [math.inf, 1]], {}, "infinite value in row 1"),
        ([[1, "x"], [0, 1]], {}, "'x' in row 0"),
        (np.eye(2) * 1j, {}, "real numbers"),
        (np.broadcast_to(1.0, (5001, 5001)), {}, "too large"),
        (pd.DataFrame(np.eye(2), ["a", "a"], ["a", "b"]), {}, "repeated species"),
        (pd.DataFrame(np.eye(2), ["a", "c"], ["a", "b"]), {}, "Only in the rows: 'c'"),
        ([("a", "b", 1), ("a", "b", 2)], {}, "from 'a' to 'b' is repeated"),
        (np.eye(2), {"method": "genz"}, "method must be one of"),
        (np.eye(2), {"tolerance": 0}, "tolerance must be"),
        (np.eye(2), {"seed": -1}, "seed must be"),
    ],
)
def test_bad_input_is_named(matrix, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.omega(matrix, **options)


def test_text_is_taken_as_a_path():
    with pytest.raises(ss.FileError, match="No such file"):
        ss.omega("a.csv")
