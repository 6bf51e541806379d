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


class Damping:
    """Moves all sites at once, by a step that shortens whenever it overshoots."""

    def __init__(self) -> None:
        self._share = 1.0
        self._last: Floats | None = None

    def update(
        self, variance: Floats, mean: Floats, tau: Floats, nu: Floats
    ) -> tuple[float, Floats, Floats]:
        """How far the sites are from their match, and the next sites."""
        new_tau, new_nu = tau.copy(), nu.copy()
        propagation.matched_sites(variance, mean, new_tau, new_nu)
        pull = new_nu - nu - (new_tau - tau) * mean
        step = np.concatenate([(new_tau - tau) * variance, pull * np.sqrt(variance)])
        overshot = self._last is not None and step @ self._last < -0.3 * (self._last @ self._last)
        self._share, self._last = (
            self._share * 0.6 if overshot else min(1.0, self._share * 1.15),
            step,
        )
        damped = np.maximum(tau + self._share * (new_tau - tau), 0.1 * tau)
        return float(np.abs(step).max()), damped, nu + self._share * (new_nu - nu)


def _fit_at_once(columns: Floats, gram: Floats, tolerance: float) -> Block | None:
    """EP with all the sites updated together."""
    tau, nu = np.empty((2, len(gram)))
    propagation.mean_field_sites(gram, tau, nu)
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
