"""The reports of communities ranked against their pools, or against rearrangements."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from structstab._ranking import Rank, SurveyRanking, TwinTest
from structstab._webs import Reading, Survey
from structstab.cli._display import Shuffles, findings, shuffle_findings, twin_findings
from structstab.cli._display.report import methods
from structstab.cli._display.report.page import images, page
from structstab.cli._display.text import Columns, shown

_BINS = 40
_WIDTH, _HEIGHT = 200, 60
# The value that each readable column of `community_columns` sorts by.
_SORT_BY = {
    "s/S": "richness",
    "species": "richness",
    "ω": "omega",
    "s.e.": "omega_se",
    "pool ω": "omega_pool",
    "percentile": "percentile",
    "p": "p_value",
    "effect": "effect_size",
    "null": "null_size",
}


def report(
    ranking: SurveyRanking,
    test: TwinTest | None,
    others: Mapping[str, SurveyRanking],
    parameters: Mapping[str, object],
    readings: Sequence[Reading],
    survey: Survey | None,
    figures: Path,
) -> str:
    """`others` has the same ranking under other options, by their flags."""
    tested = test if test and not test.advice else None
    return _page(
        "pools.html",
        ranking,
        parameters=parameters,
        readings=readings,
        survey=survey,
        methods=methods.of_pools(ranking, tested, parameters, survey),
        finding=findings.finding(ranking),
        conclusion=test and twin_findings.conclusion(test),
        twin_method=twin_findings.method(tested) if tested else [],
        twin_groups=tested and twin_findings.group_columns(tested),
        groups=findings.group_columns(ranking),
        anova=findings.anova_sentences(ranking),
        sensitivity=others and findings.sensitivity_columns(findings.sensitivity(ranking, others)),
        communities=_community_table(ranking, findings.community_columns(ranking), tested, others),
        images=images(figures, ["percentiles", "pool_omega", *(["twins"] if tested else [])]),
    )


def shuffles_report(
    shuffles: Shuffles,
    parameters: Mapping[str, object],
    readings: Sequence[Reading],
    survey: Survey | None,
    figures: Path,
) -> str:
    ranking, columns = shuffles.ranking, shuffle_findings.community_columns(shuffles)
    drawn = len(ranking.ranks) == 1 and ranking.table["null_size"].all()
    return _page(
        "shuffles.html",
        ranking,
        parameters=parameters,
        readings=readings,
        survey=survey,
        methods=methods.of_shuffles(shuffles, parameters, survey),
        subject=shuffles.subject,
        finding=shuffle_findings.finding(shuffles),
        method=shuffle_findings.method(shuffles),
        strengths=shuffle_findings.strength_columns(shuffles),
        communities=_community_table(ranking, columns, None, {}),
        images=images(figures, ["null"] if drawn else []),
    )


def _page(template: str, ranking: SurveyRanking, **values: Any) -> str:
    return page(
        template,
        ranking=ranking,
        seed=ranking.seed,
        nulls=[(name, rank, _histogram(rank)) for name, rank in ranking.ranks.items()],
        size=(_WIDTH, _HEIGHT),
        **values,
    )


def _community_table(
    ranking: SurveyRanking,
    columns: Columns,
    test: TwinTest | None,
    others: Mapping[str, SurveyRanking],
) -> list[tuple[str, Sequence[tuple[str, str | None]]]]:
    """Headings, each with its cells as text and as a number to sort by (None for text)."""
    table = ranking.table
    (_, names), *numbers = columns
    fields = table.columns[1 : table.columns.get_loc("richness")]
    texts = [("community", names), *((field, table[field].astype(str)) for field in fields)]
    sortable = [(heading, cells, table[_SORT_BY[heading]]) for heading, cells in numbers]
    more = {
        f"percentile, {label}": one.table
        for label, one in others.items()
        if label.startswith("--links")
    }
    for heading, other in (more | ({"percentile among twins": test.table} if test else {})).items():
        sortable.append((heading, shown(other, "percentile", ".3f"), other["percentile"]))
    return [
        *((heading, [(cell, None) for cell in cells]) for heading, cells in texts),
        *(
            (
                heading,
                [(c, "" if math.isnan(k) else str(k)) for c, k in zip(cells, keys, strict=True)],
            )
            for heading, cells, keys in sortable
        ),
    ]


def _histogram(rank: Rank) -> dict[str, Any] | None:
    """The outline of a null's histogram, and where the observed ω falls along it."""
    if not rank.null_size:
        return None
    low, high = min(rank.null.min(), rank.omega), max(rank.null.max(), rank.omega)
    margin = max(0.04 * (high - low), 1e-4 * high, 1e-300)
    low, high = low - margin, high + margin
    counts = np.histogram(rank.null, _BINS, (low, high))[0]
    tops = _HEIGHT * (1 - counts / counts.max())
    outline = "".join(f"V{top:.1f}h{_WIDTH / _BINS:g}" for top in tops)
    return {
        "path": f"M0 {_HEIGHT}{outline}V{_HEIGHT}z",
        "mark": f"{_WIDTH * (rank.omega - low) / (high - low):.1f}",
        "low": f"{low:.4g}",
        "high": f"{high:.4g}",
    }
