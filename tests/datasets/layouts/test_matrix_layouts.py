"""Matrices with stacked names, margins and growth rates, and tables of edges."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss
from structstab.datasets import read_matrix, read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")

CASES = Path(__file__).parents[2] / "cases"
WEB, MATRIX = (pd.read_csv(CASES / f"{n}.csv", index_col=0) for n in ("web", "matrix"))
NODES = CASES / "ids-nodes.csv"
EDGES = (CASES / "ids-edges.csv").read_text()
PAIRS = "a,a,1\na,b,0.5\nb,a,0.2\nb,b,2\n"


def cells(frame):
    return frame.stack().to_dict()


@pytest.mark.parametrize(
    ("name", "options", "note"),
    [
        ("effort-column.csv", {}, "dropped column 'Numbers of flowers'"),
        ("three-header-rows.xlsx", {}, "joined genus and epithet"),
        ("ids-edges.csv", {"nodes": NODES}, "'Aphis fabae' feeds on 'Acacia rigida'"),
    ],
)
def test_a_web_is_its_clean_form(name, options, note):
    with pytest.warns(ss.InputWarning, match=note):
        assert cells(read_web(CASES / name, **options)) == cells(WEB)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("matrix-with-growth.csv", "left out 'Growth'"),
        ("focal-neighbour.csv", "of 'neighbour' on 'focal'"),
    ],
)
def test_a_matrix_is_its_clean_form(cli, name, note):
    assert cells(read_matrix(CASES / name)) == cells(MATRIX)
    found = cli("omega", CASES / name)
    assert "0.667879" in found.out and note in found.err


@pytest.mark.parametrize(
    "content",
    [
        ",Aphis,Pieris\n,sp,sp\nPoa annua,1,2\nPoa sp,0,3\n",
        "genus,species,Aphis sp,Pieris sp\nPoa,annua,1,2\nPoa,sp,0,3\n",
        "family,plant,Aphis sp,Pieris sp\nPoaceae,Poa annua,1,2\nPoaceae,Poa sp,0,3\n",
        "Genus,Species,Aphis,Pieris\n,,sp,sp\nPoa,Poa annua,1,2\nPoa,Poa sp,0,3\n",
        ",Aphis sp,Pieris sp\n,Aphididae,Pieridae\nPoa annua,1,2\nPoa sp,0,3\n",
        ",,,1,2\n,,,Aphis,Pieris\nid,,,sp,sp\n1,Poa,annua,1,2\n2,Poa,sp,0,3\n",
        "genus,,Aphis,Pieris\nspecies,,sp,sp\ngenus,species,,\nPoa,annua,1,2\nPoa,sp,0,3\n",
        ",,Aphis,Pieris,Total\n,,sp,sp,\nPoa,annua,1,2,3\nPoa,sp,0,3,3\nTotal,,1,5,6\n",
        ",,Insect genus,Aphis,Pieris\nPlant genus,Plant species,Insect species,sp,sp\n"
        "Poa,annua,,1,2\nPoa,sp,,0,3\n",
        ",Number of flowers seen,Aphis sp,Pieris sp\nPoa annua,0,1,2\nPoa sp,9,0,3\n",
        "plant,id,Aphis sp,Pieris sp\nPoa annua,7,1,2\nPoa sp,9,0,3\n",
        ",Aphis sp,Pieris sp\nPoa annua,1,2\nplant,Aphis sp,Pieris sp\nPoa sp,0,3\n",
        ",Aphis sp,Pieris sp,\nPoa annua,1,2,3\nPoa sp,0,3,3\n,1,5,6\n",
        ",Aphis sp,Pieris sp,\nPoa annua,1,2,2\nPoa sp,0,3,1\nn_traps,4,4,\n",
    ],
)
def test_names_and_margins_around_the_same_counts(write, content):
    found = read_web(write(content))
    assert list(found.index) == ["Poa annua", "Poa sp"]
    assert found.to_dict("list") == {"Aphis sp": [1, 0], "Pieris sp": [2, 3]}


@pytest.mark.parametrize(
    "content",
    [
        ",N. viridula,No. 5,Sumac aphid,b,c\np,1,2,3,1,0\nq,1,1,1,0,1\n",
        ",Number of aphids,Number of moths\np,1,2\nq,1,1\n",
        ",a,b,c\np,1,0,1\nq,0,1,1\nr,1,0,1\ns,0,2,2\n",
        ",1,2,3\np,1,2,3\nq,0,1,5\n",
    ],
)
def test_species_that_resemble_margins_are_kept(write, content):
    path = write(content)
    assert cells(read_web(path)) == cells(pd.read_csv(path, index_col=0))


def test_numbered_morphospecies_keep_their_genus(write):
    assert list(read_web(write("Genus,Apis,Apis\nSpecies,1,2\np,3,0\n"))) == ["Apis 1", "Apis 2"]
    found = read_web(write("Genus,Species,a,b\nPoa,1,3,0\nPoa,2,1,1\n"))
    assert list(found.index) == ["Poa 1", "Poa 2"]


def test_blank_names_in_a_matrix(write):
    path = write(",a,,b\np,1,5,0\n,2,0,1\nq,0,0,3\n")
    with pytest.raises(ss.InputError, match=r'blank_names="drop".*blank_names="fill"'):
        read_web(path)
    assert read_web(path, blank_names="drop").to_dict("list") == {"a": [1, 0], "b": [0, 3]}
    assert read_web(path, blank_names="fill").to_dict("list") == {"a": [8, 0], "b": [1, 3]}
    merged = write(",Aphis,,Zale\n,fabae,sp,sp\np,1,2,0\nq,0,1,4\n")
    with pytest.raises(ss.InputError, match="column has no name"):
        read_web(merged)
    assert list(read_web(merged, blank_names="fill")) == ["Aphis fabae", "Aphis sp", "Zale sp"]


def test_ignore_takes_rows_and_columns():
    found = read_matrix(CASES / "matrix-with-growth.csv", ignore="growth,Bromus")
    assert cells(found) == cells(MATRIX.drop(index="Bromus", columns="Bromus"))
    found = read_web(CASES / "three-header-rows.xlsx", ignore=["Acacia sp", "Aphis sp"])
    assert cells(found) == cells(WEB.drop(index="Acacia sp", columns="Aphis sp"))


def test_growth_beside_a_matrix_is_used_unless_given(cli, write):
    def abundances(command, table, *more):
        found = cli(command, CASES / "matrix-with-growth.csv", "--format", "json", *more)
        return [row["abundance"] for row in json.loads(found.out)[table]]

    beside = pytest.approx(np.linalg.solve(MATRIX, [1, 0.8, 1.2]))
    assert abundances("stability", "equilibrium") == beside
    assert abundances("domain", "species", "--samples", 100) == beside
    given = abundances("stability", "equilibrium", "--growth", write("1,1,1\n"))
    assert given == pytest.approx(np.linalg.solve(MATRIX, [1, 1, 1]))


def test_growth_follows_its_species(cli, write):
    for content in (",r,a,b\nb,3,0,1\na,2,1,0\n", ",b,a\na,0,1\nb,1,0\nK (g),3,2\n"):
        rows = json.loads(cli("stability", write(content), "--format", "json").out)["equilibrium"]
        assert {row["species"]: row["abundance"] for row in rows} == {"a": 2, "b": 3}
    assert "α N / K" in cli("stability", write(",a,b,r,K\na,1,0,1,2\nb,0,1,1,2\n")).err
    assert list(read_matrix(write(",K,r\nK,1,0\nr,0,1\n"))) == ["K", "r"]


@pytest.mark.parametrize(
    "content",
    [
        "Focal species,Competitor,alpha_ij\n" + PAIRS,
        "target,neighbor,estimate\n" + PAIRS,
        "focal,neighbour,alpha_mean,alpha_se,lambda\n" + PAIRS.replace("\n", ",0.01,30\n"),
        "neighbour_sp,focal_sp,se,alpha\na,a,9,1\nb,a,9,0.5\na,b,9,0.2\nb,b,9,2\n",
    ],
)
def test_the_focal_species_is_the_one_affected(write, content):
    path = write(content)
    assert read_matrix(path).loc[["a", "b"], ["a", "b"]].to_numpy().tolist() == [[1, 0.5], [0.2, 2]]
    assert ss.omega(pd.read_csv(path)).value == pytest.approx(ss.omega([[1, 0.5], [0.2, 2]]).value)


def test_where_chooses_among_treatments(write):
    wet, dry = PAIRS.replace("\n", ",wet\n"), PAIRS.replace("\n", ",dry\n").replace("0.5", "0.7")
    path = write("focal,neighbour,alpha,water\n" + wet + dry)
    with pytest.raises(ss.InputError, match='where="water=wet"'):
        read_matrix(path)
    assert read_matrix(path, where="water!=wet").loc["a", "b"] == 0.7


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("focal,neighbour,alpha\na,a,1\na,b,1\nb,b,1\n", {}, "effect of 'a' on 'b'"),
        ("focal,neighbour,alpha\na,b,1\nb,a,1\n", {}, "`diagonal`"),
        ("focal,neighbour,se\n" + PAIRS, {}, "Call one 'alpha'"),
        ("focal,neighbour,mean,median\na,a,1,1\n", {}, "`ignore`"),
        ("from,to,weight\na,b,1\n,a,1\n", {}, 'blank_names="drop"'),
        (",a,b,mass\na,1,0,3\nb,0,1,4\n", {}, "'mass' is only among its columns.*`ignore`"),
        ("from,to\n700,9\n", {"nodes": NODES}, "row 2, column 2: node '9' is not in"),
        (",a,b\na,1,0\nb,0,1\n", {"where": "a=1"}, "`where` is for edge lists"),
        (",a,b\na,1,0\nb,0,1\n", {"nodes": NODES}, "`nodes` is for edge lists"),
        (",a,b\na,1,0\nb,0,1\n", {"ignore": "c"}, "no column 'c'"),
        (",a,b\na,1,0\nb,0,1\n", {"where": {"a": 1}}, "`where` must be text"),
        (",a,b\na,1,0\nb,0,1\n", {"blank_names": "keep"}, "blank_names"),
    ],
)
def test_a_matrix_is_refused(write, content, options, message):
    with pytest.raises(ss.InputError, match=message):
        read_matrix(write(content), **options)


def test_the_types_of_an_edge_table(write):
    path = write(EDGES + "99,705,706,competition,1\n")
    with pytest.raises(ss.InputError, match="type 'competition' does not tell"):
        read_web(path, nodes=NODES)
    assert cells(read_web(path, nodes=NODES, where="type=herbivory")) == cells(WEB)
    with pytest.warns(ss.InputWarning, match="every type.*'herbivory', 'mutualism'"):
        read_web(write(EDGES + "99,705,704,mutualism,1\n"), nodes=NODES)
    assert cells(read_web(write(EDGES), nodes=NODES, consumer="node_to")) == cells(WEB.T)
    with pytest.raises(ss.InputError, match="which end is the consumer"):
        read_web(write("source,target\na,p\nb,q\n"))


def test_mangal_as_r_writes_it(write, tmp_path):
    edges = pd.read_csv(CASES / "ids-edges.csv").rename(columns={"id": "interaction_id"})
    edges = edges.assign(direction="directed", value=None, public=True, network_id=4)
    nodes = pd.read_csv(NODES).rename(columns={"id": "node_id"}).assign(**{"taxonomy.id": 1})
    write(edges.to_csv(na_rep="NA"), "interactions.csv")
    survey = read_survey(tmp_path, nodes=write(nodes.to_csv(), "nodes.csv"))
    assert cells(survey.webs["interactions"]) == cells(WEB > 0)


def test_nodes_name_a_matrix_and_a_network(cli, write):
    assert read_matrix(CASES / "ids-edges.csv", nodes=NODES).loc["Cordia alba", "Zale lunata"] == 5
    path = write("Source,Target,Type\n700,705,Undirected\n706,700,Directed\n")
    found = json.loads(cli("prune", path, "--nodes", NODES, "--format", "json").out)
    assert sorted(found["survivors"]) == ["Acacia rigida", "Aphis fabae"]
