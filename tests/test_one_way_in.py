"""A table means the same A and K to every analysis, as a file and as a DataFrame."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss
from structstab.datasets import read_fits, read_matrix, read_matrix_and_growth

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parent / "cases"
NAMES = ["oat", "clover", "vetch"]
A = pd.DataFrame([[1, 0.5, 0.1], [0.2, 0.9, 0.4], [0.3, 0.05, 1.2]], NAMES, NAMES)
K = pd.Series([2.0, 1.5, 1.8], NAMES)
N = np.linalg.solve(A, K)
LONG = A.stack().rename_axis(["focal", "competitor"]).reset_index(name="alpha")
LONG["r"] = LONG["focal"].map(K)
TABLES = {
    "a matrix beside r": A.assign(r=K).rename_axis("species"),
    "a matrix above K": pd.concat([A, K.to_frame("K").T]).rename_axis("species"),
    "a turned matrix": A.T.assign(r=K).rename_axis("competitor"),
    "a matrix with its names in a column": A.assign(growth=K).reset_index(names="species"),
    "pairs": LONG,
    "pairs with other headings": LONG.set_axis(["Target", "Neighbor", "estimate", "K"], axis=1),
    "logarithms": LONG.assign(alpha=np.log(LONG.alpha)).rename(columns={"alpha": "log_alpha"}),
    "negative competition": LONG.assign(alpha=-LONG.alpha),
}


@pytest.fixture(params=TABLES)
def table(request, tmp_path):
    """As a frame, and as its file."""
    frame = TABLES[request.param]
    frame.to_csv(tmp_path / "table.csv", index=frame.index.name is not None)
    return frame, tmp_path / "table.csv"


def test_every_analysis_finds_the_same_system(table):
    whole, pair = ss.omega(A).value, ss.omega(A.iloc[:2, :2]).value
    for data in (*table, read_fits(table[0]), read_fits(table[1])):
        assert ss.omega(data).table["omega"][0] == pytest.approx(whole)
        assert ss.FeasibilityDomain(data).matrix.to_numpy() == pytest.approx(A.to_numpy())
        assert ss.rank(data, NAMES[:2], seed=1).omega == pytest.approx(pair)
        assert ss.overlap(data, A).share_a == ss.overlap(A, data).share_a == pytest.approx(1)
        species = ss.domain(data, samples=100, seed=1).tables["species"]
        assert species["abundance"].tolist() == pytest.approx(N)
        recovery = ss.stability(data).to_dict()
        recovery = recovery.get("groups", [recovery])[0]["full_recovery"]
        assert recovery == pytest.approx(np.linalg.eigvals(N[:, None] * A).real.min())
        pd.testing.assert_frame_equal(
            ss.subsets(data, pair_samples=0, seed=1).table,
            ss.subsets(A, K, pair_samples=0, seed=1).table,
        )
        nodes = ss.invasion_graph(data, None).graph.nodes
        assert list(nodes[tuple(NAMES)]["abundances"].values()) == pytest.approx(N)
        pd.testing.assert_frame_equal(ss.invasions(data).table, ss.invasions(A, K).table)
        end = ss.assembly.sequential(pool=data, seed=1).community().abundances
        assert end[NAMES].tolist() == pytest.approx(N)


def test_every_reader_and_command_finds_the_same_system(table, cli):
    for data in table:
        matrix, growth = read_matrix_and_growth(data)
        assert matrix.abs().to_numpy() == pytest.approx(A.to_numpy())
        assert matrix.equals(read_matrix(data)) and growth.iloc[0].tolist() == K.tolist()

    def printed(command):
        return json.loads(cli(command, table[1], "--format", "json").out)

    assert printed("omega")["omega"] == pytest.approx(ss.omega(A).value)
    assert printed("stability")["full_recovery"] == pytest.approx(ss.stability(A, K).full_recovery)
    assert printed("domain")["centroid"] == pytest.approx(ss.domain(A, K).measures["centroid"])


def test_a_table_that_is_not_feasible_is_so_in_every_analysis(cli):
    path = CASES / "fits" / "infeasible.csv"
    for data in (path, pd.read_csv(path)):
        assert not ss.domain(data, seed=1).measures["feasible"]
        assert not ss.subsets(data).table["feasible"][0]
        with pytest.raises(ss.InputError, match="not feasible"):
            ss.stability(data)
    assert "not feasible" in cli("stability", path).err


TEXTBOOK = pd.read_csv(CASES / "fits" / "textbook.csv")
SQUARE = TEXTBOOK.pivot_table("alpha", "focal", "competitor", sort=False).rename_axis(columns=None)
RATES = TEXTBOOK.groupby("focal", sort=False)[["r", "K"]].first()


@pytest.mark.parametrize(
    "data",
    [
        TEXTBOOK,
        TEXTBOOK.query("focal != competitor"),
        TEXTBOOK.rename(columns={"r": "growth rate", "K": "Carrying capacity"}),
        SQUARE.join(RATES),
        pd.concat([SQUARE, RATES.T]),
    ],
)
def test_the_textbook_form_has_its_true_rates_of_recovery(data):
    def growth(x):
        return RATES.r.to_numpy() * x * (1 - SQUARE.to_numpy() @ x / RATES.K.to_numpy())

    found = ss.stability(data)
    x = found.equilibrium.to_numpy()
    slopes = np.transpose([(growth(x + step) - growth(x - step)) / 2 for step in np.eye(2)])
    assert growth(x) == pytest.approx(0) and found.jacobian.to_numpy() == pytest.approx(slopes)
    assert found.full_recovery == pytest.approx(0.12825, abs=1e-5)
    assert ss.stability(read_fits(data)).table["full_recovery"][0] == found.full_recovery
    assert ss.subsets(data).table[["feasible", "stable"]].all(axis=None)
    run = ss.assembly.sequential(pool=data, seed=1).community()
    rates = np.linalg.eigvals(run.abundances.to_numpy()[:, None] * run.matrix)
    assert rates.min() == pytest.approx(found.full_recovery)


@pytest.mark.parametrize(
    "change",
    [
        lambda raw: raw,
        lambda raw: raw.rename(columns={"seeds": "y"}),
        lambda raw: raw.assign(dry_mass=raw.pop("seeds") / 77),
        lambda raw: pd.concat([raw.assign(density=k) for k in range(3)]),
    ],
)
@pytest.mark.parametrize("analysis", [ss.omega, ss.subsets, ss.prune, read_matrix, read_fits])
def test_raw_data_are_refused(change, analysis):
    with pytest.raises(ss.InputError, match=r"looks like raw data.*`fit"):
        analysis(change(pd.read_csv(CASES / "fits" / "raw-seeds.csv")))


def test_no_column_is_taken_as_alpha_in_silence():
    with pytest.warns(ss.InputWarning, match="'slope' is taken as alpha"):
        ss.omega(LONG.rename(columns={"alpha": "slope"}))
    with pytest.warns(ss.InputWarning, match="every alpha was negated.*convention="):
        read_fits(CASES / "fits" / "all-negative.csv", model="annual-plant")


def test_frames_keep_their_labels_and_follow_their_axes():
    numbered = LONG.replace(dict(zip(NAMES, (7, 8, 9), strict=True)))
    assert ss.omega(numbered).species == ss.invasion_graph(numbered, None).species == (7, 8, 9)
    turned = LONG.pivot_table("alpha", "competitor", "focal", sort=False)
    for data in (turned, turned.rename_axis(index=None)):
        assert ss.FeasibilityDomain(data).matrix.equals(A)
        assert ss.subsets(data, K, seed=1).table.equals(ss.subsets(A, K, seed=1).table)
    seen = pd.read_csv(CASES / "webs" / "visits.csv")
    wanted = ss.competition_matrix(ss.datasets.read_web(seen))
    for sides in ([seen.plant, seen.herbivore], [seen.herbivore, seen.plant]):
        found = ss.competition_matrix(pd.crosstab(*sides, margins=True))
        assert found.equals(wanted.loc[found.index, found.columns]) and len(found) == len(wanted)


def test_chains_are_one_fit_and_treatments_are_not(tmp_path, cli):
    chains = sorted((CASES / "fits" / "chains").iterdir())
    wanted = ss.omega(read_fits(CASES / "fits" / "stan-draws.csv")).draws
    for given in (chains, chains[0].parent):
        pd.testing.assert_frame_equal(ss.omega(read_fits(given)).draws, wanted)
    assert "0.6107 (0.5012 to 0.667)" in cli("omega", *chains).out
    for name, chain in {"dry_1": 0, "dry_2": 1, "wet_1": 0, "wet_2": 1}.items():
        (tmp_path / f"{name}.csv").write_bytes(chains[chain].read_bytes())
    fits = read_fits(tmp_path)
    assert (fits.groups["community"].tolist(), "40 draws" in repr(fits)) == (["dry", "wet"], True)
    assert "2 groups, 20 draws" in repr(read_fits([tmp_path / "dry_1.csv", tmp_path / "wet_1.csv"]))


def test_a_folder_of_matrices_may_differ_in_size(write, cli):
    folder = write(A.to_csv(), "pools/big.csv").parent
    write(A.iloc[:2, :2].to_csv(), "pools/small.csv")
    found = ss.omega(folder).table.set_index("community")["omega"]
    assert found.tolist() == pytest.approx([ss.omega(A).value, ss.omega(A.iloc[:2, :2]).value])
    growth = write(K.to_csv(), "growth.csv")
    for command in ("domain", "stability", "subsets", "invasions"):
        outcome = cli(command, folder, "--growth", growth, "--format", "csv")
        assert outcome.code == 0 and "\nbig," in outcome.out and "\nsmall," in outcome.out


@pytest.mark.parametrize(
    "command",
    [
        "omega --web",
        "omega --mutualistic --tolerance 0.01",
        "omega --mutualistic --grid --trade-off 0 --tolerance 0.01",
        "stability --web",
        "subsets --web --sizes 2",
        "prune --web",
    ],
)
def test_a_folder_of_webs_goes_wherever_one_web_does(write, cli, command):
    for k in range(7):
        path = write(f",x,y,z\np,2,1,0\nq,0,{k % 2},1\nr,1,0,{k // 4}\n", f"webs/plot{k}.csv")
    name, *options = command.split()
    outcome = cli(name, path.parent, *options, "--format", "csv")
    assert outcome.code == 0 and all(f"\nplot{k}," in outcome.out for k in range(7))
    assert "critical strength is" not in outcome.err
    assert outcome.err.count("made binary") == (name != "prune" and "--grid" not in options)
    assert ("critical_strength" in outcome.out) == command.startswith("omega --mutualistic --tol")


def test_the_figure_of_many_groups_has_their_names():
    survey = ss.Survey({f"plot {k}": [[1, 1], [0, k % 2]] for k in range(64)})
    (ax,) = ss.omega(survey).figures["groups"].axes
    assert [label.get_text() for label in ax.get_yticklabels()] == list(survey.webs)


@pytest.mark.slow
def test_a_type_checker_knows_what_is_returned_for_fits(write):
    lines = [
        f"reveal_type(ss.{name}({given}))"
        for name in ("omega", "domain", "stability")
        for given in ("fits", "[[1.0]]")
    ]
    script = write("\n".join(["import structstab as ss", "fits: ss.Fits", *lines]), "script.py")
    options = ["--follow-imports=silent", "--ignore-missing-imports", str(script)]
    root = Path(ss.__file__).parents[1]
    said = subprocess.run(
        [sys.executable, "-m", "mypy", *options], capture_output=True, text=True, cwd=root
    ).stdout
    types = [line.rpartition(".")[2].strip('"') for line in said.splitlines() if "Revealed" in line]
    assert types == ["ByGroup", "Omega", "ByGroup", "DomainOverview", "ByGroup", "DomainStability"]
