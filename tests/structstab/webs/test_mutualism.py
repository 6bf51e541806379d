import warnings

import mpmath
import numpy as np
import pandas as pd
import pytest
from matrices import brute_volume

import structstab as ss


def plain(web, rho, delta):
    """C and G, entry by entry."""
    plants, size = len(web), sum(web.shape)
    linked = np.zeros((size, size), bool)
    linked[:plants, plants:], linked[plants:, :plants] = web > 0, web.T > 0
    C, G = np.eye(size), np.zeros((size, size))
    for i, j in np.ndindex(size, size):
        C[i, j] += rho * (i != j and (i < plants) == (j < plants))
        G[i, j] = linked[i, j] / linked[i].sum() ** delta
    return C, G


def random_web(rng, shape):
    web = rng.poisson(0.6, shape)
    web[np.arange(max(shape)) % shape[0], np.arange(max(shape)) % shape[1]] += 1
    return web


@pytest.mark.parametrize("shape", [(1, 3), (4, 4), (9, 5), (6, 14)])
@pytest.mark.parametrize(("rho", "delta"), [(0, 0), (0.3, 0), (0, 0.5), (0.05, 1), (0.6, 1.5)])
def test_the_critical_strength_is_where_the_matrix_first_turns_singular(shape, rho, delta):
    web = random_web(np.random.default_rng(0), shape)
    C, G = plain(web, rho, delta)
    values = np.linalg.eigvals(np.linalg.solve(C, G))
    A = ss.mutualism_matrix(web, competition=rho, trade_off=delta, strength=0.4)
    critical = A.attrs["critical_strength"]
    assert critical == pytest.approx(1 / values.real[np.abs(values.imag) < 1e-9].max())
    assert A.to_numpy() == pytest.approx(C - 0.4 * critical * G)
    assert np.linalg.svd(C - critical * G)[1][-1] < 1e-9
    assert all(np.linalg.det(C - share * critical * G) > 0 for share in np.linspace(0, 0.999, 50))


@pytest.mark.parametrize(
    ("web", "rho", "delta"),
    [([[0, 1, 0], [1, 1, 1], [1, 1, 1]], 0.2, 1.5), ([[1, 1, 1], [0, 0, 1], [1, 1, 1]], 0.2, 1.5)],
)
def test_an_eigenvalue_that_is_rounding_noise_gives_no_critical_strength(web, rho, delta):
    C, G = map(mpmath.matrix, plain(np.array(web), rho, delta))
    with mpmath.workdps(60):
        values = mpmath.eig(C**-1 * G, right=False)
    assert [x for x in values if abs(x.imag) < 1e-20 and x.real > 1e-6] == []
    with pytest.raises(ss.InputError, match="no critical strength"):
        ss.mutualism_matrix(web, competition=rho, trade_off=delta)


def test_oscillations_below_the_critical_strength_are_reported_where_they_begin(recwarn):
    warnings.simplefilter("always")
    rng, found = np.random.default_rng(0), 0
    for _ in range(400):
        web = random_web(rng, rng.integers(3, 6, 2))
        C, G = plain(web, 0.15, 1.5)
        recwarn.clear()
        try:
            A = ss.mutualism_matrix(web, competition=0.15, trade_off=1.5)
        except ss.InputError:
            continue
        shares = np.linspace(0, 0.999, 100)
        matrices = C - shares[:, None, None] * A.attrs["critical_strength"] * G
        unstable = shares[np.linalg.eigvals(matrices).real.min(axis=1) < 0]
        assert len(recwarn) == bool(len(unstable))
        if len(unstable):
            found += 1
            stated = float(str(recwarn[0].message).split(" at ")[1].split()[0])
            assert stated == pytest.approx(unstable[0], abs=0.011)
    assert found


def test_omega_matches_counting():
    rng = np.random.default_rng(0)
    web = random_web(rng, (3, 3))
    grid = ss.mutualism_grid(web, competition=0.1, trade_offs=[0, 1], strengths=[0.3, 0.9], seed=0)
    for row in grid.itertuples():
        C, G = plain(web, 0.1, row.trade_off)
        share, error = brute_volume(C - row.gamma * G, rng, 200_000)
        assert abs((row.omega / 2) ** 6 - share) < 4 * error
    assert len(ss.plot.mutualism(grid).lines) == 2


def test_a_plant_and_an_animal_with_one_name_stay_apart():
    web = pd.DataFrame([[1, 1], [0, 1]], ["sp1", "Rosa"], ["Apis", "Sp 1"])
    names = ["resource sp1", "resource Rosa", "consumer Apis", "consumer Sp 1"]
    assert ss.mutualism_matrix(web).columns.tolist() == names
    assert ss.mutualism_matrix(web.iloc[1:]).index.tolist() == ["Rosa", "Sp 1"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strength": 1}, "run away"),
        ({"competition": 1}, "below 1"),
        ({"trade_off": -1}, "trade_off"),
    ],
)
def test_impossible_parameters_are_refused_with_the_reason(options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.mutualism_matrix([[1]], **options)
