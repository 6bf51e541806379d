"""Sequential and island assembly from the user's own species."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from plain_assembly import uninvadable
from scipy import optimize

import structstab as ss
from structstab.assembly import island, sequential

SAVED = Path(__file__).parents[2] / "saved"
PAIR = pd.DataFrame([[1, 0.5], [0.4, 1]], ["a", "b"], ["a", "b"])


def competitors(seed, size=8):
    names = [f"sp {k}" for k in range(size)]
    A = ss.datasets.niche_pool(size, mean_competition=0.2, seed=seed)
    return pd.DataFrame(A, names, names), pd.Series(
        np.random.default_rng(seed).uniform(0.2, 1, size), names
    )


@pytest.mark.parametrize(("unit", "pace"), [(1, 1), (1e-6, 1), (1e5, 1), (1, 60), (100, 0.05)])
@pytest.mark.parametrize("seed", range(3))
def test_competitors_end_at_their_lotka_volterra_equilibrium_in_any_units(seed, unit, pace):
    A, r = competitors(seed)
    exact = pd.Series(uninvadable(A.to_numpy(), r.to_numpy()), r.index) * unit
    given = {"pool": A * pace / unit, "growth_rate": r[::-1] * pace, "seed": seed}
    run = sequential(**given)
    assert run.stop_reason == "uninvadable"
    for community in (run.community(), island(**given, islands=0).mainland):
        found = community.abundances.reindex(r.index, fill_value=0)
        assert found.to_numpy() == pytest.approx(exact.to_numpy(), rel=1e-8)


@pytest.mark.parametrize("slow", [1e-2, 1e-3])
def test_a_slow_species_is_waited_for(slow):
    r, B = np.array([1, 1, slow]), 0.3 + 0.7 * np.eye(3)
    run = sequential(pool=B * r[:, None], growth_rate=r, seed=1)
    assert run.community().abundances.tolist() == pytest.approx([0.625] * 3)
    alone = sequential(pool=np.diag(r), growth_rate=r, seed=1), sequential(pool=np.eye(3), seed=1)
    one, other = (own.stress(spread=1, seed=1).table.persistence[0] for own in alone)
    assert one == pytest.approx(other, abs=1.01 / 300)


def test_growth_rates_are_read_with_the_pool_by_commands_and_sweeps(cli, write, tmp_path):
    fits = write("focal,competitor,alpha,r\na,a,1,1\na,b,.5,1\nb,a,.4,.2\nb,b,1,.2\n", "fits.csv")
    config = {"model": "island", "seed": 1, "inputs": {"pool": str(fits)}, "grid": {"islands": [1]}}
    assert ss.assembly.sweep(config, jobs=1).table["mainland_richness"].tolist() == [1]
    logs, out = write("species,log_r\na,0\nb,0\n", "logs.csv"), tmp_path / "run"
    cli("assemble", "sequential", "--pool", write(PAIR.to_csv()), "--growth", logs, "--out", out)
    found = ss.assembly.load(out).community().abundances
    assert found.to_dict() == pytest.approx({"a": 0.625, "b": 0.75})


def test_a_one_sided_benefit_saturates_and_a_one_sided_harm_does_not():
    A = pd.DataFrame([[0.01, 0, 0], [-0.6, 0.01, 0], [0.002, 0, 0.01]], [*"abc"], [*"abc"])
    run = sequential(pool=A, growth_rate=1, half_saturation=50, seed=1)
    wanted = {"a": 100, "b": 100 * (1 + 0.6 * 100 / 150), "c": 80}
    assert run.community().abundances.to_dict() == pytest.approx(wanted)
    assert run.history.iloc[-1][["competition", "mutualism"]].tolist() == [0.5, 0.5]


def test_a_predator_and_its_prey_follow_the_papers_equation():
    pool = [[0.01, 0.5], [-0.8, 0.01]]
    run = sequential(pool=pool, growth_rate=[1, -0.1], half_saturation=100, seed=1)

    def growth(x):
        return np.array([1 - 0.5 * x[1] / (100 + x[0]), -0.1 + 0.8 * x[0] / (100 + x[0])]) - x / 100

    assert run.community().abundances[[0, 1]].to_numpy() == pytest.approx(
        optimize.fsolve(growth, [90, 30])
    )


def test_species_that_return_are_counted_once_and_their_stays_each_time():
    cycle = [[1, 1.5, 0.6], [0.6, 1, 1.5], [1.5, 0.6, 1]]
    run = sequential(pool=cycle, max_equilibria=10, seed=1)
    assert run.stop_reason == "max_equilibria"
    assert run.species["persistence"].sum() == run.history["richness"].sum() == 19
    assert run.species["extinction"].isna().sum() == 1
    assert run.extinction_probability == 9 / 10


def test_an_invader_that_never_passes_the_threshold_does_not_keep_the_run_going():
    run = sequential(pool=[[1, 0], [0.98, 1]], extinction_threshold=0.05, seed=1)
    assert (run.stop_reason, run.community().species) == ("uninvadable", (0,))


def test_species_keep_their_names_and_the_run_its_tables_when_it_is_saved(tmp_path):
    A, r = competitors(1)
    for model, more in ((sequential, {}), (island, {"immigrants": 2, "islands": 1})):
        run = model(pool=A, growth_rate=r, seed=1, **more)
        run.save(tmp_path / run.model, figures="none")
        loaded = ss.assembly.load(tmp_path / run.model)
        for name, table in run.tables.items():
            pd.testing.assert_frame_equal(loaded.tables[name], table)
            for column in {"species", "invader"} & set(table):
                assert set(table[column].dropna()) <= set(A.index)
        assert set(loaded.interaction_matrix().index) <= set(A.index)
        report = (tmp_path / run.model / "report.html").read_text(encoding="utf-8")
        assert "We supplied our own pool and growth rates." in report
        assert "connectance =" not in report
    assert json.loads((tmp_path / "island" / "run.json").read_text())["format_version"] == 2


@pytest.mark.parametrize("name", ["sequential-2", "island-2", "sequential-3"])
def test_later_formats_open_whole(name):
    folder = SAVED / name
    run = ss.assembly.load(folder)
    tables = list(folder.glob("*.csv"))
    assert len(tables) >= 4
    for path in tables:
        again = pd.read_csv(io.StringIO(run.tables[path.stem].to_csv(index=False)))
        pd.testing.assert_frame_equal(again, pd.read_csv(path), atol=1e-9)


def test_the_path_to_each_equilibrium_ends_there():
    A, r = competitors(2)
    run = sequential(pool=A, growth_rate=r, seed=1)
    for number in run.history.index:
        end = run.community(number).abundances
        assert run.dynamics(number).iloc[-1][end.index].to_numpy() == pytest.approx(end, abs=2e-3)


def test_ranks_draw_from_the_pool():
    A, r = competitors(1)
    run = sequential(pool=A, growth_rate=r, seed=1)
    row = run.rank(seed=1).table.query("richness == 3").iloc[0]
    plain = ss.rank(A, run.community(row.equilibrium).species, seed=1)
    assert row.null_exact
    assert (row.percentile, row.effect_size) == pytest.approx((plain.percentile, plain.effect_size))


def test_the_pool_may_be_a_web_or_fits(cli, write, tmp_path):
    web = pd.DataFrame([[1, 1, 0], [0, 1, 1]], ["p", "q"], ["x", "y", "z"])
    A = sequential(web=web, seed=1).community().matrix
    pd.testing.assert_frame_equal(
        A, ss.competition_matrix(web).loc[A.index, A.columns], check_names=False
    )
    fits = write("focal,competitor,alpha,lambda\na,a,.2,61\na,b,.1,61\nb,a,.1,51\nb,b,.2,51\n")
    out = tmp_path / "run"
    assert (
        cli("assemble", "sequential", "--pool", fits, "--model", "annual-plant", "--out", out).code
        == 0
    )
    assert "was replaced by the Lotka–Volterra" in (out / "report.html").read_text("utf-8")
    found = ss.assembly.load(out).community().abundances
    assert found.to_dict() == pytest.approx({"a": 700 / 3, "b": 400 / 3})


def test_a_value_that_is_given_is_never_scaled(cli, write, tmp_path):
    assert sequential(pool=PAIR).parameters.extinction_threshold == pytest.approx(1e-4)
    options = (
        "--pool",
        write(PAIR.to_csv()),
        "--extinction-threshold",
        0.01,
        "--out",
        tmp_path / "run",
    )
    assert cli("assemble", "sequential", *options).code == 0
    assert ss.assembly.load(tmp_path / "run").parameters.extinction_threshold == 0.01


def test_a_sweep_takes_the_pool_from_its_files(write):
    A, r = competitors(1)
    inputs = {
        "pool": str(write(A.to_csv(), "A.csv")),
        "growth_rate": str(write(r.rename("r").to_csv(), "r.csv")),
    }
    config = {
        "model": "sequential",
        "seed": 1,
        "inputs": inputs,
        "grid": {"initial_richness": [1, 8]},
    }
    table = ss.assembly.sweep(
        config | {"rank": {"null": ["pool", "shuffled"], "samples": 5}}, jobs=1
    ).table
    assert table["stop_reason"].tolist() == ["uninvadable"] * 2
    assert table["shuffled_ranked"].tolist() == table["equilibria"].tolist()
    with pytest.raises(ss.InputError, match="no effect with a pool of your own"):
        ss.assembly.sweep(config | {"grid": {"connectance": [0.1, 0.2]}})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pool": [[1, 0.5, 1], [0.5, 1, 1]]}, "square"),
        ({"pool": [[1, np.nan], [0.5, 1]]}, "missing|finite|NaN"),
        ({"pool": [[1, 0], [0, 0]], "convention": "competition"}, "must limit itself"),
        ({"pool": [[1]]}, "at least two"),
        ({"pool": PAIR, "growth_rate": [-1, 0]}, "can grow alone"),
        ({"pool": PAIR, "growth_rate": {"a": 1, "c": 1}}, "'c'|'b'"),
        ({"pool": PAIR, "growth_rate": [[1, 1], [1, 2]]}, "not 2 sets"),
        ({"pool": PAIR.assign(r=[1, 2]), "growth_rate": [1, 1]}, "its own growth rates"),
        ({"pool": PAIR, "web": PAIR}, "not both"),
        ({"growth_rate": [1, 2]}, "needs `pool`"),
    ],
)
@pytest.mark.parametrize("model", [sequential, island])
def test_a_bad_pool_is_refused(model, options, message):
    with pytest.raises(ss.InputError, match=message):
        model(**options)


def test_what_has_no_effect_or_the_wrong_scale_gets_a_warning():
    with pytest.warns(ss.InputWarning, match="mutualism has no effect with a pool of your own"):
        sequential(pool=PAIR, mutualism=0.5)
    with pytest.warns(ss.InputWarning, match="benefits will hardly act"):
        sequential(pool=[[1, -0.2], [-0.2, 1]], half_saturation=100)
