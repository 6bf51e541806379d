import pandas as pd
import pytest

import structstab as ss


def groups(values, **options):
    webs = dict(list(ss.datasets.example_survey().webs.items())[: len(values)])
    survey = ss.Survey(webs, pd.DataFrame({"level": values}, index=list(webs)))
    ranking = ss.rank_survey(survey, group_by="level", samples=2, tolerance=0.1, seed=0, **options)
    twinned = ss.twin_test(survey, group_by="level", **options)
    assert ranking.table["level"].tolist() == list(values)
    assert twinned.tests["level"].tolist() == ranking.tests["level"].tolist()
    return ranking.tests["level"].tolist()


def test_numbers_sort_as_numbers_written_or_not():
    assert groups(["0.5", "10", "control", "0.25", "-3", "2"]) == [
        "-3",
        "0.25",
        "0.5",
        "2",
        "10",
        "control",
    ]
    assert groups([0.5, -1.0, 0.25, 1e-05]) == [-1, 1e-05, 0.25, 0.5]
    assert groups(["plot 10", "plot 2"]) == ["plot 2", "plot 10"]


def test_an_ordered_categorical_gives_the_order():
    stages = ["initial", "middle", "late"]
    assert groups(pd.Categorical(sorted(stages), stages, ordered=True)) == stages


def test_listed_values_come_first():
    assert groups(["late", "initial", "Middle"], order="middle, late") == [
        "Middle",
        "late",
        "initial",
    ]
    assert groups([1, 2, 3], order=["3", 1]) == [3, 1, 2]
    for order, message in (("lait", "Did you mean 'late'"), ("late,LATE", "repeated")):
        with pytest.raises(ss.InputError, match=message):
            groups(["late", "initial"], order=order)


def test_the_order_of_a_categorical_in_metadata_is_kept(write):
    paths = [write(",x,y\np,1,1\n", f"{name}.csv") for name in "ab"]
    stage = pd.Categorical(["old", "young"], ["young", "old"], ordered=True)
    survey = ss.datasets.read_survey(
        paths, metadata=pd.DataFrame({"file": ["a", "b"], "stage": stage})
    )
    assert ss.rank_survey(survey, group_by="stage").tests["stage"].tolist() == ["young", "old"]
