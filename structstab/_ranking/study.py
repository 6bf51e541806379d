"""What may be asked of a survey once it is ranked: the twin test, and other choices of options."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, get_args

import pandas as pd

from structstab._core import InputError, InputWarning, message_of, progress_bar, remark
from structstab._selection import TWINS, TwinTest, twin_test
from structstab._webs import Scaling, Survey

Links = Literal["local", "pool"]


@dataclass(frozen=True)
class Study:
    """A survey, a function that ranks it given `links`, `scaling` and `pool_by`, and their values.

    `for_twins` has the other arguments of `twin_test`. With `bars`, later work shows its progress.
    """

    survey: Survey
    rank: Callable[..., Any]
    links: Links
    scaling: Scaling
    pool_by: list[str]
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

    def variants(self) -> dict[str, pd.DataFrame]:
        """The ranks under the other links, the other scaling, and each wider pool."""
        links = {"links": next(other for other in get_args(Links) if other != self.links)}
        scaling = {"scaling": next(other for other in get_args(Scaling) if other != self.scaling)}
        changes = [links, scaling]
        for name in self.pool_by if len(self.pool_by) > 1 else ():
            changes += [{"pool_by": name}, {"pool_by": name, **links}]
        as_run = {"links": self.links, "scaling": self.scaling, "pool_by": self.pool_by}
        tables = {}
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # Given already.
            for change in changes:
                label = ", ".join(f"{name} = {value}" for name, value in change.items())
                try:
                    with progress_bar(self.bars, label) as progress:
                        tables[label] = self.rank(**(as_run | change), progress=progress).table
                except InputError as error:  # A wider pool can pass the limits.
                    remark(f"the sensitivity table leaves out {label}. " + message_of(error))
        return tables
