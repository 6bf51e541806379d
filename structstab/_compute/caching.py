"""Where compiled code is kept: by its source and not by its path, so that all copies share it.

Numba's own cache lies beside the source, heeds only the kernel's own file, runs whatever it loads,
and numbers its files in an index, so that two processes can take the same number. Here there is no
index. Each compiled form has one file, which is named by all that it depends on, appears whole,
and starts with a checksum.

Only speed depends on the cache. Any failure, of the disk or of Numba's private parts, means that
the kernel is compiled instead.
"""

import contextlib
import functools
import hashlib
import pickle
import secrets
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import platformdirs

from structstab import __version__

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def keep_on_disk(compiled: Any) -> None:
    """Give a Numba function the shared cache, if its source can be read and Numba takes one."""
    with contextlib.suppress(Exception):
        compiled._cache = _SharedCache(compiled.py_func, compiled._cache)


@functools.cache
def _digest(module: str) -> bytes:
    return hashlib.sha256(Path(str(sys.modules[module].__file__)).read_bytes()).digest()


def _sources(module: str, found: set[str]) -> set[str]:
    """A module of the package, and those from which it takes anything, however indirectly."""
    found.add(module)
    for value in list(vars(sys.modules[module]).values()):
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
        ours = isinstance(home, str) and home.startswith("structstab.")
        if ours and home not in found and not hasattr(sys.modules[home], "__path__"):
            _sources(home, found)
    return found


def _fingerprint(module: str) -> str:
    return hashlib.sha256(b"".join(map(_digest, sorted(_sources(module, set()))))).hexdigest()


def _folder() -> Path:
    root = numba.config.CACHE_DIR or platformdirs.user_cache_dir("structstab", appauthor=False)
    # Without a home folder the path keeps its "~", and expanding that raises an error.
    return Path(root).expanduser() / f"compiled-{__version__}-numba-{numba.__version__}"


def _checksum(path: Path, content: bytes) -> bytes:
    """It covers the name too, so that no file can pass for another."""
    return hashlib.sha256(path.name.encode() + content).digest()


class _SharedCache:
    """Stands in for the cache of a Numba function, which calls the two public methods."""

    def __init__(self, function: Callable[..., Any], idle: Any) -> None:
        self._idle = idle
        if function.__closure__:
            raise ValueError("The source does not tell what a closure holds.")
        self._name = function.__name__
        self._source = (
            function.__module__,
            function.__code__.co_firstlineno,
            _fingerprint(function.__module__),
        )

    def __getattr__(self, name: str) -> Any:
        """Whatever else Numba asks goes to the cache that it began with, which does nothing."""
        return getattr(self._idle, name)

    def load_overload(self, *arguments: Any, **_: Any) -> Any:
        with contextlib.suppress(Exception):
            signature, context = arguments
            # All that loaded code needs. Numba's own cache readies the whole compiler, which takes
            # as long as ranking a survey.
            numba.core.runtime.rtsys.initialize(context)
            path = self._path(signature, context.codegen())
            data = path.read_bytes()
            checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
            if checksum == _checksum(path, content):
                saved_for, parts = pickle.loads(content)
                if saved_for == signature:  # Types that differ may be spelled alike.
                    return numba.core.compiler.CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, *arguments: Any, **_: Any) -> None:
        with contextlib.suppress(Exception):
            signature, result = arguments
            if result.library.has_dynamic_globals:  # These are addresses within this process.
                return
            path = self._path(signature, result.codegen)
            content = numba.core.serialize.dumps((signature, result._reduce()))
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f"{secrets.token_hex(8)}.tmp")
            try:
                draft.write_bytes(_checksum(path, content) + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        kinds = getattr(signature, "args", signature)
        # The integrator takes in the rates of a model, which live beside its argument's class.
        classes = [kind.instance_class for kind in kinds if hasattr(kind, "instance_class")]
        key = (
            self._source,
            [(c.__module__, _fingerprint(c.__module__)) for c in classes],
            str(signature),
            codegen.magic_tuple(),
            sys.implementation.cache_tag,
            getattr(sys, "abiflags", ""),
        )
        return _folder() / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.bin"
