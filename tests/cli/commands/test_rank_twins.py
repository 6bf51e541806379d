import json
import re

import pandas as pd
import pytest

import structstab as ss

QUICK = ["--names", "simulated_{plot}_{year}", "--pool-by", "year", "--samples=20", "--seed=1"]


@pytest.fixture
def saved(write, tmp_path):
    def save(**design):
        made = ss.datasets.simulate_survey(**{"herbivores": 120, "seed": 0, **design})
        for name, web in made.survey.webs.items():
            write(web.to_csv(), f"webs/{name}.csv")
        return made, tmp_path / "webs"

    return save


def sentences_of_chance(text):
    return [part for part in re.split(r"(?<=\.)\s+|\n", text) if "chance" in part]


def test_a_neutral_survey_ranks_high_and_is_not_said_to_show_selection(cli, saved, tmp_path):
    _, folder = saved(detection=0.3, herbivores=200, patchiness=1)
    outcome = cli("rank", folder, *QUICK, "--format=json", "--out", tmp_path / "out")
    result = json.loads(outcome.out)
    assert result["tests"][0]["p_value"] < 0.001 < 0.05 < result["twin_test"]["p_value"]
    assert "webs with the same plot are visits to one site" in outcome.err
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert page.index("Selection is not shown") < page.index("<img") < page.index("uniform draws")
    for text in (outcome.err, page):
        (only,) = sentences_of_chance(text)
        assert "do not have a clearly higher ω" in only and "absent" not in text
    choices = pd.read_csv(tmp_path / "out/sensitivity.csv")["choice"].tolist()
    assert choices == ["as run", "with links = pool", "with scaling = stability"]


def test_a_census_file_gives_the_librarys_result(cli, saved, write, tmp_path):
    made, folder = saved(selection=1, herbivores=200)
    census = made.census.rename(columns={"plant": "Host plant", "plot": "Plot"}).assign(count=2)
    unseen = census.assign(**{"Host plant": "plant 1", "count": 0}).drop_duplicates()
    path = write(pd.concat([census, unseen]).to_csv(index=False, sep=";"), "webs/census.csv")
    options = ["--plants", path, "--twins=99", "--group-by=year", "--order=4,3"]
    outcome = cli("rank", folder, *QUICK, *options, "--out", tmp_path / "out")
    expected = ss.twin_test(made.survey, pool_by="year", plants=made.plants, twins=99, seed=1)
    tests = pd.read_csv(tmp_path / "out/twin_tests.csv")
    assert tests["group"].tolist() == ["all", "4", "3", "1", "2"]
    assert tests.iloc[0].mean_percentile == pytest.approx(expected.mean_percentile)
    assert "a higher ω than chance would give the same records" in outcome.out
    assert (tmp_path / "out/twins.png").exists()
    assert str(path) in str(json.loads((tmp_path / "out/run.json").read_text("utf-8"))["inputs"])


def test_one_visit_to_each_plot_gives_advice_and_no_p_value(cli, saved, tmp_path):
    _, folder = saved(years=1)
    outcome = cli("rank", folder, *QUICK, "--format=json", "--out", tmp_path / "out")
    assert json.loads(outcome.out)["twin_test"]["p_value"] is None
    for text in (outcome.err, (tmp_path / "out/report.html").read_text("utf-8")):
        assert "record a census" in text and not sentences_of_chance(text)


def test_the_twin_test_leaves_the_ranking_as_it_is(cli):
    how = ["rank", "--example", "--samples=20", "--seed=1", "--format=json"]
    both, alone = (json.loads(cli(*how, *more).out) for more in ([], ["--twins=0"]))
    assert both.pop("twin_test")["twins"] == 199 and alone.pop("twin_test") is None
    assert both == alone


def test_a_test_that_nobody_asked_for_does_not_stop_the_ranking(cli, saved):
    _, folder = saved(plots=3, years=2)
    outcome = cli("rank", folder, *QUICK, "--set", "movable=no")
    assert outcome.code == 0 and "there is no twin test" in outcome.err
    assert cli("rank", folder, *QUICK, "--set", "movable=no", "--site=plot").code == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--site=place"], "Unknown field 'place'"),
        (["--twins=-1"], "twins must be"),
        (["--twins=0", "--site=plot"], "no effect"),
        (["--order=young"], "'early', "),
    ],
)
def test_bad_options_are_named(cli, options, message):
    outcome = cli("rank", "--example", *options)
    assert outcome.code == 2 and message in outcome.err
