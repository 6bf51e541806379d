"""Edge lists and graphs. An edge is the effect of its source on its target."""

import re
import sys
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import InputError, advice, check_richness, listing, name_key, option, remark

SOURCES, TARGETS = (
    frozenset(form.format(end) for end in ends for form in ("{}", "{}id", "node{}", "{}node"))
    for ends in (("source", "from"), ("target", "to"))
)
WEIGHTS = frozenset(["weight", "strength", "effect", "value", "coefficient", "interaction"])
_OF_SPECIES = "(?:species|spp?|taxon|plant|name|id|code|[ij])*"
_FOCAL, _NEIGHBOUR = (
    re.compile(f"{_OF_SPECIES}(?:{roles}){_OF_SPECIES}")
    for roles in (
        "focal|target|recipient|receiver|affected|phytometer",
        "neighbou?rs?|neigh|competitors?|comp|competing|background",
    )
)
_ALPHAS = re.compile(r"(?<![a-z])(?:alphas?(?:ij)?|α|a[\W_]?ij)(?![a-z])")
_ESTIMATES = WEIGHTS | {"estimate", "est", "mean", "median", "coef", "magnitude"}
# Words that mark the uncertainty of an estimate.
SPREADS = (
    r"s\.?[ed]m?|std\w*|err(?:or)?|var(?:iance)?|low(?:er)?|upp?(?:er)?|high|lwr|upr|[lu]?c[il]|hpdi?"
    r"|conf|min|max|q|pval(?:ue)?|df"
)
_NOT_ALPHAS = re.compile(rf"(?<![a-z])(?:{SPREADS}|p|t|z|n|lambda|r|k|growth|draw)(?![a-z])|%")
_MEASURED = re.compile(
    r"(?<![a-z])(?:seed|fruit|flower|egg|offspring|count|yield|(?:bio|dry ?)?mass|height|cover|"
    r"fitness|abundance|density|size|number)s?(?![a-z])"
)
_LARGE_ALPHA = 5
_SCALE = re.compile(r"(?<![a-z])(logit|log10|log2|log|ln)(?=$|[^a-z0-9]|alpha|lambda|α|λ)")
_UNSCALED: dict[str, Any] = {
    "log": np.exp,
    "log2": np.exp2,
    "log10": lambda values: 10.0**values,
    "logit": lambda values: 1 / (1 + np.exp(-values)),
}


@dataclass(frozen=True)
class Edges:
    """Species, and for each edge the positions of its two ends among them and its weight."""

    species: tuple[Hashable, ...]
    sources: Indices
    targets: Indices
    weights: Floats


def _word(heading: object) -> str:
    return re.sub(r"[\W_]", "", str(heading).casefold())


