"""The parameters of the stages model. A paper's symbol follows a description in brackets."""

from collections.abc import Collection
from dataclasses import dataclass

from structstab._core import MOST_SPECIES, InputError
from structstab.assembly._schema import Parameters, parameter, share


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
