import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matrices import chain, random_matrix, uniform
from plain_assembly import finite_differences
from scipy import optimize, stats
from scipy.integrate import solve_ivp

import structstab as ss
from structstab._volume.sampling.draws import uniform_draws

DRAWS = 300_000


def case(size, seed=0):
    """A globally stable matrix with effects of both signs, and random directions as columns."""
    rng = np.random.default_rng([size, seed])
    matrix = random_matrix(rng, size, 0.1, 0.4 / math.sqrt(size)) * rng.uniform(0.5, 2, size)
    directions = rng.normal(size=(size, DRAWS))
    return matrix, directions / np.linalg.norm(directions, axis=0)


def inside(matrix, directions):
    return (np.linalg.solve(matrix, directions) > 0).all(axis=0)


def matches(value, error, hits):
    """Whether estimates agree with the shares of true values along the last axis."""
    share = hits.mean(axis=-1)
    noise = np.sqrt((share * (1 - share) + 1 / hits.shape[-1]) / hits.shape[-1])
    return bool((np.abs(value - share) <= 4.2 * np.hypot(error, noise)).all())


def test_two_species_worked_on_paper():
    domain = ss.FeasibilityDomain(pd.DataFrame([[1, 0], [1, 1]], ["a", "b"], ["a", "b"]))
    K = {
        "b": math.sin(math.radians(80)),
        "a": math.cos(math.radians(80)),
    }  # The domain is 45° to 90°.
    distances = domain.distances(K)
    assert np.degrees(distances.table[["boundary", "vertex"]].to_numpy()) == pytest.approx(
        np.array([[10, 35], [35, 10]])
    )
    assert (distances.nearest, math.degrees(distances.centroid)) == ("a", pytest.approx(12.5))
    assert math.degrees(domain.inradius) == pytest.approx(22.5)
    assert domain.equilibrium([1, 3]).to_dict() == {"a": 1, "b": 2}
    assert list(domain.exclusion_probabilities()) == pytest.approx([0.5, 0.5])
    assert list(domain.partition()) == pytest.approx([0, 0.5, 0, 0.5])
    assert domain.partition("all")[("a",)] == pytest.approx(135 / 360)
    assert list(domain.invasion_probabilities()) == pytest.approx([1, 0.5])
    assert list(domain.contributions()) == pytest.approx([math.sqrt(0.5) - 1] * 2)


def test_a_negative_diagonal_gives_the_same_domain():
    matrix, directions = case(4)
    assert (
        ss.FeasibilityDomain(-matrix).contains(directions.T) == inside(matrix, directions)
    ).all()


def test_faces_and_the_incenter_match_direct_minimisation():
    matrix = chain(4, -0.8)
    domain, K = ss.FeasibilityDomain(matrix), matrix @ [0.1, 3, 0.2, 1]
    table = domain.distances(K).table

    def angle(weights, edges):
        point = edges @ weights
        return math.acos(point @ K / np.linalg.norm(point) / np.linalg.norm(K))

    for i in range(4):
        best = optimize.minimize(
            angle, np.ones(3), np.delete(matrix, i, 1), bounds=[(1e-9, None)] * 3
        )
        assert table.face[i] == pytest.approx(best.fun, abs=1e-4)
    assert (table.face > table.boundary + 1e-3).any() and table.face.min() == table.boundary.min()
    assert domain.distances(domain.incenter).table.boundary.tolist() == pytest.approx(
        [domain.inradius] * 4
    )
    assert (
        max(domain.distances(k).full_resistance for k in domain.sample(99, seed=1).to_numpy())
        < domain.inradius
    )


@pytest.mark.parametrize("matrix", [case(2)[0], case(5)[0], chain(5)], ids=["2", "5", "chain"])
def test_draws_are_those_that_rejection_gives(matrix):
    directions = case(len(matrix), 1)[1]
    kept, drawn = (
        directions[:, inside(matrix, directions)],
        ss.FeasibilityDomain(matrix).sample(6000, seed=1),
    )
    assert inside(matrix, drawn.T.to_numpy()).all()
    for view in np.linalg.inv(matrix):
        assert stats.ks_2samp(view @ kept, drawn @ view).pvalue > 1e-3


