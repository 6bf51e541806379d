"""The names and fields of a survey, and real surveys."""

import re

import pandas as pd
import pytest
from small_web import TEXT

import structstab as ss
from structstab.datasets import read_survey

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")


def test_fields_from_a_metadata_table(write, tmp_path):
    write(TEXT, "a.csv"), write(TEXT, "b.csv")
    metadata = write("plot;file\n002;B.csv\n001;a.csv\n003;c.csv\n", "about.csv")
    assert read_survey(tmp_path, metadata=metadata).fields.to_dict("list") == {
        "plot": ["001", "002"]
    }
    write(TEXT, "d.csv")
    with pytest.raises(ss.InputError, match="no row for 'd'"):
        read_survey(tmp_path, metadata=metadata)


def test_file_names_that_cannot_be_told_apart(write, tmp_path):
    with pytest.raises(ss.InputError, match="two ways"):
        read_survey(write(TEXT, "1_old_growth_2016.csv"), names="{plot}_{stage}_{year}")
    years = [write(TEXT, f"{year}/north.csv") for year in (2016, 2017)]
    survey = read_survey(years, names="{year}/{plot}")
    assert list(survey.webs) == ["2016_north", "2017_north"]
    with pytest.raises(ss.InputError, match="both be called 'north'"):
        read_survey([years[0], write(TEXT, "2016/north.txt")])
    with pytest.raises(ss.InputError, match="does not name its resources"):
        read_survey([years[0], write("1,0\n1,1\n")])


def test_alike_names_are_listed_and_merged_only_on_request(write):
    one = ",O12,O13\nThouinia paucidentata,1,0\nPoa sp. A,0,1\nCafe\u0301 tree,1,1\n"
    two = ",o12,O 13\nThounia paucidentata,1,0\nPoa sp. B,0,1\ncafé\u00a0 tree,1,1\n"
    paths = [write(one, "1.csv"), write(one, "2.csv"), write(two, "3.csv")]
    survey = read_survey(paths)
    assert survey.near_duplicates == (("Thounia paucidentata", "Thouinia paucidentata"),)
    assert list(survey.webs["3"].index) == ["Thounia paucidentata", "Poa sp. B", "Café tree"]
    assert list(survey.webs["3"]) == ["O12", "O13"]
    synonyms = write("name,accepted\nthounia paucidentata,T. p.\nT. p.,Thouinia paucidentata\n")
    merged = read_survey(paths, synonyms=synonyms)
    assert merged.webs["3"].index[0] == "Thouinia paucidentata"
    assert merged.near_duplicates == ()
    with pytest.raises(ss.InputError, match="circle"):
        read_survey(paths, synonyms={"O12": "O13", "O13": "O12"})


def test_the_chamela_matrices(field_data):
    webs = read_survey(field_data / "chamela" / "matrices").webs.values()
    species = [len({name for web in webs for name in web.axes[axis]}) for axis in (0, 1)]
    assert (len(webs), *species) == (88, 138, 521)


def test_both_field_sheets_give_the_webs_that_pandas_sums(field_data):
    folder = field_data / "field-sheets"
    plain = pd.read_csv(folder / "2016_original_full.csv").drop(columns="MONTH")
    plain["PLANT"] = plain["PLANT"].str.replace(r"[. ]", "", regex=True)
    sums = plain.groupby(["PLOT", "SUCCESSION", "PLANT"]).sum().stack()
    expected = {(f"{p:.0f}_{s}", plant, h): n for (p, s, plant, h), n in sums[sums > 0].items()}
    for path in folder.iterdir():
        survey = read_survey(path, resource="PLANT", by="PLOT,SUCCESSION")
        links = pd.concat({name: web.stack() for name, web in survey.webs.items()})
        links = links.rename(lambda plant: re.sub(r"[. ]", "", plant), level=1)
        assert links[links > 0].to_dict() == expected
        assert ("Thounia paucidentata", "Thouinia paucidentata") in survey.near_duplicates
