"""The parameters of each model. A paper's symbol follows the description in brackets."""

from collections.abc import Collection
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
        0.001, "At equilibrium, no population changes this much (δ).", above=0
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


@dataclass(frozen=True, kw_only=True)
class CooperationParameters(Parameters):
    """The cooperative voter model (Tu et al. 2018)."""

    cooperation: float = parameter(1.0, "The intensity of cooperation (ε1).", least=0)
    exploitation: float = parameter(1.0, "The intensity of exploitation (ε2).", least=0)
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


@dataclass(frozen=True, kw_only=True)
class IslandParameters(_Saturating):
    """Islands colonised from a mainland (Chawla and Alasandagutti 2021)."""

    richness: int = parameter(
        200, "Species that the mainland starts with.", least=2, most=MOST_SPECIES
    )
    strength: float = parameter(1.0, "Mean of the folded normal weights.", above=0)
    strength_sd: float = parameter(0.5, "Their standard deviation before folding.", least=0)
    islands: int = parameter(5, "The number of replicate islands.", least=0)
    immigrants: int = parameter(5, "Species in each batch (nI).", least=1)
    immigrant_share: float = parameter(
        0.1, "Of its mainland population that each brings (xz).", above=0
    )
    max_equilibria: int = parameter(300, "The most batches for one island (kl).", least=1)


@dataclass(frozen=True, kw_only=True)
class StagesParameters(Parameters):
    """Assembly of a food web whose species have life stages (Chawla and Alasandagutti 2021)."""

    richness: int = parameter(100, "Species in a generated web.", least=2, most=MOST_SPECIES)
    connectance: float = parameter(0.1, "Its links over S² (C).", above=0, below=0.5)
    overlap: float = share(0.5, "The chance that a stage eats each prey of its species (p).")
    min_stages: int = parameter(1, "The fewest stages in a species.", least=1, most=10)
    max_stages: int = parameter(10, "The most stages in a species.", least=1, most=10)
    islands: int = parameter(10, "The number of replicate islands.", least=1)
    migrants: int = parameter(5, "Species in each migration (n).", least=1)
    steps: int = parameter(400, "The number of migrations.", least=1)
    secondary_rounds: int = parameter(1, "Rounds of secondary extinction after each (m).", least=0)

    def _check_together(self) -> None:
        if self.min_stages > self.max_stages:
            raise InputError(
                f"min_stages ({self.min_stages}) is above max_stages ({self.max_stages})."
            )

    def _idle(self, inputs: Collection[str]) -> dict[str, str]:
        return {"with a web of your own": "richness connectance" * ("web" in inputs)}


@dataclass(frozen=True, kw_only=True)
class FacilitationParameters(Parameters):
    """Facilitation among competitors for one resource (Gross 2008)."""

    scenario: str = parameter(
        "structured",
        "The signs in random pools; or the two species of Figure 2, or the hierarchy of Figure 4.",
        choices=("none", "mixed", "positive", "negative", "structured", "pair", "hierarchy"),
    )
    pools: int = parameter(100, "The number of random pools.", least=1)
    richness: int | None = parameter(
        None, "Species in a pool: 25, or 50 in the hierarchy.", least=1, most=MOST_SPECIES
    )
    arrival: str = parameter(
        "together",
        "Species arrive all at once, or one at a time.",
        choices=("together", "sequential"),
    )
    pathway: str = parameter(
        "mortality", "What a benefit changes.", choices=("mortality", "growth")
    )
    renewal: float = parameter(1.0, "The resource's turnover rate (a).", above=0)
    supply: float = parameter(5.0, "The resource's level without consumers (S).", above=0)
    consumption: float = parameter(1.0, "Resource used for a unit of growth (c).", above=0)
    duration: float | None = parameter(None, "10,000, or 6,000 if one at a time.", above=0)
    strength: float | None = parameter(
        None, "The SD of θ in random pools, 0.4; or θ in the hierarchy, 0.28.", least=0
    )
    introductions: int = parameter(100, "One at a time: arrivals, 10 time units apart.", least=1)
    max_growth: float = parameter(2.0, "pair, hierarchy: maximum growth rate (r).", above=0)
    half_saturation: float = parameter(1.0, "pair, hierarchy: of growth (K).", above=0)
    mortality_1: float = parameter(1.0, "pair: species 1's mortality alone (m1).", above=0)
    mortality_2: float = parameter(1.5, "pair: species 2's mortality alone (m2).", above=0)
    relief_1: float = parameter(0.5, "pair: the largest benefit to species 1 (d1).", least=0)
    relief_2: float = parameter(1.0, "pair: the largest benefit to species 2 (d2).", least=0)
    benefit_12: float = parameter(0.0, "pair: how fast species 2 benefits 1 (θ12).", least=0)
    benefit_21: float = parameter(0.2, "pair: how fast species 1 benefits 2 (θ21).", least=0)

    def _check_together(self) -> None:
        if self.mortality_1 >= self.mortality_2:
            raise InputError(
                "mortality_1 must be below mortality_2: species 1 is the better exploiter."
            )
        pairs = (1, self.relief_1, self.mortality_1), (2, self.relief_2, self.mortality_2)
        for species, relief, mortality in pairs if self.pathway == "mortality" else ():
            if relief >= mortality:
                raise InputError(
                    f"relief_{species} must be below mortality_{species}, or deaths would stop."
                )
        if self.scenario == "pair" and self.richness not in (None, 2):
            raise InputError("richness does not apply to the scenario 'pair'.")

    def _idle(self, inputs: Collection[str]) -> dict[str, str]:
        pair = "mortality_1 mortality_2 relief_1 relief_2 benefit_12 benefit_21"
        random = f"{pair} max_growth half_saturation"
        names = {"pair": "pools strength", "hierarchy": f"pools {pair}"}.get(self.scenario, random)
        return {
            f"in the scenario {self.scenario!r}": names,
            "unless arrival is 'sequential'": "introductions" * (self.arrival != "sequential"),
        }