@pytest.mark.parametrize("size", [3, 5])
def test_exclusion_probabilities_match_counting(size):
    matrix, directions = case(size)
    normals = np.linalg.inv(matrix)
    heights = (normals / np.linalg.norm(normals, axis=1, keepdims=True)) @ directions
    nearest = heights[:, inside(matrix, directions)].argmin(axis=0)
    found = ss.FeasibilityDomain(matrix).exclusion_probabilities(seed=1)
    assert matches(found.values, found.std_error, nearest == np.arange(size)[:, None])
    assert found.anisotropy == pytest.approx(stats.entropy(found.values) / math.log(size))
    assert found.std_error.any() == (size > 3)


def test_counting_draws_gives_the_same_exclusion_probabilities(monkeypatch):
    domain = ss.FeasibilityDomain(np.tri(8))
    by_volume = domain.exclusion_probabilities(seed=1)
    monkeypatch.setattr("structstab._domain.species_risks._LARGEST_BY_VOLUME", 0)
    by_count = domain.exclusion_probabilities(seed=1)
    assert (np.abs(by_count.values - by_volume.values) < 4 * by_count.std_error).all()
    assert abs(by_count.anisotropy - by_volume.anisotropy) < 4 * by_count.anisotropy_se


@pytest.mark.parametrize("environments", ["positive", "all"])
@pytest.mark.parametrize("size", [3, 4])
def test_the_partition_matches_integrated_dynamics(size, environments):
    matrix, directions = case(size)
    K = directions[:, :3000] if environments == "all" else np.abs(directions[:, :3000])
    rates = lambda _, y: (K - matrix @ np.exp(y.reshape(K.shape))).ravel()  # noqa: E731
    logs = solve_ivp(rates, (0, 1500), np.zeros(K.size), t_eval=[1500], rtol=1e-5).y.reshape(
        K.shape
    )
    present = logs > -8
    domain = ss.FeasibilityDomain(matrix)
    partition, persistence = (
        domain.partition(environments, seed=1),
        domain.persistence_probabilities(environments, seed=2),
    )
    outcomes = [tuple(np.flatnonzero(column)) for column in present.T]
    hits = np.array(
        [[outcome == group for outcome in outcomes] for group in partition.table.composition]
    )
    assert sum(partition) == pytest.approx(1)
    assert matches(partition.values, partition.std_error, hits)
    assert matches(persistence.values, persistence.std_error, present)


def test_the_largest_partition_holds_the_domain_itself():
    matrix = uniform(16, 0.01)
    found = ss.FeasibilityDomain(matrix).partition(samples=20_000, seed=1)
    assert len(found) == 2**16
    assert abs(found.values[-1] - ss.omega(matrix).value ** 16) < 4 * found.std_error[-1]
    with pytest.raises(ss.InputError, match="limit is 16"):
        ss.FeasibilityDomain(np.eye(17)).partition()


def test_an_equilibrium_that_need_not_be_unique_is_refused():
    for size, message in ((3, "species 0, 1, 2|species 0, 1 has"), (20, "not shown")):
        with pytest.raises(ss.InputError, match=f"need not be unique.*({message})"):
            ss.FeasibilityDomain(uniform(size, 1.5)).persistence_probabilities()
    cyclic = [[1, 0.2, 2.5], [2.5, 1, 0.2], [0.2, 2.5, 1]]  # May and Leonard's.
    with pytest.warns(ss.InputWarning, match="not shown to reach"):
        assert sum(ss.FeasibilityDomain(cyclic).partition()) == pytest.approx(1)


@pytest.mark.parametrize("environments", ["positive", "all"])
@pytest.mark.parametrize("size", [3, 5])
def test_invasion_probabilities_match_counting(size, environments):
    matrix, K = case(size)
    K = K if environments == "all" else np.abs(K)
    found = ss.FeasibilityDomain(matrix).invasion_probabilities(environments, seed=1)
    for i in range(size):
        rest = np.arange(size) != i
        residents = np.linalg.solve(matrix[np.ix_(rest, rest)], K[rest])
        grows = (K[i] > matrix[i, rest] @ residents)[(residents > 0).all(axis=0)]
        assert matches(found.values[i], found.std_error[i], grows)


