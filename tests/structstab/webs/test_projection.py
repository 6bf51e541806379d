"""Competition from shared resources."""

import numpy as np
import pandas as pd
import pytest

import structstab as ss


def test_the_projection_matches_a_case_worked_on_paper():
    web = pd.DataFrame(
        [[3, 1, 0, 0], [0, 2, 5, 0], [0, 0, 0, 0], [1, 1, 0, 0]], list("pqrs"), list("abcd")
    )
    matrix = ss.competition_matrix(web)
    assert list(matrix) == list(matrix.index) == ["a", "b", "c"]
    assert matrix.to_numpy() == pytest.approx(
        np.array([[1, 2 / 6, 0], [2 / 4, 1, 1 / 2], [0, 1 / 6, 1]])
    )
    assert ss.competition_matrix(web.T, transpose=True).equals(matrix)


def test_stability_scaling_is_half_way_to_losing_definiteness():
    links = (np.random.default_rng(0).random((9, 7)) < 0.4).astype(float)
    matrix = ss.competition_matrix(links, scaling="stability").to_numpy()
    assert matrix.diagonal() == pytest.approx(links.sum(axis=0))
    doubled = 2 * matrix - np.diag(matrix.diagonal())
    assert np.linalg.eigvalsh(doubled)[0] == pytest.approx(0, abs=1e-12)
    assert ss.competition_matrix(np.eye(3), scaling="stability").to_numpy() == pytest.approx(
        np.eye(3)
    )


@pytest.mark.parametrize(
    ("web", "message"),
    [
        ([[1, -2]], "negative link count, -2, in row 0, column 1"),
        ([[0, 0]], "no links"),
    ],
)
def test_a_bad_web_is_named(web, message):
    with pytest.raises(ss.InputError, match=message):
        ss.competition_matrix(web)


def test_a_consumer_that_a_frame_repeats_is_added_up_as_in_a_file():
    frame = pd.DataFrame([[1, 0, 1], [0, 1, 1]], ["oak", "ash"], ["a b", "A  b", "c"])
    with pytest.warns(ss.InputWarning):
        assert ss.competition_matrix(frame).to_numpy().tolist() == [[1, 0.5], [0.5, 1]]


def web(links):
    return pd.crosstab([link[0] for link in links.split()], [link[1] for link in links.split()])
