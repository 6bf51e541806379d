"""A reproduction in words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from structstab._core import spelt
from structstab._reproductions.papers import Reproduction
from structstab._results import Account, Block, Columns, account_for, with_error, wrapped

_CITED = {
    "medeiros2021": "Medeiros et al. (2021)",
    "qian2019": "Qian and Akçay (2020)",
    "tu2018": "Tu et al. (2019)",
    "gross2008": "Gross (2008)",
    "chawla2021": "Chawla and Alasandagutti (2021)",
}


@account_for.register(Reproduction)
class ReproductionAccount(Account[Reproduction]):
    kind = "reproduce"

    def __init__(self, result: Reproduction) -> None:
        super().__init__(result)
        self.captions = {
            f"{name}.png": name.replace("figure", "Figure ") for name in result.figures
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"claims": self.result.table}

    def record(self) -> dict[str, object]:
        return {"remarks": self.result.remarks}

    def json(self) -> dict[str, object]:
        about = {name: getattr(self.result, name) for name in ("paper", "design", "seed")}
        return {**about, **self.tables(), **self.record()}

    def drawings(self) -> dict[str, Any]:
        return self.result.figures

    def brief(self) -> tuple[Columns, int]:
        table = self.result.table
        measured = list(map(with_error, table["measured"], table["std_error"]))
        verdict, published, claim = (
            (name, table[name].tolist()) for name in ("verdict", "published", "claim")
        )
        return [claim, verdict, published, ("measured", measured)], len(table)

    def listing(self) -> str:
        """A claim is too long for a cell."""
        lines = []
        for row in zip(*(cells for _, cells in self.brief()[0]), strict=True):
            claim, verdict, published, measured = row
            lines += [
                f"{verdict:<9} {claim}",
                f"{'':10}published: {published}; measured: {measured}",
            ]
        return wrapped(lines, " " * 10)

    def finding(self) -> list[str]:
        result = self.result
        undecided = (result.table["verdict"] == "undecided").sum()
        rest = f", and this run leaves {undecided} undecided" if undecided else ""
        return [
            f"{result._agreed} of {len(result.table)} claims agree{rest}.",
            spelt(result.incomplete),
            result.design,
            *result.remarks,
        ]

    def details(self) -> Iterator[Block]:
        yield from ()

    def methods(self) -> list[str]:
        return [
            f"We checked the claims of {_CITED[self.result.paper]} against a fresh run. "
            f"{self.result.design} A value agreed if it lay within three combined standard errors "
            "of the published one, and an inequality if it held by two. One within two of its "
            "bound was undecided."
        ]