def test_contributions_leave_one_out():
    matrix, _ = case(6)
    found = ss.FeasibilityDomain(matrix).contributions(seed=1)
    expected = ss.omega(matrix, seed=2).value - ss.omega(matrix[1:, 1:], seed=2).value
    assert abs(found[0] - expected) < 4 * math.hypot(found.std_error[0], 1.5e-5)


@pytest.mark.parametrize("size", [2, 3, 4, 6])
def test_overlap_matches_counting_and_is_symmetric(size):
    (first, directions), (second, _) = case(size), case(size, 1)
    found, turned = ss.overlap(first, second, seed=1), ss.overlap(second, first, seed=1)
    in_first, in_second = inside(first, directions), inside(second, directions)
    assert matches(found.volume, found.std_error, in_first & in_second)
    assert matches(found.share_a, found.share_a_se, in_second[in_first])
    assert (found.volume, found.share_a) == (turned.volume, turned.share_b)


def test_overlap_with_itself_within_another_and_apart():
    matrix, _ = case(20)
    itself, whole = ss.overlap(matrix, matrix, seed=1), ss.omega(matrix, seed=1)
    assert (itself.share_a, itself.share_b) == (1, 1)
    assert abs(itself.omega - whole.value) < 4 * math.hypot(itself.omega_se, whole.std_error)
    nested = ss.overlap(uniform(20, 0.05), uniform(20, 0.2), seed=1)
    assert (nested.share_b, nested.share_b_se) == (1, 0) and nested.share_a < 1e-5
    for size in (2, 5):
        assert ss.overlap(np.tri(size), np.tri(size).T).volume == 0


def test_overlap_at_twenty_species_where_it_is_known_exactly():
    """Blocks multiply, and a rotation hides the blocks from the method."""
    from scipy.linalg import block_diag

    rng = np.random.default_rng(0)
    pairs = [[np.abs(random_matrix(rng, size, 0.3, 0.2)) for _ in "AB"] for size in (3,) * 6 + (2,)]
    truth = sum(ss.overlap(*pair).log_volume for pair in pairs)
    turn = stats.ortho_group.rvs(20, random_state=rng)
    first, second = (turn @ block_diag(*blocks) for blocks in zip(*pairs, strict=True))
    runs = [
        ss.overlap(first, second, seed=s, tolerance=0.02, convention="competition")
        for s in range(12)
    ]
    scores = [(run.log_volume - truth) * run.volume / run.std_error for run in runs]
    assert truth < math.log(1e-10)
    assert np.abs(scores).max() < 4 and np.std(scores) > 0.3


@pytest.mark.parametrize(("size", "count"), [(3, 2), (5, 2), (4, 5)])
def test_constrained_omega_matches_counting(size, count):
    matrix, directions = case(size)
    constraints = np.random.default_rng(0).normal(0, 1, (count, size))
    constraints *= np.sign(constraints @ matrix.sum(axis=1))[:, None]  # So that some K meets all.
    found = ss.FeasibilityDomain(matrix).constrained(constraints, seed=1)
    allowed, feasible = (constraints @ directions > 0).all(axis=0), inside(matrix, directions)
    assert found.volume > 0
    assert matches(found.volume, found.std_error, allowed & feasible)
    assert matches(found.probability, found.probability_se, feasible[allowed])


def test_ordering_twenty_exchangeable_species_keeps_one_order_in_all():
    found = ss.FeasibilityDomain(uniform(20, 0.1)).constrained(
        np.diff(np.eye(20), axis=0), seed=1, tolerance=0.02
    )
    assert abs(found.share * math.factorial(20) - 1) < 4 * found.share_se / found.share
    with pytest.raises(ss.InputError, match="contradict"):
        ss.FeasibilityDomain(np.eye(2)).constrained([[1, 0], [-1, 0]])


