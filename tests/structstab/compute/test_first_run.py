"""Compilation in processes of their own. test_caching.py has the faults of the cache."""

import json
import os
import subprocess
import sys

import pytest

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


@pytest.mark.slow
def test_processes_that_compile_at_once_leave_a_cache_that_gives_the_same_digits(tmp_path):
    def rank():
        return start("-m", "structstab", *RANK, NUMBA_CACHE_DIR=str(tmp_path))

    first = [finish(process) for process in [rank(), rank()]]
    out, compiled = finish(rank())
    assert any(compiling for _, compiling in first) and not compiled
    assert [printed for printed, _ in first] == [out, out] and out.count(b"\n") == 25


def test_another_process_finds_the_kernels_and_gives_the_same_digits(cli):
    here = cli(*RANK).out
    out, compiled = finish(start("-m", "structstab", *RANK))
    assert not compiled and out.decode().splitlines() == here.splitlines()


FULL_DISK = """
import resource, sys
from structstab.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
main(sys.argv[1:])
"""


def test_omega_is_computed_where_no_cache_can_be_written(write, tmp_path):
    pytest.importorskip("resource")
    arguments = "-c", FULL_DISK, "omega", write(PAIR_AND_ONE), "--format=csv"
    out, compiled = finish(start(*arguments, NUMBA_CACHE_DIR=str(tmp_path / "cache")))
    assert compiled and b"0.74269" in out
    assert not list(tmp_path.glob("cache/*/*"))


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
