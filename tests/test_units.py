"""Counting a species in other units scales its column of A, and must change no answer."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss

RANKED = ["omega", "percentile", "effect_size"]


@pytest.fixture(params=range(4))
def community(request):
    """A matrix of mixed signs, the same in other units, and growth rates."""
    rng, names = np.random.default_rng(request.param), [*"abcde"]
    A = rng.uniform(-0.1, 0.3, (5, 5))
    np.fill_diagonal(A, rng.uniform(0.8, 1.2, 5))
    A = pd.DataFrame(A, names, names)
    return A, A * 10 ** rng.uniform(-2, 2, 5), pd.Series(rng.uniform(0.2, 1, 5), names)


def test_omega_and_feasibility(community):
    *both, r = community
    one, other = (ss.omega(A, seed=1) for A in both)
    assert one.value == pytest.approx(other.value, abs=4 * one.std_error)
    one, other = (ss.subsets(A, r, pair_samples=0, seed=1).table for A in both)
    assert one["feasible"].tolist() == other["feasible"].tolist()
    assert one["omega"].to_numpy() == pytest.approx(other["omega"], abs=1e-3)


@pytest.mark.parametrize(
    "rank",
    [
        lambda A: ss.rank(A, ["a", "b", "c"], seed=1),
        lambda A: ss.rank_shuffled(A, null="entries", samples=50, seed=1),
        lambda A: ss.rank_shuffled(A, null="entries", keep_pairs=True, samples=50, seed=1),
    ],
)
def test_ranks_of_a_matrix(community, rank):
    one, other = map(rank, community[:2])
    assert one.null == pytest.approx(other.null, abs=1e-4)
    assert one.percentile == other.percentile


def test_assembly_and_its_ranks(community):
    *both, r = community
    runs = [ss.assembly.sequential(pool=A, growth_rate=r, seed=1) for A in both]
    assert runs[0].community().species == runs[1].community().species
    one, other = (run.rank(null="pool,shuffled", samples=30, seed=1).table for run in runs)
    pd.testing.assert_frame_equal(one[RANKED], other[RANKED], atol=5e-3)
    options = {"null": "shuffled", "samples": 5, "environments": 20, "seed": 1}
    one, other = (run.stress(**options).table[["persistence", "null_mean"]] for run in runs)
    pd.testing.assert_frame_equal(one, other)


def test_the_meadow_keeps_its_percentile():
    web = ss.datasets.read_web(Path(__file__).parent / "cases" / "webs" / "meadow.csv")
    A = ss.competition_matrix(web)
    scaled = A.assign(h1=A["h1"] * 3, h2=A["h2"] / 3)
    one, other = (ss.rank_shuffled(B, null="entries", samples=100, seed=1) for B in (A, scaled))
    assert one.percentile == other.percentile


def test_a_species_with_no_unit_of_its_own_gets_a_warning():
    with pytest.warns(ss.InputWarning, match="diagonal is 0 for 1"):
        ss.rank_shuffled([[1, 0.5, 0.1], [0.3, 0, 0.2], [0, 0.4, 1]], null="entries", samples=5)
