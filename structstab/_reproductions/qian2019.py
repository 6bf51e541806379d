"""Qian and Akçay (2020): the balance of interaction types decides assembly and stability."""

import numpy as np
import pandas as pd

import structstab as ss
from structstab._reproductions.study import Estimate, Study, difference, mean, slope

_TYPES = ("competition", "mutualism", "exploitation")


def reproduce(study: Study) -> None:
    step, replicates = (0.1, 5) if study.full else (0.2, 2)
    grid = {"uniqueness": [1, 0], "shares": step}
    table = study.sweep("grid", {"model": "sequential", "grid": grid, "replicates": replicates})
    for name in ("invasion_probability", "extinction_probability", "extinctions_per_invasion"):
        table[f"{name}_change"] = table[f"steady_{name}"] - table[f"transient_{name}"]
    table["log_richness"] = np.log(table["steady_richness"])
    unique, interchangeable = (table[table["uniqueness"] == value] for value in (1, 0))
    selection = unique
    if study.full:
        long = {"model": "sequential", "grid": {"shares": step}, "parameters": {"selection": True}}
        selection = study.sweep("selection", long)
    mixes = len(unique) // replicates
    study.design = f"{mixes} mixes × {replicates} replicates × 2 models, at C = 0.5 and h = 100" + (
        f"; {len(selection)} long runs for selection." if study.full else "."
    )
    _claims(study, unique, interchangeable, selection)
    _figures(study, unique, interchangeable, selection)


def _with_mutualism(table: pd.DataFrame, measure: str) -> Estimate:
    return slope(table, measure, "mutualism", "competition")


def _claims(
    study: Study, unique: pd.DataFrame, interchangeable: pd.DataFrame, selection: pd.DataFrame
) -> None:
    both = pd.concat([unique, interchangeable])
    study.equal(
        "Every community with competition saturates: share",
        mean(both["stop_reason"] == "steady_state"),
        1,
    )
    study.below(
        "Oscillations are very rare: share of equilibria",
        mean(both["oscillation_probability"]),
        0.01,
    )
    for name, table in (("UIM", unique), ("IIM", interchangeable)):
        study.above(
            f"{name}: log richness rises with mutualism: slope",
            _with_mutualism(table, "log_richness"),
        )
        study.below(
            f"{name}: log richness falls with competition: slope",
            slope(table, "log_richness", "competition", "mutualism"),
        )
    gap = difference(
        _with_mutualism(unique, "log_richness"), _with_mutualism(interchangeable, "log_richness")
    )
    study.above("Mutualism raises richness more in the UIM: difference of slopes", gap)
    study.below(
        "UIM: invasion falls with mutualism: slope", _with_mutualism(unique, "invasion_probability")
    )
    study.below(
        "UIM: invasion falls with competition: slope",
        slope(unique, "invasion_probability", "competition", "mutualism"),
    )
    gap = difference(
        *(_with_mutualism(table, "invasion_probability") for table in (interchangeable, unique))
    )
    study.above("Mutualism lowers invasion less in the IIM: difference of slopes", gap)
    gap = difference(
        *(_with_mutualism(table, "abundance_mean") for table in (unique, interchangeable))
    )
    study.above("Mutualism raises abundance more in the UIM: difference of slopes", gap)
    study.equal(
        "UIM: invasion is the same in the steady state: change",
        mean(unique["invasion_probability_change"]),
        0,
    )
    study.below(
        "UIM: extinction falls with mutualism: slope",
        _with_mutualism(unique, "extinction_probability"),
    )
    study.above(
        "Extinction rises in the steady state: change per species present",
        mean(both["extinction_probability_change"]),
    )
    study.above(
        "Extinction rises in the steady state: change per invasion",
        mean(both["extinctions_per_invasion_change"]),
    )
    study.above(
        "UIM: persistence rises with mutualism: slope", _with_mutualism(unique, "persistence_mean")
    )
    study.above(
        "UIM: persistence is skewed right: mean less median",
        mean(unique["persistence_mean"] - unique["persistence_median"]),
    )
    for among in ("community", "invaders"):
        study.above(
            f"Selection raises mutualism, in the {among}: shift",
            mean(selection[f"{among}_mutualism"] - selection["mutualism"]),
        )
        study.below(
            f"Selection lowers competition, in the {among}: shift",
            mean(selection[f"{among}_competition"] - selection["competition"]),
        )


def _figures(
    study: Study, unique: pd.DataFrame, interchangeable: pd.DataFrame, selection: pd.DataFrame
) -> None:
    def triangles(name: str, table: pd.DataFrame, panels: dict[str, str]) -> None:
        for ax, measure in zip(study.figure(name, *panels), panels.values(), strict=True):
            ss.plot.ternary(table.assign(probability=table[measure]), "probability", ax)

    lines, richness, cycles = study.figure(
        "figure1", "a. Richness at Pc = 0.3", "c. Steady richness", "d. Oscillations"
    )
    for index, share in enumerate((0.0, 0.3, 0.5, 0.7)):
        run = ss.assembly.sequential(mutualism=share, seed=study.seed)
        ss.plot.richness(run, lines, color=f"C{index}", label=f"Pm = {share}")
    lines.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    ss.plot.ternary(unique, "steady_richness", richness)
    ss.plot.ternary(unique, "oscillation_probability", cycles)
    for name, event in (("figure2", "invasion"), ("figure3", "extinction")):
        measure = f"{event}_probability"
        titles: tuple[str, ...] = (
            f"a. {event.capitalize()}, whole run",
            "b. Steady state",
            "c. Steady less transient",
        )
        triangles(
            name,
            unique,
            dict(zip(titles, (measure, f"steady_{measure}", f"{measure}_change"), strict=True)),
        )

    histogram, *rest = study.figure("figure4", "a. Persistence at Pc = 0.1", "b. Mean", "c. Median")
    for index, share in enumerate((0.0, 0.3, 0.6)):
        run = ss.assembly.sequential(competition=0.1, mutualism=share, seed=study.seed)
        ss.plot.persistence(
            run, histogram, color=f"C{index}", histtype="step", label=f"Pm = {share}"
        )
    histogram.legend(frameon=False)
    for ax, measure in zip(rest, ("persistence_mean", "persistence_median"), strict=True):
        ss.plot.ternary(unique, measure, ax)

    start = selection.assign(exploitation=1 - selection["competition"] - selection["mutualism"])
    gaps = {
        f"difference_{kind}": start[kind] + start[f"extinct_{kind}"] - start[f"invaders_{kind}"]
        for kind in _TYPES
    }
    panels = study.figure(
        "figure5",
        "a. Community",
        "b. Invaders",
        "c. Extinct",
        "d. Extinct less invaders",
        columns=2,
    )
    for ax, among in zip(panels, ("community", "invaders", "extinct", "difference"), strict=True):
        ss.plot.selection_arrows(selection.assign(**gaps), among, ax)

    titles = (
        "a. IIM richness",
        "b. IIM invasion",
        "c. IIM extinction",
        "d. IIM abundance",
        "d. UIM abundance",
    )
    measures = (
        "steady_richness",
        "invasion_probability",
        "extinction_probability",
        "abundance_mean",
        "abundance_mean",
    )
    for ax, measure, table in zip(
        study.figure("figure6", *titles), measures, [*[interchangeable] * 4, unique], strict=True
    ):
        ss.plot.ternary(table, measure, ax)
