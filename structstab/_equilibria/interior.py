"""The equilibrium with every species present, and the one rule for whether it is feasible."""

import numpy as np

from structstab._compute import Floats

# Some dozens of roundings, which covers those of typing, converting and summing the entries.
_ROUNDING = 1e-14


def interior_equilibria(matrix: Floats, inverse: Floats, growth: Floats) -> tuple[Floats, Floats]:
    """N = A⁻¹K and a bound on its error, for one system or stacks of them.

    An abundance within its error of 0 is exactly 0, so a K on the boundary is never feasible. The
    bound is LAPACK's, from the residual, and does not depend on the units of any species.
    """
    abundances = np.matvec(inverse, growth)
    abundances += np.matvec(inverse, growth - np.matvec(matrix, abundances))
    rates, noise = growth_rates(matrix, growth, abundances)
    errors = np.matvec(np.abs(inverse), 2 * np.abs(rates) + noise)
    return np.where(np.abs(abundances) > errors, abundances, 0.0), errors


def growth_rates(matrix: Floats, growth: Floats, abundances: Floats) -> tuple[Floats, Floats]:
    """K − AN, and what rounding could have added to it."""
    terms = np.abs(growth) + np.matvec(np.abs(matrix), np.abs(abundances))
    return growth - np.matvec(matrix, abundances), _ROUNDING * terms
