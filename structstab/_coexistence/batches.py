"""Measuring all the subsets and draws of a group, in batches of bounded memory."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from structstab._coexistence import measures, pair_counts
from structstab._compute import Floats, Indices, map_tasks, stream
from structstab._core import (
    AccuracyWarning,
    Progress,
    listing,
    warn,
)
from structstab._fits import Group
from structstab._volume import closed_form

_CELLS_AT_ONCE = 1 << 16


_PAIR_COLUMNS = ("pair_overlap", "pair_overlap_se", "pair_differential", "pair_differential_se")


MEASURES = (
    *("omega", "omega_se", "niche_difference", "niche_difference_se", "fitness_difference"),
    *("feasible", "boundary_distance", "stable", *_PAIR_COLUMNS, "niche_overlap", "fitness_ratio"),
)


class Measurer:
    """The options of one table, and what has gone wrong so far."""

    def __init__(
        self,
        tolerance: float,
        samples: int,
        exact: bool,
        seed: int,
        jobs: int | None,
        progress: Progress | None,
        total: int,
    ) -> None:
        self._tolerance, self._samples, self._exact, self._seed = tolerance, samples, exact, seed
        self._jobs, self._progress, self._total = jobs, progress, total
        self._done = 0
        self._problems: list[str] = []

    def measure(self, group: Group, members: list[Indices], labels: list[Any]) -> dict[str, Floats]:
        """Each measure, with a row for each draw and a column for each subset."""
        columns: dict[str, Floats] = {}
        shape = len(group.A), sum(map(len, members))

        @functools.lru_cache(maxsize=4)
        def counter(draw: int) -> pair_counts.PairCounter:
            rng = stream(self._seed, "pairs", *labels, draw)
            return pair_counts.PairCounter(group.A[draw], self._samples, rng)

        def run(draws: range, parts: list[tuple[int, Indices]]) -> int:
            for name, values in self._block(group, draws, parts, labels, counter).items():
                whole = columns.get(name)
                whole = columns.setdefault(name, np.empty(shape)) if whole is None else whole
                whole[draws.start : draws.stop, parts[0][0] : parts[0][0] + values.shape[1]] = (
                    values
                )
            return len(draws) * sum(len(rows) for _, rows in parts)

        tasks = list(_blocks(len(group.A), members))
        ends = self._done + np.cumsum(
            [len(d) * sum(len(r) for _, r in parts) for d, parts in tasks]
        )

        def advance(finished: int, _: int) -> None:
            if callable(self._progress):
                self._progress(int(ends[finished - 1]), self._total)

        map_tasks(run, tasks, self._jobs, advance)
        self._done = int(ends[-1])
        return {name: columns[name] for name in MEASURES if name in columns}

    def _block(
        self,
        group: Group,
        draws: range,
        parts: list[tuple[int, Indices]],
        labels: list[Any],
        counter: Any,
    ) -> dict[str, Floats]:
        found = [self._one_size(group, draws, rows, labels) for _, rows in parts]
        if self._samples:
            self._add_pair_columns(draws, [rows for _, rows in parts], found, counter)
        return {name: np.hstack([part[0][name] for part in found]) for name in found[0][0]}

    def _add_pair_columns(
        self, draws: range, sizes: list[Indices], found: list[Any], counter: Any
    ) -> None:
        fewest = closed_form.LARGEST if self._exact else 1
        counts = {k: list[Floats]() for k, rows in enumerate(sizes) if rows.shape[1] > fewest}
        for place, draw in enumerate(draws):  # A draw's random K serve all its sizes.
            for k, own in counts.items():
                own.append(counter(draw).counts(sizes[k], found[k][2][place]))
        for k, (rows, (columns, matrices, normals)) in enumerate(zip(sizes, found, strict=True)):
            if k in counts:
                values = pair_counts.shares(
                    np.stack(counts[k], axis=1), self._samples, rows.shape[1]
                )
            elif rows.shape[1] == 1:
                values = np.full((4, len(draws), len(rows)), math.nan)
            else:
                values = np.stack(
                    list(map(measures.exact_pair_measures, matrices, normals)), axis=1
                )
            columns.update(zip(_PAIR_COLUMNS, values, strict=True))

    def _one_size(
        self, group: Group, draws: range, rows: Indices, labels: list[Any]
    ) -> tuple[dict[str, Floats], Floats, Floats]:
        """All but the pair columns; and the matrices and their faces' normals, for those."""
        shape, size, chosen = (len(draws), len(rows)), rows.shape[1], slice(draws.start, draws.stop)
        matrices = group.A[chosen][:, rows[:, :, None], rows[:, None, :]].reshape(-1, size, size)
        growth, pace = (
            None if vectors is None else vectors[chosen][:, rows].reshape(-1, size)
            for vectors in (group.K, group.pace)
        )

        def streams(index: int) -> np.random.Generator:
            draw, row = divmod(index, len(rows))
            return stream(self._seed, *labels, draws[draw], rows[row].tolist())

        omega, error, problems = measures.omegas(matrices, self._tolerance, streams)
        self._problems += problems
        edges = measures.unit(matrices)
        inverse = measures.inverses(edges, omega != 0)
        normals = measures.unit_rows(inverse)
        columns = {
            "omega": omega,
            "omega_se": error,
            "niche_difference": omega**size,
            "niche_difference_se": size * omega ** (size - 1) * error,
            **(
                {}
                if growth is None
                else measures.at_growth(
                    matrices, edges, inverse, normals, growth, pace, group.yearly
                )
            ),
            **measures.chesson(matrices, growth),
        }
        shaped = {name: values.reshape(shape) for name, values in columns.items()}
        return shaped, matrices.reshape(*shape, size, size), normals.reshape(*shape, size, size)

    def tell(self, table: pd.DataFrame) -> None:
        if len(singular := table.loc[table["omega"] == 0, "species"]):
            message = (
                f"{len(singular):,} subset(s) are singular, so their ω is 0 and they count as not "
                f"feasible: {listing(singular, 4)}."
            )
            warn(message)
        if self._problems:
            message = f"For {len(self._problems):,} row(s): {max(self._problems)}"
            warn(message, AccuracyWarning)


def _blocks(
    draws: int, members: list[Indices]
) -> Iterator[tuple[range, list[tuple[int, Indices]]]]:
    """Work of a bounded size: some draws, and runs of subsets with the column of each's first."""
    starts = np.cumsum([0, *map(len, members)]).tolist()
    step = _CELLS_AT_ONCE // sum(rows.size * rows.shape[1] for rows in members)
    for draw in range(0, draws, max(step, 1)):
        if step:
            yield range(draw, min(draw + step, draws)), list(zip(starts, members, strict=False))
            continue
        for start, rows in zip(starts, members, strict=False):
            length = max(1, _CELLS_AT_ONCE // rows.shape[1] ** 2)
            for first in range(0, len(rows), length):
                yield range(draw, draw + 1), [(start + first, rows[first : first + length])]
