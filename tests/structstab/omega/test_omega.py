import itertools
import math
from fractions import Fraction

import mpmath
import networkx as nx
import numba
import numpy as np
import pandas as pd
import pytest
from matrices import (
    EXACT,
    brute_volume,
    chain,
    equicorrelated_volume,
    facilitative,
    label,
    matrix_of,
    random_matrix,
    uniform,
    uniform_omega,
)
from scipy import linalg, sparse, stats

import structstab as ss
from structstab._volume import determinant, truncated
from structstab._volume.expansion.propagation import match_all
from structstab._volume.lanes import load, spread, store
from structstab._volume.sampling.sobol import SobolSequence
from structstab._volume.stack import expand


def agree(one, other):
    return abs(one.value - other.value) <= 4.5 * math.hypot(one.std_error, other.std_error) + 1e-12


@pytest.mark.parametrize("row", EXACT, ids=label)
def test_exact_values_are_met(row):
    found = ss.omega(matrix_of(row), seed=1)
    assert found.std_error <= 1e-5
    assert abs(found.value - row.omega) <= 4 * found.std_error + 1e-11
    assert abs(found.value - row.omega) <= (5e-4 if facilitative(row) else 5e-5)
    assert found.value == pytest.approx(2 * math.exp(found.log_volume / row.species))


@pytest.mark.slow
@pytest.mark.parametrize("row", [row for row in EXACT if row.species > 3], ids=label)
def test_two_standard_errors_cover_the_truth(row):
    tolerance = 1e-4 if facilitative(row) else 1e-5
    runs = [ss.omega(matrix_of(row), seed=seed, tolerance=tolerance) for seed in range(300)]
    assert np.mean([abs(run.value - row.omega) <= 2 * run.std_error for run in runs]) >= 0.9


@pytest.mark.parametrize("row", EXACT, ids=label)
def test_the_expansion_is_within_its_stated_error(row):
    found = ss.omega(matrix_of(row), method="expansion")
    assert abs(found.value - row.omega) <= found.std_error + 1e-11
    assert abs(found.value - row.omega) <= (7e-3 if facilitative(row) else 2e-5)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_small_matrices_are_exact_and_match_sheppards_formula(size):
    rng = np.random.default_rng(size)
    for _ in range(20):
        matrix = rng.normal(size=(size, size))
        normals = np.linalg.inv(matrix)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        arcsines = np.arcsin((normals @ normals.T)[np.triu_indices(size, 1)]).sum()
        found = ss.omega(matrix)
        assert (found.method, found.std_error) == ("exact", 0)
        assert found.volume == pytest.approx((1 + 2 * arcsines / math.pi) / 2**size, rel=1e-7)


def test_without_interactions_omega_is_one():
    rotation = stats.ortho_group.rvs(7, random_state=0)
    for matrix in (np.eye(300), -np.eye(4), rotation):
        found = ss.omega(matrix)
        assert found.method == "exact"
        assert found.value == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_omega_is_unchanged_by_permuting_scaling_negating_and_rotating(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(4, 12))
    matrix, order = random_matrix(rng, size), rng.permutation(size)
    base = ss.omega(matrix, seed=rng, tolerance=3e-5)
    for same in (
        matrix[np.ix_(order, order)],
        matrix * 10.0 ** rng.uniform(-200, 200, size),
        -matrix,
        stats.ortho_group.rvs(size, random_state=rng) @ matrix,
    ):
        assert agree(ss.omega(same, seed=rng, tolerance=3e-5), base)


@pytest.mark.parametrize("seed", range(4))
def test_the_volumes_of_blocks_multiply(seed):
    rng = np.random.default_rng(seed)
    blocks = [random_matrix(rng, size) for size in (2, 5, 1, 6)]
    parts = [ss.omega(block, seed=rng, tolerance=1e-4) for block in blocks]
    error = math.hypot(*(part.std_error * part.richness / part.value for part in parts))
    rotated = stats.ortho_group.rvs(14, random_state=rng) @ linalg.block_diag(*blocks)
    for whole in (linalg.block_diag(*blocks), rotated):
        found = ss.omega(whole, seed=rng, tolerance=1e-4)
        gap = found.log_volume - sum(part.log_volume for part in parts)
        assert abs(gap) <= 4.5 * math.hypot(error, 14 * found.std_error / found.value)


