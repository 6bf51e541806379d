"""ω of many webs at once, such as the thinnings, shuffles or removals of one.

The webs of a stack have one shape, and a species without links is absent. Consumers with the same
partners are copies of one species, so each web's matrix has a row for each diet.
"""

import functools
import math
from typing import Any, get_args

import numpy as np

from structstab._compute import Floats, Indices
from structstab._core import InputError, one_of
from structstab._volume import LOOSE, expand, expand_reduced, omega_from
from structstab._webs.mutualism import Links, Mutualism
from structstab._webs.projection import Scaling, overlaps, scale_overlaps

# How a web becomes a matrix: competition among its consumers, or mutualism.
WebModel = Scaling | Mutualism


def web_model(scaling: Scaling, mutualistic: bool, *parameters: Any) -> WebModel:
    """From the arguments of an analysis. The `parameters` are those of `Mutualism`."""
    one_of("scaling", scaling, get_args(Scaling))
    model = Mutualism(*parameters)
    if mutualistic and scaling != "column-sum":
        raise InputError("scaling is for competition in webs.")
    if not mutualistic and model != Mutualism():
        raise InputError("competition, trade_off, strength and gamma need mutualistic.")
    return model if mutualistic else scaling


def web_matrix(links: Links, model: WebModel, gamma: float = math.nan) -> Floats:
    """The matrix of the species that have links. Mutualism needs its `gamma`."""
    links = links[links.any(axis=1)][:, links.any(axis=0)]
    if isinstance(model, Mutualism):
        return model.matrix(links, gamma)
    return scale_overlaps(overlaps(links), model)


def expand_webs(
    webs: Links, model: WebModel, gammas: Floats | None = None, tolerance: float = LOOSE
) -> tuple[Floats, Floats]:
    """ω of each web's `web_matrix` by the expansion, and its error. Every web needs a link."""
    members, copies = _diets(webs)
    present: Any = webs.any(axis=2)
    plants = (~present).argsort(axis=1, kind="stable")
    sizes, richness = np.count_nonzero(copies, axis=1), copies.sum(axis=1)
    gammas = np.full(len(webs), math.nan) if gammas is None else gammas

    def reduced(rows: Indices) -> tuple[Floats, Floats]:
        own = copies[rows, : np.count_nonzero(copies[rows], axis=1).max()]
        kept = plants[rows, : present[rows].sum(axis=1).max(), None]
        links = webs[rows[:, None, None], kept, members[rows, None, : own.shape[1]]]
        links &= own[:, None] > 0
        if isinstance(model, Mutualism):
            return _mutualism(links, own, model, gammas[rows])
        return _competition(links, own, model)

    if isinstance(model, Mutualism):
        sizes, richness = sizes + present.sum(axis=1), richness + present.sum(axis=1)
    logs, errors = expand_reduced(reduced, sizes, tolerance)
    values = omega_from(logs, richness)
    errors *= values / richness
    for k in np.flatnonzero(~np.isfinite(logs)):
        (values[k],), (errors[k],) = expand(web_matrix(webs[k], model, gammas[k])[None], tolerance)
    return values, errors


@functools.lru_cache(maxsize=8)
def _lots(plants: int) -> Indices:
    return np.random.default_rng(0).integers(2**63, size=plants)


def _diets(webs: Links) -> tuple[Indices, Indices]:
    """A consumer with each distinct diet, and how many have it; then zeros.

    A diet is known by the sum of its plants' lots. Two sums agree by chance once in 10¹⁹.
    """
    keys = np.einsum("npa,p->na", webs, _lots(webs.shape[1]))
    order = keys.argsort(axis=1)
    keys = np.take_along_axis(keys, order, axis=1)
    first = (np.diff(keys, axis=1, prepend=0) != 0) & (keys != 0)
    cells = (first.cumsum(axis=1) - 1 + keys.shape[1] * np.arange(len(keys))[:, None])[keys != 0]
    members = np.zeros_like(order)
    members.flat[cells] = order[keys != 0]
    return members, np.bincount(cells, minlength=keys.size).reshape(keys.shape)


def _competition(links: Links, copies: Indices, scaling: Scaling) -> tuple[Floats, Floats]:
    roots = np.sqrt(copies)
    weighted = links * roots[:, None]
    joined: Any = weighted.swapaxes(1, 2) @ weighted
    degrees = links.sum(axis=1)
    if scaling == "column-sum":
        totals = np.einsum("npk,nk->np", weighted, roots)
        return _with_gaps(joined, copies, np.einsum("npk,np->nk", links, totals) - degrees)
    scales = np.maximum(degrees, 1) ** -0.5
    cosines = _with_gaps(joined * scales[:, None] * scales[..., None], copies, 0 * scales)[0]
    depth = np.where((copies > 1).any(axis=1), 1, 1 - np.linalg.eigvalsh(cosines)[:, 0])
    factor = 0.5 / np.where(depth > 1e-9, depth, 1)[:, None]
    return _with_gaps(joined * factor[..., None], copies, (1 - factor) * degrees)


def _mutualism(
    links: Links, copies: Indices, model: Mutualism, gammas: Floats
) -> tuple[Floats, Floats]:
    plants, power = links.shape[1], -float(model.trade_off)
    partners = np.einsum("npk,nk->np", links, copies), links.sum(axis=1)
    for_plants, for_animals = (-gammas[:, None] * np.maximum(k, 1) ** power for k in partners)
    copies = np.hstack([partners[0] > 0, copies])
    roots = np.sqrt(copies)
    joined = model.competition * roots[:, None] * roots[..., None]
    weighted = links * roots[:, None, plants:]
    # The matrix is wanted transposed, so a row has the effects of its species.
    joined[:, :plants, plants:] = weighted * for_animals[:, None]
    joined[:, plants:, :plants] = (weighted * for_plants[..., None]).swapaxes(1, 2)
    return _with_gaps(joined, copies, np.full(copies.shape, 1 - model.competition))


def _with_gaps(joined: Floats, copies: Indices, gaps: Floats) -> tuple[Floats, Floats]:
    """`gaps` are how much more a species limits itself than it does a copy."""
    own = np.arange(copies.shape[1])
    joined[:, own, own] += np.where(copies > 0, gaps, 1)
    return joined, np.stack([copies, gaps * (copies > 0)], axis=1).astype(float)
