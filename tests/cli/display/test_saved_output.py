import csv
import errno
import hashlib
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from structstab._results import result as _output

SAVED = Path(__file__).parents[2] / "saved"
NAMES = ["=HYPERLINK(1)", "<script>alert(1)</script>", "[red]$\\frac$", "../../up\x1b[2J"]


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def save(cli, write, tmp_path):
    path = write("1,.2,.1,0\n.3,1,.2,.1\n.1,.1,1,.4\n0,.2,.3,1\n")
    return lambda seed, out=tmp_path / "out": cli("omega", path, "--seed", seed, "--out", out)


def test_the_record_holds_what_a_rerun_needs(save, tmp_path):
    save(7)
    record = json.loads((tmp_path / "out" / "run.json").read_text())
    assert (record["format_version"], record["seed"], record["files"]) == (
        1,
        7,
        ["omega.csv", "report.html"],
    )
    checksum = hashlib.sha256((tmp_path / "table.csv").read_bytes()).hexdigest()
    assert record["inputs"][0]["checksum"] == checksum
    assert record["parameters"]["tolerance"] == 1e-5


def test_an_earlier_result_is_kept_whole_and_other_files_stay(save, tmp_path):
    out = tmp_path / "out"
    save(1)
    first = contents(out)
    save(1)
    assert contents(out) == first
    (out / "mine.txt").write_text("mine")
    assert "earlier-1" in save(2).err
    assert contents(out / "earlier-1") == first
    assert (out / "mine.txt").read_text() == "mine"


def test_a_result_in_format_1_is_recognised_whole(save, tmp_path):
    shutil.copytree(SAVED / "omega-1", tmp_path / "out")
    save(1)
    assert contents(tmp_path / "out" / "earlier-1") == contents(SAVED / "omega-1")


@pytest.mark.parametrize("step", ["write", "move"])
def test_a_failure_to_save_changes_nothing(save, tmp_path, monkeypatch, step):
    save(1)
    before = contents(tmp_path)
    rename = Path.rename

    def fail(path, *rest):
        if step == "move" and not (path.name == "run.json" and path.parent.name.startswith(".")):
            return rename(path, *rest)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(*((Path, "rename") if step == "move" else (_output, "write_text")), fail)
    outcome = save(2)
    assert outcome.code == 1
    assert "No space left" in outcome.err and "ω" in outcome.out
    assert contents(tmp_path) == before
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "omega.csv",
        "report.html",
        "run.json",
    ]


def test_a_file_in_the_way_is_refused(save, tmp_path):
    outcome = save(1, tmp_path / "table.csv" / "out")
    assert outcome.code == 2
    assert "is a file" in outcome.err


@pytest.fixture(scope="module")
def awkward(cli, tmp_path_factory):
    """A survey whose names would be markup, formulas or paths if they were not kept as text."""
    folder = tmp_path_factory.mktemp("awkward")
    with (folder / "long.csv").open("w", newline="") as file:
        rows = [["site", "plant", "herbivore"]]
        for k, name in enumerate(NAMES):
            rows += [[name, f"p{(j * k) % 3}", f"<b>h{j + k}"] for j in range(3 + k)]
        csv.writer(file).writerows(rows)
    options = ["--by", "site", "--group-by", "site", "--seed", 1, "--out", folder / "out"]
    return folder, cli("rank", folder / "long.csv", *options)


def test_names_stay_text_in_every_output(awkward):
    folder, outcome = awkward
    assert outcome.code == 0
    assert "[red]$\\frac$" in outcome.out and "\x1b" not in outcome.out + outcome.err
    assert sorted(contents(folder)) == [
        "long.csv",
        *(f"out/{name}" for name in ("anova.csv", "communities.csv", "percentiles.png")),
        *(f"out/{name}" for name in ("pool_omega.png", "report.html", "run.json")),
        *(f"out/{name}" for name in ("sensitivity.csv", "tests.csv")),
    ]
    for name in ("communities.csv", "tests.csv"):
        with (folder / "out" / name).open() as file:
            assert {row["site"] for row in csv.DictReader(file)} == {"'" + NAMES[0], *NAMES[1:]}
    page = (folder / "out" / "report.html").read_text()
    assert page.count("<script>") == 1
    assert html.escape(NAMES[1]) in page


def test_the_report_stands_alone_and_shows_both_kinds_of_links(cli, awkward):
    folder, _ = awkward
    page = (folder / "out" / "report.html").read_text()
    assert all(link.startswith("data:") for link in re.findall('(?:src|href)="([^"]*)"', page))
    assert page.count("<figure>") == 4
    assert "a long table, resources in" in page and "10.1086/711663" in page
    options = ["--by", "site", "--seed", 1, "--links", "pool", "--format", "json"]
    for row in json.loads(cli("rank", folder / "long.csv", *options).out)["communities"]:
        key = "" if row["percentile"] is None else row["percentile"]
        assert re.search(f'data-key="{key}">[^<]*</td></tr>', page)


@pytest.mark.slow
def test_the_table_sorts_in_a_browser(cli, tmp_path):
    browser = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    cli("rank", "--example", "--samples", 50, "--seed", 1, "--out", tmp_path)
    click = """<script>
        const column = headings.findIndex(heading => heading.textContent === "effect size");
        const read = () => [...body.rows].map(row => row.cells[column].dataset.key).join(" ");
        const states = [read()];
        for (const _ of "12") {
            headings[column].querySelector("button").click();
            states.push(read());
        }
        document.title = states.join("|");
    </script>"""
    page = tmp_path / "clicked.html"
    page.write_text((tmp_path / "report.html").read_text() + click)
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    flags += " no-sandbox" if os.name == "posix" and os.geteuid() == 0 else ""
    command = [
        browser,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path}/user",
    ]
    shown = subprocess.run([*command, page.as_uri()], capture_output=True, text=True, check=True)
    states = re.search("<title>(.*)</title>", shown.stdout)[1].split("|")
    start, rising, falling = ([float(key) for key in state.split()] for state in states)
    assert start != rising == sorted(start) == falling[::-1]
