"""The parameters of the island model. A paper's symbol follows a description in brackets."""

from dataclasses import dataclass

from structstab._core import MOST_SPECIES
from structstab.assembly._schema import SaturatingParameters, parameter


@dataclass(frozen=True, kw_only=True)
class IslandParameters(SaturatingParameters):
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

    def _sizes(self, richness: int) -> dict[str, int]:
        return {"richness": richness}
