"""The R blocks of the manual run, and print what it shows."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[1] / "docs" / "from-r.md"
DATA, COMMAND_LINE, RETICULATE, BIPARTITE, VEGAN, CXR = re.findall(
    r"^```r\n(.*?)^```", PAGE.read_text("utf-8"), re.MULTILINE | re.DOTALL
)
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed"),
]


def run_r(code, folder):
    (folder / "script.R").write_text(code, "utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["Rscript", "script.R"],
        cwd=folder,
        env={**os.environ, "PATH": path, "RETICULATE_PYTHON": sys.executable},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )


@pytest.mark.parametrize("recipe", [COMMAND_LINE, RETICULATE], ids=["commands", "reticulate"])
def test_a_recipe_prints_what_the_page_shows(recipe, tmp_path):
    if recipe is RETICULATE and run_r("library(reticulate)", tmp_path).returncode:
        pytest.skip("reticulate is not installed")
    done = run_r(DATA + recipe, tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"^#> (.*)", recipe, re.MULTILINE)


@pytest.mark.parametrize(
    ("before", "recipe"),
    [
        ("library(bipartite)", BIPARTITE),
        ("", VEGAN),
        # The two parts of a fit from cxr that the recipe uses.
        (
            "fit <- list(alpha_matrix = A, lambda = c(Bromus = 18, Poa = 20))",
            f"invisible({{{CXR}}})",
        ),
    ],
    ids=["bipartite", "vegan", "cxr"],
)
def test_the_data_of_another_package_are_read(before, recipe, tmp_path):
    if run_r(DATA + before, tmp_path).returncode:
        pytest.skip("the package is not installed")
    function = COMMAND_LINE.partition("\n\n")[0]
    done = run_r("\n".join([DATA, function, before, recipe]), tmp_path)
    assert done.returncode == 0 and "Seed: " in done.stderr, done.stderr
    assert done.stdout.splitlines() == re.findall(r"^#> (.*)", recipe, re.MULTILINE)


def test_a_commands_error_becomes_an_error_in_r(tmp_path):
    function = COMMAND_LINE.partition("\n\n")[0]
    done = run_r(f'{DATA}{function}\nstructstab("omega", "no such file.rds")', tmp_path)
    assert done.returncode != 0 and "no such file.rds" in done.stderr


@pytest.mark.parametrize(
    ("recipe", "call"),
    [
        (COMMAND_LINE, 'structstab("subsets", "fits.rds")'),
        (RETICULATE, 'as_frame(ss$subsets(ss$datasets$read_fits("fits.rds"))$table)'),
    ],
    ids=["commands", "reticulate"],
)
def test_verdicts_are_logical(recipe, call, tmp_path):
    if recipe is RETICULATE and run_r("library(reticulate)", tmp_path).returncode:
        pytest.skip("reticulate is not installed")
    lines = [
        DATA + recipe.partition("\n\n")[0],
        'saveRDS(cbind(A, r = c(1, 0.1, 1)), "fits.rds")',
        f"x <- {call}",
        "cat(sum(x$feasible == TRUE), class(x$feasible), class(x$stable), class(x$species))",
    ]
    done = run_r("\n".join(lines), tmp_path)
    assert done.stdout == "1 logical logical character", done.stderr
