"""Where compiled code is kept: by its source and not by its path, so that all copies share it.

Numba's own cache lies beside the source, and heeds only the kernel's own file.
"""

import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import platformdirs
from numba.core import caching

from structstab import __version__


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


class _Locator(caching._SourceFileBackedLocatorMixin, caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._stamp = _fingerprint(function.__module__)

    def get_cache_path(self) -> str:
        home = numba.config.CACHE_DIR or platformdirs.user_cache_dir("structstab", appauthor=False)
        return str(Path(home, f"compiled-{__version__}-numba-{numba.__version__}"))

    def get_source_stamp(self) -> str:
        return self._stamp

    def get_disambiguator(self) -> str:
        return self._stamp[:12]


class _Store(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class SharedCache(caching.FunctionCache):  # type: ignore[misc]
    """Raises RuntimeError where nothing may be written."""

    _impl_class = _Store

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """The integrator takes in the rates of a model, which live beside its argument's class."""
        kinds = getattr(signature, "args", signature)
        classes = [kind.instance_class for kind in kinds if hasattr(kind, "instance_class")]
        return super()._index_key(signature, codegen), *(
            _fingerprint(c.__module__) for c in classes
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # The files are damaged, or name a class that has since been moved.
            self.flush()
            return None
