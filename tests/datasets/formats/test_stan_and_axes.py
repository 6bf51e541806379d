"""Stan's draws in each of their forms, and the names that R and pandas give to axes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss
from structstab.datasets import read_fits, read_matrix, read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parents[2] / "cases"
WARM_UP = (CASES / "fits" / "stan-warm-up.csv").read_text("utf-8")


def draws_in(path):
    fits = read_fits(path, model="annual-plant")
    assert "40 draws" in fits.description
    return np.array([fits.matrix(draw=k).assign(K=fits.growth(draw=k)) for k in range(40)])


@pytest.mark.parametrize("name", ["fits/stan-warm-up.csv", "r/draws-array.rds", "r/extract.rds"])
def test_each_form_gives_the_same_draws(name):
    assert np.array_equal(draws_in(CASES / name), draws_in(CASES / "fits" / "stan-draws.csv"))


@pytest.mark.parametrize(
    "changes",
    [
        {"# Adaptation terminated\n": ""},
        {"# Adaptation terminated\n": "", "num_warmup = 20": "warmup=40\n# thin=2", "= true": "=1"},
        {"num_warmup = 20": "", "save_warmup = true": ""},
    ],
)
def test_warm_up_is_known_by_its_end_or_by_the_settings(write, changes):
    text = WARM_UP
    for old, new in changes.items():
        text = text.replace(old, new)
    assert np.array_equal(draws_in(write(text)), draws_in(CASES / "fits" / "stan-draws.csv"))


def test_chains_in_one_file_each_lose_their_warm_up(write):
    assert "80 draws" in read_fits(write(WARM_UP * 2), model="annual-plant").description


def test_tables_from_r_are_turned_by_the_names_of_their_axes():
    A = read_matrix(CASES / "r" / "competitor-by-focal.rds")
    assert ss.omega(A).value == pytest.approx(0.602715, abs=1e-6)
    web, wanted = read_web(CASES / "r" / "herbivore-by-plant.rds"), read_web(CASES / "web.csv")
    assert web.loc[wanted.index, wanted.columns].equals(wanted)
    survey = read_survey(CASES / "r" / "plot-by-plant-by-herbivore.rds")
    assert list(survey.webs) == ["A", "B"]
    assert survey.webs["B"].index.tolist() == ["p1", "p2"]


def test_frames_are_turned_by_the_names_of_their_axes():
    web = pd.read_csv(CASES / "web.csv", index_col=0)
    for rows, columns in (("herbivore", "plant"), (None, "plant"), ("Var1", "host")):
        turned = web.T.rename_axis(index=rows, columns=columns)
        assert read_web(turned).equals(read_web(web))
    assert read_web(web.rename_axis(index="plant", columns="species")).equals(read_web(web))
