import itertools
import math

import numpy as np
import pandas as pd
import pytest
from fits import made_up_fits, plain_pair_measures, plain_row
from hypothesis import given, settings, strategies as st
from matrices import random_matrix, uniform
from scipy import optimize

import structstab as ss
from structstab._coexistence import batches, measures, pair_counts
from structstab._core import joined_names, split_names


def each(found, A, K=None):
    for row in found.table.itertuples():
        members = [int(name) for name in row.species.split(" + ")]
        yield row, A[np.ix_(members, members)], None if K is None else K[members]


@pytest.mark.parametrize("seed", range(3))
def test_each_measure_matches_a_plain_version(seed):
    rng = np.random.default_rng(seed)
    A, K = random_matrix(rng, 5, 0.3, 0.6), rng.uniform(0.3, 1, 5)
    found = ss.subsets(A, K, seed=seed, tolerance=1e-4, pair_samples=50_000)
    assert len(found.table) == 26 and found.table["feasible"].nunique() == 2
    for row, block, growth in each(found, A, K):
        plain, omega = plain_row(block, growth), ss.omega(block, seed=rng, tolerance=1e-4)
        assert abs(row.omega - omega.value) <= 4 * math.hypot(row.omega_se, omega.std_error) + 1e-12
        assert row.niche_difference == pytest.approx(2**row.richness * omega.volume, rel=0.02)
        assert row.fitness_difference == pytest.approx(plain["fitness_difference"])
        assert row.feasible == plain["feasible"] == (row.boundary_distance > 0)
        assert row.stable is plain["stable"] or row.stable == plain["stable"]
        distances = ss.FeasibilityDomain(block).distances(growth)
        assert row.boundary_distance == pytest.approx(math.degrees(distances.full_resistance))
        counts = plain_pair_measures(block, rng, 40_000)
        for name, share in zip(("pair_overlap", "pair_differential"), counts, strict=True):
            error = math.hypot(getattr(row, f"{name}_se"), 0.5 / math.sqrt(40_000))
            assert abs(getattr(row, name) - share) < 4 * error


@pytest.mark.parametrize("samples", [1, 64, 1001])
def test_the_pair_counts_are_those_of_solving_for_each_k(samples):
    A = random_matrix(np.random.default_rng(0), 5, 0.2, 0.3)
    points = np.abs(np.random.default_rng(1).standard_normal((5, samples), np.float32))
    counter = pair_counts.PairCounter(A, samples, np.random.default_rng(1))

    def feasible(members):
        return (np.linalg.solve(A[np.ix_(members, members)], points[list(members)]) > 0).all(axis=0)

    for size in range(2, 6):
        rows = np.array(list(itertools.combinations(range(5), size)))
        found = counter.counts(
            rows, measures.unit_rows(np.linalg.inv(A[rows[:, :, None], rows[:, None]]))
        )
        for row, counts in zip(rows, found.T, strict=True):
            whole = feasible(row)
            pairs = np.all([feasible(pair) for pair in itertools.combinations(row, 2)], axis=0)
            plain = np.sum([whole & pairs, whole & ~pairs, pairs & ~whole], axis=1)
            assert counts.tolist() == plain.tolist()


@pytest.mark.parametrize("size", [2, 4, 8])
@pytest.mark.parametrize("likeness", [0, 1, 1e5])
def test_distances_from_outside_are_those_of_least_squares(size, likeness):
    rng = np.random.default_rng(size)
    columns = measures.unit(rng.normal(likeness, 1, (300, size, size)))
    points = measures.unit(rng.normal(0.5, 1, (300, size)))
    found = measures._signed_distance(columns, measures.unit_rows(np.linalg.inv(columns)), points)
    gaps = np.array([optimize.nnls(*both)[1] for both in zip(columns, points, strict=True)])
    outside = (gaps > 1e-9) & (gaps < 0.9999)
    assert outside.sum() > 50 and (found[gaps > 0.9999] < -1.5).all()
    assert found[outside] == pytest.approx(-np.arcsin(gaps[outside]), rel=1e-7)


@pytest.mark.parametrize("unit", [1e-170, 1e170])
def test_the_pair_columns_do_not_depend_on_a_species_unit(unit):
    A = random_matrix(np.random.default_rng(0), 4, 0.2, 0.1)
    one, other = (ss.subsets(own, sizes=4, seed=1).table for own in (A, A * [unit, 1, 1, 1]))
    assert other["pair_overlap"][0] == pytest.approx(one["pair_overlap"][0], abs=1e-4)
    assert one["pair_overlap"][0] > 0.01


