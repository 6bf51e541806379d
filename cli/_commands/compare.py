"""``structstab compare``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import structstab as ss
from structstab._core import refuse_unused
from structstab.cli._options import (
    FileOptions,
    Help,
    JobsOption,
    ModelOptions,
    MutualismOptions,
    Output,
    SeedOption,
    ShapeOptions,
    given,
    inputs,
    option,
    ranking,
)
from structstab.cli._terminal import wants_progress

HELP = Help(
    {
        "Treatments in a survey": "survey.csv --by plot,year,habitat --between habitat",
        "A gradient, from a table of sites": 'webs --names "{plot}_{year}" --metadata sites.csv '
        "--along elevation",
        "Fits with draws": "fits.csv --draws sample --between treatment",
    },
    usual="between along site block effort by names metadata mutualistic seed out format",
    saves="comparison webs groups sites subsets other_gamma",
)


def _field(text: str, metavar: str = "FIELD") -> Any:
    return option(text, metavar=metavar)


def compare(
    paths: Annotated[
        list[Path], typer.Argument(help="Webs: files, workbooks, folders or archives. Or fits.")
    ],
    *,
    between: Annotated[str | None, _field("The treatments.")] = None,
    along: Annotated[str | None, _field("A gradient, in numbers.")] = None,
    site: Annotated[
        str | None, _field("What visits to one place share; by default site or plot.")
    ] = None,
    block: Annotated[str | None, _field("What to take out, such as years or pairs.")] = None,
    effort: Annotated[
        str, _field("What is made equal: links, individuals, none, or a field.", "WHAT")
    ] = "links",
    order: Annotated[str | None, _field("The treatments, the baseline first.", "VALUES")] = None,
    sizes: Annotated[
        str | None, _field("For fits: the numbers of species in a set; 2 by default.", "SIZES")
    ] = None,
    skip_missing: Annotated[
        bool, option("For fits: leave out the sets that need a missing value.", "--skip-missing")
    ] = False,
    scaling: inputs.ScalingOption = inputs.Scaling.column_sum,
    seed: SeedOption = None,
    jobs: JobsOption = None,
    mutualism: MutualismOptions,
    fields: ranking.FieldOptions,
    fitted: ModelOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Test whether ω differs between treatments or along a gradient, at equal effort."""
    from structstab._comparison import split_by
    from structstab._compute import resolve_seed

    seed, design = resolve_seed(seed), given(between=between, along=along, site=site, block=block)
    for_webs = given(fields, mutualism, by=None, resource=shape.resource, consumer=shape.consumer)
    by: Any = fields.by
    if (by or not (fields.names or fields.metadata)) and len(paths) == 1 and paths[0].is_file():
        by = split_by(paths[0], by, site, between, along, block, **given(files))
    for_fits = given(fitted, skip_missing=skip_missing)
    if for_fits or (not for_webs and ss.datasets.holds_matrix(paths[0], **given(files))):
        refuse_unused("is for webs, not for fits", **for_webs)
        options = for_fits | given(files, by=by, seed=seed) | shape.for_matrices()
        data: Any = ss.datasets.read_fits(inputs.one_or_all(paths), **options)
    else:
        kind = "mutualism" if mutualism.mutualistic else "herbivory"
        options = given(fields, set=fields.constants(), by=by)
        data = inputs.survey_from(inputs.one_or_all(paths), shape, files, kind, **options)
    options = given(mutualism, effort=effort, order=order, sizes=sizes, scaling=scaling, jobs=jobs)
    output.deliver(ss.compare(data, **design, **options, seed=seed, progress=wants_progress()))