@pytest.mark.parametrize("size", [2, 3, 4, 6])
def test_the_sign_patterns_of_the_columns_fill_space(size):
    rng = np.random.default_rng(size)
    matrix = random_matrix(rng, size)
    patterns = itertools.product([1, -1], repeat=size)
    found = [ss.omega(matrix * signs, seed=rng, tolerance=1e-4) for signs in patterns]
    error = math.hypot(*(one.volume * size * one.std_error / one.value for one in found))
    assert abs(sum(one.volume for one in found) - 1) <= 4 * error + 1e-12


def test_rejection_agrees_with_the_sampler_and_with_counting():
    rng = np.random.default_rng(0)
    matrix = random_matrix(rng, 5)
    rejected = ss.omega(matrix, method="rejection", tolerance=2e-3, seed=rng)
    assert rejected.method == "rejection"
    assert 0 < rejected.std_error <= 2e-3
    assert agree(rejected, ss.omega(matrix, seed=rng))
    share, error = brute_volume(matrix, rng)
    assert abs(ss.omega(matrix, seed=rng).volume - share) <= 4 * error


def test_rejection_without_hits_is_an_error_and_not_zero():
    with pytest.raises(ss.ComputationError, match="too few"):
        ss.omega(uniform(30, 0.3), method="rejection", max_samples=10_000, seed=1)


def test_a_budget_that_ends_warns_with_the_error_reached():
    with pytest.warns(ss.AccuracyWarning, match="above the tolerance") as caught:
        found = ss.omega(chain(10), max_samples=2048, seed=1)
    assert found.samples == 2048
    assert f"{found.std_error:.2g}" in str(caught[0].message)


def test_a_recorded_seed_repeats_the_result():
    for seed in (None, np.random.default_rng(3)):
        first = ss.omega(uniform(6, 0.2), seed=seed)
        assert ss.omega(uniform(6, 0.2), seed=first.seed) == first


def test_large_blocks_take_another_route_to_the_same_value():
    size = 300
    found = ss.omega(np.tri(size), seed=1)
    truth = 2 * math.exp((-size * math.log(2) - math.lgamma(size + 1)) / size)
    assert abs(found.value - truth) <= 4 * found.std_error


@pytest.mark.parametrize(
    ("size", "gap"), [(3, 1e-12), (8, 1e-2), (8, 1e-5), (8, 1e-13), (200, 1e-3)]
)
def test_facilitation_at_the_edge_of_singularity(size, gap):
    strength = -(1 - gap) / (size - 1)
    along, across = 1 / gap**2, 1 / (1 - strength) ** 2
    correlation = min((along - across) / (along + (size - 1) * across), 1 - 1e-15)
    truth = 2 * equicorrelated_volume(size, correlation) ** (1 / size)
    found = ss.omega(uniform(size, strength), seed=1, tolerance=1e-4)
    assert abs(found.value - truth) <= 4 * found.std_error + 1e-6


def test_a_chain_that_doubles_at_each_step_is_not_taken_for_singular():
    rng = np.random.default_rng(0)
    abundances = np.cumsum(rng.normal(size=(100, 200_000)) * 0.5 ** np.arange(100)[:, None], axis=0)
    share = (abundances > 0).all(axis=0).mean()
    found = ss.omega(chain(100, -2), seed=1, tolerance=5e-5)
    assert abs(found.volume - share) <= 4 * math.hypot(0.0011, 100 * found.std_error * share / 2)


@pytest.mark.parametrize("size", [3, 6, 200])
def test_near_singular_competition_follows_the_exact_determinant(size):
    def scaled(gap):  # As the columns merge, Ω / det A tends to 1 / (a simplex's constant).
        strength = 1 - gap
        log_det = (size - 1) * math.log(1 - Fraction(strength)) + math.log(
            1 + (size - 1) * strength
        )
        return ss.omega(uniform(size, strength), seed=1).log_volume - log_det

    limit = (
        math.lgamma(size / 2)
        - math.lgamma(size)
        - math.log(2)
        - size / 2 * math.log(math.pi * size)
    )
    assert scaled(1e-11) == pytest.approx(limit, abs=0.01)


