"""The parameters of each model. A paper's symbol follows the description in brackets."""

from dataclasses import dataclass

from structstab._errors import InputError
from structstab._limits import MOST_SPECIES
from structstab.assembly._schema import Parameters, check_shares, parameter, share


@dataclass(frozen=True, kw_only=True)
class _Saturating(Parameters):
    """The dynamics of Qian and Akçay (2019), with the defaults of their Supplementary Table 1."""

    connectance: float = share(0.5, "The chance that two species interact (C).")
    competition: float = share(0.3, "The share of interactions that are competitive (Pc).")
    mutualism: float = share(0.3, "The share that are mutualistic (Pm); the rest exploit.")
    half_saturation: float = parameter(100.0, "Of the saturating responses (h).", above=0)
    uniqueness: float = share(1.0, "1: each partner is unique. 0: partners are interchangeable.")
    growth_rate: float = parameter(1.0, "Intrinsic growth rate (r).", above=0)
    carrying_capacity: float = parameter(100.0, "Carrying capacity (K).", above=0)
    self_regulation: float = parameter(-1.0, "Self-regulation, which is negative (s).", below=0)
    initial_abundance: float = parameter(10.0, "Founders start at up to this (x0).", above=0)
    equilibrium_change: float = parameter(
        0.001, "At equilibrium, no population changes this much in a step (δ).", above=0
    )
    time_limit: float = parameter(5000.0, "The longest wait for one equilibrium (tl).", above=0)
    extinction_threshold: float = parameter(0.01, "Extinct at or below this (ε).", above=0)

    def _check_together(self) -> None:
        check_shares(self.competition, self.mutualism)


@dataclass(frozen=True, kw_only=True)
class SequentialParameters(_Saturating):
    """Sequential assembly from an endless pool (Qian and Akçay 2019)."""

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
        1e-6, "When integrating, extinct below this share of the length of K.", above=0, below=0.1
    )

    def _check_together(self) -> None:
        check_shares(self.competition, self.mutualism)
