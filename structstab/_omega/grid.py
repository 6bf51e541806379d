"""ω of one mutualistic web, over strengths and trade-offs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, overload

import pandas as pd

from structstab._compute import Seed, resolve_seed, stream
from structstab._core import Progress, Summary, refuse_unused
from structstab._fits import ByGroup, Measured, Wording, by_web
from structstab._given import web_in
from structstab._inputs import MatrixLike, as_web
from structstab._omega.single import omega
from structstab._results import ABOUT_OMEGA, Result, analysis
from structstab._webs import Mutualism, Survey

_TRADE_OFFS = (0, 0.25, 0.5, 0.75, 1, 1.5)
_STRENGTHS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_OF_WEBS = Wording(
    "ω over a grid",
    ABOUT_OMEGA,
    "Plants and their mutualists formed one interaction matrix (Rohr et al. 2014), in which we "
    "varied the trade-off δ, and the benefits γ₀ as a share of their critical strength.",
    {"lowest": "the lowest ω", "highest": "the highest ω"},
    drawn=("highest",),
)


@dataclass(frozen=True, repr=False, eq=False)
class OmegaGrid(Result):
    """ω of a mutualistic web, with a row of `table` for each trade-off and strength."""

    table: pd.DataFrame
    competition: float
    seed: int

    def __repr__(self) -> str:
        return f"OmegaGrid({len(self.table)} rows, seed={self.seed})"

    def _summary(self) -> Summary:
        return Summary("ω of a mutualistic web", {"seed": self.seed}, "table")


@overload
def omega_grid(
    web: Survey,
    *,
    competition: float = ...,
    trade_offs: Iterable[float] = ...,
    strengths: Iterable[float] = ...,
    gamma: float | None = ...,
    tolerance: float = ...,
    seed: Seed = ...,
    progress: Progress | None = ...,
) -> ByGroup: ...
@overload
def omega_grid(
    web: MatrixLike,
    *,
    competition: float = ...,
    trade_offs: Iterable[float] = ...,
    strengths: Iterable[float] = ...,
    gamma: float | None = ...,
    tolerance: float = ...,
    seed: Seed = ...,
    progress: Progress | None = ...,
) -> OmegaGrid: ...
@analysis
def omega_grid(
    web: MatrixLike,
    *,
    competition: float = 0.0,
    trade_offs: Iterable[float] = _TRADE_OFFS,
    strengths: Iterable[float] = _STRENGTHS,
    gamma: float | None = None,
    tolerance: float = 1e-4,
    seed: Seed = None,
    progress: Progress | None = None,
) -> OmegaGrid | ByGroup:
    """ω of a mutualistic web over a range of trade-offs and strengths (Rohr et al. 2014).

    Parameters
    ----------
    web, competition, trade_offs, strengths
        As in `mutualism_matrix`, with several values of the last two.
    gamma
        One γ₀ for every trade-off and web, in place of the strengths.
    tolerance, seed
        As in `omega`.
    progress
        True for a bar, or a function to call with the rows done and their total.

    Returns
    -------
    OmegaGrid
        A row for each trade-off and strength, with γ₀, the critical strength, ω and its error.
        For a `Survey`, a `ByGroup` with those rows in its table "grid".

    Examples
    --------
    >>> import structstab as ss
    >>> ss.omega_grid([[1]], trade_offs=[0], strengths=[0, 0.5]).table.round(3)
       trade_off  strength  gamma  critical_strength  omega  omega_se
    0        0.0       0.0    0.0                1.0  1.000       0.0
    1        0.0       0.5    0.5                1.0  1.261       0.0
    """
    shares = [float(Mutualism(strength=strength).strength) for strength in strengths]
    if gamma is not None:
        refuse_unused("does not go with one γ₀", strengths=strengths is not _STRENGTHS)
    models = [Mutualism(competition, trade_off, gamma=gamma) for trade_off in trade_offs]
    if not isinstance(web, Survey):
        seed = resolve_seed(seed)
        table = _grid(web_in(web, "mutualism"), models, shares, tolerance, seed, progress)
        return OmegaGrid(table, competition, seed)

    def measure(own: pd.DataFrame, rng: Seed) -> Measured:
        grid = _grid(own, models, shares, tolerance, resolve_seed(rng), None)
        ends = {"lowest": grid["omega"].min(), "highest": grid["omega"].max()}
        return {"richness": sum(own.shape), **ends}, {"grid": grid}

    return by_web(web, "omega", measure, _OF_WEBS, seed, progress)


def _grid(
    web: MatrixLike,
    models: list[Mutualism],
    shares: list[float],
    tolerance: float,
    seed: int,
    progress: Progress | None,
) -> pd.DataFrame:
    links, rows = as_web(web)[0] > 0, list[Any]()
    for model in models:
        critical, trade_off = model.own_critical(links), float(model.trade_off)
        shares = shares if model.gamma is None else [model.gamma / critical]
        for share in shares:
            gamma = share * critical if model.gamma is None else model.gamma
            matrix = model.matrix(links, gamma)
            found = omega(matrix, tolerance=tolerance, seed=stream(seed, trade_off, share))
            rows.append((trade_off, share, gamma, critical, found.value, found.std_error))
            if callable(progress):
                progress(len(rows), len(models) * len(shares))
    columns = ["trade_off", "strength", "gamma", "critical_strength", "omega", "omega_se"]
    return pd.DataFrame(rows, columns=columns)


def mutualism_grid(
    web: MatrixLike,
    *,
    competition: float = 0.0,
    trade_offs: Iterable[float] = _TRADE_OFFS,
    strengths: Iterable[float] = _STRENGTHS,
    gamma: float | None = None,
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
        gamma=gamma,
        tolerance=tolerance,
        seed=seed,
        progress=progress,
    )
    table = grid.tables["grid"]
    table.attrs["seed"] = grid.seed
    return table
