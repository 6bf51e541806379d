import numpy as np
import pandas as pd
import pytest
from matrices import random_matrix, uniform
from scipy import stats
from scipy.integrate import solve_ivp

import structstab as ss
from structstab.assembly import competition
from structstab.assembly._models.competition.lotka_volterra import Environment

# ρ: accurate pool ω with its SD, and s/S at the exact equilibrium.
NICHE = {0.025: (0.642, 0.046, 0.775), 0.05: (0.439, 0.041, 0.641), 0.1: (0.236, 0.030, 0.483)}


@pytest.mark.parametrize(
    "rho", [pytest.param(rho, marks=() if rho == max(NICHE) else pytest.mark.slow) for rho in NICHE]
)
def test_the_niche_experiment(rho):
    run = competition(mean_competition=rho, pools=10, environments=100, seed=1)
    table = run.rank(samples=500, seed=1).table
    pools = table.groupby("pool")[["omega_pool", "richness_ratio"]].mean()
    assert abs(pools.omega_pool.mean() - NICHE[rho][0]) < 3 * NICHE[rho][1] / np.sqrt(10)
    assert abs(pools.richness_ratio.mean() - NICHE[rho][2]) < 3 * pools.richness_ratio.sem()
    assert (table.percentile.dropna() > 0.5).mean() > 0.97


@pytest.mark.slow
@pytest.mark.parametrize("rho", NICHE)
def test_many_niche_pools_give_the_accurate_means(rho):
    run = competition(mean_competition=rho, pools=2000, environments=5, seed=1)
    omegas = [ss.omega(run.pool(index), method="expansion").value for index in range(2000)]
    assert (np.mean(omegas), np.std(omegas)) == pytest.approx(NICHE[rho][:2], abs=0.004)
    assert run.measures["richness_ratio_mean"] == pytest.approx(NICHE[rho][2], abs=0.005)


def test_generators_have_their_stated_structure():
    pool = ss.datasets.niche_pool(12, mean_competition=0.2, seed=1)
    distances = -np.log(pool)
    from_end = distances[np.unravel_index(distances.argmax(), pool.shape)[0]]
    assert distances == pytest.approx(np.abs(from_end - from_end[:, None]))  # A line, not squared.
    unequal = ss.datasets.niche_pool(12, mean_competition=0.2, width_spread=0.5, seed=1)
    assert (unequal.sum() - 12) / 132 == pytest.approx(0.2) and not np.allclose(unequal, pool)
    assert ss.datasets.random_web(5, 50, connectance=0.01, seed=1).any(axis=0).all()
    signs = np.sign(
        ss.datasets.random_pool(300, connectance=0.5, competition=0.2, mutualism=0.3, seed=1)
    )
    pairs = (signs + signs.T + 5 * (signs == 0))[np.triu_indices(300, 1)]
    assert [(pairs == k).mean() for k in (2, -2, 0, 5)] == pytest.approx(
        [0.1, 0.15, 0.25, 0.5], abs=0.01
    )


@pytest.mark.parametrize("dynamics", ["linear", "type2"])
@pytest.mark.parametrize("generator", ["niche", "web", "random"])
def test_exact_equilibria_are_where_the_dynamics_end(generator, dynamics):
    options = {"generator": generator, "dynamics": dynamics, "richness": 8, "environments": 6}
    options |= {
        "niche": {"mean_competition": 0.2},
        "web": {"connectance": 0.4},
        "random": {"competition": 0.5, "connectance": 0.4},
    }[generator] | ({"saturation": 3} if dynamics == "type2" else {})
    run = competition(**options, seed=1)
    assert (run.communities.method == "exact").all()
    matrix = run.pool().to_numpy()
    for K, exact in zip(run.K.to_numpy(), run.abundances.to_numpy(), strict=True):

        def logs(_, y, K=K):
            return K - matrix @ (np.exp(y) / (1 + np.exp(y) / 3 * (dynamics == "type2")))

        end = solve_ivp(logs, (0, 1e6), np.zeros(8), "LSODA", rtol=1e-9, atol=1e-9).y[:, -1]
        assert exact == pytest.approx(np.exp(end), abs=1e-6)
        integrated = Environment(matrix, K.copy(), run.parameters, False, None).assemble()[0]
        assert integrated == pytest.approx(exact, abs=1e-4)
    in_turn = competition(**options, arrival="sequential", seed=1)
    assert in_turn.abundances.to_numpy() == pytest.approx(run.abundances.to_numpy())


def test_environments_are_uniform_on_the_sphere():
    run = competition(uniform(3, 0.3), environments=3000, seed=1)
    assert stats.kstest(run.K[0], "uniform").pvalue > 1e-3  # Archimedes' hat-box theorem.
    together = (run.communities.richness == 3).sum()
    assert stats.binomtest(together, 3000, ss.omega(uniform(3, 0.3)).value ** 3).pvalue > 1e-3


def test_with_priority_effects_the_order_of_arrival_decides():
    with pytest.warns(ss.InputWarning, match="may depend on the start"):
        run = competition(uniform(2, 2.0), K=[[1, 1]] * 12, arrival="sequential", seed=1)
    assert set(run.communities.species) == {"0", "1"}
    assert set(run.communities.method) == {"integrated"}


def test_demographic_noise_has_the_stationary_variance():
    run = competition(
        [[1.0]], K=[[1.0]] * 400, dynamics="stochastic", noise=0.1, duration=10, seed=1
    )
    assert run.abundances[0].mean() == pytest.approx(1, abs=0.02)
    assert run.abundances[0].var() == pytest.approx(0.1**2 / 2, rel=0.3)


def test_unbounded_growth_is_an_error():
    with pytest.raises(ss.ComputationError, match="without bound"):
        competition(uniform(2, -2.0), seed=1)


def test_names_and_the_sign_convention_are_honoured():
    pool = pd.DataFrame(-uniform(2, 0.5), ["a", "b"], ["a", "b"])
    assert competition(pool, K={"b": 1, "a": 0.4}).communities.species.tolist() == ["b"]
    with pytest.raises(ss.InputError, match=r"Missing: 'a'\. Unknown: 'c'"):
        competition(pool, K={"b": 1, "c": 0.4})
    with pytest.raises(ss.InputError, match="convention"):
        competition(np.diag([1, -1]))


def test_a_realised_rank_is_the_rank_of_that_community():
    pool = random_matrix(np.random.default_rng(1), 7, 0.2, 0.1)
    run = competition(pool, environments=8, seed=1)
    for row, abundances in zip(
        run.rank(seed=1).table.itertuples(), run.abundances.to_numpy(), strict=True
    ):
        assert row.percentile == pytest.approx(
            ss.rank(pool, abundances > 0, seed=2).percentile, nan_ok=True
        )


@pytest.mark.filterwarnings("ignore:Global stability")
@pytest.mark.parametrize("arrival", ["together", "sequential"])
def test_a_cycle_of_replacements_is_not_settled_and_units_do_not_matter(arrival):
    cycle = [[1, 1.5, 0.6], [0.6, 1, 1.5], [1.5, 0.6, 1]]
    run = ss.assembly.competition(cycle, K=[1, 1.01, 0.99], arrival=arrival, seed=0)
    assert not run.communities.settled.any()
    plain, scaled = (
        ss.assembly.competition(np.array([[1, 2], [2, 1]]) * c, K=[1, 0.9], arrival=arrival, seed=0)
        for c in (1, 1e6)
    )
    assert scaled.communities.settled.all() and scaled.communities.richness[0] == 1
    assert 1e6 * scaled.abundances.to_numpy() == pytest.approx(plain.abundances.to_numpy())
