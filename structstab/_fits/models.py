"""Fitted population models, as the A and K whose A⁻¹K is their equilibrium.

With seeds N, germination g and survival s of the seeds that wait, a year multiplies Nᵢ by
(1 − gᵢ)sᵢ + λᵢgᵢ f(Σ αᵢⱼgⱼNⱼ), where f(x) is 1 / (1 + x) for annual plants and exp(−x) for Ricker.
"""

from typing import Any, get_args

import numpy as np
import pandas as pd

from structstab._compute import Floats
from structstab._core import InputError, Names, listing, one_of, option
from structstab._fits.group import Group, Model
from structstab._inputs import Convention, MatrixLike, as_interactions, as_vectors


def converted(
    model: Model | None,
    species: Names,
    alpha: Floats,
    growth: Floats | None,
    germination: Floats | None,
    survival: Floats | None,
    capacity: Floats | None = None,
) -> Group:
    """With a `capacity`, the model is dN/dt = r N (1 − Σ α N / K)."""
    one_of("model", model := model or "lotka-volterra", get_args(Model))
    if model == "lotka-volterra":
        if germination is not None or survival is not None:
            raise InputError(
                "Germination and seed survival are for a model with a seed bank. Give "
                + option("model")
                + " as annual-plant or ricker."
            )
        if capacity is None or growth is None:
            return Group(species, alpha, growth)
        rule = "Beside a carrying capacity K, r must have the same sign, and neither can be 0"
        _check(species, growth, growth * capacity <= 0, rule)
        return Group(species, alpha, capacity, growth / capacity)
    if (germination is None) != (survival is None):
        raise InputError("A seed bank needs both germination (g) and seed survival (s).")
    g = np.ones(alpha.shape[:2]) if germination is None else germination
    s = np.zeros(alpha.shape[:2]) if survival is None else survival
    _check(species, g, (g <= 0) | (g > 1), "Germination must be a share above 0 and up to 1")
    _check(species, s, (s < 0) | (s > 1), "Seed survival must be a share from 0 to 1")
    matrices = alpha * g[:, None, :]
    if growth is None:
        return Group(species, matrices, None, None, model)
    _check(species, growth, growth <= 0, "lambda counts seeds, so it must be above 0")
    lost = 1 - (1 - g) * s
    gain = growth * g / lost
    if model == "ricker":
        return Group(species, matrices, np.log(gain), lost, model)
    return Group(species, matrices, gain - 1, lost / gain, model)


def _check(species: Names, values: Floats, wrong: Any, rule: str) -> None:
    if wrong.any():
        draw, index = np.argwhere(wrong)[0]
        raise InputError(f"{rule}, but {listing([species[index]])} has {values[draw, index]:g}.")


def notes_on(group: Group, place: str) -> list[str]:
    """Species that cannot grow alone, or do not limit themselves."""
    notes = []
    checks = {
        "does not limit itself": group.A.diagonal(axis1=1, axis2=2),
        "cannot grow alone": group.K,
    }
    for problem, values in checks.items():
        shares = np.zeros(0) if values is None else (values <= 0).mean(axis=0)
        for index in np.flatnonzero(shares):
            often = f", in {shares[index]:.1%} of the draws" * (len(group.A) > 1)
            notes.append(f"Species {listing([group.species[index]])} {problem}{place}{often}.")
    return notes if len(notes) <= 10 else [*notes[:9], f"{len(notes) - 9} more notes like these."]


def group_of(
    alpha: MatrixLike,
    growth: Any,
    model: Model = "lotka-volterra",
    germination: Any = None,
    survival: Any = None,
    convention: Convention | None = None,
) -> Group:
    """One matrix and its vectors, as users pass them."""
    matrix, species = as_interactions(alpha, convention)
    vectors = []
    for name, given in (("K", growth), ("germination", germination), ("survival", survival)):
        rows = None if given is None else np.atleast_2d(as_vectors(given, species, name))
        if rows is not None and len(rows) > 1:
            raise InputError(f"{name} must be one value for each species, not {len(rows)} rows.")
        vectors.append(rows)
    return converted(model, species, matrix[None], *vectors)


def lotka_volterra_form(
    alpha: MatrixLike,
    growth: Any,
    *,
    model: Model,
    germination: Any = None,
    survival: Any = None,
    convention: Convention | None = None,
) -> tuple[pd.DataFrame, pd.Series]:
    """The A and K that have the equilibria of a fitted model (Saavedra et al. 2017).

    Parameters
    ----------
    alpha
        The effect of each column's species on each row's.
    growth
        r for "lotka-volterra"; the seeds λ of a lone plant for "annual-plant" and "ricker".
    germination, survival
        The share of seeds that germinate, and of the others that survive a year. Without them there
        is no seed bank.
    convention
        "competition" or "growth", if the diagonal of `alpha` does not show its sign.

    Returns
    -------
    pandas.DataFrame, pandas.Series
        A and K.

    Examples
    --------
    >>> import structstab as ss
    >>> A, K = ss.lotka_volterra_form(
    ...     [[0.2, 0.1], [0.1, 0.4]], [30, 50], model="annual-plant",
    ...     germination=[0.5, 0.2], survival=[0.5, 0.5],
    ... )
    >>> K.round(2).tolist()
    [19.0, 15.67]
    """
    found = group_of(alpha, growth, model, germination, survival, convention)
    if found.K is None:
        raise InputError("growth needs a value for each species.")
    names = list(found.species)
    return pd.DataFrame(found.A[0], names, names), pd.Series(found.K[0], names, name="K")
