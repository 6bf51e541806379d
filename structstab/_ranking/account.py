"""A ranking in words and readable tables."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import listing
from structstab._ranking.community import Rank
from structstab._ranking.result import SurveyRanking, summarise
from structstab._results import (
    ABOUT_OMEGA,
    MOST_ROWS,
    Account,
    Block,
    Columns,
    Result,
    account_for,
    blocks,
    joined,
    number,
    omega_method,
    p_text,
    shown,
)
from structstab._selection import TwinAccount
from structstab._webs import Survey, fields_text, projection_method

_UNIFORM_DRAWS = (
    "These ranks and their p-values compare with uniform draws from the pool. They do not show "
    "selection: communities can rank high without it."
)
_MEASURES = {"omega_pool": "pool ω", "richness_ratio": "the share of the pool present"}
PERCENTILE = "The percentile is the share of these with a lower ω, with ties counted as half."
_ABOUT_POOLS = (
    "Following Medeiros et al., each community of s species is compared with other sets of s "
    "species from its pool of S."
)
_ABOUT_WEBS = (
    "Two things raise its rank without any selection. A web lists only plants on which something "
    "was found, so its herbivores cover all its plants, and a random set does not. And a web holds "
    "fewer links than its pool, which “links = pool” takes away."
)
_ABOUT_TESTS = (
    "The binomial test asks whether more than half of the communities lie above the median of "
    "uniform draws. The interval, for that share, is exact and two-sided. The tests take "
    "communities to be independent, which repeated visits to a plot, and plots that share a pool, "
    "are not quite."
)
_BINS, _WIDTH, _HEIGHT = 40, 200, 60
# The value that each readable column sorts by.
_SORT_BY = {
    "species of pool": "richness",
    "species": "richness",
    "ω": "omega",
    "ω s.e.": "omega_se",
    "pool ω": "omega_pool",
    "percentile": "percentile",
    "p": "p_value",
    "effect size": "effect_size",
    "compared with": "null_size",
}
_CAPTIONS = {
    "percentiles.png": "Percentile against the share of the pool present, by group.",
    "pool_omega.png": "ω of the pools, by group.",
    "null.png": "The ω of the alternatives, with the observed ω marked.",
}


class RanksAccount(Account[Any]):
    """What ranks against pools and against rearrangements share."""

    kind, alternatives = "rank", "uniform draws"
    about, captions = ABOUT_OMEGA, _CAPTIONS | dict(TwinAccount.captions)

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.survey: Survey | None = result._survey
        if result.simulated:
            self.about += " The survey is simulated, and says nothing about any real community."

    def main_table(self) -> pd.DataFrame:
        return self.result.table

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of the survey. A copy of it serves as a file of synonyms."""
        pairs = self.survey.near_duplicates if self.survey else ()
        return (
            {"near_duplicates": pd.DataFrame(pairs, columns=["name", "use_instead"])}
            if pairs
            else {}
        )

    def parameters(self) -> dict[str, object]:
        return {**self.origin.parameters, "simulated": self.result.simulated}

    def drawings(self) -> dict[str, Any]:
        from structstab._ranking.figures import null_distribution

        first, *others = self.result.ranks.values()
        return {} if others or not first.null_size else {"null": partial(null_distribution, first)}

    def columns(self, rows: int | None = None) -> Columns:
        table = self.result.table.iloc[:rows]
        omega = ".5f" if table["omega_pool"].fillna(table["omega"]).min() > 0.01 else ".5g"
        sizes = zip(table["null_size"], table["null_exact"], strict=True)
        return [
            ("community", table["community"].tolist()),
            ("species of pool", joined(table, "richness", "/", "pool_richness", "d")),
            ("ω", shown(table, "omega", omega)),
            ("percentile", joined(table, "percentile", " ± ", "percentile_se", ".3f")),
            ("p", [p_text(p, *((3, "f") if p > 0.0009 else ())) for p in table["p_value"]]),
            ("effect size", shown(table, "effect_size", "+.2f")),
            ("compared with", [f"all {n}" if exact and n else str(n) for n, exact in sizes]),
            ("pool ω", shown(table, "omega_pool", omega)),
            ("ω s.e.", [f"{error:.0e}" if error else "exact" for error in table["omega_se"]]),
        ]

    def brief(self) -> tuple[Columns, int]:
        return self.columns(MOST_ROWS), len(self.result.table)

    def communities(self, percentiles: Mapping[str, Any]) -> Iterator[Block]:
        """The report's table, with more percentiles by their headings, and each null."""
        table, (names, *numbers) = self.result.table, self.columns()
        fields = table.columns[1 : table.columns.get_loc("richness")]
        words = [names, *((name, table[name].astype(str).tolist()) for name in fields)]
        keys = {heading: table[_SORT_BY[heading]] for heading, _ in numbers}
        for heading, other in percentiles.items():
            keys[heading] = pd.Series(other)
            numbers.append((heading, [number(value, ".3f") for value in other]))
        listed = ", and “all” marks a complete list" if table["null_exact"].any() else ""
        yield blocks.heading("Each community")
        yield blocks.aside(
            f"Click a heading to sort. “p” is the share of {self.alternatives} that do at least as "
            "well. The effect size is (ω − their mean) / their SD. “compared with” counts "
            f"them{listed}."
        )
        yield blocks.table([*words, *numbers], keys)
        if len(table) > 1:
            yield blocks.heading("Each community against its alternatives")
            yield blocks.aside("Grey: the ω of the alternatives. Blue line: the observed ω.")
            yield Block("histograms", [_histogram(*item) for item in self.result.ranks.items()])


