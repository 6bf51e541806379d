"""``structstab prune``."""

from pathlib import Path
from typing import Annotated

import typer

import structstab as ss
from structstab._core import SeveralTables, refuse_unused
from structstab.cli._options import (
    FileOptions,
    Help,
    MutualismOptions,
    Output,
    ShapeOptions,
    given,
    inputs,
    option,
)

HELP = Help(
    {
        "From a matrix or an edge list of benefits": "benefits.csv",
        "From a web of plants and pollinators": "web.csv --web --out results",
    },
    usual="web transpose out format",
    saves="species components groups",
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
    """Find who survives in a network of benefits, and why the rest do not (Tu et al. 2019)."""
    unused = {"competition": mutualism.competition, "diagonal": shape.diagonal}
    if not (web or mutualism.mutualistic):
        unused |= {
            name: vars(shape)[name] for name in ("resource", "consumer", "weight", "synonyms")
        }
    refuse_unused("does not apply to a network of benefits", **unused)
    if mutualism.mutualistic:
        links = inputs.web_from(file, shape, files, "mutualism")
        network = ss.mutualism_matrix(links, **mutualism.model(), benefits=True)
    else:
        try:
            network = ss.datasets.read_network(file, web=web, **given(shape, files))
        except SeveralTables:
            if not web:
                raise
            network = inputs.survey_from(file, shape, files, "mutualism")
    output.deliver(ss.prune(network))
