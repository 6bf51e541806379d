"""Names that differ only by dots, underscores and spaces."""

from pathlib import Path

import pandas as pd
import pytest

import structstab as ss
from structstab._webs import plants_of
from structstab.datasets import read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parents[2] / "cases"


def test_the_dots_that_r_writes_are_spaces():
    with pytest.warns(ss.InputWarning, match="one species: 'Aphis.fabae' is 'Aphis fabae'"):
        survey = read_survey([CASES / "r-dots.csv", CASES / "web.csv"])
    assert survey.webs["r-dots"].equals(survey.webs["web"])
    assert survey.near_duplicates == ()


def test_names_that_one_table_holds_apart_stay_apart(write):
    both = write(",Apis sp,Apis.sp,sp 1.2\np,1,2,1\n", "both.csv")
    survey = read_survey([both, write(",Apis_sp,sp 12\np,1,1\n", "other.csv")])
    assert len({name for web in survey.webs.values() for name in web}) == 5
    assert list(read_web(both, synonyms={"Apis.sp": "X"})) == ["Apis sp", "X", "sp 1.2"]


@pytest.mark.parametrize(("month", "plants"), [("May", ["Poa sp", "Poa.sp"]), ("June", ["Poa sp"])])
def test_a_field_sheet_holds_names_apart_within_one_visit(write, month, plants):
    path = write(f"month,plant,a,b\nMay,Poa sp,1,0\n{month},Poa.sp,1,2\n")
    assert list(read_web(path, resource="plant").index) == plants


def test_synonyms_match_whatever_the_dots():
    synonyms = {"Aphis_sp": "Aphis fabae", "Zale.lunata": "Zale lunata"}
    web = read_web(CASES / "r-dots.csv", synonyms=synonyms)
    assert web.sum().to_dict() == {"Aphis.fabae": 8, "Pieris.sp": 6, "Zale lunata": 6}


def test_a_regional_web_and_a_census_match_whatever_the_dots():
    region = pd.read_csv(CASES / "web.csv", index_col=0)
    survey = ss.Survey({"local": region.iloc[:4, :3]})
    dotted = region.rename(index=lambda name: name.replace(" ", "_"))
    dotted = dotted.rename(columns=lambda name: name.replace(" ", "."))
    with pytest.warns(ss.InputWarning, match="In the regional web, names that differ"):
        ranked = ss.rank_survey(survey, pool_web=dotted, seed=1)
    assert ranked.table.equals(ss.rank_survey(survey, pool_web=region, seed=1).table)
    with pytest.warns(ss.InputWarning, match="In the census, names that differ"):
        (plants,) = plants_of(survey, {"local": dotted.index})
    assert len(plants) == 5
