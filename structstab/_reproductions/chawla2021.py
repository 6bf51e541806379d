"""Chawla and Alasandagutti (2021): assembly with life stages, and with varied interaction types."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

import structstab as ss
from structstab._reproductions.study import Study, difference, mean, slope

_WEBS, _OVERLAPS, _MAINLANDS = (0.1, 0.2, 0.3, 0.4), (0.1, 0.3, 0.5, 0.9), 30
_CONNECTANCES = (0.1, 0.5, 1.0)
# Half-saturations. The paper's collapse of exploitation-rich mainlands needs the first.
_IN_TABLE, _IN_TEXT = 20, 100


def reproduce(study: Study) -> None:
    _stages(study)
    mainlands, islands = _sweeps(study, _IN_TABLE, range(20, 201, 20))
    study.design = (
        f"Stages: {_MAINLANDS} mainlands × 10 islands for each C and p. Interaction types, at "
        f"h = {_IN_TABLE}: {len(mainlands):,} mainlands, {len(islands):,} of them with 5 islands."
    )
    largest = [table[table["richness"] == 200] for table in (mainlands, islands)]
    _claims(study, *largest)
    _figures(study, *largest)

    other = Study(study.full, study.seed, None, None, None, None)
    _claims(other, *_sweeps(study, _IN_TEXT, [200]))
    both = study.claims.merge(other.claims, on="claim", suffixes=("", "_other"))
    changed = both[both["verdict"] != both["verdict_other"]]
    study.remarks.append(
        f"The paper gives no h. It follows Qian and Akçay, whose table has {_IN_TABLE} and whose "
        f"text has {_IN_TEXT}. At h = {_IN_TEXT}, {len(changed)} of {len(both)} verdicts change."
    )
    study.remarks += [
        f"At h = {_IN_TEXT}, “{row.claim}” is {row.measured_other:.3g} ± "
        f"{row.std_error_other:.2g}: {row.verdict_other}."
        for row in changed.itertuples()
    ]


def _sweeps(study: Study, h: int, sizes: Sequence[int]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mainlands, and those of them that have islands. Only a full study varies their size."""
    fixed, steps = {"half_saturation": h}, {"from": 0.1, "to": 1, "step": 0.1}
    sizes, connectances = (sizes, steps) if study.full else ([200], _CONNECTANCES)
    grid = {"richness": sizes, "connectance": connectances, "shares": 0.1}
    config = {"model": "island", "grid": grid, "parameters": fixed}
    islands = study.sweep(f"islands-h{h}", config)
    if not study.full:
        return islands, islands
    alone = {**config, "replicates": 5, "parameters": {**fixed, "islands": 0}}
    return study.sweep(f"mainlands-h{h}", alone), islands


def _stages(study: Study) -> None:
    titles = [f"C = {connectance}" for connectance in _WEBS]
    panels = {
        name: study.figure(f"figure{k}", *titles, columns=2)
        for k, name in ((4, "alpha"), (5, "gamma"), (6, "beta"))
    }
    rng, rows = np.random.default_rng(study.seed), []
    for (index, connectance), overlap in itertools.product(enumerate(_WEBS), _OVERLAPS):
        runs = [
            ss.assembly.stages(connectance=connectance, overlap=overlap, seed=rng)
            for _ in range(_MAINLANDS)
        ]
        rows += [{"connectance": connectance, "overlap": overlap, **run.measures} for run in runs]
        curves = pd.concat(run.diversity for run in runs).groupby("step").mean()
        for name, axes in panels.items():
            axes[index].plot(curves[name], label=f"p = {overlap}")
            axes[index].set(xlabel="Migrations", ylabel=f"{name.capitalize()} diversity")
            axes[index].legend(frameon=False)
    table = pd.DataFrame(rows)
    low, high = (table[table["overlap"] == value] for value in (0.1, 0.9))
    study.above(
        "Low p assembles more slowly: extra migrations to half the species",
        difference(mean(low["time_to_half"]), mean(high["time_to_half"])),
    )
    study.above(
        "Low p has higher beta diversity: difference",
        difference(mean(low["beta_mean"]), mean(high["beta_mean"])),
    )
    study.above(
        "At p = 0.1, assembly slows with connectance: slope of that time",
        slope(low, "time_to_half", "connectance"),
    )
    for connectance in _WEBS[1:]:
        final = low["final_alpha"][low["connectance"] == connectance]
        study.below(f"p = 0.1 stalls at C = {connectance}: final richness", mean(final), 100)


