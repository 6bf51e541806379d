"""Fits from several tables: the chains of one posterior, or a group in each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from structstab._core import InputError, listing
from structstab._fits import Group, Parsed
from structstab.datasets._files.finder import Source
from structstab.datasets._formats import Sheet

_FIELD = "community"


def joined(sources: Sequence[Source], parts: Sequence[Parsed]) -> tuple[Parsed, list[str]]:
    """One set of fits, and notes on how its tables were put together."""
    names = [source.name for source in sources]
    if len(set(names)) < len(names):
        names = [source.table.label for source in sources]
    for what, has in (
        ("growth rates", [part.groups[0].K is not None for part in parts]),
        ("draws", [part.groups[0].draws is not None for part in parts]),
    ):
        if len(set(has)) > 1:
            raise InputError(
                f"{names[has.index(True)]!r} has {what}, and {names[has.index(False)]!r} has "
                "none. Read them one at a time."
            )
    together, notes = _chains(sources, names, parts), []
    groups = []
    for name, places in together.items():
        if len(places) > 1:
            notes.append(f"{listing(names[k] for k in places)} are taken as chains of one fit.")
        for chains in zip(*(parts[k].groups for k in places), strict=True):
            fields = {_FIELD: name} if len(together) > 1 else {}
            groups.append(replace(_one_after_another(chains), fields=fields | chains[0].fields))
    if len(together) > 1 and groups[0].draws is not None:
        notes.append(
            f"{listing(together)} are taken as different fits. If they are chains of one, call "
            "them chain-1, chain-2 and so on."
        )
    origin = parts[0].origin
    for part in parts[1:]:
        origin |= part.origin
    table = pd.DataFrame([group.fields for group in groups], range(len(groups)))
    meaning = "; or ".join(dict.fromkeys(part.meaning for part in parts))
    return replace(parts[0], groups=groups, fields=table, meaning=meaning, origin=origin), notes


def _chains(
    sources: Sequence[Source], names: list[str], parts: Sequence[Parsed]
) -> dict[str, list[int]]:
    """The places of the tables that make each fit.

    Chains hold draws of the same parameters, and their names differ only by a number. Stan gives
    each its own id; without those, their names must say that they are chains.
    """
    alone = {name: [k] for k, name in enumerate(names)}
    if parts[0].groups[0].draws is None:
        return alone
    ids = [_chain_id(source) for source in sources]
    stems = [re.sub(r"(?i)[\W_]*(chains?)?[\W_]*\d+$", "", name) for name in names]
    if all(ids) and len(set(ids)) == len(ids):
        stems = [re.sub(r"[\W_]*\d+", "", name) for name in names]
    fits: dict[str, list[int]] = {}
    for stem in dict.fromkeys(stems):
        places = [k for k, own in enumerate(stems) if own == stem]
        shapes = {str([(g.species, g.fields) for g in parts[k].groups]) for k in places}
        counted = all("chain" in names[k].lower() for k in places)
        if len(shapes) == 1 and (counted or len({ids[k] for k in places} - {""}) == len(places)):
            fits[stem if len(places) > 1 else names[places[0]]] = places
        else:
            fits |= {names[k]: [k] for k in places}
    return fits


def _chain_id(source: Source) -> str:
    if not isinstance(sheet := source.table, Sheet):
        return ""
    found = (re.fullmatch(r"#\s*(?:chain_)?id\s*=\s*(\d+).*", cell) for cell in sheet.cells[:, 0])
    return next((match[1] for match in found if match), "")


def _one_after_another(chains: Sequence[Group]) -> Group:
    first = chains[0]
    if len(chains) == 1:
        return first
    A, K, pace = (
        None if arrays[0] is None else np.concatenate(arrays)
        for arrays in zip(*((own.A, own.K, own.pace) for own in chains), strict=True)
    )
    draws = pd.RangeIndex(1, sum(len(own.A) for own in chains) + 1, name="draw")
    return replace(first, A=cast(np.ndarray, A), K=K, pace=pace, draws=draws)
