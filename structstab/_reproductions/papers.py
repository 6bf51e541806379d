"""Running one paper's script, and what comes of it."""

import importlib
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from structstab._compute import Seed, resolve_seed
from structstab._core import (
    InputError,
    Origin,
    Progress,
    Reading,
    Summary,
    one_of,
    option,
    user_path,
    with_origin,
)
from structstab._reproductions.study import Study
from structstab._results import Result, analysis
from structstab._storage import FilePath

_PAPERS = ("medeiros2021", "qian2019", "tu2018", "gross2008", "chawla2021")


@dataclass(frozen=True, repr=False, eq=False)
class Reproduction(Result):
    """A paper's claims, checked against a fresh run, and its figures drawn again.

    Attributes
    ----------
    table
        A row for each claim: the published value, the measured one with its standard error, and
        the verdict "agrees", "differs", or "undecided" if the run cannot settle it.
    figures
        Matplotlib figures, by name.
    design
        What was run, in words.
    remarks
        Results beyond the paper's claims, in words.
    incomplete
        Why a part was left out; empty if none was.
    """

    paper: str
    table: pd.DataFrame
    figures: dict[str, Figure] = field()
    design: str
    remarks: tuple[str, ...]
    incomplete: str
    readings: tuple[Reading, ...]
    seed: int

    @property
    def _agreed(self) -> int:
        return int((self.table["verdict"] == "agrees").sum())

    def __repr__(self) -> str:
        return f"Reproduction({self.paper}: {self._agreed} of {len(self.table)} claims agree)"

    def _summary(self) -> Summary:
        facts = {
            "claims that agree": f"{self._agreed} of {len(self.table)}",
            "design": self.design,
            "incomplete": self.incomplete,
            "seed": self.seed,
        }
        return Summary(f"Reproduction of {self.paper}", facts, "table")


@analysis
def reproduce(
    paper: str,
    *,
    full: bool = False,
    data: FilePath | None = None,
    seed: Seed = 1,
    jobs: int | None = None,
    scheduler: Any = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> Reproduction:
    """Redraw a paper's figures, and check its claims against a fresh run.

    Parameters
    ----------
    paper
        "medeiros2021", "qian2019", "tu2018", "gross2008" or "chawla2021".
    full
        Run the paper's own design, where the default is a smaller one.
    data
        For "medeiros2021": a folder of the Chamela webs, in place of the download.
    seed, jobs, scheduler
        As in `rank_survey`.
    out
        A folder in which the sweeps are kept, so that they resume if they are stopped.
    progress
        True for a bar, or a function to call with the runs finished and their total, by sweep.

    Returns
    -------
    Reproduction
        A verdict on each claim, and the figures.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.reproduce("gross2008").table["verdict"].head(1).tolist()
    ['agrees']
    """
    one_of("paper", paper, _PAPERS)
    if data is not None and paper != "medeiros2021":
        raise InputError(option("data") + " is for medeiros2021.")
    source, folder = (None if path is None else user_path(path) for path in (data, out))
    study = Study(full, resolve_seed(seed), jobs, scheduler, source, folder, progress)
    importlib.import_module(f"structstab._reproductions.{paper}").reproduce(study)
    reproduction = Reproduction(
        paper=str(paper),
        table=study.claims,
        figures=study.figures,
        design=study.design,
        remarks=tuple(study.remarks),
        incomplete=study.incomplete,
        readings=tuple(study.readings),
        seed=study.seed,
    )
    options = {"paper": paper, "design": study.design}
    return with_origin(reproduction, Origin(readings=reproduction.readings, parameters=options))
