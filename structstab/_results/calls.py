"""What every public analysis does around its computation."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from structstab._core import UNKNOWN, Origin, noting, origin_of, progress_bar, setting_of
from structstab._results.result import Result

Function = TypeVar("Function", bound=Callable[..., Any])
# The seed is recorded apart, and the others change no result.
_UNRECORDED = {"seed", "jobs", "scheduler", "progress", "out", "parameters"}


def analysis(function: Function) -> Function:
    """Give a function's `Result` the origins of its arguments, its options and its notes.

    ``progress=True`` reaches the function as a callback that draws a bar.
    """
    parameters = inspect.signature(function).parameters.values()
    positional = [p.name for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
    defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
    label = "Ranking" if "rank" in function.__name__ else "Computing"
    recorded = [name for name in defaults if name not in _UNRECORDED]

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        def complete(result: Result) -> Result:
            options: dict[str, Any] = {}
            given, origin = dict(zip(positional, args, strict=False)) | kwargs, UNKNOWN
            for value in given.values():
                own = value._as_input if isinstance(value, Result) else origin_of(value)
                origin = origin | own | origin  # Where two inputs differ, the first is recorded.
            for name in recorded:
                value = setting_of(given.get(name, defaults[name]))
                # An option that is left off here keeps what a reader was told.
                if name not in origin.parameters or (value is not None and value is not False):
                    options[name] = value
            result._made_from(
                origin | Origin(notes=tuple(notes), parameters=options) | result._origin
            )
            return result

        with noting() as notes, progress_bar(kwargs.get("progress"), label) as bar:
            try:
                return complete(function(*args, **(kwargs | {"progress": bar} if bar else kwargs)))
            except KeyboardInterrupt as interruption:
                if run := getattr(interruption, "run", None):  # All that a simulation had finished.
                    complete(run)
                raise

    return cast(Function, call)
