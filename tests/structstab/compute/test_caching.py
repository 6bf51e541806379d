"""The cache of compiled code saves time, and no fault in it stops a run or changes a result."""

import importlib.util
import os
import sys
from pathlib import Path

import numba
import pytest

from structstab._compute import caching, kernel
from structstab.assembly._dynamics import integrator, saturating

STEP = """
from structstab._compute import routine
@routine
def step(x):
    return 2 * x
"""
KERNEL = """
from structstab._compute import kernel
from structstab._step import step
@kernel
def double(x):
    return step(x)
"""


@pytest.fixture
def start(write, tmp_path, monkeypatch):
    """Gives a small kernel as a new process would find it, with a cache that is empty at first."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    numba.config.reload_config()

    def imported(copy="a", step=STEP):
        caching._digest.cache_clear()
        for name, source in {"_step": step, "_double": KERNEL}.items():
            path = write(source, f"{copy}/{name}.py")
            spec = importlib.util.spec_from_file_location(f"structstab.{name}", path)
            monkeypatch.setitem(sys.modules, spec.name, importlib.util.module_from_spec(spec))
            spec.loader.exec_module(sys.modules[spec.name])
        return sys.modules["structstab._double"].double

    yield imported
    monkeypatch.undo()
    numba.config.reload_config()


def run(function, x=3):
    """The result, and whether its code came from the cache."""
    return function(x), not function.stats.cache_misses


def files(folder):
    return sorted(folder.glob("cache/*/*"))


def test_a_copy_shares_the_cache_until_a_routine_that_it_uses_changes(start):
    assert run(start("a")) == (6, False)
    assert run(start("b")) == (6, True)
    assert run(start("c", STEP.replace("2 *", "5 *"))) == (15, False)


def test_the_integrator_is_cached_by_the_source_of_the_model_too(monkeypatch):
    signature = (numba.typeof(saturating.Constants(1.0, 1.0, 1.0, 1.0)),)
    codegen = integrator.evaluate.targetctx.codegen()
    before = integrator.evaluate._cache._path(signature, codegen)
    digest = caching._digest
    monkeypatch.setattr(
        caching, "_digest", lambda name: digest(name) * (1 + ("saturating" in name))
    )
    assert integrator.evaluate._cache._path(signature, codegen) != before


def test_a_damaged_file_is_never_run_and_is_replaced(start, tmp_path):
    start()(3)
    path = max(files(tmp_path), key=lambda path: path.stat().st_size)
    data = path.read_bytes()
    flipped = bytearray(data)
    flipped[len(data) // 20] ^= 1
    for damaged in (flipped, data[:-100], b""):
        path.write_bytes(damaged)
        assert run(start()) == (6, False)
    assert run(start()) == (6, True)


def test_one_file_cannot_pass_for_another(start, tmp_path):
    double = start()
    double(3), double(0.25)
    first, second = files(tmp_path)[:2]
    second.write_bytes(first.read_bytes())
    double = start()
    assert (double(0.25), double(3)) == (0.5, 6) and len(double.stats.cache_misses) == 1


def test_two_processes_that_save_at_once_keep_both_their_kernels(start, monkeypatch):
    replace, rivals = os.replace, [start()]

    def overtaken(*paths):
        if rivals:
            rivals.pop()(0.25)
        replace(*paths)

    double = start()
    monkeypatch.setattr(os, "replace", overtaken)
    assert double(3) == 6 and not rivals
    assert run(start(), 0.25) == (0.5, True)
    assert run(start()) == (6, True)


def refuse(*_, **__):
    raise PermissionError


def test_a_file_that_windows_will_not_replace_leaves_no_draft(start, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "replace", refuse)
    assert start()(3) == 6 and not files(tmp_path)


def test_a_file_may_be_in_the_way_of_the_folder(start, write):
    write("", "cache")
    assert run(start()) == (6, False)


def test_without_a_home_nothing_is_kept(start, tmp_path, monkeypatch):
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    numba.config.reload_config()
    monkeypatch.setattr(os.path, "expanduser", os.fspath)
    monkeypatch.chdir(tmp_path)
    assert run(start()) == (6, False) and not Path("~").exists()


@pytest.mark.parametrize(
    "part",
    [
        "numba.core.compiler.CompileResult._reduce",
        "numba.core.compiler.CompileResult._rebuild",
        "numba.core.codegen.CPUCodegen.magic_tuple",
    ],
)
def test_numba_may_change_its_private_parts(start, monkeypatch, part):
    monkeypatch.setattr(part, None)
    assert [run(start()), run(start())] == [(6, False)] * 2


def test_numba_may_ask_other_things_of_a_cache(start):
    cache = start()._cache
    assert cache.load_overload("other", "arguments", than="these") is None
    assert cache.cache_path is None


def test_closures_with_one_source_are_not_confused(start):
    def times(factor):
        return kernel(lambda x: factor * x)

    assert (times(2)(3), times(5)(3)) == (6, 15)
