"""A web in whatever form an analysis is given it, and the matrix that it implies."""

import functools
import os
from typing import Any, overload

import numpy as np
import pandas as pd

from structstab import _webs
from structstab._core import UNKNOWN, collected_warnings, origin_of, refuse_unused, remark
from structstab._fits import Fits
from structstab._given.labels import with_own_labels
from structstab._inputs import MatrixLike, labelling
from structstab._webs import Mutualism, Scaling, Survey, mutualism_frame


def web_in(data: Any, kind: Any = None) -> MatrixLike:
    """A path, or a frame with names that has not been read yet, as `read_web` reads it."""
    if not isinstance(data, pd.DataFrame | str | os.PathLike):
        return data
    from structstab.datasets import read_web

    if not isinstance(data, pd.DataFrame):
        return read_web(data, kind=kind)
    unnamed = all(labelling.counts_from_zero(tuple(side)) for side in data.axes)
    titled = any(side.name for side in data.axes)
    if data.empty or (not titled and (unnamed or origin_of(data) is not UNKNOWN)):
        return data
    with collected_warnings() as notes:
        web = with_own_labels(read_web(data, kind=kind), data)
    same = web.index.equals(data.index) and web.columns.equals(data.columns)
    for note in notes:  # A mere doubt about the script's own data does not interrupt it.
        remark(note, warning=not (same and np.array_equal(web, data)))
    return web


@overload
def competition_matrix(web: Survey, *, scaling: Scaling = ...) -> Fits: ...
@overload
def competition_matrix(
    web: MatrixLike, *, scaling: Scaling = ..., transpose: bool = ...
) -> pd.DataFrame: ...
def competition_matrix(
    web: MatrixLike, *, scaling: Scaling = "column-sum", transpose: bool = False
) -> pd.DataFrame | Fits:
    """The competition matrix of the consumers in a web (Medeiros et al. 2021).

    The web B is made binary, and species without links are dropped. G = BᵀB then counts the
    resources that each pair of consumers shares.

    Parameters
    ----------
    web
        Link counts, with resources (plants) in rows and consumers (herbivores) in columns.
    scaling
        "column-sum" divides each column of G by its sum, then sets the diagonal to 1. "stability"
        keeps the diagonal of G, and multiplies the rest by half of the largest factor that leaves
        the matrix positive definite.
    transpose
        Take the rows for the consumers.

    Returns
    -------
    pandas.DataFrame
        A, with a row and a column for each consumer. For a `Survey`, `Fits` with a group
        for each web.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.competition_matrix([[1, 1], [0, 5], [0, 2]])
         0     1
    0  1.0  0.25
    1  0.5  1.00
    """
    project = functools.partial(_webs.competition_matrix, scaling=scaling)
    if isinstance(web, Survey):
        return Fits.from_webs(web, functools.partial(project, transpose=transpose))
    if transpose and isinstance(web, pd.DataFrame):
        web = web.rename_axis(index=None, columns=None)  # The option overrules the axes' names.
    return project(web_in(web), transpose=transpose)


@overload
def mutualism_matrix(
    web: Survey,
    *,
    competition: float = ...,
    trade_off: float = ...,
    strength: float = ...,
    gamma: float | None = ...,
) -> Fits: ...
@overload
def mutualism_matrix(
    web: MatrixLike,
    *,
    competition: float = ...,
    trade_off: float = ...,
    strength: float = ...,
    gamma: float | None = ...,
    benefits: bool = ...,
) -> pd.DataFrame: ...
def mutualism_matrix(
    web: MatrixLike,
    *,
    competition: float = 0.0,
    trade_off: float = 0.0,
    strength: float = 0.5,
    gamma: float | None = None,
    benefits: bool = False,
) -> pd.DataFrame | Fits:
    """The interaction matrix of plants and their mutualists (Rohr et al. 2014).

    Plants come first, then animals. The web is made binary, and species without links are dropped.
    If the guilds share a name, each name gets "resource" or "consumer" before it.
    ``attrs["critical_strength"]`` is the γ₀ at which benefits run away, and ``attrs["gamma"]`` the
    one used.

    Parameters
    ----------
    web
        Link counts, with plants in rows and animals in columns.
    competition
        ρ, between any two species of one guild; from 0 to below 1.
    trade_off
        δ: a species with k partners gains γ₀ / k^δ from each.
    strength
        γ₀ as a share of the critical strength; from 0 to below 1.
    gamma
        γ₀ itself, in place of `strength`, so that several webs can share one.
    benefits
        Give the benefits γ₀G alone, as `prune` takes them, and not A = C − γ₀G.

    Returns
    -------
    pandas.DataFrame
        A, with a row and a column for each plant and animal. For a `Survey`, `Fits` with a
        group for each web.

    Examples
    --------
    >>> import structstab as ss
    >>> A = ss.mutualism_matrix([[1, 1], [1, 1]], competition=0.2)
    >>> round(A.attrs["critical_strength"], 6), A.iloc[0].round(6).tolist()
    (0.6, [1.0, 0.2, -0.3, -0.3])
    """
    model = Mutualism(competition, trade_off, strength, gamma)
    project = functools.partial(mutualism_frame, model=model, benefits=benefits)
    if isinstance(web, Survey):
        refuse_unused("is for one web", benefits=benefits)
        return Fits.from_webs(web, project)
    return project(web_in(web, "mutualism"))
