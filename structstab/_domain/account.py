"""Feasibility domains, and the stability within them, in words."""

import math
from functools import partial
from typing import Any

import pandas as pd

from structstab._core import listing
from structstab._domain.feasibility import Distances
from structstab._domain.local_stability import DomainStability, Stability
from structstab._domain.overlaps import Constrained, Overlap
from structstab._domain.overview import ANGLES, DomainOverview
from structstab._domain.probabilities import Estimates
from structstab._results import ABOUT_OMEGA, Account, Columns, account_for, omega_method, with_error

_BY_SPECIES = ("abundance", "boundary", "exclusion", "persistence", "invasion", "contribution")
_DOMAIN = (
    "The feasibility domain is the cone of carrying capacities K at which all the species have a "
    "positive Lotka–Volterra equilibrium (Saavedra et al. 2017)."
)
_CAPTIONS = {
    "matrix.png": "The effect of each column's species on each row's. Competition is positive.",
    "exclusion.png": "The share of the domain that lies nearest to the loss of each species.",
    "domain.png": "The species that persist in each environment.",
    "spectrum.png": "The Jacobian's eigenvalues. A stable equilibrium has all to the left of the "
    "line.",
    "partition.csv": "The chance of each composition",
    "transitions.csv": "The chance of each move between compositions",
    "lyapunov_weights.csv": "The weights that prove global stability",
}


@account_for.register(DomainOverview)
class DomainAccount(Account[DomainOverview]):
    kind, about, captions, angles = "domain", ABOUT_OMEGA, _CAPTIONS, ANGLES

    lead = 2

    def title(self) -> str:
        return "The feasibility domain"

    def cautions(self) -> list[str]:
        """What the measures of the whole domain say, since the table is of the species."""
        overview, sentences = self.result, []
        value = partial(_estimate, overview.measures)
        if "overlap_omega" in overview.measures:
            sentences.append(
                f"The two domains share a part with an ω of {value('overlap_omega')}. That is a "
                f"share {value('overlap_share_a')} of this one, and {value('overlap_share_b')} of "
                "the other."
            )
        if "constrained_omega" in overview.measures:
            sentences.append(
                f"Within the constraints, ω is {value('constrained_omega')}, and all the species "
                f"coexist in a share {value('constrained_probability')} of the environments."
            )
        if overview.partition is not None:
            row = overview.partition.nlargest(1, "probability").iloc[0]
            sentences.append(
                f"The commonest composition, in {row['probability']:.1%} of the environments, is "
                f"{row['composition'] or 'no species at all'}."
            )
        if (moves := overview.transitions) is not None:  # The whole community comes last.
            row = moves.tail(moves["to"].nunique()).nlargest(1, "probability").iloc[0]
            sentences.append(
                f"From the whole community, the likeliest transition is to {row['to']} "
                f"({row['probability']:.1%}). The saved tables and the JSON hold them all."
            )
        return sentences

    def _parts(self) -> dict[str, pd.DataFrame]:
        overview = self.result
        more = {"partition": overview.partition, "transitions": overview.transitions}
        return {"species": overview.table} | {k: v for k, v in more.items() if v is not None}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {**self._parts(), "summary": pd.DataFrame([self.result.measures])}

    def json(self) -> dict[str, object]:
        return {**self.result.measures, **self._parts(), "left_out": self.result.left_out}

    def drawings(self) -> dict[str, Any]:
        from structstab._domain import figures

        overview, size = self.result, len(self.result.table)
        drawings: dict[str, Any] = {}
        if size in (2, 3):
            view: Any = (
                self.parameters().get("environments", "positive") if size == 2 else "positive"
            )
            drawings["domain"] = partial(
                figures.domain, overview._domain, K=overview._growth, environments=view
            )
        if overview._exclusion and size > 2:  # Two species always have equal shares.
            drawings["exclusion"] = partial(figures.exclusion, overview._exclusion)
        return drawings | {"matrix": partial(figures.matrix, overview._domain.matrix)}

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        first = [name for name in ("species", *_BY_SPECIES) if name in table]
        return self.start_of(table[[*first, *table.columns.difference(first, sort=False)]])

    def finding(self) -> list[str]:
        measures = self.result.measures
        omega = with_error(measures["omega"], measures["omega_se"])
        sentences = [f"The domain has an ω of {omega}, for {measures['richness']:,} species."]
        if "feasible" in measures:
            name, angle = listing([measures["nearest"]]), measures["full_resistance"]
            lost = self.result.table.query("abundance <= 0")["species"]
            sentences.append(
                f"K lies inside it, {math.degrees(angle):.3g}° from the loss of species {name}."
                if measures["feasible"]
                else f"K is not inside it: the equilibrium is not positive for {listing(lost)}."
            )
        return sentences

    def methods(self) -> list[str]:
        table = self.result.table
        over = (
            "positive directions"
            if self.parameters().get("environments", "positive") == "positive"
            else "directions"
        )
        parts = {
            "boundary": "We measured the angles from the given K to its boundaries and vertices.",
            "exclusion": "A species' chance of exclusion was the share of it nearest to that "
            "species' boundary.",
            "persistence": f"Its chance of persistence was taken over all {over} of K.",
        }
        return [
            omega_method(None),
            _DOMAIN,
            *(text for name, text in parts.items() if name in table),
        ]


