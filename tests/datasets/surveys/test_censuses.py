"""Censuses and other side tables, in every layout. The files are those of tests/cases/survey."""

from pathlib import Path

import pandas as pd
import pytest
from dialects import save_workbook

import structstab as ss
from structstab._core import origin_of
from structstab._webs import plants_of
from structstab.datasets import read_census, read_fits, read_survey

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parents[2] / "cases" / "survey"
LONG = pd.read_csv(CASES / "census.csv")
WIDE = pd.read_csv(CASES / "census-wide.csv", index_col=0)
APART = pd.read_csv(CASES / "census-genus-species.csv")
TWO_ROWS = WIDE.set_axis(pd.MultiIndex.from_tuples(map(str.split, WIDE)), axis=1)


@pytest.fixture(scope="module")
def survey():
    return read_survey(CASES / "records.csv", by="plot,year")


def rows(frame):
    return [list(frame.columns), *frame.to_numpy().tolist()]


@pytest.mark.parametrize(
    ("name", "options"),
    [("records-float-years.csv", {}), ("records-insects-in-rows.csv", {"consumer": "herbivore"})],
)
def test_each_form_of_the_records_is_one_survey(survey, name, options):
    found = read_survey(CASES / name, by="plot,year", **options)
    assert found.fields.equals(survey.fields)
    assert all(found.webs[key].to_dict() == web.to_dict() for key, web in survey.webs.items())


def test_a_long_table_does_not_pass_for_a_column_to_each_plant(write):
    path = write("shrub,insect,larvae,pupae\np,a,1,2\nq,b,2,0\n")
    with pytest.raises(ss.InputError, match="say which column"):
        read_survey(path, consumer="insect")


FORMS = {
    "wide": ((CASES / "census-wide.csv").read_text(), {}),
    "genus and epithet": (APART.to_csv(index=False), {}),
    "own names": ((CASES / "census-own-names.csv").read_text(), {}),
    "named": (
        (CASES / "census-own-names.csv").read_text(),
        {"by": "PlotID", "column": "taxon_code"},
    ),
    "blank": ((CASES / "census-blank.csv").read_text(), {"blank_names": "drop"}),
    "write.csv": (WIDE.rename_axis("").rename(columns=lambda n: n.replace(" ", ".")).to_csv(), {}),
    "write.table": (WIDE.to_csv(sep=" ", index_label=False), {}),
    "row numbers": (WIDE.reset_index().to_csv(), {}),
    "title and totals": (
        "Trees in 2016\n" + WIDE.assign(Total=WIDE.sum(axis=1)).to_csv(sep=";"),
        {},
    ),
    "foreign corner": (WIDE.rename_axis("Parcela").to_csv(), {}),
    "corner of species": (WIDE.rename_axis("species").to_csv(), {}),
    "two fields": (pd.concat({2016: WIDE, 2017: WIDE}, names=["year"]).to_csv(), {}),
    "plot last": (WIDE.assign(plot=WIDE.index).to_csv(index=False), {}),
    "two header rows": (TWO_ROWS.rename_axis(None).to_csv().replace("\n,", "\nplot,", 1), {}),
    "ticks": (WIDE.map(lambda n: "x" if n else "").to_csv(), {"unknown_counts": "present"}),
    "plants in rows": (WIDE.T.rename_axis("species").to_csv(), {}),
    "plants in rows, no corner": (WIDE.T.to_csv(), {}),
    "transposed": (WIDE.T.to_csv(), {"transpose": True}),
    "zeros": (WIDE.stack().rename_axis(["plot", "taxon"]).rename("cover").to_csv(), {}),
    "own amounts": (
        WIDE.stack().rename_axis(["plot", "plant"]).rename("ind").to_csv(),
        {"weight": "ind"},
    ),
    "foreign": (LONG.set_axis(["Parcela", "Especie"], axis=1).to_csv(index=False), {}),
    "renamed": (
        APART.set_axis(["P", "G", "E", "n"], axis=1).to_csv(),
        {"by": "plot=P", "column": "G,E"},
    ),
    "filled": (
        LONG.assign(plot=LONG["plot"].mask(LONG["plot"].duplicated())).to_csv(),
        {"blank_names": "fill"},
    ),
    "pasted": (
        "Plants\n" + LONG[:9].to_csv(index=False) + LONG[9:].iloc[:, ::-1].to_csv(index=False),
        {},
    ),
    "where": (
        pd.concat([LONG.assign(state="live"), LONG.assign(state="dead", plot=1)]).to_csv(),
        {"where": "state=live"},
    ),
    "synonyms": (
        WIDE.rename(columns={"Ficus minor": "fig"}).to_csv(),
        {"synonyms": {"fig": "Ficus minor"}},
    ),
}


