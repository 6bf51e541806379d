"""Everything that ``structstab domain`` reports, less what is too large or has no meaning."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import pandas as pd

import structstab as ss
from structstab._coexistence import community_label
from structstab._compute import resolve_seed
from structstab._core import StructstabError, collected_warnings, joined_names
from structstab._domain import checked_samples
from structstab._inputs import as_vectors
from structstab._webs import Reading
from structstab.cli._display import Drawing, Result, frame_text, text_pairs
from structstab.cli._terminal import note

Found = TypeVar("Found")
# Each of the analyses by species takes about a minute at this size.
_LARGEST_BY_SPECIES = 200
_COMPOSITIONS_SHOWN = 10


def domain_result(
    loaded: Mapping[str, tuple[pd.DataFrame, Reading]],
    how: Mapping[str, Any],
    seed: int | None,
    reading_options: Mapping[str, object],
) -> Result:
    inputs = {name: frame for name, (frame, _) in loaded.items()}
    if how["samples"] is not None:
        checked_samples(how["samples"])
    domain, seed = (
        ss.FeasibilityDomain(inputs["A"], convention=how["convention"]),
        resolve_seed(seed),
    )
    size = len(domain.species)
    species = pd.DataFrame({"species": domain.species, "incenter": domain.incenter.to_numpy()})
    row: dict[str, Any] = {"richness": size, "inradius": domain.inradius}
    if "K" in inputs:
        inputs["K"] = as_vectors(inputs["K"], domain.species)  # Once, so that a note comes once.
        distances = domain.distances(inputs["K"])
        with collected_warnings() as reasons:
            species["abundance"] = domain.equilibrium(inputs["K"]).to_numpy()
        row["feasible"] = not reasons
        for reason in reasons:
            place = "outside the domain" if distances.full_resistance < 0 else "on a boundary"
            note(f"Note: {reason} It lies {place}. Angles beyond a boundary are negative.")
        species = species.join(distances.table.drop(columns="species"))
        names = ("nearest", "full_resistance", "partial_resistance", "centroid")
        row |= {name: getattr(distances, name) for name in names}
    beta = how.get("transitions")
    moves = None if beta is None else domain.transitions(beta, seed=seed)
    parts: dict[str, Any] = {}
    if "B" in inputs:
        parts["overlap"] = ss.overlap(
            inputs["A"], inputs["B"], seed=seed, convention=how["convention"]
        )
    if "constraints" in inputs:
        parts["constrained"] = domain.constrained(inputs["constraints"], seed=seed)
    found = ss.omega(domain.matrix, seed=seed)
    row = {"omega": found.value, "omega_se": found.std_error, **row}

    left_out: dict[str, str] = {}

    def attempt(name: str, compute: Callable[[], Found]) -> Found | None:
        try:
            if size <= _LARGEST_BY_SPECIES:
                return compute()
            left_out[name] = f"Above {_LARGEST_BY_SPECIES} species it is slow; the library has it."
        except StructstabError as error:
            left_out[name] = str(error)
        note(f"Note: left out the {name}. {left_out[name]}")
        return None

    counting = {"environments": how["environments"], "samples": how["samples"], "seed": seed}
    exclusion = attempt("exclusion", lambda: domain.exclusion_probabilities(seed=seed))
    estimates = {
        "exclusion": exclusion,
        "persistence": attempt("persistence", lambda: domain.persistence_probabilities(**counting)),
        "invasion": attempt(
            "invasion",
            lambda: domain.invasion_probabilities(how["environments"], tolerance=5e-3, seed=seed),
        ),
        "contribution": attempt("contribution", lambda: domain.contributions(seed=seed)),
    }
    for name, estimate in estimates.items():
        if estimate:
            species[name], species[f"{name}_se"] = estimate.values, estimate.std_error
    figures: dict[str, Drawing] = {"matrix": lambda ax: ss.plot.matrix(domain.matrix, ax)}
    if exclusion:
        row |= {"anisotropy": exclusion.anisotropy, "anisotropy_se": exclusion.anisotropy_se}
        figures["exclusion"] = lambda ax: ss.plot.exclusion(exclusion, ax)
    if size in (2, 3):
        view: Any = how["environments"] if size == 2 else "positive"
        figures["domain"] = lambda ax: ss.plot.domain(
            domain, ax, K=inputs.get("K"), environments=view
        )

    tables, texts = {"species": species}, [frame_text(species)]
    if partition := attempt("partition", lambda: domain.partition(**counting)):
        names_of = partition.table["composition"].map(lambda group: joined_names(group, "; "))
        tables["partition"] = partition.table.assign(composition=names_of)
        texts.append(frame_text(tables["partition"].nlargest(_COMPOSITIONS_SHOWN, "probability")))
    if moves is not None:
        tables["transitions"], text = _transitions(moves)
        texts.append(text)
    for name, part in parts.items():
        row |= {f"{name}_{key}": value for key, value in vars(part).items() if key != "seed"}
    row["seed"] = seed
    return Result(
        kind="domain",
        parameters={**how, **reading_options},
        seed=seed,
        tables={**tables, "summary": pd.DataFrame([row])},
        json={**row, **tables, "left_out": left_out},
        text="\n\n".join(texts),
        summary=text_pairs(row),
        readings=[reading for _, reading in loaded.values()],
        figures=figures,
    )


def _transitions(moves: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """A row for each move; and as text, the whole square if it is small."""
    names = pd.Index([community_label(group) for group in moves.index])
    table = pd.DataFrame(
        {
            "from": names.repeat(len(names)),
            "to": list(names) * len(names),
            "probability": moves.to_numpy().ravel(),
        }
    )
    if len(names) <= _COMPOSITIONS_SHOWN:
        square = moves.round(4).set_axis(names, axis=1).set_axis(names.rename("from \\ to"))
        return table, frame_text(square.reset_index(allow_duplicates=True))
    whole = table[table["from"] == community_label(max(moves.index, key=len))]
    return table, (
        f"{frame_text(whole.nlargest(_COMPOSITIONS_SHOWN, 'probability'))}\nThese are the "
        "likeliest moves from the whole community. --out and --format json hold them all."
    )
