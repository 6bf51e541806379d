"""Long tables of fitted coefficients, as A and K for each group and draw."""

import re
from typing import Any, get_args

import numpy as np
import pandas as pd

from structstab._coexistence.models import Model, Systems, converted
from structstab._coexistence.pair_table import RATES, PairTable, word
from structstab._compute import Floats
from structstab._core import (
    InputError,
    Names,
    Origin,
    Summarised,
    Summary,
    listing,
    name_key,
    noting,
    one_of,
    option,
    origin_of,
    refuse_unused,
    setting_of,
    warn,
)
from structstab._inputs import Convention, as_frame, as_vectors, edge_lists
from structstab._webs import FieldNames


class Fits(Summarised):
    """Fitted coefficients, by treatment and over posterior or bootstrap draws.

    Parameters
    ----------
    table
        A row for each pair, with columns for the focal species (the one affected), its competitor
        or neighbour, and alpha. It may also have the focal species' lambda (or r), germination g
        and seed survival s. Other columns are passed over. Or an interaction matrix, with the same
        names on both sides.
    model
        "lotka-volterra", "annual-plant" or "ricker". See `lotka_volterra_form`.
    by
        The columns that tell groups apart, such as a treatment.
    draws
        The column that numbers the draws.
    rates
        A table with a row for each species, for any of lambda, g and s. It may have the columns of
        `by` and `draws` too.
    growth
        Each species' r or lambda, if neither table has it. It holds for every group and draw.
    convention
        "competition" if competition is positive, or "growth" if it is negative. By default the
        sign of the species' effects on themselves tells.
    skip_missing
        Leave out the subsets that need a missing value. Otherwise a missing value is an error.

    Attributes
    ----------
    groups
        A row for each group, with the columns of `by`.
    description
        How the table was read, sign included.

    Examples
    --------
    >>> import pandas as pd
    >>> import structstab as ss
    >>> table = pd.DataFrame(
    ...     {"focal": list("aabb"), "neighbour": list("abab"), "alpha": [1, 0.5, 0.2, 1]}
    ... )
    >>> ss.Fits(table.assign(r=[1, 1, 2, 2])).matrix()
         a    b
    a  1.0  0.5
    b  0.2  1.0
    """

    def __init__(
        self,
        table: pd.DataFrame,
        *,
        model: Model | None = None,
        by: FieldNames = None,
        draws: str | None = None,
        rates: pd.DataFrame | None = None,
        growth: Any = None,
        convention: Convention | None = None,
        skip_missing: bool = False,
    ) -> None:
        options: dict[str, Any] = {
            "model": model,
            "by": by,
            "draws": draws,
            "rates": rates,
            "growth": growth,
        }
        options |= {"convention": convention, "skip_missing": skip_missing}
        with noting() as notes:
            self._read(table, **options)
        recorded = {name: setting_of(value) for name, value in options.items()}
        own = Origin(notes=tuple(notes), parameters=recorded)
        self._origin = origin_of(table) | origin_of(growth) | origin_of(rates) | own

    def _read(
        self,
        table: pd.DataFrame,
        model: Model | None,
        by: FieldNames,
        draws: str | None,
        rates: pd.DataFrame | None,
        growth: Any,
        convention: Convention | None,
        skip_missing: bool,
    ) -> None:
        for name, given in (
            ("table", table),
            ("rates", pd.DataFrame() if rates is None else rates),
        ):
            if not isinstance(given, pd.DataFrame):
                raise InputError(f"{name} must be a DataFrame, not a {type(given).__name__}.")
        if table.index.equals(table.columns):
            reason = (
                "needs a table of fits, with columns for the focal species, its competitor and "
                "alpha"
            )
            refuse_unused(reason, by=by, draws=draws, skip_missing=skip_missing)
            table = _pairs_of(table)
        pairs = PairTable(table, by, draws)
        sources = {name: pairs.rate(name, rates) for name in RATES}
        if rates is not None and all(found is None or found[2] for found in sources.values()):
            raise InputError(
                "The rates have no column lambda, r, g or s. Their columns are "
                f"{listing(rates.columns)}."
            )
        if growth is not None:
            if twice := sources["lambda"]:
                raise InputError(
                    f"Both column {twice[1]!r} and "
                    + option("growth")
                    + " give the growth rates. Drop one."
                )
            sources["lambda"] = _spread(growth, pairs), "growth", False
        self.groups = pairs.groups
        self._draws = pairs.draws
        sign = _sign(pairs.alphas, convention)
        self._systems = []
        for index, species in enumerate(pairs.species):
            place = pairs.place(index)
            own = {name: found and found[0][index] for name, found in sources.items()}
            gaps = _gaps(species, pairs.alphas[index], own)
            if gaps and not skip_missing:
                raise InputError(
                    f"The fits{place} lack {gaps}. A missing value is never taken as 0. To leave "
                    "out the subsets that need one, give " + option("skip_missing", True) + "."
                )
            system = converted(
                model or "lotka-volterra", species, sign * pairs.alphas[index], *own.values()
            )
            self._systems.append(system)
            notes = [f"Subsets{place} that need {gaps} are left out."] if gaps else []
            for note in [*notes, *notes_on(system, place)]:
                warn(note)

        rate = sources["lambda"]
        if rate and not model and not re.fullmatch(r"[rk]i?|.*growth.*", word(rate[1])):
            warn(
                f"No model was given, so {rate[1]!r} is taken as r in Lotka–Volterra dynamics. "
                "If it counts seeds, give " + option("model") + " as annual-plant or ricker."
            )
        counts = [f"{max(map(len, pairs.species))} species"]
        counts += (
            [f"{len(self.groups)} group{'s' * (len(self.groups) > 1)}"]
            if len(self.groups.columns)
            else []
        )
        counts += [f"{max(map(len, pairs.draws)):,} draws"] if pairs.draws else []
        shown = {} if model in ("annual-plant", "ricker") else {"lambda": "r"}
        used = [
            shown.get(name, name) + f" from {found[1]!r}" * (found[1] != "growth")
            for name, found in sources.items()
            if found
        ]
        focal, neighbour, alpha = pairs.headings
        self._labels = [focal, neighbour, *self.groups, *(d.name for d in (pairs.draws or [])[:1])]
        taken = {*self._labels, alpha, *(f[1] for f in sources.values() if f and f[2])}
        self._unused = [name for name in table if name not in taken]
        self._meaning = (
            f"competition is {'positive' if sign > 0 else 'negative, so it was negated'}; the "
            f"{model or 'lotka-volterra'} model, with {', '.join(used) or 'no growth rates'}"
        )
        self.description = (
            f"{', '.join(counts)}; {alpha!r} is the effect of {neighbour!r} on {focal!r}; "
            f"{self._meaning}"
        )

    def __repr__(self) -> str:
        return f"Fits({self.description.partition(';')[0]})"

    def matrix(self, group: int = 0, draw: int | None = 0) -> pd.DataFrame:
        """A, for the group and the draw at these positions. None gives each entry's median."""
        system = self._systems[group]
        names = list(system.species)
        return pd.DataFrame(_one_draw(system.A, draw), names, names, copy=True)

    def growth(self, group: int = 0, draw: int | None = 0) -> pd.Series:
        """K, for the group and the draw at these positions. None gives each entry's median."""
        system = self._systems[group]
        if system.K is None:
            raise InputError(
                "There are no growth rates. Give "
                + option("growth")
                + ", or a column called lambda or r."
            )
        return pd.Series(_one_draw(system.K, draw), list(system.species), name="K", copy=True)

    def _summary(self) -> Summary:
        groups = "groups" if len(self.groups.columns) else None
        return Summary("Fitted coefficients", {"read as": self.description}, groups)


