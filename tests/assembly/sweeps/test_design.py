"""What a configuration may say."""

import json

import pytest
from sweeps import TINY

import structstab as ss
from structstab.assembly import sweep
from structstab.assembly._models import MODELS


@pytest.mark.parametrize("model", MODELS)
def test_every_model_sweeps(model):
    small = {
        "sequential": "max_equilibria",
        "competition": "environments",
        "facilitation": "pools",
        "cooperation": "records",
    }
    config = {"model": model, "grid": {small.get(model, "islands"): [2, 3]}, "seed": 1}
    config |= (
        {"rank": {"samples": 10, "tolerance": 1e-3}}
        if model in ("sequential", "competition", "island")
        else {}
    )
    config |= {"parameters": {"connectance": 0.1, "richness": 25}} if model == "island" else {}
    table = sweep(config, jobs=1).table
    assert len(table) == 2 and ("percentile_mean" in table) == ("rank" in config)


def test_a_dry_run_counts_and_stores_nothing(cli, write, tmp_path):
    config = write(
        'model="sequential"\nreplicates=5\nparameters.max_equilibria=2\ngrid.shares=0.1\n',
        "sweep.toml",
    )
    result = json.loads(
        cli("sweep", config, "--dry-run", "--out", tmp_path / "out", "--format", "json").out
    )
    assert result["runs"] == 275 and result["seconds"] > 0
    assert list(tmp_path.iterdir()) == [config]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"replicate": 2}, "'replicate'. Did you mean 'replicates'"),
        ({"grid": {"overlab": [0.1]}}, r"\[grid\]: 'overlab'. Did you mean 'overlap'"),
        ({"overlap": 0.3}, "belongs under"),
        ({"model": "stage"}, "model must be one of"),
        ({"grid": {"overlap": [0.1, 7]}}, "overlap must be"),
        ({"grid": {"overlap": 0.1}}, "needs a list"),
        ({"grid": {"steps": [3]}}, "set twice"),
        ({"grid": {"replicates": 2}}, "Move it above the first section"),
        ({"grid": {"connectance": [0.1, 0.2]}, "inputs": {"web": [[0]]}}, "has no effect with"),
        ({"rank": True}, "no communities to rank"),
        ({"parameters": {"min_stages": 5, "max_stages": 2}}, "above max_stages"),
    ],
)
def test_a_bad_configuration_is_named(tmp_path, change, message):
    with pytest.raises(ss.InputError, match=message):
        sweep({**TINY, **change}, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_input_can_be_turned_and_its_reading_is_shown(cli, write):
    write(",a,b,c\np,1,1,0\nq,0,1,1\n", "web.csv")
    config = write('model = "competition"\ninputs.web = { file = "web.csv", transpose = true }')
    outcome = cli("sweep", config, "--dry-run")
    assert outcome.code == 0 and "3 plants × 2 herbivores" in outcome.err
