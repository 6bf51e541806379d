"""The parameters of the competition model. A paper's symbol follows a description in brackets."""

from collections.abc import Collection
from dataclasses import dataclass

from structstab._core import MOST_SPECIES
from structstab.assembly._schema import Parameters, check_shares, parameter, share


@dataclass(frozen=True, kw_only=True)
class CompetitionParameters(Parameters):
    """Lotka–Volterra assembly from a finite pool (Medeiros et al. 2021)."""

    generator: str = parameter(
        "niche", "How pools are made, if none is given.", choices=("niche", "web", "random")
    )
    pools: int = parameter(1, "The number of pools to generate.", least=1)
    richness: int = parameter(20, "Species in a generated pool (S).", least=2, most=MOST_SPECIES)
    mean_competition: float = parameter(0.05, "niche: mean competition (ρ).", above=0, below=1)
    width_spread: float = parameter(
        0.0, "niche: widths vary by up to this share.", least=0, below=1
    )
    resources: int = parameter(15, "web: the number of resources.", least=1, most=10_000)
    connectance: float = share(0.2, "web, random: the chance of each link.")
    competition: float = share(1.0, "random: the share of interactions that are competitive.")
    mutualism: float = share(0.0, "random: the share that are mutualistic; the rest exploit.")
    strength: float = parameter(0.1, "random: scale of the half-normal interactions.", above=0)
    environments: int = parameter(100, "Random directions of K for each pool.", least=1)
    arrival: str = parameter(
        "together",
        "Species arrive all at once, or one at a time.",
        choices=("together", "sequential"),
    )
    dynamics: str = parameter(
        "linear", "The form of the dynamics.", choices=("linear", "type2", "stochastic")
    )
    saturation: float = parameter(1.0, "type2: N acts as N / (1 + N / saturation).", above=0)
    noise: float = parameter(0.01, "stochastic: the scale of demographic noise.", least=0)
    duration: float | None = parameter(
        None, "The longest time to integrate: 100 if stochastic, else 10,000.", above=0
    )
    extinction_threshold: float = parameter(
        1e-6, "When integrating, extinct below this share of ‖K‖ / Aii.", above=0, below=0.1
    )

    def _check_together(self) -> None:
        check_shares(self.competition, self.mutualism)

    def _idle(self, inputs: Collection[str]) -> dict[str, str]:
        own = {
            "niche": "mean_competition width_spread",
            "web": "resources connectance",
            "random": "connectance competition mutualism strength",
        }
        every = " ".join(own.values())
        others = set(every.split()) - set(own[self.generator].split())
        return {
            "with a pool of your own": f"generator richness {every}"
            * ("pool" in inputs or "web" in inputs),
            f"with the generator {self.generator!r}": " ".join(others),
            "with environments of your own": "environments" * ("K" in inputs),
            "unless dynamics is 'type2'": "saturation" * (self.dynamics != "type2"),
            "unless dynamics is 'stochastic'": "noise" * (self.dynamics != "stochastic"),
        }
