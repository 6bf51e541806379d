"""Removals, against taking each species out by hand."""

import numpy as np
import pandas as pd
import pytest

import structstab as ss

WEB = pd.DataFrame(
    [[2, 1, 1, 0, 0, 0], [0, 0, 1, 5, 1, 0], [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0, 1]],
    ["oak", "ash", "elm", "yew"],
    list("uvwxyz"),
)


def linked(web):
    return web.loc[web.any(axis=1), web.any(axis=0)]


@pytest.mark.parametrize(
    "model",
    [{}, {"scaling": "stability"}, {"mutualistic": True}, {"mutualistic": True, "trade_off": 0.5}],
)
def test_each_row_is_the_web_without_that_species(model):
    found = ss.removals(WEB, **model, seed=1)
    options = {name: value for name, value in model.items() if name != "mutualistic"}

    def matrix(web):
        if "mutualistic" in model:
            return ss.mutualism_matrix(web, **options, gamma=found.gamma)
        return ss.competition_matrix(web, **options)

    def omega(matrix):
        return pytest.approx(ss.omega(matrix, tolerance=1e-4, seed=1).value, abs=5e-4)

    whole = matrix(WEB)
    assert found.omega == omega(whole) and len(found.table) == 10
    for row in found.table.itertuples():
        rest = linked(WEB.drop(row.species, axis=int(row.side == "consumer")))
        after = matrix(rest)
        lost = [name for name in whole if name not in after and name != row.species]
        assert (row.lost, row.lost_species) == (len(lost), " + ".join(lost))
        assert row.omega == omega(after) and row.change == pytest.approx(row.omega - found.omega)
        before = whole.loc[after.index, after.columns]
        assert row.survivors_before == omega(
            before if "mutualistic" in model else matrix(WEB[rest.columns])
        )


def test_losses_come_first_and_a_rise_is_no_gain():
    found = ss.removals(WEB, seed=1)
    first = found.table.iloc[0]
    assert (first.species, first.lost) == ("oak", 2) and first.change > 0 > first.survivors_change
    assert found.table["lost"].is_monotonic_decreasing
    assert "no gain" in " ".join(found.describe().split())
    shades = {bar.get_facecolor() for bar in found.figures["removals"].axes[0].patches}
    assert len(shades) == found.table["lost"].nunique()


def test_the_last_link_leaves_no_omega_and_benefits_may_run_away():
    assert ss.removals([[1]]).table["omega"].isna().all()
    with pytest.warns(ss.InputWarning, match="run away"):
        found = ss.removals(np.ones((2, 2)), mutualistic=True, trade_off=2, strength=0.9)
    assert found.table["omega"].isna().all()