def _claims(study: Study, mainlands: pd.DataFrame, islands: pd.DataFrame) -> None:
    shares = ("competition", "mutualism")
    mainlands = mainlands.assign(shift=mainlands["mainland_mutualism"] - mainlands["mutualism"])
    islands = islands.assign(log_time=np.log(islands["time_to_max"]))
    study.below(
        "Mainland survival falls with connectance: slope",
        slope(mainlands, "mainland_survival", "connectance", *shares),
    )
    study.above(
        "Mainland survival rises with mutualism: slope",
        slope(mainlands, "mainland_survival", "mutualism", "competition", "connectance"),
    )
    study.above("Survivors are more mutualistic than the pool: shift", mean(mainlands["shift"]))
    study.above(
        "That shift grows with connectance: slope",
        slope(mainlands, "shift", "connectance", *shares),
    )
    dense = mainlands[(mainlands["connectance"] == 1) & (mainlands["mutualism"] < 0.2)]
    study.above(
        "At C = 1, most mainlands with under 20% mutualism collapse: share",
        mean(dense["collapsed"]),
        0.5,
    )
    study.below(
        "Islands soon have the mainland's mix: gap in mutualism at a third of the way",
        mean((islands["early_mutualism"] - islands["mainland_mutualism"]).abs()),
        0.1,
    )
    study.above(
        "At C = 0.1, most islands reach the mainland's richness: share",
        mean(islands["matched"][islands["connectance"] == 0.1]),
        0.5,
    )
    study.below(
        "Island persistence falls with connectance: slope",
        slope(islands, "max_persistence", "connectance", *shares),
    )
    study.below(
        "Islands fill sooner at high connectance: slope of the log time",
        slope(islands, "log_time", "connectance", *shares),
    )


def _figures(study: Study, mainlands: pd.DataFrame, islands: pd.DataFrame) -> None:
    islands = islands.assign(log_time=np.log(islands["time_to_max"]))
    run = ss.assembly.island(
        connectance=0.1, mutualism=0.6, half_saturation=_IN_TABLE, seed=study.seed
    )
    ss.plot.colonisation(run, *study.figure("figure7", "One mainland and its islands"))
    phases = {
        "mainland": "Mainland",
        "early": "Islands at 33%",
        "middle": "Islands at 66%",
        "island": "Islands at the end",
    }
    for ax, among in zip(
        study.figure("figure8", *(f"{title}, C = 1" for title in phases.values()), columns=2),
        phases,
        strict=True,
    ):
        ss.plot.selection_arrows(
            islands[(islands["connectance"] == 1) & ~islands["collapsed"]], among, ax
        )
    titles = [f"C = {connectance}" for connectance in _CONNECTANCES]
    figures = (study.figure(f"figure{number}", *titles) for number in (9, 10, 11, 12))
    for connectance, shift, persistence, survival, time in zip(
        _CONNECTANCES, *figures, strict=True
    ):
        own = mainlands[mainlands["connectance"] == connectance]
        ss.plot.selection_arrows(own[~own["collapsed"]], "mainland", shift)
        colonised = islands[islands["connectance"] == connectance]
        ss.plot.ternary(colonised, "max_persistence", persistence)
        ss.plot.ternary(own, "mainland_survival", survival)
        ss.plot.ternary(colonised, "log_time", time)
