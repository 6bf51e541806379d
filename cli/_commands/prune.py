"""``structstab prune``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import structstab as ss
from structstab.cli._options import (
    FileOptions,
    Help,
    MutualismOptions,
    Output,
    ShapeOptions,
    option,
    refuse_unused,
)

_MOST_SHOWN = 200


HELP = Help(
    {
        "From a matrix or an edge list of benefits": "benefits.csv",
        "From a web of plants and pollinators": "web.csv --web --out results",
    },
    usual="web transpose out format",
    hidden="diagonal competition",
)


def prune(
    file: Annotated[
        Path,
        typer.Argument(help="Benefits: a matrix (column to row), or an edge list of any size."),
    ],
    *,
    web: Annotated[
        bool, option("The file is a mutualistic web, and its counts the benefits.", "--web")
    ] = False,
    mutualism: MutualismOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Find who survives in a network of benefits, and why the rest do not (Tu et al. 2018)."""
    import numpy as np

    from structstab.cli._display import Result, deliver, frame_text, text_pairs
    from structstab.cli._reading import matrix_layout, mutualistic_matrix, network_from, tell
    from structstab.datasets._files import load_mutualism

    network: Any
    if mutualism.mutualistic:
        refuse_unused("does not apply to a network of benefits", competition=mutualism.competition)
        matrix, reading = mutualistic_matrix(file, mutualism, files, shape)
        network = np.eye(len(matrix)) - matrix  # Without competition, A = I − γ₀G.
    elif web:
        network, reading = load_mutualism(file, files.dialect(), shape.layout(), shape.synonyms)
        tell([reading])
    else:
        unused = ("resource", "consumer", "weight", "synonyms", "diagonal")
        refuse_unused(
            "does not apply to a network of benefits", **{key: vars(shape)[key] for key in unused}
        )
        network, reading = network_from(file, files, matrix_layout(shape))
    found = ss.prune(network)
    row = {
        "richness": len(found.table),
        "surviving": len(found.survivors),
        "removed_by_cascade": len(found.removed),
        "cascade_rounds": len(found.rounds),
        "strong_components": len(found.components),
        "perron_root": found.perron_root,
        "depends_on_start": found.depends_on_start,
    }
    remarks = [text_pairs(row)]
    if found.depends_on_start:
        remarks.append("These abundances are for an equal start. Another would give others.")
    long = len(found.table) > _MOST_SHOWN
    tables = {"species": found.table, "components": found.components}
    result = Result(
        kind="prune",
        parameters={
            "web": web or mutualism.mutualistic,
            **vars(mutualism),
            **vars(shape),
            **vars(files),
        },
        seed=None,
        tables=tables,
        json={
            **row,
            "removed": found.removed,
            "rounds": found.rounds,
            "survivors": found.survivors,
            **tables,
        },
        text="For the table of species, use --format csv or --out."
        if long
        else frame_text(found.table),
        summary="\n".join(remarks),
        readings=[reading],
        figures={"cascade": lambda ax: ss.plot.cascade(found, ax)},
    )
    deliver(result, output)
