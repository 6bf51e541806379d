"""The cascade that removes unsupported species, and the community that remains."""

from dataclasses import dataclass
from typing import Any, overload

import numpy as np
import pandas as pd
from scipy import sparse

from structstab._compute import Floats
from structstab._core import (
    InputError,
    Names,
    Origin,
    Summary,
    listing,
    option,
    refuse_unused,
    with_origin,
)
from structstab._fits import ByGroup, Measured, Wording, by_web
from structstab._given import network_in, web_in
from structstab._inputs import (
    MatrixLike,
    as_square,
    as_vectors,
    as_web,
    both_guilds,
    edge_lists,
    labelling,
)
from structstab._pruning.perron_limit import TIE, Structure, removal_rounds
from structstab._results import Result, analysis
from structstab._webs import Survey

_OF_WEBS = Wording(
    "Pruning",
    method="Following Tu et al. (2019), we found the species that keep a share of each web in the "
    "long run, with each link a benefit to both its ends.",
    measures={"survivors": "the number of survivors"},
    drawn=("survivors",),
    random=False,
)


@dataclass(frozen=True, repr=False, eq=False)
class Pruning(Result):
    """The cascade of unsupported species, and the community that remains in the long run.

    Attributes
    ----------
    table
        For each species: its strong `component`, the `round` in which the cascade removes it,
        whether it `survives`, its `abundance`, its `influence`, and the `reason` for its loss.
    components
        The size and Perron root of each strong component, and whether that root is the largest.
    rounds
        The species that each round of the cascade removes. In a network without cycles, the round
        that would remove all who remain does not take place: they are the survivors.
    depends_on_start
        Whether another start would give other abundances. The survivors never depend on it.
    matrix
        M, as a SciPy sparse array.
    """

    table: pd.DataFrame
    components: pd.DataFrame
    rounds: tuple[Names, ...]
    depends_on_start: bool
    matrix: Any

    @property
    def removed(self) -> Names:
        """The species that the cascade removes, in order. Others may still be outgrown."""
        return tuple(name for names in self.rounds for name in names)

    @property
    def survivors(self) -> Names:
        """The species that keep a share of the community."""
        return tuple(self.table["species"][self.table["survives"]].tolist())

    @property
    def abundances(self) -> pd.Series:
        """The stationary shares, which sum to 1 and are 0 for the lost."""
        return self.table.set_index("species")["abundance"]

    @property
    def perron_root(self) -> float:
        """The largest eigenvalue of M."""
        return float(self.components["perron_root"].max())

    @property
    def right_vector(self) -> pd.Series:
        """v with Mv = αv, which is `abundances`. For the paper's transposed M it is the left."""
        return self.abundances

    @property
    def left_vector(self) -> pd.Series:
        """w with wM = αw, summing to 1: how much each species feeds the long-run growth."""
        return self.table.set_index("species")["influence"]

    def __repr__(self) -> str:
        return (
            f"Pruning({len(self.survivors):,} of {len(self.table):,} survive, "
            f"{len(self.removed):,} in the cascade, depends_on_start={self.depends_on_start})"
        )

    def _summary(self) -> Summary:
        facts = {
            "surviving": f"{len(self.survivors):,} of {len(self.table):,}",
            "removed by the cascade": len(self.removed),
            "depends on the start": self.depends_on_start,
        }
        return Summary("Pruning", facts, "table")


