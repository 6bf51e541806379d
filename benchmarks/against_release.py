"""This checkout against a release, in turn: CPU time on one core, and peak memory.

The first run is timed by the clock, since a second process helps it.

Usage: python benchmarks/against_release.py FOLDER_OF_THE_88_WEBS [CASE...]
"""

import _measure  # noqa: F401  # isort: skip

import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT, RELEASE, ROUNDS = Path(__file__).parents[1], "a79c87b", 4
PRELUDE = """
import sys, time, warnings
sys.path.append({support!r})
import numpy as np, pandas as pd, structstab as ss
warnings.simplefilter("ignore")
""".format(support=str(ROOT / "tests" / "support"))
TIMING = """
run(small=True)
times = []
while sum(times) < 3:
    start = time.process_time()
    run()
    times.append(time.process_time() - start)
print(min(times))
"""
SHUFFLES = """
from matrices import uneven_web
web = uneven_web({}, {})
def run(small=False):
    ss.rank_shuffled(web, mutualistic={}, samples=2 if small else 1000, seed=1, jobs=1)
"""
DRAWS = """
from fits import made_up_fits
made = [made_up_fits({}, "a", draws) for draws in (1000, 30)]
how = dict(model="annual-plant", by="treatment", draws="sample")
fits, few = (ss.Fits(table, rates=rates, **how) for table, rates in made)
def run(small=False):
    """
CASES = {
    "reading": """
def run(small=False):
    ss.datasets.read_survey(sys.argv[1], names="{plot}_{stage}_{year}")
""",
    "ranking": """
survey = ss.datasets.read_survey(sys.argv[1], names="{plot}_{stage}_{year}")
def run(small=False):
    ss.rank_survey(survey, pool_by="stage,year", seed=1, jobs=1)
""",
    "run": """
assembled = ss.assembly.sequential(seed=1)
def run(small=False):
    assembled.rank(every=500 if small else 1, seed=1, jobs=1)
""",
    "2000-species": """
def run(small=False):
    size = 200 if small else 2000
    ss.omega(np.eye(size) * (1 - 2 / size) + 2 / size, seed=1)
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
    "shuffles": SHUFFLES.format(87, 400, False),
    "mutualists": SHUFFLES.format(87, 400, True),
    "1500-species": SHUFFLES.format(270, 1230, False),
    "subsets": DRAWS.format(8) + "ss.subsets(few if small else fits, seed=1, jobs=1)",
    "invasions": DRAWS.format(10) + "ss.invasions(few if small else fits)",
    "200-species": """
matrix = np.where(np.eye(200), 1, np.random.default_rng(0).uniform(0, 0.02, (200, 200)))
def run(small=False):
    for seed in range(100):
        ss.omega(matrix, seed=seed)
""",
}
# These take long enough for one round to be a fair measure.
LONG = ("shuffles", "mutualists", "1500-species")
CHAMELA = "--names {plot}_{stage}_{year} --pool-by stage,year --group-by stage --seed 1 --jobs 1"
COMMANDS = {"command": CHAMELA, "saving": f"{CHAMELA} --out results"}


def installed(source, folder):
    shutil.copytree(source / "structstab", folder / "structstab")
    for name in ("assembly", "datasets", "cli"):
        shutil.copytree(source / name, folder / "structstab" / name)
    compileall.compile_dir(folder, quiet=1)  # As pip does.
    return folder


def python(site, *arguments, cache="cache"):
    """What it prints, its CPU seconds, and its peak megabytes."""
    environment = {**os.environ, "PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(site / cache)}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, *arguments], env=environment, cwd=site, **streams
    ) as own:
        printed = own.stdout.read()
        _, status, used = os.wait4(own.pid, 0)
    if status:
        raise SystemExit(f"Failed in {site}: {arguments}")
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return printed, used.ru_utime + used.ru_stime, megabytes


def measure(site, case, number):
    data, rank = Path(sys.argv[1]).resolve(), ("-m", "structstab", "rank")
    if case in CASES:
        printed, _, memory = python(site, "-c", PRELUDE + CASES[case] + TIMING, data)
        return float(printed), memory
    if case in COMMANDS:
        return python(site, *rank, data, *COMMANDS[case].split())[1:]
    start = time.perf_counter()
    memory = python(site, *rank, "--example", cache=f"empty-{number}")[2]
    return time.perf_counter() - start, memory


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch / "source", filter="data")
        sites = installed(scratch / "source", scratch / "old"), installed(ROOT, scratch / "new")
        for case in sys.argv[2:] or [*COMMANDS, *CASES, "first-run"]:
            # The least of each, so that a round which had to compile does not count.
            rounds = range(1 if case in LONG else ROUNDS)
            found = [[measure(site, case, number) for site in sites] for number in rounds]
            (old, was), (new, now) = np.min(found, axis=0)
            print(
                f"{case:<13}{old:6.2f} s, now {new:5.2f} s: {old / new:.2f} times as fast, in "
                f"{now:.0f} MB, which is {now / was:.2f} of the memory",
                flush=True,
            )


if __name__ == "__main__":
    main()
