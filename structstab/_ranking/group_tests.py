"""The tests of Medeiros et al. (2021) across the communities of a survey."""

import math

import numpy as np
import pandas as pd
from scipy import special

from structstab._webs import groups_by

TEST_COLUMNS = (
    "communities",
    "above_median",
    "share",
    "share_low",
    "share_high",
    "p_value",
    "omega_pool_mean",
    "omega_pool_sd",
    "richness_ratio_mean",
    "richness_ratio_sd",
)


def ranked_groups(
    table: pd.DataFrame, group_by: list[str]
) -> list[tuple[list[object], pd.DataFrame]]:
    """Each group's field values, and its communities that have a percentile, with their s/S."""
    measured = table.assign(richness_ratio=table["richness"] / table["pool_richness"])
    groups = [measured.iloc[positions] for positions in groups_by(table, group_by)]
    return [
        ([group[field].iloc[0] for field in group_by], group[group["percentile"].notna()])
        for group in groups
    ]


def group_tests(table: pd.DataFrame, group_by: list[str]) -> pd.DataFrame:
    """For each group, the one-sided binomial test that most communities lie above the median."""
    rows = []
    for labels, group in ranked_groups(table, group_by):
        above = int((group["percentile"] > 0.5).sum())
        test = [math.nan] * 4
        if len(group):
            rest = len(group) - above
            # Clopper and Pearson's interval. scipy.stats has it too, but is slow to import.
            low = special.betaincinv(above, rest + 1, 0.025) if above else 0.0
            high = special.betaincinv(above + 1, rest, 0.975) if rest else 1.0
            test = [above / len(group), low, high, special.bdtrc(above - 1, len(group), 0.5)]
        pool, ratio = group["omega_pool"], group["richness_ratio"]
        summary = [pool.mean(), pool.std(), ratio.mean(), ratio.std()]
        rows.append([*labels, len(group), above, *test, *summary])
    return pd.DataFrame(rows, columns=[*group_by, *TEST_COLUMNS])


def anova(table: pd.DataFrame, group_by: list[str]) -> pd.DataFrame:
    """One-way ANOVA of pool ω and of s/S across the groups; no rows if it has no meaning."""
    groups = [group for _, group in ranked_groups(table, group_by) if len(group)]
    between, within = len(groups) - 1, sum(map(len, groups)) - len(groups)
    rows = []
    for measure in ("omega_pool", "richness_ratio") if between > 0 and within > 0 else ():
        values = [group[measure].to_numpy() for group in groups]
        # Communities that share one pool differ in its ω by sampling noise alone.
        noise = 10 * table["omega_pool_se"].max() if measure == "omega_pool" else 0.0
        if max(map(np.ptp, values)) > noise + 1e-12:
            residual = sum(len(part) * part.var() for part in values)
            explained = max(0.0, (between + within + 1) * np.concatenate(values).var() - residual)
            ratio = explained / between / (residual / within)
            rows.append([measure, ratio, between, within, special.fdtrc(between, within, ratio)])
    return pd.DataFrame(rows, columns=["measure", "F", "df_between", "df_within", "p_value"])
