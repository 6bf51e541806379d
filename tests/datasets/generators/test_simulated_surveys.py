import hashlib

import numpy as np
import pandas as pd
import pytest

import structstab as ss
from structstab.datasets import simulate_survey


def links(made):
    return {
        (name, plant, herbivore)
        for name, web in made.survey.webs.items()
        for (plant, herbivore), count in web.stack().items()
        if count
    }


def test_the_census_has_every_eaten_plant_and_more():
    made = simulate_survey(plots=4, years=2, detection=0.3, seed=0)
    assert all(set(web.index) < set(made.plants[name]) for name, web in made.survey.webs.items())
    assert made.census.groupby(["plot", "year"]).size().tolist() == [20] * 8
    assert links(simulate_survey(plots=4, years=2, detection=0.3, seed=made.seed)) == links(made)


def test_detection_and_occupancy_are_the_chances_that_they_claim():
    every = simulate_survey(plots=4, occupancy=1, seed=1)
    for change in ({"occupancy": 1, "detection": 0.4}, {"occupancy": 0.4}):
        some = links(simulate_survey(plots=4, seed=1, **change))
        assert some < links(every)
        assert len(some) / len(links(every)) == pytest.approx(0.4, abs=0.04)


def test_residents_stay():
    webs = simulate_survey(plots=1, residency=1, seed=0).survey.webs.values()
    assert len({tuple(web.columns) for web in webs}) == 1


def test_selection_and_crowding_remove_herbivores():
    def richness(**options):
        webs = simulate_survey(plots=6, seed=2, **options).survey.webs.values()
        return np.mean([web.shape[1] for web in webs])

    assert richness(selection=1) < richness(selection=0.5) < richness() > richness(crowding=0.2)
    for web in simulate_survey(plots=2, crowding=1, seed=0).survey.webs.values():
        assert (web.sum(axis=1) == 1).all()


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("effort_spread", lambda table: table.groupby("web").size()),
        ("commonness_spread", lambda table: table.groupby("herbivore")["web"].nunique()),
        ("patchiness", lambda table: table.groupby(["web", "plant"]).size()),
    ],
)
def test_each_spread_makes_its_counts_uneven(name, measure):
    def variation(spread):
        made = simulate_survey(detection=0.4, plant_share=1, seed=0, **{name: spread})
        counts = measure(pd.DataFrame(list(links(made)), columns=["web", "plant", "herbivore"]))
        return counts.std() / counts.mean()

    assert variation(1.5) > 1.15 * variation(0)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"detection": 2}, "detection"), ({"plots": 0}, "plots"), ({"occupancy": 0}, "No visit")],
)
def test_bad_designs_are_named(options, message):
    with pytest.raises(ss.InputError, match=message):
        simulate_survey(**options)


def test_the_example_survey_is_the_released_one():
    text = "".join(
        web.to_csv(lineterminator="\n") for web in ss.datasets.example_survey().webs.values()
    )
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "ed0f350fcc03cce0"
