"""The base of every model's result, which can be saved, and survives Ctrl-C."""

import contextlib
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pandas as pd

from structstab._core import InputError, Summarised, Summary
from structstab._storage import ARRAYS, FilePath, ResultFolder, csv_text, write_text
from structstab.assembly._schema import Parameters

Settings = TypeVar("Settings", bound=Parameters)


@dataclass(frozen=True, repr=False, eq=False)
class Run(Summarised, Generic[Settings]):
    """The result of a simulation. All that it shows derives from the fields that `save` stores."""

    model: ClassVar[str]
    parameters: Settings
    seed: int
    _arrays: Mapping[str, Any]
    _facts: Mapping[str, Any]

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C cut the run short."""
        return bool(self._facts.get("interrupted"))

    @property
    def measures(self) -> dict[str, Any]:
        """The headline numbers, which are one row of a sweep."""
        raise NotImplementedError

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by name, starting with `table`."""
        raise NotImplementedError

    @property
    def table(self) -> pd.DataFrame:
        """The main table."""
        return next(iter(self.tables.values()))

    def save(self, folder: FilePath) -> None:
        """Save the run, for `load`, with its tables as CSV."""
        with ResultFolder(folder, self._record()).writing() as staging:
            self._write_arrays(staging)
            for name, table in self.tables.items():
                write_text(staging / f"{name}.csv", csv_text(table))

    def _interactions(self) -> tuple[pd.DataFrame, str]:
        """The interaction matrix that stands for the run, and words for what it is."""
        raise InputError(f"A run of the {self.model} model has no Lotka–Volterra matrix.")

    def _interactions_at(self, equilibrium: int) -> tuple[pd.DataFrame, str]:
        raise InputError("--equilibrium is for runs of the sequential model.")

    def _record(self) -> dict[str, object]:
        return {
            "kind": "assembly",
            "model": self.model,
            "parameters": vars(self.parameters),
            "seed": self.seed,
            "facts": self._facts,
            "measures": self.measures,
        }

    def _write_arrays(self, folder: Path) -> None:
        np.savez_compressed(folder / ARRAYS, allow_pickle=False, **self._arrays)

    def __repr__(self) -> str:
        shown = [
            f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, value in list(self.measures.items())[:3]
        ]
        return f"{type(self).__name__}({', '.join(shown)}, seed={self.seed})"

    def _summary(self) -> Summary:
        title = f"{'Interrupted run' if self.interrupted else 'Run'} of the {self.model} model"
        return Summary(title, {**self.measures, "seed": self.seed})


def plain_names(species: Iterable[object]) -> list[object]:
    """Names as JSON keeps them, so that a loaded run is the same as a fresh one."""
    return [name if isinstance(name, int) else str(name) for name in species]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a simulation. `run` holds all that had finished, and can be saved."""

    def __init__(self, run: Run[Any]) -> None:
        super().__init__()
        self.run = run


@contextlib.contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Turn Ctrl-C into a flag that a loop checks between steps. A second one stops it at once."""
    flag = threading.Event()

    def handle(*_: object) -> None:
        if flag.is_set():
            raise KeyboardInterrupt
        flag.set()

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, handle)
    try:
        yield flag
    except KeyboardInterrupt:
        flag.set()
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


Finished = TypeVar("Finished", bound=Run[Any])


def finished(run: Finished) -> Finished:
    if run.interrupted:
        raise Interrupted(run)
    return run
