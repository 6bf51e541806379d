import math

import numpy as np
import pandas as pd
import plain_assembly as plain
import pytest
from matrices import REFERENCE
from scipy import stats
from scipy.integrate import solve_ivp

import structstab as ss
from structstab.assembly import sequential
from structstab.assembly._models.sequential import endless_pool as _endless_pool
from structstab.assembly._models.sequential.run import setting
from structstab.assembly._models.sequential.steady_state import unit_root_p_value

AUTHORS = pd.read_csv(REFERENCE / "sequential_assembly.csv")
SETTINGS = list(AUTHORS.columns[:5])
MEASURES = list(AUTHORS.columns[6:10])


@pytest.fixture(scope="module", params=[0, 0.5, 1])
def short(request):
    return sequential(uniqueness=request.param, max_equilibria=80, seed=2)


@pytest.fixture(scope="module")
def default():
    return sequential(seed=1)


def effects_among(run, species):
    return _endless_pool.effects_among(setting(run.parameters, run.seed)[0], np.array(species))


@pytest.mark.parametrize("replicates", [3, pytest.param(20, marks=pytest.mark.slow)])
@pytest.mark.parametrize("values", AUTHORS[SETTINGS].drop_duplicates().to_numpy().tolist(), ids=str)
def test_means_agree_with_the_authors_program(values, replicates):
    theirs = AUTHORS[(AUTHORS[SETTINGS] == values).all(axis=1)][MEASURES]
    runs = [
        sequential(**dict(zip(SETTINGS, values, strict=True)), seed=s) for s in range(replicates)
    ]
    ours = pd.DataFrame(
        [[getattr(run, name) for name in MEASURES] for run in runs], columns=MEASURES
    )
    spread = np.sqrt((3 * theirs.var() + (replicates - 1) * ours.var()) / (replicates + 2))
    error = spread * math.sqrt(1 / 4 + 1 / replicates)
    # Sixteen comparisons, each two-sided at 0.1%.
    assert (
        (ours.mean() - theirs.mean()).abs() <= stats.t.isf(0.0005, replicates + 2) * error
    ).all()


def test_richness_rises_with_mutualism_and_selection_favours_it():
    runs = [sequential(mutualism=share, max_equilibria=700, seed=1) for share in (0.1, 0.35, 0.6)]
    assert runs[0].steady_richness < runs[1].steady_richness < runs[2].steady_richness
    for run in runs:
        shares = run.selection.set_index("among")
        assert (
            shares.mutualism["community"] - 4 * shares.mutualism_se["community"]
            > shares.mutualism["pool"]
        )


def test_the_jacobian_matches_finite_differences(short):
    community = short.community()
    growth = plain.growth_rates(community.effects.to_numpy(), short.parameters)
    expected = -plain.finite_differences(growth, community.abundances.to_numpy())
    assert community.matrix.to_numpy() == pytest.approx(expected, abs=1e-8)


def test_single_invasions_agree_with_the_plain_version(short):
    for equilibrium in range(0, 80, 8):
        path = short.dynamics(equilibrium)
        effects, start = effects_among(short, path.columns), path.iloc[0].to_numpy()
        growth = plain.growth_rates(effects, short.parameters)
        exact = solve_ivp(
            lambda _, x, g=growth: x * g(x),
            (0, path.index[-1]),
            start,
            "DOP853",
            path.index,
            rtol=1e-10,
            atol=1e-12,
        )
        assert path.to_numpy() == pytest.approx(exact.y.T, rel=1e-3, abs=1e-2)
        end = short.community(equilibrium).abundances
        assert (path.iloc[-1][end.index] == end).all()
        expected = plain.settle(effects, start, short.parameters)
        assert end.reindex(path.columns, fill_value=0).to_numpy() == pytest.approx(
            expected, abs=0.5
        )


def test_exactly_the_candidates_that_grow_when_rare_invade(short):
    for row in short.history.iloc[1:].itertuples():
        before = short.community(row.equilibrium - 1)
        for candidate in range(row.invader - row.failed_invasions, row.invader + 1):
            effects = effects_among(short, [*before.species, candidate])
            rate = plain.growth_rates(effects, short.parameters)(np.append(before.abundances, 0))[
                -1
            ]
            assert (rate > 0) == (candidate == row.invader)


def test_the_pool_has_the_stated_distribution_in_any_order():
    run = sequential(connectance=0.4, competition=0.2, mutualism=0.5, max_equilibria=1, seed=3)
    effects = effects_among(run, range(400))
    assert (effects_among(run, [7, 300, 2]) == effects[np.ix_([7, 300, 2], [7, 300, 2])]).all()
    upper, lower = effects[np.triu_indices(400, 1)], effects.T[np.triu_indices(400, 1)]
    kinds = [(-1, -1), (1, 1), (1, -1), (-1, 1), (0, 0)]
    counts = [((np.sign(upper) == a) & (np.sign(lower) == b)).sum() for a, b in kinds]
    assert (
        stats.chisquare(counts, len(upper) * np.array([0.08, 0.2, 0.06, 0.06, 0.6])).pvalue > 1e-3
    )
    for sample in (lower[lower > 0], -100 * upper[(upper < 0) & (lower < 0)]):
        assert stats.kstest(sample, stats.halfnorm(scale=0.5).cdf).pvalue > 1e-3


