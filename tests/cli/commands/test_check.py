"""``structstab check``, and the census of ``rank``. The files are those of tests/cases."""

from pathlib import Path

import pytest

import structstab as ss

CASES = Path(__file__).parents[2] / "cases"
SURVEY = CASES / "survey"


def test_it_prints_what_a_survey_describes(cli):
    found = cli(
        "check", SURVEY / "records.csv", "--by", "plot,year", "--plants", SURVEY / "census.csv"
    )
    survey = ss.datasets.read_survey(SURVEY / "records.csv", by="plot,year")
    assert (
        found.out == survey.describe(plants=ss.datasets.read_census(SURVEY / "census.csv")) + "\n"
    )
    assert found.code == 0 and not found.err
    assert "A survey of 8 webs" in found.out and "There are no notes." in found.out


def test_it_shows_sizes_the_commonest_species_and_each_note_once(cli):
    found = cli("check", CASES / "not-a-species.csv")
    lines = [line.split() for line in found.out.splitlines()]
    assert ["not-a-species", "5", "5", "14", "129"] in lines
    assert lines[lines.index(["The", "commonest", "consumers:"]) + 3] == [
        "Unparasitized",
        "1",
        "5",
        "109",
    ]
    assert (found.out + found.err).count("--ignore Unparasitized") == 1
    assert "--by network_id keeps" in cli("check", CASES / "two-webs.csv").out


@pytest.mark.parametrize(
    "name",
    [
        "matrix.csv",
        "matrix-with-growth.csv",
        "matrices.rds",
        "fits/fits.csv",
        "fits/absent-pair.csv",
    ],
)
def test_fits_and_interaction_matrices_are_told_from_webs(name):
    assert ss.datasets.holds_matrix(CASES / name)


@pytest.mark.parametrize(
    "name",
    ["web.csv", "web.mat", "ids-edges.csv", "globi-api.csv", "sample-size.xlsx", "two-webs.csv"],
)
def test_webs_are_told_from_fits(name):
    assert not ss.datasets.holds_matrix(CASES / name)


@pytest.mark.parametrize(
    ("name", "options", "read"),
    [
        ("stan-draws.csv", ["--species", "a,b,c"], "40 draws"),
        ("wide.csv", ["--by", "treatment"], "2 groups"),
        ("rates-beside.csv", ["--model", "annual-plant"], "g from 'germ_prob'"),
        ("stan-draws.csv", [], "line(s) of comments"),
    ],
)
def test_fits_are_described_with_their_own_options(cli, name, options, read):
    printed = cli("check", CASES / "fits" / name, *options).out
    assert read in printed and "passed over row" not in printed


def test_errors_name_the_options_of_the_census(cli, write):
    arguments = "check", SURVEY / "records.csv", "--by", "plot,year"
    assert "--plants-column" in cli(*arguments, "--plants", write("plot,code\n1,ACRI\n")).err
    assert "needs --plants" in cli(*arguments, "--plants-by", "plot").err
    assert "is for webs" in cli("check", CASES / "matrix.csv", "--matrix", "--web").err


def test_each_form_of_a_survey_and_its_census_gives_one_ranking(cli):
    def rank(records, census, *options):
        usual = "--by plot,year --pool-by year --seed 1 --samples 20 --twins 19 --format csv"
        found = cli("rank", SURVEY / records, "--plants", SURVEY / census, *usual.split(), *options)
        assert found.code == 0
        return found.out, found.err.splitlines()[-3:]

    expected = rank("records.csv", "census.csv")
    named = "--plants-by", "PlotID", "--plants-column", "taxon_code"
    assert rank("records-float-years.csv", "census-own-names.csv", *named) == expected
    assert (
        rank("records-insects-in-rows.csv", "census-wide.csv", "--consumer", "herbivore")
        == expected
    )
    assert rank("records.csv", "census-blank.csv", "--blank-names", "drop") == expected
