"""ω of one mutualistic web, over strengths and trade-offs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from structstab._compute import Seed, resolve_seed, stream
from structstab._core import Progress, Summary
from structstab._inputs import MatrixLike, as_web
from structstab._omega import omega
from structstab._results import Result, analysis
from structstab._webs.account import GridAccount
from structstab._webs.mutualism import Mutualism

_TRADE_OFFS = (0, 0.25, 0.5, 0.75, 1, 1.5)
_STRENGTHS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True, repr=False, eq=False)
class OmegaGrid(Result):
    """ω of a mutualistic web, with a row of `table` for each trade-off and strength."""

    table: pd.DataFrame
    competition: float
    seed: int

    def _account(self) -> GridAccount:
        return GridAccount(self)

    def __repr__(self) -> str:
        return f"OmegaGrid({len(self.table)} rows, seed={self.seed})"

    def _summary(self) -> Summary:
        return Summary("ω of a mutualistic web", {"seed": self.seed}, "table")


@analysis
def omega_grid(
    web: MatrixLike,
    *,
    competition: float = 0.0,
    trade_offs: Iterable[float] = _TRADE_OFFS,
    strengths: Iterable[float] = _STRENGTHS,
    tolerance: float = 1e-4,
    seed: Seed = None,
    progress: Progress | None = None,
) -> OmegaGrid:
    """ω of a mutualistic web over a range of trade-offs and strengths (Rohr et al. 2014).

    Parameters
    ----------
    web, competition, trade_offs, strengths
        As in `mutualism_matrix`, with several values of the last two.
    tolerance, seed
        As in `omega`.
    progress
        True for a bar, or a function to call with the rows done and their total.

    Returns
    -------
    OmegaGrid
        A row for each trade-off and strength, with γ₀, the critical strength, ω and its error.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.omega_grid([[1]], trade_offs=[0], strengths=[0, 0.5]).table.round(3)
       trade_off  strength  gamma  critical_strength  omega  omega_se
    0        0.0       0.0    0.0                1.0  1.000       0.0
    1        0.0       0.5    0.5                1.0  1.261       0.0
    """
    links, seed, rows = as_web(web)[0] > 0, resolve_seed(seed), list[Any]()
    shares = [float(Mutualism(strength=strength).strength) for strength in strengths]
    models = [Mutualism(competition, trade_off) for trade_off in trade_offs]
    for model in models:
        critical, trade_off = model.own_critical(links), float(model.trade_off)
        for share in shares:
            matrix = model.matrix(links, share * critical)
            found = omega(matrix, tolerance=tolerance, seed=stream(seed, trade_off, share))
            rows.append(
                (trade_off, share, share * critical, critical, found.value, found.std_error)
            )
            if callable(progress):
                progress(len(rows), len(models) * len(shares))
    columns = ["trade_off", "strength", "gamma", "critical_strength", "omega", "omega_se"]
    return OmegaGrid(pd.DataFrame(rows, columns=columns), competition, seed)


def mutualism_grid(
    web: MatrixLike,
    *,
    competition: float = 0.0,
    trade_offs: Iterable[float] = _TRADE_OFFS,
    strengths: Iterable[float] = _STRENGTHS,
    tolerance: float = 1e-4,
    seed: Seed = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The table of `omega_grid` alone (Rohr et al. 2014).

    Returns
    -------
    pandas.DataFrame
        ``attrs["seed"]`` has the seed.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.mutualism_grid([[1]], trade_offs=[0]).shape
    (10, 6)
    """
    grid = omega_grid(
        web,
        competition=competition,
        trade_offs=trade_offs,
        strengths=strengths,
        tolerance=tolerance,
        seed=seed,
        progress=progress,
    )
    grid.table.attrs["seed"] = grid.seed
    return grid.table