def test_a_hilbert_matrix_has_the_determinant_that_mpmath_finds():
    from structstab._volume.determinant import determinant_of

    with mpmath.workdps(80):
        for size in (7, 12, 20):
            matrix = linalg.hilbert(size)
            truth = float(mpmath.log(abs(mpmath.det(mpmath.matrix(matrix.tolist())))))
            assert determinant_of(matrix).log_abs == pytest.approx(truth, abs=1e-8)


def test_an_omega_that_rounding_decides_comes_with_a_warning():
    matrix = random_matrix(np.random.default_rng(0), 20)
    matrix[:, 3] = matrix[:, 5] + 1e-13 * matrix[:, 3]
    with pytest.warns(ss.AccuracyWarning, match="nearly singular"):
        assert ss.omega(matrix, seed=1).value > 0


def test_a_singular_matrix_is_zero_and_names_the_dependent_species():
    names = list("abcdef")
    matrix = pd.DataFrame(np.random.default_rng(0).random((6, 6)), names, names)
    cases = [
        (matrix.assign(e=matrix["b"]), ("b", "e")),
        (matrix.assign(f=matrix["a"] + matrix["c"]), ("a", "c", "f")),
        (matrix.assign(d=0.0), ("d",)),
        (np.arange(1, 10).reshape(3, 3) / 10, (0, 1, 2)),
        (linalg.block_diag(np.eye(2), np.ones((2, 2))), (2, 3)),
        (linalg.hilbert(20)[:, [*range(19), 4]], (4, 19)),
    ]
    for singular, dependent in cases:
        found = ss.omega(singular)
        assert (found.value, found.volume, found.log_volume) == (0, 0, -math.inf)
        assert found.dependent == dependent


def test_a_stack_agrees_with_its_matrices_one_by_one():
    rng = np.random.default_rng(0)
    stack = np.array([random_matrix(rng, 9) * (rng.random((9, 9)) < p) for p in rng.random(30)])
    stack[:, range(9), range(9)] = 1
    stack[0], stack[1], stack[2] = 1, uniform(9, 1 - 1e-9), uniform(9, -0.12499)
    singly = [ss.omega(matrix, method="expansion").value for matrix in stack]
    assert expand(stack)[0] == pytest.approx(singly, rel=1e-5)


@pytest.mark.parametrize("z", [-300, -25, -4.5, -3.9, 0, 2.5, 7])
def test_truncated_moments_match_quadrature(z):
    with mpmath.workdps(40):
        edges = [0, 1 / max(1, -z), 10 / max(1, -z), 100 / max(1, -z)]

        def mean_of(function):
            return mpmath.quad(lambda x: function(x) * mpmath.exp(z * x - x * x / 2), edges)

        total = mean_of(lambda x: 1)
        mean = mean_of(lambda x: x) / total
        variance = mean_of(lambda x: (x - mean) ** 2) / total
        hermite = [
            mean_of(lambda x, k=k: mpmath.hermite(k, (x - mean) / mpmath.sqrt(2 * variance)))
            / (total * 2 ** (k / 2))
            for k in range(3, 7)
        ]
        log_mass = float(mpmath.log(total / mpmath.sqrt(2 * mpmath.pi)))
    # Against a cavity N(z, 1), the matched site gives the moments, and its term the mass.
    tau, nu, term, *found = match_all(*np.array([[1.0], [z], [0], [0]]))[:, 0]
    assert ((nu + z) / (tau + 1), 1 / (tau + 1)) == pytest.approx(
        (float(mean), float(variance)), rel=1e-11
    )
    assert found == pytest.approx(list(map(float, hermite)), 1e-7, 1e-8)
    assert term + z * z / 2 == pytest.approx(log_mass)


@numba.njit
def drawn(z, u):
    store(u, 0, truncated.draw(spread(z), load(u, 0))[0])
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


