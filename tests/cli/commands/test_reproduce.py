import json

import pytest

import structstab as ss


@pytest.mark.parametrize(
    ("paper", "figures"),
    [
        pytest.param("gross2008", 4, marks=pytest.mark.slow),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in (("medeiros2021", 3), ("tu2018", 6), ("qian2019", 6), ("chawla2021", 9))
        ),
    ],
)
def test_a_paper_is_redrawn_and_its_claims_are_judged(
    cli, tmp_path, request, monkeypatch, paper, figures
):
    request.getfixturevalue("drawing")
    returned, reproduce = [], ss.reproduce

    def watched(*arguments, **options):
        returned.append(reproduce(*arguments, **options))
        return returned[-1]

    monkeypatch.setitem(vars(ss), "reproduce", watched)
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

    (found,) = returned  # A script gets from the function what the command shows.
    assert isinstance(found, ss.Reproduction)
    assert (found.paper, found.seed, found.incomplete) == (paper, 1, "")
    assert found.design == json.loads(outcome.out)["design"] != ""
    assert list(found.table) == ["claim", "published", "measured", "std_error", "verdict"]
    assert dict(zip(found.table.claim, found.table.verdict, strict=True)) == verdicts
    assert set(found.figures) == {path.stem for path in tmp_path.glob("*.png")}
    assert all(figure.axes for figure in found.figures.values())
    assert bool(found.readings) == bool(data)
    agreed = (found.table.verdict == "agrees").sum()
    assert repr(found) == f"Reproduction({paper}: {agreed} of {len(found.table)} claims agree)"
