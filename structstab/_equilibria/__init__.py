"""Whether Lotka–Volterra dynamics have one stable end state, and what it is."""

from structstab._equilibria.global_stability import NOT_SHOWN, diagonal_stability
from structstab._equilibria.saturated import saturated_equilibria

__all__ = ["NOT_SHOWN", "diagonal_stability", "saturated_equilibria"]
