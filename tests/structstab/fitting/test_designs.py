"""Each fit against an independent one, and the layouts of raw data."""

import experiments
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from scipy.integrate import solve_ivp

import structstab as ss
from structstab._fitting.trajectories import trajectory


def matrix(result, column="alpha"):
    return result.table.pivot(index="focal", columns="competitor", values=column).to_numpy()


def said(result):
    return " ".join(result.describe().split())


@pytest.fixture(scope="module")
def plants():
    return experiments.neighbours(0, size=2, plants=3, seeds=8, k=2)[0]


@pytest.mark.filterwarnings("ignore:The InversePower link")
@pytest.mark.parametrize("model", ["annual-plant", "ricker"])
def test_counts_with_zeros_give_the_negative_binomial_regression(plants, model, monkeypatch):
    monkeypatch.setattr("structstab._fitting.result.centred", lambda _, solution, __: solution)
    result = ss.fit_neighbours(plants, model=model, draws=0)
    own, k = plants[plants["focal"] == "a"], result.tables["models"]["k"][0]
    link = sm.families.links.Log() if model == "ricker" else sm.families.links.InversePower()
    family, terms = (
        sm.families.NegativeBinomial(link, alpha=1 / k),
        sm.add_constant(own[["a", "b"]]),
    )
    fit = sm.GLM(own["seeds"], terms, family).fit(start_params=[0.2, 0.01, 0.01], tol=1e-12)
    first, *slopes = fit.params
    growth, scale = (np.exp(first), -1) if model == "ricker" else (1 / first, 1 / first)
    assert (own["seeds"] == 0).any() and fit.pearson_chi2 == pytest.approx(fit.df_resid, rel=0.01)
    assert result.table["lambda"][0] == pytest.approx(growth, rel=1e-4)
    assert matrix(result)[0] == pytest.approx(scale * np.array(slopes), rel=1e-3)


def test_a_mean_of_few_skewed_counts_is_raised_to_its_median():
    lone, crowded = stats.gamma.ppf((np.arange(200) + 0.5) / 200, 4) * 1e6, [8e5, 1e6, 1.2e6]
    data = pd.DataFrame({"focal": "a", "a": [0] * 200 + [1] * 3, "seeds": [*lone, *crowded]})
    found = ss.fit_neighbours(data, model="ricker", draws=0).table.iloc[0]
    shortfall = 12 / stats.gamma.median(12)  # Of a mean of three with a shape of 4.
    raised = found["lambda"] * np.exp(-found["alpha"]) / np.mean(crowded)
    assert raised - 1 == pytest.approx(shortfall - 1, rel=0.05)
    assert found["lambda"] == pytest.approx(lone.mean(), rel=1e-3)


def test_the_draws_have_at_least_the_scatter_of_leaving_out_plots():
    data = experiments.neighbours(0, size=1, plots=90, plants=8, plot_spread=1, lognormal=True)[0]
    result = ss.fit_neighbours(data, model="ricker", errors="log", draws=20_000, seed=1)
    plain = sm.OLS(np.log(data["seeds"]), sm.add_constant(data["a"]))
    clustered = plain.fit(cov_type="cluster", cov_kwds={"groups": data["plot"]}).bse["a"]
    assert result.table["alpha"][0] == pytest.approx(-plain.fit().params["a"])
    assert (
        1
        < result.tables["draws"]["alpha"].std() / clustered
        < 1.1
        < clustered / plain.fit().bse["a"]
    )


def test_species_that_share_plots_err_together(plants):
    copy = plants[plants["focal"] == "a"].assign(
        seeds=lambda own: own["seeds"] * (1 + own["plot"] % 5)
    )
    draws = ss.fit_neighbours(pd.concat([copy, copy.assign(focal="b")]), seed=1).tables["draws"]
    growth = draws.pivot_table(index="draw", columns="focal", values="lambda")
    assert growth.corr("spearman").iloc[0, 1] > 0.5


