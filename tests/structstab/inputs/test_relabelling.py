"""No result depends on the names or the order of the species."""

import numpy as np
import pandas as pd
import pytest
from labelled import frame, graph
from matplotlib.figure import Figure

import structstab as ss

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
    uneven = growth * [1, 0.2, 1, 1][:size]
    invaded = ss.invasion_graph(pool, vector(uneven))
    converted = ss.lotka_volterra_form(
        pool, vector(9 * growth), model="ricker", germination=vector(start), survival=vector(start)
    )
    table = ss.subsets(pool, vector(uneven), seed=1, tolerance=1e-3, pair_samples=4000).table

    def code(members):
        return sum(2 ** list(map(str, names)).index(str(name)) for name in members)

    table = table.iloc[np.argsort([code(text.split(" + ")) for text in table["species"]])]
    exact = {
        "subsets": table[["fitness_difference", "boundary_distance", "feasible"]],
        "invasion_graph": sorted((code(one), code(other)) for one, other in invaded.graph.edges),
        "lotka_volterra_form": [ordered(converted[0][names[0]]), ordered(converted[1])],
        "outside": ordered(domain.distances(vector(uneven)).table.set_index("species")),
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
        moves = domain.transitions(1.5, seed=1)
        turn = np.argsort([code(members) for members in moves.index])
        exact["transitions"] = moves.iloc[turn, turn]
    whole, stack = ss.omega(pool, seed=1, tolerance=1e-3), ss.omega_stack([pool], seed=1)
    shared = ss.overlap(pool, second(other), seed=1, tolerance=0.02)
    limited = domain.constrained(rows(limits), seed=1, tolerance=0.02)
    partition, pair = domain.partition(samples=4000, seed=1), (names[0], names[2])
    share = partition[pair]
    sampled = {
        "omega": (whole.value, whole.std_error),
        "niche_difference": table[["niche_difference", "niche_difference_se"]].to_numpy().T,
        "pair_overlap": table[["pair_overlap", "pair_overlap_se"]].to_numpy().T,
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


@pytest.mark.parametrize("kind", [kind for kind in LABELS if kind != "told apart by case"])
def test_relabelling_a_single_web_changes_no_result(kind):
    names, model = LABELS[kind], {"competition": 0.1, "trade_off": 0.5}
    links = np.array([[1, 1, 1, 0], [1, 0, 0, 1], [0, 1, 0, 0]])
    rows, columns = [2, 0, 1], [1, 3, 0, 2]
    turned = pd.DataFrame(links, names[:3], names).iloc[rows, columns]

    matrix, order = ss.mutualism_matrix(turned, **model), [*rows, *(3 + j for j in columns)]
    assert matrix.to_numpy() == pytest.approx(
        ss.mutualism_matrix(links, **model).to_numpy()[np.ix_(order, order)]
    )
    assert matrix.index[[0, 3]].tolist() == [f"resource {names[2]}", f"consumer {names[1]}"]
    sides = {"trade_offs": [1], "strengths": [0.5], "tolerance": 1e-3, "seed": 1}
    before, after = (ss.mutualism_grid(web, **sides).iloc[0] for web in (links, turned))
    assert abs(after["omega"] - before["omega"]) < 5 * np.hypot(
        after["omega_se"], before["omega_se"]
    )
    before, after = (
        ss.rank_shuffled(web, null="links", samples=100, seed=1, tolerance=1e-3)
        for web in (links, turned)
    )
    assert abs(after.omega - before.omega) <= 1e-6 + 5 * np.hypot(after.omega_se, before.omega_se)
    assert abs(after.percentile - before.percentile) < 5 * np.hypot(
        after.percentile_se, before.percentile_se
    )
