"""Long tables and field sheets: direction, names in parts, totals, pasted sheets and blanks."""

import csv
import io
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from choices import Choices
from hypothesis import given, settings, strategies as st
from small_web import WEB

import structstab as ss
from structstab.datasets import read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parents[2] / "cases"


def links(web):
    return {pair: count for pair, count in web.stack().items() if count}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("globi-api", {}),
        ("genus-and-epithet-long", {}),
        ("repeated-header", {"resource": "PLANT"}),
        ("blank-names", {"blank_names": "drop"}),
    ],
)
def test_a_case_gives_the_clean_web(name, options):
    clean = pd.read_csv(CASES / "web.csv", index_col=0)
    expected = clean.clip(upper=1) if name == "globi-api" else clean
    assert links(read_web(CASES / f"{name}.csv", **options)) == links(expected)


def test_a_blank_name_is_refused_with_both_ways_on():
    path = CASES / "blank-names.csv"
    with pytest.raises(ss.InputError, match=r'row 12, column 1.*names="drop".*blank_names="fill"'):
        read_web(path)
    filled = links(read_web(path, blank_names="fill"))
    assert (filled["Cordia alba", "Aphis sp"], filled["Cordia alba", "Zale lunata"]) == (1, 7)


@pytest.mark.parametrize("heading", ["interaction_type", "interactionTypeName", "relación"])
@pytest.mark.parametrize(
    ("active", "passive"),
    [
        ("eats", "EATEN_BY"),
        ("laysEggsOn", "hasEggsLayedOnBy"),
        ("laysEggsIn", "hasEggsLayedInBy"),
        ("endoparasitoidOf", "hasEndoparasitoid"),
        ("ectoParasitoid", "hasEctoparasitoid"),
        ("hyperparasiteOf", "hasHyperparasite"),
        ("kleptoparasiteOf", "hasKleptoparasite"),
        ("hasReservoirHost", "reservoirHostOf"),
        ("acquiresNutrientsFrom", "providesNutrientsFor"),
        ("hasEctomycorrhizalHost", "ectomycorrhizalHostOf"),
        ("hasArbuscularMycorrhizalHost", "arbuscularMycorrhizalHostOf"),
        ("epiphyteOf", "hasEpiphyte"),
        ("damages", "damagedBy"),
        ("farms", "is farmed by"),
        ("RO:0002470", "http://purl.obolibrary.org/obo/RO_0002471"),
    ],
)
def test_the_type_gives_the_direction(write, heading, active, passive):
    header = f"source_taxon_name,{heading},target_taxon_name,n\n"
    path = write(f"{header}a,{active},p,1\np,{passive},b,2\nb,{active},q,3\n")
    assert read_web(path).to_dict() == WEB


def test_an_unknown_type_is_refused_and_a_mixture_noted(write):
    header = "sourceTaxonName,interactionTypeName,targetTaxonName\n"
    path = write(f"{header}a,eats,p\nq,pollinatedBy,b\nc,interactsWith,p\n")
    with pytest.raises(ss.InputError, match=r"row 4.*'interactsWith' does not say"):
        read_web(path)
    with pytest.warns(ss.InputWarning, match="every type.*'eats', 'pollinatedBy'"):
        web = read_web(path, where="interactionTypeName!=interactsWith")
    assert set(links(web)) == {("p", "a"), ("q", "b")}
    with pytest.warns(ss.InputWarning, match="no known direction"):
        web = read_web(path, resource="targetTaxonName", consumer="sourceTaxonName")
    assert set(links(web)) == {("p", "a"), ("q", "b"), ("p", "c")}


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("PlantGenus,PlantSpecies,PollinatorGenus,PollinatorSpecies", {}),
        ("genus_host,epithet_host,genus_insect,epithet_insect", {}),
        ("plant.gen,plant.sp,visitor.gen,visitor.sp", {}),
        ("genus,plant,genus,insect", {}),
        ("Genus,Species,Genus.1,Species.1", {"resource": "Species", "consumer": "Species.1"}),
        ("G1,E1,G2,E2", {"resource": "G1,E1", "consumer": "G2,E2"}),
    ],
)
def test_genus_and_epithet_are_joined(write, header, options):
    path = write(f"{header}\nPoa,sp,Apis,sp\nRosa,sp,Bombus,sp\nRosa,alba,Bombus,\n")
    expected = {("Poa sp", "Apis sp"), ("Rosa sp", "Bombus sp"), ("Rosa alba", "Bombus")}
    assert set(links(read_web(path, **options))) == expected


def test_numbered_species_take_their_genus_and_a_family_needs_none(write):
    path = write("plant,insect,genus\np,1,Apis\np,2,Bombus\nq,Syrphidae,\n")
    assert list(read_web(path)) == ["Apis 1", "Bombus 2", "Syrphidae"]


def test_globi_names_are_whole_though_some_lack_their_genus(write):
    header = "sourceTaxonName,sourceTaxonGenusName,interactionTypeName,targetTaxonName\n"
    path = write(f"{header}Apis sp,Apis,eats,p\nBOLD:AA1,Bombus,eats,p\nInsecta,,eats,p\n")
    assert list(read_web(path)) == ["Apis sp", "BOLD:AA1", "Insecta"]


