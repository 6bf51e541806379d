"""A table of sites, joined to the webs on the fields that they share."""

from pathlib import Path

import pandas as pd
import pytest
from small_web import TEXT

import structstab as ss
from structstab.datasets import read_survey

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
WEBS = Path(__file__).parents[2] / "cases" / "webs"


def visits(metadata, by="plot,year", **options):
    return read_survey(WEBS / "visits.csv", by=by, metadata=metadata, **options)


def test_a_table_of_plots_serves_all_their_visits():
    survey = visits(WEBS / "plots.csv")
    assert list(survey.fields) == ["plot", "year", "treatment", "elevation"]
    assert survey.fields["treatment"].tolist() == ["burnt", "burnt", "control", "control"]
    assert not survey.notes
    assert list(visits(WEBS / "plots.csv", where="treatment=burnt").webs) == ["A_1", "A_2"]


def test_several_fields_match_however_they_are_written(write):
    about = write("Year;PLOT;rain\n2,0;b;4\n1,0;b;3\n2,0;a;2\n1,0;a;1\n3,0;a;9\n")
    survey = visits(about)
    assert survey.fields["rain"].tolist() == ["1", "2", "3", "4"]
    assert survey.fields["year"].tolist() == ["1", "2", "1", "2"]
    assert "'3,0, a', which names no web" in survey.notes[0]
    typed = pd.DataFrame({"year": pd.Categorical([2.0, 1.0]), "rain": [20, 10]})
    fields = visits(typed).fields
    assert fields["rain"].tolist() == [10, 20, 10, 20] and fields["year"].notna().all()


@pytest.mark.parametrize(
    ("files", "names", "about"),
    [
        (("1_2016", "2_2016"), "{plot}_{year}", "plot,soil\n02,clay\n1.0,sand\n"),
        (("1", "2"), "{plot}", "block,plot,soil\n1,2.0,clay\n2,1.0,sand\n"),
        (("1.1_a", "1.10_a"), "{plot}_{visit}", "plot,soil\n1.10,clay\n1.1,sand\n"),
        (("1_a", "2_a"), "{plot id}_{visit}", "Plot.ID,soil\n2,clay\n1,sand\n"),
        (("n_1", "s_1"), "*_{year}", "file,year,soil\ns_1,1.0,clay\nn_1,1,sand\n"),
    ],
)
def test_fields_from_file_names_are_joined_too(write, files, names, about):
    paths = [write(TEXT, f"{name}.csv") for name in files]
    fields = read_survey(paths, names=names, metadata=write(about, "about.csv")).fields
    assert fields["soil"].tolist() == ["sand", "clay"] and "file" not in fields


def test_a_file_and_a_field_together_find_the_row(write):
    about = write("file,plot,soil\nvisits,B,clay\nvisits,A,sand\nother,A,peat\n")
    assert visits(about).fields["soil"].tolist() == ["sand", "sand", "clay", "clay"]


def test_a_file_without_a_row_does_not_borrow_one_by_its_fields(write):
    paths = [write(TEXT, f"{name}_1.csv") for name in "ns"]
    with pytest.raises(ss.InputError, match="no row for 's_1'"):
        read_survey(paths, names="*_{year}", metadata=write("file,year,soil\nn_1,1,sand\n"))


@pytest.mark.parametrize(
    ("about", "message"),
    [
        ("plot,soil\nA,sand\n", r"no row for 'plot=B'\."),
        ("plot,soil\nA,sand\nB,clay\na,peat\n", r"more than one row for 'plot=A'\."),
        ("place,soil\nA,sand\nB,clay\n", "called as a field is: 'plot', 'year'"),
    ],
)
def test_a_missing_or_repeated_site_is_named(write, about, message):
    with pytest.raises(ss.InputError, match=message):
        visits(write(about))
