"""Ranks among rearrangements, put into words and readable tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from structstab._core import listing
from structstab._ranking import SurveyRanking
from structstab.cli._display import findings
from structstab.cli._display.text import Columns, shown, text_table
from structstab.cli._terminal import printable

_KEPT = {
    "degrees": "Each rearrangement keeps every species' number of links.",
    "links": "Each rearrangement keeps the number of links, and leaves no species without one.",
    "entries": "Each rearrangement keeps the diagonal, and moves the other entries.",
    "pairs": "Each rearrangement keeps the diagonal, and moves a pair's two effects together.",
    "share": "Each has the web's share of its own critical strength, so γ₀ varies (--keep share).",
    "gamma": "Each has the web's γ₀, so its share of the critical strength varies (--keep gamma).",
}


@dataclass(frozen=True)
class Shuffles:
    """Ranks, and the arguments of `rank_shuffled` that gave them.

    `strengths` has each mutualistic web's γ₀, critical strength and alternatives left out.
    """

    ranking: SurveyRanking
    how: Mapping[str, Any]
    strengths: pd.DataFrame | None = None

    @property
    def subject(self) -> str:
        return "matrix" if self.how["null"] == "entries" else "web"


def community_columns(shuffles: Shuffles) -> Columns:
    names, _, *rest = findings.community_columns(shuffles.ranking)
    species = "species", shown(shuffles.ranking.table, "richness", "d")
    return [names, species, *(column for column in rest if column[0] != "pool ω")]


def strength_columns(shuffles: Shuffles) -> Columns:
    if (table := shuffles.strengths) is None:
        return []
    return [
        ("community", table["community"].tolist()),
        ("critical strength", shown(table, "critical_strength", ".4g")),
        ("γ₀", shown(table, "gamma", ".4g")),
        ("left out", shown(table, "left_out", "d")),
    ]


def finding(shuffles: Shuffles) -> list[str]:
    """What was found, with the webs of which nothing could be."""
    ranks = shuffles.ranking.ranks
    subject = "simulated " * shuffles.ranking.simulated + shuffles.subject
    fixed = [name for name, rank in ranks.items() if rank.null_exact]
    emptied = [name for name, rank in ranks.items() if not (rank.null_size or rank.null_exact)]
    tied = [name for name, r in ranks.items() if r.null_size and (r.null == r.omega).all()]
    cases = {
        "No other arrangement exists, so there is no rank": fixed,
        "Every rearrangement was left out, so there is no rank": emptied,
        "Every rearrangement drawn ties with the observed ω, so the rank tells nothing": tied,
    }
    if len(ranks) > 1:
        return [
            f"Each of the {len(ranks)} {subject}s is compared with its own rearrangements. There "
            "is no test across them.",
            *(f"{case}: {listing(names)}." for case, names in cases.items() if names),
        ]
    (rank,) = ranks.values()
    return [f"{case}." for case, names in cases.items() if names] or [
        f"The {subject} has a higher ω than {rank.percentile:.1%} of {rank.null_size:,} "
        f"rearrangement{'s' * (rank.null_size > 1)}, with ties counted as half "
        f"(p = {rank.p_value:.2g})."
    ]


def method(shuffles: Shuffles) -> list[str]:
    """What the null keeps, and so what it asks."""
    how = shuffles.how
    sentences = [_KEPT["pairs" if how.get("keep_pairs") else how["null"]]]
    if shuffles.strengths is not None:
        sentences.append(_KEPT[how["keep"]])
        reason = (
            "this γ₀ reaches their critical strength"
            if how["keep"] == "gamma"
            else "they have no critical strength"
        )
        count = shuffles.strengths["left_out"].sum()
        sentences.append(
            f"Left out, since {reason}: {count:,}. Ranks are among the rest."
            if count
            else "None was left out."
        )
    moved = "entries" if how["null"] == "entries" else "links"
    return [
        *sentences,
        f"This asks about the arrangement of {moved}, and not the choice of species.",
    ]


def community_text(shuffles: Shuffles) -> str:
    return text_table(community_columns(shuffles))


def summary_text(shuffles: Shuffles) -> str:
    strengths = strength_columns(shuffles)
    table = text_table(strengths) + "\n\n" if strengths else ""
    return table + printable("\n".join([*finding(shuffles), *method(shuffles)]))
