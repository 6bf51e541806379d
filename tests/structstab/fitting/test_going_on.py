"""A fitted experiment in the other analyses, as it is and from its saved folder."""

import json
import shutil
from pathlib import Path

import experiments
import numpy as np
import pandas as pd
import pytest

import structstab as ss

RATES = pd.DataFrame({"code": ["a", "b", "c"], "name": list("xyz"), "g": [0.5, 0.2, 1], "s": 0.4})


def treated(**options):
    parts = [
        experiments.neighbours(seed, size=3, k=20)[0].assign(use=use)
        for seed, use in enumerate(["-N", "001"])
    ]
    return ss.fit_neighbours(pd.concat(parts), by="use", draws=40, seed=1, **options)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    result, folder = treated(rates=RATES), tmp_path_factory.mktemp("fit") / "fitted"
    result.save(folder, figures="none")
    return result, folder


def test_the_fits_have_the_draws_and_the_seed_bank(saved):
    result = saved[0]
    first = result.tables["draws"].query("draw == 1").iloc[:9]
    alpha = first["alpha"].to_numpy().reshape(3, 3)
    A, K = ss.lotka_volterra_form(
        alpha,
        first["lambda"][::3].tolist(),
        model="annual-plant",
        germination=[0.5, 0.2, 1],
        survival=[0.4] * 3,
    )
    assert result.fits.matrix().to_numpy() == pytest.approx(A.to_numpy())
    assert result.fits.growth().to_numpy() == pytest.approx(K.to_numpy())


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("omega", {"seed": 1}),
        ("subsets", {"seed": 1, "pair_samples": 0}),
        ("stability", {"seed": 1}),
        ("invasions", {}),
        ("compare", {"between": "use", "seed": 1}),
    ],
)
def test_the_result_and_its_folder_give_the_same(saved, name, options):
    one, other = (getattr(ss, name)(data, **options) for data in saved)
    pd.testing.assert_frame_equal(one.table, other.table)
    assert "-N" in one.describe() and "001" in other.describe()
    for result in (one, other):
        assert "We fitted the annual-plant model" in " ".join(result._origin.methods)


@pytest.mark.parametrize(
    "command", ["check", "omega", "domain", "subsets --sizes 2", "compare --between use"]
)
def test_a_command_takes_the_folder(cli, saved, command):
    outcome = cli(*command.split(), saved[1])
    assert outcome.code == 0 and "001" in outcome.out


def test_a_folder_is_narrowed_but_not_saved_over(cli, saved):
    fits = ss.datasets.read_fits(saved[1], where="use=-N", ignore="b")
    assert fits.groups["use"].tolist() == ["-N"] and list(fits.matrix()) == ["a", "c"]
    assert "would replace" in cli("subsets", saved[1], "--out", saved[1]).err
    assert "knows its own layout" in cli("subsets", saved[1], "--model", "ricker").err


def test_a_pair_that_never_met_is_skipped_or_named():
    data = experiments.neighbours(0, size=3)[0]
    result = ss.fit_neighbours(data[(data["focal"] != "a") | (data["c"] == 0)], draws=40, seed=1)
    found = ss.subsets(result, seed=1)
    assert found.table["species"].tolist() == ["a + b", "b + c"]
    assert any("Never met" in note for note in found.notes)
    with pytest.raises(ss.InputError, match="lack the effect of 'c' on 'a'"):
        ss.omega(result)


def test_mixtures_say_nothing_of_stability():
    result = ss.fit_mixtures(experiments.mixtures(0, size=3)[0], draws=40, seed=1)
    found = ss.subsets(result, seed=1)
    assert "feasible_probability" in found.table and "stable_probability" not in found.table
    assert "sets of species" in found.describe()
    for refused in (ss.stability, lambda fits: ss.assembly.sequential(pool=fits)):
        with pytest.raises(ss.InputError, match="how fast species grow"):
            refused(result)


def test_a_series_can_be_a_pool():
    result = ss.fit_series(experiments.series(0, replicates=1)[0], draws=40, seed=1)
    for model in (ss.assembly.sequential, ss.assembly.island):
        assert model(pool=result, seed=1).describe()


def test_a_fit_that_was_saved_in_the_first_format_opens(tmp_path):
    folder = Path(shutil.copytree(Path(__file__).parents[2] / "saved" / "fit-1", tmp_path / "fit"))
    fits = ss.datasets.read_fits(folder)
    assert fits.matrix().to_numpy() == pytest.approx(
        np.array([[0.1, 0.05], [0.025, 0.2]]), rel=0.01
    )
    record = json.loads((folder / "run.json").read_text())
    del record["fit"]["model"]
    (folder / "run.json").write_text(json.dumps(record))
    with pytest.raises(ss.InputError, match=r"cannot be read.*fit\.model"):
        ss.datasets.read_fits(folder)


def test_the_numbers_in_the_matrix_do_not_collide_beside_long_names():
    data = experiments.series(0, replicates=1, every=2)[0]
    names = {"a": "Paramecium caudatum", "b": "Paramecium aurelia"}
    figure = ss.fit_series(data.rename(columns=names), seed=1).figures["matrix"]
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 4


def test_a_bound_of_zero_has_no_sign():
    data = experiments.neighbours(0, size=2, benefit=True, k=20)[0]
    tables = ss.fit_neighbours(data, facilitation=False, seed=1).tables
    for values in (tables["draws"]["alpha"], tables["coefficients"]["alpha_low"]):
        assert (values == 0).any() and not np.signbit(values).any()
