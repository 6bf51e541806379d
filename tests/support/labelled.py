"""One small community, with and without names."""

import networkx as nx
import numpy as np
import pandas as pd

A = np.array([[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]])
K = np.array([1, 0.8, 1.2])
N = np.linalg.solve(A, K)


def frame(values, names):
    return pd.DataFrame(values, list(names), list(names))


def graph(table):
    result = nx.DiGraph()
    result.add_nodes_from(table.columns)
    result.add_weighted_edges_from((j, i, w) for (i, j), w in table.stack().items() if w)
    return result
