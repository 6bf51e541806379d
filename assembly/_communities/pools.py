"""The species that a run draws on, by their numbers; and a pool of the user's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd

from structstab._compute import Floats, Indices
from structstab._core import ComputationError, InputError, listing, option, origin_of, remark, warn
from structstab._fits import Fits, Group, groups_of, require_whole
from structstab._given import competition_matrix, fits_in
from structstab._inputs import Convention, as_interactions, as_vectors
from structstab._volume import blocks_of
from structstab.assembly._dynamics import (
    FAILED,
    LINEAR,
    SETTLED,
    TIME_UP,
    Constants,
    constants_of,
    evaluate,
    linear_entries,
    paces_of,
    polished,
    settle,
    solver_failure,
    system_of,
)
from structstab.assembly._runs import plain_names
from structstab.assembly._schema import SaturatingParameters

Settings = TypeVar("Settings", bound=SaturatingParameters)
# The defaults of these suit the papers' carrying capacity, and are scaled to a user's pool.
_ABUNDANCES = ("initial_abundance", "invader_abundance", "extinction_threshold")
_RARE = 1e-30
# A species has run away when its own crowding is this many times the fastest growth rate.
_RUN_AWAY = 1e3
_CONVERTED = (
    "The fitted {} model was replaced by the Lotka–Volterra dynamics that have its equilibria, and "
    "growth rates are those of that form."
)


class Pool(Protocol):
    @property
    def constants(self) -> Constants: ...

    def effects_among(self, sets: Indices) -> Floats:
        """The paper's aᵢⱼ for each row of species."""

    def growth_of(self, species: Indices) -> Floats: ...

    def noise(self, rng: np.random.Generator, environments: int, species: Indices) -> Floats:
        """Standard normal numbers for each environment and species, the same for a given `rng`."""

    def labels(self, species: Indices) -> Any: ...


@dataclass(frozen=True)
class FinitePool:
    """A pool that is written out. A user's has names, and −Aᵢᵢ on the diagonal of `effects`."""

    effects: Floats
    growth: Floats
    constants: Constants
    names: list[Any] | None = None

    @classmethod
    def saved(
        cls, p: SaturatingParameters, arrays: Mapping[str, Any], facts: Mapping[str, Any]
    ) -> "FinitePool":
        effects, constants = arrays["effects"], constants_of(p)
        if "names" in facts:
            h = constants.h if p._saturation_given else LINEAR
            constants = constants._replace(crowding=0.0, h=h)
            return cls(effects, arrays["growth"], constants, facts["names"])
        return cls(effects, np.full(len(effects), p.growth_rate), constants)

    def effects_among(self, sets: Indices) -> Floats:
        return blocks_of(self.effects, sets)

    def growth_of(self, species: Indices) -> Floats:
        return self.growth[species]

    def noise(self, rng: np.random.Generator, environments: int, species: Indices) -> Floats:
        return rng.standard_normal((environments, len(self.growth)))[:, species]

    def labels(self, species: Indices) -> Any:
        return species if self.names is None else pd.Index(self.names)[species]

    @property
    def pace(self) -> float:
        return float(np.abs(self.growth).mean())

    @property
    def is_linear(self) -> bool:
        """Whether the species follow dN/dt = N (r − A N), as competitors always do."""
        return bool(linear_entries(self.effects, self.constants).all())

    def failure(self, species: Indices, x: Floats, where: str) -> ComputationError:
        """Why the solver stopped at these abundances."""
        crowding = -self.effects.diagonal()[species] * x
        away = species[crowding > _RUN_AWAY * np.abs(self.growth).max()]
        if self.constants.h != LINEAR or not len(away):
            return solver_failure(where)
        return ComputationError(
            f"{listing(self.labels(away).tolist())} grew without bound {where}: under dN/dt = "
            "N (r − A N), their benefits outweigh their limits. To make benefits saturate, "
            "assemble with " + option("half_saturation") + ", the abundance at which half of a "
            "benefit is given."
        )

    def system(self, species: Indices) -> Any:
        return system_of(self.effects_among(species[None])[0], self.constants, self.growth[species])

    def invasion_rates(self, species: Indices, x: Floats) -> Floats:
        """Each species' per-capita growth rate beside these residents; the others are rare."""
        state = np.full(len(self.growth), _RARE * (x.min() if len(x) else 1))
        state[species] = x
        return np.asarray(evaluate(self.system(np.arange(len(state))), state) / state)

    def settled(
        self, species: Indices, x: Floats, duration: float, threshold: float
    ) -> tuple[Floats, int, float]:
        """The abundances at the next equilibrium, the integrator's outcome and the time taken."""
        x, growth, time = x.copy(), self.growth[species], 0.0
        effects = self.effects_among(species[None])[0]
        system = system_of(effects, self.constants, growth)
        for care in (1, 0.03):  # A state can be nearly still, and yet far from its equilibrium.
            paces = care * paces_of(growth)
            outcome, more = settle(system, x, paces, duration - time, threshold)
            time += more
            if outcome == FAILED:
                raise self.failure(species, x, "on the way to an equilibrium")
            if outcome != SETTLED or not x.any():
                break
            if (exact := polished(effects, self.constants, growth, x)) is not None:
                x = exact
                break
        else:
            outcome = TIME_UP
        return np.where(x > threshold, x, 0.0), outcome, time