def test_every_form_of_one_matrix_gives_one_omega():
    names = ["a", "b", "c"]
    frame = pd.DataFrame([[1, 0.2, 0], [0.7, 2, -0.3], [0.4, 0, 1]], names, names)
    edges = [(j, i, frame.loc[i, j]) for j in names for i in names if frame.loc[i, j]]
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges)
    forms = [
        frame.loc[["c", "a", "b"]],
        frame.to_numpy().tolist(),
        sparse.csr_array(frame.to_numpy()),
        edges,
        pd.DataFrame(edges, columns=["From", "To", "Weight"]),
        graph,
    ]
    assert ss.omega(frame.T).value != pytest.approx(ss.omega(frame).value)
    assert [ss.omega(form).value for form in forms] == pytest.approx([ss.omega(frame).value] * 6)
    assert ss.omega(graph).species == ("a", "b", "c")


def test_a_graph_without_loops_gets_a_unit_diagonal_and_says_so():
    with pytest.warns(ss.InputWarning, match="taken as 1"):
        found = ss.omega(nx.Graph([("a", "b", {"weight": 0.5})]))
    assert found.value == ss.omega(uniform(2, 0.5)).value


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (np.ones((2, 3)), {}, "not square"),
        ([[1, 2], [3]], {}, "different lengths"),
        ([], {}, "table of numbers"),
        ("a.csv", {}, "not a str"),
        ([[1, math.nan], [0, 1]], {}, "NaN in row 0, column 1"),
        ([[1, 0], [math.inf, 1]], {}, "infinite value in row 1"),
        ([[1, "x"], [0, 1]], {}, "'x' in row 0"),
        (np.eye(2) * 1j, {}, "real numbers"),
        (np.broadcast_to(1.0, (5001, 5001)), {}, "too large"),
        (pd.DataFrame(np.eye(2), ["a", "a"], ["a", "b"]), {}, "repeated species"),
        (pd.DataFrame(np.eye(2), ["a", "c"], ["a", "b"]), {}, "Only in the rows: 'c'"),
        ([("a", "b", 1), ("a", "b", 2)], {}, "from 'a' to 'b' is repeated"),
        (np.eye(2), {"method": "genz"}, "method must be one of"),
        (np.eye(2), {"tolerance": 0}, "tolerance must be"),
        (np.eye(2), {"seed": -1}, "seed must be"),
    ],
)
def test_bad_input_is_named(matrix, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.omega(matrix, **options)


def test_a_large_matrix_meets_its_integral():
    assert uniform_omega(50, 0.1) == pytest.approx(0.204695, abs=1e-6)
    result = ss.omega(uniform(600, 0.004), seed=1)
    assert abs(result.value - uniform_omega(600, 0.004)) < 4 * result.std_error


@pytest.mark.parametrize("benefit", [0.7, 0.9, 0.99])
def test_the_expansion_owns_up_to_one_nearly_obligate_pair(benefit):
    matrix = linalg.block_diag(uniform(2, -benefit), np.eye(38))
    stack = ss.omega_stack([matrix], tolerance=1)
    assert 0 < abs(stack.values[0] - ss.omega(matrix).value) < 1.5 * stack.std_errors[0]


def test_a_large_triangular_matrix_needs_no_arbitrary_precision(monkeypatch):
    order = np.random.default_rng(0).permutation(100)
    matrix = chain(100, -2.0)[np.ix_(order, order)] * np.linspace(1, 3, 100)
    found = determinant.determinant_of(determinant.binary_scale(matrix, 0)[0])
    monkeypatch.setattr(determinant, "_QUICK_IN_MPMATH", 100)
    slow = determinant.determinant_of(determinant.binary_scale(matrix, 0)[0])
    assert found.log_abs == pytest.approx(slow.log_abs, abs=1e-9)
    normals, expected = (determinant.unit_columns(d.inverse.T) for d in (found, slow))
    assert normals == pytest.approx(expected, rel=1e-12, abs=1e-100)
    monkeypatch.setattr(determinant, "_LARGEST_IN_MPMATH", 99)
    with pytest.raises(ss.ComputationError, match="arbitrary precision"):
        ss.omega(matrix)
