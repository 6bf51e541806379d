import math

import numpy as np
import plain_assembly as plain
import pytest
from scipy.integrate import solve_ivp

import structstab as ss
from structstab._compute.seeds import stream
from structstab.assembly import facilitation, facilitation_map, facilitation_pair
from structstab.assembly._dynamics.integrator import evaluate
from structstab.assembly._models.facilitation.resource import jacobian
from structstab.assembly._models.facilitation.simulation import _random_pool

# Table S3.1: the mean and its standard error, all at once and then one at a time.
TABLE = {
    "none": (1, 0, 1, 0),
    "mixed": (2.62, 0.10, 2.60, 0.09),
    "positive": (3.12, 0.11, 3.20, 0.12),
    "negative": (1, 0, 1, 0),
    "structured": (5.31, 0.17, 5.33, 0.17),
}
PANELS = {
    "a": ({}, "point equilibrium", ["negative", "negative"]),
    "b": ({"renewal": 0.1, "benefit_21": 20}, "limit cycle", None),
    "c": ({"benefit_12": 0.2}, "point equilibrium", ["negative", "negative"]),
    "d": ({"benefit_12": 0.5, "benefit_21": 0.5}, "point equilibrium", ["positive", "positive"]),
}


@pytest.mark.parametrize("arrival", ["together", "sequential"])
@pytest.mark.parametrize("scenario", TABLE)
def test_table_s3_1(scenario, arrival):
    mean, error = TABLE[scenario][:2] if arrival == "together" else TABLE[scenario][2:]
    found = facilitation(scenario=scenario, arrival=arrival, seed=1).measures
    assert abs(found["richness_mean"] - mean) <= 3 * math.hypot(error, found["richness_se"])


@pytest.mark.parametrize("panel", PANELS)
def test_the_panels_of_figure_2(panel):
    options, outcome, signs = PANELS[panel]
    pair, run = facilitation_pair(**options), facilitation(scenario="pair", **options)
    assert (pair.outcome, run.pools.richness[0]) == (outcome, 2)
    assert run.pools.stable_point[0] == (outcome == "point equilibrium")
    assert pair.table.r_star.tolist() == [1, 3]
    if signs:
        assert pair.table.net_effect.tolist() == signs
        assert run.species.density.to_numpy() == pytest.approx(
            pair.table.together.to_numpy(), rel=1e-5
        )
    else:
        assert np.ptp(run.trajectory.loc[9000:, 2]) > 0.05


@pytest.mark.parametrize("pathway", ["mortality", "growth"])
@pytest.mark.parametrize("reciprocal", [0, 0.3])
def test_the_invasion_criterion_decides_coexistence(pathway, reciprocal):
    threshold = math.log(2) / 4  # 1 − exp(−4θ) = 0.5 makes up for the 0.5 more deaths.
    for factor, richness in ((0.9, 1), (1.1, 2)):
        options = {"pathway": pathway, "benefit_12": reciprocal, "benefit_21": factor * threshold}
        pair, run = facilitation_pair(**options), facilitation(scenario="pair", **options)
        assert (pair.table.invasion_rate[1] > 0) == (richness == 2)
        if richness == 2 or not reciprocal:
            assert run.species.density.to_numpy() == pytest.approx(
                pair.table.together.to_numpy(), abs=1e-4
            )


def test_the_map_of_figure_3_matches_simulation():
    table = facilitation_map([0.03, 0.3, 3], [0.05, 3, 60])
    assert set(table.outcome) == {"species 1 only", "point equilibrium", "limit cycle"}
    for row in table.itertuples():
        run = facilitation(scenario="pair", renewal=row.renewal, benefit_21=row.benefit_21)
        coexist = "point equilibrium" if run.pools.richness[0] == 2 else "species 1 only"
        assert row.outcome == (coexist if run.pools.stable_point[0] else "limit cycle")


def test_fifty_species_coexist_at_the_closed_form_point():
    i = np.arange(2, 51)
    above = -np.log(1 - (0.02 * i - 0.02) / (0.5 + 0.02 * i)) / 0.28
    expected = np.diff([0, *above, (5 - 1.02 / 0.98) / 1.02])
    run = facilitation(scenario="hierarchy")
    assert run.species.fixed_point.to_numpy() == pytest.approx(expected)
    assert run.species.density.to_numpy() == pytest.approx(expected, rel=1e-4)
    assert run.pools.stable_point[0]


@pytest.mark.parametrize("pathway", ["mortality", "growth"])
@pytest.mark.parametrize("signed", [True, False])
def test_the_jacobian_matches_finite_differences(pathway, signed):
    rng = np.random.default_rng(0)
    p = ss.assembly.FacilitationParameters(
        scenario="mixed", richness=4, pathway=pathway, consumption=2
    )
    system, state = _random_pool(p, rng)._replace(signed=signed), rng.uniform(0.1, 1, 5)
    expected = plain.finite_differences(lambda y: evaluate(system, y), state)
    assert jacobian(system, state) == pytest.approx(expected, abs=1e-6)


def test_a_pool_follows_equations_3_and_4():
    run = facilitation(scenario="mixed", richness=6, pools=1, duration=8, seed=1)
    system = _random_pool(run.parameters, stream(1, "pool", 0))
    r, K, m, d = system.traits

    def rates(_, y):
        n, R, pull = y[:-1], y[-1], np.exp(system.theta @ y[:-1])
        growth = r * R / (K + R)
        return [*(n * (growth - (m + d - 2 * d * pull / (1 + pull)))), 5 - R - growth @ n]

    expected = solve_ivp(rates, (0, 8), [0.1] * 6 + [5], rtol=1e-10, atol=1e-12).y[:-1, -1]
    assert run.species.density.to_numpy() == pytest.approx(expected, rel=1e-4, abs=1e-6)


def test_csv_has_a_row_for_each_pool(cli):
    lines = cli(
        "assemble", "facilitation", "--scenario=none", "--pools=3", "--format=csv"
    ).out.splitlines()
    assert len(lines) == 4 and lines[0].startswith("pool,richness,stable_point")
    assert "scenario must be" in cli("assemble", "facilitation", "--scenario=x").err


@pytest.mark.parametrize("pathway", ["mortality", "growth"])
def test_saturated_benefits_both_ways_have_the_integrated_equilibrium(pathway):
    options = {"benefit_12": 10, "benefit_21": 10, "relief_1": 0.8, "relief_2": 0.9}
    pair = ss.assembly.facilitation_pair(**options, pathway=pathway)
    run = ss.assembly.facilitation(scenario="pair", **options, pathway=pathway)
    assert pair.table.together.to_numpy() == pytest.approx(run.species.density, rel=1e-4)


def test_obligate_partners_coexist_only_if_they_start_abundant():
    options = {"mortality_1": 1.8, "mortality_2": 2.8, "relief_1": 1.2, "relief_2": 1.8}
    options |= {"benefit_12": 10, "benefit_21": 2, "renewal": 5, "pathway": "growth"}
    pair = ss.assembly.facilitation_pair(**options)
    run = ss.assembly.facilitation(scenario="pair", **options)
    assert pair.outcome == "depends on the start" and not pair.table.alone.any()
    assert pair.table.together.to_numpy() == pytest.approx(run.species.density, rel=1e-4)
