"""Each analysis of one matrix, taken over groups and draws, against a plain loop."""

import json

import numpy as np
import pandas as pd
import pytest

import structstab as ss

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
DRAWS = 12


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    rows = [
        (site, draw, i, j, 1 if i == j else rng.uniform(0, most), growth)
        for site, most in (("wet", 0.3), ("dry", 1.3))
        for draw in range(DRAWS)
        for i, growth in zip("abc", rng.uniform(4, 9, 3), strict=True)
        for j in "abc"
    ]
    return pd.DataFrame(rows, columns=["site", "sample", "focal", "neighbour", "alpha", "r"])


@pytest.fixture(scope="module")
def fits(table):
    return ss.Fits(table, by="site", draws="sample")


def dry(fits):
    return [(fits.matrix(1, draw), fits.growth(1, draw)) for draw in range(DRAWS)]


def interval(row, name):
    return [row[f"{name}_low"], row[name], row[f"{name}_high"]]


def quantiles(values):
    return pytest.approx(np.quantile(values, [0.025, 0.5, 0.975]))


def test_omega(fits):
    result, plain = ss.omega(fits), [ss.omega(A).value for A, _ in dry(fits)]
    assert result.table.site.tolist() == ["wet", "dry"]
    assert interval(result.table.iloc[1], "omega") == quantiles(plain)
    assert result.draws.query("site == 'dry'").omega.tolist() == pytest.approx(plain)


def test_domain(fits):
    result = ss.domain(fits, seed=1)
    cones = [(ss.FeasibilityDomain(A), K) for A, K in dry(fits)]
    row, share = result.table.iloc[1], np.mean([cone.contains(K) for cone, K in cones])
    assert 0 < share == row.feasible_probability < 1
    assert interval(row, "full_resistance") == quantiles(
        [c.distances(K).full_resistance for c, K in cones]
    )
    b = result.tables["species"].query("site == 'dry' and species == 'b'").iloc[0]
    assert interval(b, "exclusion") == quantiles(
        [c.exclusion_probabilities()["b"] for c, _ in cones]
    )
    assert b.nearest_probability == np.mean([c.distances(K).nearest == "b" for c, K in cones])
    assert "partition are left out" in result.notes[0]


def test_without_draws_each_group_gets_its_whole_domain(table, fits):
    result = ss.domain(ss.Fits(table.query("sample == 0"), by="site"))
    plain = ss.domain(*dry(fits)[0])
    own = result.tables["species"].query("site == 'dry'").iloc[:, 1:].reset_index(drop=True)
    pd.testing.assert_frame_equal(own.dropna(axis=1, how="all"), plain.table)
    # Only the other site's matrix has a single outcome for each K.
    assert set(result.tables["partition"].site) == {"wet"}


@pytest.mark.parametrize("model", ["lotka-volterra", "annual-plant", "ricker"])
def test_stability_is_that_of_the_fitted_model(table, model):
    fits = ss.Fits(table.rename(columns={"r": "lambda"}), by="site", draws="sample", model=model)
    own, whole = ss.stability(fits).draws, ss.subsets(fits, sizes=3, pair_samples=0).draws
    assert own.feasible.tolist() == whole.feasible.tolist()
    assert own.is_stable.tolist() == whole.stable.fillna(False).tolist()
    assert own.is_stable.nunique() == 2


def test_the_spectral_radius_of_one_ricker_species_is_known():
    one = pd.DataFrame({"focal": ["a"], "neighbour": "a", "alpha": 0.1, "r": 2.5})
    result = ss.stability(ss.Fits(one, model="ricker"))
    assert result.table.spectral_radius[0] == pytest.approx(1.5)
    assert "The equilibrium is feasible, and not locally stable." in result.describe()


def test_invasions(fits):
    result, graphs = ss.invasions(fits), [ss.invasion_graph(A, K) for A, K in dry(fits)]
    assert result.summary.permanent_probability[1] == np.mean([g.permanent for g in graphs])
    node = result.table.query("site == 'dry' and species == 'a + b'").iloc[0]
    assert node.feasible_probability == np.mean([("a", "b") in g.graph for g in graphs])
    assert node.uninvadable_probability == np.mean([("a", "b") in g.uninvadable for g in graphs])
    edge = result.edges.set_index(["site", "from", "to"]).probability["dry", "a", "a + b"]
    assert edge == np.mean([g.graph.has_edge(("a",), ("a", "b")) for g in graphs])


def test_each_web_of_a_table_gets_its_omega(cli, write):
    path = write("net,plant,herbivore\n1,p,x\n1,p,y\n2,p,x\n2,q,y\n2,q,z\n2,p,z\n")
    rows = json.loads(cli("omega", path, "--web", "--by", "net", "--format", "json").out)["groups"]
    webs = [[1, 1]], [[1, 0, 1], [0, 1, 1]]
    assert [row["omega"] for row in rows] == pytest.approx(
        [ss.omega(ss.competition_matrix(w)).value for w in webs]
    )


def test_a_fault_names_its_group_and_draw(table):
    flat = table.assign(alpha=table.alpha.mask((table.site == "dry") & (table["sample"] == 2), 1))
    fits = ss.Fits(flat, by="site", draws="sample")
    with pytest.raises(ss.InputError, match="dry, draw 3: The matrix is singular"):
        ss.stability(fits)
    assert "dry, in 1 of 12 draws: the matrix is singular" in ss.omega(fits).notes[0]


def test_one_seed_repeats_the_draws_and_the_result(cli, write):
    path = write("focal,neighbour,alpha,se\na,a,1,.1\na,b,.5,.1\nb,a,.2,.1\nb,b,1,.1\n")
    command = ["omega", path, "--from-errors", 9, "--format", "json"]
    first = cli(*command).out
    assert first == cli(*command, "--seed", json.loads(first)["seed"]).out != cli(*command).out
