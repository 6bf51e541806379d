"""The results of a comparison."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from structstab._comparison.design import Design
from structstab._core import Summary
from structstab._results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result):
    """Whether ω differs between treatments, or along a gradient.

    Attributes
    ----------
    p_value
        The test of the whole question, at equal effort. NaN if there can be none.
    table
        A row for each pair of treatments, or one for the slope along the gradient. `difference` is
        the `treatment` less the `baseline`, with its interval from `low` to `high` and its
        `p_value`. With several pairs, both allow for their number. For webs, the same columns
        with `observed_` in front are for the webs as they were seen.
    tables
        For webs: "webs" has each one's fields, `omega`, `omega_equal_effort`, `links`,
        `individuals` and `richness`; and "sites" the means of each site. For fits: "subsets" has
        the change in each set of species.
    """

    p_value: float
    table: pd.DataFrame
    seed: int
    _design: Design
    _details: dict[str, pd.DataFrame]

    def __repr__(self) -> str:
        return f"Comparison({len(self.table)} contrasts, p={self.p_value:.3g}, seed={self.seed})"

    def _summary(self) -> Summary:
        return Summary("Comparison of ω", {"p_value": self.p_value, "seed": self.seed}, "table")


@dataclass(frozen=True, repr=False, eq=False)
class SiteComparison(Comparison):
    """Of webs or matrices, among which sites are the replicates.

    `_effort` is the argument of that name, and `_amount` what all webs were brought to, by thinning
    or else `_by_regression`. `_other` is the other way to set γ₀, and the table that it gives.
    """

    _within_sites: bool
    _survey: Any = None
    _model: Any = None
    _effort: str = "none"
    _amount: float = 0
    _by_regression: bool = False
    _other: tuple[Any, pd.DataFrame] | None = None
    _thinned_twice: bool = False


@dataclass(frozen=True, repr=False, eq=False)
class DrawComparison(Comparison):
    """Of one fit for each treatment. `_subsets` has the measures of each."""

    _subsets: Any
