"""Invasion graphs in words."""

from functools import partial
from typing import Any

import pandas as pd

from structstab._coexistence.grouped_invasions import MOST_FIGURES, Invasions
from structstab._coexistence.invasions import InvasionGraph
from structstab._core import remark
from structstab._fits import conversion_method, draws_method
from structstab._results import Account, Columns, account_for

_MOST_DRAWN, _MOST_TOLD = 130, 4
_CAPTIONS = {
    "invasions.png": "Each box is a community with an equilibrium, and each arrow an invasion.",
    "nodes.csv": "Each community with a positive equilibrium",
    "edges.csv": "Each invasion",
}


@account_for.register(InvasionGraph | Invasions)
class InvasionsAccount(Account[Any]):
    kind = "invasions"
    about = "A community is permanent if all its species persist from any positive start."
    captions = _CAPTIONS

    def __init__(self, result: InvasionGraph | Invasions) -> None:
        super().__init__(result)
        self._tables = tables = result._tables()
        # Those that may be drawn, each with its title.
        self._graphs = (
            result._drawn if isinstance(result, Invasions) else {"invasions": ("", result)}
        )
        summary = tables["summary"]
        self._groups = summary.iloc[:, : summary.columns.get_loc("communities")]
        self.fields = list(self._groups.columns)
        self.lead = len(summary) if len(summary) <= _MOST_TOLD else 1

    def tables(self) -> dict[str, pd.DataFrame]:
        return dict(self._tables)

    def measures(self) -> dict[str, object]:
        return {}

    def json(self) -> dict[str, object]:
        single = {} if len(self._groups.columns) else self._tables["summary"].iloc[0].to_dict()
        return {**single, **{k: v for k, v in self._tables.items() if k != "draws"}}

    def drawings(self) -> dict[str, Any]:
        from structstab._coexistence.figures import invasions

        drawings = {
            name: partial(invasions, graph, title=title)
            for name, (title, graph) in self._graphs.items()
            if len(graph.table) <= _MOST_DRAWN
        }
        if self._graphs and (undrawn := len(self._groups) - len(drawings)):
            remark(
                f"{undrawn:,} graph(s) are not drawn. Figures are for the first {MOST_FIGURES} "
                f"groups, and for up to {_MOST_DRAWN} communities."
            )
        return drawings

    def brief(self) -> tuple[Columns, int]:
        return self.start_of(self._tables["nodes"])

    def finding(self) -> list[str]:
        summary = self._tables["summary"]
        texts = summary.get("verdict")
        if texts is None:
            texts = [
                f"Permanence is shown in {share:.1%} of the draws."
                for share in summary["permanent_probability"]
            ]
        verdicts = zip(self._groups.to_numpy().tolist(), texts, strict=True)
        sentences = [
            f"{', '.join(map(str, group))}: {text}" if group else text for group, text in verdicts
        ]
        if len(sentences) > _MOST_TOLD:
            drawn = "verdict" not in summary
            shown = summary["permanent_probability"] > 0.5 if drawn else summary["permanent"]
            mostly = ", in more than half of the draws" if drawn else ""
            others = [text for text, holds in zip(sentences, shown, strict=True) if not holds]
            sentences = [
                f"Permanence is shown for {shown.sum():,} of {len(shown):,} groups{mostly}.",
                *others[:_MOST_TOLD],
                "The saved summary and the JSON have the verdict for every group.",
            ]
        if conversion_method(self.origin.parameters):
            sentences.append(
                "Verdicts are for the Lotka–Volterra dynamics that have the fitted model's "
                "equilibria."
            )
        return sentences

    def methods(self) -> list[str]:
        return [
            conversion_method(self.origin.parameters),
            "We built the invasion graph of Hofbauer and Schreiber (2022). Permanence was taken as "
            "shown if it had no cycle, every smaller community could be invaded, no invasion rate "
            "was 0, and abundances were bounded.",
            draws_method(0.95) if "draws" in self._tables else "",
        ]
