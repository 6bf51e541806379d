"""The figures that ``--out`` saves for each model."""

from functools import partial
from typing import Any

import structstab as ss
from structstab.assembly._ranking import RunRanking
from structstab.cli._output import Drawing
from structstab.cli._terminal import note

# A facilitation run lasts far longer than its dynamics take to show.
_TIME_SHOWN = 300


def run_figures(run: Any, invasion: int) -> dict[str, Drawing]:
    plot = ss.plot
    if run.model == "sequential":
        if not -len(run.history) <= invasion < len(run.history):
            note(f"Note: the run has no equilibrium {invasion}, so the last invasion is drawn.")
            invasion = -1
        return {
            "richness": partial(plot.richness, run),
            "persistence": partial(plot.persistence, run),
            "invasion": partial(plot.invasion, run, invasion),
        }
    if run.model == "competition":
        return {"richness": partial(plot.realised_richness, run)}
    if run.model == "island":
        return {
            "colonisation": partial(plot.colonisation, run),
            "link_types": partial(plot.link_types, run),
            "beta": partial(plot.diversity, run, "beta"),
        }
    if run.model == "stages":
        return {name: partial(plot.diversity, run, name) for name in ("alpha", "beta", "gamma")}
    if run.model == "facilitation":
        path = run.trajectory.loc[: _TIME_SHOWN if run.parameters.arrival == "together" else None]
        figures: dict[str, Drawing] = {"dynamics": partial(plot.trajectories, path)}
        return figures | (
            {"richness": partial(plot.pool_richness, run)} if len(run.pools) > 1 else {}
        )
    figures = {
        "trajectory": partial(plot.trajectories, run.trajectory),
        "distribution": partial(plot.abundance_distribution, run),
    }
    if len(run.counts):
        figures["counts"] = partial(plot.trajectories, run.counts)
    if run.settled:
        figures["spectrum"] = partial(plot.spectrum, run)
    return figures | {name: partial(plot.proxy, run, name) for name in run.proxies["proxy"]}


def rank_figures(run: Any, ranks: RunRanking) -> dict[str, Drawing]:
    if run.model == "competition":
        return {"percentiles": partial(ss.plot.realised_percentiles, ranks)}
    return {"omega": partial(ss.plot.omega_history, ranks)}
