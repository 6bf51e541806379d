"""Whether Lotka–Volterra dynamics have one stable end state, and what it is."""

from structstab._equilibria.global_stability import NOT_SHOWN, diagonal_stability
from structstab._equilibria.interior import growth_rates, interior_equilibria
from structstab._equilibria.saturated import saturated_equilibria
