"""The ranks of many communities, in one result."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import pandas as pd

from structstab._compute import Floats
from structstab._core import InputError, Origin, Summary, listing, noting
from structstab._ranking.community import COLUMNS, Rank, rank_table
from structstab._ranking.group_tests import TEST_COLUMNS, anova, group_tests
from structstab._ranking.study import Study
from structstab._results import Result
from structstab._selection import TwinTest
from structstab._webs import Survey

Value = TypeVar("Value")


@dataclass(frozen=True, repr=False, eq=False)
class SurveyRanking(Result):
    """The ranks of a survey's communities.

    Communities without alternatives are in `table`, and stay out of `tests` and `anova`.
    `describe` needs `twin_test`, and `tables` and `save` need `sensitivity` too.

    Attributes
    ----------
    table
        One row for each community: its name, its fields and the values of its `Rank`.
    tests
        One row for each group: the communities, those above the median and their share with an
        exact two-sided 95% interval, the one-sided binomial p-value, and the mean and SD of pool ω
        and of the richness ratio s/S.
    anova
        One-way ANOVA across the groups, for each of those two measures that varies within groups.
    ranks
        Each community's `Rank`, which holds its null distribution.
    """

    table: pd.DataFrame
    tests: pd.DataFrame
    anova: pd.DataFrame
    ranks: dict[str, Rank]
    group_by: tuple[str, ...]
    seed: int
    simulated: bool
    _study: Study | None = field(default=None, kw_only=True)

    @property
    def _survey(self) -> Survey | None:
        return self._study.survey if self._study else None

    @cached_property
    def twin_test(self) -> TwinTest | None:
        """The test of selection against chance, made when it is first asked for.

        It is None with ``twins=0``, or if the survey is beyond the test, which a note then says.
        """
        test = self._later(Study.twin_test)
        if test:
            test._made_from(test._origin | self._origin)
            self._made_from(self._origin | Origin(notes=test.notes))
        return test

    @cached_property
    def sensitivity(self) -> pd.DataFrame | None:
        """How the mean percentile and the count above the median move with the options.

        The survey is ranked again under each other choice when this is first asked for. A web
        stops drawing once its side of the median is clear. A mean's error is near 0.005.
        """
        if not self._variants:
            return None
        others = {f"with {choice}": ranks for choice, ranks in self._variants.items()}
        ranks = pd.DataFrame({"as run": self.table["percentile"].to_numpy()} | others)
        rows = [[label, own.mean(), (own > 0.5).sum(), own.count()] for label, own in ranks.items()]
        return pd.DataFrame(
            rows, columns=["choice", "mean_percentile", "above_median", "communities"]
        )

    @cached_property
    def _variants(self) -> dict[str, Floats]:
        return self._later(Study.variants) or {}

    def _later(self, step: Callable[[Study], Value]) -> Value | None:
        with noting() as notes:
            value = None if self._study is None else step(self._study)
        self._made_from(self._origin | Origin(notes=tuple(notes)))
        return value

    def __repr__(self) -> str:
        kind = "simulated communities" if self.simulated else "communities"
        above, ranked = self.tests["above_median"].sum(), self.tests["communities"].sum()
        return f"SurveyRanking({above} of {ranked} {kind} above the median, seed={self.seed})"

    def _summary(self) -> Summary:
        title = f"Ranks of {len(self.table):,} {'simulated ' * self.simulated}communities"
        return Summary(title, {"seed": self.seed}, "tests")


def check_fields(fields: pd.DataFrame, group_by: Iterable[str] = ()) -> None:
    reserved = {"community", "richness_ratio", *COLUMNS}
    if taken := reserved.intersection(fields.columns) | {*TEST_COLUMNS} & {*group_by}:
        raise InputError(f"Field {listing(sorted(taken))} has the name of a result. Rename it.")


def table_of(ranks: dict[str, Rank], fields: pd.DataFrame) -> pd.DataFrame:
    """`fields` has a row for each rank, in the same order."""
    names = pd.DataFrame({"community": list(ranks)})
    return pd.concat([names, fields.reset_index(drop=True), rank_table(ranks.values())], axis=1)


def summarise(
    ranks: dict[str, Rank], fields: pd.DataFrame, group_by: list[str], *, simulated: bool = False
) -> SurveyRanking:
    """Gather ranks that share a seed."""
    table, seed = table_of(ranks, fields), next(iter(ranks.values())).seed
    tests = group_tests(table, group_by), anova(table, group_by)
    return SurveyRanking(table, *tests, ranks, tuple(group_by), seed, simulated)
