"""One connected group of species, and the EP Gaussian that approximates its feasible states."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from structstab._compute import Floats, Indices
from structstab._volume.expansion import propagation, small
from structstab._volume.expansion.propagation import LONGER, OVERSHOT, SHORTER

_WIDEST_FROM_COLUMNS = 1e19
_LEAST_PRECISION = 10 / _WIDEST_FROM_COLUMNS
_MAX_ROUNDS = 400
# The most that one round may move a marginal, in units of its own spread.
_LONGEST_STEP = 1.0


@dataclass(frozen=True)
class Block:
    """Unit columns, their Gram matrix where it is accurate enough to use, and the EP fit.

    J's integrand is exp(−xᵀQx/2 + `linear`·x). For ω, `linear` is 0."""

    columns: Floats
    gram: Floats | None
    linear: Floats
    tau: Floats
    nu: Floats
    mean: Floats
    covariance: Floats
    log_integral: float
    error: float

    def factor(self, tau: Floats, order: Indices) -> Floats:
        """Upper triangular R with RᵀR = Q + diag τ, with the species in the given order."""
        if self.gram is None:
            return _factor_root(_root(self.columns[:, order]), tau[order])
        return _factor_gram(self.gram.take(order, 0).take(order, 1), tau[order])


def fit_block(
    columns: Floats, gram: Floats, tolerance: float, linear: Floats | None = None
) -> Block | None:
    """Fit EP by the cheapest route that is accurate. None: the cone is too wide for doubles."""
    linear = np.zeros(len(gram)) if linear is None else linear
    if len(columns) <= small.LARGEST:
        block = Block(columns, gram, linear, *small.fit_one(columns, tolerance, linear))
        if math.isfinite(block.log_integral):
            return block
    return _fit_at_once(columns, gram, tolerance, linear)


def _factor_gram(gram: Floats, tau: Floats) -> Floats:
    precision = gram.copy()
    precision.reshape(-1)[:: len(tau) + 1] += tau
    # OpenBLAS finds the lower factor in about 0.6 of the upper one's time.
    factor, failed = lapack.dpotrf(precision.T, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("Q + diag τ is not positive definite.")
    return np.asarray(factor.T)


def _root(columns: Floats) -> Floats:
    """Upper triangular R with RᵀR = Q, found without squaring the condition number."""
    return np.asfortranarray(np.linalg.qr(columns, mode="r"))


def _factor_root(root: Floats, tau: Floats) -> Floats:
    """The factor of `_factor_gram`, from `_root`."""
    size = len(tau)
    factor = lapack.dtpqrt(size, min(size, 32), root, np.diag(np.sqrt(tau)))[0]
    return np.asarray(factor * np.sign(factor.diagonal())[:, None])


class Damping:
    """Moves all sites at once, by a step that shortens whenever it overshoots.

    Where many abundances rise together, each site is a small part of one common push. So a step is
    measured by what all the sites together do to each marginal, as well as by its own site's part.
    """

    def __init__(self) -> None:
        self._share = 1.0
        self._last: Floats | None = None

    def update(
        self, spread: Floats, variance: Floats, mean: Floats, tau: Floats, nu: Floats
    ) -> tuple[float, Floats, Floats]:
        """How far the sites are from their match, and the next sites. The covariance is `spread`
        times its transpose."""
        new_tau, new_nu = propagation.match_all(variance, mean, tau, nu)[:2]
        scale = np.sqrt(variance)
        own = np.array([(new_tau - tau) * variance, (new_nu - nu - (new_tau - tau) * mean) * scale])
        joint = float(np.abs(own / scale @ spread @ spread.T / scale).max())
        step = own.ravel()
        overshot = self._last is not None and step @ self._last < OVERSHOT * (
            self._last @ self._last
        )
        share = self._share * SHORTER if overshot else min(1.0, self._share * LONGER)
        self._share, self._last = share, step
        if share * joint > _LONGEST_STEP:
            share = _LONGEST_STEP / joint
        if overshot:
            self._share = min(self._share, share)
        damped = np.maximum(tau + share * (new_tau - tau), 0.1 * tau)
        return max(joint, float(np.abs(step).max())), damped, nu + share * (new_nu - nu)


def _mean_field_sites(gram: Floats, linear: Floats) -> tuple[Floats, Floats]:
    """Starting sites, for which each species feels only the others' means."""
    mean, ones = np.zeros(len(gram)), np.ones(len(gram))
    rivals = np.maximum(gram, 0).sum(axis=1) - 1
    tau = nu = zeros = mean
    for _ in range(30):
        shift = mean - gram @ mean + linear
        tau, nu = propagation.match_all(ones, shift, zeros, zeros)[:2]
        if np.abs(gap := (nu + shift) / (tau + 1) - mean).max() < propagation.LOOSE:
            break
        # A species' mean falls with its rivals' at the rate 1 / (τ + 1), which limits the step.
        mean = mean + gap / (1 + rivals / (tau + 1))
    return tau, nu


def _fit_at_once(columns: Floats, gram: Floats, tolerance: float, linear: Floats) -> Block | None:
    """EP with all the sites updated together."""
    tau, nu = _mean_field_sites(gram, linear)
    root, damping, restarted = None, Damping(), False
    rounds = 0
    while True:
        factor = _factor_gram(gram, tau) if root is None else _factor_root(root, tau)
        if not factor.diagonal().all():
            return None
        log_det = 2 * np.log(factor.diagonal()).sum()
        inverse = lapack.dtrtri(factor.T, lower=True, overwrite_c=True)[0].T
        variance = np.einsum("ij,ij->i", inverse, inverse)
        if not variance.max() < _WIDEST_FROM_COLUMNS:
            return None
        if root is None and variance.max() > propagation.WIDEST_VARIANCE:
            root = _root(columns)
            continue
        scale = 1 / np.sqrt(variance)
        if not restarted and (scale @ inverse @ inverse.T * scale).max() > propagation.CROWDED:
            # Sites that were fitted to a narrower Gaussian would take hundreds of rounds to let go.
            root, damping, restarted = _root(columns) if root is None else root, Damping(), True
            tau, nu = _LEAST_PRECISION + 0 * tau, 0 * nu
            continue
        mean = inverse @ ((nu + linear) @ inverse)
        step, damped_tau, damped_nu = damping.update(inverse, variance, mean, tau, nu)
        if not np.isfinite(step):
            return None
        # Rounding limits how well the sites of a wide cone can settle.
        noise = 1e-14 * (variance.max() if root is None else np.sqrt(variance.max()))
        if step < max(tolerance, noise) or (rounds := rounds + 1) == _MAX_ROUNDS:
            # Sites that never settle still steer the sampler, and the stated error owns up to them.
            covariance, settled = inverse @ inverse.T, max(tolerance, step)
            value, error = propagation.expansion(tau, nu, mean, covariance, log_det, settled)
            usable = gram if variance.max() < propagation.WIDEST_VARIANCE else None
            value += 0.5 * linear @ mean
            return Block(columns, usable, linear, tau, nu, mean, covariance, value, error)
        tau, nu = damped_tau, damped_nu