def test_the_history_is_consistent(default):
    history, species = default.history, default.species.set_index("species")
    assert (history.richness[1:].to_numpy() == history.survivors[:-1].to_numpy() + 1).all()
    last = species.extinction.fillna(len(history) - 1)
    assert (species.persistence == last - species.arrival + 1).all()  # Nobody comes back.
    assert default.extinction_probability == species.extinction.notna().mean()
    assert default.invasion_probability == (len(history) - 1) / (species.index[-1] + 1 - 10)
    assert default.steady_richness == history.richness[history.steady].mean()
    assert default.summary.equilibria.tolist() == [len(history), default.steady_from, 500]
    for at in (0, 700):
        community = default.community(at)
        assert (
            list(community.species) == species.index[(species.arrival <= at) & (last > at)].tolist()
        )
        signs = np.sign(community.effects.to_numpy())
        assert history.mutualism[at] == (signs + signs.T == 2).sum() / (signs != 0).sum()


def test_an_oscillation_is_still_moving_and_never_negative(default):
    at = default.history.index[default.history.oscillating]
    assert len(at)
    for equilibrium in at:
        path = default.dynamics(equilibrium)
        assert path.index[-1] == 5000 and (path >= 0).all().all()
        assert np.ptp(path.loc[4500:].to_numpy(), axis=0).max() > 0.01


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_dickey_fuller_test_is_that_of_statsmodels(default):
    from statsmodels.tsa.stattools import adfuller

    rng = np.random.default_rng(0)
    walks = [rng.integers(-2, 3, n).cumsum() * 1.0 for n in (20, 57, 300, 1000)]
    for series in [*walks, rng.normal(size=99), default.history.richness.to_numpy(float)[:1000]]:
        assert unit_root_p_value(series) == pytest.approx(adfuller(series)[1], rel=1e-6)
    assert unit_root_p_value(np.arange(50.0)) == 1
    assert unit_root_p_value(np.full(50, 3.0)) == 0


@pytest.mark.parametrize(
    "limit",
    [{"max_equilibria": 7}, {"max_richness": 12}, {"max_failed_invasions": 2}, {"max_time": 500}],
)
def test_each_limit_is_reported(limit):
    run = sequential(**limit, seed=1)
    assert run.stop_reason == next(iter(limit))
    assert run.steady_from is None and len(run.history) < 200


def test_the_selection_run_lasts_a_hundred_times_the_richness():
    run = sequential(competition=0.8, mutualism=0.1, test_window=200, selection=True, seed=1)
    assert run.history.steady.sum() == 100 * run.history.richness[run.steady_from - 1]


def test_a_solver_failure_is_an_error():
    with pytest.raises(ss.ComputationError, match="solver failed"):
        sequential(strength=1e300, seed=1)


def test_no_competition_is_warned_of():
    with pytest.warns(ss.InputWarning, match="competition = 0"):
        sequential(competition=0, max_equilibria=3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"competition": 0.7, "mutualism": 0.5}, r"competition \(0.7\) and mutualism \(0.5\)"),
        ({"growth_rate": -1}, "growth_rate must be a finite number, above 0"),
        ({"uniqueness": math.nan}, "uniqueness must be"),
        ({"max_equilibria": 2.5}, "max_equilibria must be a whole number"),
        ({"mutalism": 0.5}, "Did you mean 'mutualism'"),
    ],
)
def test_bad_parameters_are_named(options, message):
    with pytest.raises(ss.InputError, match=message):
        sequential(**options)


def test_a_community_of_strong_mutualists_ranks_high_as_it_withstands_change():
    run = sequential(competition=0.1, mutualism=0.9, max_equilibria=101, seed=1)
    how = {"samples": 10, "every": 100, "seed": 1, "tolerance": 2e-3}
    assert run.rank(**how).table.effect_size[1] > 3
    assert run.rank(**how, at="capacity").table.effect_size[1] < 0


@pytest.mark.parametrize("at", ["mean", "capacity"])
def test_ranks_use_matrices_linearised_at_one_point(short, at):
    how = {"samples": 60, "every": 40, "null": "both", "seed": 1, "at": at}
    table = short.rank(**how).table
    assert table[["equilibrium", "null"]].to_numpy().tolist() == [
        [0, "pool"],
        [40, "pool"],
        [0, "established"],
        [40, "established"],
    ]
    community, row, rng = short.community(40), table.iloc[1], np.random.default_rng(0)

    level = {"mean": community.abundances.mean(), "capacity": 100.0}[at]

    def linearised(effects):
        growth = plain.growth_rates(effects, short.parameters)
        return -plain.finite_differences(growth, np.full(len(effects), level))

    own = ss.omega(linearised(community.effects.to_numpy()), tolerance=1e-4, seed=1)
    assert row.omega == pytest.approx(own.value, abs=6e-4)
    assert row.omega_equilibrium == pytest.approx(
        ss.omega(community.matrix, tolerance=1e-4, seed=1).value, abs=6e-4
    )
    growth = plain.growth_rates(community.effects.to_numpy(), short.parameters)
    jacobian = plain.finite_differences(lambda x: x * growth(x), community.abundances.to_numpy())
    assert row.leading_eigenvalue == pytest.approx(np.linalg.eigvals(jacobian).real.max(), abs=0.01)

    null = []
    for _ in range(60):
        effects = np.zeros((0, 0))
        while len(effects) < row.richness:
            effects = plain.with_newcomer(effects, short.parameters, rng)
        null.append(ss.omega(linearised(effects), method="expansion").value)
    assert abs(row.null_mean - np.mean(null)) < 4 * np.std(null) * math.sqrt(2 / 60)
    assert table.equals(short.rank(**how, jobs=1).table)
