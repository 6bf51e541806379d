"""The rank of one web or matrix among rearrangements of itself."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, get_args

from structstab._compute import Seed, map_tasks, resolve_seed, stream
from structstab._core import (
    AccuracyWarning,
    InputError,
    Origin,
    Progress,
    collected_warnings,
    errors_about,
    one_of,
    option,
    positive_number,
    refuse_unused,
    warn,
    whole_number,
    with_origin,
)
from structstab._given import matrix_in, web_in
from structstab._inputs import MatrixLike, as_web
from structstab._omega import TOLERANCE
from structstab._ranking import MOST_SAMPLES, Rank, check_fields, place
from structstab._results import analysis
from structstab._shuffles import families
from structstab._shuffles.result import ShuffledRank, gathered
from structstab._webs import Mutualism, Scaling, Survey, note_if_counted

Null = Literal["degrees", "links", "entries"]
Keep = Literal["share", "gamma"]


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
        family = families.of_matrix(data, keep_pairs, samples, seed, progress)
    else:
        family = families.of_web(data, null, model or scaling, keep, samples, seed, progress)
    numbers = family.numbers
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
    rng, exact = stream(seed, "rank"), not family.varies
    placed = place(
        family.observed, numbers[:, None], exact, family.matrices, tolerance, rng, family.expander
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
