"""Lotka–Volterra assembly from a finite pool (Medeiros et al. 2021)."""

from typing import Any

import numpy as np

from structstab._compute import Floats, Seed, resolve_seed, stream
from structstab._core import InputError, Progress, check_cells, warn
from structstab._equilibria import NOT_SHOWN, diagonal_stability
from structstab._fits import Fits
from structstab._given import competition_matrix, matrix_in, one_or_many
from structstab._inputs import Convention, MatrixLike, as_interactions, as_vectors
from structstab._results import analysis
from structstab.assembly._models.competition.lotka_volterra import Environment
from structstab.assembly._models.competition.parameters import CompetitionParameters
from structstab.assembly._models.competition.run import CompetitionRun
from structstab.assembly._runs import finished, interruptible, plain_names
from structstab.datasets._generators import niche_pool, random_pool, random_web


@analysis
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

    Returns
    -------
    CompetitionRun
        The community in each environment. See Medeiros et al. 2021.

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
    elif pool is not None:
        found = one_or_many(pool, K, convention)
        pool, K = (
            (matrix_in(found, "The pool"), K) if isinstance(found, Fits) else (found.A, found.K)
        )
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
            if callable(progress):
                progress(len(outcomes), p.pools * p.environments)
    if not outcomes:
        raise KeyboardInterrupt
    if unproven := evidence.count(NOT_SHOWN):
        warn(
            f"Global stability is not shown for {unproven} of {len(evidence)} pool(s). Their "
            "dynamics were integrated, and the outcome may depend on the start."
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
