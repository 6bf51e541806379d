"""The expansion by distinct diets, against the plain one of the whole matrix."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from matrices import random_web

import structstab as ss
from structstab._volume import LOOSE, TIGHT, blocks_of, expand_consumers
from structstab._volume.expansion import alike, small
from structstab._webs import overlaps


def alternatives(web, size, count, rng):
    diets, numbers = np.unique(web, axis=1, return_inverse=True)
    rows = [rng.permutation(numbers.ravel())[:size] for _ in range(count)]
    return overlaps(diets), np.sort(rows, axis=1)


def plain_expansion(shared, rows):
    """ω and its error from whole matrices, less the small groups of copies that stand apart."""
    results = []
    for row, matrix in zip(rows, blocks_of(shared, rows, True), strict=True):
        same = row == row[:, None]
        apart = ((matrix != 0) == same).all(axis=1) & (same.sum(axis=1) <= 3)
        apart |= len(row) <= 3  # So small a community has a closed form.
        log_volume = ss.omega(matrix[np.ix_(apart, apart)]).log_volume if apart.any() else 0
        error, rest = 0, matrix[np.ix_(~apart, ~apart)]
        if len(rest):
            log_det, log_integral, error = small.expand_each(rest.T[None], TIGHT)[:, 0]
            log_volume += log_det + log_integral
        results.append(2 * np.exp(log_volume / len(row)) * np.array([1, error / len(row)]))
    return np.transpose(results)


def test_diets_that_all_stand_apart_are_exact():
    rows = np.array([[0, 1, 64, 65, 129], [0, 0, 70, 70, 70]])
    values, errors = expand_consumers(np.diag(np.arange(1.0, 131)), rows)
    # The angle between two edges, and the solid angle between three at cosines of 7/11.
    pair, triple = np.arccos(0.8) / (2 * np.pi), (3 * np.arccos(7 / 18) - np.pi) / (4 * np.pi)
    assert values == pytest.approx([1, 2 * (pair * triple) ** 0.2], rel=1e-12)
    assert not errors.any()


@settings(max_examples=12)
@given(seed=st.integers(0, 2**32))
def test_copies_of_a_diet_give_the_expansion_of_the_whole_matrix(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 70))
    shared, rows = alternatives(random_web(rng, 2 * size), size, 19, rng)
    plain, errors = plain_expansion(shared, rows)
    assert np.transpose(expand_consumers(shared, rows, TIGHT)) == pytest.approx(
        np.column_stack([plain, errors]), abs=1e-11
    )
    assert expand_consumers(shared, rows)[0] == pytest.approx(plain, abs=2e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_one_round_for_large_webs_is_within_its_stated_error(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    shared, rows = alternatives(random_web(rng, 240), 140, 2, rng)
    plain, errors = plain_expansion(shared, rows)
    monkeypatch.setattr(small, "LARGEST", 1)
    logs, stated = alike.expand_diets(shared, rows, LOOSE)
    values = 2 * np.exp(logs / 140)
    assert (np.abs(values - plain) + errors <= values * stated / 140).all()
    assert values == pytest.approx(plain, abs=1e-5)


def largest_error_over_the_stated(count):
    rng, ratios = np.random.default_rng(0), []
    for _ in range(count):
        matrix = ss.competition_matrix(random_web(rng, int(rng.integers(4, 40))))
        if (rough := ss.omega(matrix, method="expansion")).std_error:
            truth = ss.omega(matrix, tolerance=rough.std_error / 10, seed=rng)
            ratios.append(abs(rough.value - truth.value) / rough.std_error)
    return max(ratios)


@pytest.mark.parametrize("count", [20, pytest.param(400, marks=pytest.mark.slow)])
def test_for_webs_the_stated_error_is_a_bound(count):
    """Ranking relies on this to tell close calls from clear ones."""
    assert largest_error_over_the_stated(count) < 1
