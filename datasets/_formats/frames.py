"""A DataFrame as the sheet that it would be saved as."""

import hashlib
import json
import re
from typing import Any

import numpy as np
import pandas as pd

from structstab.datasets._formats.sheet import Sheet, Texts, build_sheet

# What pandas.read_csv calls a column that has no heading.
_UNNAMED = re.compile(r"Unnamed: \d+(\.\d+|_level_\d+)?")


def read_frame(frame: pd.DataFrame, label: str, decimal: str | None) -> tuple[Sheet, str]:
    """The sheet, and the SHA-256 of its cells. Labels that only count are left out."""
    index, columns = frame.index, frame.columns
    headed, named = not _is_default(columns), _names_rows(frame)
    sides = [index.get_level_values(k) for k in range(index.nlevels)] if named else []
    corner = [_heading(side.name) for side in sides]
    levels = [list(map(_heading, columns.get_level_values(k))) for k in range(columns.nlevels)]
    header = [corner + levels[0]] if headed else []
    if len(levels) > 1:
        header = [
            [_heading(name), *[""] * len(sides)][: len(sides)] + level
            for name, level in zip(columns.names, levels, strict=True)
        ] + [corner + [""] * len(columns)]
    body = map(cell_texts, [*sides, *(column for _, column in frame.items())])
    rows = [*header, *zip(*body, strict=True)]
    sheet = build_sheet(label, "DataFrame", enumerate(rows), decimal, typed=True)

    # Messages give a row's label if that is a number, and otherwise its position.
    places = index if _is_numbering(index) and index.is_unique else range(len(frame))
    tops = [f"header {k + 1}" if len(header) > 1 else "header" for k in range(len(header))]
    sheet.lines = np.array([*tops, *places], dtype=object)[sheet.lines]
    sheet.frame_columns = ["index"] * len(sides) + [f"column {name!r}" for name in columns.tolist()]
    sheet.axes = _heading(index.name), _heading(columns.name)
    # Unlike a file, a frame tells names from counts where both are numbers.
    coded = columns.dtype.kind in "iuf" or (named and index.dtype.kind in "iuf")
    if coded and index.nlevels == len(levels) == 1 and all(t.kind in "biuf" for t in frame.dtypes):
        if named:
            sheet.labels = "both" if headed else "rows"
        else:
            sheet.labels = "columns" if headed else "none"
    checksum = hashlib.sha256()
    for row in rows:
        checksum.update(json.dumps(row).encode())
    return sheet, checksum.hexdigest()


def cell_texts(column: pd.Series | pd.Index) -> Texts:
    """Each value in the shortest form that reads back exactly, and "" where it is missing."""
    if column.dtype == object:  # These may have no hash.
        return np.array(list(map(cell_text, column)), dtype=object)
    codes, values = pd.factorize(column)
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(values.categories.dtype)
    values = values.astype(str) if values.dtype.kind == "M" else values
    return np.asarray(np.array([*map(cell_text, values.array), ""], dtype=object)[codes])


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return str(value)
    if pd.isna(value) is True:
        return ""
    return str(value).removesuffix(".0").removesuffix(" 00:00:00")


def _heading(name: Any) -> str:
    return "" if _UNNAMED.fullmatch(text := cell_text(name)) else text


def _is_numbering(labels: pd.Index) -> bool:
    return labels.name is None and labels.dtype.kind in "iu"


def _is_default(labels: pd.Index) -> bool:
    return _is_numbering(labels) and labels.equals(pd.RangeIndex(len(labels)))


def _names_rows(frame: pd.DataFrame) -> bool:
    """An unnamed index of integers only counts, unless they are the codes that head the columns."""
    if not _is_numbering(frame.index):
        return True
    if _is_default(frame.columns):
        return not _is_default(frame.index) and sorted(frame.index) == list(frame.columns)
    headings = set(map(cell_text, frame.columns))
    return all(str(code) in headings for code in frame.index)
