"""A script gets all that a command gets, and both save all that the releases saved."""

import contextlib
import io
import json
import pickle
import re
from pathlib import Path

import pytest
import typer
from commands import COMMANDS, layout, write_files

import structstab as ss
from structstab import _figures
from structstab.cli import _app

read = ss.datasets
RELEASED, RETURNED = (
    json.loads((Path(__file__).parents[1] / "reference" / f"{name}.json").read_text())
    for name in ("saved_folders", "return_types")
)
# Figures that the releases drew, though they had nothing to show.
EMPTY = {
    "subsets": "coexistence-3.png",
    "rank in a matrix": "percentiles.png pool_omega.png",
    "rank in a region": "percentiles.png pool_omega.png",
    "survey": "pool_omega.png",
    "survey with a census": "pool_omega.png",
    "ranked islands": "beta.png omega.png effect_size.png",
}
pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")


def pool():
    return read.read_matrix("pool.csv")


def web(kind=None):
    return read.read_web("web.csv", kind=kind)


def survey():
    return read.read_survey("survey.csv", by="plot,year")


def draws():
    return read.read_fits("fits.csv", by="site", draws="draw")


def domain():
    more = {"overlap": read.read_matrix("other.csv"), "constraints": read.read_growth("growth.csv")}
    return ss.domain(*read.read_matrix_and_growth("beside.csv"), **more, transitions=1, seed=1)


def islands():
    run = ss.assembly.island(richness=9, connectance=0.1, islands=1, seed=1)
    return run.with_ranks(samples=5, every=9, tolerance=0.01)


