"""Running a model for the command line, and showing a run or its ranks."""

import inspect
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from structstab._core import InputError, StructstabError, whole_number
from structstab._storage import write_text
from structstab._webs import Reading
from structstab.assembly._models import MODELS
from structstab.assembly._runs import Interrupted, Ranker, RunRanking
from structstab.assembly._schema import Model
from structstab.cli._display import Result, deliver, findings, frame_text, text_pairs
from structstab.cli._options import Output
from structstab.cli._reading import read_run
from structstab.cli._terminal import note, progress_bar

_INTERRUPTED = 130
# A table with more rows than this is saved, or printed as CSV, but not shown for reading.
_MOST_SHOWN = 12
_UNIFORM_DRAWS = f"\n{findings.RUN_DRAWS}"


def simulate(
    model: Model,
    arguments: Mapping[str, Any],
    output: Output,
    ranking: Mapping[str, Any] | None,
    *,
    readings: Sequence[Reading],
    figure_options: Mapping[str, int],
) -> None:
    """Run a model and deliver it. A run that was cut short, or failed to rank, is delivered too."""
    if ranking is not None:  # Bad options are better found before the run than after it.
        Ranker(ranking["samples"], 0, ranking["tolerance"] or 1)
        if ranking.get("every") is not None:
            whole_number("every", ranking["every"], minimum=1)
    ranks: RunRanking | None = None
    failure: SystemExit | None = None
    unranked = ""
    try:
        with progress_bar("Assembling") as progress:
            run = model.function(**arguments, progress=progress)
    except Interrupted as interruption:
        run, failure = interruption.run, SystemExit(_INTERRUPTED)
        note("Interrupted. This is the run so far." + " Use --out to keep one." * (not output.out))
    if ranking is not None and not failure:
        try:
            ranks = ranked(run, {**ranking, "seed": run.seed})
        except KeyboardInterrupt:
            failure = SystemExit(_INTERRUPTED)
            unranked = "The ranking was interrupted, so there are no ranks."
            note("Interrupted while ranking. This is the run without its ranks.")
        except StructstabError as error:
            unranked = f"The run could not be ranked. {error}"
            note(f"Error: the run could not be ranked: {error}")
            failure = SystemExit(2 if isinstance(error, InputError) else 1)

    tables, measures = dict(run.tables), run.measures
    figures = model.figures.of_run(run, **figure_options)
    if ranks:
        tables, measures = {"ranks": ranks.table, **tables}, {**measures, **ranks.measures}
        figures |= model.figures.of_ranks(ranks)
    short = [frame_text(table) for table in run.tables.values() if 0 < len(table) <= _MOST_SHOWN]

    def write_files(folder: Path) -> None:
        from structstab.cli._display.report import RunRanks, run_report

        run._write_arrays(folder)
        inputs = [one.argument for one in model.inputs if arguments.get(one.argument) is not None]
        shown = RunRanks(ranks, _as_ranked(run, ranking)) if ranks and ranking else None
        page = run_report(model, run, shown, result, folder, inputs=inputs, unranked=unranked)
        write_text(folder / "report.html", page)

    result = Result(
        kind="assembly",
        parameters=vars(run.parameters),
        seed=run.seed,
        tables=tables,
        json={
            "model": model.name,
            "seed": run.seed,
            **tables,
            **measures,
            "parameters": vars(run.parameters),
        },
        text="\n\n".join(text for text in short if len(text.partition("\n")[0]) < 160),
        summary=text_pairs({**measures, "seed": run.seed}) + (_UNIFORM_DRAWS if ranks else ""),
        readings=readings,
        figures=figures,
        extra=write_files,
        record={**run._record(), "ranking": ranks and ranking},
    )
    deliver(result, output)
    if failure:
        raise failure


def ranked(run: Any, options: Mapping[str, Any]) -> RunRanking:
    if not hasattr(run, "rank"):
        raise InputError(f"A run of the {run.model} model has no communities to rank by ω.")
    given = {name: value for name, value in options.items() if value is not None}
    if unused := given.keys() - inspect.signature(run.rank).parameters.keys():
        raise InputError(f"--{unused.pop()} does not apply to a run of the {run.model} model.")
    if "null" in given:
        given["null"] = str(given["null"])
    with progress_bar("Ranking") as progress:
        ranks: RunRanking = run.rank(**given, progress=progress)
    return ranks


def _as_ranked(run: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that bear on a run's ranks, with the model's defaults for those not given."""
    return {
        name: parameter.default if options.get(name) is None else options[name]
        for name, parameter in inspect.signature(run.rank).parameters.items()
        if name not in ("seed", "jobs", "progress", "scheduler")
    }


def ranking_result(path: Path, options: Mapping[str, Any]) -> Result:
    run, reading = read_run(path)
    note(f"Read {reading.source}: {reading.description}.")
    ranks = ranked(run, options)
    brief = ranks.table.drop(columns=ranks.table.filter(regex="_se$|^null_|^pool_").columns)

    def write_report(folder: Path) -> None:
        from structstab.cli._display.report import RunRanks, saved_run_report

        shown = RunRanks(ranks, _as_ranked(run, options))
        page = saved_run_report(MODELS[run.model], run, shown, result, folder)
        write_text(folder / "report.html", page)

    result = Result(
        kind="rank",
        parameters={
            name: value for name, value in options.items() if name not in ("jobs", "scheduler")
        },
        seed=ranks.seed,
        tables={"ranks": ranks.table},
        json={"communities": ranks.table, "seed": ranks.seed, **ranks.measures},
        text=frame_text(brief),
        summary=text_pairs({**ranks.measures, "seed": ranks.seed}) + _UNIFORM_DRAWS,
        readings=[reading],
        figures=MODELS[run.model].figures.of_ranks(ranks),
        extra=write_report,
    )
    return result
