"""Assembly of a food web whose species have life stages (Chawla and Alasandagutti 2021)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from structstab._compute import Indices, Seed, resolve_seed, stream
from structstab._core import (
    InputError,
    Names,
    Progress,
    check_cells,
    check_richness,
    listing,
    name_key,
)
from structstab._inputs import MatrixLike, as_counts
from structstab.assembly._models.stages.parameters import StagesParameters
from structstab.assembly._runs import Run, diversity_table, finished, interruptible, plain_names
from structstab.datasets._generators import niche_web

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class LifeCycles:
    """`diets` has a row for each stage of each species in turn, and a column for each prey."""

    diets: Mask
    stages: Indices
    reproductive: Indices

    @cached_property
    def first(self) -> Indices:
        return np.asarray(np.cumsum(self.stages) - self.stages)

    @cached_property
    def _food(self) -> NDArray[np.float32]:
        return self.diets.T.astype(np.float32)

    def living_stages(self, present: Mask) -> Indices:
        """For each row of species present, how many stages each could reach before one starves."""
        fed = (present.astype(np.float32) @ self._food > 0) | ~self.diets.any(axis=1)
        position = np.arange(len(self.diets)) - np.repeat(self.first, self.stages)
        gaps = np.where(fed, np.repeat(self.stages, self.stages), position)
        return np.asarray(np.minimum.reduceat(gaps, self.first, axis=-1))

    def survivors(self, present: Mask, secondary_rounds: int) -> Mask:
        """Who is left after the primary extinctions and some secondary rounds."""
        for _ in range(1 + secondary_rounds):
            before, present = present, present & (self.living_stages(present) >= self.reproductive)
            if (before == present).all():
                break
        return present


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


class StagesRun(Run[StagesParameters]):
    """One stage-structured mainland, and the islands that its species migrate to."""

    model = "stages"

    @cached_property
    def _cycles(self) -> LifeCycles:
        return LifeCycles(*(self._arrays[name] for name in ("diets", "stages", "reproductive")))

    @property
    def web(self) -> pd.DataFrame:
        """The food web, with prey in rows and predators in columns."""
        return pd.DataFrame(self._arrays["web"].astype(int), *[self._facts["species"]] * 2)

    def diet(self, species: Any) -> pd.DataFrame:
        """A species' stage matrix: its prey in rows, and its stages, from 1, in columns."""
        names = self._facts["species"]
        if species not in names:
            raise InputError(f"Unknown species {species!r}. The web has {listing(names)}.")
        index, cycles = names.index(species), self._cycles
        rows = cycles.diets[cycles.first[index] : cycles.first[index] + cycles.stages[index]]
        return pd.DataFrame(rows.T.astype(int), names, range(1, len(rows) + 1))[rows.any(axis=0)]

    @cached_property
    def species(self) -> pd.DataFrame:
        """Each species' life cycle, and the share of islands that hold it at the end.

        `reachable` says whether it could establish by arriving alone. The rest need a partner that
        in turn needs them, so they establish only if they arrive together.
        """
        cycles, reachable = self._cycles, np.zeros(len(self._arrays["web"]), dtype=bool)
        while (
            more := cycles.living_stages(reachable) >= cycles.reproductive
        ).sum() > reachable.sum():
            reachable = more
        columns = {
            "species": self._facts["species"],
            "stages": cycles.stages,
            "reproductive_stage": cycles.reproductive,
            "basal": ~cycles.diets[cycles.first].any(axis=1),
            "reachable": reachable,
            "occupancy": self._arrays["present"][-1].mean(axis=0),
        }
        return pd.DataFrame(columns)

    @cached_property
    def diversity(self) -> pd.DataFrame:
        """Alpha, gamma and Whittaker's beta across the islands, after each migration."""
        return diversity_table(self._arrays["present"], "step")

    @cached_property
    def history(self) -> pd.DataFrame:
        """The species, and their living stages, on each island after each migration."""
        present = self._arrays["present"]
        living = np.array([(self._cycles.living_stages(row) * row).sum(axis=1) for row in present])
        step, island = np.divmod(np.arange(living.size), living.shape[1])
        columns = {"richness": present.sum(axis=2).ravel(), "stages": living.ravel()}
        return pd.DataFrame({"step": step + 1, "island": island, **columns})

    @property
    def measures(self) -> dict[str, Any]:
        table, size = self.diversity, len(self.species)
        half = table["step"][table["alpha"] >= size / 2]
        return {
            "final_alpha": table["alpha"].iloc[-1],
            "time_to_half": half.iloc[0] if len(half) else math.nan,
            "beta_mean": table["beta"].mean(),
            "final_gamma": table["gamma"].iloc[-1],
            "share_complete": self._arrays["present"][-1].all(axis=1).mean(),
            "mainland_richness": size,
            "reachable": int(self.species["reachable"].sum()),
            "realised_connectance": self._arrays["web"].mean(),
        }

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in ("diversity", "history", "species")}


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
            if progress:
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
