"""The ranking as one web page that needs no other file."""

import base64
import math
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from structstab import __version__
from structstab._ranking import Rank, SurveyRanking, TwinTest
from structstab._webs import Reading, Survey
from structstab.cli._display import findings, twin_findings
from structstab.cli._display.text import shown

_BINS = 40
_WIDTH, _HEIGHT = 200, 60
# The value that each readable column of `community_columns` sorts by.
_SORT_BY = {
    "s/S": "richness",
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
    template = (resources.files(__package__) / "report.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    tested = test if test and not test.advice else None
    return environment.from_string(template).render(
        ranking=ranking,
        finding=findings.finding(ranking),
        conclusion=test and twin_findings.conclusion(test),
        twin_method=twin_findings.method(tested) if tested else [],
        twin_groups=tested and twin_findings.group_columns(tested),
        groups=findings.group_columns(ranking),
        anova=findings.anova_sentences(ranking),
        sensitivity=others and findings.sensitivity_columns(findings.sensitivity(ranking, others)),
        communities=_community_table(ranking, tested, others),
        nulls=[(name, rank, _histogram(rank)) for name, rank in ranking.ranks.items()],
        images={
            name: base64.b64encode((figures / f"{name}.png").read_bytes()).decode()
            for name in ["percentiles", "pool_omega", *(["twins"] if tested else [])]
        },
        readings=readings,
        survey=survey,
        parameters={key: value for key, value in parameters.items() if value not in (None, False)},
        version=__version__,
        size=(_WIDTH, _HEIGHT),
    )


def _community_table(
    ranking: SurveyRanking, test: TwinTest | None, others: Mapping[str, SurveyRanking]
) -> list[tuple[str, Sequence[tuple[str, str | None]]]]:
    """Headings, each with its cells as text and as a number to sort by (None for text)."""
    table = ranking.table
    (_, names), *numbers = findings.community_columns(ranking)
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