CALLS = {
    "omega": lambda: ss.omega(pool(), seed=1),
    "omega of pairs": lambda: ss.omega(read.read_matrix("pairs.csv"), seed=1),
    "domain of pairs": lambda: ss.domain(*read.read_matrix_and_growth("pairs.csv"), seed=1),
    "stability of pairs": lambda: ss.stability(*read.read_matrix_and_growth("pairs.csv"), seed=1),
    "omega of a web": lambda: ss.omega(ss.competition_matrix(web(), scaling="stability"), seed=1),
    "omega of mutualists": lambda: ss.omega(
        ss.mutualism_matrix(web("mutualism")), tolerance=0.001, seed=1
    ),
    "grid": lambda: ss.omega_grid(web("mutualism"), trade_offs=[0.5], tolerance=0.01, seed=1),
    "stack": lambda: ss.omega_stack(read.read_matrices("stack"), seed=1),
    "domain": domain,
    "stability": lambda: ss.stability(pool(), read.read_growth("growth.csv")),
    "stability without K": lambda: ss.stability(pool(), seed=1),
    "subsets": lambda: ss.subsets(read.read_fits("pool.csv", growth="growth.csv"), seed=1),
    "subsets of draws": lambda: ss.subsets(
        read.read_fits("fits.csv", by="site", draws="draw"), seed=1
    ),
    "invasions": lambda: ss.invasions(read.read_fits("beside.csv")),
    "invasions by group": lambda: ss.invasions(
        read.read_fits("fits.csv", by="site", where="draw=1")
    ),
    "omega by group": lambda: ss.omega(draws(), seed=1),
    "omega of each web": lambda: ss.omega(
        ss.Fits.from_webs(read.read_survey("survey.csv", by="plot")), seed=1
    ),
    "domain by group": lambda: ss.domain(
        read.read_fits("fits.csv", by="site", where="draw=1"), seed=1
    ),
    "stability by group": lambda: ss.stability(draws(), seed=1),
    "invasions of draws": lambda: ss.invasions(draws()),
    "prune": lambda: ss.prune(read.read_network("web.csv", web=True)),
    "rank in a matrix": lambda: ss.rank(pool(), ["a", "b"], seed=1),
    "rank in a region": lambda: ss.rank_survey(
        read.read_survey("web.csv"), pool_web=read.read_web("region.csv"), seed=1
    ),
    "survey": lambda: ss.rank_survey(
        survey(), pool_by="year", group_by="year", samples=9, twins=19, seed=1
    ),
    "survey with a census": lambda: ss.rank_survey(
        survey(), plants=read.read_census("census.csv"), samples=9, twins=19, seed=1
    ),
    "shuffled survey": lambda: ss.rank_shuffled(survey(), null="links", samples=9, seed=1),
    "shuffled web": lambda: ss.rank_shuffled(
        web("mutualism"), mutualistic=True, samples=9, tolerance=0.001, seed=1
    ),
    "shuffled matrix": lambda: ss.rank_shuffled(pool(), null="entries", samples=9, seed=1),
    "sequential": lambda: ss.assembly.sequential(max_equilibria=4, initial_richness=3, seed=1),
    "competition": lambda: ss.assembly.competition(pool(), environments=5, seed=1).with_ranks(),
    "ranked islands": islands,
    "stages": lambda: ss.assembly.stages(richness=12, steps=5, seed=1),
    "facilitation": lambda: ss.assembly.facilitation(pools=2, richness=3, seed=1),
    "cooperation": lambda: ss.assembly.cooperation(richness=5, seed=1),
    "ranks of a saved run": lambda: ss.assembly.load("saved").rank(
        samples=5, every=3, tolerance=0.01, seed=1
    ),
    "omega of a saved run": lambda: ss.assembly.load("saved").omega(1, tolerance=0.01, seed=1),
    "stress": lambda: ss.assembly.load("saved").stress(
        spread=[0.1, 0.5], null="shuffled", samples=3, seed=1
    ),
    "own pool": lambda: ss.assembly.sequential(
        pool=read.read_fits("pool.csv"), growth_rate=read.read_growth("growth.csv"), seed=1
    ),
    "comparison": lambda: ss.compare(survey(), between="year", seed=1),
    "comparison of mutualists": lambda: ss.compare(
        "survey.csv", along="plot", mutualistic=True, seed=1
    ),
    "comparison of fits": lambda: ss.compare(draws(), between="site", seed=1),
    "neighbours": lambda: ss.fit_neighbours("seeds.csv", by="use", draws=50, seed=1),
    "series": lambda: ss.fit_series("counts.csv", draws=50, seed=1),
    "mixtures": lambda: ss.fit_mixtures("plots.csv", draws=50, seed=1),
    "stress of a matrix": lambda: ss.stress("beside.csv", spread=[0.1, 0.3], seed=1),
    "stress of draws": lambda: ss.stress(draws(), correlation=0.5, seed=1),
    "stress of a web": lambda: ss.stress(ss.competition_matrix(web()), seed=1),
    "removals": lambda: ss.removals("web.csv", mutualistic=True, trade_off=0.5, seed=1),
    "removals from each web": lambda: ss.removals(
        read.read_survey("survey.csv", by="plot"), seed=1
    ),
    "sweep": lambda: ss.assembly.sweep("sweep.toml", jobs=1),
    "reproduce": lambda: ss.reproduce("gross2008"),
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files()


@pytest.fixture
def short_paper(monkeypatch):
    def reproduce(study):
        study.design = "One claim."
        study.above("ω is positive", (ss.omega(pool(), seed=study.seed).value, 0))
        for number in range(2, 6):
            study.figure(f"figure{number}", "ω")

    monkeypatch.setattr("structstab._reproductions.gross2008.reproduce", reproduce)


def command_of(words):
    command = typer.main.get_command(_app)
    for word in words:
        command = getattr(command, "commands", {}).get(word, command)
    return command


def test_every_command_that_saves_has_a_case():
    root = typer.main.get_command(_app).commands
    saving = {*root, *root["assemble"].commands, *root["fit"].commands} - {"datasets", "check"}
    assert set(RELEASED) <= set(COMMANDS)
    assert saving <= {word for command in COMMANDS.values() for word in command.split()[:2]}


@pytest.mark.parametrize("case", COMMANDS)
def test_a_command_and_its_call_print_and_save_the_same(cli, case, short_paper, monkeypatch):
    words = COMMANDS[case].split()
    outcome = cli(*words, "--out", "command")
    assert outcome.code == 0, outcome.err
    result = CALLS[case]()
    assert type(result).__name__ == RETURNED.get(case, type(result).__name__)
    assert outcome.out == result.describe() + "\n"
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "ascii")):
        plain = result.describe()
    assert plain.isascii() and "\\u" not in plain and max(map(len, plain.splitlines())) < 80
    first, *rest = lines = outcome.out.splitlines()
    assert (
        max(map(len, lines)) < 80 and len(lines) <= 45 and sum("──" in line for line in rest) <= 1
    )
    assert "  " not in first and "radian" not in outcome.out
    assert not re.search(r"(?<![(\w])[a-z]+_[a-z]+", outcome.out)  # Only arguments, in brackets.
    assert json.loads(Path("command/run.json").read_text("utf-8"))["command"] == (
        f"structstab {COMMANDS[case]} --out command".replace("draw=1", '"draw=1"')
    )
    # Each figure is drawn, though not laid out, which is the slow part.
    monkeypatch.setattr(_figures, "rendered", lambda d, _: _figures.drawn(d).axes and b"a figure")
    result.save("script")

    saved = layout("script", json.dumps(result.to_dict()))
    assert set(layout("command", "{}")) == set(saved) >= {"report.html"}
    assert {f"{name}.png" for name in result.figures} == {n for n in saved if n.endswith(".png")}
    for name in [name for name in saved if name.endswith((".csv", ".png"))]:
        assert Path("command", name).read_bytes() == Path("script", name).read_bytes()
    tables = {name.partition(".")[0] for name in saved if name.endswith(".csv")}
    assert tables == set(result.tables)
    assert case == "sweep" or tables <= set(command_of(words).page.saves.split())
    one, other = (
        re.findall(
            r'class="finding">.*|id="methods">.*', Path(folder, "report.html").read_text("utf-8")
        )
        for folder in ("command", "script")
    )
    assert one == other and len(one) == 2

    for name, columns in RELEASED.get(case, {}).items():
        if (name.endswith(".excel.csv") and case == "reproduce") or name in EMPTY.get(case, ""):
            continue
        if name.endswith(".csv"):  # New columns come last.
            assert saved[name][: len(columns)] == columns
        assert set(saved[name]) >= set(columns)


@pytest.mark.parametrize(
    "case", ["omega", "survey", "shuffled web", "invasions", "competition", "series"]
)
def test_a_result_survives_pickling_after_its_figures_were_seen(case):
    result = CALLS[case]()
    assert all(figure.axes for figure in result.figures.values())
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.describe(), copy.notes) == (result.describe(), result.notes)
