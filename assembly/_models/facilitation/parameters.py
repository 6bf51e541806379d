"""The parameters of the facilitation model. A paper's symbol follows a description in brackets."""

from collections.abc import Collection
from dataclasses import dataclass

from structstab._core import MOST_SPECIES, InputError
from structstab.assembly._schema import Parameters, parameter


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
