import numpy as np
import pytest
from scipy import sparse

import structstab as ss


@pytest.mark.parametrize("size", [30, 200])
def test_a_ring_has_the_root_and_abundances_of_its_dense_matrix(size):
    rng = np.random.default_rng(size)
    order = rng.permutation(size)
    ring = sparse.csr_array((rng.uniform(0.8, 1.2, size), (order, np.roll(order, 1))))
    values, vectors = np.linalg.eig(ring.toarray())
    leading = np.abs(vectors[:, values.real.argmax()])
    found = ss.prune(ring)
    assert found.perron_root == pytest.approx(values.real.max())
    assert np.asarray(found.abundances) == pytest.approx(leading / leading.sum())
