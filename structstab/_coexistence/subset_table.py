"""The coexistence table: a row of measures for each subset of the species."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from structstab._coexistence.batches import MEASURES, Measurer
from structstab._compute import Floats, Indices, Seed, resolve_seed
from structstab._core import (
    InputError,
    Progress,
    Summary,
    joined_names,
    listing,
    number_between,
    option,
    origin_of,
    positive_number,
    remark,
    warn,
    whole_number,
    with_origin,
)
from structstab._fits import Fits, Group, group_of, groups_of, notes_on, over_draws
from structstab._given import fits_in, matrix_in
from structstab._inputs import Convention, MatrixLike
from structstab._results import Result, analysis

Sizes = int | str | Iterable[int] | None
MOST_ROWS = 2_000_000
# Up to this many rows, the standard error to reach for ω and the K to count for the pair columns.
_EFFORT = ((500, 1e-5, 1 << 18), (5_000, 1e-4, 1 << 15), (MOST_ROWS, 1e-3, 1 << 12))


@dataclass(frozen=True, repr=False, eq=False)
class Subsets(Result):
    """The coexistence table. ``docs/coexistence.md`` defines its columns.

    Attributes
    ----------
    table
        One row for each group and subset. With draws, a measure is its median, with its interval in
        the columns that end in `_low` and `_high`; `feasible_probability` and `stable_probability`
        are shares of the draws.
    draws
        One row for each group, draw and subset; None without draws.
    by
        The columns that name a group.
    """

    table: pd.DataFrame
    draws: pd.DataFrame | None
    by: tuple[str, ...]
    level: float
    seed: int
    _typical: Sequence[tuple[list[Any], Group]] = field(default=(), kw_only=True)  # To draw.

    def __repr__(self) -> str:
        known = "feasible" in self.table
        feasible = f", {self.table['feasible'].sum():,} feasible" if known else ""
        return f"Subsets({len(self.table):,} rows{feasible}, seed={self.seed})"

    def _summary(self) -> Summary:
        feasible = self.table["feasible"].sum() if "feasible" in self.table else None
        facts = {"rows": len(self.table), "feasible": feasible, "seed": self.seed}
        return Summary("Coexistence of subsets", facts, "table")


@analysis
def subsets(
    A: MatrixLike | Fits,
    K: Any = None,
    *,
    sizes: Sizes = None,
    seed: Seed = None,
    tolerance: float | None = None,
    pair_samples: int | None = None,
    level: float = 0.95,
    convention: Convention | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Subsets:
    """Niche difference, fitness difference and feasibility of each subset (Saavedra et al. 2017).

    Parameters
    ----------
    A
        An interaction matrix, or a table of focal, competitor and alpha; either may have a column
        r. Or `Fits`, which hold K as well, and may have groups and draws.
    K
        A growth rate for each species. Without it, the table has what A alone gives.
    sizes
        The numbers of species, such as ``[2, 3]`` or ``"2-4"``; by default every size from 2 up.
    tolerance, pair_samples
        The standard error to reach for ω, and the random K to count for the two pair columns, which
        0 leaves out. They are 1e-5 and 262,144 for up to 500 rows, 1e-4 and 32,768 for up to 5,000,
        and then 1e-3 and 4,096.
    level
        The share of the draws within an interval.
    convention
        "competition" or "growth", for a matrix whose diagonal does not show its sign convention.
    seed, jobs
        As in `rank_survey`.
    progress
        True for a bar, or a function to call with the rows finished and their total.

    Returns
    -------
    Subsets
        A row for each group and subset, with intervals if there are draws.

    Examples
    --------
    >>> import structstab as ss
    >>> found = ss.subsets([[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]], [1, 0.3, 1])
    >>> found.table[["species", "niche_difference", "fitness_difference", "feasible"]].round(2)
         species  niche_difference  fitness_difference  feasible
    0      0 + 1              0.46               25.92     False
    1      0 + 2              0.87                0.00      True
    2      1 + 2              0.69               25.61      True
    3  0 + 1 + 2              0.30               24.11     False
    """
    level, seed = number_between("level", level, 0, 1), resolve_seed(seed)
    if fits := fits_in(A, K, convention):
        groups = groups_of(fits)
    else:
        groups = [group_of(matrix_in(A), K, convention=convention)]
        for note in notes_on(groups[0], ""):
            warn(note)
    wanted = wanted_sizes(sizes, max(len(group.species) for group in groups))
    result = measured_subsets(groups, wanted, seed, tolerance, pair_samples, level, jobs, progress)
    return with_origin(result, origin_of(fits))


def measured_subsets(
    groups: list[Group],
    wanted: list[int],
    seed: int,
    tolerance: float | None = None,
    pair_samples: int | None = None,
    level: float = 0.95,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Subsets:
    """As `subsets`, for groups and sizes that are ready."""
    names = [*groups[0].fields, *([] if groups[0].draws is None else [groups[0].draws.name])]
    if taken := {"species", "richness", *MEASURES}.intersection(names):
        raise InputError(f"Column {listing(sorted(taken))} has the name of a result. Rename it.")

    total = _checked_count(groups, wanted)
    default = next(effort for effort in _EFFORT if total <= effort[0])
    tolerance = default[1] if tolerance is None else positive_number("tolerance", tolerance)
    samples = default[2] if pair_samples is None else pair_samples
    samples = whole_number("pair_samples", samples, minimum=0, maximum=1 << 22)
    if groups[0].K is None:
        remark(
            "fitness differences and feasibility need growth rates ("
            + option("growth", call="K")
            + ")."
        )
    work = Measurer(tolerance, samples, total <= _EFFORT[1][0], seed, jobs, progress, total)

    tables, details = [], []
    for group in groups:
        if not (members := [rows for size in wanted if len(rows := _complete(group, size))]):
            continue
        columns = work.measure(group, members, list(group.fields.values()))
        head = _head(group, members)
        if group.draws is None:
            tables.append(head.assign(**_plain(columns), **group.facts))
        else:
            details.append(_each_draw(head, group.draws, columns))
            tables.append(head.assign(**_summary(columns, level)))
    if not tables:
        raise InputError("Every subset of these sizes needs a value that the fits lack.")
    table = pd.concat(tables, ignore_index=True)
    work.tell(table)
    each = pd.concat(details, ignore_index=True) if details else None
    typical = [(list(group.fields.values()), group.typical()) for group in groups]
    return Subsets(table, each, tuple(groups[0].fields), level, seed, _typical=typical)


def wanted_sizes(sizes: Sizes, largest: int) -> list[int]:
    if sizes is None:
        return list(range(min(2, largest), largest + 1))
    if isinstance(sizes, str):
        spans = [
            re.fullmatch(r"\s*(\d{1,6})\s*(?:[-–:]\s*(\d{1,6})\s*)?", s) for s in sizes.split(",")
        ]
        if not all(spans):
            raise InputError(option("sizes") + f" must be like 2,3 or 2-4, not {sizes!r}.")
        sizes = [k for m in spans if m for k in range(int(m[1]), int(m[2] or m[1]) + 1)]
    listed = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    if not listed:
        raise InputError(option("sizes") + " needs at least one number of species.")
    return sorted({whole_number(option("sizes"), k, minimum=1, maximum=largest) for k in listed})


def _checked_count(groups: list[Group], sizes: list[int]) -> int:
    counts = [sum(math.comb(len(group.species), size) for size in sizes) for group in groups]
    total = sum(count * len(group.A) for count, group in zip(counts, groups, strict=True))
    if total > MOST_ROWS:
        count, rows = (
            f"{n:,}" if n < 1e15 else f"over 1e{int(math.log10(n))}" for n in (max(counts), total)
        )
        repeated = f", or {rows} rows over all groups and draws" * (total > max(counts))
        raise InputError(
            f"There are {count} subsets{repeated}, and the limit is {MOST_ROWS:,}. Choose fewer, "
            "as with " + option("sizes", "2,3") + "."
        )
    return total


def _complete(group: Group, size: int) -> Indices:
    """The subsets of a size that need no missing value."""
    every = itertools.chain.from_iterable(itertools.combinations(range(len(group.species)), size))
    rows: Indices = np.fromiter(every, np.intp).reshape(-1, size)
    lacking: Any = np.isnan(group.A).any(axis=0)
    if group.K is not None:
        lacking |= np.diag(np.isnan(group.K).any(axis=0))
    for i, j in itertools.product(range(size), repeat=2) if lacking.any() else ():
        rows = rows[~lacking[rows[:, i], rows[:, j]]]
    return rows


def _head(group: Group, members: list[Indices]) -> pd.DataFrame:
    names = np.array([joined_names([name]) for name in group.species], dtype=object)
    species = [" + ".join(row) for rows in members for row in names[rows]]
    richness = np.repeat([rows.shape[1] for rows in members], list(map(len, members)))
    return pd.DataFrame({**group.fields, "species": species, "richness": richness})


def _plain(columns: dict[str, Floats]) -> dict[str, Any]:
    plain: dict[str, Any] = {name: values.ravel() for name, values in columns.items()}
    if "feasible" in plain:
        plain["feasible"] = plain["feasible"] > 0
    if "stable" in plain:
        plain["stable"] = pd.arrays.BooleanArray(plain["stable"] > 0, np.isnan(plain["stable"]))
    return plain


def _each_draw(head: pd.DataFrame, draws: pd.Index, columns: dict[str, Floats]) -> pd.DataFrame:
    table = head.iloc[np.tile(np.arange(len(head)), len(draws))].assign(**_plain(columns))
    table.insert(head.columns.get_loc("species"), draws.name, draws.repeat(len(head)))
    return table


def _summary(columns: dict[str, Floats], level: float) -> dict[str, Floats]:
    answers = {name: columns[name] > 0 for name in ("feasible", "stable") if name in columns}
    return over_draws(columns | answers, level)
