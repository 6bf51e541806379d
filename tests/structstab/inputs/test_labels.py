"""Input without labels goes by position, and input with labels by name.

Warnings are errors in these tests, so a call outside `pytest.warns` is known to give none.
"""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import structstab as ss

A = np.array([[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]])
K = np.array([1, 0.8, 1.2])
N = np.linalg.solve(A, K)
TURN = [2, 0, 1]
TURNED = pd.DataFrame(A).loc[TURN, TURN]
NAMED = pd.DataFrame(A, list("abc"), list("abc"))


def frame(values, names):
    return pd.DataFrame(values, list(names), list(names))


def graph(table):
    result = nx.DiGraph()
    result.add_nodes_from(table.columns)
    result.add_weighted_edges_from((j, i, w) for (i, j), w in table.stack().items() if w)
    return result


def equilibrium(matrix, growth):
    return ss.FeasibilityDomain(matrix).equilibrium(growth).to_numpy()


LABELS = {
    "words": ["d", "a", "c", "b"],
    "from 0": [3, 0, 2, 1],
    "from 1": [4, 1, 3, 2],
    "text from 0": ["3", "0", "2", "1"],
    "text from 1": ["4", "1", "3", "2"],
    "codes": [70, 2, 0, 11],
    "told apart by case": ["a", "A", "b", "B"],
}


def every_result(size, matrix, second, vector, rows, members, names):
    """What the public functions find for one community, with species in their original order.

    `matrix` and `second` dress an array as a first and a second input, `vector` and `rows` dress
    values by species, and `members` some species. `names` are those that results should use.
    """
    rng = np.random.default_rng(size)
    first, other = np.eye(size) + rng.uniform(0.02, 0.3, (2, size, size))
    growth = first @ rng.uniform(0.5, 2, size)
    several, limits = rng.uniform(0.1, 1, (6, size)), np.eye(size)[:1] - np.eye(size)[1:2]
    start, benefits = rng.uniform(0.1, 1, size), np.eye(size)  # With ties, the start matters.
    gains = np.zeros((size, size))
    gains[0, 2], gains[2, 0] = 0.3, -0.3
    cooperating = np.where(gains, 0, other.T - 0.9 * np.eye(size))

    def ordered(values, labels=None):
        labels = values.index if labels is None else labels
        found = dict(zip(labels, np.asarray(values), strict=True))
        return np.array([found[name] for name in names])

    def estimated(result):
        species = result.table["species"]
        return ordered(result.values, species), ordered(result.std_error, species)

    pool = matrix(first)
    domain = ss.FeasibilityDomain(pool)
    distances, local = domain.distances(vector(growth)), ss.stability(pool, vector(growth))
    ranked = ss.rank(pool, members([0, 2]), seed=1, tolerance=1e-3)
    masked = ss.rank(pool, vector(np.isin(range(size), [0, 2])), seed=1, tolerance=1e-3)
    assembled = ss.assembly.competition(pool, K=rows(several), seed=1)
    voted = ss.assembly.cooperation(
        matrix(cooperating), second(gains), start=vector(start), duration=1, records=2, seed=1
    )
    exact = {
        "contains": domain.contains(rows(several)),
        "equilibrium": ordered(domain.equilibrium(vector(growth))),
        "incenter": ordered(domain.incenter),
        "centroid": ordered(domain.centroid),
        "inradius": domain.inradius,
        "distances": ordered(distances.table.set_index("species")),
        "nearest": names.index(distances.nearest),
        "sample": (np.linalg.solve(first, ordered(domain.sample(9, seed=1).T)) > 0).all(),
        "stability": [local.full_recovery, local.reactivity, *ordered(local.equilibrium)],
        "stable share": ss.stability(pool, seed=1).stable_share,
        "rank": [ranked.omega, ranked.percentile, ranked.p_value, masked.omega],
        "prune": ordered(ss.prune(matrix(benefits), start=vector(start)).abundances),
        "competition": ordered(assembled.abundances.T),
        "cooperation": ordered(voted._arrays["trajectory"][-1], voted.abundances.index),
    }
    if size == 3:
        ax = ss.plot.domain(pool, Figure().add_subplot(), K=vector(growth))
        corners = np.array([[0, 1, 0.5], [0, 0, 0.75**0.5], [1, 1, 1]])
        shares = np.linalg.solve(corners, [*ax.lines[0].get_xydata()[0], 1])
        exact["plot"] = ordered(shares, domain.species)
    whole, stack = ss.omega(pool, seed=1, tolerance=1e-3), ss.omega_stack([pool], seed=1)
    shared = ss.overlap(pool, second(other), seed=1, tolerance=0.02)
    limited = domain.constrained(rows(limits), seed=1, tolerance=0.02)
    partition, pair = domain.partition(samples=4000, seed=1), (names[0], names[2])
    share = partition[pair]
    sampled = {
        "omega": (whole.value, whole.std_error),
        "omega_stack": (stack.values, stack.std_errors),
        "overlap": (shared.share_a, shared.share_a_se),
        "constrained": (limited.share, limited.share_se),
        "partition": (share, partition.std_error[partition.values == share][0]),
        "exclusion": estimated(domain.exclusion_probabilities(seed=1, tolerance=0.02)),
        "invasion": estimated(domain.invasion_probabilities(seed=1, tolerance=0.02)),
        "contributions": estimated(domain.contributions(seed=1, tolerance=0.02)),
        "persistence": estimated(domain.persistence_probabilities(samples=4000, seed=1)),
    }
    return {**{name: (value, 0.0) for name, value in exact.items()}, **sampled}


