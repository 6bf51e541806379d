"""The interaction matrix of a mutualistic web (Rohr et al. 2014).

A = C − γ₀G. C has competition within each guild, and G the benefit of each link, divided by a power
of the degree of the species that gains it.
"""

from dataclasses import dataclass
from typing import Any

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
    option,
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
    """The parameters, checked. γ₀ is `gamma`, or the share `strength` of its critical value."""

    competition: float = 0.0
    trade_off: float = 0.0
    strength: float = 0.5
    gamma: float | None = None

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
        if self.gamma is not None:
            number_between("gamma", self.gamma, 0, 1e100)
            if self.strength != Mutualism.strength:
                raise InputError(
                    option("strength") + " and " + option("gamma") + " both set γ₀. Give one."
                )

    def settings(self) -> dict[str, float | None]:
        """For a record, without a strength that plays no part."""
        return vars(self) | ({} if self.gamma is None else {"strength": None})

    def gamma_for(self, critical: Any) -> Any:
        """γ₀, for one critical strength or an array of them."""
        return self.strength * critical if self.gamma is None else self.gamma

    def method(self) -> str:
        """A sentence for a paper."""
        share = f"at {self.strength:g} of the strength at which the matrix becomes singular"
        return (
            "Plants and their mutualists formed one interaction matrix (Rohr et al. 2014), with "
            f"competition ρ = {self.competition:g} within each guild, a trade-off δ = "
            f"{self.trade_off:g}, and benefits γ₀ "
            f"{share if self.gamma is None else f'= {self.gamma:g}'}."
        )

    def benefits(self, links: Links) -> tuple[Floats, Floats]:
        """The blocks of G, for a web or a stack: for plants from animals, and the reverse."""
        one, other = (
            side / np.maximum(side.sum(axis=-1, keepdims=True), 1) ** float(self.trade_off)
            for side in (links, links.swapaxes(-1, -2))
        )
        return one, other

    def critical(self, links: Links) -> float:
        return float(self.criticals(links[None])[0])

    def criticals(self, webs: Links) -> Floats:
        """For each of a stack of webs, 1 over the largest real eigenvalue of C⁻¹G, whose square is
        one of a guild's own block. Species without links are absent."""
        rho, blocks = self.competition, list(self.benefits(webs))
        for side, g in enumerate(blocks if rho else ()):
            # Within a guild of n, C⁻¹ = (I − ρ11ᵀ / (1 − ρ + nρ)) / (1 − ρ).
            present = g.any(axis=2, keepdims=True)
            common = rho * present / (1 - rho + rho * present.sum(axis=1, keepdims=True))
            blocks[side] = (g - common * g.sum(axis=1, keepdims=True)) / (1 - rho)
        one, other = sorted(blocks, key=lambda block: block.shape[1])
        products = one @ other
        if not rho:  # The product is symmetric but for a factor on each row, which this shares out.
            squares = np.linalg.eigvalsh(np.sqrt(products * products.swapaxes(1, 2)))[:, -1]
        else:
            squares = _largest_real(products)
            scales = np.linalg.norm(one, axis=(1, 2)) * np.linalg.norm(other, axis=(1, 2))
            for k in np.flatnonzero(squares < _MAY_BE_ZERO * scales):
                squares[k] = _largest_real(_without_zero_eigenvalues(products[k], scales[k]))
        with np.errstate(divide="ignore"):
            return np.asarray(squares**-0.5)

    def matrix(self, links: Links, gamma: float) -> Floats:
        plants, size = len(links), sum(links.shape)
        matrix = np.full((size, size), float(self.competition))
        for_plants, for_animals = self.benefits(links)
        matrix[:plants, plants:], matrix[plants:, :plants] = (
            0 - gamma * for_plants,
            0 - gamma * for_animals,
        )
        np.fill_diagonal(matrix, 1)
        return matrix

    def own_critical(self, links: Links) -> float:
        """As `critical`, for a web of the user's."""
        check_richness(sum(links.shape), "The web, with both its guilds,")
        if np.isinf(critical := self.critical(links)) and self.gamma is None:
            raise InputError(
                f"With competition {self.competition:g} and a trade-off of {self.trade_off:g}, no "
                "strength makes this web's matrix singular, so it has no critical strength to take "
                "a share of. Lower either of them, or give " + option("gamma") + "."
            )
        if self.gamma is not None and self.gamma >= critical:
            raise InputError(
                option("gamma") + f" must be below the web's critical strength, {critical:.6g}, "
                f"at which benefits run away. It is {self.gamma:g}."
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
        if not (self.competition and self.trade_off) or np.isinf(critical):
            return None  # A is an M-matrix, or symmetric, so its lowest eigenvalue is real.

        def lowest(share: float) -> float:
            return float(np.linalg.eigvals(self.matrix(links, share * critical)).real.min())

        for share in (self.gamma_for(critical) / critical, 0.999):
            if lowest(share) < -1e-9:
                from scipy import optimize

                return float(optimize.brentq(lowest, 0, share, xtol=1e-4))
        return None


def _largest_real(matrices: Floats) -> Floats:
    """The largest real eigenvalue, or 0 if none is positive."""
    values = np.linalg.eigvals(matrices)
    real = np.abs(values.imag) <= 1e-7 * np.abs(values)
    return np.asarray(np.where(real & (values.real > 0), values.real, 0.0).max(axis=-1, initial=0))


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
        gamma = model.gamma_for(critical)
        share = model.strength if model.gamma is None else gamma / critical
        remark(
            f"{STRENGTH_NOTE} {critical:.4g}, and γ₀ is {gamma:.4g}, which is {share:.4g} of it."
        )
    frame = pd.DataFrame(model.matrix(counts > 0, gamma), names, names)
    if benefits:
        frame = (0 - frame).clip(lower=0)
    frame.attrs |= {"critical_strength": critical, "gamma": gamma}
    step = Origin(
        notes=tuple(notes),
        parameters={"web": True, "mutualistic": True, **model.settings()},
        methods=(model.method(),),
        record={"mutualism": vars(model) | {"strength": share} | frame.attrs},
    )
    return with_origin(frame, origin_of(web) | step)
