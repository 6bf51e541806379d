"""A ranking put into words and readable tables, for the terminal and the report."""

import math

import pandas as pd

from structstab._core import listing
from structstab._ranking import SurveyRanking
from structstab.cli._display.text import number, text_table
from structstab.cli._terminal import printable

Columns = list[tuple[str, list[str]]]
_MEASURES = {"omega_pool": "pool ω", "richness_ratio": "s/S"}


def _shown(table: pd.DataFrame, column: str, style: str) -> list[str]:
    return [number(value, style) for value in table[column]]


def _joined(table: pd.DataFrame, first: str, sign: str, second: str, style: str) -> list[str]:
    pairs = zip(_shown(table, first, style), _shown(table, second, style), strict=True)
    return [one if "–" in (one, other) else f"{one}{sign}{other}" for one, other in pairs]


def community_columns(ranking: SurveyRanking) -> Columns:
    table = ranking.table
    omega = ".5f" if table["omega_pool"].min() > 0.01 else ".5g"
    sizes = zip(table["null_size"], table["null_exact"], strict=True)
    return [
        ("community", table["community"].tolist()),
        ("s/S", _joined(table, "richness", "/", "pool_richness", "d")),
        ("ω", _shown(table, "omega", omega)),
        ("s.e.", [f"{error:.0e}" if error else "exact" for error in table["omega_se"]]),
        ("pool ω", _shown(table, "omega_pool", omega)),
        ("percentile", _joined(table, "percentile", " ± ", "percentile_se", ".3f")),
        ("p", _shown(table, "p_value", ".3f" if table["p_value"].min() > 0.0009 else ".2g")),
        ("effect", _shown(table, "effect_size", "+.2f")),
        ("null", [f"all {size}" if exact and size else str(size) for size, exact in sizes]),
    ]


def group_columns(ranking: SurveyRanking) -> Columns:
    tests = ranking.tests
    labels = tests[list(ranking.group_by)].to_numpy(dtype=object)
    return [
        (
            ", ".join(ranking.group_by) or "group",
            [", ".join(map(str, row)) or "all" for row in labels],
        ),
        ("above median", _joined(tests, "above_median", "/", "communities", "d")),
        ("95% interval", _joined(tests, "share_low", " to ", "share_high", ".2f")),
        ("p (one-sided)", _shown(tests, "p_value", ".2g")),
        ("pool ω ± SD", _joined(tests, "omega_pool_mean", " ± ", "omega_pool_sd", ".3f")),
        ("s/S ± SD", _joined(tests, "richness_ratio_mean", " ± ", "richness_ratio_sd", ".3f")),
    ]


def anova_sentences(ranking: SurveyRanking) -> list[str]:
    return [
        f"ANOVA of {_MEASURES[row.measure]} across groups: F({row.df_between}, {row.df_within}) = "
        f"{row.F:.3g}, p = {row.p_value:.2g}."
        for row in ranking.anova.itertuples()
    ]


def finding(ranking: SurveyRanking) -> list[str]:
    """What was found, and what to keep in mind about it."""
    table = ranking.table
    kind = "simulated " * ranking.simulated
    ranked = table[table["percentile"].notna()]
    sentences = []
    if len(table) == 1 and len(ranked):
        row = ranked.iloc[0]
        sentences.append(
            f"The {kind}community has a higher ω than {row['percentile']:.1%} of the other sets of "
            f"{row['richness']} species from its pool of {row['pool_richness']}, with ties "
            f"counted as half (p = {row['p_value']:.2g})."
        )
    elif len(ranked):
        sentences.append(
            f"{ranking.tests['above_median'].sum()} of {len(ranked)} {kind}communities have a "
            "higher ω than the median set of as many species from their pool."
        )
        close = (ranked["percentile"] - 0.5).abs() < 2 * ranked["percentile_se"]
        if close.any():
            sentences.append(
                "Within two standard errors of the median, so that more --samples could move "
                f"them across it: {listing(ranked.loc[close, 'community'], 5)}."
            )
    if lone := [row.community for row in table.itertuples() if math.isnan(row.percentile)]:
        sentences.append(f"As large as their pools, so neither ranked nor tested: {listing(lone)}.")
    return sentences


def community_text(ranking: SurveyRanking) -> str:
    return text_table(community_columns(ranking))


def summary_text(ranking: SurveyRanking) -> str:
    lines = [*anova_sentences(ranking), *finding(ranking), f"Seed: {ranking.seed}"]
    groups = text_table(group_columns(ranking)) + "\n\n" if len(ranking.table) > 1 else ""
    return groups + printable("\n".join(lines))
