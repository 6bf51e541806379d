"""What may be asked of a survey once it is ranked: the twin test, and other choices of options."""

import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices, map_tasks, stream
from structstab._core import InputError, InputWarning, message_of, progress_bar, remark
from structstab._inputs import MatrixLike
from structstab._ranking.null import draw_subsets
from structstab._ranking.pools import Links, Region, in_regions
from structstab._selection import TWINS, TwinTest, twin_test
from structstab._webs import EXPANSION_TIE, Scaling, Survey, expand_blocks

# Alternatives that are scored before a web may stop: in the whole survey, which gives the mean
# percentile a standard error near 0.005, and for one web.
_FIRST_IN_SURVEY, _FIRST_FOR_WEB = 6000, 64
# Standard errors by which a web must lie from the median to stop.
_CLEAR = 4.0


@dataclass(frozen=True)
class Study:
    """A survey and the options with which it was ranked.

    `for_twins` has the other arguments of `twin_test`. With `bars`, later work shows its progress.
    """

    survey: Survey
    pool_web: MatrixLike | None
    pool_by: list[str]
    links: Links
    scaling: Scaling
    samples: int
    sensitivity: bool
    for_twins: dict[str, Any]
    bars: bool

    def twin_test(self) -> TwinTest | None:
        options = self.for_twins
        if not options["twins"]:
            return None
        try:
            return twin_test(
                self.survey,
                pool_by=self.pool_by,
                scaling=self.scaling,
                progress=self.bars,
                **options,
            )
        except InputError as error:
            if [options[k] for k in ("site", "plants", "twins", "swaps")] != [
                None,
                None,
                TWINS,
                "auto",
            ]:
                raise
            # Nobody asked for the test, so it does not stand in the way of the ranking.
            remark("there is no twin test. " + message_of(error))
            return None

    def variants(self) -> dict[str, Floats]:
        """The percentiles under the other links, the other scaling, and each wider pool."""
        if not self.sensitivity:
            return {}
        links = next(other for other in get_args(Links) if other != self.links)
        scaling = next(other for other in get_args(Scaling) if other != self.scaling)
        first = max(_FIRST_FOR_WEB, _FIRST_IN_SURVEY // len(self.survey))
        # The report shows each web's percentile under the other links, so there none stops early.
        choices = [
            ({f"links = {links}": links}, self.pool_by, self.scaling, self.samples),
            ({f"scaling = {scaling}": self.links}, self.pool_by, scaling, first),
        ]
        for name in self.pool_by if len(self.pool_by) > 1 else ():
            both = {f"pool_by = {name}": self.links, f"pool_by = {name}, links = {links}": links}
            choices.append((both, [name], self.scaling, first))
        found: dict[str, Floats] = {}
        for labels, pool_by, scaling, first in choices:
            try:
                found |= zip(labels, self._ranked(labels, pool_by, scaling, first), strict=True)
            except InputError as error:  # A wider pool can pass the limits.
                remark(
                    f"the sensitivity table leaves out {next(iter(labels))}. " + message_of(error)
                )
        return found

    def _ranked(
        self, links: dict[str, Links], pool_by: list[str], scaling: Scaling, first: int
    ) -> Floats:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # Given already.
            webs = in_regions(self.survey, pool_by, self.pool_web)

        def percentiles(name: str, web: pd.DataFrame, region: Region) -> Floats:
            shared, everyone, members = region.pool(name, web).diets(*links.values())
            rng = stream(self.for_twins["seed"], "rank", name)
            subsets, exact = draw_subsets(len(everyone), members.shape[1], self.samples, rng)
            scores = functools.partial(expand_blocks, shared, scaling)
            return _percentiles(
                scores, members, everyone[subsets], self.samples if exact else first
            )

        with progress_bar(self.bars, next(iter(links))) as progress:
            return np.transpose(map_tasks(percentiles, webs, self.for_twins["jobs"], progress))


def _percentiles(
    expand: Callable[[Indices], tuple[Floats, Floats]], own: Indices, others: Indices, first: int
) -> Floats:
    """Of each row of `own` among the ranking's own draws, by the expansion alone. The draws are
    scored in batches that double, until it is clear on which side of the median each row lies."""
    if not len(others):
        return np.full(len(own), np.nan)
    values = expand(np.sort(np.vstack([own, others[:first]]), axis=1))[0]
    while True:
        gaps = values[: len(own), None] - values[len(own) :]
        shares = (1 + np.mean(np.sign(gaps) * (np.abs(gaps) > EXPANSION_TIE), axis=1)) / 2
        done = gaps.shape[1]
        if done == len(others) or np.abs(2 * shares - 1).min() * done**0.5 > _CLEAR:
            return np.asarray(shares)
        values = np.append(values, expand(np.sort(others[done : 2 * done], axis=1))[0])
