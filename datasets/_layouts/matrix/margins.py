"""Rows and columns of a web that hold totals, effort or numbering, and are no species."""

import functools
import re

import numpy as np

from structstab._compute import Floats, Indices
from structstab._core import listing
from structstab.datasets._formats import Mask
from structstab.datasets._formats.vocabulary import MARGINS, ROW_NUMBERS, word
from structstab.datasets._layouts.header import Table

# "Numbers of flowers", "No. visits" and "n_plants", but not "No. 5" or "N. viridula".
_HOW_MANY = re.compile(
    r"(?:(?i:numbers?|n[uú]mero|nombre|anzahl|num|nb|nr|counts?)[\W_]+|(?i:no\.|n[°º])[\W_]*"
    r"|#(?!NV$|\S*[!?]$)[\W_]*"
    r"|(?i:no?)[\W_]+(?=(?i:of)[\W_])|n[ _]+|N[ _]+(?=\w+s$))[^\W\d_]{2}"
)
_AMOUNT = re.compile(
    r"(?<![^\W\d_])(?:(?:sub)?totale?s?|sums?|means?|average|richness|abundances?|frequency|"
    r"density|sampled|sampling|samples|sample[\W_]*size|examined|effort|hours|minutes|censuses)"
    r"(?![^\W\d_])",
    re.IGNORECASE,
)
# Equality with the sum is no chance once this many lines add up two links or more.
_ENOUGH_SUMS = 3


@functools.lru_cache(maxsize=1 << 16)
def names_an_amount(name: str) -> bool:
    """Whether a label says how much of something there is, rather than what it is."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return bool(_HOW_MANY.match(spaced) or _AMOUNT.search(spaced))


def drop_summaries(table: Table, names: int | None) -> None:
    """Take out what is a margin by its numbers, on each side of a web that has names."""
    sheet = table.sheet
    lines = [table.rows, table.columns]
    labels: list[list[str]] = [
        [] if names is None else sheet.cells[table.rows, names].tolist(),
        [table.headings[j] for j in table.columns] if any(table.headings) else [],
    ]
    values = np.nan_to_num(sheet.numbers[np.ix_(*lines)], copy=False)
    filled = sheet.filled[np.ix_(*lines)]
    species, suspects = [], []
    for texts, size in zip(labels, values.shape, strict=True):
        worded, suspect = _by_wording(texts, size)
        species.append(~worded & ~suspect)
        suspects.append(np.flatnonzero(suspect))
    # With each axis in turn as the columns.
    views = [(0, values.T, filled.T), (1, values, filled)]
    reasons: list[dict[int, str]] = [{}, {}]
    # pandas calls both margins "All". Alone, that may be a species, unless it is the sum.
    called_all = [bool(own) and word(own[-1]) == "all" for own in labels]
    for axis, numbers, _ in views:
        if called_all[axis] and (all(called_all) or _are_shares(numbers)):
            species[axis][-1], reasons[axis][len(labels[axis]) - 1] = False, "it is a margin"
    for axis, numbers, written in views:
        named = np.flatnonzero(species[axis] & bool(labels[axis])).tolist()
        for k in named[-1:] + named[:1]:
            others, across = species[axis].copy(), species[1 - axis].copy()
            others[k] = False
            across[-1] &= written[-1, k]  # The corner between two totals may be blank.
            enough = 0 if word(labels[axis][k]) == "all" else _ENOUGH_SUMS
            if _is_sum(numbers, k, across, others, enough):
                species[axis], reasons[axis][k] = others, "it equals the sum of the others"
    for axis, numbers, written in views:
        if len(suspects[axis]):
            counts, present = numbers[species[1 - axis]], written[species[1 - axis]]
            reasons[axis] |= _explained(
                counts, present, species[axis], suspects[axis], labels[axis]
            )
    for axis, side in enumerate(("row", "column")):
        for k, reason in reasons[axis].items():
            place = lines[1][k] + 1 if axis else sheet.lines[lines[0][k]]
            shown = listing([labels[axis][k] or place])
            sheet.notes.append(f"dropped {side} {shown}: {reason}, so it is not a species.")
    table.drop(rows=lines[0][list(reasons[0])], columns=lines[1][list(reasons[1])])


def _by_wording(labels: list[str], size: int) -> tuple[Mask, Mask]:
    """The labels that are margins as they stand, and those that their numbers must decide."""
    if not labels:
        return np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
    words = list(map(word, labels))
    worded = np.array([own in MARGINS for own in words])
    amounts = np.array(list(map(names_an_amount, labels))) & ~worded
    # Where nearly every label is "Number of" something, the somethings are the species.
    amounts &= (~amounts & ~worded).sum() >= min(2, amounts.sum())
    plain = np.array([not own or own in ROW_NUMBERS for own in words])
    return worded, amounts | plain


def _are_shares(numbers: Floats) -> bool:
    """Whether each column sums to 1. Such a table has one margin, which is not a sum."""
    return bool((numbers % 1).any() and np.allclose(numbers.sum(axis=0), 1))


def _is_sum(numbers: Floats, column: int, rows: Mask, others: Mask, enough: int) -> bool:
    if not np.allclose(numbers[rows, column], (numbers @ others)[rows], atol=0):
        return False
    return bool((np.count_nonzero(numbers[np.ix_(rows, others)], axis=1) > 1).sum() >= enough)


def _explained(
    counts: Floats, filled: Mask, species: Mask, suspects: Indices, labels: list[str]
) -> dict[int, str]:
    """Why each suspect column is no species, for those of which that can be shown."""
    links = counts[:, species]
    sums, degrees = links.sum(axis=1), np.count_nonzero(links, axis=1)
    if not sums.any():
        return {}
    summaries = {"sum": sums, "number of links": degrees, "mean": sums / species.sum()}
    reasons, kept = {}, np.zeros(len(counts))
    for k in suspects:
        own, label = counts[:, k], labels[k]
        # "Number of" leaves little doubt, so there a written 0 will do.
        full = filled[:, k] if _HOW_MANY.match(label) else own > 0
        matches = [
            name
            for name, found in {**summaries, "sum ": sums + kept}.items()
            if np.allclose(own, found, atol=0.0051 * (name == "mean"))
        ]
        if matches and (degrees.max() > 1 or names_an_amount(label)):
            reasons[k] = f"it equals the {matches[0].strip()} of the others"
        elif word(label) in ROW_NUMBERS and len(np.unique(own)) == len(own) > 1:
            reasons[k] = "it numbers the others"
        elif names_an_amount(label) and full[sums > 0].all():
            reasons[k] = "it is filled throughout and named like effort or a total"
        else:
            kept += own
    return reasons
