"""The stress test, the shuffled null, and the two values of ω for one community."""

import io
import itertools
import math

import numpy as np
import pandas as pd
import plain_assembly as plain
import pytest
from scipy import integrate, stats

import structstab as ss
from structstab._compute import stream
from structstab.assembly import island, sequential


@pytest.fixture(scope="module")
def run():
    return sequential(mutualism=0.5, max_equilibria=12, seed=1)


def test_without_interactions_a_species_persists_if_its_rate_stays_positive():
    run = sequential(pool=np.eye(4), growth_rate=[1, 2, 3, 4], seed=1)
    row = run.stress(spread=1, environments=2000, seed=1).table.iloc[0]
    share = stats.norm.cdf(1)
    assert row.persistence_se == pytest.approx(math.sqrt(share * (1 - share) / 8000), rel=0.1)
    assert row.persistence == pytest.approx(share, abs=3.5 * row.persistence_se)
    assert row.all_persist == pytest.approx(share**4, abs=3.5 * math.sqrt(0.25 / 2000))


def test_competitors_and_their_alternatives_agree_with_the_exact_solution():
    A = ss.datasets.niche_pool(6, mean_competition=0.25, seed=1)
    r = np.random.default_rng(1).uniform(0.5, 1, 6)
    run = sequential(pool=A, growth_rate=r, max_equilibria=3, seed=1)
    result, members = run.stress(null="pool", seed=1), sorted(run.community().species)
    growth = r * (1 + 0.5 * stream(1, "stress", 2).standard_normal((100, 6)))

    def exact(species):
        block = A[np.ix_(species, species)]
        return np.mean([plain.uninvadable(block, own[species]) > 0 for own in growth])

    # One species in one environment may lie below the extinction threshold.
    close = {"abs": 1.01 / (100 * len(members))}
    assert result.table.persistence[0] == pytest.approx(exact(members), **close)
    others = [exact(list(s)) for s in itertools.combinations(range(6), len(members))]
    assert sorted(result.alternatives.persistence) == pytest.approx(sorted(others), **close)


@pytest.mark.parametrize("uniqueness", [0, 1])
def test_it_agrees_with_the_plain_saturating_model(uniqueness):
    run = sequential(mutualism=0.4, uniqueness=uniqueness, max_equilibria=6, seed=2)
    community, p = run.community(), run.parameters
    growth, x = plain.growth_rates(community.effects.to_numpy(), p), community.abundances.to_numpy()
    shares = []
    for change in 0.8 * stream(1, "stress", 5).standard_normal((12, len(x))):
        path = integrate.solve_ivp(
            lambda _, y, c=change: growth(np.exp(y)) + c, (0, 2000), np.log(x), "LSODA", rtol=1e-6
        )
        shares.append(np.mean(path.y[:, -1] > math.log(p.extinction_threshold)))
    row = run.stress(spread=0.8, environments=12, seed=1).table.iloc[0]
    assert (row.persistence, row.all_persist) == pytest.approx(
        (np.mean(shares), np.mean(np.equal(shares, 1)))
    )
    assert row.persistence < 0.95


def test_it_tests_the_last_community_and_the_alternatives_that_rank_draws(run):
    how = {"null": ["established", "shuffled"], "samples": 12, "seed": 3}
    table = run.stress(spread=[0, 0.5], environments=5, **how).table
    assert table[["equilibrium", "spread"]].to_numpy().tolist() == [[11, 0]] * 2 + [[11, 0.5]] * 2
    assert table.persistence[0] == 1
    ranks = run.rank(every=11, **how).table.query("equilibrium == 11")
    assert table.omega_effect_size[:2].tolist() == ranks.effect_size.tolist()
    assert table.equals(run.stress(spread="0,0.5", environments=5, **how, jobs=1).table)
    assert run.stress(every=5, environments=2).table.equilibrium.tolist() == [0, 5, 10]


def test_each_island_is_tested():
    run = island(richness=12, connectance=0.1, islands=2, seed=1)
    table = run.stress(null="shuffled", samples=3, environments=4).table
    assert table.equilibrium.tolist() == run.islands.equilibria.tolist()