def test_the_errors_of_the_counted_pair_columns_are_honest():
    A = random_matrix(np.random.default_rng(0), 4, 0.1, 0.15)
    truth = plain_pair_measures(A, np.random.default_rng(1), 2_000_000)
    rows = pd.concat(
        ss.subsets(A, sizes=4, seed=seed, pair_samples=2000, tolerance=1).table
        for seed in range(150)
    )
    for name, share in zip(("pair_overlap", "pair_differential"), truth, strict=True):
        assert 0.8 < ((rows[name] - share) / rows[f"{name}_se"]).std() < 1.2


@pytest.mark.parametrize("seed", range(8))
def test_from_outside_the_distance_is_to_the_nearest_feasible_k(seed):
    rng = np.random.default_rng(seed)
    A, K = random_matrix(rng, 4, 0.3), rng.normal(size=4)
    domain = ss.FeasibilityDomain(A)

    def angle(logs):
        point = A @ np.exp(logs)
        return math.acos(point @ K / np.linalg.norm(point) / np.linalg.norm(K))

    starts = [np.zeros(4), *(10 * np.eye(4) - 5)]
    fits = [optimize.minimize(angle, x, bounds=[(-15, 15)] * 4, tol=1e-13) for x in starts]
    assert not domain.contains(K)
    distances = domain.distances(K)
    assert distances.full_resistance == pytest.approx(-min(fit.fun for fit in fits), abs=1e-3)
    assert (np.sign(distances.table["boundary"]) == np.sign(np.linalg.solve(A, K))).all()
    with pytest.warns(ss.InputWarning, match="cannot grow alone"):
        row = ss.subsets(A, K, sizes=4, tolerance=1, pair_samples=0).table.iloc[0]
    assert row.boundary_distance == pytest.approx(math.degrees(distances.full_resistance))


def test_a_pair_is_feasible_and_stable_when_chessons_criterion_holds():
    rng = np.random.default_rng(0)
    table = ss.subsets(rng.lognormal(0, 0.7, (30, 30)), rng.lognormal(0, 0.4, 30), sizes=2).table
    rho, ratio = table["niche_overlap"], table["fitness_ratio"]
    coexist, priority = (rho < ratio) & (ratio < 1 / rho), (1 / rho < ratio) & (ratio < rho)
    assert min(coexist.sum(), priority.sum(), (~table["feasible"]).sum()) > 30
    assert (table["feasible"] == coexist | priority).all()
    assert (table["stable"].fillna(False) == coexist).all()
    assert (
        table["feasible"] == (table["fitness_difference"] < 45 * table["niche_difference"])
    ).all()
    assert table["pair_overlap"].to_numpy() == pytest.approx(table["niche_difference"])


def test_chessons_measures_need_competition():
    row = ss.subsets([[1, -0.2], [0.3, 1]], [1, 1]).table.iloc[0]
    assert math.isnan(row.niche_overlap) and math.isnan(row.fitness_ratio) and row.feasible


def test_without_k_the_table_has_what_a_alone_gives():
    A = random_matrix(np.random.default_rng(0), 4)
    alone, full = (ss.subsets(A, K, seed=0).table for K in (None, np.ones(4)))
    needs_k = {"fitness_difference", "feasible", "boundary_distance", "stable", "fitness_ratio"}
    assert set(full) - set(alone) == needs_k
    assert alone.equals(full[alone.columns])


def test_a_singular_subset_does_not_end_the_run():
    A = random_matrix(np.random.default_rng(0), 5)
    A[:, 1] = A[:, 0]
    A[1, 1] = A[1, 0] = 0.5
    with pytest.warns(ss.InputWarning, match=r"8 subset\(s\) are singular.*'0 \+ 1'"):
        table = ss.subsets(A, np.ones(5), seed=0).table
    singular = table["species"].str.startswith("0 + 1")
    assert ((table["omega"] == 0) == singular).all() and not table["feasible"][singular].any()
    assert (
        table[~singular]
        .drop(columns=["stable", "niche_overlap", "fitness_ratio"])
        .notna()
        .all(axis=None)
    )


