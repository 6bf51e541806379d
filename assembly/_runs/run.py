"""The base of every model's result, which can be saved, and survives Ctrl-C."""

import contextlib
import inspect
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar, cast

import pandas as pd

from structstab._core import (
    InputError,
    Origin,
    Reading,
    Summary,
    inform,
    option,
    refuse_unused,
    with_origin,
)
from structstab._omega import Omega, omega
from structstab._results import FigureFormat, Result, account_for
from structstab._storage import FilePath
from structstab.assembly._runs.ranking import RankedRun, RunRanking
from structstab.assembly._schema import Parameters

Settings = TypeVar("Settings", bound=Parameters)


@dataclass(frozen=True, repr=False, eq=False)
class Run(Result, Generic[Settings]):
    """The result of a simulation. All that it shows derives from the fields that `save` stores."""

    model: ClassVar[str]
    parameters: Settings
    seed: int
    _arrays: Mapping[str, Any]
    _facts: Mapping[str, Any]
    _saved: Reading | None = field(
        default=None, kw_only=True
    )  # The folder that it was loaded from.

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

    def save(self, folder: FilePath, *, figures: FigureFormat = "png", **shown: int) -> None:
        """Save the run, for `load`, with its tables, figures and report. See `Result.save`.

        `shown` chooses what is drawn: for a sequential run, the equilibrium of its `invasion`.
        """
        self._save(account_for(self, shown=shown), folder, figures)

    def with_ranks(self, **options: Any) -> RankedRun:
        """The run together with its ranks, to be described and saved as one.

        The options are those of its ``rank``, with the run's own seed by default.
        """
        ranking = self._ranked(**{"seed": self.seed, **options})
        ranked = RankedRun(self, ranking)
        ranked._made_from(self._origin | Origin(notes=ranking.notes))
        return ranked

    def _in_later_formats(self) -> dict[str, object]:
        """Entries of its record that differ from those of format 1."""
        return {}

    def _ranked(self, **options: Any) -> RunRanking:
        """``rank``, for a caller that does not know the model."""
        if not hasattr(self, "rank"):
            raise InputError(f"A run of the {self.model} model has no communities to rank by ω.")
        known = inspect.signature(self.rank).parameters
        unused = {name: True for name in options if name not in known}
        refuse_unused(f"does not apply to a run of the {self.model} model", **unused)
        return cast(RunRanking, self.rank(**options))

    def _stressed(self, **options: Any) -> Result:
        """``stress``, for a caller that does not know the model."""
        if not hasattr(self, "stress"):
            raise InputError(
                "The stress test is for sequential and island runs, not for one of the "
                f"{self.model} model."
            )
        return cast(Result, self.stress(**options))

    def interaction_matrix(self, equilibrium: int | None = None) -> pd.DataFrame:
        """The matrix A that stands for the run, with competition positive.

        It is that of the survivors at an `equilibrium` of a sequential run, by default the last; of
        the mainland of islands; or of the first pool of a Lotka–Volterra assembly.
        """
        matrix, meaning = (
            self._interactions() if equilibrium is None else self._interactions_at(equilibrium)
        )
        inform(f"The matrix is that of {meaning}.")
        methods = (f"The matrix was that of {meaning}, in a run of the {self.model} model.",)
        step = Origin(parameters={"equilibrium": equilibrium}, methods=methods)
        return with_origin(matrix, self._as_input | step)

    def omega(self, equilibrium: int | None = None, **options: Any) -> Omega:
        """ω of `interaction_matrix`, with the options of `structstab.omega`."""
        return cast(Omega, omega(self.interaction_matrix(equilibrium), **options))

    @property
    def _as_input(self) -> Origin:
        """Where an analysis of the run has it from."""
        saved = () if self._saved is None else (self._saved,)
        return Origin(readings=saved or self._origin.readings, notes=self._origin.notes)

    def _interactions(self) -> tuple[pd.DataFrame, str]:
        """The interaction matrix that stands for the run, and words for what it is."""
        raise InputError(f"A run of the {self.model} model has no Lotka–Volterra matrix.")

    def _interactions_at(self, equilibrium: int) -> tuple[pd.DataFrame, str]:
        raise InputError(option("equilibrium") + " is for runs of the sequential model.")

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