@dataclass(frozen=True)
class OwnPool:
    """A user's pool as a run stores it. Without one, all of this is empty."""

    arrays: dict[str, Any]
    facts: dict[str, Any]


def own_pool(
    kind: type[Settings],
    parameters: Settings | None,
    changes: dict[str, Any],
    *,
    pool: Any,
    web: Any,
    growth: Any,
    convention: Convention | None,
) -> tuple[Settings, OwnPool]:
    """The parameters of a run, and its pool if the user gave one."""
    one_rate = np.ndim(growth) == 0 and not isinstance(growth, Mapping)
    if one_rate and growth is not None:
        changes = changes | {"growth_rate": growth}
    p = kind._changed(parameters, changes)
    if pool is None and (convention is not None or (web is None and not one_rate)):
        needy = option("convention") if convention else "A growth rate for each species"
        raise InputError(needy + " needs " + option("pool") + ".")
    if pool is None and web is None:
        return p, OwnPool({}, {})
    if pool is not None and web is not None:
        raise InputError("Give either " + option("pool") + " or " + option("web") + ", not both.")
    pool = competition_matrix(web) if pool is None else pool
    methods = list(origin_of(pool).methods)
    if fits := fits_in(pool, None, convention):
        pool, fitted = _with_its_pace(group := _one_group(fits))
        if group.yearly:
            methods.append(_CONVERTED.format(group.model))
            warn(
                methods[-1] + " The fitted model itself may oscillate where these dynamics do not."
            )
        if fitted is not None and growth is not None:
            raise InputError("The pool has its own growth rates, so give no others.")
        convention = "competition"
        growth, one_rate = (growth, one_rate) if fitted is None else (fitted, False)
    A, names = as_interactions(pool, convention, "The pool")
    if growth is None:
        remark(f"no growth rates were given, so every species has {p.growth_rate:g}.")
    rates = np.full(len(A), p.growth_rate) if one_rate else as_vectors(growth, names, "growth_rate")
    rates = _checked(A, names, np.atleast_2d(rates))

    inputs = {"pool": True, "growth_rate": None if one_rate else True}
    p = p._with_inputs(p._sizes(len(A)), **inputs)
    capacities = (rates / A.diagonal())[rates > 0]
    if parameters is None:
        scale = capacities.min() / kind.carrying_capacity
        own = {name: scale * getattr(p, name) for name in _ABUNDANCES if hasattr(p, name)}
        paces = paces_of(rates)
        own["time_limit"] = (
            p.time_limit / paces.mean() * np.clip(paces.mean() / paces.min() / 4, 1, 250)
        )
        own |= {"immigrants": max(1, len(A) // 40)} if hasattr(p, "immigrants") else {}
        own |= {"initial_richness": 1} if hasattr(p, "initial_richness") else {}
        p = kind._changed(p, {name: value for name, value in own.items() if name not in changes})
    _warn_of_scales(A, capacities, p)
    facts = {"names": plain_names(names), "inputs": [name for name in inputs if inputs[name]]}
    return p, OwnPool(
        {"effects": np.ascontiguousarray(-A), "growth": rates}, facts | {"methods": methods}
    )


def _one_group(fits: Fits) -> Group:
    first, *others = groups_of(fits)
    if others:
        raise InputError(f"A run has one pool, and these fits have {len(fits.groups)} groups.")
    require_whole(first, with_pace=True)
    if first.draws is not None:
        remark("the pool has the median of each coefficient over the draws.")
    return first.typical()


def _with_its_pace(group: Group) -> tuple[pd.DataFrame, pd.Series | None]:
    """A and r in dN/dt = N (r − A N). A model in yearly steps has no such pace."""
    pace = np.ones(len(group.species)) if group.pace is None or group.yearly else group.pace[0]
    rates = None if group.K is None else pd.Series(pace * group.K[0], list(group.species))
    return group.frame() * pace[:, None], rates


def _checked(A: Floats, names: Any, rates: Floats) -> Floats:
    if len(A) < 2:
        raise InputError("The pool needs at least two species.")
    if len(rates) > 1:
        raise InputError(f"growth_rate must be one value for each species, not {len(rates)} sets.")
    if unlimited := [name for name, own in zip(names, A.diagonal(), strict=True) if own <= 0]:
        raise InputError(
            f"In the pool, {listing(unlimited)} would grow without bound: each species must "
            "limit itself."
        )
    if not (rates > 0).any():
        raise InputError("No species of the pool can grow alone: every growth rate is 0 or less.")
    return np.array(rates[0])


def _warn_of_scales(A: Floats, capacities: Floats, p: SaturatingParameters) -> None:
    if capacities.min() <= 10 * p.extinction_threshold:
        warn(
            f"A species of the pool reaches only {capacities.min():.3g} alone, so "
            + option("extinction_threshold")
            + f" ({p.extinction_threshold:g}) may decide its fate."
        )
    typical = float(np.median(capacities))
    if (A < 0).any() and p._saturation_given:
        message = (
            "benefits in the pool saturate: each is the most that its partner can give, and half "
            f"of it is given at an abundance of {p.half_saturation:g}. A typical species reaches "
            f"{typical:.3g} alone."
        )
        faint = p.half_saturation > 10 * typical
        advice = " So benefits will hardly act, unless you lower " + option("half_saturation") + "."
        remark(message + advice if faint else message, warning=faint)
