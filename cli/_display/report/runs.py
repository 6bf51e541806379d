"""The report of an assembly run, and of its ranks. A model's own words are in its ``account``."""

import dataclasses
import importlib
import importlib.util
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from structstab._webs import MutualisticReading
from structstab.assembly._runs import Run, RunRanking
from structstab.assembly._schema import Model
from structstab.cli._display import Result, findings
from structstab.cli._display.report import methods
from structstab.cli._display.report.excerpts import excerpt
from structstab.cli._display.report.page import images, page, settings, value_text

_POINTS = {"mean": "the community's mean abundance", "capacity": "carrying capacity"}
_POOLS = {
    "pool": "the pool",
    "established": "the species that were ever present",
    "both": "the pool, and separately from the species that were ever present",
}


@dataclass(frozen=True)
class RunRanks:
    """Ranks, and the arguments that gave them, defaults included."""

    ranking: RunRanking
    how: Mapping[str, Any]


def run_report(
    model: Model,
    run: Run[Any],
    ranks: RunRanks | None,
    result: Result,
    folder: Path,
    *,
    inputs: Collection[str],
    unranked: str,
) -> str:
    """`inputs` names the user's own data. `unranked` says why ranks that were asked for are not."""
    account, used = _account(model), _used(run, inputs)
    own = [given.argument for given in model.inputs if given.argument in inputs]
    if hasattr(account, "finding"):
        found = account.finding(run)
    else:
        first = [f"{name} {value_text(value)}" for name, value in list(run.measures.items())[:3]]
        found = [f"This run gave: {', '.join(first).replace('_', ' ')}."]
    return _page(
        model,
        result,
        folder,
        heading=f"Simulated assembly: the {model.name} model",
        finding=[
            *found,
            *(_rank_finding(ranks.ranking) if ranks else []),
            *filter(None, [unranked]),
        ],
        run=run,
        ranks=ranks,
        measures={**run.measures, **(ranks.ranking.measures if ranks else {})},
        used=used,
        sentences=[
            "Any others had their defaults." * (None in used.values()),
            f"We supplied our own {' and '.join(own)}." * bool(own),
            *(
                methods.of_mutualism(reading.mutualism)
                for reading in result.readings
                if isinstance(reading, MutualisticReading)
            ),
        ],
    )


def saved_run_report(
    model: Model, run: Run[Any], ranks: RunRanks, result: Result, folder: Path
) -> str:
    # A run does not keep which inputs were the user's, so settings that one would override may
    # never have applied.
    used = _used(run, [given.argument for given in model.inputs])
    return _page(
        model,
        result,
        folder,
        heading=f"Simulated communities ranked by ω: the {model.name} model",
        finding=_rank_finding(ranks.ranking),
        run=run,
        ranks=ranks,
        measures=ranks.ranking.measures,
        used=used,
        sentences=[
            "The saved run's record holds the rest." * (len(used) < len(vars(run.parameters))),
            f"The simulation had random seed {run.seed}, and was ranked afterwards.",
        ],
    )


def _account(model: Model) -> Any:
    """The model's module ``account``, or None. Each of its parts is optional.

    ``finding(run)`` gives sentences, the chief one first, and ``method(run)`` a text for a paper.
    ``RANKED`` adds to that if there are ranks. ``CAPTIONS`` is by file name, and ``REFERENCES`` by
    the citation in the text, such as "Gross 2008".
    """
    name = f"{model.package}.account"
    return importlib.import_module(name) if importlib.util.find_spec(name) else None


def _used(run: Run[Any], inputs: Collection[str]) -> dict[str, object]:
    idle = run.parameters._unused(inputs)
    return {name: value for name, value in vars(run.parameters).items() if name not in idle}


def _page(
    model: Model,
    result: Result,
    folder: Path,
    *,
    heading: str,
    finding: Sequence[str],
    run: Run[Any],
    ranks: RunRanks | None,
    measures: Mapping[str, object],
    used: Mapping[str, object],
    sentences: Sequence[str],
) -> str:
    account = _account(model)
    captions = {"ranks.csv": "The rank of each community", **getattr(account, "CAPTIONS", {})}
    listed = ", ".join(f"{name.replace('_', ' ')} = {v}" for name, v in settings(used).items())
    general = f"We simulated the {model.name} model. {model.summary.strip().splitlines()[0]}"
    return page(
        "run.html",
        heading=heading,
        interrupted=run.interrupted,
        finding=finding,
        ranked=ranks is not None,
        figures=[
            (captions.get(f"{name}.png", name.replace("_", " ").capitalize()), image)
            for name, image in images(folder, result.figures).items()
        ],
        measures={name: value_text(value) for name, value in measures.items()},
        excerpts=[
            excerpt(captions.get(f"{name}.csv", name.capitalize()), f"{name}.csv", table)
            for name, table in result.tables.items()
            if len(table)
        ],
        methods=[
            account.method(run) if hasattr(account, "method") else general,
            "The run was interrupted before it had finished." * run.interrupted,
            f"The settings were: {listed}." * bool(listed),
            *sentences,
            *([*_rank_method(ranks), getattr(account, "RANKED", "")] if ranks else []),
        ],
        works=getattr(account, "REFERENCES", {}),
        seed=ranks.ranking.seed if ranks else run.seed,
        parameters={**used, **(ranks.how if ranks else {})},
        meanings={f.name: f.metadata.get("help", "") for f in dataclasses.fields(run.parameters)},
        readings=result.readings,
    )


def _rank_finding(ranking: RunRanking) -> list[str]:
    table = ranking.table
    # With two nulls each community has two rows, which must not be counted together.
    nulls = dict(iter(table.groupby("null", sort=False))) if "null" in table else {"pool": table}
    sentences = [_above_median(part, _POOLS[str(null)]) for null, part in nulls.items()]
    return [*sentences, *[findings.RUN_DRAWS] * bool(ranking.measures["ranked"])]


def _above_median(table: pd.DataFrame, pool: str) -> str:
    ranks = table["percentile"].dropna()
    if ranks.empty:
        return f"No community has a rank, since no other set of its size can be drawn from {pool}."
    rest = len(table) - len(ranks)
    return (
        f"{(ranks > 0.5).sum():,} of {len(ranks):,} ranked communities have a higher ω than the "
        f"median set of their size from {pool} (mean percentile {ranks.mean():.2f})."
        + f" With no other set of their size to compare, {rest:,} more have no rank."
        * (rest > 0)
    )


def _rank_method(ranks: RunRanks) -> list[str]:
    how = ranks.how
    return [
        methods.of_omega(how["tolerance"]),
        f"We ranked one equilibrium in every {how['every']:,}." if how.get("every", 1) > 1 else "",
        methods.of_draws(how["samples"], ranks.ranking.table, _POOLS[how.get("null", "pool")]),
        f"All sets were linearised with every species at {_POINTS[how['at']]}."
        if "at" in how
        else "",
    ]
