import numpy as np
import pandas as pd
import plain_assembly as plain
import pytest

import structstab as ss
from structstab.assembly import island, stages
from structstab.assembly._models.stages.simulation import LifeCycles


def mainlands(**options):
    return pd.DataFrame(
        [island(islands=0, seed=seed, **options).measures for seed in range(5)]
    ).mean()


def test_survival_falls_with_connectance_and_rises_with_mutualism():
    by_connectance = [mainlands(connectance=share) for share in (0.1, 0.5, 1)]
    by_mutualism = [mainlands(competition=0.2, mutualism=share) for share in (0.1, 0.45, 0.8)]
    assert (np.diff([row.mainland_survival for row in by_connectance]) < 0).all()
    assert (np.diff([row.mainland_survival for row in by_mutualism]) > 0).all()
    assert all(row.mainland_mutualism > row.pool_mutualism for row in by_connectance + by_mutualism)


@pytest.fixture(scope="module")
def run():
    return island(richness=80, connectance=0.15, competition=0.2, mutualism=0.6, islands=3, seed=2)


def test_the_mainland_and_the_islands_are_equilibria_of_the_plain_equations(run):
    for community in (run.mainland, run.community(1, 3), run.community(2)):
        growth = plain.growth_rates(community.effects.to_numpy(), run.parameters)
        assert (
            np.abs(growth(community.abundances.to_numpy())).max()
            < run.parameters.equilibrium_change
        )


def test_the_tables_agree_with_the_communities(run):
    first = [set(run.community(index, 2).species) for index in range(3)]
    assert run.diversity.beta[1] == pytest.approx(
        len(set().union(*first)) / np.mean(list(map(len, first)))
    )
    assert run.history.groupby("island").richness.diff().max() <= 5
    for row in run.islands.itertuples():
        best = run.community(row.island, row.time_to_max).species
        assert len(best) / len(run.mainland.species) == row.max_persistence
        assert row.matched == (best == run.mainland.species) == (row.equilibria < 300)


@pytest.mark.parametrize("how", [{}, {"at": "capacity"}])
def test_island_communities_are_ranked_within_the_mainland(run, how):
    table = run.rank(samples=3, every=8, seed=1, tolerance=1e-3, **how).table
    level = 100.0 if how else run.community(0, 9).abundances.mean()
    row, effects = table.iloc[1], run.community(0, 9).effects.to_numpy()
    matrix = -plain.finite_differences(
        plain.growth_rates(effects, run.parameters), np.full(len(effects), level)
    )
    assert row.omega == pytest.approx(ss.omega(matrix, tolerance=1e-3, seed=2).value, abs=6e-3)
    assert (row.equilibrium, row.pool_richness) == (9, len(run.mainland.species))


def test_a_collapse_is_an_outcome(cli, tmp_path):
    outcome = cli(
        "assemble",
        "island",
        "--connectance=1",
        "--competition=1",
        "--mutualism=0",
        "--out",
        tmp_path,
    )
    assert outcome.code == 0
    run = ss.assembly.load(tmp_path)
    assert run.collapsed and len(run.mainland.species) == 1 and run.islands.empty


def life_cycles(**species):
    """From name=(reproductive stage, the prey of each stage as letters)."""
    diets = [[name in prey for name in species] for _, *own in species.values() for prey in own]
    counts = [[len(own) - 1, own[0]] for own in species.values()]
    return LifeCycles(np.array(diets), *np.transpose(counts)), list(species)


@pytest.mark.parametrize(
    ("present", "rounds", "left", "stages_of_x"),
    [
        ("pqx", 0, "pqx", 4),
        ("px", 0, "px", 2),  # Stage 3 starves, so stage 4 is cut off, but stage 2 breeds.
        ("qx", 0, "q", 0),  # Stage 1 starves, and with it all the rest.
        ("py", 0, "p", 2),  # y needs its second stage, which eats q.
        ("pyzw", 0, "pzw", 2),  # Primary extinctions alone.
        ("pyzw", 1, "pw", 2),  # z loses y.
        ("pyzw", 2, "p", 2),  # w loses z.
        ("uv", 5, "uv", 0),  # Each feeds the other.
        ("u", 0, "", 0),
    ],
)
def test_extinction_rules_worked_on_paper(present, rounds, left, stages_of_x):
    cycles, names = life_cycles(
        p=(1, ""),
        q=(2, "", ""),
        x=(2, "p", "p", "q", "p"),
        y=(2, "p", "q"),
        z=(1, "y"),
        w=(1, "z"),
        u=(1, "v"),
        v=(1, "u"),
    )
    mask = np.isin(names, list(present))
    assert "".join(np.array(names)[cycles.survivors(mask, rounds)]) == left
    assert cycles.living_stages(mask)[2] == stages_of_x


@pytest.mark.parametrize("overlap", [0, 0.4, 1])
def test_every_stage_eats_and_every_prey_is_eaten(overlap):
    run = stages(connectance=0.3, overlap=overlap, steps=1, seed=1)
    table = run.species
    assert run.web.to_numpy().mean() == pytest.approx(0.3, rel=0.03)
    assert set(table.stages) == set(range(1, 11))
    assert (table.reproductive_stage.between(table.stages / 2, table.stages)).all()
    filled = []
    for name in table.species[~table.basal]:
        diet = run.diet(name)
        assert set(diet.index) == set(run.web.index[run.web[name] > 0]) - {name}
        assert diet.any().all()
        filled += diet.to_numpy().ravel().tolist() if min(diet.shape) > 7 else []
    assert np.mean(filled) == pytest.approx(overlap or 0.11, abs=0.02)


def test_niche_diets_are_intervals():
    web = ss.datasets.niche_web(60, connectance=0.2, seed=1)
    assert (np.diff(web, axis=0, prepend=0) > 0).sum(axis=0).max() == 1
    assert not web[:, 0].any()


@pytest.mark.slow
def test_specialised_stages_slow_assembly_raise_beta_and_stall_in_dense_webs():
    def means(connectance, overlap):
        runs = [
            stages(connectance=connectance, overlap=overlap, islands=4, steps=300, seed=s)
            for s in range(20)
        ]
        return pd.DataFrame([run.measures for run in runs])

    for connectance in (0.2, 0.4):
        low, high = means(connectance, 0.1), means(connectance, 0.9)
        assert low.time_to_half.mean() > 2 * high.time_to_half.mean()
        assert low.beta_mean.mean() > high.beta_mean.mean()
        assert low.reachable.mean() < high.reachable.mean()
        assert low.final_alpha.mean() < high.final_alpha.mean()


def test_a_named_web_need_not_be_square(cli, write):
    web = write("prey,predator\ngrass,hare\nhare,lynx\nlynx,lynx\n")
    printed = cli(
        "assemble", "stages", "--web", web, "--migrants", 3, "--steps", 1, "--format", "csv"
    )
    assert printed.out.splitlines()[1] == "1,3.0,0.0,1.0,3"


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (island, {"immigrants": 0}),
        (stages, {"overlap": 2}),
        (stages, {"connectance": 0.6}),
        (stages, {"migrants": 101}),
        (stages, {"max_stages": 11}),
    ],
)
def test_bad_parameters_are_named(model, options):
    with pytest.raises(ss.InputError, match=next(iter(options))):
        model(**options)
