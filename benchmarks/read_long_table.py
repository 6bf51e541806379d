"""Time and memory to read long tables of growing size, each in a process of its own."""

from _measure import peak_megabytes, timed  # isort: skip

import multiprocessing
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from structstab.datasets import read_survey

SIZES = (100_000, 300_000, 1_000_000)


def write(path, rows):
    rng = np.random.default_rng(0)
    columns = {"plot": 50, "plant": 150, "herbivore": 500, "count": 20}
    table = pd.DataFrame({name: rng.integers(1, top + 1, rows) for name, top in columns.items()})
    for name in ("plant", "herbivore"):
        table[name] = f"{name} sp. " + table[name].astype(str)
    table.to_csv(path, index=False)


def measure(path):
    before = peak_megabytes()
    seconds, _ = timed(read_survey, path, by="plot")
    return seconds, peak_megabytes() - before, timed(pd.read_csv, path)[0]


def main():
    print("     rows  seconds  µs a row  added MB  bytes a row  × pandas.read_csv")
    for rows in SIZES:
        context = multiprocessing.get_context("spawn")
        with tempfile.TemporaryDirectory() as folder, context.Pool(1, maxtasksperchild=1) as pool:
            pool.apply(write, [path := Path(folder) / "long.csv", rows])
            seconds, memory, peer = pool.apply(measure, [path])
        per_row = 1e6 / rows
        print(
            f"{rows:>9,}{seconds:9.2f}{seconds * per_row:10.1f}{memory:10.0f}"
            f"{memory * per_row:13.0f}{seconds / peer:19.0f}"
        )


if __name__ == "__main__":
    main()
