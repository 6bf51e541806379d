"""Formulas and tables in compiled code, against NumPy."""

import numba
import numpy as np
import pytest

from structstab._volume.elementary import exp, log
from structstab._volume.lanes import WIDTH, Lanes, formula, seldom_less, sqrt
from structstab._volume.tables import across, aligned_zeros, table


@formula
def mixture(x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    (folded,) = seldom_less(x, 0.0, lambda: [-x], [x])
    return (1 - x) / y - 2 / (y - 3), sqrt(folded) * abs(y)


@numba.njit
def applied(values, results):
    source, target = table(values, WIDTH), table(results, WIDTH)
    for k in range(len(values)):
        x = source[k]
        target[0, k], target[1, k] = exp(x), log(exp(x) * 2)
        target[2, k], target[3, k] = mixture(x, -4)


def test_formulas_do_their_arithmetic_in_every_lane():
    x = np.random.default_rng(0).uniform(0, 680, (50, WIDTH))
    x[::2, ::3] *= -1
    applied(x, found := np.empty((4, 50, WIDTH)))
    plain = np.exp(x), x + np.log(2), (1 - x) / -4 + 2 / 7, 4 * np.sqrt(np.abs(x))
    assert found == pytest.approx(np.array(plain), rel=1e-12, abs=0)


@numba.njit
def gathered(stack, first, last, lanes):
    table(lanes, WIDTH)[0] = across(stack, first, last, 1, 2)


@pytest.mark.parametrize(("first", "last"), [(0, 7), (8, 10), (10, 10)])
def test_lanes_are_taken_across_a_stack_and_padded_with_its_last(first, last):
    stack, lanes = np.arange(66.0).reshape(11, 2, 3), aligned_zeros(1, WIDTH)
    gathered(stack, first, last, lanes)
    assert (lanes[0] == stack[np.minimum(first + np.arange(WIDTH), last), 1, 2]).all()
    assert lanes.ctypes.data % 64 == 0
