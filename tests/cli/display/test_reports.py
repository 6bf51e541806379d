import dataclasses
import html
import importlib.util
import json
import re
import sys
import types
from pathlib import Path

import pandas as pd
import pytest

import structstab as ss
from structstab.assembly._models import MODELS

RANK = "--rank --samples 9 --tolerance 0.01"
STAGES = "assemble stages --richness 12 --steps 30 --islands 2"
SEQUENTIAL = f"assemble sequential --max-equilibria 8 --initial-richness 3 {RANK} --every 4"
COMPETITION = "assemble competition --matrix m.csv --environments 6"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, write):
    monkeypatch.chdir(tmp_path)
    write(",<i>a,b,c,d\n<i>a,1,.6,.1,0\nb,.3,1,.2,.1\nc,.1,.1,1,.4\nd,0,.2,.3,1\n", "m.csv")
    write(",w,x,y,z\np,1,1,0,0\nq,0,1,1,0\nr,1,0,1,1\n", "web.csv")


@pytest.fixture
def report(cli):
    def run(command, code=0, out="out", seed=7):
        outcome = cli(*command.split(), "--seed", seed, "--out", out)
        assert outcome.code == code, outcome.err
        page = Path(out, "report.html").read_text("utf-8")
        lead, methods, references = (
            html.unescape(re.search(f"(?s){start}>(.*?)</(?:p|ul)>", page)[1])
            for start in ('class="finding"', 'id="methods"', 'id="references"')
        )
        assert f"structstab {ss.__version__}, with random seed {seed}." in methods
        assert not re.search(r"\b(nan|None)\b", lead + methods)
        years = set(re.findall(r"[a-z.] \(?(19\d\d|20\d\d)\)", methods))
        assert years == set(re.findall(r"\((\d{4})\)\.", references))
        return types.SimpleNamespace(page=page, lead=lead, methods=methods, references=references)

    return run


@pytest.mark.parametrize(
    ("command", "lead", "author"),
    [
        (SEQUENTIAL, "at equilibrium {equilibria}", "Qian"),
        (COMPETITION, "{richness_mean:.0f} of the pool's 4 species", "Medeiros"),
        ("assemble island --richness 8 --islands 2", "kept {mainland_richness} of its 8", "Chawla"),
        (STAGES, "{final_alpha:.1f} of the mainland's 12", "Chawla"),
        ("assemble facilitation --pools 2 --richness 3", "{richness_mean:.1f} of its 3", "Gross"),
        ("assemble cooperation --richness 5", "{survivors} of 5 species persist", "Tu, C."),
    ],
)
def test_each_model_leads_with_its_result_and_cites_its_paper(report, command, lead, author):
    found = report(command)
    measures = json.loads(Path("out/run.json").read_text("utf-8"))["measures"]
    measures["equilibria"] = measures.get("equilibria", 0) - 1  # The founders' is number 0.
    assert lead.format(**measures) in found.lead and author in found.references
    assert not re.search("chance|select", found.lead + found.methods)
    assert found.page.count("<img") == len(list(Path("out").glob("*.png")))
    saved = {path.name for path in Path("out").iterdir()}
    assert set(re.findall(r"\w+\.csv", found.page)) - {"m.csv"} <= saved
    assert ss.assembly.load("out").seed == 7


def test_a_rerun_gives_the_same_page_whatever_the_workers(report):
    one, two = (report(f"{COMPETITION} --jobs {jobs}", out=f"out{jobs}") for jobs in (1, 2))
    assert re.sub("<code.*", "", one.page) == re.sub("<code.*", "", two.page)
    assert "&lt;i&gt;a" in one.page and "<i>" not in one.page
    assert "environments = 6" in one.methods and "generator" not in one.page


def test_a_long_table_is_cut_and_names_its_file(report):
    page = report(STAGES).page
    assert "8 of 60 rows; history.csv has them all" in page and "From species.csv" in page
    assert page.count("<tr>") < 80


def test_two_nulls_are_counted_apart(report):
    found = report(f"{SEQUENTIAL} --null both")
    for null, part in pd.read_csv("out/ranks.csv").groupby("null"):
        above, ranked = (part["percentile"] > 0.5).sum(), part["percentile"].count()
        source = "the pool" if null == "pool" else "the species that"
        assert re.search(f"{above} of {ranked} ranked [^.]* from {source}", found.page)
    assert "one equilibrium in every 4" in found.methods and "with 9 sets" in found.methods


def test_a_saved_run_is_reported_with_both_seeds_and_the_default_tolerance(report):
    assert "ω" not in report(f"{COMPETITION} --no-rank").methods
    methods = report("rank out", out="ranks", seed=8).methods
    assert "simulation had random seed 7" in methods and "was 1e-05" in methods
    assert "niche" not in methods and "We supplied our own pool." in methods


