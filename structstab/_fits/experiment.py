"""What a fitted experiment hands to the analyses, from memory or from its saved folder alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from structstab._core import InputError, Origin, collected_warnings, listing
from structstab._fits.fits import Fits, fits_of
from structstab._fits.group import Model
from structstab._fits.parsing import Leeway, parsed


@dataclass(frozen=True)
class Experiment:
    """`draws` has a row for each group, draw and pair. Mixtures are not `timed`."""

    draws: pd.DataFrame
    rates: pd.DataFrame | None
    by: Sequence[str]
    model: Model
    timed: bool
    notes: Sequence[str] = ()
    methods: Sequence[str] = ()

    def record(self) -> dict[str, Any]:
        """All but the tables."""
        return {name: value for name, value in vars(self).items() if name not in ("draws", "rates")}

    def fits(self, origin: Origin) -> Fits:
        """Of the species that were fitted. A mere neighbour has no growth of its own."""
        table, by, notes = self.draws, list(self.by), list(self.notes)
        fitted = pd.MultiIndex.from_frame(table[[*by, "focal"]].drop_duplicates())
        kept = pd.MultiIndex.from_frame(table[[*by, "competitor"]]).isin(fitted)
        if not kept.all():
            others = listing(table["competitor"][~kept].unique())
            notes.append(f"Left out {others}, which had no fit as a focal species.")
        if not kept.any():
            raise InputError("No species is left.")
        options: dict[str, Any] = {"model": self.model, "by": by, "rates": self.rates}
        options |= {"draws": "draw" if "draw" in table else None, "skip_missing": True}
        with collected_warnings() as said:
            found = parsed(table[kept], Leeway(), **options, convention="competition")
        groups = found.groups
        if not self.timed:
            groups = [replace(own, pace=np.full(own.A.shape[:2], math.nan)) for own in groups]
        more = Origin(
            notes=(*notes, *said), parameters={"model": self.model}, methods=tuple(self.methods)
        )
        return fits_of(replace(found, groups=groups, origin=replace(origin, parameters={}) | more))
