"""Random tables, saved in random ways, read back as they were."""

import pandas as pd
import pytest
from choices import Choices
from dialects import save_somehow
from hypothesis import given, settings, strategies as st

import structstab as ss

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")

PLANTS = [
    "Poa annua",
    "Acacia sp. 2",
    "NA",
    "Ñandubay",
    "Ficus, wild",
    'Oak "B"',
    "Zea; maize",
    "P7",
]
HERBIVORES = ["O12", "O13", "Myospila meditabunda", "Müller's moth", "None", "001", "Sumac aphid"]


def random_web(rng):
    plants, herbivores = (
        rng.permutation(n)[: rng.integers(3, len(n))] for n in (PLANTS, HERBIVORES)
    )
    counts = rng.choice([0, 0, 1, 2, 17, 0.5], (len(plants), len(herbivores)))
    counts[0], counts[:, 0] = 1, 3
    return pd.DataFrame(counts, plants.tolist(), herbivores.tolist())


def cells(values):
    return [int(value) if value.is_integer() else float(value) for value in values]


def same(found, expected):
    assert sorted(found.index) == sorted(expected.index)
    assert sorted(found.columns) == sorted(expected.columns)
    assert (found.loc[expected.index, expected.columns].to_numpy() == expected.to_numpy()).all()


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(data=st.data())
def test_a_web_as_a_matrix(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    web = random_web(rng)
    transpose, totals, blanks, short = rng.random(4) < 0.3
    saved = web.T.copy() if transpose else web.copy()
    if totals:
        saved["Total"] = saved.sum(axis=1)
        saved.loc["sum"] = saved.sum()
    corner = str(rng.choice(["", "Species", "insect/host" if transpose else "host/guest"]))
    rows = [[corner, *saved.columns]]
    rows += [
        [name, *("" if blanks and not c else c for c in cells(row))]
        for name, row in saved.iterrows()
    ]
    path = save_somehow(folder, rows, rng, short_header=short)
    same(ss.datasets.read_web(path, transpose=transpose and (short or "/" not in corner)), web)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(data=st.data())
def test_a_survey_as_a_long_table_or_a_field_sheet(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    webs = {plot: random_web(rng) for plot in ("01", "b 2")}
    if (form := rng.integers(3)) == 2:
        options, rows = {"consumer": "insect"}, [["plot", "insect", *PLANTS]]
        for plot, web in webs.items():
            turned = web.T.reindex(columns=PLANTS, fill_value=0.0)
            rows += [[plot, name, *cells(row)] for name, row in turned.iterrows()]
    elif form:
        options, rows = {}, [["Plot", "Host plant", "herbivore", "count"]]
        for plot, web in webs.items():
            rows += [[plot, *pair, *cells([count])] for pair, count in web.stack().items()]
    else:
        options, rows = {"resource": "plant"}, [["PLOT", "MONTH", "PLANT", *HERBIVORES]]
        for plot, web in webs.items():
            halves = web.reindex(columns=HERBIVORES, fill_value=0.0) / 2
            rows += [
                [plot, m, name, *cells(row)] for m in (7, 8) for name, row in halves.iterrows()
            ]
    short = rng.random() < 0.2
    if short:
        rows = [[str(number), *row] for number, row in enumerate(rows)]
        rows[0][0] = ""
    survey = ss.datasets.read_survey(
        save_somehow(folder, rows, rng, short_header=short), by="plot", **options
    )
    assert survey.fields.iloc[:, 0].tolist() == list(survey.webs) == list(webs)
    for plot, web in webs.items():
        same(survey.webs[plot], web)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(data=st.data())
def test_an_interaction_matrix(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    names = rng.permutation(HERBIVORES)[: rng.integers(3, 8)].tolist()
    matrix = pd.DataFrame(rng.normal(size=(len(names),) * 2).round(4), names, names)
    form = rng.choice(["both", "short", "columns", "rows", "none", "edges"])
    shuffled = matrix.loc[rng.permutation(names)] if form in ("both", "short") else matrix
    rows = [[name, *row.tolist()] for name, row in shuffled.iterrows()]
    rows = {
        "columns": [names, *(row[1:] for row in rows)],
        "rows": rows,
        "none": [row[1:] for row in rows],
        "edges": [["source", "target", "weight"]]
        + [[j, i, float(matrix.loc[i, j])] for i in names for j in names],
    }.get(form, [["", *names], *rows])
    found = ss.datasets.read_matrix(save_somehow(folder, rows, rng, short_header=form == "short"))
    same(found, pd.DataFrame(matrix.to_numpy()) if form == "none" else matrix)


GENERA = ["Poa", "Acacia", "Ficus", "Zea"], ["Aphis", "Pieris", "Zale", "Apis"]
EPITHETS = ["alba", "sp.", "sp. 2", "cf. minor", "rigida"]


def binomial_web(rng):
    plants, herbivores = (
        rng.permutation([f"{genus} {epithet}" for genus in genera for epithet in EPITHETS])
        for genera in GENERA
    )
    counts = rng.choice([0, 0, 1, 2, 17], rng.integers(4, 8, 2)).astype(float)
    counts[:, :2], counts[:2] = [1, 5], [[3], [7]]
    return pd.DataFrame(
        counts, plants[: len(counts)].tolist(), herbivores[: counts.shape[1]].tolist()
    )


def name_lines(names, family, rng):
    """The lines that name one side of a web, by their labels."""
    genera, epithets = zip(*(name.split(" ", 1) for name in names), strict=True)
    lines = {"Genus": genera, "Species": epithets} if rng.random() < 0.8 else {"Name": names}
    if rng.random() < 0.4:
        lines = {"Family": [family] * len(names), **lines}
    if rng.random() < 0.4:
        ids = {"No.": range(1, len(names) + 1)}
        lines = {**ids, **lines} if rng.random() < 0.5 else {**lines, **ids}
    return lines


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(data=st.data())
def test_a_web_with_names_on_several_lines(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    web = binomial_web(rng)
    down, across = name_lines(web.index, "Poaceae", rng), name_lines(web.columns, "Apidae", rng)
    rows = [[*[""] * (len(down) - 1), label, *line] for label, line in across.items()]
    if len(across) == 1:
        rows[0][: len(down)] = down
    else:
        rows.append([*down, *[""] * web.shape[1]])
    rows += [[*names, *cells(row)] for *names, row in zip(*down.values(), web.values, strict=True)]
    same(ss.datasets.read_web(save_somehow(folder, rows, rng)), web)


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(data=st.data())
def test_a_census(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    stems = binomial_web(rng).T
    stems.index = [f"{rng.choice(['', 'P', '0'])}{k + 1}" for k in range(len(stems))]
    pairs = [(plot, plant, *cells([n])) for (plot, plant), n in stems.stack().items()]
    form, options = rng.choice(["long", "apart", "named", "wide", "turned"]), {}
    if form in ("wide", "turned"):
        saved, corner = (
            (stems, rng.choice(["plot", "", "Site"])) if form == "wide" else (stems.T, "Species")
        )
        rows = [
            [str(corner), *saved.columns],
            *([name, *cells(row)] for name, row in saved.iterrows()),
        ]
    elif form == "apart":
        rows = [
            ["plot", "Genus", "species", "n"],
            *([k, *name.split(" ", 1), n] for k, name, n in pairs),
        ]
    elif form == "named":
        rows, options = (
            [["Q", "tree", "ind"], *map(list, pairs)],
            {"by": "Q", "column": "tree", "weight": "ind"},
        )
    else:
        rows = [["plot", "plant"], *([plot, plant] for plot, plant, n in pairs if n)]
    found = ss.datasets.read_census(save_somehow(folder, rows, rng), **options)
    assert sorted(zip(found.iloc[:, 0], found["plant"], strict=True)) == sorted(
        p[:2] for p in pairs if p[2]
    )


@settings(derandomize=True, database=None, deadline=None, max_examples=26)
@given(data=st.data())
def test_a_web_with_effort_totals_and_a_repeated_header(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    saved = web = binomial_web(rng)
    for _ in range(2):
        total = str(rng.choice(["", "All", "Suma", "Total visits"]))
        saved = saved.assign(**{total: saved.sum(axis=1)}).T
    for _ in range(2):
        effort = str(rng.choice(["No. of plants", "n_flowers", "Hours sampled"]))
        saved.insert(0, effort, rng.integers(1, 50, len(saved)).astype(float))
        saved = saved.T
    rows = [["plant", *saved.columns], *([name, *cells(row)] for name, row in saved.iterrows())]
    rows.insert(rng.integers(2, len(rows)), rows[0])
    same(ss.datasets.read_web(save_somehow(folder, rows, rng)), web)


@settings(derandomize=True, database=None, deadline=None, max_examples=20)
@given(data=st.data())
def test_a_web_as_edges_between_ids(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    web = random_web(rng).rename(index={"NA": "Nardus"})
    names = [*web.index, *web.columns]
    ids = dict(zip(names, (37 * rng.permutation(len(names))).tolist(), strict=False))
    (folder / "nodes").mkdir()
    nodes = [["node_id", "original_name"], *([ids[name], name] for name in names)]
    rows = [["node_from", "node_to", "type", "value"]]
    rows += [[ids[j], ids[i], "herbivory", *cells([n])] for (i, j), n in web.stack().items()]
    found = ss.datasets.read_web(
        save_somehow(folder, rows, rng), nodes=save_somehow(folder / "nodes", nodes, rng)
    )
    same(found, web)


@settings(derandomize=True, database=None, deadline=None, max_examples=30)
@given(data=st.data())
def test_coefficients_and_a_matrix_with_growth(tmp_path_factory, data):
    rng, folder = Choices(data), tmp_path_factory.mktemp("drawn")
    names = rng.permutation(HERBIVORES)[: rng.integers(3, 8)].tolist()
    matrix = pd.DataFrame(rng.normal(size=(len(names),) * 2).round(4), names, names)
    form = rng.choice(["pairs", "column", "row"])
    if form == "pairs":
        rows = [["focal", "competitor", "alpha", "se"]]
        rows += [[*pair, alpha, 0.25] for pair, alpha in matrix.stack().items()]
        order = rng.permutation(4)
        rows = [[row[k] for k in order] for row in rows]
    else:
        saved = matrix.assign(r=0.5) if form == "column" else matrix.T.assign(Growth=0.5).T
        rows = [["", *saved.columns], *([name, *row.tolist()] for name, row in saved.iterrows())]
    same(ss.datasets.read_matrix(save_somehow(folder, rows, rng)), matrix)
