"""The methods of each kind of ranking, as sentences for a paper."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from structstab._core import listing
from structstab._ranking import SurveyRanking, TwinTest
from structstab._webs import Survey
from structstab.cli._display import Shuffles

_SCALINGS = {
    "column-sum": "each column was divided by its sum and the diagonal set to 1",
    "stability": "competition between species was scaled to half of the most that leaves the "
    "matrix positive definite",
}
_NULLS = {
    "degrees": "of its links that kept every species' number of links (the curveball algorithm; "
    "Strona et al. 2014)",
    "links": "of its links that kept their number and left no species without one",
    "entries": "of its entries that kept the diagonal",
    "pairs": "of its entries that kept the diagonal, and each pair's two effects together",
}
_PERCENTILE = "The percentile is the share of these with a lower ω, with ties counted as half."


def of_omega(tolerance: object) -> str:
    return (
        "We measured structural stability as ω (Medeiros et al. 2021): the share of environments "
        "in which all the species have a positive Lotka–Volterra equilibrium, normalised for "
        "their number so that it is 1 without interactions. The target standard error of each "
        f"community's ω was {tolerance:g}."
    )


def of_draws(samples: object, table: pd.DataFrame, pool: str = "its pool") -> str:
    if table["null_exact"].all():
        every = f"every other set of its size from {pool}"
        return f"Each community was compared with {every}. {_PERCENTILE}"
    listed = ", or with all such sets where there were no more" if table["null_exact"].any() else ""
    return (
        f"Each community was compared with {samples:,} sets of as many species, drawn uniformly "
        f"from {pool}{listed}. {_PERCENTILE}"
    )


def of_mutualism(model: Mapping[str, Any]) -> str:
    return (
        "Plants and their mutualists formed one interaction matrix (Rohr et al. 2014), with "
        f"competition ρ = {model['competition']:g} within each guild, a trade-off δ = "
        f"{model['trade_off']:g}, and benefits γ₀ at {model['strength']:g} of the strength at "
        "which the matrix becomes singular."
    )


def of_pools(
    ranking: SurveyRanking,
    test: TwinTest | None,
    parameters: Mapping[str, Any],
    survey: Survey | None,
) -> list[str]:
    """`test` is a twin test that gave a p-value."""
    table = ranking.table
    omega = of_omega(parameters["tolerance"])
    draws = of_draws(parameters["samples"], table)
    if survey is None:
        sizes = table["richness"].iloc[0], table["pool_richness"].iloc[0]
        source = "We took a community of {} species from the interaction matrix of a pool of {}."
        return [source.format(*sizes), omega, draws.replace("Each", "The", 1)]
    if parameters["pool_web"]:
        pool = "The pool was a separate regional web."
    elif parameters["pool_by"]:
        pool = f"Webs with the same {_fields(parameters['pool_by'])} were merged into a pool."
    else:
        pool = "All the webs were merged into one pool."
    links = "the links in its own web" if parameters["links"] == "local" else "its pool's links"
    sentences = [
        _of_data(survey, parameters),
        of_projection(parameters["scaling"]),
        omega,
        pool,
        f"A community's ω came from {links}, and that of its alternatives from the pool's.",
        draws,
    ]
    if len(table) > 1:
        groups = f", for each {_fields(ranking.group_by)}" * bool(ranking.group_by)
        sentences.append(
            "A one-sided binomial test asked whether more than half of the communities lay above "
            f"the median of these sets{groups}."
        )
    if len(ranking.anova):
        sentences.append(
            "One-way ANOVA compared the groups in the ω of their pools and in the share of the "
            "pool present."
        )
    return [*sentences, *(_of_twins(test) if test else [])]


def of_shuffles(
    shuffles: Shuffles, parameters: Mapping[str, Any], survey: Survey | None
) -> list[str]:
    how, sentences = shuffles.how, []
    if survey is not None:
        mutualistic = shuffles.strengths is not None
        matrix = of_mutualism(how) if mutualistic else of_projection(how["scaling"])
        sentences += [_of_data(survey, parameters), matrix]
    which = "Each" if len(shuffles.ranking.ranks) > 1 else "The"
    sentences += [
        of_omega(how["tolerance"]),
        f"{which} {shuffles.subject} was compared with {how['samples']:,} random rearrangements "
        f"{_NULLS['pairs' if how.get('keep_pairs') else how['null']]}.",
        _PERCENTILE,
    ]
    if shuffles.strengths is not None:
        kept = "γ₀" if how["keep"] == "gamma" else "share of the critical strength"
        sentences.append(f"Rearrangements kept the web's {kept}.")
        if count := shuffles.strengths["left_out"].sum():
            sentences.append(f"We left out {count:,} for which that gave no valid matrix.")
    return sentences


def _of_data(survey: Survey, parameters: Mapping[str, Any]) -> str:
    kind = "simulated " * survey.simulated + "web" + "s" * (len(survey) > 1)
    where = parameters.get("where")
    kept = f", keeping the records with {listing(where)}" if where else ""
    return f"We analysed {len(survey):,} {kind}{kept}."


def of_projection(scaling: str) -> str:
    return (
        "Competition between two consumers was the number of resources that they shared; "
        f"{_SCALINGS[scaling]}."
    )


def _fields(names: str | tuple[str, ...]) -> str:
    return " and ".join(map(str.strip, names.split(",") if isinstance(names, str) else names))


def _of_twins(test: TwinTest) -> list[str]:
    plants = "a census" if test.census else "all visits to its site"
    sites = (
        f"Webs with the same {_fields(test.site)} were visits to one site."
        if test.site
        else "Each web counted as a separate site."
    )
    return [
        "Since uniform draws are not a neutral model of a survey, we also compared it with "
        f"{len(test.null):,} randomised copies (twins), by the Monte Carlo scheme of Besag and "
        "Clifford (1989).",
        "In each, records of a consumer with its resources were swapped between webs of one pool "
        "that had those resources, keeping each web's numbers of consumers and links.",
        sites,
        f"A web's resources were known from {plants}.",
        *["Sites with one visit were left out."] * bool(test.notes),
        "The statistic was the mean percentile of the webs' ω among their twins. Its one-sided "
        "p-value was the larger of the Monte Carlo value and that of a t-test on the sites' means.",
    ]
