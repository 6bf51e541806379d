"""ω in words."""

from typing import TYPE_CHECKING

import pandas as pd

from structstab._core import listing, printable
from structstab._results import (
    ABOUT_OMEGA,
    Account,
    number,
    omega_method,
    text_pairs,
    with_error,
)

if TYPE_CHECKING:
    from structstab._omega import Omega, OmegaStack  # noqa: F401


class OmegaAccount(Account["Omega"]):
    kind, about = "omega", ABOUT_OMEGA

    def _row(self) -> dict[str, object]:
        omega = self.result
        names = ("log_volume", "richness", "method", "seed")
        row = {"omega": omega.value, "omega_se": omega.std_error}
        return row | {name: getattr(omega, name) for name in names}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"omega": pd.DataFrame([self._row()])}

    def json(self) -> dict[str, object]:
        return {**self._row(), "dependent": self.result.dependent}

    def measures(self) -> dict[str, object]:
        omega = self.result
        sampled = f", {omega.samples:,} samples, seed {omega.seed}" if omega.samples else ""
        return {
            "ω": with_error(omega.value, omega.std_error),
            "log Ω": number(omega.log_volume, ".6g"),
            "species": omega.richness,
            "method": omega.method + sampled,
        }

    def listing(self) -> str:
        return text_pairs(self.measures())

    def conclusion(self) -> str:
        return printable(self.finding()[0])

    def finding(self) -> list[str]:
        omega = self.result
        if omega.dependent:
            names = listing(omega.dependent, 30)
            return [f"The matrix is singular, so ω is 0. Dependent species: {names}."]
        return [
            f"ω is {with_error(omega.value, omega.std_error)} for {omega.richness:,} "
            "species, against 1 without interactions."
        ]

    def methods(self) -> list[str]:
        how = {
            "exact": "It had a closed form.",
            "expansion": "It was approximated by expectation propagation with a pair correction.",
            "monte-carlo": "It was estimated by quasi-Monte Carlo importance sampling.",
            "rejection": "It was estimated by counting the feasible among random environments.",
        }
        tolerance = self.parameters().get("tolerance") if self.result.samples else None
        return [omega_method(tolerance), how[self.result.method]]


class StackAccount(Account["OmegaStack"]):
    kind, about = "omega", ABOUT_OMEGA

    def measures(self) -> dict[str, object]:
        stack, level = self.result, f"{100 * self.result.level:g}"
        ends = dict(zip((f"low_{level}", f"high_{level}"), stack.interval, strict=True))
        return {"mean": stack.mean, "median": stack.median, **ends, "seed": stack.seed}

    def parameters(self) -> dict[str, object]:
        return {"stack": True, **self.origin.parameters}

    def json(self) -> dict[str, object]:
        return {**self.measures(), "matrices": self.result.table}

    def listing(self) -> str:
        return ""

    def finding(self) -> list[str]:
        stack, (low, high) = self.result, self.result.interval
        if len(stack.values) == 1:
            return [f"The stack has one matrix, whose ω is {stack.median:.4g}."]
        return [
            f"The median ω of {len(stack.values):,} matrices is {stack.median:.4g}, and the "
            f"central {100 * stack.level:g}% lie from {low:.4g} to {high:.4g}."
        ]

    def methods(self) -> list[str]:
        return [
            omega_method(self.origin.parameters.get("tolerance")),
            f"We computed it for each of {len(self.result.values):,} matrices.",
        ]
