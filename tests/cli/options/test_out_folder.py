"""``--out`` loses no file, moves no input, and is checked before any work."""

import codecs
import json
import os
import subprocess
import sys

import pytest

import structstab as ss

MATRIX = ",a,b,c\na,1,.2,.1\nb,.3,1,.2\nc,.1,.1,1\n"
WEB = ",x,y,z\np,1,1,0\nq,0,1,1\nr,1,0,0\n"
GROWTH = "a,1\nb,1\nc,1\n"
SWEEP = {"model": "stages", "seed": 1, "parameters": {"richness": 12, "steps": 2}}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def inputs(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text, name in [(MATRIX, "m.csv"), (WEB, "in/one.csv"), (WEB, "in/two.csv")]:
        write(text, name)


@pytest.mark.parametrize(
    ("command", "name", "text"),
    [
        ("domain in/species.csv", "species.csv", MATRIX),
        ("domain in/../in/species.csv", "species.csv", MATRIX),
        ("domain m.csv --growth in/summary.csv", "summary.csv", GROWTH),
        ("omega in/omega.excel.csv", "omega.excel.csv", MATRIX),
        ("stability in/jacobian.csv", "jacobian.csv", MATRIX),
        ("prune in/components.csv", "components.csv", "0,1\n1,0\n"),
        ("rank in", "communities.csv", WEB),
        ("rank in/*.csv", "tests.csv", WEB),
        ("rank in/one.csv --pool-web in/anova.csv", "anova.csv", WEB),
        ("rank in --synonyms in/near_duplicates.csv", "near_duplicates.csv", "x,y\n"),
        ("rank in --metadata in/tests.csv", "tests.csv", "file,year\none,1\ntwo,1\n"),
        ("assemble competition --matrix in/communities.csv", "communities.csv", MATRIX),
        ("assemble stages --web in/species.csv", "species.csv", WEB),
        ("reproduce medeiros2021 --data in", "claims.csv", WEB),
    ],
)
def test_an_input_is_never_moved(cli, write, tmp_path, monkeypatch, command, name, text):
    monkeypatch.setattr("structstab._reproductions.medeiros2021.reproduce", pytest.fail)
    write(text, f"in/{name}")
    before = contents(tmp_path)
    outcome = cli(*command.split(), "--out", tmp_path / "in")
    assert (outcome.code, outcome.out) == (2, "")
    assert f"{name} is an input" in outcome.err
    assert contents(tmp_path) == before


def test_a_table_of_the_earlier_result_is_not_moved_while_it_is_the_input(cli):
    assert cli("stability", "m.csv", "--samples", 10, "--out", "out").code == 0
    assert "is an input" in cli("omega", "out/stability.csv", "--out", "out").err


def test_results_may_lie_beside_their_inputs(cli, tmp_path):
    for seed in (1, 2):
        assert cli("rank", "in", "--samples", 5, "--seed", seed, "--out", "in").code == 0
    assert (tmp_path / "in" / "one.csv").read_text() == WEB


@pytest.mark.parametrize("command", ["omega m.csv", "assemble stages", "reproduce tu2018"])
def test_a_sweeps_folder_is_refused_before_any_work(cli, tmp_path, monkeypatch, command):
    monkeypatch.setattr("structstab._reproductions.tu2018.reproduce", pytest.fail)
    ss.assembly.sweep(SWEEP, "out")
    (tmp_path / "out" / "runs.jsonl").unlink()
    outcome = cli(*command.split(), "--out", "out")
    assert (outcome.code, outcome.out) == (2, "")
    assert "holds a sweep" in outcome.err


def test_a_tilde_that_the_shell_left_is_the_home_folder(cli, write, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    config = write('model="stages"\nparameters.steps=2', "sweep.toml")
    assert cli("sweep", config, "--out", "~/sweep", "--format", "csv").code == 0
    ss.assembly.sequential(max_equilibria=2).save("~/run")
    assert "would replace the run" in cli("omega", "~/run", "--out", "~/run").err


def test_another_programs_record_does_not_claim_the_files_it_lists(cli, write, tmp_path):
    write('{"files": ["one.csv"]}', "in/run.json")
    assert cli("omega", "m.csv", "--out", "in").code == 0
    assert [path.name for path in (tmp_path / "in" / "earlier-1").iterdir()] == ["run.json"]


@pytest.mark.parametrize("out", ["in", "fresh"])
def test_what_a_killed_save_left_is_removed_but_not_a_live_one(cli, tmp_path, out):
    script = (
        "import sys; from structstab._storage import ResultFolder\n"
        "with ResultFolder(sys.argv[1]).writing(): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, out], **pipes) as process:
        process.stdout.readline()
        assert cli("omega", "m.csv", "--out", out).code == 0
        live = list(tmp_path.rglob(".new-*"))
        process.kill()
        process.wait()
    assert len(live) == 1
    assert cli("omega", "m.csv", "--out", out).code == 0
    assert not list(tmp_path.rglob(".new-*"))


def test_a_staging_folder_of_unknown_origin_is_given_a_day(cli, write, tmp_path):
    for name in (".new-0123abcd", ".new-4567abcd", ".new-ideas"):
        folder = write("", f"in/{name}/omega.csv").parent
        if "4567" not in name:
            os.utime(folder, (1e9, 1e9))
    cli("omega", "m.csv", "--out", "in")
    assert {path.name for path in tmp_path.rglob(".new-*")} == {".new-4567abcd", ".new-ideas"}


def test_only_a_table_with_accents_gets_a_copy_for_excel(cli, write, tmp_path):
    write("from,to\nÑandú,b\nb,Ñandú\n", "links.csv")
    outcome = cli("prune", "links.csv", "--out", "out", "--format", "csv")
    table = (tmp_path / "out" / "species.csv").read_bytes()
    assert table == outcome.out.encode() and "Ñandú".encode() in table
    assert (tmp_path / "out" / "species.excel.csv").read_bytes() == codecs.BOM_UTF8 + table
    assert "In Excel, open" in outcome.err
    assert "species.excel.csv" in json.loads((tmp_path / "out" / "run.json").read_text())["files"]
    cli("prune", write("from,to\na,b\nb,a\n", "links.csv"), "--out", "out")
    assert not list((tmp_path / "out").glob("*.excel.csv"))


def test_a_closed_pipe_does_not_cost_the_saved_result(write, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["omega", write("1,0.5\n0.5,1\n"), "--format", "csv", "--out", tmp_path / "x"]
    subprocess.run([sys.executable, "-m", "structstab", *arguments], stdout=writer, stderr=writer)
    os.close(writer)
    assert "0.64005" in (tmp_path / "x" / "omega.csv").read_text()
