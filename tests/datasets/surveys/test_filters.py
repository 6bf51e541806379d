"""Rules that select rows of a table, or whole webs."""

import pandas as pd
import pytest
from small_web import TEXT

import structstab as ss
from structstab.datasets import read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
LONG = "Plot,month,plant,insect,n\n01,May,Poa sp,a,1\n1,June,Poa sp,a,2\n5,May,q,b,4\n6,May,q,a,8\n"


@pytest.mark.parametrize(
    ("where", "total"),
    [
        ("plot=1", 3),
        ("plot = 5, 6.0", 12),
        ("plot!=5", 11),
        (["plot!=5", "MONTH==may"], 9),
        ("plant=Poa.sp", 3),
    ],
)
def test_rules_select_rows(write, where, total):
    assert read_web(write(LONG), where=where).to_numpy().sum() == total


def test_rows_that_are_left_out_need_not_be_sound(write):
    path = write("plot,plant,a,b\n1,p,1,2\n2,,x,3\n")
    assert read_web(path, where="plot=1").to_numpy().tolist() == [[1, 2]]


@pytest.mark.parametrize("reader", [read_web, read_survey])
@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("plot=7", "matches nothing"),
        ("month!=Mai", "matches nothing.*Did you mean 'May'"),
        ("site=1", "no column or field 'site'"),
        (["plot=5", "month=June"], "No link is left"),
        ("plot>=5", "not a rule"),
        ("plot", "not a rule"),
        ("plot=1,month=May", "several rules"),
    ],
)
def test_an_idle_rule_is_refused(write, reader, where, message):
    with pytest.raises(ss.InputError, match=message):
        reader(write(LONG), where=where)


def test_a_value_that_matches_nothing_is_noted(write):
    with pytest.warns(ss.InputWarning, match="nothing has the value '7'"):
        read_web(write(LONG), where="plot=1,7")


def test_rules_select_webs_by_fields_from_anywhere(write, tmp_path):
    write(TEXT, "a_2011.csv"), write(TEXT, "b_2011.csv"), write(TEXT, "a_2012.csv")
    write(",a\np,x\n", "a_2013.csv")
    about = pd.DataFrame({"file": ["a_2011", "b_2011", "a_2012"], "soil": ["wet", "dry", "wet"]})
    options = {"names": "{plot}_{year}", "metadata": about}
    survey = read_survey(tmp_path, where=["year=2011,2012", "soil!=dry"], **options)
    assert list(survey.webs) == ["a_2011", "a_2012"]
    with pytest.raises(ss.InputError, match="matches nothing"):
        read_survey(tmp_path, where="year=2000", **options)


def test_a_rule_must_apply_to_every_table_but_need_not_match_in_each(write):
    paths = [write(LONG, "x.csv"), write("plot,plant,insect\n9,p,a\n", "y.csv")]
    assert list(read_survey(paths, by="plot", where="plot=5,6").webs) == ["5", "6"]
    with pytest.raises(ss.InputError, match=r"y\.csv has no column or field 'month'"):
        read_survey(paths, by="plot", where="month=May")


def test_a_rule_selects_communities_and_leaves_the_regional_web_whole(write, cli):
    region = write(",a,b,c\nPoa sp,1,1,0\nq,1,1,1\n", "region.csv")
    options = ["--pool-web", region, "--set", "year=2016", "--twins", 0, "--where"]
    assert cli("rank", write(LONG), *options, "year=2016").code == 0
    assert "matches nothing" in cli("rank", write(LONG), *options, "year=2017").err