def test_names_are_matched_and_signs_recognised():
    names, rng = list("abcd"), np.random.default_rng(0)
    A, K = pd.DataFrame(random_matrix(rng, 4), names, names), pd.Series(rng.random(4), names)
    expected = ss.subsets(A, K.to_numpy(), sizes="2-3", seed=0).table
    assert ss.subsets(-A, K[::-1], sizes=[3, 2], seed=0).table.equals(expected)
    assert expected["species"].tolist()[5:7] == ["c + d", "a + b + c"]


def test_draws_are_summarised_and_kept(monkeypatch):
    table, rates = made_up_fits(draws=9)
    fits = ss.Fits(table, model="annual-plant", by="treatment", draws="sample", rates=rates)
    calls, how = [], {"seed": 0, "level": 0.5, "pair_samples": 500}
    found = ss.subsets(fits, **how, jobs=1, progress=lambda *call: calls.append(call))
    assert (len(found.table), len(found.draws), calls[-1]) == (22, 198, (198, 198))

    one = found.draws.query("treatment == 'wet' and sample == 4")
    alone = ss.subsets(fits.matrix(1, 3), fits.growth(1, 3), seed=0).table
    for name in ("omega", "fitness_difference", "boundary_distance", "fitness_ratio"):
        assert one[name].to_numpy() == pytest.approx(alone[name], abs=1e-4, nan_ok=True)
    groups = found.draws.groupby(["treatment", "species"], sort=False)
    assert found.table["feasible_probability"].tolist() == groups["feasible"].mean().tolist()
    for ending, share in (("", 0.5), ("_low", 0.25), ("_high", 0.75)):
        expected = groups["fitness_difference"].quantile(share)
        assert found.table[f"fitness_difference{ending}"].to_numpy() == pytest.approx(expected)

    monkeypatch.setattr(batches, "_CELLS_AT_ONCE", 20)
    assert ss.subsets(fits, **how, jobs=2).draws.equals(found.draws)


@pytest.mark.parametrize(
    ("size", "options", "message"),
    [
        (40, {}, r"1,099,511,627,735 subsets.*sizes="),
        (2000, {}, "over 1e602 subsets"),
        (3, {"sizes": 4}, "from 1 to 3"),
        (3, {"sizes": "two"}, "like 2,3"),
        (3, {"K": np.ones((2, 3))}, "not 2 rows"),
    ],
)
def test_what_cannot_be_done_is_refused(size, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.subsets(uniform(size, 0.1), **options)


@pytest.mark.parametrize("size", [2, 3, 4])
def test_transitions_follow_the_partition_and_the_angles(size):
    A = random_matrix(np.random.default_rng(size), size, 0.2, 0.15)
    domain = ss.FeasibilityDomain(A)
    shares = domain.partition("all", seed=0)
    free, held = (domain.transitions(beta, seed=0) for beta in (0, 2))
    assert free.columns.tolist() == shares.table["composition"].tolist()
    assert (abs(free - shares.values) <= 4 * shares.std_error + 1e-3).all(axis=None)

    def centre(present):
        edges = np.where([k in present for k in range(size)], A, -np.eye(size))
        total = (edges / np.linalg.norm(edges, axis=0)).sum(axis=1)
        return total / np.linalg.norm(total)

    cosines = [centre(u) @ centre(v) for u, v in itertools.product(free.columns, repeat=2)]
    plain = free.to_numpy() * np.exp(-2 * np.arccos(np.clip(cosines, -1, 1))).reshape(free.shape)
    assert held.to_numpy() == pytest.approx(plain / plain.sum(axis=1, keepdims=True), rel=1e-6)


def test_names_that_hold_the_joining_mark_stay_apart():
    names = ["a", "b", "a + b", "c +", '"d"', "(none)"]
    A = pd.DataFrame(np.eye(6) * 0.9 + 0.1, names, names)
    found = ss.subsets(A, np.ones(6), sizes="1-3", pair_samples=0)
    sets = [list(row) for size in (1, 2, 3) for row in itertools.combinations(names, size)]
    assert [split_names(label) for label in found.table.species] == sets
    assert {"a + b", '"a + b"', 'a + "a + b"'} < set(found.table.species)
    assert ss.invasion_graph(A, np.ones(6)).table.species.is_unique


@settings(max_examples=300)
@given(st.lists(st.text('a +"\n', max_size=6), min_size=1, max_size=4))
def test_any_names_can_be_told_apart_once_joined(names):
    assert split_names(joined_names(names)) == names