@pytest.mark.parametrize(("content", "options"), FORMS.values(), ids=FORMS)
def test_each_form_of_a_census_gives_the_same_plants(survey, write, content, options):
    assert plants_of(survey, read_census(write(content), **options)) == plants_of(survey, LONG)


def test_frames_need_no_reader(survey):
    for frame in (WIDE, WIDE.reset_index(), WIDE.T, WIDE > 0, WIDE.rename_axis(None)):
        assert plants_of(survey, frame) == plants_of(survey, LONG)
        assert plants_of(survey, read_census(frame)) == plants_of(survey, LONG)


def test_a_census_in_a_workbook(survey, tmp_path):
    about = [["Stems above 1 cm"], ["Counted by the field course"]]
    plots = {str(plot): rows(own[["plant"]]) for plot, own in LONG.groupby("plot")}
    years = {year: rows(WIDE.reset_index()) for year in ("2016", "2017")}
    for sheets in ({"About": about, "Trees": rows(LONG)}, plots, years):
        census = read_census(save_workbook(tmp_path / "a.xlsx", sheets))
        assert plants_of(survey, census) == plants_of(survey, LONG)
    path = save_workbook(tmp_path / "a.xlsx", {"a": rows(APART), "b": rows(LONG)})
    with pytest.raises(ss.InputError, match=r"not one census.*`sheet`"):
        read_census(path)
    assert read_census(path, sheet="b")["plant"].tolist() == LONG["plant"].tolist()


def test_a_census_that_is_unclear_says_what_to_give(survey, write):
    with pytest.raises(ss.InputError, match=r"row 26.*blank_names=\"drop\""):
        read_census(CASES / "census-blank.csv")
    with pytest.raises(ss.InputError, match="Name that of the plants with `column`"):
        read_census(write("PlotID,code,stems\n1,ACRI,3\n1,COAL,2\n"))
    with pytest.raises(ss.InputError, match="none that names the plots"):
        read_census(write(WIDE.to_csv(index=False)))
    with pytest.raises(ss.InputError, match="one or more of"):
        plants_of(survey, LONG.set_axis(["stems", "plant"], axis=1).assign(height=2))
    years = pd.concat([LONG.assign(year=2016), LONG.assign(year=2017)]).query("plot < 4")
    for name in ("PlotID", "Q"):
        lacking = read_census(years.rename(columns={"plot": name}), by=[name, "year"])
        with pytest.raises(ss.InputError, match="no plants for '4_2016'"):
            plants_of(survey, lacking)
    slip = LONG.assign(plot=["l", *LONG["plot"][1:]])
    assert "passed over 'l', for which there is no web" in survey.describe(plants=slip)
    zeros = read_census(write("plot,plant,ind\n1,p,0\n1,q,2\n"))
    assert 'weight="ind"' in origin_of(zeros).notes[0]


def test_metadata_and_rates_are_found_as_webs_are(tmp_path, write):
    about, web = [["Read this first."], ["It is a draft."]], pd.DataFrame({"a": [1]}, ["p"])
    table = [["Our plots"], ["file", "year"], ["n", 2016], ["file", "year"], ["s", 2017], ["e", 1]]
    path = save_workbook(tmp_path / "a.xlsx", {"Intro": about, "Plots": table})
    survey = read_survey({"n": web, "s": web}, metadata=path)
    assert survey.fields["year"].tolist() == ["2016", "2017"]
    for part in ("sheet 'Intro'", "'Our plots'", "row 4 repeats", "'e', which names no web"):
        assert part in survey.describe()
    fits = CASES.parent / "fits" / "fits.csv"
    header = "species,g,s,notes\n"
    rates = f'Seeds\n{header}oat,0.8,0.2,"old\nclover,0.5,0.6,\n{header}poppy,0.4,0.7,new"\n'
    clean = pd.DataFrame(
        {"species": ["oat", "clover", "poppy"], "g": [0.8, 0.5, 0.4], "s": [0.2, 0.6, 0.7]}
    )
    found, expected = (
        read_fits(fits, model="annual-plant", rates=r) for r in (write(rates), clean)
    )
    assert found.matrix().equals(expected.matrix())


@pytest.mark.parametrize("heading", ["occurrenceStatus", "status"])
def test_plants_that_are_listed_as_absent_are_left_out(write, heading):
    text = f"plot,plant,{heading}\n1,oak,present\n1,ash,Absent\n2,ash,present\n"
    with pytest.warns(ss.InputWarning, match="left out 1 row"):
        census = ss.datasets.read_census(write(text))
    assert census["plant"].tolist() == ["oak", "ash"]


def test_a_column_that_is_unlike_the_plants_is_questioned(write):
    text = "plot,slope,Quercus alba,Acer rubrum,Poa annua\n1,12,1,0,2\n2,5,0,3,1\n"
    with pytest.warns(ss.InputWarning, match="'slope' is read as a plant"):
        ss.datasets.read_census(write(text))
