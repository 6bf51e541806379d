"""The expansion by distinct diets, against the plain one of the whole matrix."""

import numpy as np
import pytest
from matrices import random_web

import structstab as ss
from structstab._volume import LOOSE, TIGHT, blocks_of, expand, expand_consumers
from structstab._volume.expansion import alike
from structstab._webs import overlaps


def alternatives(web, size, count, rng):
    diets, numbers = np.unique(web, axis=1, return_inverse=True)
    rows = [rng.permutation(numbers.ravel())[:size] for _ in range(count)]
    return overlaps(diets), np.sort(rows, axis=1)


@pytest.mark.parametrize("seed", range(12))
def test_copies_of_a_diet_give_the_expansion_of_the_whole_matrix(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 70))
    shared, rows = alternatives(random_web(rng, 2 * size), size, 19, rng)
    plain, errors = expand(blocks_of(shared, rows, True), TIGHT)
    assert np.transpose(expand_consumers(shared, rows, TIGHT)) == pytest.approx(
        np.column_stack([plain, errors]), abs=1e-11
    )
    assert expand_consumers(shared, rows)[0] == pytest.approx(plain, abs=2e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_one_round_for_large_webs_is_within_its_stated_error(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    shared, rows = alternatives(random_web(rng, 240), 140, 2, rng)
    plain, errors = expand(blocks_of(shared, rows, True), TIGHT)
    monkeypatch.setattr(alike.small, "LARGEST", 1)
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
