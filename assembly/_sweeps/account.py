"""A sweep in words."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from structstab._core import remark
from structstab._results import Account, Block, Columns, account_for, blocks, counted
from structstab.assembly._models import MODELS
from structstab.assembly._sweeps.running import Sweep

_MOST_SETTINGS_DRAWN = 12
_SHARES = ("competition", "mutualism")


@account_for.register(Sweep)
class SweepAccount(Account[Sweep]):
    """Nothing here holds every run in memory, unless it asks for them all."""

    kind = "sweep"

    def _varied(self) -> list[str]:
        return [name for axis in self.result._design.axes for name in axis[0]]

    def measures(self) -> dict[str, object]:
        return {name: getattr(self.result, name) for name in ("model", "runs", "failed", "seed")}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"table": self.result.table}

    def parameters(self) -> dict[str, object]:
        design = self.result._design
        ranking = {f"rank {name}": value for name, value in (design.rank or {}).items()}
        return {
            "model": design.model,
            "replicates": design.replicates,
            **design.parameters,
            **ranking,
        }

    def brief(self) -> tuple[Columns, int]:
        return [], 0

    def finding(self) -> list[str]:
        sweep = self.result
        return [
            f"{sweep.finished:,} of {sweep.runs:,} runs have ended, {sweep.failed:,} of them in an "
            f"error. The model is {sweep.model}."
        ]

    def details(self) -> Iterator[Block]:
        start = pd.DataFrame(itertools.islice(self.result._rows(), 20))
        yield from blocks.excerpt("Each run", "table", start, length=self.result.finished)

    def methods(self) -> list[str]:
        design, varied = self.result._design, " and ".join(self._varied()).replace("_", " ")
        grid = (
            f" at each of {len(design) // design.replicates:,} settings of {varied}"
            if varied
            else ""
        )
        return [
            f"We made {counted(design.replicates, 'run')} of the {design.model} model{grid}, each "
            "with a seed of its own.",
        ]

    def drawings(self) -> dict[str, Any]:
        """Triangles for each setting of the other parameters, if the sweep varied the shares."""
        sweep, model = self.result, MODELS[self.result.model]
        if not {*_SHARES} <= {*self._varied()} or sweep.failed == sweep.finished:
            return {}
        from structstab.assembly._sweeps.figures import selection_arrows, ternary

        others = [name for name in self._varied() if name not in _SHARES]
        settings = list(sweep.table.groupby(others)) if others else [((), sweep.table)]
        if len(settings) > _MOST_SETTINGS_DRAWN:
            remark(
                "too many settings to draw them all. ss.plot.ternary draws any part of the table."
            )
            return {}
        drawings = {}
        for values, rows in settings:
            suffix = "".join(f"_{name}={value}" for name, value in zip(others, values, strict=True))
            for measure in model.triangle_measures:
                drawings[measure + suffix] = partial(ternary, rows, measure)
            if model.selection_among:
                drawings[f"selection{suffix}"] = partial(
                    selection_arrows, rows, model.selection_among
                )
        return drawings
