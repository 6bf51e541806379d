import json

import pytest

import structstab as ss

CONFIG = {"model": "sequential", "seed": 1, "parameters": {"max_equilibria": 2}}


def test_a_sweep_that_was_ranked_at_capacity_is_never_resumed_at_the_mean(tmp_path):
    rank = {"samples": 5, "at": "capacity"}
    first = ss.assembly.sweep(CONFIG | {"rank": rank}, tmp_path, jobs=1).table
    record = json.loads((tmp_path / "run.json").read_text())
    del record["design"]["rank"]["at"]  # As releases without that option wrote it.
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert ss.assembly.load(tmp_path).table.equals(first)

    wider = CONFIG | {"replicates": 2}
    with pytest.raises(ss.InputError, match='was ranked with at = "capacity"'):
        ss.assembly.sweep(wider | {"rank": {"samples": 5}}, tmp_path, jobs=1)
    resumed = ss.assembly.sweep(wider | {"rank": rank}, tmp_path, jobs=1).table
    assert len(resumed) == 2 and resumed.omega_mean[0] == first.omega_mean[0]