def _pairs_of(matrix: pd.DataFrame) -> pd.DataFrame:
    names = np.array(matrix.columns, dtype=object)
    ends = {"focal": names.repeat(len(names)), "neighbour": np.tile(names, len(names))}
    return pd.DataFrame({**ends, "alpha": matrix.to_numpy().ravel()})


def fits_in(data: Any, K: Any, convention: Convention | None) -> Fits | None:
    """The fits that an analysis was given, as such or as a table with its own growth rates."""
    if isinstance(data, Fits):
        if K is not None or convention is not None:
            raise InputError("Fits hold their own K and sign, so give neither K nor convention.")
        return data
    if K is not None or not isinstance(data, pd.DataFrame) or set(data.index) == set(data.columns):
        return None
    if edge_lists.names_fitted_ends(set(map(word, data.columns))):
        return Fits(data, convention=convention)
    rates = [
        name
        for name in data.columns.difference(data.index)
        if re.fullmatch(RATES["lambda"], word(name))
    ]
    if len(rates) != 1 or data.shape[1] != len(data) + 1:
        return None
    matrix = as_frame(data.drop(columns=rates), "The matrix")
    growth = data[rates[0]] if set(data.index) == set(matrix.index) else data[rates[0]].to_numpy()
    return Fits(matrix, growth=growth, convention=convention)


