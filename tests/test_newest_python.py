"""The quick tests again, on the newest Python that conda-forge has."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT, NEWEST = Path(__file__).parents[1], "3.14"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("micromamba"), reason="micromamba installs the interpreter")
def test_the_quick_tests_pass(tmp_path):
    prefix = tmp_path / "python"
    python = prefix / ("python.exe" if sys.platform == "win32" else "bin/python")
    for command in (
        [
            "micromamba",
            "create",
            "-y",
            "-p",
            prefix,
            "-c",
            "conda-forge",
            f"python={NEWEST}",
            "pip",
        ],
        [python, "-m", "pip", "install", "-e", ".[test]"],
        [python, "-m", "pytest", "-q", "--tb=short", "-p", "no:cacheprovider"],
    ):
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-2000:]
