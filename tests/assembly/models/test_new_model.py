"""A new model is one folder and one line in a list."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]
FOLDER = {
    "__init__.py": """
from structstab.assembly._models.lottery.parameters import LotteryParameters
from structstab.assembly._schema import Model

MODEL = Model(
    package=__name__,
    summary="Sites go to species by lot.",
    parameters=LotteryParameters,
    exports={"parameters": "LotteryParameters", "simulation": "LotteryRun lottery"},
    tables="sites",
)
""",
    "parameters.py": """
from dataclasses import dataclass
from structstab.assembly._schema import Parameters, parameter

@dataclass(frozen=True, kw_only=True)
class LotteryParameters(Parameters):
    sites: int = parameter(5, "The number of sites.", least=1)
""",
    "simulation.py": """
import pandas as pd
from structstab._compute import resolve_seed, stream
from structstab.assembly._models.lottery.parameters import LotteryParameters
from structstab.assembly._runs import Run

class LotteryRun(Run[LotteryParameters]):
    model = "lottery"

    @property
    def measures(self):
        return {"filled": len(self.table)}

    @property
    def tables(self):
        return {"sites": pd.DataFrame({"winner": self._arrays["winners"]})}

def lottery(*, parameters=None, seed=None, progress=None, **changes):
    p, seed = LotteryParameters._changed(parameters, changes), resolve_seed(seed)
    winners = stream(seed, "lots").integers(1000, size=p.sites)
    return LotteryRun(p, seed, {"winners": winners}, {"interrupted": False})
""",
    "figures.py": """
def of_run(run):
    return {"winners": lambda ax: ax.plot(run.table["winner"])}
""",
}
USE = """
from pathlib import Path
import pandas as pd
import structstab as ss
from structstab.cli import main

def status(command):
    try:
        main(command.split())
    except SystemExit as stop:
        return stop.code or 0

assert {"lottery", "LotteryParameters", "LotteryRun"} <= set(ss.assembly.__all__)
run = ss.assembly.lottery(sites=7, seed=3)
assert isinstance(run, ss.assembly.LotteryRun) and len(run.table) == 7

assert status("assemble lottery --sites 0") == 2
assert status("assemble lottery --sites 7 --seed 3 --out run") == 0
assert pd.read_csv("run/sites.csv").equals(run.table) and Path("run/winners.png").exists()
loaded = ss.assembly.load("run")
assert loaded.parameters == run.parameters and loaded.table.equals(run.table)

Path("sweep.toml").write_text('model = "lottery"\\ngrid.sites = [2, 4]')
assert status("sweep sweep.toml --out sweep --jobs 1") == 0
assert ss.assembly.load("sweep").table["filled"].tolist() == [2, 4]
"""


def test_a_seventh_model_gets_its_function_command_saving_loading_and_sweep(tmp_path):
    package, uncached = tmp_path / "copy" / "structstab", shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "structstab", package, ignore=uncached)
    for name in ("assembly", "datasets", "cli"):
        shutil.copytree(ROOT / name, package / name, ignore=uncached)
    models = package / "assembly" / "_models"
    (models / "lottery").mkdir()
    for name, text in FOLDER.items():
        (models / "lottery" / name).write_text(text)
    listed = (models / "__init__.py").read_text("utf-8")
    line = '    "cooperation",\n'
    assert listed.count(line) == 1
    (models / "__init__.py").write_text(listed.replace(line, f'{line}    "lottery",\n'), "utf-8")

    done = subprocess.run(
        [sys.executable, "-c", USE],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(package.parent)},
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    assert b"sites must be" in done.stderr
