"""What every result offers to a script."""

import contextlib
import dataclasses
import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss

A = pd.DataFrame([[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]], list("abc"), list("abc"))
K = pd.Series([1, 0.3, 1], list("abc"))


@pytest.fixture(scope="module")
def survey():
    return ss.datasets.example_survey()


def test_notes_travel_from_the_file_to_the_result_and_its_report(write, tmp_path):
    with pytest.warns(ss.InputWarning, match="total") as caught:
        web = ss.datasets.read_web(write(",x,y,total\np,1,1,2\nq,0,1,1\n", "k (v2 --final).csv"))
    assert caught[0].filename == __file__
    json.dumps(web.attrs)  # As pandas does to write Parquet.
    result = ss.omega(ss.competition_matrix(web.copy()))
    assert result.notes == (str(caught[0].message),) and "k (v2 --final).csv" in result.notes[0]
    result.save(tmp_path / "out")
    assert json.loads((tmp_path / "out" / "run.json").read_text())["notes"] == list(result.notes)
    assert "resources that they shared" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert ss.omega(A).notes == () and "notes" not in dataclasses.asdict(result)


def test_a_remedy_is_data_that_each_caller_spells_in_its_own_way(cli, write):
    mixed = A * [1, -1, 1]
    with pytest.raises(ss.InputError, match='Give convention="competition" for') as caught:
        ss.stability(mixed)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert [(remedy.argument, remedy.value) for remedy in copy.remedies] == [
        ("convention", "competition"),
        ("convention", "growth"),
    ]
    assert "Give --convention competition for" in cli("stability", write(mixed.to_csv())).err


def test_the_twin_test_and_the_sensitivity_are_computed_once_and_only_when_asked(
    survey, monkeypatch
):
    from structstab._ranking import study, surveys

    calls = []
    for module, name in ((study, "twin_test"), (surveys, "in_regions"), (study, "in_regions")):
        real = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *a, f=real, n=name, **k: calls.append(n) or f(*a, **k)
        )
    how = {"pool_by": "year", "seed": 1}
    ranking = ss.rank_survey(survey, samples=20, twins=19, **how)
    assert len(ranking.table) == 24 and len(ranking.notes) == 1 and calls == ["in_regions"]
    alone = ss.twin_test(survey, twins=19, **how)
    assert ranking.twin_test.p_value == alone.p_value > 0 and ranking.twin_test.site == ("plot",)
    assert "same plot are visits" in ranking.notes[-1]
    assert ranking.describe() and calls == ["in_regions", "twin_test"]
    row = ranking.sensitivity.set_index("choice").loc["with links = pool"]
    assert ranking.tables["sensitivity"] is ranking.sensitivity and len(calls) == 4
    other = ss.rank_survey(survey, samples=20, links="pool", twins=0, **how)
    assert row.mean_percentile == pytest.approx(other.table.percentile.mean())
    assert other.twin_test is None
    assert ss.rank_survey(survey, samples=2, sensitivity=False, **how).sensitivity is None


