"""One web against its rearrangements, and mutualistic webs."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss

WEB = ",w,x,y,z\np,1,1,1,0\nq,1,0,0,1\nr,0,1,0,0\n"
MATRIX = ",a,b,c\na,1,.5,.1\nb,.4,1,.2\nc,0,.3,1\n"
# Every species has two partners, so that the critical strength is 1/2 without competition.
RING = ",a,b,c,d\na,1,1,0,0\nb,0,1,1,0\nc,0,0,1,1\nd,1,0,0,1\n"
QUICK = "--samples 30 --tolerance 1e-3 --seed 1"


@pytest.fixture(autouse=True)
def inputs(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(WEB, "web.csv")
    write(MATRIX, "m.csv")
    write(RING, "ring.csv")
    write("1,1,1,0\n1,0,0,1\n0,1,0,0\n", "webs/open.csv")
    write("1,1\n1,0\n", "webs/nested.csv")
    write("1,0,0\n0,1,0\n0,0,1\n", "webs/apart.csv")


@pytest.fixture
def run(cli):
    def as_json(command):
        outcome = cli(*command.split(), "--format", "json")
        assert outcome.code == 0, outcome.err
        return json.loads(outcome.out, parse_constant=pytest.fail), outcome.err

    return as_json


def saved(name):
    return Path("out", name).read_text("utf-8")


def test_one_web_is_ranked_by_degrees_and_nothing_speaks_of_a_pool(cli, run):
    found, notes = run(f"rank web.csv {QUICK}")
    assert "--null degrees" in notes and "not the choice of species" in notes
    assert found == run(f"rank web.csv --null degrees {QUICK}")[0]
    assert found != run(f"rank web.csv --null links {QUICK}")[0]
    pooled, _ = run(f"rank --matrix m.csv --species a,b {QUICK}")
    assert found.keys() >= pooled.keys()
    assert list(found["communities"][0]) == list(pooled["communities"][0])

    outcome = cli(*f"rank web.csv --null degrees {QUICK} --out out".split())
    page = re.sub(r'base64,[^"]*|(?s:<script>.*)', "", saved("report.html"))
    for text in (outcome.out, page):
        assert f"{found['communities'][0]['percentile']:.1%} of 30 rearrangements" in text
        assert not re.search(r"pool|s/S|twin|chance|selection|\bnan\b", text)
    assert Path("out/null.png").exists()


def test_unrelated_webs_get_a_row_each_whatever_the_order_or_the_company(run):
    found, notes = run(f"rank webs --null degrees {QUICK} --jobs 2 --out out")
    apart, nested, opened = found["communities"]
    assert (nested["null_size"], nested["percentile"], opened["null_size"]) == (0, None, 30)
    assert (apart["percentile"], apart["p_value"], found["tests"]) == (0.5, 1, [])
    for text in (notes, saved("report.html").replace("&#39;", "'")):
        assert "there is no rank: 'nested'" in text and "the rank tells nothing: 'apart'" in text
    assert "position" not in notes
    fewer, _ = run(f"rank webs/open.csv webs/nested.csv --null degrees {QUICK} --jobs 1")
    assert fewer["communities"] == [nested, opened]


def test_copies_of_a_web_draw_different_alternatives_and_names_stay_text(run, write):
    rows = [(p, h) for p, hs in {"p": "wxy", "q": "wz", "r": "x"}.items() for h in hs]
    lines = [f"{site},{p},{h}" for site in ("<b>one", "two") for p, h in rows]
    write("\n".join(["site,plant,herbivore", *lines]), "long.csv")
    one, two = run(f"rank long.csv --by site --null links {QUICK} --out out")[0]["communities"]
    assert one["site"] == "<b>one" and one["effect_size"] != two["effect_size"]
    assert "&lt;b&gt;one" in saved("report.html") and "<b>one" not in saved("report.html")


@pytest.mark.parametrize("flag", ["", "--keep-pairs"])
def test_entries_are_shuffled_as_in_the_library(run, flag):
    (row,) = run(f"rank --matrix m.csv --null entries {flag} {QUICK}")[0]["communities"]
    how = {"null": "entries", "keep_pairs": bool(flag), "samples": 30, "seed": 1}
    assert (
        row["effect_size"] == ss.rank_shuffled(ss.datasets.read_matrix("m.csv"), **how).effect_size
    )


def test_the_null_says_what_it_keeps_and_what_it_left_out(run):
    command = f"rank ring.csv --null links --mutualistic --strength 0.88 {QUICK}"
    found, notes = run(f"{command} --keep gamma --out out")
    (row,) = found["mutualism"]
    assert row["gamma"] == pytest.approx(0.44)
    assert 0 < row["left_out"] == 30 - found["communities"][0]["null_size"]
    assert json.loads(saved("run.json"))["mutualism"] == [row]
    for text in (notes, saved("report.html")):
        assert (
            "so its share of the critical strength varies" in text
            and f"critical strength: {row['left_out']}." in text
        )
    found, notes = run(command)
    assert found["keep"] == "share" and "None was left out" in notes


def test_a_null_with_every_alternative_left_out_is_not_called_fixed(run):
    command = "rank ring.csv --null links --mutualistic --strength 0.999 --keep gamma"
    _, notes = run(f"{command} --samples 2 --seed 1 --tolerance 0.1")
    assert "Every rearrangement was left out" in notes and "other arrangement" not in notes


@pytest.mark.parametrize("command", ["omega", "stability --samples 20", "domain --samples 20"])
def test_a_mutualistic_web_is_its_matrix(run, write, command):
    model = {"competition": 0.2, "trade_off": 1.0, "strength": 0.3}
    write(",x,y\np,1,1\n", "star.csv")
    matrix = ss.mutualism_matrix(ss.datasets.read_web("star.csv"), **model)
    matrix.to_csv("a.csv")
    flags = "--mutualistic --competition 0.2 --trade-off 1 --strength 0.3"
    found, notes = run(f"{command} star.csv {flags} --seed 1")
    assert found.pop("mutualism") == model | matrix.attrs
    assert found == run(f"{command} a.csv --seed 1")[0]
    assert f"critical strength is {matrix.attrs['critical_strength']:.4g}" in notes
    assert "2 animals" in notes


def test_pruning_takes_the_benefits_alone(run):
    found, _ = run("prune web.csv --mutualistic --trade-off 0.5 --strength 0.3")
    assert found["richness"] == 7
    assert found["perron_root"] == pytest.approx(0.3)  # γ₀ is 0.3 over the Perron root of G.


@pytest.mark.parametrize(
    ("flags", "rho", "gamma"),
    [("", 0, 0.25), ("--strength 0.1", 0, 0.05), ("--strength=0 --competition 0.2", 0.2, 0)],
)
def test_assembly_shares_the_options_that_were_typed(run, flags, rho, gamma):
    command = "assemble competition --web ring.csv --mutualistic --environments 2 --no-rank"
    found, notes = run(f"{command} {flags} --seed 1 --out out")
    assert "no effect" not in notes
    assert json.loads(saved("run.json"))["mutualism"] == found["mutualism"]
    pool = ss.assembly.load("out")._arrays["pools"][0]
    assert pool[0] == pytest.approx([1, rho, rho, rho, -gamma, -gamma, 0, 0])


def test_the_grid_has_the_closed_form_of_a_pair(cli, run, write):
    write(",x\np,1\n", "pair.csv")
    grid = pd.DataFrame(run("omega pair.csv --mutualistic --grid --out out")[0]["grid"])
    angle = np.pi / 2 + 2 * np.arctan(grid["strength"].to_numpy())
    assert len(grid) == 60 and Path("out/grid.png").exists()
    assert grid["omega"].to_numpy() == pytest.approx(2 * np.sqrt(angle / (2 * np.pi)))
    shown = cli(*["omega", "pair.csv", "--mutualistic", "--grid", "--trade-off", "2"]).out
    assert re.findall(r"δ = \S+", shown) == ["δ = 2"] and re.search(r"0\.5 +1\.261", shown)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("rank web.csv --null entries", "needs --matrix"),
        ("rank web.csv --null both", "--null both is for saved runs"),
        ("rank web.csv --keep-pairs", "--keep-pairs needs --null entries"),
        ("rank web.csv --keep share", "--keep needs --mutualistic"),
        ("rank web.csv --twins 9", "--twins needs a pool"),
        ("rank web.csv --set omega=1", "has the name of a result"),
        ("rank webs --null links --group-by x", "--group-by does not go with --null links"),
        ("rank webs --null links --links pool", "--links does not go"),
        ("rank webs --null links --samples 0", "Error: samples must be"),
        ("rank webs --mutualistic", "--mutualistic is not for pools"),
        ("rank web.csv --pool-web web.csv --mutualistic", "--mutualistic is not for pools"),
        ("rank web.csv --mutualistic --scaling stability", "--scaling does not go"),
        ("rank --matrix m.csv --null links", "use --null entries"),
        ("rank --matrix m.csv --null entries --species a", "--species does not go"),
        ("rank --matrix m.csv --null entries --mutualistic", "--mutualistic is for webs"),
        ("omega web.csv --web --strength 0", "--strength needs --mutualistic"),
        ("omega web.csv --mutualistic --strength 1", "the matrix is singular"),
        ("omega web.csv --mutualistic --stack", "--mutualistic does not go"),
        ("omega web.csv --web --grid", "--grid needs --mutualistic"),
        ("omega web.csv --mutualistic --grid --max-samples 9", "--max-samples does not go"),
        ("prune web.csv --mutualistic --competition 0.1", "--competition does not apply"),
        ("assemble competition --mutualistic", "needs --web FILE"),
        ("assemble competition --web web.csv --trade-off 1", "needs --mutualistic"),
        ("assemble stages --web m.csv --mutualistic", "No such option"),
        ("assemble sequential --rank --null degrees", "must be one of"),
    ],
)
def test_options_without_effect_are_refused(cli, command, message):
    outcome = cli(*command.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize("options", ["rank --null degrees", "omega --mutualistic"])
def test_a_saved_run_is_not_a_web(cli, options):
    outcome = cli(*options.split(), Path(__file__).parents[2] / "saved" / "sequential-1")
    assert outcome.code == 2 and "is not for saved runs" in outcome.err