def test_facilitation_is_found_unless_it_is_ruled_out():
    data = experiments.neighbours(0, size=2, plants=8, k=50, benefit=True)[0]
    free, bound = (ss.fit_neighbours(data, facilitation=f, seed=1) for f in (True, False))
    assert matrix(free, "alpha_high")[0, 1] < 0 == matrix(bound)[0, 1]
    assert bound.tables["draws"]["alpha"].min() == 0
    assert "rests on a bound: the effect of b on a" in said(bound)


def test_the_model_that_made_the_data_fits_better():
    data = experiments.neighbours(0, size=2, plants=8, k=50)[0]
    assert "Ricker model fits worse" in said(ss.fit_neighbours(data, draws=0))
    assert "annual-plant model fits better" in said(
        ss.fit_neighbours(data, model="ricker", draws=0)
    )


def layouts(plants):
    count = plants["a"] + plants["b"]
    background = np.where(plants["a"] > 0, "A", np.where(count > 0, "b", None))
    long = plants.drop(columns=["a", "b"]).assign(background=background, n=count)
    own = {name: plants[name] + (plants["focal"] == name) for name in "ab"}
    mine = np.where(plants["focal"] == "a", own["a"], own["b"])
    yield long, {}
    yield long.fillna("none").rename(columns={"background": "competitor"}), {}
    yield long.assign(n=count.where(count > 0), height=2.5), {"density": "n"}
    yield {name: own.drop(columns="focal") for name, own in plants.groupby("focal")}, {}
    yield plants.assign(**own), {"includes_focal": True}
    yield (
        plants.assign(**own, seeds=plants["seeds"] * mine),
        {"includes_focal": True, "total": True},
    )
    yield plants.rename(columns={"seeds": "y", "focal": "sp"}), {"response": "y", "focal": "sp"}
    yield plants.rename(columns={"a": "n_a", "b": "b_count"}), {"neighbours": "n_a,b_count"}
    yield plants, {"labels": "columns"}
    side = plants[["plot"]].assign(tag=range(1, len(plants) + 1))
    yield plants.drop(columns="plot").assign(tag=side["tag"]), {"metadata": side[::-1]}