@overload
def prune(M: Survey, *, web: bool = ...) -> ByGroup: ...
@overload
def prune(M: MatrixLike, *, web: bool = ..., start: Any = ...) -> Pruning: ...
@analysis
def prune(M: MatrixLike, *, web: bool = False, start: Any = None) -> Pruning | ByGroup:
    """Prune a network of benefits, and find the limit of its dynamics (equation 5).

    Parameters
    ----------
    M
        ``M[i, j]`` ≥ 0 is the benefit that species j gives to species i; the paper's M is the
        transpose. An edge of a list or a graph runs from the giver. Sparse input may be any size.
    web
        M is a mutualistic web, in which each link benefits both ends by its count. A SciPy
        sparse matrix stays sparse.
    start
        Positive starting abundances, in the order of the species or by name; equal by default.

    Returns
    -------
    Pruning
        Each species' fate and share, and the strong components. See Tu et al. 2019.
        For a `Survey` of mutualistic webs, a `ByGroup`.

    Examples
    --------
    >>> import structstab as ss
    >>> result = ss.prune([("a", "b"), ("b", "c"), ("c", "d"), ("d", "c")])
    >>> result.rounds, result.survivors
    ((('a',), ('b',)), ('c', 'd'))
    """
    if isinstance(M, Survey):
        refuse_unused("is for one network", start=start is not None)
        return by_web(M, "prune", _of_web, _OF_WEBS, 0)
    matrix, species = _mutualism(web_in(M, "mutualism")) if web else _benefits(network_in(M))
    size = len(species)
    structure = Structure.of(matrix)
    begin = np.ones(size) if start is None else checked_start(start, species)
    shares, levels, upstream = structure.limit(begin)
    # Two starts give the same limit either always or almost never.
    probes = np.random.default_rng(0).uniform(0.1, 1, (2, size))
    one, other = (structure.limit(probe)[0] for probe in probes)
    depends = bool(np.abs(one - other).sum() > 1e-9)

    survives, top = levels == levels.max(), structure.roots.max()
    rounds = np.where(survives, 0, removal_rounds(matrix))
    reasons = np.full(size, "", dtype=object)
    weaker = ~survives & (rounds == 0) & (levels == 0)
    reasons[weaker] = [
        f"outgrown: the best cycle that supports it has the root {root:.6g}, below {top:.6g}"
        for root in upstream[weaker]
    ]
    reasons[~survives & (levels > 0)] = "outgrown: a longer chain of tied cycles grows faster"
    reasons[rounds == 1] = "unsupported: no species benefits it"
    reasons[rounds > 1] = "unsupported: the cascade removed all its supporters"

    names = pd.Series(list(species))
    columns = {
        "species": names,
        "component": structure.components,
        "round": pd.Series(rounds, dtype="Int64").where(rounds > 0),
        "survives": survives,
        "abundance": shares,
        "influence": structure.transposed().limit(np.ones(size))[0],
        "reason": reasons,
    }
    components = {
        "component": np.arange(len(structure.roots)),
        "size": np.diff(structure.starts),
        "perron_root": structure.roots,
        "dominant": structure.roots >= top * (1 - TIE),
    }
    cascade: list[list[Any]] = [[] for _ in range(rounds.max() + 1)]
    for name, number in zip(species, rounds.tolist(), strict=True):
        cascade[number].append(name)
    steps = tuple(map(tuple, cascade[1:]))
    return Pruning(pd.DataFrame(columns), pd.DataFrame(components), steps, depends, matrix)


def _of_web(web: pd.DataFrame, _: object) -> Measured:
    one = prune(with_origin(web.copy(), Origin()), web=True)  # Marked as read already.
    row = {"richness": len(one.table), "survivors": len(one.survivors)}
    return row, {"species": one.table, "components": one.components}


def checked_start(start: Any, species: Names) -> Floats:
    values = as_vectors(start, species, "start")
    if values.size != len(species) or not (values > 0).all():
        raise InputError("start must have one positive abundance for each species.")
    return np.asarray(values.ravel() / values.sum())


def _benefits(data: MatrixLike) -> tuple[sparse.csr_array, Names]:
    edges = edge_lists.from_object(data, "M")
    if edges:
        species, size = edges.species, len(edges.species)
        matrix = sparse.csr_array((edges.weights, (edges.targets, edges.sources)), (size, size))
    elif sparse.issparse(data):
        if data.ndim != 2 or data.shape[0] != data.shape[1] or not data.shape[0]:
            raise InputError(
                f"M is not square: its shape is {data.shape}. For a web, give "
                + option("web", True)
                + "."
            )
        matrix = sparse.csr_array(data, dtype=float, copy=True)
        species = labelling.Positions(range(data.shape[0]))
    else:
        values, species = as_square(data, "M")
        matrix = sparse.csr_array(values)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    entries = matrix.tocoo()
    if (wrong := ~(np.isfinite(entries.data) & (entries.data > 0))).any():
        k = wrong.argmax()
        raise InputError(
            f"M must hold benefits, which are finite and not negative, but that from "
            f"{listing([species[entries.col[k]]])} to {listing([species[entries.row[k]]])} is "
            f"{entries.data[k]:g}."
        )
    return matrix, species


def _mutualism(data: MatrixLike) -> tuple[sparse.csr_array, Names]:
    counts: Any
    rows: Names
    columns: Names
    if sparse.issparse(data):
        counts, rows, columns = data, tuple(range(data.shape[0])), tuple(range(data.shape[1]))
    else:
        counts, rows, columns = as_web(data)
    species = both_guilds(rows, columns)
    links = sparse.csr_array(counts)
    return _benefits(sparse.block_array([[None, links], [links.T, None]]))[0], species
