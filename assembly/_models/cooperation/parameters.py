"""The parameters of the cooperation model. A paper's symbol follows a description in brackets."""

from collections.abc import Collection
from dataclasses import dataclass

from structstab._core import MOST_SPECIES
from structstab.assembly._schema import Parameters, parameter, share


@dataclass(frozen=True, kw_only=True)
class CooperationParameters(Parameters):
    """The cooperative voter model (Tu et al. 2019)."""

    cooperation: float = parameter(1.0, "The intensity of cooperation (ε1).", least=0)
    exploitation: float = parameter(1.0, "The intensity of exploitation, of either sign (ε2).")
    emptying: float = parameter(0.0, "The rate at which sites fall empty (λ).", least=0)
    duration: float = parameter(10.0, "The time to record.", above=0)
    records: int = parameter(201, "The number of evenly spaced times to record.", least=2)
    individuals: int = parameter(
        0,
        "Sites in the individual-based process (N); 0 for the mean field alone.",
        least=0,
        most=1e12,
    )
    richness: int = parameter(20, "Species in a generated network (S).", least=2, most=MOST_SPECIES)
    cooperation_connectance: float = share(0.5, "The chance that a pair cooperates (CM).")
    exploitation_connectance: float = share(0.0, "The chance that one exploits the other (CL).")
    distribution: str = parameter(
        "uniform",
        "Of the strengths; normal is folded.",
        choices=("normal", "gamma", "lognormal", "uniform"),
    )
    strength: float = parameter(0.5, "The mean strength of a link.", above=0)
    variation: float = parameter(0.5, "The strengths' coefficient of variation.", least=0)
    correlation: float = parameter(0.0, "Between the two strengths of a pair.", least=-1, most=1)

    def _idle(self, inputs: Collection[str]) -> dict[str, str]:
        given = "M" in inputs or "L" in inputs
        network = "richness cooperation_connectance exploitation_connectance distribution strength"
        exploits = "L" in inputs if given else self.exploitation_connectance > 0
        return {
            "with matrices of your own": f"{network} variation correlation" * given,
            "without L, or an exploitation_connectance": "exploitation" * (not exploits),
        }