def test_a_stack_matches_its_matrices_one_by_one():
    rng = np.random.default_rng(0)
    stack = [random_matrix(rng, 6, mean, 0.05) for mean in np.linspace(-0.18, 0.3, 21)]
    found = ss.omega_stack(stack, level=0.9, seed=1)
    singly = np.array([ss.omega(matrix, tolerance=5e-5, seed=2).value for matrix in stack])
    assert found.std_errors.max() <= 2e-4
    assert (np.abs(found.values - singly) < 4 * np.hypot(found.std_errors, 5e-5)).all()
    assert found.interval == pytest.approx(np.sort(singly)[[1, -2]], abs=1e-3)


def test_local_stability_matches_finite_differences():
    matrix, _ = case(5)
    x = np.array([1, 2, 0.5, 3, 1])
    found = ss.stability(matrix, matrix @ x)
    jacobian = finite_differences(lambda n: n * (matrix @ x - matrix @ n), x)
    rates = np.sort(-np.linalg.eigvals(jacobian).real)
    assert found.jacobian.to_numpy() == pytest.approx(jacobian)
    assert (found.full_recovery, found.partial_recovery) == pytest.approx((rates[0], rates[-2]))
    from scipy.linalg import expm

    assert found.reactivity == pytest.approx(
        (np.linalg.norm(expm(1e-7 * jacobian), 2) - 1) / 1e-7, abs=1e-4
    )
    assert not ss.stability(uniform(2, 2.0), [1, 1]).is_stable
    assert not ss.stability([[0, 1], [-1, 0]], [1, -1], convention="competition").is_stable


@pytest.mark.parametrize(
    ("matrix", "evidence"),
    [
        (uniform(4, 0.2), "diagonal dominance"),
        (uniform(4, 0.8), "positive definite symmetric part"),
        (chain(5, 30), "diagonal Lyapunov matrix"),
        (uniform(6, 0.9) * np.array([1, 50, 2, 900, 0.1, 7])[:, None], "diagonal Lyapunov matrix"),
        (uniform(3, 1.01), "not shown"),
        (np.array([[1, 0.2, 1.81], [1.81, 1, 0.2], [0.2, 1.81, 1]]), "not shown"),
    ],
)
def test_global_stability_comes_with_its_proof(matrix, evidence):
    found = ss.stability(matrix, samples=100, seed=1)
    assert found.global_stability == evidence
    if evidence != "not shown":
        root = np.sqrt(found.lyapunov_weights.to_numpy())
        similar = matrix * root[:, None] / root
        assert np.linalg.eigvalsh(similar + similar.T).min() > 0
        assert (found.stable_share, found.std_error) == (1, 0)


def test_the_stable_share_matches_counting():
    matrix, directions = np.array([[1, 0.1, 3], [2.5, 1.3, 0.1], [0.1, 2, 1]]), case(3)[1]
    equilibria = np.linalg.solve(matrix, directions[:, inside(matrix, directions)]).T
    stable = np.linalg.eigvals(-equilibria[:, :, None] * matrix).real.max(axis=1) < 0
    found = ss.stability(matrix, seed=1)
    assert 0.1 < found.stable_share < 0.9
    assert matches(found.stable_share, found.std_error, stable)
    assert ss.stability(uniform(2, 2.0)).stable_share == 0


def test_bad_input_gets_a_clear_message():
    named = pd.DataFrame(uniform(2, 0.5), ["a", "b"], ["a", "b"])
    for call in (ss.FeasibilityDomain(named).distances, lambda K: ss.stability(named, K)):
        with pytest.raises(ss.InputError, match=r"not feasible.*species 'b'"):
            call([1, 0.1])
        with pytest.raises(ss.InputError, match="Unknown: 'c'"):
            call({"a": 1, "c": 1})
        with pytest.raises(ss.InputError, match="3 values"):
            call([1, 1, 1])
    with pytest.warns(ss.InputWarning, match="not feasible"):
        ss.FeasibilityDomain(named).equilibrium([1, 0.1])
    with pytest.raises(ss.InputError, match=r"singular.*0, 1"):
        ss.FeasibilityDomain(np.ones((2, 2)))
    with pytest.raises(ss.InputError, match="Unknown: 'c'"):
        ss.overlap(named, named.rename(index={"b": "c"}, columns={"b": "c"}))
    skew = named * np.array([[1, 1], [0.1, 1]])
    assert ss.overlap(skew, skew.iloc[::-1, ::-1]).share_a == 1


