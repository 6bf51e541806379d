"""Assembly of a food web whose species have life stages (Chawla and Alasandagutti 2021)."""

from typing import Any

import numpy as np

from structstab._compute import Seed, resolve_seed, stream
from structstab._core import InputError, Names, Progress, check_cells, check_richness, name_key
from structstab._inputs import MatrixLike, as_counts
from structstab._results import analysis
from structstab.assembly._models.stages.life_cycles import LifeCycles, Mask
from structstab.assembly._models.stages.parameters import StagesParameters
from structstab.assembly._models.stages.run import StagesRun
from structstab.assembly._runs import finished, interruptible, plain_names
from structstab.datasets._generators import niche_web


def draw_life_cycles(web: Mask, p: StagesParameters, rng: np.random.Generator) -> LifeCycles:
    size = len(web)
    stages = rng.integers(p.min_stages, p.max_stages + 1, size)
    reproductive = rng.integers((stages + 1) // 2, stages + 1)
    diets = []
    for species, count in enumerate(stages):
        diet = np.zeros((count, size), dtype=bool)
        # No species can live on itself, so cannibalism is not a diet.
        if len(prey := np.setdiff1d(np.flatnonzero(web[:, species]), [species])):
            eats = rng.random((count, len(prey))) < p.overlap
            uneaten = np.flatnonzero(~eats.any(axis=0))
            eats[rng.integers(count, size=len(uneaten)), uneaten] = True
            hungry = np.flatnonzero(~eats.any(axis=1))
            eats[hungry, rng.integers(len(prey), size=len(hungry))] = True
            diet[:, prey] = eats
        diets.append(diet)
    return LifeCycles(np.vstack(diets), stages, reproductive)


@analysis
def stages(
    web: MatrixLike | None = None,
    *,
    parameters: StagesParameters | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
    **changes: Any,
) -> StagesRun:
    """Let the species of a stage-structured food web migrate to empty islands.

    `web` has prey in rows and predators in columns, matched by name; without it, a niche-model web
    is generated. See `StagesParameters`; the other arguments are those of `sequential`.

    Returns
    -------
    StagesRun
        The species of each island after each migration. See Chawla and Alasandagutti 2021.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.assembly.stages([[0, 1], [0, 0]], migrants=2, steps=1).diversity["alpha"].tolist()
    [2.0]
    """
    p, seed = StagesParameters._changed(parameters, changes), resolve_seed(seed)
    rng = stream(seed, "mainland")
    links, species = _food_web(
        niche_web(p.richness, connectance=p.connectance, seed=rng) if web is None else web
    )
    size = len(species)
    p = p._with_inputs({"richness": size}, web=web)
    if p.migrants > size:
        raise InputError(f"migrants ({p.migrants}) cannot exceed the {size} species of the web.")
    check_cells(p.steps * p.islands * size // 8, "The history")
    cycles, rng = draw_life_cycles(links, p, rng), stream(seed, "migration")

    present, history = np.zeros((p.islands, size), dtype=bool), list[Mask]()
    with interruptible() as interrupt:
        while len(history) < p.steps and not (history and interrupt.is_set()):
            arrivals = rng.permuted(np.tile(np.arange(size) < p.migrants, (p.islands, 1)), axis=1)
            present = cycles.survivors(present | arrivals, p.secondary_rounds)
            history.append(present)
            if callable(progress):
                progress(len(history), p.steps)
    arrays = {"web": links, "present": np.array(history)}
    arrays |= {name: getattr(cycles, name) for name in ("diets", "stages", "reproductive")}
    facts = {"species": plain_names(species), "interrupted": len(history) < p.steps}
    return finished(StagesRun(p, seed, arrays, facts))


def _food_web(data: MatrixLike) -> tuple[Mask, Names]:
    """A square web over every species that is named as prey or as predator."""
    counts, prey, predators = as_counts(data, "The food web")
    if len(prey) == len(predators) and tuple(range(len(prey))) in (prey, predators):
        prey = predators = predators if prey == tuple(range(len(prey))) else prey
    elif tuple(range(len(prey))) == prey or tuple(range(len(predators))) == predators:
        raise InputError(
            "A food web without names must be square: prey in rows, predators in columns."
        )
    species: dict[str, Any] = {}
    for name in (*prey, *predators):
        species.setdefault(name_key(name), name)
    check_richness(len(species), "The food web")
    position = {key: index for index, key in enumerate(species)}
    rows, columns = (np.array([position[name_key(n)] for n in side]) for side in (prey, predators))
    links, (eaten, eating) = np.zeros((len(species), len(species)), dtype=bool), np.nonzero(counts)
    links[rows[eaten], columns[eating]] = True
    return links, tuple(species.values())
