"""ω in words."""

from typing import Any

import pandas as pd

from structstab._core import listing
from structstab._omega.many import OmegaStack
from structstab._omega.single import Omega
from structstab._results import (
    ABOUT_OMEGA,
    Account,
    Columns,
    account_for,
    number,
    omega_method,
    with_error,
)


@account_for.register(Omega)
class OmegaAccount(Account[Omega]):
    kind, about, lead = "omega", ABOUT_OMEGA, 2

    def __init__(self, result: Omega) -> None:
        super().__init__(result)
        self.random = bool(result.samples)

    def _row(self) -> dict[str, object]:
        omega = self.result
        names = ("log_volume", "richness", "method", "seed")
        row = {"omega": omega.value, "omega_se": omega.std_error}
        return row | {name: getattr(omega, name) for name in names}

    @property
    def _ranked(self) -> dict[str, Any]:
        """For a run of a nonlinear model, ω where its rank is taken."""
        return dict(self.origin.record.get("ranked", {}))

    def tables(self) -> dict[str, pd.DataFrame]:
        more = {"omega_mean": pd.DataFrame([self._ranked])} if self._ranked else {}
        return {"omega": pd.DataFrame([self._row()]), **more}

    def json(self) -> dict[str, object]:
        return {**self._row(), **self._ranked, "dependent": self.result.dependent}

    def measures(self) -> dict[str, object]:
        omega = self.result
        sampled = f", {omega.samples:,} samples" if omega.samples else ""
        values = {"ω at the equilibrium" if self._ranked else "ω": (omega.value, omega.std_error)}
        values |= {"ω at the mean abundance": tuple(self._ranked.values())} if self._ranked else {}
        return {
            **{label: with_error(*value) for label, value in values.items()},
            "log Ω": number(omega.log_volume, ".6g"),
            "species": omega.richness,
            "method": omega.method + sampled,
        }

    def brief(self) -> tuple[Columns, int]:
        return self.measures_in_brief()

    def finding(self) -> list[str]:
        omega = self.result
        if omega.dependent:
            names = listing(omega.dependent, 30)
            return [f"The matrix is singular, so ω is 0. Dependent species: {names}."]
        return [
            f"ω is {with_error(omega.value, omega.std_error)} for {omega.richness:,} "
            "species, against 1 without interactions.",
            *(
                [
                    "That is with the model linearised at its equilibrium. With every species at "
                    f"their mean abundance it is {with_error(*self._ranked.values())}, and that "
                    "is the ω which is ranked."
                ]
                if self._ranked
                else []
            ),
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


@account_for.register(OmegaStack)
class StackAccount(Account[OmegaStack]):
    kind, about = "omega", ABOUT_OMEGA

    def measures(self) -> dict[str, object]:
        stack, level = self.result, f"{100 * self.result.level:g}"
        ends = dict(zip((f"low_{level}", f"high_{level}"), stack.interval, strict=True))
        return {"mean": stack.mean, "median": stack.median, **ends, "seed": stack.seed}

    def parameters(self) -> dict[str, object]:
        return {"stack": True, **self.origin.parameters}

    def json(self) -> dict[str, object]:
        return {**self.measures(), "matrices": self.result.table}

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
