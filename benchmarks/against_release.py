"""This checkout against the first release, in turn: CPU time, and the clock for the first run.

Usage: python benchmarks/against_release.py FOLDER_OF_THE_88_WEBS [CASE...]
"""

from _measure import timed  # isort: skip

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT, RELEASE, ROUNDS = Path(__file__).parents[1], "9dc1782", 3
PRELUDE = """
import sys, time, warnings
import numpy as np, pandas as pd, structstab as ss
warnings.simplefilter("ignore")
"""
TIMING = """
run(small=True)
times = []
while sum(times) < 3:
    start = time.process_time()
    run()
    times.append(time.process_time() - start)
print(min(times))
"""
CASES = {
    "chamela": """
survey = ss.datasets.read_survey(sys.argv[1], names="{plot}_{stage}_{year}")
def run(small=False):
    ss.rank_survey(survey, pool_by="stage,year", seed=1, jobs=1)
""",
    # 400 of 800 herbivores on 200 plants, with two plants in a mean diet.
    "sparse": """
rng = np.random.default_rng(0)
lots = rng.normal(0, 0.5, (200, 1)) + rng.gumbel(size=(200, 800))
pool = pd.DataFrame((-lots).argsort(0).argsort(0) < rng.geometric(0.5, 800)).astype(int)
pool = pool.add_prefix("h").add_prefix("p", axis=0)
cover = set(pool.idxmax(axis=1))
chosen = [*cover, *(name for name in pool if name not in cover)][:400]
def run(small=False):
    survey = ss.Survey({"web": pool[chosen]})
    ss.rank_survey(survey, pool_web=pool, links="pool", samples=2 if small else 500, seed=1, jobs=1)
""",
    "ring": """
from scipy import sparse
def run(small=False):
    size = 100 if small else 100_000
    ends = np.arange(size), np.roll(np.arange(size), 1)
    ss.prune(sparse.csr_array((np.random.default_rng(0).uniform(0.5, 1.5, size), ends)))
""",
    "both-nulls": """
assembled = ss.assembly.sequential(max_equilibria=150, mutualism=0.5, seed=1)
def run(small=False):
    assembled.rank(samples=100, every=150 if small else 5, null="both", seed=1, jobs=1)
""",
    "domain": """
import contextlib, io
from structstab.cli import main
np.savetxt("pool.txt", np.eye(12) + np.random.default_rng(0).random((12, 12)) / 8)
seeds = iter(range(1000))
def run(small=False):
    with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
        main(["domain", "pool.txt", "--seed", str(next(seeds))])
""",
}


def installed(source, folder):
    shutil.copytree(source / "structstab", folder / "structstab")
    for name in ("assembly", "datasets", "cli"):
        shutil.copytree(source / name, folder / "structstab" / name)
    return folder


def python(site, *arguments, cache="cache"):
    environment = {**os.environ, "PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(site / cache)}
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, env=environment, cwd=site, capture_output=True, check=True
    ).stdout


def seconds(site, case, number):
    if case in CASES:
        data = Path(sys.argv[1]).resolve()
        return float(python(site, "-c", PRELUDE + CASES[case] + TIMING, data))
    command = "-m", "structstab", "rank", "--example"
    return timed(python, site, *command, cache=f"empty-{number}")[0]


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch / "source", filter="data")
        sites = installed(scratch / "source", scratch / "old"), installed(ROOT, scratch / "new")
        for case in sys.argv[2:] or [*CASES, "first-run"]:
            rounds = 1 if case == "ring" else ROUNDS
            pairs = [[seconds(site, case, number) for site in sites] for number in range(rounds)]
            old, new = map(min, zip(*pairs, strict=True))
            print(
                f"{case:<11}{old:6.2f} s, now {new:5.2f} s: {old / new:.2f} times as fast",
                flush=True,
            )


if __name__ == "__main__":
    main()
