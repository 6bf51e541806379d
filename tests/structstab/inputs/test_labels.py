"""Input without labels goes by position, and input with labels by name.

Warnings are errors in these tests, so a call outside `pytest.warns` is known to give none.
"""

import numpy as np
import pandas as pd
import pytest
from labelled import A, K, N, frame, graph
from matplotlib.figure import Figure

import structstab as ss

TURN = [2, 0, 1]
TURNED = pd.DataFrame(A).loc[TURN, TURN]
NAMED = pd.DataFrame(A, list("abc"), list("abc"))


def equilibrium(matrix, growth):
    return ss.FeasibilityDomain(matrix).equilibrium(growth).to_numpy()


@pytest.mark.parametrize("matrix", [TURNED, graph(TURNED)], ids=["frame", "graph"])
def test_integer_labels_do_not_reorder_what_has_no_labels(matrix):
    assert equilibrium(matrix, [1.2, 1, 0.8]) == pytest.approx([1.037, 0.750, 0.293], abs=1e-3)
    assert ss.stability(matrix, K[TURN]).equilibrium.to_numpy() == pytest.approx(N[TURN])
    assert ss.overlap(matrix, TURNED.to_numpy()).share_a == 1
    with pytest.warns(ss.InputWarning, match="matched by position"):
        assert ss.overlap(TURNED.to_numpy(), matrix).share_a == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda values: equilibrium(A, values),
        lambda values: ss.FeasibilityDomain(pd.DataFrame(A)).contains(values),
        lambda values: ss.FeasibilityDomain(A).constrained(values).share,
        lambda values: ss.stability(A, values).reactivity,
        lambda values: ss.prune(np.eye(3), start=values).abundances.to_numpy(),
        lambda values: ss.assembly.competition(A, K=values).abundances.to_numpy(),
        lambda values: ss.assembly.cooperation(np.eye(3), start=values).abundances.to_numpy(),
        lambda values: ss.plot.domain(A, Figure().add_subplot(), K=values).lines[0].get_xydata(),
    ],
)
def test_names_that_the_matrix_cannot_check_get_one_warning_at_the_call(call):
    with pytest.warns(ss.InputWarning, match="'c', 'a', 'b'.*matched by position") as caught:
        found = call(dict(zip("cab", K, strict=True)))
    assert [warning.filename for warning in caught] == [__file__]
    assert found == pytest.approx(call(K))


@pytest.mark.parametrize(
    ("matrix", "growth", "truth", "message"),
    [
        (TURNED, pd.Series(K), N[TURN], "no names in K"),
        (A, pd.Series(K)[TURN], N, "no names in the matrix"),
        (A, pd.Series(K[TURN], list("201")), N, "no names in the matrix"),
        (A, pd.Series(K, [1, 2, 3]), N, "matched by position"),
        (frame(A, "235"), pd.Series(K, list("123")), N, "taken for a numbering"),
        (frame(A, [1, 2, 3]), dict(enumerate(K)), N, "taken for a numbering"),
    ],
)
def test_numbers_that_may_be_names_or_positions_get_a_warning(matrix, growth, truth, message):
    with pytest.warns(ss.InputWarning, match=message):
        assert equilibrium(matrix, growth) == pytest.approx(truth)


@pytest.mark.parametrize(
    ("matrix", "growth"),
    [
        (NAMED, pd.Series(K)),
        (NAMED, pd.Series(K, list("123"))),
        (A, pd.Series(K, list("123"))),
        (A, {2: K[2], 0: K[0], 1: K[1]}),
        (frame(A, [1, 2, 3]), pd.Series(K)),
        (frame(A, "201"), pd.Series(K)),
        (frame(A, "201"), {0: K[1], 1: K[2], 2: K[0]}),
        (frame(A, [2, 0, 1]), pd.Series(K[[1, 2, 0]], [0, 1, 2])),
        (frame(A, "312"), pd.Series(K[[1, 2, 0]], list("123"))),
    ],
)
def test_input_with_one_meaning_gets_no_warning(matrix, growth):
    assert equilibrium(matrix, growth) == pytest.approx(N)


def test_each_labelled_row_of_a_list_is_matched():
    growth = pd.Series(K, list("abc"))
    run = ss.assembly.competition(NAMED, K=[growth, growth[::-1], growth[::-1].to_dict()])
    assert run.K.to_numpy() == pytest.approx(np.tile(K, (3, 1)))
    with pytest.warns(ss.InputWarning, match="list of Series"):
        ss.omega([NAMED.iloc[0], NAMED.iloc[1, ::-1], NAMED.iloc[2]])


def test_species_in_the_rows_of_k_get_a_warning():
    with pytest.warns(ss.InputWarning, match="Transpose"):
        ss.FeasibilityDomain(NAMED).contains(pd.DataFrame(A, list("abc")))


def test_a_matrix_with_integer_labels_on_one_side_gets_a_warning():
    with pytest.warns(ss.InputWarning, match="no names in the index of the matrix"):
        assert equilibrium(pd.DataFrame(A)[TURN], K[TURN]) == pytest.approx(N[TURN])
    with pytest.warns(ss.InputWarning, match="counts from 0"):
        assert equilibrium(pd.DataFrame(A, [0, 1, 2], list("201")), K) == pytest.approx(N)


def test_edges_may_leave_out_the_last_species():
    benefits, gains = frame(np.eye(3), [0, 1, 2]), frame([[0, 0.3], [-0.3, 0]], [0, 1])
    run = ss.assembly.cooperation(benefits, graph(gains), duration=1)
    assert run._arrays["L"] == pytest.approx(np.pad(gains, (0, 1)))


@pytest.mark.parametrize(
    "chosen",
    [
        {"a": True, "b": True, "c": False},
        {"b": True, "a": True},
        {"a": 3, "b": 12},
        pd.Series({"C": False, "B": True, "A": True}),
        pd.DataFrame({"c": [False], "b": [True], "a": [True]}),
    ],
)
def test_rank_takes_members_by_name(chosen):
    assert set(ss.rank(NAMED, chosen).species) == {"a", "b"}


def test_rank_refuses_or_warns_of_members_that_are_in_doubt():
    with pytest.raises(ss.InputError, match="gives 0 for 'c'"):
        ss.rank(NAMED, {"a": 1, "b": 1, "c": 0})
    with pytest.raises(ss.InputError, match="Unknown: 'z'"):
        ss.rank(NAMED, pd.Series({"z": True, "b": True, "a": False}))
    for pool, index in ((A, list("cab")), (NAMED, [7, 3, 9])):
        with pytest.warns(ss.InputWarning, match="matched by position"):
            found = ss.rank(pool, pd.Series([True, True, False], index))
        assert found.omega == ss.rank(A, [0, 1]).omega


def test_webs_without_names_beside_others_get_a_warning():
    for other in (TURNED, NAMED, A[:, :2]):
        with pytest.warns(ss.InputWarning, match=r"of web 'bare'.* have no names"):
            ss.Survey({"bare": A, "other": other})
    with pytest.warns(ss.InputWarning, match="regional web has no names"):
        ss.rank_survey(ss.Survey({"one": TURNED.iloc[:, :2]}), pool_web=A, jobs=1)