def _one_draw(stack: Floats, draw: int | None) -> Any:
    return np.median(stack, axis=0) if draw is None else stack[draw]


def _spread(growth: Any, pairs: PairTable) -> list[Floats]:
    """One value for each species, repeated for every group and draw."""
    names: dict[str, Any] = {}
    for species in pairs.species:
        names |= {name_key(name): name for name in species if name_key(name) not in names}
    rows = np.atleast_2d(as_vectors(growth, tuple(names.values()), "growth"))
    if len(rows) > 1:
        raise InputError(
            f"growth must be one value for each species, not {len(rows)} sets of them."
        )
    values = dict(zip(names, rows[0], strict=True))
    return [
        np.tile([values[name_key(name)] for name in species], (len(alphas), 1))
        for species, alphas in zip(pairs.species, pairs.alphas, strict=True)
    ]


def notes_on(system: Systems, place: str) -> list[str]:
    """Species that cannot grow alone, or do not limit themselves."""
    notes = []
    checks = {
        "does not limit itself": system.A.diagonal(axis1=1, axis2=2),
        "cannot grow alone": system.K,
    }
    for problem, values in checks.items():
        shares = np.zeros(0) if values is None else (values <= 0).mean(axis=0)
        for index in np.flatnonzero(shares):
            often = f", in {shares[index]:.1%} of the draws" * (len(system.A) > 1)
            notes.append(f"Species {listing([system.species[index]])} {problem}{place}{often}.")
    return notes if len(notes) <= 10 else [*notes[:9], f"{len(notes) - 9} more notes like these."]


def _sign(alphas: list[Floats], convention: Convention | None) -> int:
    """1 if competition is positive. Single draws may stray, so each species' median decides."""
    if convention is not None:
        one_of("convention", convention, get_args(Convention))
        return 1 if convention == "competition" else -1
    own = pd.concat([pd.DataFrame(stack.diagonal(axis1=1, axis2=2)).median() for stack in alphas])
    signs = set(np.sign(own.dropna()))
    if len(signs) > 1 or 0 in signs:
        raise InputError(
            "The species' effects on themselves are neither all positive nor all negative, so the "
            "sign of competition is unknown. Give "
            + option("convention", "competition")
            + " if it is positive, or "
            + option("convention", "growth")
            + " if it is negative."
        )
    return -1 if -1 in signs else 1


def _gaps(species: Names, alphas: Floats, rates: dict[str, Any]) -> str:
    gaps = [
        f"the effect of {listing([species[j]])} on {listing([species[i]])}"
        for i, j in np.argwhere(np.isnan(alphas).any(axis=0))
    ]
    for name, values in rates.items():
        lacking = () if values is None else np.flatnonzero(np.isnan(values).any(axis=0))
        gaps += [f"{name} of {listing([species[index]])}" for index in lacking]
    return ", ".join(gaps[:5]) + f" and {len(gaps) - 5:,} more values" * (len(gaps) > 5)