def test_the_sensitivity_table_stops_early_and_still_agrees_with_whole_rankings():
    survey = ss.datasets.simulate_survey(
        plots=6, years=3, detection=0.7, herbivores=90, seed=1
    ).survey
    how = {"pool_by": "year,plot", "seed": 1, "twins": 0}
    table = ss.rank_survey(survey, **how | {"pool_by": "year"}).sensitivity
    table = pd.concat([table, ss.rank_survey(survey, **how).sensitivity.iloc[3:]])
    assert len(table) == 7
    for row in table.iloc[1:].itertuples():
        change = dict(pair.split(" = ") for pair in row.choice.removeprefix("with ").split(", "))
        ranks = ss.rank_survey(survey, **how | {"pool_by": "year"} | change).table.percentile
        assert row.mean_percentile == pytest.approx(ranks.mean(), abs=0.015)
        assert (row.above_median, row.communities) == ((ranks > 0.5).sum(), ranks.count())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"site": "plto"}, "Did you mean 'plot'"),
        ({"twins": 0, "site": "plot"}, "no effect"),
        ({"twins": -1}, "twins"),
    ],
)
def test_a_slip_in_the_options_of_the_twin_test_is_found_at_once(survey, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.rank_survey(survey, **options)


def test_a_shuffled_web_has_one_rank_alone_and_as_a_survey_of_itself(survey):
    name, web = list(survey.webs.items())[5]
    whole = ss.rank_shuffled(ss.Survey({name: web}), samples=10, tolerance=1e-3, seed=3)
    alone = ss.rank_shuffled(web, samples=10, tolerance=1e-3, seed=3)
    assert np.array_equal(alone.null, whole.ranks[name].null) and np.ptp(alone.null) > 0
    assert whole.ranks[name].describe() == alone.describe()


def test_subsets_take_the_growth_rates_in_a_frame():
    long = A.stack().rename_axis(["focal", "neighbour"]).reset_index(name="alpha")
    wanted = ss.subsets(A, K, seed=1).table
    for frame in (
        long.assign(r=K[long.focal].to_numpy()),
        A.assign(r=K),
        A.assign(r=K).iloc[:, ::-1],
    ):
        pd.testing.assert_frame_equal(ss.subsets(frame, seed=1).table, wanted)
        assert ss.invasions(frame).table.equals(ss.invasion_graph(A, K).table)


@pytest.mark.parametrize(
    "call",
    [
        lambda survey: ss.rank_survey(survey, samples=5, tolerance=0.01, progress=True),
        lambda survey: ss.twin_test(survey, twins=5, progress=True),
        lambda survey: ss.rank_shuffled(survey, samples=2, tolerance=0.01, progress=True),
        lambda _: ss.subsets(A, progress=True),
        lambda _: ss.mutualism_grid([[1]], progress=True),
        lambda _: ss.assembly.sequential(max_equilibria=2, progress=True),
        lambda _: ss.assembly.competition(A, environments=2).rank(progress=True),
        lambda _: ss.assembly.sweep(
            {"model": "facilitation", "parameters": {"pools": 1, "richness": 2}},
            jobs=1,
            progress=True,
        ),
    ],
)
def test_progress_true_shows_a_bar_on_standard_error(survey, call, capsys):
    call(survey)
    shown = capsys.readouterr()
    assert shown.out == "" and "\r" in shown.err


def test_a_figure_is_drawn_when_it_is_first_asked_for(monkeypatch):
    from structstab._domain import figures

    monkeypatch.setattr(figures, "matrix", pytest.fail)
    drawn = ss.stability(A, [1, 1, 1]).figures
    assert list(drawn) == ["spectrum", "matrix"] and "matrix" in drawn
    assert drawn["spectrum"] is drawn["spectrum"] and len(drawn["spectrum"].axes[0].lines) == 2


@pytest.mark.parametrize(("form", "mark"), [("png", b"PNG"), ("pdf", b"%PDF"), ("svg", b"<text")])
def test_figures_in_each_format_are_the_same_when_saved_again(drawing, tmp_path, form, mark):
    result = ss.stability(A, seed=1)
    for _ in range(2):
        result.save(tmp_path, figures=form)
    data = (tmp_path / f"matrix.{form}").read_bytes()
    assert mark in data and b"Type3" not in data and not (tmp_path / "earlier-1").exists()
    assert "data:image/png;base64,iVBOR" in (tmp_path / "report.html").read_text("utf-8")


def test_figures_can_be_left_out_but_not_misspelt(tmp_path):
    with pytest.raises(ss.InputError, match="figures must be one of"):
        ss.stability(A).save(tmp_path, figures="jpeg")
    ss.stability(A).save(tmp_path, figures="none")
    assert {path.suffix for path in tmp_path.iterdir()} == {".csv", ".html", ".json"}


def test_saving_never_moves_an_input(write, tmp_path):
    result = ss.omega(ss.datasets.read_matrix(path := write(A.to_csv(), "omega.csv")))
    with pytest.raises(ss.InputError, match="is an input"):
        result.save(tmp_path)
    assert list(tmp_path.iterdir()) == [path]


def test_the_lesser_results_are_saved_too(survey, tmp_path):
    domain = ss.FeasibilityDomain(A)
    results = [
        ss.twin_test(survey, twins=19),
        ss.twin_test(survey, site=""),
        ss.rank_survey(survey, samples=5, tolerance=0.01).ranks[next(iter(survey.webs))],
        ss.invasion_graph(A, K),
        ss.overlap(A, A.T),
        domain.distances(K),
        domain.partition(),
        domain.exclusion_probabilities(),
        domain.constrained([[1, -1, 0]]),
    ]
    for number, result in enumerate(results):
        result.save(folder := tmp_path / str(number))
        assert result.describe().strip() and json.dumps(result.to_dict(), allow_nan=False)
        assert len(pd.read_csv(folder / f"{next(iter(result.tables))}.csv")) == len(result.table)
        assert "Methods" in (folder / "report.html").read_text("utf-8")


def test_a_loaded_run_is_saved_again_unchanged(write, tmp_path):
    pool = ss.datasets.read_matrix(write(A.to_csv()))
    ss.assembly.competition(pool, environments=3, seed=1).save(folder := tmp_path / "run")
    ss.assembly.load(folder).save(folder)
    assert not Path(folder, "earlier-1").exists()
    assert "We supplied our own pool." in (folder / "report.html").read_text("utf-8")


def test_the_record_of_two_inputs_speaks_of_the_first():
    one, other = (ss.mutualism_matrix([[1, 1]], strength=share) for share in (0.3, 0.6))
    assert ss.domain(one, overlap=other).to_dict()["mutualism"]["strength"] == 0.3


def test_a_matrix_that_was_changed_loses_the_account_of_its_making(tmp_path):
    matrix = ss.mutualism_matrix([[1, 1]])
    assert "mutualism" in ss.omega(matrix.copy()).to_dict()
    (result := ss.omega(matrix.abs())).save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "mutualism" not in result.to_dict() and "Rohr" not in page and "were changed" in page


def test_what_is_computed_later_is_of_the_data_as_they_were():
    survey, how = ss.datasets.example_survey(), {"pool_by": "year", "twins": 9, "seed": 1}
    ranking, wanted = ss.rank_survey(survey, samples=5, **how), ss.twin_test(survey, **how)
    survey.fields["year"] = "2021"
    assert ranking.twin_test.mean_percentile == wanted.mean_percentile


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_a_description_can_be_printed_in_any_encoding(encoding, survey):
    names = ["Ñandú", "ไผ่", "c"]
    named = pd.DataFrame(A.to_numpy(), names, names)
    subjects = ss.omega(named), ss.subsets(named, K.to_numpy()), ss.Fits(named), survey
    with contextlib.redirect_stdout(io.TextIOWrapper(stream := io.BytesIO(), encoding)) as out:
        for subject in subjects:
            print(subject.describe(), flush=True)
    text = stream.getvalue().decode(out.encoding)
    assert ("ω" if encoding == "cp932" else "omega") in text and r"\u0e44" in text
    assert ("Ñandú" in text) == (encoding == "cp1252")
    assert "ω" in subjects[0].describe()
