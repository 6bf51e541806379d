"""Ranks among rearrangements, of one web or of many."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from structstab._core import Summary, with_origin
from structstab._ranking import Rank, table_of
from structstab._results import Result
from structstab._webs import Survey


@dataclass(frozen=True, repr=False, eq=False)
class ShuffledSurvey(Result):
    """Each web of a survey, ranked against its own rearrangements. There is no test across them.

    Attributes
    ----------
    table, ranks
        As in `SurveyRanking`.
    mutualism
        For mutualistic webs, each one's γ₀, its critical strength, and the rearrangements left out.
    """

    table: pd.DataFrame
    ranks: dict[str, Rank]
    mutualism: pd.DataFrame | None
    seed: int
    simulated: bool
    _survey: Survey | None

    def __repr__(self) -> str:
        return f"ShuffledSurvey({len(self.table)} webs, seed={self.seed})"

    def _summary(self) -> Summary:
        return Summary("ω against rearrangements", {"seed": self.seed}, "table")


def gathered(
    ranks: dict[str, Any], fields: pd.DataFrame, survey: Survey | None = None
) -> ShuffledSurvey:
    first = next(iter(ranks.values()))
    rows = [
        {"community": name, **rank._strengths} for name, rank in ranks.items() if rank._strengths
    ]
    strengths, simulated = pd.DataFrame(rows) if rows else None, bool(survey and survey.simulated)
    whole = ShuffledSurvey(table_of(ranks, fields), ranks, strengths, first.seed, simulated, survey)
    return with_origin(whole, first._origin)


@dataclass(frozen=True, repr=False, eq=False)
class ShuffledRank(Rank):
    """A `Rank` whose alternatives are rearrangements. A mutualistic web has its `_strengths`."""

    _strengths: dict[str, float] | None = None
