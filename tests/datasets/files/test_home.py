"""Paths that start with ~, on an account that has no home folder."""

import os

import pytest


@pytest.fixture(autouse=True)
def homeless(monkeypatch, tmp_path, write):
    for name in ("STRUCTSTAB_DATA_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os.path, "expanduser", os.fspath)
    monkeypatch.chdir(tmp_path)
    write("1,0\n0,1\n", "a.csv")
    write('model = "stages"\n', "a.toml")
    write('model = "competition"\ninputs.pool = "~/a.csv"\n', "b.toml")


@pytest.mark.parametrize(
    "command",
    [
        "omega ~/a.csv",
        "omega ~nobody/a.csv",
        "omega a.csv --out ~/out",
        "rank ~/run",
        "assemble stages --out ~/out",
        "sweep ~/a.toml --out out",
        "sweep a.toml --out ~/out",
        "sweep b.toml --out out",
        "datasets list",
    ],
)
def test_the_missing_home_is_named(cli, tmp_path, command):
    outcome = cli(*command.split())
    assert outcome.code == 2 and "no home folder" in outcome.err
    assert not (tmp_path / "~").exists()


def test_the_name_of_a_file_may_start_with_a_tilde(cli, write):
    write("1,0\n0,1\n", "~draft.csv")
    assert "2 species" in cli("omega", "~draft.csv").err
