"""Results on standard output, and in the folder of ``--out``."""

import dataclasses
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from structstab._storage import ResultFolder, csv_text, json_text, write_text
from structstab._webs import MutualisticReading, Reading
from structstab.cli._options import Format, Output
from structstab.cli._terminal import note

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
    readings: Sequence[Reading] = ()
    figures: Mapping[str, Drawing] = field(default_factory=dict)
    extra: Callable[[Path], None] | None = None
    record: Mapping[str, object] = field(default_factory=dict)


def deliver(result: Result, output: Output) -> None:
    """Save a result, then print it. Neither a closed pipe nor a full disk costs the other."""
    result = _with_mutualism(result)
    try:
        saved = _save(result, output.out) if output.out else ""
    finally:
        _print(result, output)
    if saved:
        note(saved)


def _print(result: Result, output: Output) -> None:
    if output.format is Format.table:
        sys.stdout.write("\n\n".join(filter(None, [result.text, result.summary])) + "\n")
    else:
        first = next(iter(result.tables.values()))
        sys.stdout.write(csv_text(first) if output.format is Format.csv else json_text(result.json))
        if result.summary:
            note(result.summary)
    sys.stdout.flush()


def _with_mutualism(result: Result) -> Result:
    """Whatever is computed from a mutualistic web records the model that made it a matrix."""
    for reading in result.readings:
        if isinstance(reading, MutualisticReading):
            more = {"mutualism": reading.mutualism}
            return dataclasses.replace(
                result, json={**result.json, **more}, record={**result.record, **more}
            )
    return result


def _save(result: Result, out: Path) -> str:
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
    return f"Saved in {out}.{moved}{excel}"


def draw(drawing: Drawing, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawing(figure.add_subplot())
        figure.savefig(path, dpi=200)
