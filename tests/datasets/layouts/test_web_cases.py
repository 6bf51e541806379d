"""Webs as they are met in public data: each is read rightly, with true notes and no others."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss
from structstab._core import origin_of
from structstab.datasets import read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
WEBS = Path(__file__).parents[2] / "cases" / "webs"


def notes(web):
    return " ".join(origin_of(web).notes)


def links(web):
    return {pair: count for pair, count in web.stack().items() if count}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (None, {}),
        ("1,Aus bus,AAA,8,3,2\n2,Cus dus,AAA,1,3,2\n3,Eus fus,BBB,1,3,2\n", {}),
        ("code,n,name,place\n1,8,Aus bus,AAA\n2,4,Aus bus,AAA\n", {}),
        (None, {"unknown_counts": "present"}),
        ("Art,Anzahl,Wirt\nAus bus,8,AAA\nCus dus,2,BBB\nCus dus,1,\n", {}),
        ("Art,Anzahl,Wirt,Tiefe\nAus bus,8,AAA,1\nCus dus,2,BBB,2\n", {"resource": "Art"}),
    ],
)
def test_a_column_of_names_is_not_taken_for_unknown_counts(write, content, options):
    with pytest.raises(ss.InputError, match="`resource` and `consumer`") as refusal:
        read_web(write(content) if content else WEBS / "unknown-headings.csv", **options)
    assert "unknown_counts" not in str(refusal.value)


def test_the_advice_on_unknown_headings_gives_the_web(write):
    web = read_web(WEBS / "unknown-headings.csv", resource="hostcode", consumer="fullname")
    assert web.shape == (3, 3) and web.loc["AAA", "Aus bus"] == 8
    marks = write("plant,a,b\np,1,many\nq,2,few\n")
    assert read_web(marks, unknown_counts="present")["b"].tolist() == [1, 1]


@pytest.mark.parametrize("related", [True, False])
def test_sheets_that_are_not_webs_get_a_note(related):
    survey = read_survey(WEBS / "sheets.xlsx", related=related)
    measured, pooled = survey.notes
    assert measured.startswith("'coordinates'") and pooled.startswith("'metaweb'")
    rules = [note.remedies[0].value for note in survey.notes]
    kept = read_survey(WEBS / "sheets.xlsx", where=rules, related=related)
    assert list(kept.webs) == ["plot1", "plot2"] and "read as a web" not in kept.describe()


def test_other_tables_are_known_by_their_shape():
    webs = dict(list(ss.datasets.example_survey().webs.items())[:5])
    pooled = pd.concat(webs.values()).groupby(level=0).sum()
    plants = pooled.index[:4]
    others = {
        "sum": pooled,
        "binary": (pooled > 0).astype(int),
        "traits": pd.DataFrame({"height": [3, 4, 9, 2], "leaves": [8, 9, 7, 7]}, plants),
        "places": pd.DataFrame({"slope": [0, 4], "burnt": [1, 0]}, ["north", "south"]),
    }
    assert "read as a web" not in read_survey(webs).describe()
    for name, table in others.items():
        said = [n for n in read_survey(webs | {name: table}).notes if "read as a web" in n]
        assert len(said) == 1 and said[0].startswith(f"{name!r} is")


def test_two_consumers_in_a_row_are_two_links():
    options = {"resource": "host", "consumer": "para1,para2"}
    path = WEBS / "two-parasitoids.csv"
    web = read_web(path, **options)
    expected = {("a", "x"): 1, ("a", "y"): 1, ("b", "x"): 1, ("c", "y"): 1, ("c", "z"): 2}
    assert links(web) == expected and "hold a species each" in notes(web)
    assert links(read_survey(path, by="site", **options).webs["1"]) == expected
    assert links(read_web(path, ignore="x", **options)).keys() == {*expected} - {
        ("a", "x"),
        ("b", "x"),
    }
    turned = read_web(path, resource="para1,para2", consumer="host")
    assert links(turned.T) == expected


@pytest.mark.parametrize(
    ("headings", "first", "second", "species"),
    [
        ("main,rare", "Aus bus,Cus dus", ",Eus fus", ["Aus bus", "Cus dus", "Eus fus"]),
        ("parasitoid,hyperparasitoid", "P1,H1", "P2,", ["P1", "H1", "P2"]),
        ("left,right", "x,y", "y,z", ["x", "y", "z"]),
        ("genus,species", "aus,aus", "cus,dus", ["aus aus", "cus dus"]),
        ("name1,name2", "Aus,bus", "Cus,sp. 1", ["Aus bus", "Cus sp. 1"]),
        ("V1,V2", "Noctuidae,M1", "Pieridae,M1", ["Noctuidae M1", "Pieridae M1"]),
    ],
)
def test_columns_are_joined_only_if_they_are_parts_of_a_name(
    write, headings, first, second, species
):
    web = read_web(write(f"host,{headings}\na,{first}\nb,{second}\n"), consumer=headings)
    assert list(web) == species


def test_two_split_names_in_a_row_are_refused(write):
    headings = "genus1,species1,genus2,species2"
    with pytest.raises(ss.InputError, match="several species in a row"):
        read_web(write(f"host,{headings}\na,Aus,bus,Cus,dus\n"), consumer=headings)


def test_species_on_both_sides_are_named_outside_food_webs(write):
    path = WEBS / "both-sides.csv"
    assert "'Quercus', 'Aphis', 'Poa' is among both" in notes(read_web(path))
    assert "among both" not in notes(read_web(path, kind="food web"))
    chain = write("prey,predator\nPoa,Aphis\nAphis,Coccinella\n")
    assert "among both" not in notes(read_web(chain))
    assert "'Aphis' is among both" in notes(read_web(chain, kind="herbivory"))
    for content in (",Poa,Lema\nPoa,0,1\nLema,0,1\n", "plant,insect\nsp1,sp1\n2,2\nA,a\n"):
        assert "among both" not in notes(read_web(write(content)))


@pytest.mark.parametrize("heading", ["Genus.Species", "genus_species", "GenSp", "Genus"])
def test_whole_names_are_not_called_genera(write, heading):
    content = (WEBS / "genus-species.csv").read_text().replace("Genus.Species", heading)
    web = read_web(write(content), resource=heading, consumer="parasitoid", weight="cells")
    assert len(web) == 3 and "genera" not in notes(web)


def test_a_host_without_a_parasitoid_is_not_called_a_total():
    web = read_web(WEBS / "false-total.csv", weight="cells")
    assert web.sum(axis=None) == 7 and "row 4, 6 has a blank 'parasitoid'" in notes(web)
    assert "a total" not in notes(web) and "makes it one" not in notes(web)


@pytest.mark.parametrize("name", ["All", "Sum"])
@pytest.mark.parametrize("coded", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 5, 8, 40])
def test_the_margins_of_a_cross_table_are_dropped(write, name, coded, size):
    plants, insects = np.random.default_rng(size).integers(1, 5, (2, size))
    if not coded:
        plants, insects = (
            np.array([f"{c}{k}" for k in own])
            for c, own in zip("ph", (plants, insects), strict=True)
        )
    table = pd.crosstab(plants, insects, margins=True, margins_name=name)
    expected = table.iloc[:-1, :-1].to_numpy().tolist()
    long = table.stack().rename("count").rename_axis(["plant", "insect"]).reset_index()
    for given in (table, write(table.to_csv()), write(table.to_csv(index_label=""), "r.csv"), long):
        assert read_web(given).to_numpy().tolist() == expected
    assert read_web(table, resource="row_0").to_numpy().tolist() == expected


@pytest.mark.parametrize("normalize", ["index", "columns", "all"])
def test_the_margin_of_shares_is_dropped(normalize):
    seen = pd.read_csv(WEBS / "visits.csv")
    table = pd.crosstab(seen["plant"], seen["herbivore"], margins=True, normalize=normalize)
    assert read_web(table).shape == (2, 4)


def test_a_species_called_all_is_kept(write):
    assert read_web(write(",a,b\nAll,1,0\nPoa,1,2\n")).shape == (2, 2)


def test_the_seychelles_sheet_is_a_survey(field_data):
    path = field_data / "seychelles" / "kaiser_Bunbury_2017.csv"
    survey = read_survey(path, resource="Plant species ID", by="site,month,treatment")
    assert len(survey) == 64 and list(survey.fields) == ["Site", "Month", "Treatment"]
    effort, unused = survey.readings[0].notes
    assert "'Floral abundance'" in effort and "'Network ID'" in unused and not survey.notes
