"""The rank of one web or matrix among rearrangements of itself."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from structstab._compute import Floats, Indices, Seed, map_tasks, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    InputError,
    Names,
    Origin,
    Progress,
    check_richness,
    collected_warnings,
    errors_about,
    listing,
    one_of,
    option,
    positive_number,
    refuse_unused,
    warn,
    whole_number,
    with_origin,
)
from structstab._given import matrix_in, web_in
from structstab._inputs import MatrixLike, as_square, as_web, both_guilds
from structstab._omega import TOLERANCE
from structstab._ranking import MOST_SAMPLES, Rank, by_name, check_fields, place
from structstab._results import analysis
from structstab._shuffles import rearranging
from structstab._shuffles.result import ShuffledRank, gathered
from structstab._webs import Mutualism, Scaling, Survey, note_if_counted, overlaps, scale_overlaps

Null = Literal["degrees", "links", "entries"]
Keep = Literal["share", "gamma"]


@dataclass(frozen=True)
class _Family:
    """A matrix, and its alternatives by number."""

    species: Names
    observed: Floats
    varies: bool
    alternative: Callable[[int], Floats]
    usable: Callable[[int], bool] = lambda number: True
    strengths: dict[str, float] | None = None


@analysis
def rank_shuffled(
    web_or_matrix: MatrixLike,
    *,
    null: Null = "degrees",
    samples: int = 1000,
    seed: Seed = None,
    tolerance: float = TOLERANCE,
    scaling: Scaling = "column-sum",
    keep_pairs: bool = False,
    mutualistic: bool = False,
    competition: float = 0.0,
    trade_off: float = 0.0,
    strength: float = 0.5,
    gamma: float | None = None,
    keep: Keep = "share",
    progress: Progress | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
) -> Any:
    """Rank a web, each web of a survey, or a matrix, against random rearrangements of itself.

    This asks about the arrangement of the links, and not about the choice of species. There is no
    pool, so `omega_pool` is NaN. With no other arrangement, `null` is empty and a warning says so.

    Parameters
    ----------
    web_or_matrix
        A web, which is made binary, or a `Survey`; or for the null "entries", a square matrix.
    null
        "degrees" keeps each species' number of links (Strona et al. 2014). "links" keeps the total,
        and leaves no species without a link. "entries" shuffles the entries off the diagonal,
        after dividing each column by its diagonal entry, so that units of abundance do not matter.
    samples, seed, tolerance
        As in `rank`.
    scaling
        As in `competition_matrix`.
    keep_pairs
        For "entries": the two effects within a pair move together.
    mutualistic, competition, trade_off, strength, gamma
        Score a web by `mutualism_matrix`, and not by competition among its consumers.
    keep
        Rearranging a mutualistic web changes its critical strength. "share" gives each alternative
        the same share of its own. "gamma" gives it the same γ₀, and leaves it out, with a warning,
        if that passes its critical strength.
    progress
        True for a bar, or a function to call with the alternatives made, or the webs of a survey
        that are finished, and their total.
    jobs, scheduler
        As in `rank_survey`, for the webs of a survey.

    Returns
    -------
    Rank or ShuffledSurvey
        The second for a survey. Where that has several webs, each draws by the seed and its name.

    Examples
    --------
    >>> import structstab as ss
    >>> web = [[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1]]
    >>> ss.rank_shuffled(web, seed=1).percentile < 0.5
    True
    """
    one_of("null", null, get_args(Null))
    one_of("scaling", scaling, get_args(Scaling))
    one_of("keep", keep, get_args(Keep))
    samples = whole_number("samples", samples, minimum=1, maximum=MOST_SAMPLES)
    tolerance, seed = positive_number("tolerance", tolerance), resolve_seed(seed)
    model, of_matrix = Mutualism(competition, trade_off, strength, gamma), null == "entries"
    for idle, reason in (
        (keep_pairs and not of_matrix, "keep_pairs is for the null 'entries'"),
        (mutualistic and of_matrix, "mutualistic is for webs, and the null 'entries' for a matrix"),
        (
            scaling != "column-sum" and (mutualistic or of_matrix),
            "scaling is for competition in webs",
        ),
        (
            not mutualistic and (model != Mutualism() or keep != "share"),
            "competition, trade_off, strength, gamma and keep need mutualistic",
        ),
    ):
        if idle:
            raise InputError(f"{reason}.")
    rank_one = functools.partial(
        _rank_one,
        null=null,
        samples=samples,
        seed=seed,
        tolerance=tolerance,
        scaling=scaling,
        keep_pairs=keep_pairs,
        model=model if mutualistic else None,
        keep=keep,
    )
    if not isinstance(survey := web_or_matrix, Survey):
        refuse_unused("is for a survey", scheduler=scheduler)
        kind = "mutualism" if mutualistic else None
        data = matrix_in(web_or_matrix) if of_matrix else web_in(web_or_matrix, kind)
        note_if_counted([] if of_matrix else [as_web(data)[0]])
        return rank_one(data, progress=progress)
    if of_matrix:
        raise InputError("The null 'entries' is for a matrix. For webs, use 'degrees' or 'links'.")
    check_fields(survey.fields)
    note_if_counted(survey.webs.values())
    # The bar counts the alternatives of a single web, and otherwise the webs.
    inner, outer = (progress, None) if len(survey) == 1 and scheduler is None else (None, progress)
    named = functools.partial(
        _rank_named, functools.partial(rank_one, progress=inner), len(survey) > 1
    )
    outcomes = map_tasks(named, list(survey.webs.items()), jobs, outer, scheduler)
    for name, (_, notes) in zip(survey.webs, outcomes, strict=True):
        for note in notes:
            warn(f"{name}: " + note)
    ranks = {name: rank for name, (rank, _) in zip(survey.webs, outcomes, strict=True)}
    return gathered(ranks, survey.fields, survey)


def _rank_named(
    rank_one: Callable[..., Rank], apart: bool, name: str, web: MatrixLike
) -> tuple[Rank, Sequence[str]]:
    with collected_warnings() as notes, errors_about(name):
        return rank_one(web, name=name if apart else None), notes


def _rank_one(
    data: MatrixLike,
    *,
    null: Null,
    samples: int,
    seed: int,
    tolerance: float,
    scaling: Scaling,
    keep_pairs: bool,
    model: Mutualism | None,
    keep: Keep,
    progress: Progress | None,
    name: str | None = None,
) -> Rank:
    """With a `name`, the web draws apart from the others of its survey."""
    recorded, of_matrix = seed, null == "entries"
    seed = seed if name is None else resolve_seed(stream(seed, "shuffles", name))
    if of_matrix:
        family = _of_matrix(data, keep_pairs, seed)
    else:
        family = _of_web(data, null, scaling, model, keep, seed)
    numbers = [number for number in range(samples * family.varies) if family.usable(number)]
    if not family.varies:
        what = "matrix" if of_matrix else "web"
        warn(f"The {what} has no other arrangement under the null {null!r}.")
    elif len(numbers) < samples:
        why = (
            "this γ₀ reaches their critical strength. " + option("keep", "share") + " avoids that"
            if keep == "gamma"
            else "with this much competition they have no critical strength"
        )
        warn(
            f"{samples - len(numbers):,} of {samples:,} rearrangements are left out, since "
            + why
            + "."
        )
    made: set[int] = set()

    def matrices(rows: Indices) -> Floats:
        made.update(wanted := rows[:, 0].tolist())
        if callable(progress):
            progress(len(made), len(numbers))
        return np.array([family.alternative(number) for number in wanted])

    rows = np.array(numbers, dtype=np.intp)[:, None]
    placed = place(
        family.observed, rows, not family.varies, matrices, tolerance, stream(seed, "rank")
    )
    for problem in placed.problems:
        warn(problem, AccuracyWarning)
    left_out = {"left_out": samples - len(numbers) if family.varies else 0}
    no_pool = len(family.species), math.nan, math.nan
    strengths = family.strengths and family.strengths | left_out
    rank = ShuffledRank._of(placed, family.species, *no_pool, recorded, _strengths=strengths)
    options: dict[str, Any] = {
        "null": null,
        "samples": samples,
        "tolerance": tolerance,
        "keep_pairs": keep_pairs,
    }
    options |= {"keep": keep, **model.settings()} if model else {"scaling": scaling}
    return with_origin(rank, Origin(parameters=options))


def _of_matrix(data: MatrixLike, keep_pairs: bool, seed: int) -> _Family:
    matrix, species = as_square(data)
    if unlimited := [name for name, own in zip(species, matrix.diagonal(), strict=True) if not own]:
        warn(
            f"The diagonal is 0 for {listing(unlimited)}, so their effects are shuffled as they "
            "are, and the rank depends on the units in which they were counted."
        )
    # A column's scale is only the unit of its species' abundance, which must not travel with it.
    matrix = matrix / np.abs(np.where(matrix.diagonal() == 0, 1, matrix.diagonal()))
    matrix = matrix[np.ix_(by_name(species), by_name(species))]

    def alternative(number: int) -> Floats:
        return rearranging.with_entries(matrix, stream(seed, number), keep_pairs=keep_pairs)

    others = matrix[~np.eye(len(matrix), dtype=bool)]
    varies = len(others) > 0 and not np.allclose(others, others[0], rtol=1e-12, atol=0)
    return _Family(species, matrix, varies, alternative)


def _of_web(
    data: MatrixLike, null: Null, scaling: Scaling, model: Mutualism | None, keep: Keep, seed: int
) -> _Family:
    counts, resources, consumers = as_web(data)
    links = counts[np.ix_(by_name(resources), by_name(consumers))] > 0
    walk = rearranging.with_degrees if null == "degrees" else rearranging.with_links
    varies = rearranging.degrees_can_vary(links) if null == "degrees" else not links.all()
    check_richness(len(consumers), "The web's competition matrix")
    # The web and its alternatives all lie one walk from a hub, so under the null they are
    # exchangeable even if the walk is too short to forget its start.
    hub = walk(links, stream(seed, "hub"))

    def web(number: int) -> rearranging.Links:
        return walk(hub, stream(seed, number))

    if model is None:
        observed = scale_overlaps(overlaps(links), scaling)
        return _Family(
            consumers, observed, varies, lambda k: scale_overlaps(overlaps(web(k)), scaling)
        )

    own = model.own_critical(links)
    gamma = model.gamma_for(own)
    share, fixed = (
        model.strength if model.gamma is None else gamma / own,
        keep == "gamma" or math.isinf(own),
    )
    critical = functools.cache(lambda number: model.critical(web(number)))

    def alternative(number: int) -> Floats:
        return model.matrix(web(number), gamma if fixed else share * critical(number))

    def usable(number: int) -> bool:
        return gamma < critical(number) if fixed else math.isfinite(critical(number))

    return _Family(
        both_guilds(resources, consumers),
        model.matrix(links, gamma),
        varies,
        alternative,
        usable,
        {"gamma": gamma, "critical_strength": own},
    )