def test_dropping_every_row_is_refused(write):
    with pytest.raises(ss.InputError):
        read_web(write("plot,plant,a,b\n,Total,a b,a.b"), blank_names="drop")


def test_whole_names_and_codes_take_no_genus(write):
    header = "plant genus,plant species,insect genus,insect\n"
    path = write(f"{header}Poa,Poa annua,Apis,O1\nRosa,R. alba,,O2\n")
    assert set(links(read_web(path))) == {("Poa annua", "O1"), ("Rosa alba", "O2")}


@pytest.mark.parametrize(
    "content",
    [
        "plot,plant,No. of plants,a,b\n1,p,4,1,2\n1,q,9,0,3\n",
        "plant,Number of plants,plot,a,b\np,4,1,1,2\nq,9,1,0,3\n",
        "plot,plant,a,b,total larvae\n1,p,1,2,3\n1,q,0,3,3\n",
        "plot,plant,a,b\n1,p,1,2\n1,q,0,3\nPlot 1 total,,1,5\n",
        "plot,plant,a,b\n1,p,1,2\n1,q,0,3\n1,,1,5\n,,1,5\n",
        "plot,plant,a,b\n,,1,5\n1,p,1,2\n1,q,0,3\n",
        "plot,plant,a,b\n1,p,1,2\n,,1,2\nPlot,Plant,A,B\n2,q,0,3\n,,0,3\n",
        "plot,plant,a,b\n1,p,1,2\nplot,plant,b,a\n2,q,3,0\n",
        "plot,plant,a\n1,p,1\nplant,plot,b\np,2,2\nq,2,3\n",
        "plant,insect,n\np,a,1\np,b,2\nInsect,Plant,N\nb,q,3\n,,6\n",
    ],
)
def test_effort_totals_and_headers_are_no_links(write, content):
    assert read_web(write(content), resource="plant").to_dict() == WEB


@pytest.mark.parametrize("last", ["1,,1,4", "2,,1,5"])
def test_a_nameless_row_that_is_no_sum_is_refused(write, last):
    with pytest.raises(ss.InputError, match="row 4, column 2: 'plant' is blank"):
        read_web(write(f"plot,plant,a,b\n1,p,1,2\n1,q,0,3\n{last}\n"), resource="plant")


def test_a_column_without_a_name_is_dropped_or_filled_on_request(write):
    path = write("plot,plant,a,,b\n1,p,1,7,2\n1,q,0,0,3\n")
    with pytest.raises(ss.InputError, match="column has no name"):
        read_web(path, resource="plant")
    assert read_web(path, resource="plant", blank_names="drop").to_dict() == WEB
    assert read_web(path, resource="plant", blank_names="fill").loc["p", "a"] == 8


@pytest.mark.parametrize("long", [False, True])
@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(data=st.data())
def test_generated_sheets_come_back(tmp_path_factory, long, data):
    """Each sheet has a random choice of the habits that the tests above take one by one."""
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    split, pasted, shuffled, totals, ditto, dots = rng.random(6) < 0.5
    plants = [(genus, epithet) for genus in ("Poa", "Rosa") for epithet in ("sp", "alba")]
    insects = np.array(["Apis sp", "Bombus sp", "Zale lunata", "O12"])
    rows, expected = [], Counter()
    for plot in ("1", "2", "3"):
        order = rng.permutation(4) if pasted and shuffled else np.arange(4)
        if pasted or not rows:
            names = ["plant genus", "plant species"] if split else ["plant"]
            rows.append(["plot", *names, *(["insect", "n"] if long else insects[order])])
        counts = rng.integers(1, 1000, (4, 4)) * (rng.random((4, 4)) < 0.7) + np.eye(4, dtype=int)
        above = []
        for (genus, epithet), own in zip(plants, counts, strict=True):
            gap = rng.choice(list(" ._")) if dots and plot != "1" else " "
            labels = [plot, *([genus, epithet] if split else [genus + gap + epithet])]
            found = [(insect, n) for insect, n in zip(insects, own, strict=True) if n]
            expected.update({(plot, f"{genus} {epithet}", insect): n for insect, n in found})
            for rest in found if long else [own]:
                same = next((k for k in range(len(above)) if above[k] != labels[k]), len(above))
                rows.append([*[""] * (same * ditto), *labels[same * ditto :], *rest])
                above = labels
        if totals:
            rows.append([*[""] * len(above), *(["", counts.sum()] if long else counts.sum(axis=0))])
        if not long:
            for row in rows[-4 - totals :]:
                row[-4:] = [row[-4 + k] for k in order]
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    (folder / "sheet.csv").write_text(text.getvalue(), newline="")
    survey = read_survey(folder / "sheet.csv", by="plot", blank_names="fill" if ditto else None)
    found = {(n, *pair): k for n, web in survey.webs.items() for pair, k in links(web).items()}
    assert found == expected
