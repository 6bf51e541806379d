"""A web or a matrix with its rearrangements, each of which is made from its number when wanted."""

import math
from dataclasses import dataclass, replace

import numpy as np

from structstab._compute import Floats, Indices, stream
from structstab._core import Names, Progress, check_richness, listing, warn
from structstab._inputs import MatrixLike, as_square, as_web, both_guilds
from structstab._ranking import Expander, by_name
from structstab._shuffles import rearranging
from structstab._volume import LOOSE, Matrices
from structstab._webs import Links, Mutualism, WebModel, expand_webs, web_matrix

_CELLS_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Family:
    """`numbers` are those of the alternatives that have a valid matrix."""

    species: Names
    observed: Floats
    varies: bool
    numbers: Indices
    matrices: Matrices
    expander: Expander | None = None
    strengths: dict[str, float] | None = None


def of_matrix(
    data: MatrixLike, keep_pairs: bool, samples: int, seed: int, progress: Progress | None
) -> Family:
    matrix, species = as_square(data)
    if unlimited := [name for name, own in zip(species, matrix.diagonal(), strict=True) if not own]:
        warn(
            f"The diagonal is 0 for {listing(unlimited)}, so their effects are shuffled as they "
            "are, and the rank depends on the units in which they were counted."
        )
    # A column's scale is only the unit of its species' abundance, which must not travel with it.
    matrix = matrix / np.abs(np.where(matrix.diagonal() == 0, 1, matrix.diagonal()))
    matrix = matrix[np.ix_(by_name(species), by_name(species))]
    made: set[int] = set()

    def matrices(rows: Indices) -> Floats:
        made.update(wanted := rows[:, 0].tolist())
        if callable(progress):
            progress(len(made), samples)
        streams = (stream(seed, number) for number in wanted)
        return np.array(
            [rearranging.with_entries(matrix, s, keep_pairs=keep_pairs) for s in streams]
        )

    others = matrix[~np.eye(len(matrix), dtype=bool)]
    varies = len(others) > 0 and not np.allclose(others, others[0], rtol=1e-12, atol=0)
    return Family(species, matrix, varies, np.arange(samples * varies), matrices)


def of_web(
    data: MatrixLike,
    null: str,
    model: WebModel,
    keep: str,
    samples: int,
    seed: int,
    progress: Progress | None,
) -> Family:
    counts, resources, consumers = as_web(data)
    links = counts[np.ix_(by_name(resources), by_name(consumers))] > 0
    walk = rearranging.with_degrees if null == "degrees" else rearranging.with_links
    varies = rearranging.degrees_can_vary(links) if null == "degrees" else not links.all()
    check_richness(len(consumers), "The web's competition matrix")
    # The web and its alternatives all lie one walk from a hub, so under the null they are
    # exchangeable even if the walk is too short to forget its start.
    hub, species, gamma, strengths = walk(links, stream(seed, "hub")), consumers, math.nan, None
    if isinstance(model, Mutualism):
        critical, species = model.own_critical(links), both_guilds(resources, consumers)
        strengths = {"gamma": (gamma := model.gamma_for(critical)), "critical_strength": critical}
        if keep == "gamma" or math.isinf(critical):
            model = replace(model, strength=Mutualism.strength, gamma=gamma)
        elif model.gamma is not None:
            model = replace(model, strength=gamma / critical, gamma=None)
    count, step = samples * varies, max(1, _CELLS_AT_ONCE // links.size)
    gammas, loose = np.full(count, math.nan), np.full((2, count), math.nan)

    def webs(numbers: Indices) -> Links:
        return np.array([walk(hub, stream(seed, number)) for number in numbers.tolist()])

    for start in range(0, count, step):
        stack = webs(numbers := np.arange(start, min(start + step, count)))
        if isinstance(model, Mutualism):
            gammas[numbers] = model.gamma_for(criticals := model.criticals(stack))
            valid = gammas[numbers] < criticals
            stack, numbers = stack[valid], numbers[valid]
        if len(numbers):
            loose[:, numbers] = expand_webs(stack, model, gammas[numbers])
        if callable(progress):
            progress(min(start + step, count), count)

    def matrices(rows: Indices) -> Floats:
        pairs = zip(webs(rows[:, 0]), gammas[rows[:, 0]], strict=True)
        return np.array([web_matrix(web, model, own) for web, own in pairs])

    def expander(rows: Indices, tolerance: float) -> tuple[Floats, Floats]:
        parts = [np.array(expand_webs(links[None], model, np.array([gamma]), tolerance))]
        if tolerance >= LOOSE:
            parts.append(loose[:, rows[:, 0]])
        else:
            for start in range(0, len(rows), step):
                own = rows[start : start + step, 0]
                parts.append(np.array(expand_webs(webs(own), model, gammas[own], tolerance)))
        values, errors = np.hstack(parts)
        return values, errors

    usable = np.flatnonzero(~np.isnan(loose[0]))
    observed = web_matrix(links, model, gamma)
    return Family(species, observed, varies, usable, matrices, expander, strengths)
