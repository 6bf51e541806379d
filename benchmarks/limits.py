"""Time and peak memory of whole commands on files at the limits, beside a file of two species."""

from _measure import apart, peak_megabytes, timed  # isort: skip

import contextlib
import io
import tempfile
import zipfile
from pathlib import Path

COMMANDS = (
    "omega small.csv",
    "omega 5001.csv",
    "domain 5001.csv",
    "rank --matrix 5001.csv --species s1,s2",
    "omega 5001.csv --web",
    "rank 5001.csv",
    "omega 5001.zip",
    "omega 5001.npy",
    "omega 5001.xlsx",
    "omega stray.xlsx",
    "omega stray.ods",
    "omega stray.xls",
    "omega stray.csv",
    "prune long.csv --web",
    "omega long.csv --web",
    "rank long.csv --pool-web long.csv",
)


def write():
    import numpy as np
    from large_files import long_table, matrix_rows, save_cells, stray_rows

    small = ",a,b\na,1,0.5\nb,0.5,1\n"
    Path("small.csv").write_text(small)
    Path("stray.csv").write_text(small + ("," * 99 + "\n") * 399_996 + "," * 99 + "x\n")
    Path("long.csv").write_text(long_table(50_000, 20_000))
    row = ",".join(f"{value:.6f}" for value in np.random.default_rng(0).random(5001))
    with Path("5001.csv").open("w") as stream:
        stream.write("".join(f",s{k}" for k in range(5001)) + "\n")
        stream.writelines(f"s{k},{row}\n" for k in range(5001))
    with zipfile.ZipFile("5001.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write("5001.csv")
    np.save("5001.npy", np.eye(5001))
    save_cells(Path("5001.xlsx"), matrix_rows(5001, 5001))
    for suffix, place in (("xlsx", (399_999, 99)), ("ods", (399_999, 99)), ("xls", (65_535, 255))):
        save_cells(Path(f"stray.{suffix}"), stray_rows(*place))


def run(command):
    from structstab.cli import main

    with (
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(said := io.StringIO()),
    ):
        try:
            main(command.split())
        except SystemExit as stopped:
            return " ".join(said.getvalue().split("Error:")[-1].split()) if stopped.code else "done"


def measure(command):
    return *timed(run, command), peak_megabytes()


def main():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        apart(write)
        print(f"{'':40}seconds  × small    MB")
        least = None
        for command in COMMANDS:
            seconds, outcome, memory = apart(measure, command)
            least = least or seconds
            print(f"{command:40}{seconds:7.2f}{seconds / least:9.1f}{memory:6.0f}  {outcome[:110]}")


if __name__ == "__main__":
    main()