def _estimate(measures: dict[str, Any], name: str) -> str:
    error = measures[f"{name}_se"]
    return with_error(measures[name], error) if error else f"{measures[name]:.3g}"


@account_for.register(Distances | Constrained | Overlap | Estimates)
class PartAccount(Account[Any]):
    """One of the analyses that `DomainAccount` gathers."""

    kind, about, angles = "domain", _DOMAIN, ANGLES

    def title(self) -> str:
        return super().title().removesuffix(", in radians")

    def finding(self) -> list[str]:
        columns, _ = self.measures_in_brief()
        pairs = [" ".join(pair) for pair in zip(*(cells for _, cells in columns), strict=True)]
        return [f"{self.title()}: {'; '.join(pairs)}." if pairs else f"{self.title()}."]

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        if "composition" in table:
            table = table.sort_values("probability", ascending=False, kind="stable")
        return self.start_of(table) if self.result._summary().table else ([], 0)

    def methods(self) -> list[str]:
        return [_DOMAIN]


@account_for.register(Stability | DomainStability)
class StabilityAccount(Account[Any]):
    """Of one equilibrium, or else of a whole domain."""

    kind, captions = "stability", _CAPTIONS

    @property
    def _local(self) -> bool:
        return hasattr(self.result, "equilibrium")

    def measures(self) -> dict[str, object]:
        local = ("is_stable", "full_recovery", "partial_recovery", "reactivity")
        names = local if self._local else ("stable_share", "std_error", "seed")
        return {name: getattr(self.result, name) for name in ("global_stability", *names)}

    def tables(self) -> dict[str, pd.DataFrame]:
        result, tables = self.result, {"stability": pd.DataFrame([self.measures()])}
        if self._local:
            tables["eigenvalues"] = result.table
            tables["equilibrium"] = result.equilibrium.rename_axis("species").reset_index()
            jacobian = result.jacobian.rename_axis("species")
            tables["jacobian"] = jacobian.reset_index(allow_duplicates=True)
        if (weights := result.lyapunov_weights) is not None:
            tables["lyapunov_weights"] = weights.rename_axis("species").reset_index(name="weight")
        return tables

    def json(self) -> dict[str, object]:
        tables = {k: v for k, v in self.tables().items() if k not in ("stability", "jacobian")}
        return {**self.measures(), **tables}

    def drawings(self) -> dict[str, Any]:
        from structstab._domain.figures import matrix, spectrum

        drawings = (
            {} if self.result._matrix is None else {"matrix": partial(matrix, self.result._matrix)}
        )
        return ({"spectrum": partial(spectrum, self.result)} if self._local else {}) | drawings

    def brief(self) -> tuple[Columns, int]:
        return self.measures_in_brief()

    def finding(self) -> list[str]:
        result = self.result
        if result.lyapunov_weights is not None:
            which = "The" if self._local else "Every feasible"
            return [f"{which} equilibrium is globally stable: it attracts every positive start."]
        if not self._local:
            share = with_error(result.stable_share, result.std_error)
            lead = (
                f"The equilibrium is locally stable in a share {share} of the feasibility domain."
            )
        elif result.is_stable:
            lead = "The equilibrium is locally stable."
        else:
            return ["The equilibrium is not locally stable: some small disturbance does not decay."]
        return [lead, "Global stability is not shown, which does not say that it is false."]

    def methods(self) -> list[str]:
        over = (
            "at the equilibrium"
            if self._local
            else "at uniform draws from the feasibility domain, where no theorem settled it"
        )
        return [
            "We judged the local stability of dN/dt = N (K − A N) by the eigenvalues of its "
            f"Jacobian {over}. Global stability was taken as shown if a positive diagonal matrix D "
            "was found for which DA + AᵀD is positive definite (Goh 1977)."
        ]
