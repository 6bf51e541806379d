"""What a command prints fits a terminal, and a report leads with its answer."""

import json
import math
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from rich.cells import cell_len

import structstab as ss
from structstab.cli import main


def test_the_example_fits_a_screen_with_its_answer_first(cli):
    outcome = cli("rank", "--example", "--samples", 100, "--seed", 1)
    lines = (outcome.err + outcome.out).splitlines()
    assert sum(math.ceil(len(line) / 80) or 1 for line in lines) <= 45
    assert "Selection is not shown" in outcome.out.partition("\n\n")[0]


def test_long_and_wide_names_fit_and_the_rest_is_counted():
    names = [f"{'蝶' * 30} {k}" for k in range(25)]
    A = pd.DataFrame(0.01, names, names) + pd.DataFrame(
        [[float(a == b) for a in names] for b in names], names, names
    )
    text = ss.prune(A).describe()
    assert max(map(cell_len, text.splitlines())) < 80
    assert text.count("蝶") == 600 and "… 5 more rows" in text


def test_sets_of_latin_names_stay_whole_and_keep_their_verdicts():
    names = [
        "Bromus hordeaceus",
        "Bromus madritensis",
        "Plantago erecta",
        "Poa annua",
        "Vulpia myuros",
    ]
    A = pd.DataFrame(0.9 * np.eye(5) + 0.1, names, names)
    graph = ss.invasion_graph(A.iloc[:3, :3], [1, 1, 1]).describe()
    sets = ss.subsets(A, [1] * 5, seed=1, pair_samples=0).describe()
    assert max(map(len, (graph + "\n" + sets).splitlines())) < 80
    assert "uninvadable" in graph and "…" not in graph
    assert sets.count("…") == 1 and sets.count(" yes") == 2 * 20


def test_the_answer_for_many_groups_counts_them_all():
    rows = [
        (site, i, j, 1 if i == j else 0.5, 0.1 if i == "x" and site > 4 else 1)
        for site in range(7)
        for i in "xy"
        for j in "xy"
    ]
    fits = ss.Fits(
        pd.DataFrame(rows, columns=["site", "focal", "competitor", "alpha", "r"]), by="site"
    )
    assert ss.invasions(fits).describe().startswith("Permanence is shown for 5 of 7 groups.")
    assert ss.stability(fits).describe().startswith("Over 7 groups, 5 are feasible, and 5 are")


def test_each_estimate_of_a_domain_says_what_it_is():
    domain = ss.FeasibilityDomain(np.eye(3) + 0.1)
    assert "persists" in domain.persistence_probabilities().describe().splitlines()[0]
    assert "invade" in domain.invasion_probabilities().describe().splitlines()[0]
    assert domain.partition().describe().splitlines()[4].startswith("0, 1, 2 ")


def test_the_recorded_command_gives_the_same_words_again(write, tmp_path):
    words = [
        "omega",
        str(write("1,0\n0,1\n", "cost $1.csv")),
        "--seed",
        1,
        "--out",
        tmp_path / "out",
    ]
    with pytest.raises(SystemExit, match="0"):
        main(words)
    command = json.loads((tmp_path / "out" / "run.json").read_text("utf-8"))["command"]
    quote = "'" if os.name == "posix" else '"'
    assert f"structstab omega {quote}{words[1]}{quote} --seed 1 --out " in command


def test_a_users_field_keeps_its_name_and_measures_are_words():
    rows = [(site, i, j, 1 if i == j else 0.2, 1) for site in "ab" for i in "xy" for j in "xy"]
    table = pd.DataFrame(rows, columns=["omega_site", "focal", "competitor", "alpha", "r"])
    text = ss.domain(ss.Fits(table, by="omega_site"), seed=1).describe()
    assert re.findall(r"\w+_\w+", text) == ["omega_site"]


def test_angles_are_shown_in_degrees_and_saved_in_radians(tmp_path):
    result = ss.domain([[1, 0], [0, 1]], [1, math.sqrt(3)], seed=1)
    result.save(tmp_path, figures="none")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "30° from the loss" in result.describe() and "60.0" in result.describe()
    assert ">30.0<" in page and "0.523" not in page and "radian" not in page
    assert pd.read_csv(tmp_path / "species.csv")["boundary"].min() == result.table["boundary"].min()
    assert math.isclose(result.table["boundary"].min(), math.pi / 6)


def test_a_report_has_its_answer_figure_cautions_and_methods_before_anything_folded(cli, tmp_path):
    cli("rank", "--example", "--samples", 20, "--twins", 19, "--no-sensitivity", "--out", tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    marks = 'class="finding"', "<img", 'id="cautions"', 'id="methods"', 'id="command"', "<details>"
    assert sorted(marks, key=page.index) == list(marks)
    assert "structstab rank --example --samples 20" in page and "<details open" not in page
    assert not (tmp_path / "sensitivity.csv").exists()


def test_the_shell_completes_options():
    typed = {"COMP_WORDS": "structstab rank --pool-", "COMP_CWORD": "2"}
    environment = os.environ | typed | {"_STRUCTSTAB_COMPLETE": "complete_bash"}
    command = [sys.executable, "-m", "structstab"]
    offered = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert offered.stdout.split() == ["--pool-by", "--pool-web"]
