import numpy as np
import pandas as pd
import pytest
from fits import made_up_fits
from scipy import integrate

import structstab as ss

ALPHA = np.array([[0.2, 0.05, 0.02], [0.08, 0.3, 0.04], [0.03, 0.06, 0.25]])
G, S = np.array([0.5, 0.3, 0.8]), np.array([0.6, 0.4, 0.1])


def long(alpha, **by_focal):
    i, j = np.indices(alpha.shape).reshape(2, -1)
    names = np.array(list("abcdef"))
    own = {name: np.asarray(values)[i] for name, values in by_focal.items()}
    return pd.DataFrame({"focal": names[i], "neighbour": names[j], "alpha": alpha[i, j], **own})


def year(model, N, seeds):
    crowding = ALPHA @ (G * N)
    per_plant = 1 / (1 + crowding) if model == "annual-plant" else np.exp(-crowding)
    return N * ((1 - G) * S + seeds * G * per_plant)


@pytest.mark.parametrize(
    ("model", "seeds"), [("annual-plant", [30, 50, 40]), ("ricker", [5, 9, 4])]
)
def test_iterating_a_model_reaches_the_equilibrium_of_its_a_and_k(model, seeds):
    N = np.ones(3)
    for _ in range(2000):
        N = year(model, N, np.array(seeds))
    A, K = ss.lotka_volterra_form(ALPHA, seeds, model=model, germination=G, survival=S)
    assert np.linalg.solve(A, K) == pytest.approx(N)
    fits = ss.Fits(long(ALPHA, g=G, s=S, **{"lambda": seeds}), model=model)
    assert (fits.matrix().to_numpy() == A.to_numpy()).all() and fits.growth().tolist() == K.tolist()
    assert ss.subsets(fits).table["stable"].all()


def test_integrating_lotka_volterra_reaches_the_equilibrium_of_its_a_and_k():
    r = np.array([1, 1.2, 0.9])
    path = integrate.solve_ivp(lambda _, N: N * (r - ALPHA @ N), (0, 200), np.ones(3), rtol=1e-9)
    fits = ss.Fits(long(-ALPHA, r=r))
    assert np.linalg.solve(fits.matrix(), fits.growth()) == pytest.approx(path.y[:, -1], rel=1e-5)
    assert "competition is negative, so it was negated" in fits.description


@pytest.mark.parametrize("fecundity", [3, 8, 12, 40, 200])
def test_stability_is_that_of_the_yearly_model(fecundity):
    seeds = fecundity * np.array([1, 1.8, 0.8])
    fits = ss.Fits(long(ALPHA, g=G, s=S, fecundity=seeds), model="ricker")
    rest = np.linalg.solve(fits.matrix(), fits.growth())
    N = rest * 1.001
    for _ in range(3000):
        N = year("ricker", N, seeds)
    assert ss.subsets(fits, sizes=3).table["stable"][0] == np.allclose(N, rest) == (fecundity < 40)


def test_rates_come_from_either_table_in_any_order():
    table, rates = made_up_fits(draws=3)
    how = {"model": "annual-plant", "by": "Treatment", "draws": "sample"}
    apart = ss.Fits(table, rates=rates[::-1], **how)
    joined = table.merge(rates, left_on="focal", right_on="species").drop(columns="species")
    seeds = table.groupby(["focal", "treatment", "sample"], as_index=False)["lambda"].first()
    seeds = seeds.astype({"sample": str}).merge(rates.rename(columns={"species": "focal"}))
    others = ss.Fits(joined, **how), ss.Fits(table.drop(columns="lambda"), rates=seeds, **how)
    rows = table.query("treatment == 'wet' and sample == 3")
    alpha = rows.pivot(index="focal", columns="competitor", values="alpha")
    g, s = rates["g"].to_numpy(), rates["s"].to_numpy()
    growth = rows.groupby("focal")["lambda"].first() * g / (1 - (1 - g) * s) - 1
    for fits in (apart, *others):
        assert fits.matrix(1, 2).to_numpy() == pytest.approx(alpha.to_numpy() * g)
        assert fits.growth(1, 2).to_numpy() == pytest.approx(growth)
    assert repr(apart) == "Fits(4 species, 2 groups, 3 draws)"


def test_a_missing_pair_is_never_zero():
    table = long(ALPHA, r=[1, 1, 1])
    for lacking in (table.drop(index=2), table.assign(alpha=table["alpha"].mask(table.index == 2))):
        with pytest.raises(ss.InputError, match=r"the effect of 'c' on 'a'.*skip_missing=True"):
            ss.Fits(lacking)
        with pytest.warns(ss.InputWarning, match="left out"):
            found = ss.subsets(ss.Fits(lacking, skip_missing=True))
        assert found.table["species"].tolist() == ["a + b", "b + c"]


def test_doubtful_fits_get_notes():
    with pytest.warns(ss.InputWarning, match="'b' cannot grow alone"):
        ss.Fits(long(ALPHA, fecundity=[5, 0.9, 5]), model="annual-plant")
    with pytest.warns(ss.InputWarning, match="'lambda' is taken as r"):
        ss.Fits(long(ALPHA, **{"lambda": [5, 5, 5]}))


TABLE, RATES = made_up_fits(species=2, draws=2)
WHOLE = {"model": "ricker", "by": "treatment", "draws": "sample"}


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            TABLE,
            {"by": None},
            "2 rows for the effect of 'sp1' on 'sp1'. They differ in 'treatment'",
        ),
        (TABLE, {"draws": "draw"}, "Unknown column 'draw'"),
        (TABLE.drop(columns="focal"), {}, "columns for the focal species"),
        (TABLE.assign(alpha="many"), {}, "'many' as 'alpha' in row 0"),
        (TABLE.assign(focal=""), {}, "no 'focal' in row 0"),
        (TABLE.assign(**{"lambda": range(1, 17)}), {}, "'sp1' more than one 'lambda'"),
        (TABLE.assign(alpha=[1, 1, 1, -1] * 4), {}, "sign of competition is unknown"),
        (TABLE, {"rates": RATES.assign(g=50)}, "Germination must be a share"),
        (TABLE, {"rates": RATES.drop(columns="s")}, "both germination"),
        (TABLE, {"rates": RATES[:1]}, "lack g of 'sp2'"),
        (TABLE, {"rates": RATES[["species"]]}, "no column lambda"),
        (TABLE, {"rates": RATES, "model": None}, "`model`"),
        (TABLE.assign(g=1), {"rates": RATES}, "Both the fits"),
    ],
)
def test_bad_fits_are_named(table, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.Fits(table, **{**WHOLE, **options})
