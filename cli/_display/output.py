"""Results on standard output, and in the folder of ``--out``."""

import dataclasses
import math
import sys
import warnings
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from rich.cells import cell_len

from structstab._result_folder import ResultFolder
from structstab._storage import csv_text, json_text, write_text
from structstab._survey import Reading
from structstab.cli._options import Format, Output
from structstab.cli._terminal import note, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Drawing = Callable[["Axes"], object]


@dataclass
class Result:
    """One result in each of its forms.

    The first of `tables` is what ``--format csv`` prints. `text` is the form for reading, and its
    last part, `summary`, goes to standard error under the other formats. `extra` writes further
    files, after the figures, and `record` adds to run.json.
    """

    kind: str
    parameters: Mapping[str, object]
    seed: int | None
    tables: Mapping[str, pd.DataFrame]
    json: Mapping[str, object]
    text: str
    summary: str = ""
    readings: Iterable[Reading] = ()
    figures: Mapping[str, Drawing] = field(default_factory=dict)
    extra: Callable[[Path], None] | None = None
    record: Mapping[str, object] = field(default_factory=dict)


def deliver(result: Result, output: Output) -> None:
    """Print a result, then save it, so that a failure to save loses nothing."""
    if output.format is Format.table:
        sys.stdout.write("\n\n".join(filter(None, [result.text, result.summary])) + "\n")
    else:
        first = next(iter(result.tables.values()))
        sys.stdout.write(csv_text(first) if output.format is Format.csv else json_text(result.json))
        if result.summary:
            note(result.summary)
    sys.stdout.flush()
    if output.out is not None:
        _save(result, output.out)


def _save(result: Result, out: Path) -> None:
    record = {
        "kind": result.kind,
        "parameters": result.parameters,
        "seed": result.seed,
        "inputs": [dataclasses.asdict(reading) for reading in result.readings],
        **result.record,
    }
    folder = ResultFolder(out, record)
    with folder.writing() as staging:
        for name, table in result.tables.items():
            write_text(staging / f"{name}.csv", csv_text(table))
        for name, drawing in result.figures.items():
            draw(drawing, staging / f"{name}.png")
        if result.extra:
            result.extra(staging)
    moved = f" What it replaced is in {out / folder.earlier.name}." if folder.earlier else ""
    excel = f" In Excel, open {', '.join(folder.excel_copies)}." if folder.excel_copies else ""
    note(f"Saved in {out}.{moved}{excel}")


def draw(drawing: Drawing, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawing(figure.add_subplot())
        figure.savefig(path, dpi=200)


def number(value: Any, style: str = ".4g") -> str:
    """A number in a format, or a dash where there is none."""
    return "–" if value is None or math.isnan(value) else format(value, style)


def with_error(value: float, error: float) -> str:
    """A value to the decimal place of its error's second digit."""
    if not error > 0 or not math.isfinite(value):
        return number(value, ".6g")
    places = min(max(1 - math.floor(math.log10(error)), 0), 12)
    if 0 < abs(value) < 1e-4 and error < 1e-4:
        return f"{value:.5g} ± {error:.2g}"
    return f"{value:.{places}f} ± {error:.{places}f}"


def text_table(columns: Iterable[tuple[str, Iterable[object]]], left: Container[int] = (0,)) -> str:
    """Aligned columns, to the right unless they are in `left`. Nothing is ever cut to fit."""
    laid = []
    for index, (heading, cells) in enumerate(columns):
        texts = [printable(cell).replace("\n", " ") for cell in (heading, *cells)]
        width = max(map(cell_len, texts))
        gaps = [" " * (width - cell_len(text)) for text in texts]
        padded = [t + g if index in left else g + t for t, g in zip(texts, gaps, strict=True)]
        laid.append([padded[0], "─" * width, *padded[1:]])
    return "\n".join("  ".join(row).rstrip() for row in zip(*laid, strict=True))


def text_pairs(pairs: Mapping[str, object]) -> str:
    width = max(map(cell_len, pairs))
    return "\n".join(printable(f"{name:<{width}}  {_cell(value)}") for name, value in pairs.items())


def frame_text(table: pd.DataFrame) -> str:
    words = [k for k, kind in enumerate(table.dtypes) if not pd.api.types.is_numeric_dtype(kind)]
    return text_table(((str(name), map(_cell, column)) for name, column in table.items()), words)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return number(value, ".5g")
    return "–" if value is None or value is pd.NA else str(value)