def test_the_shuffled_null_deals_whole_pairs_either_way_round():
    pairs = [(0.1, 0.2), (0.5, 0.3), (0.4, 0.7)]

    def matrix(pairs):
        A = np.eye(3)
        A[[0, 0, 1], [1, 2, 2]], A[[1, 2, 2], [0, 0, 1]] = np.transpose(pairs)
        return A

    every = [
        ss.omega(matrix([pair[::way] for pair, way in zip(order, ways, strict=True)])).value
        for order in itertools.permutations(pairs)
        for ways in itertools.product((1, -1), repeat=3)
    ]
    run = sequential(pool=matrix(pairs), growth_rate=matrix(pairs).sum(1), initial_richness=3)
    drawn = run.stress(null="shuffled", samples=200, environments=2, seed=1).alternatives.omega
    assert set(drawn.round(6)) == set(np.round(every, 6))
    assert drawn.mean() == pytest.approx(np.mean(every), abs=4 * np.std(every) / math.sqrt(200))


def test_nulls_are_never_averaged_together(run):
    how = {"samples": 9, "every": 4, "seed": 1}
    both = run.rank(null="both", **how).measures
    for null in ("pool", "established"):
        alone = run.rank(null=null, **how).measures
        assert {name: both[f"{null}_{name}"] for name in alone} == alone
    assert both["ranked"] == both["pool_ranked"] == 3


@pytest.mark.parametrize("null", ["pool", "established", "both", "shuffled, pool"])
def test_both_commands_take_each_null(cli, run, tmp_path, null):
    run.save(tmp_path, figures="none")
    options = "--null", null, "--samples", 3, "--every", 99, "--format", "csv"
    wanted = null.replace("both", "pool, established").split(", ")
    for command in (
        ["rank", tmp_path],
        ["assemble", "sequential", "--max-equilibria", 1, "--rank"],
    ):
        assert pd.read_csv(io.StringIO(cli(*command, *options).out))["null"].tolist() == wanted


def test_omega_and_rank_tell_one_story(cli, run, tmp_path):
    run.save(tmp_path, figures="none")
    ranked, own = run.rank(samples=5, every=11, seed=1), run.omega(tolerance=1e-4, seed=1)
    last = ranked.table.iloc[-1]
    assert own.value == pytest.approx(last.omega_equilibrium, abs=6e-4)
    assert own.to_dict()["omega_mean"] == pytest.approx(last.omega, abs=6e-4)
    printed = cli("omega", tmp_path, "--tolerance", 1e-3).out
    assert "ω at the equilibrium" in printed and "ω at the mean abundance" in printed
    assert "The ω that is ranked is linearised with every species at the" in ranked.describe()
    assert list(ranked.figures) == ["omega", "effect_size"]


@pytest.mark.parametrize("options", [{"spread": [0.1, 0.5]}, {"every": 5}, {}])
def test_the_figure_has_the_tables_values(run, options):
    result = run.stress(null="pool", samples=3, environments=4, **options)
    assert ss.plot.stress(result).lines[0].get_ydata().tolist() == result.table.persistence.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spread": -1}, "spread"),
        ({"spread": []}, "spread"),
        ({"spread": "wide"}, "spread"),
        ({"environments": 1}, "environments"),
        ({"null": "degrees"}, "null"),
        ({"null": []}, "null"),
    ],
)
def test_bad_options_are_named(run, options, message):
    with pytest.raises(ss.InputError, match=message):
        run.stress(**options)


def test_other_models_are_refused(cli, tmp_path):
    ss.assembly.stages(richness=12, steps=2).save(tmp_path, figures="none")
    outcome = cli("stress", tmp_path)
    assert outcome.code == 2 and "for sequential and island runs" in outcome.err


def test_a_resident_on_its_way_out_is_set_aside_and_no_loss_to_stress():
    run = sequential(max_equilibria=7, seed=1)
    stress = run.stress(spread=[0, 0.5], null="pool", samples=5, seed=1)
    calm = stress.table.iloc[0]
    assert (calm.persistence, calm.all_persist, calm.set_aside) == (1, 1, 1)
    assert calm.richness == len(run.community().species) - 1
    assert "it was set aside: species" in " ".join(stress.describe().split())
    assert (run.stress(spread=0, every=1, seed=1).table["persistence"] == 1).all()
    assert "aside" not in sequential(pool=np.eye(2)).stress(seed=1).describe()
