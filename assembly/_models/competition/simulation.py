"""Lotka–Volterra assembly from a finite pool (Medeiros et al. 2021)."""

import functools
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from structstab._arguments import Progress, Seed, resolve_seed, stream, whole_number
from structstab._compile import Floats
from structstab._errors import InputError, InputWarning, warn
from structstab._inputs import Convention, MatrixLike, as_interactions, as_vectors
from structstab._limits import check_cells
from structstab._lyapunov import NOT_SHOWN, diagonal_stability
from structstab._null import blocks_of
from structstab._projection import competition_matrix
from structstab.assembly._lotka_volterra import Environment
from structstab.assembly._parameters import CompetitionParameters
from structstab.assembly._ranking import Ranker, Row, RunRanking
from structstab.assembly._run import Run, finished, interruptible, plain_names
from structstab.datasets._generators import niche_pool, random_pool, random_web


class CompetitionRun(Run[CompetitionParameters]):
    """The communities that some pools form, each in many environments."""

    model = "competition"

    @property
    def species(self) -> list[Any]:
        """The names of a pool's species, or their positions."""
        return list(self._facts["species"])

    def pool(self, index: int = 0) -> pd.DataFrame:
        """The interaction matrix of a pool."""
        pools = self._arrays["pools"]
        index = whole_number("index", index, minimum=0, maximum=len(pools) - 1)
        return pd.DataFrame(pools[index], self.species, self.species)

    def _by_species(self, name: str) -> pd.DataFrame:
        index = pd.MultiIndex.from_frame(self.communities[["pool", "environment"]])
        return pd.DataFrame(self._arrays[name], index, self.species)

    @property
    def K(self) -> pd.DataFrame:
        """The environments, a row for each community."""
        return self._by_species("capacities")

    @property
    def abundances(self) -> pd.DataFrame:
        """The final abundances, a row for each community, with 0 for the excluded."""
        return self._by_species("abundances")

    @cached_property
    def communities(self) -> pd.DataFrame:
        """A row for each pool and environment.

        `method` is "exact" or "integrated", and `global_stability` the evidence for the pool.
        Where that is "not shown", another start could end elsewhere.
        """
        present = self._arrays["abundances"] > 0
        pool, environment = np.divmod(np.arange(len(present)), self.parameters.environments)
        evidence = np.array(self._facts["evidence"])[pool]
        exact = (evidence != NOT_SHOWN) & (self.parameters.dynamics != "stochastic")
        names = np.array(self.species, dtype=str)
        columns = {
            "pool": pool,
            "environment": environment,
            "richness": present.sum(axis=1),
            "richness_ratio": present.mean(axis=1),
            "method": np.where(exact, "exact", "integrated"),
            "global_stability": evidence,
            "settled": self._arrays["settled"],
            "species": ["; ".join(names[row]) for row in present],
        }
        return pd.DataFrame(columns)

    @property
    def measures(self) -> dict[str, Any]:
        table = self.communities
        return {
            "communities": len(table),
            "richness_ratio_mean": table["richness_ratio"].mean(),
            "richness_ratio_sd": table["richness_ratio"].std(),
            "richness_mean": table["richness"].mean(),
            "share_exact": (table["method"] == "exact").mean(),
            "share_settled": table["settled"].mean(),
        }

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        abundances = self.abundances.reset_index(allow_duplicates=True)
        return {"communities": self.communities, "abundances": abundances}

    def rank(
        self,
        *,
        samples: int = 1000,
        seed: Seed = None,
        jobs: int | None = None,
        tolerance: float = 1e-5,
        progress: Progress | None = None,
        scheduler: Any = None,
    ) -> RunRanking:
        """Rank each realised combination within its pool, as `structstab.rank` does."""
        ranker, pools = Ranker(samples, seed, tolerance), self._arrays["pools"]
        everyone = np.arange(pools.shape[1])
        wholes = [ranker.omega("omega_pool", matrix, index) for index, matrix in enumerate(pools)]

        def rank_one(pool: int, members: tuple[int, ...]) -> Row:
            matrices = functools.partial(blocks_of, pools[pool])
            row = ranker.row(np.array(members), everyone, matrices, pool, members)
            return {**row, "pool_richness": len(everyone), **wholes[pool]}

        kept = self.communities[self.communities["richness"] > 0]
        present = [
            tuple(np.flatnonzero(row).tolist()) for row in self._arrays["abundances"][kept.index]
        ]
        keys = list(zip(kept["pool"].tolist(), present, strict=True))
        distinct = {key: index for index, key in enumerate(dict.fromkeys(keys))}
        rows = ranker.table(rank_one, list(distinct), jobs, progress, scheduler)
        rows = rows.iloc[[distinct[key] for key in keys]].set_axis(kept.index)
        table = pd.concat([kept[["pool", "environment", "richness_ratio"]], rows], axis=1)
        return RunRanking(table.reset_index(drop=True), ranker.seed)