def spaced(heading: object) -> str:
    """A heading in lower case, with a space where its capitals began a word."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading)).casefold()


def scale_of(heading: object) -> tuple[str, str]:
    """The scale that a heading names, as "log_alpha" does, or ""; and the rest of the heading."""
    found = _SCALE.search(text := spaced(heading))
    return (found[1].replace("ln", "log"), _SCALE.sub(" ", text)) if found else ("", text)


def unscaled(values: Any, scale: str) -> Any:
    with np.errstate(over="ignore"):
        return _UNSCALED[scale](values) if scale else values


def scale_note(heading: object, scale: str) -> str:
    meaning = {"log": "natural logarithms", "logit": "logits"}.get(scale)
    return f"{heading!r} holds {meaning or f'logarithms to base {scale[3:]}'}, which were undone."


def role_of(heading: object) -> str:
    """Whether a heading is that of the "focal" species or of its "neighbour"; or ""."""
    roles = {"focal": _FOCAL, "neighbour": _NEIGHBOUR}
    return next((role for role, names in roles.items() if names.fullmatch(_word(heading))), "")


def is_end(word: str) -> bool:
    """Whether a heading, reduced to its letters, is that of a column of species."""
    return word in SOURCES | TARGETS or bool(_FOCAL.fullmatch(word) or _NEIGHBOUR.fullmatch(word))


def names_fitted_ends(words: set[str]) -> bool:
    """Whether headings, reduced to their letters, name a focal species and its neighbour."""
    return all(any(map(role.fullmatch, words)) for role in (_FOCAL, _NEIGHBOUR))


def names_both_ends(words: set[str]) -> bool:
    """Whether headings, reduced to their letters, are those of edges or of coefficients."""
    return names_fitted_ends(words) or bool(words & SOURCES and words & TARGETS)


def coefficient_columns(
    headings: Sequence[object], what: str, numbers: Callable[[int], Floats]
) -> tuple[int, int, int] | None:
    """The focal, neighbour and alpha columns, if these are the headings of fitted coefficients.

    Alpha is the effect of the neighbour on the focal species. A blank heading is passed over.
    `numbers` gives the values of a column, to tell coefficients from the data they were fitted to.
    """
    texts = list(map(spaced, headings))
    focal, neighbour = (
        [j for j, text in enumerate(texts) if role_of(text) == role]
        for role in ("focal", "neighbour")
    )
    if not focal or not neighbour:
        return None
    rest = [j for j, text in enumerate(texts) if text and j not in focal + neighbour]
    rest = [j for j in rest if not _NOT_ALPHAS.search(texts[j])]
    named = [j for j in rest if _word(texts[j]) == "alpha"]
    named = named or [j for j in rest if _ALPHAS.search(texts[j])]
    estimates = [j for j in rest if _word(texts[j]) in _ESTIMATES]
    alphas = named or estimates or rest
    if not named and (raw := [j for j in alphas if _looks_measured(texts[j], numbers(j))]):
        raise InputError(
            f"{what} has no column called alpha, and {listing(headings[j] for j in raw)} looks "
            "like raw data. Estimate the coefficients first, with `fit`. If it does hold them, "
            "call it 'alpha'."
        )
    for name, found in (("focal", focal), ("neighbour", neighbour), ("alpha", alphas)):
        if len(found) > 1:
            raise InputError(
                f"{what} can be read in two ways: {listing(headings[j] for j in found)} may each "
                f"be its column {name!r}. Leave out all but one"
                + advice(" with " + option("ignore"))
                + "."
            )
    if not alphas:
        raise InputError(f"{what} has no column of numbers for the effects. Call one 'alpha'.")
    if not named:
        message = f"column {headings[alphas[0]]!r} is taken as alpha, the effect of each neighbour."
        remark(message, warning=not estimates)
    return focal[0], neighbour[0], alphas[0]


def _looks_measured(heading: str, values: Floats) -> bool:
    """Whether a column holds what is counted or weighed on plants: by name, or by its size."""
    values = values[np.isfinite(values)]
    if not len(values) or values.min() < 0:
        return False
    counts = bool((values % 1 == 0).all()) and values.max() >= _LARGE_ALPHA
    return bool(_MEASURED.search(heading)) or counts or bool(np.median(values) >= _LARGE_ALPHA)


def ends(headings: Sequence[object], what: str) -> tuple[int, int] | None:
    """The source and target columns, if these are the headings of an edge list."""
    found = columns([text if is_end(_word(text)) else "" for text in headings], what)
    return found and found[:2]


def columns(headings: Sequence[object], what: str) -> tuple[int, int, int | None] | None:
    """The source, target and weight columns, if these are the headings of an edge list."""
    words = [_word(heading) for heading in headings]
    sources, targets, weights = (
        [j for j, word in enumerate(words) if word in known]
        for known in (SOURCES, TARGETS, WEIGHTS)
    )
    if not sources or not targets:
        return None
    # Beside "source" and "target", their ids say nothing more.
    spare = [j for j in sources + targets if words[j].endswith("id") and words[j][:-2] in words]
    sources, targets = ([j for j in found if j not in spare] for found in (sources, targets))
    words = ["" if j in spare else word for j, word in enumerate(words)]
    weights = weights or [j for j, word in enumerate(words) if word and j not in sources + targets]
    if max(len(sources), len(targets), len(weights)) > 1:
        raise InputError(
            f"{what} can be read in two ways. Of its columns {listing(filter(str, headings))}, "
            "call one 'source', one 'target' and one 'weight'."
        )
    return sources[0], targets[0], weights[0] if weights else None


def from_object(data: Any, what: str) -> Edges | None:
    """The edges of a networkx graph, a DataFrame of edges, or a list of (name, name, weight)."""
    if isinstance(data, Edges):
        return data
    if "networkx" in sys.modules and isinstance(data, sys.modules["networkx"].Graph):
        position = {node: index for index, node in enumerate(data)}
        edges = [(position[u], position[v], w) for u, v, w in data.edges(data="weight", default=1)]
        if not data.is_directed():
            edges += [(v, u, weight) for u, v, weight in edges if u != v]
        ends = np.array([edge[:2] for edge in edges], dtype=np.intp).reshape(-1, 2)
        return _checked(tuple(position), ends[:, 0], ends[:, 1], [e[2] for e in edges], what)
    if isinstance(data, list | tuple) and data and all(map(_is_edge, data)):
        weights = [edge[2] if len(edge) == 3 else 1 for edge in data]
        return from_columns([edge[0] for edge in data], [edge[1] for edge in data], weights, what)
    listed = isinstance(data, pd.DataFrame) and set(data.index) != set(data.columns)
    if listed and (found := columns(data.columns.tolist(), what)):
        parts = [None if j is None else data.iloc[:, j].to_numpy(dtype=object) for j in found]
        return from_columns(parts[0], parts[1], parts[2], what)
    return None


def _is_edge(item: object) -> bool:
    if not isinstance(item, list | tuple) or len(item) not in (2, 3):
        return False
    named = all(isinstance(end, str) for end in item[:2])
    return named and (len(item) == 2 or not isinstance(item[2], str))


def from_columns(sources: Any, targets: Any, weights: Any, what: str) -> Edges:
    """Edges from the names at their ends. Without weights, each is 1."""
    ends = np.empty(2 * len(sources), dtype=object)
    ends[::2], ends[1::2] = sources, targets
    codes, names = pd.factorize(ends)
    if (codes < 0).any():
        raise InputError(f"{what} has no species at one end of edge {np.argmin(codes) // 2 + 1}.")
    merged = pd.factorize(np.array([name_key(name) for name in names], dtype=object))[0]
    species = tuple(names[np.unique(merged, return_index=True)[1]])
    weights = np.ones(len(sources)) if weights is None else weights
    return _checked(species, merged[codes[::2]], merged[codes[1::2]], weights, what)


def _checked(
    species: tuple[Hashable, ...], sources: Indices, targets: Indices, weights: Any, what: str
) -> Edges:
    if not species:
        raise InputError(f"{what} has no species.")
    numbers = pd.to_numeric(pd.Series(np.ravel(weights)), errors="coerce").to_numpy(dtype=float)
    repeated = pd.Series(sources * len(species) + targets).duplicated().to_numpy()
    for wrong, problem in (
        (~np.isfinite(numbers), "has a weight that is NaN, infinite or not a number"),
        (repeated, "is repeated"),
    ):
        if wrong.any():
            one, other = (listing([species[ends[wrong.argmax()]]]) for ends in (sources, targets))
            raise InputError(f"{what}: the edge from {one} to {other} {problem}.")
    return Edges(species, sources, targets, numbers)


def dense(
    edges: Edges, diagonal: float | None, what: str
) -> tuple[Floats, tuple[Hashable, ...], str]:
    """The matrix, its species, and a note if the diagonal had to be assumed."""
    size = len(edges.species)
    check_richness(size, what)
    missing = np.setdiff1d(np.arange(size), edges.sources[edges.sources == edges.targets])
    note = ""
    if diagonal is None:
        diagonal = 1.0 if len(missing) == size else 0.0
        if len(missing):
            names = listing(edges.species[index] for index in missing)
            note = (
                f"no edge gives the effect of {names} on itself, so it is taken as {diagonal:g}. "
                "Add such edges" + advice(", or read them with " + option("diagonal")) + "."
            )
    elif not np.isfinite(diagonal):
        raise InputError(f"diagonal must be a finite number, not {diagonal}.")
    matrix = np.eye(size) * diagonal
    matrix[edges.targets, edges.sources] = edges.weights
    return matrix, edges.species, note
