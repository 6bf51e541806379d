"""The result of the twin test."""

import math
from dataclasses import dataclass, field

import pandas as pd

from structstab._compute import Floats
from structstab._core import (
    Summary,
)
from structstab._results import Result, p_text
from structstab._webs import (
    groups_by,
)

TEST_COLUMNS = ("webs", "sites", "mean_percentile", "twins_low", "twins_high", "p_value")


@dataclass(frozen=True, repr=False, eq=False)
class TwinTest(Result):
    """A survey beside its twins, which hold the same records in other webs.

    Attributes
    ----------
    mean_percentile
        The mean over webs of each one's percentile among its twins, with ties as half.
    twins_low, twins_high
        The range that holds this mean for 95% of the twins.
    p_value
        One-sided: for the strength within sites, and for the mean percentile between them. It is
        NaN if the data cannot support a test.
    advice
        If there is no p-value: why, and what to record.
    movable
        The share of records that sit in another web in at least one twin.
    table
        One row for each web: its fields, richness, ω, the mean ω of its twins, its percentile and
        its share of movable records. A web whose twins all have its own ω has no percentile.
    tests
        One row for each group: its webs with a percentile, their sites, and the first four values.
    null
        The mean percentile of each twin.
    site, census
        The fields that told sites apart, and whether a census gave the plants.
    swaps
        "within" or "between" sites.
    strength, strength_low, strength_high
        θ, if sets of herbivores occur in proportion to Ω^θ, and its one-sided 95% limits, which
        together make a 90% interval. `strength_low` is above 0 exactly when `p_value` ≤ 0.05. With
        under 19 twins the limits are infinite. θ runs low where plants change or links go unseen,
        so `strength_high` does not rule selection out. Only swaps within sites give these.
    detectable_strength
        The least θ that a survey like this would find about 80% of the time.
    group_strengths
        The four values of the strength for each row of `tests`.
    notes
        What was left out of the test, and what was dropped, merged or assumed before it.
    """

    mean_percentile: float
    twins_low: float
    twins_high: float
    p_value: float
    advice: str
    movable: float
    table: pd.DataFrame
    tests: pd.DataFrame
    null: Floats
    site: tuple[str, ...]
    census: bool
    notes: tuple[str, ...] = field()
    group_by: tuple[str, ...]
    seed: int
    simulated: bool
    swaps: str = "between"
    strength: float = math.nan
    strength_low: float = math.nan
    strength_high: float = math.nan
    detectable_strength: float = math.nan
    group_strengths: pd.DataFrame = field(default_factory=pd.DataFrame)
    _left_out: tuple[str, ...] = field(default=(), kw_only=True)

    def _with_survey(self) -> pd.DataFrame:
        """`tests` under a first row for the whole survey, with each group's name in one column."""
        scored = self.table[self.table["percentile"].notna()]
        sites = len(groups_by(scored, list(self.site))) if self.site else len(scored)
        rows = [["all", len(scored), sites, *(getattr(self, name) for name in TEST_COLUMNS[2:])]]
        for row in self.tests.to_numpy(dtype=object) if self.group_by else ():
            count = len(self.group_by)
            rows.append([", ".join(map(str, row[:count])), *row[count:]])
        return pd.DataFrame(rows, columns=["group", *TEST_COLUMNS])

    def __repr__(self) -> str:
        if self.advice:
            return f"TwinTest(no p-value: {self.advice})"
        tested = "strength" if self.swaps == "within" else "mean_percentile"
        return (
            f"TwinTest({tested}={getattr(self, tested):.3g}, "
            f"p_value={p_text(self.p_value, 3)}, twins={len(self.null)}, seed={self.seed})"
        )

    def _summary(self) -> Summary:
        title = "Twin test" + " of a simulated survey" * self.simulated
        if self.advice:
            return Summary(title, {"p-value": "none", "why": self.advice})
        facts = {
            "mean percentile": self.mean_percentile,
            "95% of twins": (self.twins_low, self.twins_high),
            "strength": None if math.isnan(self.strength) else self.strength,
            "p-value": self.p_value,
            "swaps": f"{self.swaps} sites",
            "twins": len(self.null),
            "notes": " ".join(self.notes),
            "seed": self.seed,
        }
        return Summary(title, facts, "tests" if self.group_by else None)