@account_for.register(SurveyRanking)
class PoolsAccount(RanksAccount):
    """Communities against other sets from their pools, with the twin test of a survey."""

    @property
    def _twins(self) -> TwinAccount | None:
        return self.result.twin_test and TwinAccount(self.result.twin_test)

    @property
    def _tested(self) -> TwinAccount | None:
        """The same, if the test gave a p-value."""
        return None if self._twins is None or self._twins.result.advice else self._twins

    def title(self) -> str:
        return f"Communities ranked by ω{' (simulated data)' if self.result.simulated else ''}"

    def _own_tables(self) -> dict[str, pd.DataFrame]:
        return {
            "communities": self.result.table,
            "tests": self.result.tests,
            "anova": self.result.anova,
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = self._own_tables() | (self._tested.tables() if self._tested else {})
        if self.result.sensitivity is not None:
            tables["sensitivity"] = self.result.sensitivity
        return tables | super().tables()

    def json(self) -> dict[str, object]:
        more = {"twin_test": self._twins and self._twins.json(), "seed": self.seed}
        return {**self._own_tables(), **more, "simulated": self.result.simulated}

    def parameters(self) -> dict[str, object]:
        test = self.result.twin_test
        return super().parameters() | (
            {"site": test.site or None, "twins": len(test.null), "swaps": test.swaps}
            if test
            else {}
        )

    def drawings(self) -> dict[str, Any]:
        from structstab._ranking.figures import percentiles, pool_omega

        drawings = super().drawings() | (self._tested.drawings() if self._tested else {})
        ranked = self.result.table.dropna(subset="percentile")
        if len(ranked) > 1:
            drawings["percentiles"] = partial(percentiles, self.result)
        # Equal pools differ by their numerical errors.
        if len(ranked) > 1 and np.ptp(ranked["omega_pool"]) > 8 * ranked["omega_pool_se"].max():
            drawings["pool_omega"] = partial(pool_omega, self.result)
        return drawings

    def answer(self) -> list[str]:
        return [_finding(self.result)[0], *(self._twins.answer() if self._twins else ())]

    def cautions(self) -> list[str]:
        return [*_finding(self.result)[1:], *(self._twins.cautions() if self._twins else ())]

    def brief(self) -> tuple[Columns, int]:
        """The groups, if any were asked for, with both tests. Otherwise the communities."""
        ranking = self.result
        if not ranking.group_by:
            return super().brief()
        columns = _group_columns(ranking)[:4]
        if self._tested:
            columns += self._tested.group_columns(ranking.tests[list(ranking.group_by)])
        return [(heading, cells[:MOST_ROWS]) for heading, cells in columns], len(ranking.tests)

    def listing(self) -> str:
        rest = "\nEach community's own rank is in the saved tables, the CSV and the JSON."
        return super().listing() + (rest if self.result.group_by else "")

    def details(self) -> Iterator[Block]:
        ranking = self.result
        yield from self._twins.details() if self._twins else ()
        yield blocks.heading("The ranking against uniform draws")
        yield blocks.aside(f"{_ABOUT_POOLS} {_ABOUT_WEBS if self.survey else ''}")
        if len(ranking.table) > 1:
            yield blocks.table(_group_columns(ranking))
            yield from map(blocks.paragraph, _anova_sentences(ranking))
            yield blocks.aside(_ABOUT_TESTS)
        if ranking.sensitivity is not None:
            yield blocks.heading("How the ranking moves with the options")
            yield blocks.table(_sensitivity_columns(ranking.sensitivity))
        more = {
            f"percentile, {k}": v for k, v in ranking._variants.items() if k.startswith("links")
        }
        if self._tested:
            more["percentile among twins"] = ranking.twin_test.table["percentile"]
        yield from self.communities(more)

    def methods(self) -> list[str]:
        ranking, parameters, table = self.result, self.origin.parameters, self.result.table
        omega, draws = omega_method(parameters.get("tolerance")), draws_method(table)
        if self.survey is None and "species" not in parameters:
            return [omega, draws]
        if self.survey is None:
            sizes = table["richness"].iloc[0], table["pool_richness"].iloc[0]
            source = (
                "We took a community of {} species from the interaction matrix of a pool of {}."
            )
            return [source.format(*sizes), omega, draws.replace("Each", "The", 1)]
        if parameters["pool_web"]:
            pool = "The pool was a separate regional web."
        elif parameters["pool_by"]:
            pool = (
                f"Webs with the same {fields_text(parameters['pool_by'])} were merged into a pool."
            )
        else:
            pool = "All the webs were merged into one pool."
        links = "the links in its own web" if parameters["links"] == "local" else "its pool's links"
        sentences = [
            projection_method(parameters["scaling"]),
            omega,
            pool,
            f"A community's ω came from {links}, and that of its alternatives from the pool's.",
            draws,
        ]
        if len(table) > 1:
            groups = f", for each {fields_text(ranking.group_by)}" if ranking.group_by else ""
            sentences.append(
                "A one-sided binomial test asked whether more than half of the communities lay "
                f"above the median of these sets{groups}."
            )
        if len(ranking.anova):
            sentences.append(
                "One-way ANOVA compared the groups in the ω of their pools and in the share of the "
                "pool present."
            )
        return [*sentences, *(self._twins.own_methods() if self._twins else [])]


def draws_method(table: pd.DataFrame, pool: str = "its pool") -> str:
    if table["null_exact"].all():
        every = f"every other set of its size from {pool}"
        return f"Each community was compared with {every}. {PERCENTILE}"
    listed = ", or with all such sets where there were no more" if table["null_exact"].any() else ""
    return (
        f"Each community was compared with {table['null_size'].max():,} sets of as many species, "
        f"drawn uniformly from {pool}{listed}. {PERCENTILE}"
    )


def _group_columns(ranking: SurveyRanking) -> Columns:
    tests = ranking.tests
    labels = tests[list(ranking.group_by)].to_numpy(dtype=object)
    return [
        (
            ", ".join(ranking.group_by) or "group",
            [", ".join(map(str, row)) or "all" for row in labels],
        ),
        ("above median", joined(tests, "above_median", "/", "communities", "d")),
        ("95% interval", joined(tests, "share_low", " to ", "share_high", ".2f")),
        ("p (one-sided)", list(map(p_text, tests["p_value"]))),
        ("pool ω ± SD", joined(tests, "omega_pool_mean", " ± ", "omega_pool_sd", ".3f")),
        (
            "share of the pool ± SD",
            joined(tests, "richness_ratio_mean", " ± ", "richness_ratio_sd", ".3f"),
        ),
    ]


def _anova_sentences(ranking: SurveyRanking) -> list[str]:
    return [
        f"ANOVA of {_MEASURES[row.measure]} across groups: F({row.df_between}, {row.df_within}) = "
        f"{row.F:.3g}, p = {p_text(row.p_value)}."
        for row in ranking.anova.itertuples()
    ]


def _finding(ranking: SurveyRanking) -> list[str]:
    """What was found, and what to keep in mind about it."""
    table = ranking.table
    kind = "simulated " if ranking.simulated else ""
    ranked = table[table["percentile"].notna()]
    sentences = []
    if len(table) == 1 and len(ranked):
        row = ranked.iloc[0]
        sets = "the other sets" if row["null_exact"] else f"{row['null_size']:,} random sets"
        sentences.append(
            f"The {kind}community has a higher ω than {row['percentile']:.1%} of {sets} of "
            f"{row['richness']} species from its pool of {row['pool_richness']}, with ties "
            f"counted as half (p = {p_text(row['p_value'])})."
        )
    elif len(ranked):
        p = "" if ranking.group_by else f" (p = {p_text(ranking.tests['p_value'].iloc[0])})"
        sentences.append(
            f"{ranking.tests['above_median'].sum()} of {len(ranked)} {kind}communities have a "
            f"higher ω than the median set of as many species from their pool{p}."
        )
        close = (ranked["percentile"] - 0.5).abs() < 2 * ranked["percentile_se"]
        if close.any():
            sentences.append(
                "Within two standard errors of the median, so that more samples could move "
                f"them across it: {listing(ranked.loc[close, 'community'], 5)}."
            )
    if len(ranked):
        sentences.append(_UNIFORM_DRAWS)
    if ranking.group_by and len(ranking.tests) > 1:
        sentences.append("To test whether ω differs between the groups, use `compare`.")
    if lone := [row.community for row in table.itertuples() if math.isnan(row.percentile)]:
        sentences.append(f"As large as their pools, so neither ranked nor tested: {listing(lone)}.")
    return sentences


def _sensitivity_columns(table: pd.DataFrame) -> Columns:
    return [
        ("choice", table["choice"].tolist()),
        ("mean percentile", shown(table, "mean_percentile", ".2f")),
        ("above median", joined(table, "above_median", "/", "communities", "d")),
    ]


def _histogram(name: str, rank: Rank) -> dict[str, str]:
    """The outline of a null's histogram, and where the observed ω falls along it."""
    if not rank.null_size:
        return {"name": name, "caption": f"ω {rank.omega:.4g}, no alternatives"}
    low, high = min(rank.null.min(), rank.omega), max(rank.null.max(), rank.omega)
    margin = max(0.04 * (high - low), 1e-4 * high, 1e-300)
    low, high = low - margin, high + margin
    counts = np.histogram(rank.null, _BINS, (low, high))[0]
    tops = _HEIGHT * (1 - counts / counts.max())
    outline = "".join(f"V{top:.1f}h{_WIDTH / _BINS:g}" for top in tops)
    return {
        "name": name,
        "caption": f"ω {rank.omega:.4g}, percentile {rank.percentile:.3f}",
        "path": f"M0 {_HEIGHT}{outline}V{_HEIGHT}z",
        "mark": f"{_WIDTH * (rank.omega - low) / (high - low):.1f}",
        "low": f"{low:.4g}",
        "high": f"{high:.4g}",
    }


@account_for.register(Rank)
def account_of_one(rank: Rank, gather: Callable[..., Result] | None = None) -> Account[Any]:
    """One rank speaks as a survey of that one community."""
    ranks, fields = {rank._origin.name or "community": rank}, pd.DataFrame(index=[0])
    whole = gather(ranks, fields) if gather else summarise(ranks, fields, [])
    whole._made_from(rank._origin)
    return account_for(whole)
