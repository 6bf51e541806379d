"""Compilation, and where its results are kept."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import structstab
from structstab._compute import caching
from structstab.assembly._dynamics import integrator, saturating

RANK = ["rank", "--example", "--samples=30", "--seed=1", "--format=csv"]
# Splitting it takes the quickest kernel to compile. ω is 0.640051 to the power 2/3.
PAIR_AND_ONE = "1,.5,0\n.5,1,0\n0,0,1\n"


def start(*arguments, **variables):
    environment = {**os.environ, "PYTHONIOENCODING": "ascii", **variables}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *arguments], env=environment, **pipes)


def finish(process):
    out, err = process.communicate()
    assert process.returncode == 0, err
    return out, b"compiling" in err


def test_processes_that_compile_at_once_leave_a_cache_that_gives_the_same_digits(tmp_path):
    def rank():
        return start("-m", "structstab", *RANK, NUMBA_CACHE_DIR=str(tmp_path))

    first = [finish(process) for process in [rank(), rank()]]
    out, compiled = finish(rank())
    assert any(compiling for _, compiling in first) and not compiled
    assert [printed for printed, _ in first] == [out, out] and out.count(b"\n") == 25


# Permissions do not bind root, so the refusal is made where Numba tries each folder.
READ_ONLY = """
import sys
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
from structstab.cli import main
main(sys.argv[1:])
"""


def test_it_runs_where_no_cache_can_be_written(write):
    process = start("-c", READ_ONLY, "omega", write(PAIR_AND_ONE), "--format=csv")
    out, compiled = finish(process)
    assert compiled and b"0.74269" in out


CACHE_KEY = """
from structstab._volume.sampling.weights import _weigh
print(_weigh._cache.cache_path, _weigh._cache._impl.locator.get_source_stamp())
"""


def test_a_copy_shares_the_cache_until_a_routine_that_it_uses_changes(tmp_path):
    def key(folder):
        return finish(start("-P", "-c", CACHE_KEY, PYTHONPATH=str(folder)))[0]

    source, copies = Path(structstab.__file__).parent, [tmp_path / name for name in "ab"]
    for copy in copies:
        shutil.copytree(source, copy / "structstab", ignore=shutil.ignore_patterns("__pycache__"))
    assert key(copies[0]) == (before := key(copies[1]))
    with (copies[1] / "structstab/_volume/truncated.py").open("a") as file:
        file.write("# A change.\n")
    assert key(copies[1]) != before


def test_the_integrator_is_cached_by_the_source_of_the_model_too(monkeypatch):
    signature = (numba.typeof(saturating.Constants(1.0, 1.0, 1.0, 1.0)),)
    codegen = integrator.evaluate.targetctx.codegen()
    before = integrator.evaluate._cache._index_key(signature, codegen)
    digest = caching._digest
    monkeypatch.setattr(
        caching, "_digest", lambda name: digest(name) * (1 + ("saturating" in name))
    )
    assert integrator.evaluate._cache._index_key(signature, codegen) != before


def test_a_damaged_cache_is_compiled_afresh(tmp_path, write):
    command = "-m", "structstab", "omega", write(PAIR_AND_ONE), "--format=csv", "--seed=1"
    first, _ = finish(start(*command, NUMBA_CACHE_DIR=str(tmp_path)))
    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(b"damaged")
    assert finish(start(*command, NUMBA_CACHE_DIR=str(tmp_path))) == (first, True)


KERNELS = """
import json, numpy as np, structstab as ss
rng, survey = np.random.default_rng(0), ss.datasets.example_survey()
table = ss.rank_survey(survey, pool_by="stage,year", samples=200, seed=1).table
web = rng.random((150, 400)) < 0.015
large = ss.Survey({"web": web[:, :250]})
print(json.dumps([
    *table[["omega", "omega_pool", "percentile", "effect_size"]].to_numpy().ravel(),
    *ss.twin_test(survey, pool_by="year", site="plot", twins=19, seed=1).null,
    *ss.rank_shuffled(web[:30, :90], null="links", samples=20, seed=1).null,
    ss.omega(np.eye(12) - 0.9999 / 12, seed=1).value,
    ss.omega(np.eye(12) - 0.9 / 12, seed=1).value,
    *ss.rank_survey(large, pool_web=web, samples=5, seed=1).ranks["web"].null,
]))
"""


@pytest.mark.slow
def test_the_kernels_give_the_same_results_without_this_processors_instructions(tmp_path):
    runs = (
        start("-c", KERNELS),
        start("-c", KERNELS, NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=str(tmp_path)),
    )
    native, generic = (json.loads(finish(run)[0]) for run in runs)
    assert generic == pytest.approx(native, rel=1e-8, abs=1e-8)
