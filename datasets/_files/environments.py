"""Files of environments: a value of K, or of r, for each species."""

import numpy as np
import pandas as pd

from structstab._core import InputError, Reading
from structstab.datasets._files.finder import Source
from structstab.datasets._formats import Array, Dialect
from structstab.datasets._layouts import Table, data_rows, matrix_table, read_grid


def read_environments(source: Source, dialect: Dialect) -> tuple[pd.DataFrame, Reading]:
    """A row for each environment. A single column of values is one environment."""
    table = source.table
    if isinstance(table, Array):
        if table.values.ndim > 2:
            raise InputError(f"{table.label} has more than two dimensions.")
        frame = pd.DataFrame(np.atleast_2d(table.values))
    else:
        used = np.flatnonzero(table.filled.any(axis=0))
        if len(used) == 2 and table.text[:, used[0]].all() and not table.text[:, used[1]].any():
            # Names beside values, which would otherwise pass for a header over numbered columns.
            first = int(table.lengths[0] == 1)  # R's write.table heads a vector with a lone "x".
            bare = Table(table, [""] * table.cells.shape[1], data_rows(table, first), used[1:])
            grid = read_grid(bare, int(used[0]), web=False)
        else:
            grid = read_grid(*matrix_table(table, dialect, square=False), web=False)
        table.refuse_faults([*grid.rows, *grid.columns])
        # A side without names gets the default index, which marks it as unlabelled.
        sides = (None if isinstance(side[0], int) else side for side in (grid.rows, grid.columns))
        frame = pd.DataFrame(grid.values, *sides)
    frame = frame.T if frame.shape[1] == 1 else frame
    how = f"{len(frame)} environment(s) of {frame.shape[1]} species; {table.format}"
    return frame, Reading(table.label, source.checksum, how, tuple(table.notes))
