"""DataFrames in place of files."""

import io
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import structstab as ss
from structstab._core import origin_of
from structstab.datasets import (
    read_census,
    read_fits,
    read_growth,
    read_matrices,
    read_matrix,
    read_network,
    read_survey,
    read_web,
)

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parents[2] / "cases"
WEB = pd.DataFrame({"Aphis": [3.0, 0.0], "Zale": [1.0, 2.0]}, index=["Poa", "Zea"])
MATRIX = pd.DataFrame([[1, 0.1 + 0.2], [1 / 3, 1]], ["a", "b"], ["a", "b"])
LONG = pd.DataFrame(
    {"plant": ["Poa", "Poa", "Zea"], "insect": ["Aphis", "Zale", "Zale"], "n": [3, 1, 2]}
)


def outcome(source):
    """The web and its notes, or the error, apart from the source's name and the places in it."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            web = read_web(source).to_dict("split")
        except ss.InputError:
            return "refused"
    return web, [re.sub(r"row [\d, ]+", "", str(note.message).split(": ", 1)[-1]) for note in notes]


@st.composite
def webs(draw):
    plants, insects = (
        draw(st.lists(st.sampled_from(names), min_size=2, max_size=4, unique=True))
        for names in (
            ["Poa annua", "poa  annua", "Ficus, wild", "Ñandubay", "Total"],
            ["Aphis", "O12", "Zale", "Mean", "Sum"],
        )
    )
    cell = st.sampled_from([0, 1, 17, np.nan]) | st.floats(0, 1e9)
    web = pd.DataFrame(
        [[draw(cell) for _ in insects] for _ in plants], plants, insects, dtype=float
    )
    web = web.rename_axis(draw(st.sampled_from([None, "plant"])))
    form = draw(st.sampled_from(["indexed", "column", "long", "categories", "nullable"]))
    if form in ("indexed", "nullable"):
        return web.astype("Float64") if form == "nullable" else web
    web = web.rename_axis("plant").reset_index()
    if form == "column":
        return web
    long = web.melt("plant", var_name="insect", value_name="count").iloc[1:]
    return long.astype({"plant": "category"}) if form == "categories" else long


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(frame=webs())
def test_a_frame_and_its_csv_read_alike(tmp_path_factory, frame):
    path, before = tmp_path_factory.mktemp("frames") / "web.csv", frame.copy()
    frame.to_csv(path, index=frame.index.dtype.kind != "i")
    assert outcome(frame) == outcome(path)
    pd.testing.assert_frame_equal(frame, before)
    assert not frame.attrs


@pytest.mark.parametrize(
    "frame",
    [
        pd.read_csv(io.StringIO(WEB.to_csv())),
        pd.read_csv(io.StringIO(WEB.to_csv()), header=None),
        pd.read_csv(io.StringIO(LONG.to_csv())),
        LONG.set_index(["plant", "insect"]),
        LONG.set_axis([7, 7, 2]),
        LONG.pivot_table(index="plant", columns="insect", values="n"),
        WEB.astype(object).replace(0, None),
        {"only": LONG, "Notes": WEB},
    ],
)
def test_the_forms_of_one_web(frame):
    pd.testing.assert_frame_equal(read_web(frame), WEB)


def test_levels_are_joined_into_names():
    rows = pd.MultiIndex.from_product([["Poa"], ["alba", "annua"]], names=["genus", "species"])
    columns = pd.MultiIndex.from_product([["Apis"], ["cerana", "florea"]], names=rows.names)
    web = read_web(pd.DataFrame([[1, 2], [0, 3]], rows, columns))
    assert list(web.index) == ["Poa alba", "Poa annua"]
    assert list(web.columns) == ["Apis cerana", "Apis florea"]


def test_numbers_are_exact_and_may_be_names():
    pd.testing.assert_frame_equal(read_matrix(MATRIX), MATRIX, check_exact=True)
    coded = read_matrix(pd.DataFrame(MATRIX.to_numpy(), [7, 9], [7, 9]).iloc[::-1])
    assert coded.loc["7", "9"] == 0.1 + 0.2
    assert list(read_web(WEB.set_axis([101, 102], axis=1)).columns) == ["101", "102"]
    assert read_web(pd.DataFrame([[0, 1, 2], [1, 0, 1]])).shape == (2, 3)
    assert read_web(WEB > 0).to_numpy().tolist() == [[1, 1], [0, 1]]


def test_years_and_dates_become_plain_fields():
    dated = LONG.assign(year=2016.0, date=pd.to_datetime(["2016-05-01", "2016-06-01", None]))
    survey = read_survey(dated, by="year,date", blank_names="drop")
    assert survey.fields.to_numpy().tolist() == [["2016", "2016-05-01"], ["2016", "2016-06-01"]]


def test_a_dict_is_a_workbook_and_a_list_is_a_folder():
    frames = {("a", 2016): WEB, "b_2017": LONG, "c_2017": WEB}
    survey = read_survey(frames, names="{plot}_{year}", sheet="1,b_2017")
    assert survey.fields["year"].to_dict() == {"a_2016": "2016", "b_2017": "2017"}
    assert list(read_survey([WEB, LONG]).webs) == ["DataFrame 1", "DataFrame 2"]
    assert [m.iloc[0, 0] for m in read_matrices({"x": MATRIX, "y": 2 * MATRIX})] == [1, 2]


def test_side_tables():
    synonyms = pd.DataFrame({"name": ["Zea"], "accepted": ["Poa"]})
    assert list(read_web(WEB, synonyms=synonyms).index) == ["Poa"]
    assert read_census(LONG[["plant"]].assign(plot=1), synonyms=synonyms)["plant"].nunique() == 1
    nodes = pd.DataFrame({"id": [1.0, 2.0], "name": ["a", "b"]})
    edges = pd.DataFrame({"source": [1], "target": [2], "weight": [0.5]})
    assert read_network(edges, nodes=nodes).species == ("a", "b")
    stage = pd.Categorical(["old", "young", "old"], ["young", "old"], ordered=True)
    metadata = pd.DataFrame({"web": list("xab"), "stage": stage, "year": 2016}).iloc[[2, 1]]
    fields = read_survey({"a": WEB, "b": LONG}, metadata=metadata).fields
    assert fields.to_dict("list") == {"stage": ["young", "old"], "year": [2016, 2016]}
    assert fields["stage"].dtype == stage.dtype


def test_growth_and_rates():
    growth = pd.Series({"b": 2, "a": 1}, name="r")
    for source in (growth, growth.to_frame(), growth.to_frame().T):
        assert read_growth(source).to_dict("list") == {"b": [2], "a": [1]}
    assert read_growth(pd.Series([0, 1, 2])).to_numpy().tolist() == [[0, 1, 2]]
    for matrix in (MATRIX, read_matrix(MATRIX)):
        for options in ({"growth": growth}, {"rates": growth.to_frame()}):
            assert read_fits(matrix, **options).growth().to_dict() == {"a": 1, "b": 2}


def test_the_origin_has_a_checksum_and_outlasts_another_reading():
    first, same, other = (
        origin_of(read_web(f)).readings[0] for f in (WEB, WEB.astype(int), WEB + 1)
    )
    assert first.source == "DataFrame" and first.checksum == same.checksum != other.checksum
    web = read_web(CASES / "web.csv", transpose=True)
    origin = origin_of(read_web(web))
    assert origin.name == "web" and origin.parameters["transpose"]
    assert origin.readings[0] == origin_of(web).readings[0]
    assert origin.readings[0] in origin_of(read_survey({"a": web})).readings


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (LONG.assign(n=[1, -1, 1]).set_axis([10, 20, 30]), "DataFrame, row 20, column 'n'"),
        ({"a": WEB.assign(Zale=[1, np.inf])}, "DataFrame 'a', row 1, column 'Zale'"),
        (LONG.iloc[:0], "DataFrame is empty"),
        ({}, "holds no table"),
        ({"a": [1]}, "'a' is a list"),
        ({1: WEB, "1": WEB}, "two keys"),
        ({"a": WEB, "b": WEB}, "holds 2 tables.*`sheet`"),
        (WEB["Zale"], "not a Series"),
    ],
)
def test_a_fault_is_named_as_pandas_would(source, message):
    with pytest.raises(ss.InputError, match=message):
        read_web(source)
