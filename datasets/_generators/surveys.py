"""Surveys with a known amount of selection, for planning a study and for trying a test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Floats, Seed, resolve_seed, stream
from structstab._core import (
    MOST_SPECIES,
    InputError,
    Summarised,
    Summary,
    check_cells,
    number_between,
    positive_number,
    refuse_unused,
    whole_number,
)
from structstab._webs import Survey, overlaps, scale_overlaps

Mask = NDArray[np.bool_]
_WIDEST_SPREAD = 3


@dataclass(frozen=True, repr=False, eq=False)
class SimulatedSurvey(Summarised):
    """What was recorded, and the plants that were really there.

    Attributes
    ----------
    survey
        The webs as they were seen, with the fields plot and year. A visit that found nothing has no
        web.
    plants
        The census: each web's plants, eaten or not, as `structstab.twin_test` takes them.
    seed
        The seed that gives this survey again.
    """

    survey: Survey
    plants: dict[str, tuple[str, ...]]
    seed: int

    @property
    def census(self) -> pd.DataFrame:
        """The census as a long table of plot, year and plant, as `read_census` reads it."""
        listed = self.survey.fields.assign(plant=pd.Series(self.plants))
        return listed.explode("plant", ignore_index=True)

    def __repr__(self) -> str:
        return f"SimulatedSurvey({len(self.survey)} webs, seed={self.seed})"

    def _summary(self) -> Summary:
        title = f"Simulated survey of {len(self.survey):,} webs, with its census"
        return Summary(title, {"seed": self.seed}, "census")


def simulate_survey(
    *,
    plots: int = 9,
    years: int = 4,
    plants: int = 50,
    herbivores: int = 200,
    diet_breadth: float = 2.5,
    plant_share: float = 0.4,
    occupancy: float = 0.35,
    commonness_spread: float = 0.0,
    patchiness: float = 0.0,
    flushes: float = 0.0,
    booms: float = 0.0,
    succession: float = 0.0,
    detection: float = 1.0,
    effort_spread: float = 0.0,
    residency: float = 0.0,
    selection: float = 0.0,
    crowding: float = 0.0,
    treated: int = 0,
    treated_effort: float = 1.0,
    treated_plants: float = 1.0,
    seed: Seed = None,
) -> SimulatedSurvey:
    """Yearly visits to plots that draw their plants and herbivores from one regional web.

    With `selection` and `crowding` at 0, no herbivore affects another. A spread is the standard
    deviation of a logarithm: at 1, about one value in six is over 2.7 times the median.

    Parameters
    ----------
    plots, years
        Every plot is visited in every year.
    plants, herbivores
        The species of the region.
    diet_breadth
        The mean number of a herbivore's plants in the region. Some plants feed more than others.
    plant_share
        The share of the region's plants that grow in each plot.
    occupancy
        The chance that a typical herbivore settles in a plot that has food for it.
    commonness_spread
        Of the herbivores' rates of settling: some are common, and many are rare.
    patchiness
        Of a plant's abundance between plots. Where it is abundant, more herbivores settle on it and
        more are found.
    flushes
        Of a plant's abundance between the visits to one plot.
    booms
        Of a herbivore's rate of settling between years, in the whole region at once.
    succession
        Of each plant's steady rise or fall from the first year to the last, in every plot.
    detection
        The chance that a link is seen, with typical effort on a plant of typical abundance.
    effort_spread
        Of the effort between visits.
    residency
        The chance that a herbivore is still present, or still absent, a year later, and does not
        settle afresh.
    selection
        Settlers compete by Lotka–Volterra dynamics, with the matrix of `competition_matrix` in a
        random environment. This is the chance that one which they exclude is gone by the visit.
    crowding
        Another kind of selection: the chance that a settler is put off by each earlier one that
        shares its food.
    treated
        The number of plots that get a treatment. The field treatment then says "treated" or
        "control".
    treated_effort
        The effort in those plots, as a multiple. It shows only if `detection` is below 1.
    treated_plants
        The share of their plants that those plots keep: a real effect, to plan a comparison for.
    seed
        The same seed gives the same result.

    Returns
    -------
    SimulatedSurvey
        The survey, with its census of plants.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.datasets.simulate_survey(plots=6, years=3, detection=0.5, seed=1).survey
    Survey(18 simulated webs, fields=['plot', 'year'])
    """
    plots, years = whole_number("plots", plots, minimum=1), whole_number("years", years, minimum=1)
    plants = whole_number("plants", plants, minimum=1, maximum=MOST_SPECIES)
    herbivores = whole_number("herbivores", herbivores, minimum=1, maximum=MOST_SPECIES)
    check_cells(plots * years * plants * herbivores // 10, "The survey")
    number_between("diet_breadth", diet_breadth, 1, max(plants, 2.5))
    chances = {"plant_share": plant_share, "occupancy": occupancy, "detection": detection}
    chances |= {"residency": residency, "selection": selection, "crowding": crowding}
    for name, chance in chances.items():
        number_between(name, chance, 0, 1)
    spreads = {"commonness_spread": commonness_spread, "patchiness": patchiness}
    spreads |= {"flushes": flushes, "booms": booms, "succession": succession}
    for name, spread in {**spreads, "effort_spread": effort_spread}.items():
        number_between(name, spread, 0, _WIDEST_SPREAD)
    treated = whole_number("treated", treated, minimum=0, maximum=plots)
    positive_number("treated_effort", treated_effort)
    number_between("treated_plants", treated_plants, 0, 1)
    if not treated:
        changes = {"treated_effort": treated_effort != 1, "treated_plants": treated_plants != 1}
        refuse_unused("needs treated plots", **changes)
    seed = resolve_seed(seed)

    rng = stream(seed, "region")
    diets = _regional_web(plants, herbivores, diet_breadth, rng)
    commonness = rng.lognormal(0, commonness_spread, herbivores)
    change = stream(seed, "change")
    yearly = change.lognormal(0, booms, (years, herbivores)) * commonness
    trends = np.exp(np.outer(np.linspace(-0.5, 0.5, years), change.normal(0, succession, plants)))
    plant_names = np.array([f"plant {number + 1}" for number in range(plants)])
    herbivore_names = [f"herbivore {number + 1}" for number in range(herbivores)]
    webs, fields, census = {}, {}, {}
    for plot in range(1, plots + 1):
        rng = stream(seed, "plot", plot)
        effort, kept = (treated_effort, treated_plants) if plot <= treated else (1, 1)
        present = np.sort(rng.permutation(plants)[: max(1, round(kept * plant_share * plants))])
        food, lasting = diets[present], rng.lognormal(0, patchiness, len(present))
        hosts = food.sum(axis=0)
        settling = _chance(occupancy, commonness * (lasting @ food) / np.maximum(hosts, 1))
        settled = (rng.random(herbivores) < settling) & (hosts > 0)
        for year in range(1, years + 1):
            abundance = (
                lasting * trends[year - 1, present] * change.lognormal(0, flushes, len(present))
            )
            settling = _chance(
                occupancy, yearly[year - 1] * (abundance @ food) / np.maximum(hosts, 1)
            )
            afresh = (rng.random(herbivores) < settling) & (hosts > 0)
            settled = np.where(rng.random(herbivores) < residency, settled, afresh)
            living = _survivors(food, _not_put_off(food, settled, crowding, rng), selection, rng)
            finding = _chance(detection, effort * rng.lognormal(0, effort_spread) * abundance)
            seen = food & living & (rng.random(food.shape) < finding[:, None])
            if seen.any():
                name = f"simulated_{plot}_{year}"
                census[name] = tuple(plant_names[present].tolist())
                webs[name] = pd.DataFrame(seen.astype(int), census[name], herbivore_names)
                fields[name] = {"plot": str(plot), "year": str(year)}
                if treated:
                    fields[name]["treatment"] = "treated" if plot <= treated else "control"
    if not webs:
        raise InputError("No visit found a herbivore. Raise occupancy, detection or plant_share.")
    return SimulatedSurvey(Survey(webs, fields, simulated=True), census, seed)


def _regional_web(plants: int, herbivores: int, breadth: float, rng: np.random.Generator) -> Mask:
    """Diets of geometric sizes, drawn without replacement by the plants' popularity."""
    lots = rng.normal(0, 0.5, (plants, 1)) + rng.gumbel(size=(plants, herbivores))
    return np.asarray(
        (-lots).argsort(axis=0).argsort(axis=0) < rng.geometric(1 / breadth, herbivores)
    )


def _chance(typical: float, rate: Floats) -> Floats:
    """The chance of an event that happens at a multiple of its typical rate."""
    return np.asarray(1 - (1 - typical) ** rate)


def _not_put_off(food: Mask, settled: Mask, crowding: float, rng: np.random.Generator) -> Mask:
    kept = np.zeros_like(settled) if crowding else settled
    for herbivore in rng.permutation(np.flatnonzero(settled)) if crowding else ():
        rivals = (food[food[:, herbivore]].any(axis=0) & kept).sum()
        kept[herbivore] = rng.random() < (1 - crowding) ** rivals
    return kept


def _survivors(food: Mask, settled: Mask, selection: float, rng: np.random.Generator) -> Mask:
    from structstab._equilibria import saturated_equilibria  # The example survey does without it.

    if not (selection and settled.any()):
        return settled
    matrix = scale_overlaps(overlaps(food[:, settled]), "column-sum")
    abundances = saturated_equilibria(matrix, np.abs(rng.normal(size=(1, len(matrix)))))[0]
    living = settled.copy()
    living[settled] = (abundances > 0) | (rng.random(len(matrix)) >= selection)
    return living
