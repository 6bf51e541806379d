"""Fits in every usual shape, from the command and from Python."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import structstab as ss
from structstab._fits import groups_of

CASES = Path(__file__).parents[2] / "cases" / "fits"
LONG = pd.read_csv(CASES / "fits.csv")
ALPHA = LONG.alpha.to_numpy().reshape(3, 3)
pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")


@pytest.fixture(params=["command", "file", "frame"])
def whole(request, cli):
    """The rows of all three species, and the notes."""

    def run(name, **options):
        if request.param == "command":
            flags = [
                f"--{k.replace('_', '-')}" + ("" if v is True else f"={v}")
                for k, v in options.items()
            ]
            outcome = cli("subsets", CASES / name, *flags, "--seed=1", "--format=json")
            assert outcome.code == 0, outcome.err
            return pd.DataFrame(json.loads(outcome.out)["subsets"]), outcome.err
        source = CASES / name if request.param == "file" else pd.read_csv(CASES / name, comment="#")
        result = ss.subsets(ss.datasets.read_fits(source, **options, seed=1), seed=1)
        return result.table, " ".join(result.notes)

    return run


@pytest.mark.parametrize(
    ("name", "options", "degrees", "said"),
    [
        ("fits.csv", {"model": "annual-plant"}, 6.1, ""),
        ("fits.csv", {"model": "annual-plant", "rates": CASES / "rates.csv"}, 9.2, ""),
        ("fits.csv", {"model": "ricker"}, 3.7, ""),
        ("ricker-r.csv", {"model": "ricker"}, 3.7, "Ricker's r, which is log λ"),
        ("logged.csv", {"model": "annual-plant"}, 6.1, "'log_alpha' holds natural logarithms"),
        ("logged.csv", {"model": "ricker"}, 3.7, "'log_lambda' holds"),
        ("rates-beside.csv", {"model": "annual-plant"}, 9.2, ""),
        ("wide.csv", {"model": "annual-plant", "by": "treatment"}, 6.1, ""),
        ("wide.csv", {"model": "annual-plant", "where": "treatment=wet"}, 6.1, ""),
        ("standard-errors.csv", {"model": "annual-plant"}, 6.1, "For intervals from 'alpha_se'"),
    ],
)
def test_each_shape_gives_the_same_fitness_difference(whole, name, options, degrees, said):
    table, notes = whole(name, **options)
    row = table[table.richness == 3].iloc[0]
    assert round(row.fitness_difference, 1) == degrees and said in notes
    assert row.stable == (options["model"] != "ricker")


def test_stans_draws(whole):
    row = whole("stan-draws.csv", model="annual-plant", species="oat,clover,poppy")[0].iloc[-1]
    raw = pd.read_csv(CASES / "stan-draws.csv", comment="#")
    angles = []
    for draw in raw.to_dict("records"):
        A = np.array([[draw[f"alpha.{i}.{j}"] for j in "123"] for i in "123"])
        K = np.array([draw[f"lambda.{i}"] for i in "123"]) - 1
        centre = (A / np.linalg.norm(A, axis=0)).sum(axis=1)
        angles.append(np.arccos(K @ centre / np.linalg.norm(K) / np.linalg.norm(centre)))
    assert len(angles) == 40 and row.species == "oat + clover + poppy"
    assert row.fitness_difference == pytest.approx(np.degrees(np.median(angles)))


def test_a_gap_in_a_matrix_leaves_the_pairs_that_do_not_need_it(whole, cli):
    table, _ = whole("matrix-with-gap.csv", skip_missing=True)
    assert table.species.tolist() == ["oat + clover", "oat + poppy"]
    refusal = cli("subsets", CASES / "matrix-with-gap.csv").err
    assert "the effect of 'poppy' on 'clover'" in refusal and "--skip-missing" in refusal


def test_standard_errors_give_intervals_on_request_and_say_how(whole):
    table, notes = whole("standard-errors.csv", model="annual-plant", from_errors=50)
    row = table.iloc[-1]
    assert row.fitness_difference_low < 6.1 < row.fitness_difference_high
    assert "independent and normal" in notes and "ignores any correlation" in notes


def test_draws_have_the_stated_means_and_errors_on_the_stated_scale():
    table = LONG.drop(columns="alpha").assign(
        log_alpha=np.log(LONG.alpha), log_alpha_se=0.5, se_lambda=2
    )
    fits = ss.Fits(table, model="annual-plant", from_errors=4000, seed=1)
    logs = np.log([fits.matrix(0, draw).to_numpy().ravel() for draw in range(0, 4000, 4)])
    assert logs.mean(axis=0) == pytest.approx(np.log(LONG.alpha), abs=4 * 0.5 / 1000**0.5)
    assert np.cov(logs.T) == pytest.approx(0.25 * np.eye(9), abs=0.05)
    assert np.std([fits.growth(0, draw)["oat"] for draw in range(1000)]) == pytest.approx(
        2, rel=0.1
    )


def test_draws_of_a_share_stay_shares():
    table = LONG.assign(g=0.95, g_se=0.3, s=0.05, s_se=0.3)
    fits = ss.Fits(table, model="annual-plant", from_errors=200, seed=1)
    germination = np.array([fits.matrix(0, draw).iloc[0, 0] for draw in range(200)]) / ALPHA[0, 0]
    assert (
        0 < germination.min() < 0.5 < germination.max() <= 1
        and "'alpha', 'lambda' as exact" in fits.notes[0]
    )


def test_a_column_that_could_be_a_rate_is_offered_and_can_be_named():
    table = pd.read_csv(CASES / "rates-beside.csv").set_axis(
        ["i", "j", "b", "seeds", "up", "bank"], axis=1
    )
    with pytest.raises(ss.InputError) as caught:
        ss.Fits(table)
    assert caught.value.remedies[0].argument == "columns"
    ends = "focal=i, competitor=j,alpha=b"
    (note,) = ss.datasets.read_fits(table, columns=ends, model="annual-plant").notes
    assert (
        "'seeds', 'up', 'bank' may be a rate" in note and note.remedies[0].value == "lambda=seeds"
    )
    fits = ss.datasets.read_fits(
        table, columns=f"{ends},lambda=seeds,g=up,s=bank", model="annual-plant"
    )
    assert (
        fits.notes == () and round(ss.subsets(fits, sizes=3).table.fitness_difference[0], 1) == 9.2
    )
    assert "'oat', 'clover', 'poppy'" in fits.describe() and "No notes." in fits.describe()


def test_a_single_matrix_is_read_on_its_stated_scale_too():
    for matrix in (
        ss.datasets.read_matrix(CASES / "logged.csv"),
        ss.FeasibilityDomain(pd.read_csv(CASES / "logged.csv")).matrix,
    ):
        assert matrix.to_numpy() == pytest.approx(ALPHA)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("b.1.1,b.1.2,b.2.1,b.2.2,c.1.1\n1,0,0,1,1\n", {}, "which of 'b', 'c' holds the effects"),
        ("alpha.1.1.1,alpha.1.1.2,alpha.1.2.1,alpha.1.2.2\n1,0,0,1\n", {}, "more than two indices"),
        ("t,focal,a,b\nx,a,1,0\nx,b,0,1\ny,a,1,0\ny,b,0,1\n", {}, "Name a treatment"),
        ("t,sp,a,b\nx,a,1,0\nx,bb,0,1\n", {"by": "t"}, "Check the spelling"),
        ("alpha.1.1,alpha.2.1,alpha.1.2,alpha.2.2\n1,0,0,1\n#DIV/0!,0,0,1\n", {}, "'#DIV/0!'"),
        (",a,b\na,1,0\nb,0,1\n", {"by": "t"}, "needs a table of fits"),
        (",a,b\na,1,0\nb,0,1\n", {"from_errors": 9}, "needs standard errors"),
        (",a,b\na,1,0\nb,0,1\n", {"species": "x,y"}, "each numbered species"),
        ("focal,neighbour,alpha,se\na,a,1,-1\n", {"from_errors": 9}, "missing or negative"),
        ("focal,neighbour,log_alpha\na,a,1000\n", {}, "too large to be a logarithm"),
        ("focal,neighbour,alpha\na,a,1\n", {"columns": "g=germ"}, "Unknown column 'germ'"),
        ("focal,neighbour,alpha\na,a,1\n", {"columns": "alfa=alpha"}, "Did you mean 'alpha'"),
    ],
)
def test_what_is_unclear_is_refused(write, text, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.datasets.read_fits(write(text), **options)


SCALES = {"": lambda x: x, "log_": np.log, "ln.": np.log, "log10_": np.log10}
INDICES = ["{}.{}.{}", "{}[{},{}]", "{}.{}.{}.", "{}_{}_{}"], ["{}.{}", "{}[{}]", "{}.{}.", "{}_{}"]


@settings(max_examples=120)
@given(
    layout=st.sampled_from(["long", "stacked", "turned", "prefixed", "stan"]),
    sizes=st.tuples(st.integers(1, 2), st.integers(1, 3), st.integers(2, 4)),
    scales=st.tuples(*[st.sampled_from(list(SCALES))] * 2),
    style=st.integers(0, 3),
    marks=st.sampled_from([(",", "."), (";", ","), ("\t", "."), None]),
    seed=st.integers(0, 2**32),
)
def test_random_fits_in_random_layouts_are_read_back(
    tmp_path_factory, layout, sizes, scales, style, marks, seed
):
    rng, (groups, draws, size) = np.random.default_rng(seed), sizes
    alpha, growth = rng.uniform(0.01, 0.9, (*sizes, size)), rng.uniform(2, 90, sizes)
    names = ["Avena fatua", "Poa", "Vicia", "Bromus"][:size]
    a, seeds = (f"{scale}{name}" for scale, name in zip(scales, ("alpha", "lambda"), strict=True))
    rows, options = [], {}
    for group, draw in np.ndindex(groups, draws):
        head = {"plot": f"p{group}", "sample": draw + 1}
        A, own = alpha[group, draw], SCALES[scales[1]](growth[group, draw])
        scaled = SCALES[scales[0]](A)
        if layout == "long":
            rows += [
                head | {"focal": names[i], "competitor": names[j], a: scaled[i, j], seeds: own[i]}
                for i, j in np.ndindex(size, size)
            ]
        elif layout == "stan":
            cells = {
                INDICES[0][style].format(a, i + 1, j + 1): scaled[i, j]
                for j, i in np.ndindex(size, size)
            }
            rows.append(
                head
                | {"lp__": -3.5}
                | cells
                | {INDICES[1][style].format(seeds, i + 1): own[i] for i in range(size)}
            )
            options = {"species": names}
        else:
            corner, values = ("competitor", A.T) if layout == "turned" else ("species", A)
            headings = [f"alpha_{name}" if layout == "prefixed" else name for name in names]
            rows += [
                head
                | {corner: names[i], seeds: own[i]}
                | dict(zip(headings, values[i], strict=True))
                for i in range(size)
            ]
    source = pd.DataFrame(rows).iloc[rng.permutation(len(rows))]
    if marks:
        text = source.to_csv(sep=marks[0], decimal=marks[1], index=False)
        (source := tmp_path_factory.mktemp("fits") / "fits.csv").write_text(text)
    fits = ss.datasets.read_fits(source, by="plot", draws="sample", model="annual-plant", **options)
    for place, plot in enumerate(fits.groups["plot"]):
        for position, sample in enumerate(groups_of(fits)[place].draws):
            at = int(plot[1]), int(sample) - 1
            assert fits.matrix(place, position).loc[names, names].to_numpy() == pytest.approx(
                alpha[at]
            )
            assert fits.growth(place, position)[names].to_numpy() == pytest.approx(growth[at] - 1)
    assert [len(own.draws) for own in groups_of(fits)] == [draws] * groups


@pytest.mark.parametrize("corner", ["effect of row on column", "from \\ to", "source", "resident"])
def test_the_corner_turns_a_matrix_that_has_rates_beside_it(write, corner):
    with pytest.warns(ss.InputWarning, match="the corner says"):
        fits = ss.datasets.read_fits(
            write(f"{corner},a,b,lambda\na,1,.2,9\nb,.5,1,8\n"), model="ricker"
        )
    assert fits.matrix().loc["a", "b"] == 0.5


def test_rates_may_have_a_column_for_each_species(write):
    fits = write("focal,competitor,alpha\na,a,1\na,b,.5\nb,a,.2\nb,b,1\n")
    across = write(",b,a\nlambda,8,9\ngerm_prob,.5,1\ns,0,0\n", "rates.csv")
    found = ss.datasets.read_fits(fits, rates=across, model="annual-plant")
    assert found.growth().to_dict() == {"a": 8, "b": 3}
