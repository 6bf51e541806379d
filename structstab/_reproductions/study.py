"""What the papers' scripts share: the checking of claims, their sweeps and their figures."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import structstab as ss
from structstab._core import option
from structstab._figures import JournalFigure

# A measured value, and its standard error.
Estimate = tuple[float, float]


def mean(values: Any) -> Estimate:
    series = pd.Series(np.asarray(values, dtype=float)).dropna()
    return float(series.mean()), float(series.sem())


def difference(one: Estimate, other: Estimate) -> Estimate:
    return one[0] - other[0], math.hypot(one[1], other[1])


def slope(table: pd.DataFrame, measure: str, along: str, *held: str) -> Estimate:
    """The least-squares slope of a measure along one column, with others held fixed.

    The error is White's, since neither is the spread even nor the surface a plane.
    """
    rows = table.dropna(subset=measure)
    design = np.column_stack([rows[[along, *held]].to_numpy(float), np.ones(len(rows))])
    solver, values = np.linalg.pinv(design), rows[measure].to_numpy(float)
    residuals = values - design @ solver @ values
    return float(solver[0] @ values), float(np.linalg.norm(solver[0] * residuals))


@dataclass
class Study:
    """The options of one reproduction, and what it has found so far."""

    full: bool
    seed: int
    jobs: int | None
    scheduler: str | None
    data: Path | None
    out: Path | None
    progress: Callable[[int, int], None] | bool | None = None
    design: str = ""
    incomplete: str = ""
    remarks: list[str] = field(default_factory=list)
    readings: list[Any] = field(default_factory=list)
    _rows: list[tuple[Any, ...]] = field(default_factory=list)
    figures: dict[str, Figure] = field(default_factory=dict)

    @property
    def claims(self) -> pd.DataFrame:
        names = ["claim", "published", "measured", "std_error", "verdict"]
        return pd.DataFrame(self._rows, columns=names)

    def _add(
        self, claim: str, published: str, measured: Estimate, agrees: bool, differs: bool
    ) -> None:
        verdict = "agrees" if agrees else "differs" if differs else "undecided"
        self._rows.append((claim, published, *measured, verdict))

    def equal(self, claim: str, measured: Estimate, value: float, error: float = 0.0) -> None:
        """Agrees within three combined standard errors."""
        gap, spread = difference(measured, (value, error))
        self._add(
            claim,
            f"{value:g}" + f" ± {error:.2g}" * (error > 0),
            measured,
            abs(gap) <= 3 * spread + 1e-12,
            abs(gap) > 3 * spread,
        )

    def above(self, claim: str, measured: Estimate, bound: float = 0.0) -> None:
        """Undecided within two standard errors of the bound; likewise `below`."""
        gap, margin = measured[0] - bound, 2 * measured[1]
        self._add(claim, f"> {bound:g}", measured, gap > margin, gap <= -margin)

    def below(self, claim: str, measured: Estimate, bound: float = 0.0) -> None:
        gap, margin = bound - measured[0], 2 * measured[1]
        self._add(claim, f"< {bound:g}", measured, gap > margin, gap <= -margin)

    def lacks_data(self, consequence: str) -> None:
        self.incomplete = f"{consequence} Or give them with " + option("data") + "."

    def sweep(self, name: str, config: Mapping[str, Any]) -> pd.DataFrame:
        """The table of a sweep, which is kept with the results so that it can resume."""
        label = f"{name}-{'full' if self.full else 'default'}-seed-{self.seed}"
        folder = self.out and self.out / "sweeps" / label
        options = {"jobs": self.jobs, "scheduler": self.scheduler, "progress": self.progress}
        found = ss.assembly.sweep(config, folder, seed=self.seed, figures="none", **options)  # type: ignore[arg-type]
        if found.failed:
            self.incomplete = f"{found.failed} runs of the sweep {name!r} failed, and are left out."
        return found.table[found.table["error"] == ""]

    def figure(self, name: str, *titles: str, columns: int = 3) -> list[Any]:
        """The axes of a new figure, one for each title."""
        columns = min(columns, len(titles))
        rows = math.ceil(len(titles) / columns)
        figure = self.figures[name] = JournalFigure(
            (4.9 * columns, 3.9 * rows), layout="constrained"
        )
        panels = figure.subfigures(rows, columns, squeeze=False).ravel()
        for panel, title in zip(panels, titles, strict=False):
            panel.suptitle(title, fontsize="medium")
        return [panel.add_subplot() for panel in panels[: len(titles)]]
