"""The interaction matrix of a mutualistic web (Rohr et al. 2014).

A = C − γ₀G. C has competition within each guild, and G the benefit of each link, divided by a power
of the degree of the species that gains it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Floats
from structstab._core import (
    InputError,
    Origin,
    check_richness,
    noting,
    number_between,
    origin_of,
    remark,
    warn,
    with_origin,
)
from structstab._inputs import MatrixLike, as_web, both_guilds
from structstab._webs.projection import note_if_counted

Links = NDArray[np.bool_]
# For one web these are told in a note. For many, they are columns of the result.
STRENGTHS, STRENGTH_NOTE = ("gamma", "critical_strength"), "the critical strength is"
_LARGEST_TRADE_OFF = 10
# Rounding moves an eigenvalue that is 0 five times over by up to this share of the matrix's size.
_MAY_BE_ZERO = 1e-3


@dataclass(frozen=True)
class Mutualism:
    """The parameters, checked. `strength` is γ₀ as a share of its critical value."""

    competition: float = 0.0
    trade_off: float = 0.0
    strength: float = 0.5

    def __post_init__(self) -> None:
        number_between("trade_off", self.trade_off, 0, _LARGEST_TRADE_OFF)
        if number_between("competition", self.competition, 0, 1) == 1:
            raise InputError("competition must be below 1, where a guild's species become one.")
        if number_between("strength", self.strength, 0, np.inf) >= 1:
            raise InputError(
                f"strength is a share of the critical strength, so it must be below 1, not "
                f"{self.strength:g}. At 1 the matrix is singular, and just beyond it benefits run "
                "away and feasible equilibria are unstable."
            )

    def method(self) -> str:
        """A sentence for a paper."""
        return (
            "Plants and their mutualists formed one interaction matrix (Rohr et al. 2014), with "
            f"competition ρ = {self.competition:g} within each guild, a trade-off δ = "
            f"{self.trade_off:g}, and benefits γ₀ at {self.strength:g} of the strength at which "
            "the matrix becomes singular."
        )

    def _benefits(self, links: Links) -> tuple[Floats, Floats]:
        """The blocks of G: for plants from animals, and for animals from plants."""
        one, other = (
            side / side.sum(axis=1, keepdims=True) ** float(self.trade_off)
            for side in (links, links.T)
        )
        return one, other

    def critical(self, links: Links) -> float:
        """1 over the largest real eigenvalue of C⁻¹G, whose square is one of a guild's own
        block."""
        rho = self.competition
        # Within a guild of n, C⁻¹ = (I − ρ11ᵀ / (1 − ρ + nρ)) / (1 − ρ).
        one, other = sorted(
            (
                (g - rho * g.sum(axis=0) / (1 - rho + len(g) * rho)) / (1 - rho)
                for g in self._benefits(links)
            ),
            key=len,
        )
        product, scale = one @ other, float(np.linalg.norm(one) * np.linalg.norm(other))
        square = _largest_real(product)
        if square < _MAY_BE_ZERO * scale:
            square = _largest_real(_without_zero_eigenvalues(product, scale))
        return float(square**-0.5) if square > 0 else np.inf

    def matrix(self, links: Links, gamma: float) -> Floats:
        plants, size = len(links), sum(links.shape)
        matrix = np.full((size, size), float(self.competition))
        for_plants, for_animals = self._benefits(links)
        matrix[:plants, plants:], matrix[plants:, :plants] = (
            0 - gamma * for_plants,
            0 - gamma * for_animals,
        )
        np.fill_diagonal(matrix, 1)
        return matrix

    def own_critical(self, links: Links) -> float:
        """As `critical`, for a web of the user's."""
        check_richness(sum(links.shape), "The web, with both its guilds,")
        if np.isinf(critical := self.critical(links)):
            raise InputError(
                f"With competition {self.competition:g} and a trade-off of {self.trade_off:g}, no "
                "strength makes this web's matrix singular, so it has no critical strength to take "
                "a share of. Lower either of them."
            )
        if share := self._first_unstable(links, critical):
            message = (
                f"With a trade-off of {self.trade_off:g}, the matrix loses stability through "
                f"oscillations at {share:.3g} of the critical strength, before benefits run away. "
                "Beyond that, feasible equilibria need not be stable."
            )
            warn(message)
        return critical

    def _first_unstable(self, links: Links, critical: float) -> float | None:
        """The share of the critical strength at which a complex pair of eigenvalues crosses."""
        if not (self.competition and self.trade_off):
            return None  # A is an M-matrix, or symmetric, so its lowest eigenvalue is real.

        def lowest(share: float) -> float:
            return float(np.linalg.eigvals(self.matrix(links, share * critical)).real.min())

        for share in (self.strength, 0.999):
            if lowest(share) < -1e-9:
                from scipy import optimize

                return float(optimize.brentq(lowest, 0, share, xtol=1e-4))
        return None


def _largest_real(matrix: Floats) -> float:
    """The largest real eigenvalue, or 0 if none is positive."""
    values = np.linalg.eigvals(matrix)
    return float(values.real[np.abs(values.imag) <= 1e-7 * np.abs(values)].max(initial=0))


def _without_zero_eigenvalues(matrix: Floats, scale: float) -> Floats:
    """A smaller matrix with the other eigenvalues, since UV and VU differ only in their zeros."""
    while len(matrix):
        left, sizes, right = np.linalg.svd(matrix)
        if (kept := sizes > 1e-13 * scale).all():
            break
        matrix = sizes[kept, None] * right[kept] @ left[:, kept]
    return matrix


def mutualism_frame(web: MatrixLike, model: Mutualism, benefits: bool = False) -> pd.DataFrame:
    """As `structstab.mutualism_matrix`, for a web that needs no reading."""
    counts, plants, animals = as_web(web)
    with noting() as notes:
        critical, names = model.own_critical(counts > 0), list(both_guilds(plants, animals))
        note_if_counted([counts])
        remark(
            f"{STRENGTH_NOTE} {critical:.4g}, and γ₀ is {model.strength * critical:.4g}, which "
            f"is {model.strength} of it."
        )
    frame = pd.DataFrame(model.matrix(counts > 0, model.strength * critical), names, names)
    if benefits:
        frame = (0 - frame).clip(lower=0)
    frame.attrs |= {"critical_strength": critical, "gamma": model.strength * critical}
    step = Origin(
        notes=tuple(notes),
        parameters={"web": True, "mutualistic": True, **vars(model)},
        methods=(model.method(),),
        record={"mutualism": vars(model) | frame.attrs},
    )
    return with_origin(frame, origin_of(web) | step)