def competition(
    pool: MatrixLike | None = None,
    *,
    web: MatrixLike | None = None,
    K: Any = None,
    convention: Convention | None = None,
    parameters: CompetitionParameters | None = None,
    seed: Seed = None,
    progress: Progress | None = None,
    **changes: Any,
) -> CompetitionRun:
    """Let a pool assemble under dN/dt = N (K − A N), in each of many environments.

    Where the pool is provably globally stable, the equilibrium is exact. Otherwise the dynamics are
    integrated, with a warning that the outcome may depend on the start.

    Parameters
    ----------
    pool, web
        An interaction matrix, or a web to project. With neither, pools are generated.
    K
        One environment, or a row for each. By default they are drawn uniformly from the positive
        part of the unit sphere.
    convention
        "competition" or "growth", for a matrix whose diagonal does not show its sign convention.
    parameters, **changes
        See `CompetitionParameters`.
    seed, progress
        As in `sequential`.

    Examples
    --------
    >>> import structstab as ss
    >>> run = ss.assembly.competition([[1, 0.5], [0.5, 1]], K=[[1, 1], [1, 0.4]])
    >>> run.communities["richness"].tolist()
    [2, 1]
    """
    p, seed = CompetitionParameters._changed(parameters, changes), resolve_seed(seed)
    if web is not None:
        if pool is not None:
            raise InputError("Give either pool or web, not both.")
        pool = competition_matrix(web)
    given, species = None, tuple[Any, ...](range(p.richness))
    if pool is not None:
        given, species = as_interactions(pool, convention, "The pool")
        if p.pools != 1:
            raise InputError(
                "pools counts generated pools, so it cannot go with a pool of your own."
            )
    elif convention is not None:
        raise InputError("convention is for a pool of your own.")
    fixed = None if K is None else np.atleast_2d(as_vectors(K, species))
    sizes = {
        "richness": max(2, len(species)),
        "environments": p.environments if fixed is None else len(fixed),
    }
    p = p._with_inputs(sizes, pool=pool, K=K)
    check_cells(p.pools * len(species) * (len(species) + p.environments), "The run")

    pools: list[Floats] = []
    evidence: list[str] = []
    outcomes: list[tuple[Floats, Floats, bool]] = []
    with interruptible() as interrupt:
        while len(outcomes) < p.pools * p.environments and not (outcomes and interrupt.is_set()):
            index, environment = divmod(len(outcomes), p.environments)
            if environment == 0:
                pools.append(_generated(p, stream(seed, "pool", index)) if given is None else given)
                evidence.append(diagonal_stability(pools[-1]).kind)
            rng = stream(seed, "environment", index, environment)
            drawn = np.abs(rng.standard_normal(len(species)))
            capacities = (
                drawn / np.linalg.norm(drawn) if fixed is None else fixed[environment].copy()
            )
            exact = evidence[-1] != NOT_SHOWN and p.dynamics != "stochastic"
            outcomes.append(
                (capacities, *Environment(pools[-1], capacities, p, exact, rng).assemble())
            )
            if progress:
                progress(len(outcomes), p.pools * p.environments)
    if not outcomes:
        raise KeyboardInterrupt
    if unproven := evidence.count(NOT_SHOWN):
        warn(
            f"Global stability is not shown for {unproven} of {len(evidence)} pool(s). Their "
            "dynamics were integrated, and the outcome may depend on the start.",
            InputWarning,
        )
    columns = map(np.array, zip(*outcomes, strict=True))
    arrays = dict(zip(("capacities", "abundances", "settled"), columns, strict=True))
    facts = {
        "species": plain_names(species),
        "evidence": evidence,
        "interrupted": len(outcomes) < p.pools * p.environments,
    }
    return finished(CompetitionRun(p, seed, {**arrays, "pools": np.array(pools)}, facts))


def _generated(p: CompetitionParameters, rng: np.random.Generator) -> Floats:
    if p.generator == "niche":
        return niche_pool(
            p.richness, mean_competition=p.mean_competition, width_spread=p.width_spread, seed=rng
        )
    if p.generator == "web":
        web = random_web(p.resources, p.richness, connectance=p.connectance, seed=rng)
        return np.array(competition_matrix(web), order="C")
    mix = {"connectance": p.connectance, "competition": p.competition, "mutualism": p.mutualism}
    return random_pool(p.richness, **mix, strength=p.strength, seed=rng)
