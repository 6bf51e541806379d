"""A pruned network in words."""

from functools import partial
from typing import Any

import pandas as pd

from structstab._pruning.cascade import Pruning
from structstab._results import Account, Columns, account_for

_CAPTIONS = {
    "cascade.png": "Arrows run from the giver of a benefit. A mark shows each species' fate.",
    "components.csv": "Groups in which every species benefits every other, however indirectly",
}


@account_for.register(Pruning)
class PruningAccount(Account[Pruning]):
    kind = "prune"
    captions = _CAPTIONS

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"species": self.result.table, "components": self.result.components}

    def measures(self) -> dict[str, object]:
        pruning = self.result
        return {
            "richness": len(pruning.table),
            "surviving": len(pruning.survivors),
            "removed_by_cascade": len(pruning.removed),
            "cascade_rounds": len(pruning.rounds),
            "strong_components": len(pruning.components),
            "perron_root": pruning.perron_root,
            "depends_on_start": pruning.depends_on_start,
        }

    def json(self) -> dict[str, object]:
        lists = {name: getattr(self.result, name) for name in ("removed", "rounds", "survivors")}
        return {**self.measures(), **lists, **self.tables()}

    def drawings(self) -> dict[str, Any]:
        from structstab._pruning.figures import cascade

        return {"cascade": partial(cascade, self.result)}

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        fates = table["reason"].str.partition(":")[0].replace("", "survives")
        return self.start_of(
            table.assign(fate=fates)[["species", "fate", "round", "abundance", "influence"]]
        )

    def finding(self) -> list[str]:
        pruning = self.result
        size, kept, removed = len(pruning.table), len(pruning.survivors), len(pruning.removed)
        sentences = [
            f"Of {size:,} species, {kept:,} keep a share in the long run. Lost for lack of "
            f"support: {removed:,}; outgrown: {size - kept - removed:,}."
        ]
        if pruning.depends_on_start:
            start = "the start given" if self.parameters().get("start") else "an equal start"
            sentences.append(f"These abundances are for {start}. Another would give others.")
        return sentences

    def methods(self) -> list[str]:
        return [
            "Following Tu et al. (2019), we repeatedly removed the species that no other benefits, "
            "and found the long-run shares of the rest from the Perron roots and vectors of the "
            "strong components of the network of benefits."
        ]
