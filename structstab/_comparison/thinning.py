"""Webs as they would have been seen with less effort."""

import math
from dataclasses import dataclass

import numpy as np

from structstab._compute import Floats
from structstab._webs import Links, Mutualism, WebModel, expand_webs

# A larger web varies less between thinnings, so each gets about this many links over all of them.
_LINKS_IN_ALL, _FEWEST, _MOST = 4000, 10, 200
_CELLS_AT_ONCE = 1 << 22
# A web is too small below this share of the lower quartile of the least sampled treatment.
TINY = 0.5


@dataclass(frozen=True)
class Thinning:
    """To this many links or individuals; or, for "share", each individual has this chance."""

    unit: str
    amount: float

    def webs(self, counts: Floats, draws: int, rng: np.random.Generator) -> Links:
        """Those that have a link."""
        cells = np.flatnonzero(counts)
        if self.unit == "links":
            # Links are met in the order in which a search would find them, the common ones sooner.
            # With equal chances, a well sampled web would keep too many of its rare links.
            waits = rng.standard_exponential((draws, len(cells))) / counts.flat[cells]
            seen = waits <= np.partition(waits, last := int(self.amount) - 1)[:, last, None]
        elif self.unit == "individuals":
            whole = counts.flat[cells].astype(np.int64)
            seen = rng.multivariate_hypergeometric(whole, int(self.amount), draws) > 0
        else:
            seen = rng.random((draws, len(cells))) >= (1 - self.amount) ** counts.flat[cells]
        webs = np.zeros((draws, counts.size), dtype=bool)
        webs[:, cells] = seen
        return webs[seen.any(axis=1)].reshape(-1, *counts.shape)

    def omega(
        self, counts: Floats, model: WebModel, rng: np.random.Generator, work: float = 1
    ) -> tuple[float, float]:
        """The mean ω of a web's thinnings, and its standard error. NaN if too few have one."""
        links = min(
            float(np.count_nonzero(counts)), math.inf if self.unit == "share" else self.amount
        )
        draws = math.ceil(work * np.clip(_LINKS_IN_ALL / links, _FEWEST, _MOST))
        step, parts = max(1, _CELLS_AT_ONCE // counts.size), [np.zeros(0)]
        for start in range(0, draws, step):
            webs, gammas = self.webs(counts, min(step, draws - start), rng), None
            if isinstance(model, Mutualism) and len(webs):
                criticals = model.criticals(webs)
                gammas = np.broadcast_to(model.gamma_for(criticals), len(webs))
                webs, gammas = webs[gammas < criticals], gammas[gammas < criticals]
            if len(webs):
                parts.append(expand_webs(webs, model, gammas)[0])
        values = np.concatenate(parts)
        if len(values) < max(2, draws / 2):
            return math.nan, math.nan
        return float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values)))


def large_enough(sizes: Floats, treatments: Floats) -> Links:
    """Each treatment has its own quartile, so that one with less effort is not left out for it."""
    quartiles = [np.quantile(sizes[treatments == own], 0.25) for own in np.unique(treatments)]
    return np.asarray(sizes >= TINY * min(quartiles))
