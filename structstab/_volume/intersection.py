"""The volume of the part of a cone that meets further linear constraints.

The sampler draws inside the cone, as it does for Ω. EP gives each further constraint a Gaussian
site as well, which steers the draws into the part that is wanted, however small a share that is.
"""

import contextlib
import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from structstab._compute import Floats
from structstab._core import AccuracyWarning, ComputationError, warn
from structstab._volume import closed_form, polygon
from structstab._volume.cone import analyse
from structstab._volume.determinant import unit_columns
from structstab._volume.expansion import propagation
from structstab._volume.expansion.block import Damping
from structstab._volume.sampling.draws import whole_block
from structstab._volume.sampling.proposal import Proposal, correlations, proposal_for, site_shares
from structstab._volume.sampling.sampler import FEWEST_EFFECTIVE, Sampler, Tally, sample_cost
from structstab._volume.sampling.weights import REPLICATES, Keys

_BUDGET = 4e9
# A constraint that cuts less deeply than this, as an angle, is taken to touch and not to cut.
_TOUCHING = 1e-11
# A sliver that holds a few samples' worth of the volume may get none, and the replicates then agree
# without it. So the error is at least this many; twice as many are all missed in 2% of runs.
_UNSEEN = 2.0
_SHARES_TRIED = (0.9, 0.7, 0.45, 0.2)


@dataclass(frozen=True)
class Volume:
    """The logarithm of a share of all directions, and its standard error; 0 if it is exact."""

    log: float
    error: float


EMPTY = Volume(-math.inf, 0.0)


def cone_volume(edges: Floats, tolerance: float, rng: np.random.Generator) -> Volume:
    """Ω to a relative error of `tolerance`, or as near as the budget allows."""
    if not edges.size:
        return Volume(0.0, 0.0)
    sampler = Sampler(analyse(edges), rng)
    sampler.refine_until(lambda: sampler.error <= tolerance, _BUDGET / max(1, len(edges) / 4))
    return _sampled(sampler.log_volume, sampler.total_error, sampler.reliable)


def _sampled(log: float, error: float, reliable: bool) -> Volume:
    if not reliable:
        warn(
            "Sampling ended while a few samples still dominated the estimate of a volume, so its "
            "standard error is only a rough guide.",
            AccuracyWarning,
        )
    return Volume(log, error)


def cutting(edges: Floats, constraints: Floats) -> Floats:
    """The constraints that exclude some of the cone, each of unit length."""
    normals = unit_columns(constraints[constraints.any(axis=1)].T).T
    heights = normals @ unit_columns(edges)
    cuts = heights.min(axis=1) < -_TOUCHING * np.abs(heights).max(axis=1) - 1e-15
    return np.asarray(np.unique(normals[cuts], axis=0))


def restricted_volume(
    edges: Floats, constraints: Floats, tolerance: float, rng: np.random.Generator
) -> Volume:
    """The volume of the K in the cone of `edges` for which constraints · K ≥ 0."""
    if not edges.size or not len(normals := cutting(edges, constraints)):
        return cone_volume(edges, tolerance, rng)
    size = len(edges)
    columns = unit_columns(edges)
    rows = normals @ columns
    if size <= closed_form.LARGEST:
        share = polygon.volume(edges, normals)
        return (
            Volume(math.log(share), 0.0) if share > 1e-15 * abs(np.linalg.det(columns)) else EMPTY
        )
    cone = analyse(edges)
    if cone.known == -math.inf or not _has_interior(rows):
        return EMPTY

    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    candidates = _candidates(columns, rows)
    pilots = [Tally(weigh, size, rng) for weigh in candidates]
    for pilot in pilots:
        pilot.refine()
        pilot.refine()
    # The pilots are thrown away, since choosing the luckiest would bias the estimate.
    tally = Tally(candidates[int(np.argmax([pilot.effective for pilot in pilots]))], size, rng)
    cost = REPLICATES * (sample_cost(size) + 20 * len(rows))

    def error() -> float:
        return math.sqrt(tally.variance + (_UNSEEN / tally.effective) ** 2)

    while not (tally.reliable and tally.points >= 256 and error() <= tolerance):
        if 2 * tally.points * cost > _BUDGET:
            break
        tally.refine()
    if tally.effective < FEWEST_EFFECTIVE:
        raise ComputationError(
            "The shared part of these cones is not empty, but is too thin, or has too many faces, "
            "to be measured reliably."
        )
    return _sampled(tally.log_integral, math.hypot(error(), cone.least_error), tally.reliable)


