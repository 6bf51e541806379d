import contextlib
import io
import os
import re
import signal
from dataclasses import dataclass
from pathlib import Path

import hypothesis
import matplotlib
import pytest

from structstab import _figures
from structstab.cli import main

matplotlib.use("agg")
# Every run tries the same examples, and none is timed.
hypothesis.settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25
)
hypothesis.settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, as do its children, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def field_data():
    """Other people's field data, which the repository does not hold."""
    beside = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("STRUCTSTAB_TEST_DATA", beside))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("STRUCTSTAB_REQUIRE_DATA") else pytest.skip
        stop("the field data are absent; STRUCTSTAB_TEST_DATA names their folder")
    return folder


class Printed(str):
    """A phrase is found in it wherever its lines were broken."""

    def __contains__(self, phrase):
        return super().__contains__(phrase) or phrase in re.sub(r"\n *", " ", self)


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture(scope="session")
def cli():
    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as stopped,
        ):
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, Printed(out.getvalue()), Printed(err.getvalue()))

    return run


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="table.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return to_file


@pytest.fixture(scope="session", autouse=True)
def _real_rendering():
    """Drawing would take most of the tests' time, so a saved figure is a stand-in by default."""
    real = _figures.rendered
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_figures, "rendered", lambda drawing, form: b"a figure")
        yield real


@pytest.fixture
def drawing(_real_rendering, monkeypatch):
    """Saved figures are really drawn."""
    monkeypatch.setattr(_figures, "rendered", _real_rendering)
