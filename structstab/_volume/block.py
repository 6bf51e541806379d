"""One connected group of species, and the EP Gaussian that approximates its feasible states."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from structstab._compile import Floats, Indices
from structstab._volume import propagation, small
from structstab._volume.propagation import LONGER, OVERSHOT, SHORTER

_WIDEST_FROM_COLUMNS = 1e19
_MAX_ROUNDS = 400


@dataclass(frozen=True)
class Block:
    """Unit columns, their Gram matrix where it is accurate enough to use, and the EP fit."""

    columns: Floats
    gram: Floats | None
    tau: Floats
    nu: Floats
    mean: Floats
    covariance: Floats
    log_integral: float
    error: float

    def factor(self, tau: Floats, order: Indices) -> Floats:
        """Upper triangular R with RᵀR = Q + diag τ, with the species in the given order."""
        if self.gram is None:
            return _factor_columns(self.columns[:, order], tau[order])
        return _factor_gram(self.gram[np.ix_(order, order)], tau[order])


def fit_block(columns: Floats, gram: Floats, tolerance: float) -> Block | None:
    """Fit EP by the cheapest route that is accurate. None: the cone is too wide for doubles."""
    if len(columns) <= small.LARGEST:
        block = Block(columns, gram, *small.fit_one(columns, tolerance))
        if math.isfinite(block.log_integral):
            return block
    return _fit_at_once(columns, gram, tolerance)


def _factor_gram(gram: Floats, tau: Floats) -> Floats:
    precision = gram.copy().T
    precision[np.diag_indices(len(tau))] += tau
    factor: Floats = linalg.cholesky(precision, overwrite_a=True, check_finite=False)
    return factor


def _factor_columns(columns: Floats, tau: Floats) -> Floats:
    """The same factor without squaring the condition number."""
    factor = np.asarray(np.linalg.qr(np.vstack([columns, np.diag(np.sqrt(tau))]), mode="r"))
    return np.asarray(factor * np.sign(factor.diagonal())[:, None])


class Damping:
    """Moves all sites at once, by a step that shortens whenever it overshoots."""

    def __init__(self) -> None:
        self._share = 1.0
        self._last: Floats | None = None

    def update(
        self, variance: Floats, mean: Floats, tau: Floats, nu: Floats
    ) -> tuple[float, Floats, Floats]:
        """How far the sites are from their match, and the next sites."""
        new_tau, new_nu = propagation.match_all(variance, mean, tau, nu)[:2]
        pull = new_nu - nu - (new_tau - tau) * mean
        step = np.concatenate([(new_tau - tau) * variance, pull * np.sqrt(variance)])
        overshot = self._last is not None and step @ self._last < OVERSHOT * (
            self._last @ self._last
        )
        self._share, self._last = (
            self._share * SHORTER if overshot else min(1.0, self._share * LONGER),
            step,
        )
        damped = np.maximum(tau + self._share * (new_tau - tau), 0.1 * tau)
        return float(np.abs(step).max()), damped, nu + self._share * (new_nu - nu)


def _mean_field_sites(gram: Floats) -> tuple[Floats, Floats]:
    """Starting sites, for which each species feels only the others' means."""
    mean, ones = np.zeros(len(gram)), np.ones(len(gram))
    rivals = np.maximum(gram, 0).sum(axis=1) - 1
    tau = nu = mean
    for _ in range(30):
        shift = mean - gram @ mean
        tau, nu = propagation.match_all(ones, shift, 0 * ones, 0 * ones)[:2]
        # A species' mean falls with its rivals' at the rate 1 / (τ + 1), which limits the step.
        mean = mean + ((nu + shift) / (tau + 1) - mean) / (1 + rivals / (tau + 1))
    return tau, nu


def _fit_at_once(columns: Floats, gram: Floats, tolerance: float) -> Block | None:
    """EP with all the sites updated together."""
    tau, nu = _mean_field_sites(gram)
    wide, damping = False, Damping()
    for _ in range(_MAX_ROUNDS):
        factor = _factor_columns(columns, tau) if wide else _factor_gram(gram, tau)
        if not factor.diagonal().all():
            return None
        log_det = 2 * np.log(factor.diagonal()).sum()
        inverse = lapack.dtrtri(factor, overwrite_c=True)[0]
        variance = np.einsum("ij,ij->i", inverse, inverse)
        if not variance.max() < _WIDEST_FROM_COLUMNS:
            return None
        if not wide and variance.max() > propagation.WIDEST_VARIANCE:
            wide = True
            continue
        mean = inverse @ (nu @ inverse)
        step, damped_tau, damped_nu = damping.update(variance, mean, tau, nu)
        if not np.isfinite(step):
            return None
        # Rounding limits how well the sites of a wide cone can settle.
        noise = 1e-14 * (np.sqrt(variance.max()) if wide else variance.max())
        if step < max(tolerance, noise):
            covariance = inverse @ inverse.T
            value, error = propagation.expansion(tau, nu, mean, covariance, log_det, tolerance)
            usable = None if wide else gram
            return Block(columns, usable, tau, nu, mean, covariance, value, error)
        tau, nu = damped_tau, damped_nu
    return None