def half_space_volume(constraints: Floats, tolerance: float, rng: np.random.Generator) -> Volume:
    """The share of all directions K for which constraints · K ≥ 0."""
    normals = constraints[constraints.any(axis=1)]
    if not len(normals):
        return Volume(0.0, 0.0)
    normals = unit_columns(normals.T).T
    # Directions that no constraint sees do not matter, and the rest form a cone of full rank.
    factor, _ = linalg.qr(normals.T, mode="r", pivoting=True)
    rank = int((np.abs(factor.diagonal()) > 1e-10).sum())
    reduced = factor[:rank].T
    return restricted_volume(linalg.inv(reduced[:rank]), reduced[rank:], tolerance, rng)


def _has_interior(rows: Floats) -> bool:
    """Whether some x > 0 has rows · x > 0, by a linear programme for the largest margin."""
    from scipy import optimize  # It is slow to import, and ω alone does not need it.

    size = rows.shape[1]
    faces = np.vstack([np.eye(size), rows / np.linalg.norm(rows, axis=1, keepdims=True)])
    found = optimize.linprog(
        np.append(np.zeros(size), -1),
        np.column_stack([-faces, np.ones(len(faces))]),
        np.zeros(len(faces)),
        bounds=(0, 1),
    )
    return bool(found.status == 0 and -found.fun > 1e-9)


def _weigh(
    proposal: Proposal,
    log_det: float,
    rows: Floats,
    tau: Floats,
    nu: Floats,
    points: Floats,
    keys: Keys,
) -> Floats:
    logs, states = proposal.draw(points, keys)
    heights = states @ rows.T
    logs += log_det + (heights * (0.5 * tau * heights - nu)).sum(axis=2)
    return np.where(heights.min(axis=2) > 0, logs, -math.inf)


def _candidates(columns: Floats, rows: Floats) -> list["functools.partial[Floats]"]:
    """Ways to weigh points, of which a pilot run picks the best.

    The first ignores the constraints when drawing. The others heed them more or less, and draw
    either in the cone itself or in the cone of whichever faces bind the most.
    """
    block, size, flat = whole_block(columns), len(columns), np.zeros(len(rows))
    log_det = np.linalg.slogdet(columns)[1]
    candidates = [functools.partial(_weigh, proposal_for(block), log_det, rows, flat, flat)]
    gram, faces = columns.T @ columns, np.vstack([np.eye(size), rows])
    tau, nu = np.append(block.tau, flat), np.append(block.nu, flat)
    damping = Damping()
    # If EP breaks down, the plain candidate remains, and is refused later if it does not serve.
    with contextlib.suppress(linalg.LinAlgError):
        for _ in range(500):
            factor = linalg.cholesky(gram + faces.T * tau @ faces)
            whitened = linalg.solve_triangular(factor, faces.T, "T")
            variance, mean = (whitened**2).sum(axis=0), (whitened @ nu) @ whitened
            step, next_tau, next_nu = damping.update(whitened.T, variance, mean, tau, nu)
            if not step > 10 * propagation.LOOSE:
                break
            tau, nu = next_tau, next_nu
        binding = linalg.qr(
            whitened * np.sqrt(np.maximum(tau, 1e-6 / variance)), mode="r", pivoting=True
        )[1]
        for order in (np.arange(len(faces)), binding):
            own, others = order[:size], order[size:]
            change = np.linalg.inv(faces[own])
            edges, seen = columns @ change, faces @ change
            shares = np.empty(len(faces))
            shares[own] = site_shares(correlations(whitened[:, own].T @ whitened[:, own]))
            for share in _SHARES_TRIED:
                shares[others] = share
                kept = tau * shares
                pull = nu - (tau - kept) * mean
                factor = linalg.cholesky((edges.T @ edges + seen.T * kept @ seen)[::-1, ::-1])
                proposal = Proposal.build(
                    factor, pull @ seen, kept[own], pull[own], np.arange(size)
                )
                sites = seen[others], kept[others], pull[others]
                candidates.append(
                    functools.partial(_weigh, proposal, np.linalg.slogdet(edges)[1], *sites)
                )
    return candidates
