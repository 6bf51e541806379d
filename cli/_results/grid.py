"""ω of one mutualistic web, over strengths and trade-offs."""

from pathlib import Path
from typing import Any

import pandas as pd

import structstab as ss
from structstab.cli._display import Result, frame_text, number
from structstab.cli._options import FileOptions, MutualismOptions, ShapeOptions
from structstab.cli._reading import mutualistic_web
from structstab.cli._terminal import progress_bar


def grid_result(
    path: Path,
    options: MutualismOptions,
    tolerance: float,
    seed: int | None,
    shape: ShapeOptions,
    files: FileOptions,
) -> Result:
    """A strength or a trade-off that is given takes the place of that side's range."""
    how = {"competition": options.model()["competition"], "tolerance": tolerance}
    sides = {"trade_offs": options.trade_off, "strengths": options.strength}
    fixed: dict[str, Any] = {name: [value] for name, value in sides.items() if value is not None}
    web, reading = mutualistic_web(path, files, shape)
    with progress_bar("Computing") as progress:
        grid = ss.mutualism_grid(web, **how, **fixed, seed=seed, progress=progress)
    seed = grid.attrs["seed"]
    critical = grid[["trade_off", "critical_strength"]].drop_duplicates()
    return Result(
        kind="omega",
        parameters={"grid": True, **vars(options), **how, **vars(shape), **vars(files)},
        seed=seed,
        tables={"grid": grid},
        json={"grid": grid, "competition": how["competition"], "seed": seed},
        text="ω by strength (rows) and trade-off δ (columns):\n\n" + frame_text(_wide(grid)),
        summary="γ₀ is the strength times the critical strength of its trade-off. The largest "
        f"standard error of ω is {grid['omega_se'].max():.1g}.\nSeed: {seed}",
        readings=[reading],
        figures={"grid": lambda ax: ss.plot.mutualism(grid, ax)},
        record={"mutualism": critical.to_dict("records")},
    )


def _wide(grid: pd.DataFrame) -> pd.DataFrame:
    columns = {"strength": [*map(str, grid["strength"].unique()), "critical γ₀"]}
    for trade_off, rows in grid.groupby("trade_off"):
        values = [*rows["omega"], rows["critical_strength"].iloc[0]]
        columns[f"δ = {trade_off:g}"] = [number(value, ".4f") for value in values]
    return pd.DataFrame(columns)
