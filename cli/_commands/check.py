"""``structstab check``."""

from pathlib import Path
from typing import Annotated

import typer

import structstab as ss
from structstab._core import collected_warnings, refuse_unused
from structstab.cli._options import (
    FileOptions,
    Help,
    ModelOptions,
    ShapeOptions,
    given,
    option,
    ranking,
)

HELP = Help(
    {
        "One web": "web.csv",
        "A survey and its census": "survey.csv --by plot,year --plants census.csv",
        "A survey with a file for each web": 'webs --names "{plot}_{year}"',
        "Fitted coefficients": "fits.csv",
    },
    usual="by names plants matrix web",
)


def check(
    paths: Annotated[
        list[Path], typer.Argument(help="Webs: files, workbooks, folders or archives. Or fits.")
    ],
    *,
    matrix: Annotated[
        bool,
        option("The files hold fits or interaction matrices; detected unless given.", "--matrix"),
    ] = False,
    web: Annotated[bool, option("The files hold webs; detected unless given.", "--web")] = False,
    mutualistic: Annotated[
        bool, option("The files hold webs of plants and their mutualists.", "--mutualistic")
    ] = False,
    fields: ranking.FieldOptions,
    census: ranking.CensusOptions,
    fitted: ModelOptions,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Show what is read from files, and what looks wrong, before anything is computed."""
    for_webs = given(fields, by=None, web=web, mutualistic=mutualistic, plants=census.plants)
    for_webs |= given(resource=shape.resource, consumer=shape.consumer, weight=shape.weight)
    if matrix := matrix or bool(given(fitted)):
        refuse_unused("is for webs, not for fits or --matrix", **for_webs)
    with collected_warnings():  # The text has every note, so none is shown as it arises.
        if matrix or (not for_webs and ss.datasets.holds_matrix(paths[0], **given(files))):
            options = given(fitted, files, by=fields.by) | shape.for_matrices()
            texts = [ss.datasets.read_fits(path, **options).describe() for path in paths]
        else:
            survey = ss.datasets.read_survey(
                paths,
                **given(fields, files, set=fields.constants()),
                **shape.for_webs(),
                kind="mutualism" if mutualistic else None,
                related=not mutualistic,
                exclude=filter(None, [census.plants]),
            )
            texts = [survey.describe(plants=census.read(shape))]
    print("\n\n".join(texts), flush=True)