def test_every_layout_gives_the_same_fit():
    plants = experiments.neighbours(0, size=2, lognormal=True)[0]
    wanted = ss.fit_neighbours(plants, errors="log", seed=1)
    for data, options in layouts(plants):
        found = ss.fit_neighbours(data, errors="log", seed=1, **options)
        assert matrix(found) == pytest.approx(matrix(wanted), rel=1e-4)
        assert matrix(found, "alpha_high") == pytest.approx(matrix(wanted, "alpha_high"), rel=0.2)
        assert "in 24 plots" in said(found)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"errors": "log"}, 'Give errors="counts"'),
        ({"seeds": -1}, {}, "0 or more"),
        ({"biomass": 1}, {}, "Any of 'seeds', 'biomass' could be the response"),
        ({}, {"includes_focal": True}, "does not include the focal"),
        ({}, {"by": "treatment"}, "treatment"),
        ({}, {"draws": 5}, "40 or more"),
        ({}, {"rates": pd.DataFrame({"species": ["a", "b"], "g": 50, "s": 0.5})}, "a share"),
        ({"focal": "z"}, {}, "No column is named after a focal species"),
    ],
)
def test_bad_neighbours_are_named(plants, change, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_neighbours(plants.assign(**change), **options)


def test_a_row_for_each_kind_of_neighbour_is_not_taken_for_a_plant():
    plants = experiments.neighbours(0, size=3, mixed=True)[0]
    long = plants.melt(["plot", "focal", "seeds"], var_name="neighbour", value_name="density")
    for table in (long, long[long["density"] > 0]):
        with pytest.raises(ss.InputError, match="a row for each kind of neighbour"):
            ss.fit_neighbours(table, draws=0)


def test_a_count_that_may_hold_the_plant_itself_is_doubted(plants):
    own = {name: plants[name] + (plants["focal"] == name) for name in "ab"}
    with pytest.warns(ss.InputWarning, match="includes_focal"):
        ss.fit_neighbours(plants.assign(**own), draws=0)


def test_what_the_data_cannot_tell_is_named(plants):
    apart = plants[(plants["focal"] == "b") | (plants["b"] == 0)]
    assert ss.fit_neighbours(apart, seed=1).table["doubt"][1] == "never met"
    alike = ss.fit_neighbours(plants.assign(b=2 * plants["a"]), seed=1)
    assert alike.table["alpha"].isna().all() and alike.table["lambda"].notna().all()
    once = plants[(plants["b"] == 0) | (plants["plot"] == 17)]
    assert set(ss.fit_neighbours(once, seed=1).table["doubt"][1::2]) == {"one plot"}
    with pytest.warns(ss.InputWarning, match="'b' has only zeros"):
        barren = ss.fit_neighbours(plants.assign(seeds=plants["seeds"] * (plants["focal"] == "a")))
    assert list(barren.fits.matrix()) == ["a"]


def test_a_search_that_is_cut_short_is_named(plants, monkeypatch):
    monkeypatch.setattr("structstab._fitting.solving._MOST_EVALUATIONS", 1)
    assert "did not converge" in said(ss.fit_neighbours(plants, draws=0))


def test_trajectories_and_their_slopes_agree_with_scipy():
    rng, times = np.random.default_rng(0), np.array([0, 0.5, 0.5, 3, 7.0])
    theta = np.concatenate(
        [[1, 0.7, -0.2], (np.eye(3) + rng.normal(0, 0.3, (3, 3))).ravel(), [-3, -2, -1]]
    )

    def plain(p):
        rates = lambda _, x: p[:3] - p[3:12].reshape(3, 3) @ np.exp(x)  # noqa: E731
        return (
            solve_ivp(rates, (0, 7), p[12:], rtol=1e-11, atol=1e-12, dense_output=True).sol(times).T
        )

    found = trajectory(theta[:3], theta[3:12].reshape(3, 3), theta[12:], times)
    slopes = [(plain(theta + step) - plain(theta - step)) / 2e-5 for step in 1e-5 * np.eye(15)]
    assert found.swapaxes(0, 1) == pytest.approx(np.array([plain(theta), *slopes]), abs=1e-4)


@pytest.mark.parametrize("errors", ["log", "plain", "counts"])
def test_series_without_error_give_back_their_coefficients(errors):
    data, alpha, growth = experiments.series(0, size=3, replicates=1, error=0, every=2, gaps=0.2)
    data.iloc[3, 2] = np.nan
    result = ss.fit_series(data.sample(frac=1, random_state=0), errors=errors, draws=0)
    assert matrix(result) == pytest.approx(alpha, rel=0.01)
    assert matrix(result, "r")[:, 0] == pytest.approx(growth, rel=1e-3)


def test_every_layout_of_series_gives_the_same_fit():
    data = experiments.series(0, replicates=1, every=2)[0]
    wanted = matrix(ss.fit_series(data, draws=0))
    long = data.melt(["culture", "day"], var_name="Species", value_name="cells")
    dates = pd.Timestamp("2020-02-20") + pd.to_timedelta(data["day"], "D")
    for other in (
        long,
        long[long["cells"] > 0],
        data.rename(columns={"a": "N_Species1", "b": "N_Species2"}).assign(
            Species1="a", Species2="b"
        ),
        data.assign(cells=data["a"] + data["b"], year=2020),
        data.assign(day=dates.dt.strftime("%Y-%m-%d")),
        {f"jar {k}": own.drop(columns="culture") for k, own in data.groupby("culture")},
    ):
        assert matrix(ss.fit_series(other, draws=0)) == pytest.approx(wanted, rel=1e-3)
    taxa = long.rename(columns={"Species": "taxon"})
    assert matrix(ss.fit_series(taxa, species="taxon", draws=0)) == pytest.approx(wanted, rel=1e-3)
    with pytest.warns(ss.InputWarning, match="'cells' is taken as the only species.*'taxon'"):
        ss.fit_series(taxa[taxa["cells"] > 0], draws=0)
    with pytest.warns(ss.InputWarning, match="'pH' is taken as a species"):
        ss.fit_series(data.assign(pH=7 + data["day"] / 50), draws=0)
    with pytest.raises(ss.InputError, match="tell the cultures apart"):
        ss.fit_series(data.rename(columns={"culture": "flask"}))


def test_zeros_in_a_culture_are_data():
    result = ss.fit_series(experiments.series(0, volume=0.05, error=0)[0], draws=0)
    assert "errors are those of counts" in result.notes[-1] and "252 observations" in said(result)


def test_mixtures_and_their_held_out_sets_agree_with_a_plain_fit():
    data = experiments.mixtures(0, size=3, error=0.2)[0]

    def predicted(flat, members):
        return np.linalg.solve(flat.reshape(3, 3)[np.ix_(members, members)], np.ones(sum(members)))

    def plain(rows):
        def misfit(flat):
            return np.concatenate(
                [np.log(predicted(flat, x > 0) / x[x > 0]) for x in rows.to_numpy()]
            )

        with np.errstate(invalid="ignore"):
            return optimize.least_squares(misfit, np.eye(3).ravel() / 10, gtol=1e-12).x

    result = ss.fit_mixtures(data.assign(pot=range(1, len(data) + 1)), seed=1)
    assert matrix(result).ravel() == pytest.approx(plain(data), abs=1e-5)
    held_out = result.tables["held_out"].query("set == 'a + b + c'")["predicted"]
    wanted = predicted(plain(data[(data == 0).any(axis=1)]), [True] * 3)
    assert held_out.to_numpy() == pytest.approx(wanted, rel=1e-3)


def test_every_layout_of_mixtures_gives_the_same_fit():
    data = experiments.mixtures(0, size=3)[0]
    wanted = matrix(ss.fit_mixtures(data, draws=0))
    long = data.assign(plot=data.index + 1).melt("plot", var_name="species", value_name="mass")
    for other, options in (
        (long, {}),
        (long[long["mass"] > 0].rename(columns={"plot": "pot"}), {"plot": "pot"}),
        (long.rename(columns={"species": "taxon"}), {"species": "taxon"}),
        (data.assign(all=data.sum(axis=1).round(2), year=2020, pot=data.index + 1), {}),
    ):
        assert matrix(ss.fit_mixtures(other, **options, draws=0)) == pytest.approx(wanted, rel=1e-3)
    with pytest.raises(ss.InputError, match="tell the plots apart"):
        ss.fit_mixtures(long.drop(columns="plot"))


def test_sets_that_fix_their_own_coefficients_cannot_be_predicted():
    data = experiments.mixtures(0, size=3)[0]
    result = ss.fit_mixtures(data[(data == 0).any(axis=1)], seed=1)
    assert result.tables["held_out"]["predicted"].isna().all() and "not checked" in said(result)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "design"),
    [
        ("neighbours", {"plot_spread": 0.4, "plants": 6}),
        ("neighbours", {"seeds": 3, "k": 1, "plants": 6}),
        ("series", {"spread": 0.1}),
        ("mixtures", {"error": 0.3}),
    ],
)
def test_intervals_hold_the_truth(kind, design):
    held = []
    for seed in range(60):
        data, alpha, _ = getattr(experiments, kind)(seed, **design)
        result = getattr(ss, f"fit_{kind}")(data, draws=400, seed=seed)
        held.append(
            (matrix(result, "alpha_low") <= alpha) & (alpha <= matrix(result, "alpha_high"))
        )
    assert np.mean(held) >= 0.9
