import ast
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from structstab._reproductions import study as _papers


def test_a_verdict_can_fail_in_each_way():
    study = _papers.Study(False, 1, None, None, None, None)
    for measured in ((1.29, 0.1), (1.31, 0.1), (np.nan, 0.1)):
        study.equal("equal", measured, 1)
    for measured in ((0.21, 0.1), (0.19, 0.1)):
        study.above("above", measured)
        study.below("below", (-measured[0], measured[1]))
    assert (study.claims.verdict == "agrees").tolist() == [
        True,
        False,
        False,
        True,
        True,
        False,
        False,
    ]


def test_a_slope_holds_the_other_columns_fixed_and_has_an_honest_error():
    rng, scores = np.random.default_rng(0), []
    for _ in range(200):
        x, z, noise = rng.normal(size=(3, 100))
        value, error = _papers.slope(
            pd.DataFrame({"x": x + z, "z": z, "y": 2 * x - z + noise * x}), "y", "x", "z"
        )
        scores.append((value - 2) / error)
    assert abs(np.mean(scores)) < 0.3 and 0.85 < np.std(scores) < 1.3


def test_the_papers_use_only_public_names():
    for path in Path(_papers.__file__).parent.glob("[a-z]*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        assert not [
            node.attr for node in nodes if isinstance(node, ast.Attribute) and node.attr[0] == "_"
        ]
        modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        assert {name for name in modules if "structstab" in name} == {
            "structstab._reproductions.study"
        }


@pytest.mark.parametrize(
    ("paper", "figures"),
    [
        ("medeiros2021", 3),
        ("gross2008", 4),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in (("tu2018", 5), ("qian2019", 6), ("chawla2021", 9))
        ),
    ],
)
def test_a_paper_is_redrawn_and_its_claims_are_judged(cli, tmp_path, request, paper, figures):
    data = (
        ["--data", request.getfixturevalue("field_data") / "chamela/matrices"]
        if paper == "medeiros2021"
        else []
    )
    outcome = cli("reproduce", paper, *data, "--out", tmp_path, "--format", "json")
    verdicts = {row["claim"]: row["verdict"] for row in json.loads(outcome.out)["claims"]}
    assert outcome.code == 0 and len(list(tmp_path.glob("*.png"))) == figures
    assert list(verdicts.values()).count("agrees") > len(verdicts) / 2
    if data:
        assert verdicts["ρ = 0.1: mean ω of pools"] == "differs"
