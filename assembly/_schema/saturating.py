"""The parameters that the sequential and island models share."""

from collections.abc import Collection
from dataclasses import dataclass

from structstab.assembly._schema.fields import Parameters, Unstated, check_shares, parameter, share


@dataclass(frozen=True, kw_only=True)
class SaturatingParameters(Parameters):
    """The dynamics of Qian and Akçay (2020), with the defaults of their Supplementary Table 1."""

    connectance: float = share(0.5, "The chance that two species interact (C).")
    competition: float = share(0.3, "The share of interactions that are competitive (Pc).")
    mutualism: float = share(0.3, "The share that are mutualistic (Pm); the rest exploit.")
    half_saturation: float = parameter(
        Unstated(100),
        "Of the saturating responses (h). Your own pool saturates only if you give it.",
        above=0,
    )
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

    @property
    def _saturation_given(self) -> bool:
        return not isinstance(self.half_saturation, Unstated)

    def _check_together(self) -> None:
        check_shares(self.competition, self.mutualism)

    def _idle(self, inputs: Collection[str]) -> dict[str, str]:
        generated = (
            "connectance competition mutualism strength strength_sd richness carrying_capacity "
            "self_regulation equilibrium_change max_failed_invasions"
        )
        own = "pool" in inputs or "web" in inputs
        linear = "half_saturation uniqueness" * (own and not self._saturation_given)
        return {
            "with a pool of your own": generated * own,
            "on a pool of your own, unless you give half_saturation": linear,
            "with growth rates of your own": "growth_rate" * ("growth_rate" in inputs),
        }

    def _sizes(self, richness: int) -> dict[str, int]:
        """The values that a pool of this many species dictates."""
        raise NotImplementedError
