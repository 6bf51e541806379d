"""A short table can stand for huge matrices, and is refused before much is spent on them."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import structstab as ss


def own_effects(richness):
    names = [f"s{index}" for index in range(richness)]
    return pd.DataFrame({"focal": names, "neighbour": names, "alpha": 1.0})


def megabytes_to_refuse(message, call):
    tracemalloc.start()
    try:
        with pytest.raises(ss.InputError, match=message):
            call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def test_too_many_species_are_refused_before_a_matrix_is_made(write):
    table = own_effects(6000)
    path, read = write(table.to_csv(index=False)), ss.datasets.read_fits
    assert megabytes_to_refuse("has 6,000 species", lambda: ss.Fits(table)) < 30
    assert megabytes_to_refuse("has 6,000 species", lambda: read(path)) < 30


def test_too_large_a_matrix_is_refused_before_its_pairs_are_listed():
    matrix, fits = pd.DataFrame(np.eye(5001, dtype=np.int8)), ss.Fits
    assert megabytes_to_refuse("has 5,001 species", lambda: fits(matrix)) < 100


def test_the_matrices_of_all_groups_count_toward_the_limit():
    table, fits = pd.concat(own_effects(1000).assign(plot=plot) for plot in range(60)), ss.Fits
    assert megabytes_to_refuse("51,000,000 cells", lambda: fits(table, by="plot")) < 30


def test_missing_values_are_counted_and_only_the_first_are_put_in_words():
    table, fits = own_effects(1000).assign(r=np.nan), ss.Fits
    message = "lack the effect of 's1' on 's0', .* 's5' on 's0' and 999,995 more values"
    assert megabytes_to_refuse(message, lambda: fits(table)) < 30
