"""ω for many matrices at once, such as bootstrap or posterior draws."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from structstab._compute import Floats, Seed, map_tasks, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    InputError,
    Summary,
    advice,
    listing,
    number_between,
    option,
    positive_number,
    warn,
)
from structstab._given import matrix_in
from structstab._inputs import MatrixLike, as_square
from structstab._omega.single import HALF_SPACE, sampled_omega
from structstab._results import Result, analysis
from structstab._volume import expand, omega_from


@dataclass(frozen=True, repr=False, eq=False)
class OmegaStack(Result):
    """ω of each matrix in a stack.

    Attributes
    ----------
    values, std_errors
        One of each for every matrix.
    """

    values: Floats
    std_errors: Floats
    level: float
    seed: int

    @property
    def mean(self) -> float:
        """The mean of the values."""
        return float(self.values.mean())

    @property
    def median(self) -> float:
        """The median of the values."""
        return float(np.median(self.values))

    @property
    def interval(self) -> tuple[float, float]:
        """The quantiles that hold the central share `level` of the values."""
        low, high = np.quantile(self.values, [(1 - self.level) / 2, (1 + self.level) / 2])
        return float(low), float(high)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each matrix."""
        table = pd.DataFrame({"omega": self.values, "omega_se": self.std_errors})
        return table.rename_axis("matrix").reset_index()

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"OmegaStack({len(self.values)} matrices, median={self.median:.4g}, "
            f"interval=({low:.4g}, {high:.4g}))"
        )

    def _summary(self) -> Summary:
        facts = {
            "median": self.median,
            f"{100 * self.level:g}% interval": self.interval,
            "seed": self.seed,
        }
        return Summary(f"ω of {len(self.values):,} matrices", facts, "table")


@analysis
def omega_stack(
    matrices: Iterable[MatrixLike],
    *,
    level: float = 0.95,
    tolerance: float = 2e-4,
    seed: Seed = None,
    jobs: int | None = None,
) -> OmegaStack:
    """ω of each of many matrices of one size, and an interval over them (Medeiros et al. 2021).

    All get the expansion, in one compiled call. Those whose error is above `tolerance` are sampled.

    Returns
    -------
    OmegaStack
        Each ω with its error, and their central interval.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.omega_stack([[[1, a], [a, 1]] for a in (0.4, 0.5, 0.6)])
    OmegaStack(3 matrices, median=0.6401, interval=(0.5626, 0.7141))
    """
    level, seed = number_between("level", level, 0, 1), resolve_seed(seed)
    tolerance = positive_number("tolerance", tolerance)
    stack = [as_square(matrix_in(own), f"Matrix {index}")[0] for index, own in enumerate(matrices)]
    if len({len(matrix) for matrix in stack}) != 1:
        raise InputError(
            "A stack needs at least one matrix, and all of the same size."
            + advice(
                " Without " + option("stack", True, call="omega_stack") + ", each gets its own ω."
            )
        )
    values, errors = expand(np.array(stack))
    values = np.minimum(values, omega_from(HALF_SPACE, len(stack[0])))
    if rough := np.flatnonzero(errors > tolerance).tolist():
        tasks = [(stack[index], tolerance, stream(seed, index)) for index in rough]
        sampled = map_tasks(sampled_omega, tasks, jobs)
        values[rough], errors[rough], problems = zip(*sampled, strict=True)
        if missed := [index for index, problem in zip(rough, problems, strict=True) if problem]:
            first = problems[rough.index(missed[0])]
            message = f"Matrices {listing(missed)} missed their target. For the first: {first}"
            warn(message, AccuracyWarning)
    return OmegaStack(values, errors, level, seed)
