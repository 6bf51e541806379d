"""A user's pool follows the model that was fitted, unless its benefits are to saturate."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss
from structstab.assembly import SequentialParameters, island, sequential

TESTS = Path(__file__).parents[2]
POOLS = TESTS / "cases" / "pools"
PARTNERS = pd.DataFrame([[1, -1.5, 0], [-1.5, 1, 0], [0.2, 0, 1]], [*"abc"], [*"abc"])
HOST = pd.DataFrame([[0.01, 0], [-0.006, 0.01]], [*"ab"], [*"ab"])


def test_a_tiny_benefit_does_not_blunt_a_strong_harm():
    pool = ss.datasets.read_fits(POOLS / "tiny-benefit.csv")
    for seed in range(4):
        run = sequential(pool=pool, seed=seed)
        assert run.community().abundances.to_dict() == pytest.approx({"clover": 200})
    assert island(pool=pool, islands=0, seed=1).mainland.species == ("clover",)


@pytest.mark.parametrize("seed", range(20))
def test_pools_of_mixed_signs_end_where_the_invasion_graph_says(seed):
    rng = np.random.default_rng(seed)
    skew, r = rng.normal(0, 0.5, (6, 6)), rng.uniform(-0.2, 1, 6)
    root = rng.normal(0.2, 0.35, (6, 6))
    # A + Aᵀ is positive definite, so there is one outcome.
    A = root @ root.T + 0.3 * np.eye(6) + skew - skew.T
    assert (A < 0).any()
    (wanted,) = ss.invasion_graph(A, r).uninvadable
    run = sequential(pool=A, growth_rate=r, seed=seed)
    assert (run.stop_reason, set(run.community().species)) == ("uninvadable", set(wanted))
    kept = list(run.community().species)
    exact = np.linalg.solve(A[np.ix_(kept, kept)], r[kept])
    assert run.community().abundances.to_numpy() == pytest.approx(exact)
    assert run.community().matrix.to_numpy() == pytest.approx(A[np.ix_(kept, kept)])


@pytest.mark.parametrize("model", [sequential, island])
def test_benefits_that_run_away_are_named_and_the_advice_works(model):
    with pytest.raises(ss.ComputationError, match=r"'[ab]', '[ab]' grew .*`half_saturation`"):
        model(pool=PARTNERS, seed=1)
    assert len(model(pool=PARTNERS, half_saturation=1, seed=1).interaction_matrix()) >= 2


def test_a_stress_test_names_an_alternative_that_runs_away():
    pool = pd.DataFrame(np.eye(4), [*"abcd"], [*"abcd"])
    pool.loc["c", "d"] = pool.loc["d", "c"] = -3
    pool.loc[["c", "d"], ["a", "b"]] = 5
    run = sequential(pool=pool, growth_rate=[1, 1, 0.1, -1], initial_richness=4, seed=1)
    with pytest.raises(ss.ComputationError, match="'c', 'd' grew without bound in an alternative"):
        run.stress(null="pool", seed=1)


def test_saturation_is_whatever_was_asked_for_even_at_the_default_value(cli, write, tmp_path):
    def guest(run):
        return run.community().abundances["b"]

    linear, saturated = 160, 100 * (1 + 0.006 * 100 / 200)
    run = sequential(pool=HOST, seed=1)
    assert guest(run) == guest(sequential(run.parameters, pool=HOST)) == pytest.approx(linear)
    assert guest(sequential(pool=HOST, half_saturation=100)) == pytest.approx(saturated)
    stated = SequentialParameters(half_saturation=100, initial_richness=1)
    assert guest(sequential(stated, pool=HOST)) == pytest.approx(saturated)
    for wanted, more in ((linear, ()), (saturated, ("--half-saturation", 100))):
        out = tmp_path / str(wanted)
        cli("assemble", "sequential", "--pool", write(HOST.to_csv()), *more, "--out", out)
        loaded, report = ss.assembly.load(out), (out / "report.html").read_text("utf-8")
        assert loaded.dynamics().iloc[-1]["b"] == pytest.approx(wanted, rel=1e-3)
        assert ("half saturation = 100" in report) == ("and saturating" in report) == bool(more)
        record = json.loads((out / "run.json").read_text("utf-8"))
        assert record["format_version"] == (2 if more else 3)


def test_saved_runs_keep_the_dynamics_that_made_them():
    for version, linear in ((2, False), (3, True)):
        run = ss.assembly.load(TESTS / "saved" / f"sequential-{version}")
        at = run.history["competition"].lt(1).idxmax()
        end = run.community(at)
        assert (end.effects > 0).any(axis=None)
        assert run.dynamics(at).iloc[-1][end.abundances.index].tolist() == pytest.approx(
            end.abundances.tolist(), rel=2e-3
        )
        off = 1 - np.eye(len(end.species))
        assert np.allclose(end.matrix * off, -end.effects) == linear


def test_a_sweep_never_mixes_the_two_dynamics(tmp_path):
    config = {"model": "island", "seed": 1, "inputs": {"pool": HOST}, "parameters": {"islands": 0}}
    stated = config | {"parameters": {"islands": 0, "half_saturation": 100}}
    ss.assembly.sweep(config, out=tmp_path / "new", jobs=1)
    with pytest.raises(ss.InputError, match="differs in its half_saturation"):
        ss.assembly.sweep(stated, out=tmp_path / "new", jobs=1)

    path = tmp_path / "new" / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"structstab_version": "0.1.0"}))
    with pytest.warns(ss.InputWarning, match="began with structstab 0.1.0"):
        ss.assembly.sweep(config | {"replicates": 2}, out=tmp_path / "new", jobs=1)
    assert json.loads(path.read_text())["design"]["parameters"]["half_saturation"] == 100


def test_a_cycle_is_not_called_a_steady_state():
    pool = ss.datasets.read_fits(POOLS / "cycle.csv")
    run = sequential(pool=pool, test_window=30, steady_window=10, seed=1)
    assert (run.stop_reason, run.steady_from, run.steady_richness) == ("cycle", None, 1)
    for own in (run, sequential(pool=pool, max_equilibria=9, seed=1)):
        text = " ".join(own.describe().split())
        assert "in a cycle, with 1 species at a time" in text
        assert "3 communities recurred" in text
        assert "steady" not in text
