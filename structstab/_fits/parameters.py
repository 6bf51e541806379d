"""The parameters of a fitted model, from their columns to their values on the model's own scale."""

import dataclasses
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from structstab._compute import Floats, stream
from structstab._core import (
    InputError,
    advice,
    check_cells,
    listing,
    name_key,
    option,
    remark,
    warn,
)
from structstab._fits import roles
from structstab._fits.draws import normal_draws
from structstab._fits.group import Model, is_yearly
from structstab._fits.pair_table import PairTable, Source
from structstab._fits.roles import RATES, Column
from structstab._inputs import as_vectors, edge_lists

# By "alpha", "lambda", "g", "s" and "K"; those that the fits lack are left out.
Sources = dict[str, Source]
_ANY = (-math.inf, math.inf)


def sources_in(pairs: PairTable, model: Model | None, growth: Any, in_part: bool) -> Sources:
    """`growth` may be used only `in_part`, if it is for other tables too."""
    rates = {name: pairs.rate(name) for name in RATES}
    if not rates["lambda"]:  # Alone, either of r and K is the K of dN/dt = N (K − A N).
        rates["lambda"], rates["K"] = rates["K"], None
    elif rates["K"] and (is_yearly(model) or rates["lambda"].column.name.startswith(("lamb", "λ"))):
        both = listing(own.column.heading for own in (rates["lambda"], rates["K"]))
        raise InputError(
            f"The fits have both {both}, but a carrying capacity goes only with r in "
            "Lotka–Volterra dynamics. Leave one out" + advice(" with " + option("ignore")) + "."
        )
    if growth is not None:
        if twice := rates["lambda"]:
            raise InputError(
                f"Both column {twice.column.heading!r} and "
                + option("growth")
                + " give the growth rates. Drop one."
            )
        rates["lambda"] = _for_each_group(growth, pairs, in_part)
    if is_yearly(model):
        loose = {name: source or pairs.rate(name, loosely=True) for name, source in rates.items()}
        loose["K"] = None
        # A seed bank needs both of its rates, so one that only looks like half of it is left alone.
        rates = loose if loose["g"] and loose["s"] else rates | {"lambda": loose["lambda"]}
    return {"alpha": pairs.alpha()} | {name: source for name, source in rates.items() if source}


def _for_each_group(growth: Any, pairs: PairTable, in_part: bool) -> Source:
    """One value for each species, repeated for every group and draw."""
    names: dict[str, Any] = {}
    for species in pairs.species:
        names |= {name_key(name): name for name in species if name_key(name) not in names}
    if in_part and isinstance(growth, pd.DataFrame):
        growth = growth.loc[:, [name_key(name) in names for name in growth]]
    rows = np.atleast_2d(as_vectors(growth, tuple(names.values()), "growth"))
    if len(rows) > 1:
        raise InputError(
            f"growth must be one value for each species, not {len(rows)} sets of them."
        )
    values = dict(zip(names, rows[0], strict=True))
    label = growth.index[0] if isinstance(growth, pd.DataFrame) else getattr(growth, "name", None)
    column = roles.by_name([label], f"{RATES['lambda']}|{RATES['K']}", "") or Column(
        "growth", name="growth"
    )
    return Source(
        column,
        [
            np.tile([values[name_key(name)] for name in species], (shape[0], 1))
            for species, shape in zip(pairs.species, pairs.shapes, strict=True)
        ],
    )


