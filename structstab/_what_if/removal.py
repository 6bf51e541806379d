"""Taking each species out of a web in turn."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
import pandas as pd

from structstab._compute import Floats, Seed, resolve_seed, stream
from structstab._core import (
    Names,
    Progress,
    Summary,
    check_richness,
    joined_names,
    listing,
    origin_of,
    positive_number,
    warn,
    with_origin,
)
from structstab._fits import ByGroup, Measured, Wording, by_web
from structstab._given import web_in
from structstab._inputs import MatrixLike, as_web
from structstab._omega import sampled_omega
from structstab._results import ABOUT_OMEGA, Result, analysis
from structstab._volume import expand
from structstab._webs import (
    Links,
    Mutualism,
    Scaling,
    Survey,
    WebModel,
    expand_webs,
    note_if_counted,
    web_matrix,
    web_model,
)

METHOD = (
    "We took each species out of the web in turn, with any consumers or mutualists that it left "
    "with no partner, and made the matrix afresh from the links that remained."
)
_OF_WEBS = Wording(
    "Removals",
    ABOUT_OMEGA,
    METHOD,
    {"most_lost": "the most lost with one species"},
    drawn=("most_lost",),
)
# Up to this many species, ω is sampled by default where the expansion misses the tolerance.
_TOLERANCE, _MOST_SAMPLED = 1e-4, 100
_CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True, repr=False, eq=False)
class Removals(Result):
    """What the loss of each species does to a web.

    Attributes
    ----------
    table
        A row for each `species` and its `side`, those that take most others with them first. `lost`
        counts the species that are left with no partner, and `lost_species` names them. `omega` is
        that of the rest, and `change` its difference from the whole web's, which may rise only
        because species are gone. `survivors_change` is its difference from `survivors_before`, the
        ω of the same survivors with the links that they had.
    omega, gamma
        Of the whole web. γ₀ is NaN under competition.
    """

    table: pd.DataFrame
    omega: float
    gamma: float
    seed: int
    _web: tuple[Floats, Names, Names]
    _model: WebModel

    def __repr__(self) -> str:
        return f"Removals({len(self.table)} species, at most {self.table['lost'].max()} lost)"

    def _summary(self) -> Summary:
        gamma = None if math.isnan(self.gamma) else self.gamma
        return Summary(
            "Removals", {"omega": self.omega, "gamma": gamma, "seed": self.seed}, "table"
        )


@overload
def removals(
    web: Survey,
    *,
    mutualistic: bool = ...,
    scaling: Scaling = ...,
    competition: float = ...,
    trade_off: float = ...,
    strength: float = ...,
    gamma: float | None = ...,
    tolerance: float | None = ...,
    seed: Seed = ...,
    progress: Progress | None = ...,
) -> ByGroup: ...
@overload
def removals(
    web: MatrixLike,
    *,
    mutualistic: bool = ...,
    scaling: Scaling = ...,
    competition: float = ...,
    trade_off: float = ...,
    strength: float = ...,
    gamma: float | None = ...,
    tolerance: float | None = ...,
    seed: Seed = ...,
    progress: Progress | None = ...,
) -> Removals: ...
@analysis
def removals(
    web: MatrixLike,
    *,
    mutualistic: bool = False,
    scaling: Scaling = "column-sum",
    competition: float = 0.0,
    trade_off: float = 0.0,
    strength: float = 0.5,
    gamma: float | None = None,
    tolerance: float | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
) -> Removals | ByGroup:
    """Take each plant and each consumer out of a web in turn: who is lost, and how ω changes.

    Parameters
    ----------
    web
        Link counts, with plants in rows and consumers in columns; or a `Survey`.
    mutualistic, competition, trade_off, strength, gamma
        As in `mutualism_matrix`. γ₀ stays that of the whole web. Plants too are then lost with
        their last partner.
    scaling
        As in `competition_matrix`.
    tolerance
        The standard error of ω to reach. By default 1e-4 for up to 100 species; above that, the
        expansion serves, and its error is given.
    seed, progress
        As in `omega`.

    Returns
    -------
    Removals
        For a `Survey`, a `ByGroup` with each web's rows in its table "removals".

    Examples
    --------
    >>> import structstab as ss
    >>> found = ss.removals([[1, 1, 1, 0], [0, 0, 1, 1]])
    >>> found.table[["species", "side", "lost"]].head(2)
      species      side  lost
    0       0  resource     2
    1       1  resource     1
    """
    model = web_model(scaling, mutualistic, competition, trade_off, strength, gamma)
    tolerance = None if tolerance is None else positive_number("tolerance", tolerance)
    if not isinstance(web, Survey):
        web = web_in(web, "mutualism" if mutualistic else None)
        found = _of_web(web, model, tolerance, resolve_seed(seed), progress)
        return with_origin(found, origin_of(web))

    def measure(own: pd.DataFrame, rng: Seed) -> Measured:
        table = _of_web(own, model, tolerance, resolve_seed(rng), None).table
        most = table["lost"][0]
        row = {
            "richness": len(table),
            "most_lost": most,
            "with": table["species"][0] if most else "",
        }
        return row, {"removals": table}

    return by_web(web, "removals", measure, _OF_WEBS, seed, progress)


def _of_web(
    web: MatrixLike, model: WebModel, tolerance: float | None, seed: int, progress: Progress | None
) -> Removals:
    counts, resources, consumers = as_web(web)
    note_if_counted([counts])
    links, plants, names = counts > 0, len(counts), [*resources, *consumers]
    check_richness(len(consumers), "The web's competition matrix")
    mutual = model if isinstance(model, Mutualism) else None
    gamma = mutual.gamma_for(mutual.own_critical(links)) if mutual else math.nan
    in_matrix = np.arange(len(names)) >= (0 if mutual else plants)
    if tolerance is None:
        tolerance = _TOLERANCE if in_matrix.sum() <= _MOST_SAMPLED else math.inf
    scorer = _Scorer(links, model, gamma, tolerance, seed)

    # Species with the same partners are alike, so one of them stands for all.
    partners = [(k < plants, own.tobytes()) for k, own in enumerate([*links, *links.T])]
    first = {key: k for k, key in reversed(list(enumerate(partners)))}
    chosen = np.sort(list(first.values()))
    ((whole,), _), parts = scorer.of(links[None]), []
    step = max(1, _CELLS_AT_ONCE // links.size)
    for start in range(0, len(chosen), step):
        parts.append(scorer.without(chosen[start : start + step]))
        if callable(progress):
            progress(min(start + step, len(chosen)), len(chosen))
    rows = chosen.searchsorted([first[key] for key in partners])
    omega, error, before, present = (np.concatenate(own)[rows] for own in zip(*parts, strict=True))
    lost = ~present & in_matrix
    lost[np.arange(len(names)), chosen[rows]] = False
    if len(runaway := np.flatnonzero(np.isnan(omega) & present.any(axis=1))):
        warn(
            f"Without {listing(names[k] for k in runaway)}, this γ₀ passes the critical strength, "
            "so benefits run away and there is no ω."
        )
    columns = {
        "species": pd.Series(names, dtype=object),
        "side": np.where(np.arange(len(names)) < plants, "resource", "consumer"),
        "lost": lost.sum(axis=1),
        "omega": omega,
        "change": omega - whole,
        "survivors_before": before,
        "survivors_change": omega - before,
        "omega_se": error,
        "lost_species": [joined_names(itertools.compress(names, own)) for own in lost.tolist()],
    }
    table = pd.DataFrame(columns)
    keys = table[["lost", "survivors_change", "change"]].round(9)
    order = keys.sort_values(list(keys), ascending=[False, True, True], kind="stable").index
    table = table.loc[order].reset_index(drop=True)
    return Removals(table, float(whole), gamma, seed, (counts, resources, consumers), model)


@dataclass(frozen=True)
class _Scorer:
    links: Links
    model: WebModel
    gamma: float
    tolerance: float
    seed: int

    def of(self, webs: Links) -> tuple[Floats, Floats]:
        """ω and its error. NaN for a web with no link, or whose benefits run away."""
        values, errors = np.full((2, len(webs)), math.nan)
        usable: Any = webs.any(axis=(1, 2))
        model = self.model
        if isinstance(model, Mutualism) and (model.competition or model.trade_off) and usable.any():
            usable[usable] = self.gamma < model.criticals(webs[usable])
        if usable.any():
            gammas = np.full(usable.sum(), self.gamma)
            values[usable], errors[usable] = expand_webs(webs[usable], model, gammas)
        for k in np.flatnonzero(errors > self.tolerance):
            values[k], errors[k] = self._sampled(web_matrix(webs[k], model, self.gamma))
        return values, errors

    def _sampled(self, matrix: Floats) -> tuple[float, float]:
        return sampled_omega(matrix, self.tolerance, stream(self.seed, "removals"))[:2]

    def without(self, species: Any) -> tuple[Floats, Floats, Floats, Links]:
        """For each removal: ω, its error, the survivors' ω before, and who still has a link."""
        plants = len(self.links)
        kept = np.arange(sum(self.links.shape)) != species[:, None]
        webs = self.links & kept[:, :plants, None] & kept[:, None, plants:]
        present = np.hstack([webs.any(axis=2), webs.any(axis=1)])
        omega, errors = self.of(webs)
        before = omega.copy()
        if not isinstance(self.model, Mutualism):
            earlier = self.links & present[:, None, plants:]
            changed = (earlier != webs).any(axis=(1, 2))
            before[changed] = self.of(earlier[changed])[0]
        elif self.model.trade_off:  # Otherwise the survivors' benefits do not depend on the lost.
            whole = self.model.matrix(self.links, self.gamma)
            for k in np.flatnonzero(~np.isnan(omega)):
                matrix = whole[np.ix_(present[k], present[k])]
                (before[k],), (error,) = expand(matrix[None])
                before[k] = self._sampled(matrix)[0] if error > self.tolerance else before[k]
        return omega, errors, before, present
