"""Feasibility domains, and the stability within them, in words."""

from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from structstab._core import listing
from structstab._results import (
    ABOUT_OMEGA,
    Account,
    frame_text,
    omega_method,
    text_pairs,
    with_error,
)

if TYPE_CHECKING:
    from structstab._domain.overview import DomainOverview  # noqa: F401


_COMPOSITIONS_SHOWN = 10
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


class DomainAccount(Account["DomainOverview"]):
    kind, about, captions = "domain", f"{ABOUT_OMEGA} Angles are in radians.", _CAPTIONS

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
        drawings = {"matrix": partial(figures.matrix, overview._domain.matrix)}
        if overview._exclusion:
            drawings["exclusion"] = partial(figures.exclusion, overview._exclusion)
        if size in (2, 3):
            view: Any = (
                self.parameters().get("environments", "positive") if size == 2 else "positive"
            )
            drawings["domain"] = partial(
                figures.domain, overview._domain, K=overview._growth, environments=view
            )
        return drawings

    def listing(self) -> str:
        overview = self.result
        texts = [frame_text(overview.table)]
        if overview.partition is not None:
            texts.append(
                frame_text(overview.partition.nlargest(_COMPOSITIONS_SHOWN, "probability"))
            )
        if overview.transitions is not None:
            texts.append(_moves(overview.transitions))
        return "\n\n".join(texts)

    def finding(self) -> list[str]:
        measures = self.result.measures
        omega = with_error(measures["omega"], measures["omega_se"])
        sentences = [f"The domain has an ω of {omega}, for {measures['richness']:,} species."]
        if "feasible" in measures:
            name, angle = listing([measures["nearest"]]), measures["full_resistance"]
            lost = self.result.table.query("abundance <= 0")["species"]
            sentences.append(
                f"K lies inside it, {angle:.3g} radians from the loss of species {name}."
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


def _moves(moves: pd.DataFrame) -> str:
    """The whole square if it is small. The whole community is the last of the compositions."""
    names = moves["from"].unique()
    if len(names) <= _COMPOSITIONS_SHOWN:
        values = moves["probability"].to_numpy().reshape(len(names), -1).round(4)
        square = pd.DataFrame(values, pd.Index(names, name="from \\ to"), names)
        return frame_text(square.reset_index(allow_duplicates=True))
    likeliest = moves.tail(len(names)).nlargest(_COMPOSITIONS_SHOWN, "probability")
    return (
        f"{frame_text(likeliest)}\nThese are the likeliest moves from the whole community. The "
        "saved tables and the JSON hold them all."
    )


class PartAccount(Account[Any]):
    """One of the analyses that `DomainAccount` gathers."""

    kind, about = "domain", _DOMAIN

    def finding(self) -> list[str]:
        return []

    def methods(self) -> list[str]:
        return [_DOMAIN]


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
        return drawings | ({"spectrum": partial(spectrum, self.result)} if self._local else {})

    def listing(self) -> str:
        return text_pairs(self.measures())

    def conclusion(self) -> str:
        return "\n".join(self.finding())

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
            "was found for which DA + AᵀD is positive definite."
        ]