def on_stated_scales(sources: Sources, model: Model | None) -> Sources:
    """With Ricker's r marked as log λ, and a note on each scale that is undone or in doubt."""
    for source in sources.values():
        if source.column.scale:
            remark(edge_lists.scale_note(source.column.heading, source.column.scale))
    if not (growth := sources.get("lambda")):
        return sources
    heading, is_r = growth.column.heading, growth.column.name in ("r", "ri")
    counts_seeds = not re.fullmatch(
        r"[rk]i?|rmax|.*(growth|increase|capacity).*", growth.column.name
    )
    if not model and counts_seeds and not {"g", "s"} & set(sources):
        warn(
            f"No model was given, so {heading!r} is taken as r in Lotka–Volterra dynamics. "
            "If it counts seeds, give " + option("model") + " as annual-plant or ricker."
        )
    elif model == "ricker" and is_r:
        if growth.column.scale:
            raise InputError(
                f"{heading!r} is a logarithm of Ricker's r, which is itself log λ. Give r or λ."
            )
        remark(
            f"{heading!r} is taken as Ricker's r, which is log λ. If it counts seeds, call it "
            "lambda."
        )
        logged = dataclasses.replace(growth.column, scale="log")
        return sources | {"lambda": dataclasses.replace(growth, column=logged)}
    elif is_yearly(model) and not counts_seeds:
        remark(
            f"{heading!r} is taken as λ, the seeds of a lone plant. If it is log λ, call it "
            "log_lambda."
        )
    return sources


def drawn(sources: Sources, model: Model | None, count: int, seed: int) -> tuple[Sources, str]:
    """With draws from the standard errors in place of the estimates; and words for that."""
    if not any(source.errors for source in sources.values()):
        raise InputError(
            option("from_errors")
            + " needs standard errors, in a column such as alpha_se."
            + advice(" Name it, as with " + option("columns", "alpha_se=error") + ".")
        )
    bounds = {"lambda": (0, math.inf), "g": (0, 1), "s": (0, 1)} if is_yearly(model) else {}
    result = {}
    for name, source in sources.items():
        check_cells(count * sum(part.size for part in source.values), "The table of draws")
        errors = source.errors() if source.errors else [0 * part for part in source.values]
        limits = _ANY if source.column.scale else bounds.get(name, _ANY)
        values = []
        for group, (means, spread) in enumerate(zip(source.values, errors, strict=True)):
            if (~(spread >= 0) & ~np.isnan(means)).any():
                raise InputError(
                    f"{source.error!r} has a standard error that is missing or negative."
                )
            wrong = (means < limits[0]) | (means > limits[1])  # The model will name these.
            values.append(
                np.where(
                    wrong,
                    means,
                    normal_draws(means, spread, count, limits, stream(seed, name, group)),
                )
            )
        result[name] = dataclasses.replace(source, values=values)
    given = listing(source.error for source in sources.values() if source.errors)
    exact = listing(source.column.heading for source in sources.values() if not source.errors)
    return result, (
        f"The {count:,} draws were independent and normal, with the standard errors in {given} "
        f"(seed {seed}), and kept to the range of each rate. That ignores any correlation between "
        f"the estimates{f', and takes {exact} as exact' if exact else ''}."
    )


def values_of(sources: Sources, group: int) -> dict[str, Floats]:
    return {
        name: edge_lists.unscaled(s.values[group], s.column.scale) for name, s in sources.items()
    }


def passed_over(
    names: list[Any], pairs: PairTable, sources: Sources, model: Model | None, one_matrix: bool
) -> str:
    """A note on the columns that are not used, with the option that would use each."""
    note = f"passed over column {listing(names)}."
    errors = [source.error for source in sources.values() if source.error in names]
    rates = [n for n in names if n not in errors and n in pairs.others() and pairs.could_be_rate(n)]
    if one_matrix:
        known = [name for name in names if name in rates or roles.is_rate_list([name])]
        remedy = f" If {listing(known)} is a rate of the model, " + option(
            "model", call="read_fits"
        )
        return note + advice(remedy + " uses it.") if known else note
    if errors and not pairs.draws:
        note += advice(
            f" For intervals from {listing(errors)}, give " + option("from_errors", 1000) + "."
        )
    lacking = [name for name in ("lambda", "g", "s") if name not in sources]
    if rates and lacking:
        role = next((name for name in lacking if roles.by_stem(rates[:1], name)), lacking[0])
        seed_bank = "" if role == "lambda" or is_yearly(model) else option("model") + " and "
        note += advice(
            f" {listing(rates)} may be a rate that the model needs. If so, give "
            + seed_bank
            + option("columns", f"{role}={rates[0]}")
            + "."
        )
    return note