def test_the_drawn_regions_of_two_species_have_the_partitions_areas():
    domain, ax = ss.FeasibilityDomain(case(2)[0]), Figure().add_subplot()
    assert ss.plot.domain(domain, ax, environments="all") is ax
    outlines = [patch.get_xy() for patch in ax.patches]
    areas = [abs(xy[:-1, 0] @ xy[1:, 1] - xy[1:, 0] @ xy[:-1, 1]) / 2 / math.pi for xy in outlines]
    assert sorted(areas) == pytest.approx(sorted(domain.partition("all")), abs=1e-3)


@pytest.mark.parametrize("scale", [0.3, 3, 6])
def test_a_lyapunov_matrix_is_found_whatever_the_diagonal(scale):
    matrix = scale * np.array([[1, 4, 4], [-0.25, 1, 1], [-0.25, -1, 1]])
    assert ss.stability(matrix).global_stability == "diagonal Lyapunov matrix"


def test_a_domain_that_is_almost_a_half_space_keeps_its_symmetry():
    matrix = np.eye(3) - (1 - 1e-8) / 2 * (1 - np.eye(3))
    found = ss.FeasibilityDomain(matrix).exclusion_probabilities()
    assert found.values == pytest.approx([1 / 3] * 3, abs=1e-6)


@pytest.mark.parametrize("scale", [1e160, 1e-160])
def test_the_scale_of_a_matrix_does_not_matter(scale):
    matrix = np.array([[1, 0.2, 0.3], [0.4, 1, 0.1], [0.1, 0.1, 1]])
    plain, scaled = (
        [*ss.FeasibilityDomain(m).partition(), ss.overlap(m, m.T).share_a]
        for m in (matrix, scale * matrix)
    )
    assert scaled == pytest.approx(plain)


def test_more_samples_than_could_ever_be_counted_are_refused():
    domain = ss.FeasibilityDomain(uniform(3, 0.1))
    stability = lambda samples: ss.stability(domain.matrix, samples=samples)  # noqa: E731
    for count in (domain.partition, domain.persistence_probabilities, stability):
        with pytest.raises(ss.InputError, match=r"samples must be .* to 1,000,000,000"):
            count(samples=10**11)


@pytest.mark.parametrize("method", ["partition", "persistence_probabilities"])
def test_memory_does_not_grow_with_the_samples(monkeypatch, method):
    monkeypatch.setattr("structstab._domain.probabilities._CELLS_AT_ONCE", 4000, raising=False)
    count = getattr(ss.FeasibilityDomain(np.eye(4)), method)
    count(samples=10)
    peaks = []
    for samples in (4_000, 400_500):
        tracemalloc.start()
        try:
            found = count("all", samples=samples, seed=1)
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]
    truth = 1 / 16 if method == "partition" else 1 / 2
    assert (np.abs(found.values - truth) < 4.2 * found.std_error).all()


def test_the_stable_share_is_counted_in_batches(monkeypatch):
    matrix, asked = np.array([[1, 0.1, 3], [2.5, 1.3, 0.1], [0.1, 2, 1]]), []
    at_once = ss.stability(matrix, samples=2500, seed=1)

    def draws(columns, count, rng):
        asked.append(count)
        return uniform_draws(columns, count, rng)

    monkeypatch.setattr("structstab._domain.probabilities._CELLS_AT_ONCE", 3000, raising=False)
    monkeypatch.setattr("structstab._domain.local_stability.uniform_draws", draws)
    found = ss.stability(matrix, samples=2500, seed=2)
    assert asked == [1000, 1000, 500]
    assert abs(found.stable_share - at_once.stable_share) < 4.2 * math.sqrt(2) * found.std_error
