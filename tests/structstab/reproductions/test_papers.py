"""How claims are judged. The papers themselves run in the tests of the command."""

import ast
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import structstab as ss
from structstab._reproductions import study
from structstab._reproductions.papers import _PAPERS


def test_a_verdict_can_fail_in_each_way():
    judge = study.Study(False, 1, None, None, None, None)
    for measured in ((1.29, 0.1), (1.31, 0.1), (np.nan, 0.1)):
        judge.equal("equal", measured, 1)
    for measured in ((0.21, 0.1), (0.19, 0.1), (-0.19, 0.1), (-0.21, 0.1)):
        judge.above("above", measured)
        judge.below("below", (-measured[0], measured[1]))
    bounded = np.repeat(["agrees", "undecided", "undecided", "differs"], 2)
    assert judge.claims.verdict.tolist() == ["agrees", "differs", "undecided", *bounded]


def test_a_slope_holds_the_other_columns_fixed_and_has_an_honest_error():
    rng, scores = np.random.default_rng(0), []
    for _ in range(200):
        x, z, noise = rng.normal(size=(3, 100))
        value, error = study.slope(
            pd.DataFrame({"x": x + z, "z": z, "y": 2 * x - z + noise * x}), "y", "x", "z"
        )
        scores.append((value - 2) / error)
    assert abs(np.mean(scores)) < 0.3 and 0.85 < np.std(scores) < 1.3


def test_the_papers_use_only_public_names():
    scripts = list(Path(study.__file__).parent.glob("[a-z]*[0-9].py"))
    assert {path.stem for path in scripts} == set(_PAPERS)
    for path in scripts:
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        assert not [
            node.attr for node in nodes if isinstance(node, ast.Attribute) and node.attr[0] == "_"
        ]
        modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        assert {name for name in modules if "structstab" in name} == {
            "structstab._reproductions.study"
        }


def test_a_script_passes_its_options_to_the_paper_and_nothing_is_printed(
    monkeypatch, capsys, tmp_path
):
    given = []

    def paper(run):
        given.append((run.full, run.seed, run.jobs, run.data, run.out, run.progress))
        run.equal("One is one", (1, 0.1), 1)
        run.equal("Two is one", (2, 0.1), 1)
        run.incomplete = "No webs."

    monkeypatch.setattr("structstab._reproductions.medeiros2021.reproduce", paper)
    found = ss.reproduce(
        "medeiros2021", full=True, seed=7, jobs=2, data="webs", out=str(tmp_path), progress=print
    )
    assert given == [(True, 7, 2, Path("webs"), tmp_path, print)]
    assert found.table.verdict.tolist() == ["agrees", "differs"]
    assert (found.seed, found.incomplete) == (7, "No webs.")
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("paper", "options", "message"),
    [
        ("gross2009", {}, "paper must be one of"),
        ("gross2008", {"data": "webs"}, "is for medeiros2021"),
        ("gross2008", {"seed": -1}, "seed must be"),
    ],
)
def test_a_bad_request_is_named(paper, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.reproduce(paper, **options)