@pytest.fixture(scope="module", params=[3, 4])
def plain(request):
    size = request.param
    return size, every_result(size, *[np.asarray] * 4, list, list(range(size)))


@pytest.mark.parametrize("others", ["by name", "by position"])
@pytest.mark.parametrize("dress", [pd.DataFrame, graph], ids=["frame", "graph"])
@pytest.mark.parametrize("kind", LABELS)
def test_relabelling_or_reordering_species_changes_no_result(plain, kind, dress, others):
    size, expected = plain
    names = LABELS[kind][-size:]
    rng = np.random.default_rng([size, list(LABELS).index(kind), dress is graph])
    order = rng.permutation(size)

    def square(values, turn):
        return frame(values, names).iloc[turn, turn]

    if others == "by name":
        inputs = (
            lambda values: square(values, rng.permutation(size)),
            lambda values: pd.Series(values, names).iloc[rng.permutation(size)],
            lambda values: pd.DataFrame(values, columns=names).iloc[:, rng.permutation(size)],
        )
    else:
        inputs = (
            lambda values: values[np.ix_(order, order)],
            lambda values: values[order].tolist(),
            lambda values: values[:, order],
        )
    found = every_result(
        size,
        lambda values: dress(square(values, order)),
        *inputs,
        lambda chosen: [names[k] for k in chosen],
        names,
    )
    for name, (value, error) in found.items():
        truth, noise = expected[name]
        gap = np.abs(np.asarray(value, dtype=float) - np.asarray(truth, dtype=float))
        assert (gap <= 1e-6 + 5 * np.hypot(error, noise)).all(), name


def test_reordering_or_renaming_the_species_of_webs_changes_no_rank():
    rng = np.random.default_rng(0)
    webs = {name: pd.DataFrame(rng.random((4, 5)) < 0.4) for name in "xyz"}
    webs = {name: web.loc[:, web.any()].iloc[:, -3:] for name, web in webs.items()}
    turned = {
        name: web.iloc[rng.permutation(4), rng.permutation(web.shape[1])].rename(
            index=dict(enumerate("qpsr")), columns=dict(enumerate([3, 0, 4, 2, 1]))
        )
        for name, web in webs.items()
    }
    before, after = (
        ss.rank_survey(ss.Survey(each), seed=1, jobs=1, tolerance=1e-3).table
        for each in (webs, turned)
    )
    columns = ["omega", "percentile", "p_value", "null_size"]
    assert before["null_size"].all()
    assert after[columns].to_numpy() == pytest.approx(before[columns].to_numpy())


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


BARE = "1,.5,.1\n.4,1,.2\n.1,.3,1\n"


def with_names(names):
    return frame(A, names).to_csv()


@pytest.mark.parametrize("command", ["domain", "stability"])
@pytest.mark.parametrize(
    ("matrix", "growth", "message"),
    [
        (BARE, "c,1\na,.8\nb,1.2\n", "matched by position"),
        (BARE, "species,K\n2,1.2\n0,1\n1,.8\n", "no names in the matrix"),
        (with_names("312"), '"","x"\n"1",.8\n"2",1.2\n"3",1\n', "only number the rows"),
        (with_names("312"), "species,K\n1,.8\n2,1.2\n3,1\n", None),
        (with_names("abc"), '"","x"\n"1",1\n"2",.8\n"3",1.2\n', None),
        (with_names("201"), "1\n.8\n1.2\n", None),
    ],
)
def test_a_growth_file_follows_the_rule(cli, write, command, matrix, growth, message):
    outcome = cli(command, write(matrix), "--growth", write(growth, "K.csv"), "--format", "json")
    rows = json.loads(outcome.out)["species" if command == "domain" else "equilibrium"]
    assert [row["abundance"] for row in rows] == pytest.approx(N)
    assert outcome.err.count("Warning") == bool(message) and (message or "") in outcome.err


@pytest.mark.parametrize(
    ("matrix", "option", "content", "message"),
    [
        (BARE, "--overlap", with_names("cab"), "names in B"),
        (BARE, "--constraints", "b,a,c\n1,-1,0\n", "names in constraints"),
        (with_names("312"), "--constraints", "2,3,1\n1,-1,0\n", "If it is a header"),
    ],
)
def test_other_files_follow_the_rule(cli, write, matrix, option, content, message):
    outcome = cli("domain", write(matrix), option, write(content, "other.csv"))
    assert outcome.code == 0 and outcome.err.count(message) == 1


def test_positions_on_the_command_line_say_where_they_start(cli, write):
    rank = ["rank", "--matrix", write(BARE), "--species"]
    assert "counted from 0" in cli(*rank, "1,2").err
    assert "counted from 0" not in cli(*rank, "0,2").err


def test_webs_without_names_beside_others_get_a_warning():
    for other in (TURNED, NAMED, A[:, :2]):
        with pytest.warns(ss.InputWarning, match=r"of web 'bare'.* have no names"):
            ss.Survey({"bare": A, "other": other})
    with pytest.warns(ss.InputWarning, match="regional web has no names"):
        ss.rank_survey(ss.Survey({"one": TURNED.iloc[:, :2]}), pool_web=A, jobs=1)
