"""The parameters of the sequential model. A paper's symbol follows a description in brackets."""

from dataclasses import dataclass

from structstab._core import MOST_SPECIES, InputError
from structstab.assembly._schema import SaturatingParameters, parameter


@dataclass(frozen=True, kw_only=True)
class SequentialParameters(SaturatingParameters):
    """Sequential assembly from an endless pool (Qian and Akçay 2020)."""

    strength: float = parameter(0.5, "Scale of the half-normal interactions (σ).", above=0)
    initial_richness: int = parameter(10, "The number of founders (S0).", least=1)
    invader_abundance: float = parameter(10.0, "Invaders start at up to this (xz).", above=0)
    max_richness: int = parameter(750, "Stop above this richness (n).", least=1, most=MOST_SPECIES)
    max_equilibria: int = parameter(5000, "Stop after this many equilibria (κ).", least=1)
    max_failed_invasions: int = parameter(
        1000, "Stop after more failures than this in a row (β).", least=0, most=1e9
    )
    max_time: float = parameter(1e9, "Stop at this time in the model (tt).", above=0)
    test_window: int = parameter(1000, "Equilibria in the Dickey–Fuller test (w1).", least=20)
    steady_window: int = parameter(500, "Equilibria to run in the steady state (w2).", least=1)
    significance: float = parameter(0.01, "The p-value that marks it (ρ).", above=0, below=1)
    selection: bool = parameter(
        False, "Run the steady state for 100 times the richness, as for the paper's Figure 5."
    )

    def _check_together(self) -> None:
        super()._check_together()
        if self.initial_richness > self.max_richness:
            raise InputError(
                f"initial_richness ({self.initial_richness}) is above max_richness "
                f"({self.max_richness})."
            )

    def _sizes(self, richness: int) -> dict[str, int]:
        return {"initial_richness": min(self.initial_richness, richness)}