def test_an_interrupted_run_says_so_first(report, monkeypatch):
    run = ss.assembly.stages(richness=12, steps=3, seed=7)

    def stopped(**_):
        facts = {**run._facts, "interrupted": True}
        raise ss.assembly.Interrupted(dataclasses.replace(run, _facts=facts))

    monkeypatch.setattr("structstab.assembly._models.stages.simulation.stages", stopped)
    found = report(STAGES, code=130)
    assert found.page.index("was interrupted") < found.page.index("After migration 3,")
    assert "was interrupted" in found.methods


def test_ranks_that_were_cut_short_are_not_in_the_methods(report, monkeypatch):
    def stopped(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(ss.assembly.Run, "with_ranks", stopped)
    found = report(COMPETITION, code=130)
    assert "The ranking was interrupted" in found.page and "ω" not in found.methods


def test_a_model_needs_no_words_of_its_own_and_may_bring_its_own_paper(report, monkeypatch):
    name = f"{MODELS['stages'].package}.account"
    monkeypatch.setitem(sys.modules, name, None)
    found = report(STAGES)
    assert "final alpha" in found.lead and "steps = 30" in found.methods
    own = importlib.util.module_from_spec(importlib.util.spec_from_loader(name, None))
    own.method = lambda _: "We followed Doe (1999)."
    own.REFERENCES = {"Doe 1999": "Doe, J. (1999). Lots."}
    monkeypatch.setitem(sys.modules, name, own)
    assert "Lots." in report(STAGES).references


def test_subsets_count_the_feasible_and_the_stable_apart(report, write):
    # Both groups have the equilibrium (1, 1) / (1 + alpha), which is unstable for alpha above 1.
    rows = [
        f"{plot},{draw},{focal},{other},{1 if focal == other else alpha},1"
        for plot, alpha in (("<b>weak", 0.5), ("strong", 2))
        for draw in (1, 2)
        for focal in "xy"
        for other in "xy"
    ]
    write("\n".join(["plot,draw,focal,competitor,alpha,r", *rows]), "fits.csv")
    for option in ("--where draw=1", "--draws draw"):
        found = report(f"subsets fits.csv --by plot {option}")
        assert found.lead.startswith("2 of 2 sets of species are feasible")
        assert "1 is also locally stable" in found.page
        assert "&lt;b&gt;weak" in found.page and "<b>weak" not in found.page
        assert ("95% intervals" in found.methods) == ("draws" in option)


def test_subsets_of_a_web_say_how_it_became_a_matrix(report):
    command = "subsets web.csv --web --sizes 2 --pair-samples 0"
    assert "positive definite" in report(f"{command} --scaling stability").methods
    methods = report(f"{command} --mutualistic").methods
    assert "Rohr" in methods and "shared" not in methods


def test_subsets_without_growth_rates_claim_no_feasibility(report):
    found = report("subsets m.csv --sizes 2,3 --pair-samples 0")
    assert "niche difference ranges" in found.lead and "2 or 3 species (n = 10)" in found.methods
    assert not re.search("feasible|fitness|pairs", found.lead + found.methods)


@pytest.mark.parametrize(
    ("command", "said", "unsaid"),
    [
        ("--matrix m.csv --species b,c", "2 species from the interaction matrix", "binomial"),
        ("--matrix m.csv --null entries --keep-pairs", "two effects together", "resources"),
        ("web.csv --null degrees", "Strona", "Rohr"),
        ("web.csv --null links --mutualistic --trade-off 0.5", "δ = 0.5", "Strona"),
    ],
)
def test_the_methods_of_a_ranking_follow_its_options(report, command, said, unsaid):
    methods = report(f"rank {command} --samples 9").methods
    assert said in methods and unsaid not in methods


@pytest.mark.parametrize("twins", [0, 19])
def test_a_surveys_methods_credit_its_collectors_and_tell_of_any_twins(report, monkeypatch, twins):
    made = ss.datasets.simulate_survey(plots=4, years=2, herbivores=30, seed=1).survey
    survey = ss.Survey(made.webs, made.fields, credit="Collected by A & B.")
    monkeypatch.setattr(ss.datasets, "example_survey", lambda: survey)
    options = f"--pool-by year --group-by year --samples 5 --tolerance 0.01 --twins {twins}"
    methods = report(f"rank --example {options}").methods
    assert "Collected by A & B." in methods and "the same year were merged" in methods
    assert ("the same plot were visits" in methods) == bool(twins)
    assert ("19 randomised copies" in methods) == ("Besag" in methods) == bool(twins)
