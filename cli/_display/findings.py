"""A ranking put into words and readable tables, for the terminal and the report."""

import math
from collections.abc import Mapping

import pandas as pd

from structstab._core import listing
from structstab._ranking import SurveyRanking
from structstab.cli._display.text import Columns, joined, shown, text_table
from structstab.cli._terminal import printable

UNIFORM_DRAWS = (
    "These ranks and their p-values compare with uniform draws from the pool. They do not show "
    "selection: communities can rank high without it."
)
RUN_DRAWS = (
    "These ranks compare with uniform draws from the pool. The communities of one run are not "
    "independent, so their share above the median is no test."
)
_MEASURES = {"omega_pool": "pool ω", "richness_ratio": "s/S"}


def community_columns(ranking: SurveyRanking) -> Columns:
    table = ranking.table
    omega = ".5f" if table["omega_pool"].fillna(table["omega"]).min() > 0.01 else ".5g"
    sizes = zip(table["null_size"], table["null_exact"], strict=True)
    return [
        ("community", table["community"].tolist()),
        ("s/S", joined(table, "richness", "/", "pool_richness", "d")),
        ("ω", shown(table, "omega", omega)),
        ("s.e.", [f"{error:.0e}" if error else "exact" for error in table["omega_se"]]),
        ("pool ω", shown(table, "omega_pool", omega)),
        ("percentile", joined(table, "percentile", " ± ", "percentile_se", ".3f")),
        ("p", shown(table, "p_value", ".3f" if table["p_value"].min() > 0.0009 else ".2g")),
        ("effect", shown(table, "effect_size", "+.2f")),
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
        ("above median", joined(tests, "above_median", "/", "communities", "d")),
        ("95% interval", joined(tests, "share_low", " to ", "share_high", ".2f")),
        ("p (one-sided)", shown(tests, "p_value", ".2g")),
        ("pool ω ± SD", joined(tests, "omega_pool_mean", " ± ", "omega_pool_sd", ".3f")),
        ("s/S ± SD", joined(tests, "richness_ratio_mean", " ± ", "richness_ratio_sd", ".3f")),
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
    if len(ranked):
        sentences.append(UNIFORM_DRAWS)
    if lone := [row.community for row in table.itertuples() if math.isnan(row.percentile)]:
        sentences.append(f"As large as their pools, so neither ranked nor tested: {listing(lone)}.")
    return sentences


def sensitivity(ranking: SurveyRanking, others: Mapping[str, SurveyRanking]) -> pd.DataFrame:
    """How the ranking's summary moves with each other choice of options."""
    rows = []
    for label, one in {"as run": ranking, **others}.items():
        ranks = one.table["percentile"].dropna()
        rows.append(
            [
                f"with {label}" if one is not ranking else label,
                ranks.mean(),
                int((ranks > 0.5).sum()),
                len(ranks),
            ]
        )
    return pd.DataFrame(rows, columns=["choice", "mean_percentile", "above_median", "communities"])


def sensitivity_columns(table: pd.DataFrame) -> Columns:
    return [
        ("choice", table["choice"].tolist()),
        ("mean percentile", shown(table, "mean_percentile", ".2f")),
        ("above median", joined(table, "above_median", "/", "communities", "d")),
    ]


def community_text(ranking: SurveyRanking) -> str:
    return text_table(community_columns(ranking))


def summary_text(ranking: SurveyRanking) -> str:
    lines = [*anova_sentences(ranking), *finding(ranking)]
    groups = text_table(group_columns(ranking)) + "\n\n" if len(ranking.table) > 1 else ""
    return groups + printable("\n".join(lines))
