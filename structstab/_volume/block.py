"""One connected group of species, and the EP Gaussian that approximates its feasible states."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from structstab._compile import Floats, Indices
from structstab._volume import propagation

# Past this size, rank-one updates fall out of cache and LAPACK is faster.
LARGEST_IN_TURN = 150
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
    size = len(gram)
    if size <= LARGEST_IN_TURN:
        tau, nu, mean = np.empty((3, size))
        covariance = np.empty((size, size))
        log_det = propagation.fit_in_turn(gram, tolerance, tau, nu, mean, covariance)
        if np.isfinite(log_det):
            value, error = propagation.expansion(tau, nu, mean, covariance, log_det, tolerance)
            return Block(columns, gram, tau, nu, mean, covariance, value, error)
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


def _fit_at_once(columns: Floats, gram: Floats, tolerance: float) -> Block | None:
    """Update all sites together, with a step that shortens whenever it overshoots."""
    tau, nu = np.empty((2, len(gram)))
    propagation.mean_field_sites(gram, tau, nu)
    wide, damping, last_step = False, 1.0, np.zeros(2 * len(gram))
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
        new_tau, new_nu = tau.copy(), nu.copy()
        propagation.matched_sites(variance, mean, new_tau, new_nu)
        pull = new_nu - nu - (new_tau - tau) * mean
        step = np.concatenate([(new_tau - tau) * variance, pull * np.sqrt(variance)])
        if not np.isfinite(step).all():
            return None
        # Rounding limits how well the sites of a wide cone can settle.
        noise = 1e-14 * (np.sqrt(variance.max()) if wide else variance.max())
        if np.abs(step).max() < max(tolerance, noise):
            covariance = inverse @ inverse.T
            value, error = propagation.expansion(tau, nu, mean, covariance, log_det, tolerance)
            usable = None if wide else gram
            return Block(columns, usable, tau, nu, mean, covariance, value, error)
        overshot = step @ last_step < -0.3 * (last_step @ last_step)
        damping = damping * 0.6 if overshot else min(1.0, damping * 1.15)
        last_step = step
        tau = np.maximum(tau + damping * (new_tau - tau), 0.1 * tau)
        nu = nu + damping * (new_nu - nu)
    return None
