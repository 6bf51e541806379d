"""The points and draws that the sampler uses."""

import numba
import numpy as np
import pytest
from scipy import stats

from structstab._volume import truncated
from structstab._volume.sampling.sobol import SobolSequence
from structstab._volume.tables import table


@numba.njit
def drawn(z, u):
    lanes = table(u.reshape(1, 8), 8)
    lanes[0] = truncated.draw(z, lanes[0])[0]
    return u


@pytest.mark.parametrize("z", [-3000, -101, -99, -25, -3, -0.1, 0.1, 2, 40])
def test_draws_invert_the_truncated_distribution(z):
    u = np.array([2.0**-33, 1e-4, 0.1, 0.45, 0.55, 0.9, 0.9999, 1 - 2.0**-33])
    above = stats.norm.logsf(drawn(float(z), u.copy()) - z) - stats.norm.logsf(-z)
    assert np.exp(above) == pytest.approx(u, rel=1e-6, abs=1e-9)


def test_the_sobol_points_are_scipys():
    sequence = SobolSequence(9)
    points = np.vstack([sequence.take(count) for count in (32, 32, 16_320, 16_384)])
    assert (points == stats.qmc.Sobol(9, scramble=False).random_base2(15)).all()
