"""A fitted experiment in words."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structstab._fitting import result as fitting
from structstab._fitting.result import FittedExperiment
from structstab._results import Account, Columns, account_for, counted

_MODELS = {
    "annual-plant": "the annual-plant model, λ / (1 + Σ α N)",
    "ricker": "the Ricker model, λ exp(−Σ α N)",
    "series": "Lotka–Volterra trajectories, dN/dt = N (r − A N)",
    "mixtures": "Lotka–Volterra equilibria, A N = 1",
}
_ERRORS = {
    "counts": "by quasi-likelihood, with the variance of a negative binomial count",
    "log": "by least squares on logarithms",
    "plain": "by least squares",
}
_DOUBTS = {
    fitting.NEVER_MET: "Never met, so there is no coefficient",
    fitting.UNKNOWN: "Too few or too alike observations to tell the coefficient",
    fitting.NOT_CONVERGED: "The fit did not converge",
    fitting.ON_A_BOUND: "The fit rests on a bound",
    fitting.ONE_UNIT: "Seen in too few plots to allow for how plots differ",
    fitting.HARDLY_FIXED: "Hardly fixed by the data",
}
_MOST_NAMED, _MOST_FIGURES, _MOST_SPECIES_DRAWN = 3, 4, 20
# A difference in AIC below this is no evidence, and fewer cultures cannot show how cultures differ.
_CLEAR_AIC, _FEW_CULTURES = 4, 6


@account_for.register(FittedExperiment)
class FitAccount(Account[FittedExperiment]):
    kind = "fit"
    about = (
        "α is the effect of one individual of the competitor on the focal species, and is positive "
        "for competition. λ is the response of a lone plant, and r the growth rate when rare."
    )

    def __init__(self, result: FittedExperiment) -> None:
        super().__init__(result)
        self._design, self.fields = result._design, [*result._design.by, "focal", "competitor"]
        self._model = _MODELS.get(self._design.model) or _MODELS[self._design.name]
        self.random, self.lead = "alpha_low" in result.table, 2
        self.captions = {
            "coefficients.csv": "Each coefficient, with its 95% interval",
            "draws.csv": "The draws, which the other analyses read",
            "models.csv": "Each focal species, and how much higher the other model's AIC is",
            "held_out.csv": "Each set, as it is predicted from the others",
        }
        for name in self.drawings_by_group():
            self.captions[f"{name}.png"] = (
                "The data, with the fit and its 95% band."
                if name.startswith("curves")
                else "α of each column's species on each row's, with its 95% interval."
            )

    def title(self) -> str:
        return f"Coefficients fitted to {self._design.name}"

    def tables(self) -> dict[str, pd.DataFrame]:
        experiment = self.result._experiment
        rates = {} if experiment.rates is None else {"rates": experiment.rates}
        details = {**self.result._details, **rates, "draws": experiment.draws}
        return {"coefficients": self.result.table, **details}

    def json(self) -> dict[str, object]:
        return {**self.measures(), "coefficients": self.result.table, **self.result._details}

    def record(self) -> dict[str, object]:
        return {"fit": self.result._passed_on().record()}

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table.dropna(subset="alpha")
        numbers = table.filter(regex="^(alpha|lambda|r)(_low|_high)?$")
        rounded = numbers.map(lambda value: float(f"{value:.3g}"))
        return self.start_of(table[list(self.fields)].join(rounded))

    def drawings_by_group(self) -> dict[str, int]:
        groups = len(self.result.table[self._design.by].drop_duplicates()) if self._design.by else 1
        return {
            kind + f"-{number + 1}" * (groups > 1): number
            for number in range(min(groups, _MOST_FIGURES))
            for kind in ("curves", "matrix")
            if kind == "curves" or self.result.table["competitor"].nunique() <= _MOST_SPECIES_DRAWN
        }

    def drawings(self) -> dict[str, Any]:
        from structstab._fitting import figures

        kinds = {"curves": figures.fitted_curves, "matrix": figures.coefficients}
        return {
            name: partial(kinds[name.partition("-")[0]], self.result, group=group)
            for name, group in self.drawings_by_group().items()
        }

    def finding(self) -> list[str]:
        design, table, parts = self._design, self.result.table, self.result._parts
        observations = counted(sum(len(part.problem.y) for part in parts), "observation")
        units = len(np.unique(np.concatenate([part.problem.units for part in parts])))
        place = f" in {counted(units, 'culture' if design.name == 'series' else 'plot')}"
        fitted = (
            f"Fitted {self._model}, to {observations} of {table['focal'].nunique():,} species"
            f"{place if design.units or design.name == 'mixtures' else ''}."
        )
        sentences = [fitted, self._on_models() + self._on_held_out(), *self.doubts()]
        if design.name == "neighbours" and not design.units and self.random:
            sentences.append(
                "Each row is taken as independent. If plants share plots, intervals are too narrow "
                "until `plot` names them."
            )
        if design.name == "series" and units < _FEW_CULTURES * len(parts) and self.random:
            sentences.append(
                "With so few cultures, intervals rest mainly on the scatter within each, and may "
                "miss how cultures differ."
            )
        return [*sentences, "Intervals hold 95% of the draws." * self.random]

    def _on_models(self) -> str:
        if (models := self.result._details.get("models")) is None:
            return ""
        gaps, other = models["other_aic_excess"].dropna(), models["other_model"].iloc[0]
        name, total = "Ricker" if other == "ricker" else other, gaps.sum()
        if abs(total) < _CLEAR_AIC:
            return f"The {name} model fits about as well."
        verdict = (
            "worse: its AIC is {:,.0f} higher" if total > 0 else "better: its AIC is {:,.0f} lower"
        )
        better = (gaps < -_CLEAR_AIC).sum() * (len(gaps) > 1)
        each = f" It is clearly better in {better} of {len(gaps)} fits." * bool(better)
        return f"The {name} model fits {verdict.format(abs(total))}.{each}"

    def _on_held_out(self) -> str:
        if (table := self.result._details.get("held_out")) is None:
            return ""
        lowest = table.groupby([*self._design.by, "set"])["predicted"].min()
        if not (told := lowest.count()):
            return "No set can be predicted from the others, so the model is not checked."
        known = table.dropna(subset="predicted")
        error = (known["predicted"] / known["observed"] - 1).abs().median()
        lost = f" In {(lowest <= 0).sum():,}, a species is wrongly predicted not to coexist."
        return (
            f"Left out in turn, {told:,} of {counted(len(lowest), 'set')} can be predicted from "
            f"the others, with a median error of {error:.0%} in abundance."
            + lost
            * bool((lowest <= 0).any())
        )

    def doubts(self) -> list[str]:
        """What the data cannot tell. Later analyses repeat these."""
        table, by, sentences = self.result.table, self._design.by, []
        for doubt, words in _DOUBTS.items():
            rows = table[table["doubt"] == doubt]
            if doubt == fitting.NEVER_MET and self._design.name == "mixtures":
                words = "Never found together, perhaps by exclusion, so there is no coefficient"
            names = [
                f"{row['competitor']} on {row['focal']}"
                + f" ({', '.join(str(row[name]) for name in by)})" * bool(by)
                for row in rows.head(_MOST_NAMED).to_dict("records")
            ]
            more = f", and {len(rows) - len(names):,} more" * (len(rows) > len(names))
            sentences += [f"{words}: the effect of {', '.join(names)}{more}."] * bool(names)
        models = self.result._details.get("models")
        if models is not None and (count := models["draws_past_pole"].max()):
            sentences.append(
                f"For {counted(models['draws_past_pole'].gt(0).sum(), 'fit')}, up to {count:,} "
                "draws have benefits so strong that the model has no mean at densities that were "
                "seen. They could not be used for bands. The Ricker model has no such limit."
            )
        if self._design.name == "mixtures":
            sentences.append(
                "Mixtures do not show growth rates, so stability is not known, and ω is that of "
                "equal rates. Feasibility does not depend on them."
            )
        return sentences

    def methods(self) -> list[str]:
        design, options = self._design, self.origin.parameters
        starts = " to all cultures at once, each from a fitted start," * (design.name == "series")
        source = " (Maynard et al. 2020)" * (design.name == "mixtures")
        unit = "culture" if design.name == "series" else "plot" if design.units else "row"
        sentences = [
            f"We fitted {self._model}{source},{starts} {_ERRORS[design.errors]}.",
            f"Each {' and '.join(design.by)} was fitted separately." * bool(design.by),
            "Every α was kept at 0 or above." * (options.get("facilitation") is False),
        ]
        if self.random:
            sentences.append(
                f"Intervals come from {options['draws']:,} draws, which weighted at random the "
                f"bias-reduced influence of each {unit} on the fit (Bell and McCaffrey 2002), with "
                "Student's tails, and with at least the scatter of independent observations."
            )
        return list(filter(None, sentences))
