"""``structstab rank``: its options, and which of its forms they ask for."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from structstab._core import InputError
from structstab.cli._options import (
    WAYS_TO_GIVE_POOLS,
    EveryOption,
    FieldOptions,
    FileOptions,
    Links,
    NullOption,
    Output,
    PoolOptions,
    RankOptions,
    Scaling,
    ShapeOptions,
    TwinOptions,
    option,
    refuse_unused,
)


def rank(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            help="Webs: files, workbooks, folders or zip archives. Or a saved run.",
            show_default=False,
        ),
    ] = None,
    *,
    example: Annotated[bool, option("Rank a small simulated survey.", "--example")] = False,
    dataset: Annotated[
        str | None, option("Rank a published survey: chamela.", metavar="NAME")
    ] = None,
    matrix: Annotated[
        Path | None, option("The interaction matrix of a pool, with --species.", metavar="FILE")
    ] = None,
    species: Annotated[
        str | None, option("The community within --matrix, with commas between.", metavar="NAMES")
    ] = None,
    options: RankOptions,
    every: EveryOption = None,
    null: NullOption = None,
    fields: FieldOptions,
    pools: PoolOptions,
    twin: TwinOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Rank communities by ω against the others that their species pool could have formed.

    For a survey, the twin test also asks whether the ranks are higher than chance would give.
    """
    forms = {"PATH": paths, "--example": example, "--dataset": dataset, "--matrix": matrix}
    given = [name for name, value in forms.items() if value]
    if len(given) > 1:
        raise InputError(f"Give one of {' and '.join(given)}, not several.")
    if twin.twins == 0:
        refuse_unused("has no effect with --twins 0", site=twin.site, plants=twin.plants)
    if matrix is None:
        refuse_unused("needs --matrix POOL", species=species)
    if not given:
        raise InputError(
            "There is nothing to rank. The ways to give communities and pools:\n"
            f"{WAYS_TO_GIVE_POOLS}"
        )

    from structstab._storage import is_saved_run
    from structstab.cli._display import deliver
    from structstab.cli._results.rank import of_dataset, of_files, of_matrix

    for_webs = {
        **vars(fields),
        **vars(pools),
        **vars(twin),
        "links": options.links is not Links.local,
        "scaling": options.scaling is not Scaling.column_sum,
    }
    if paths and len(paths) == 1 and is_saved_run(paths[0]):
        from structstab.cli._results.runs import ranking_result

        refuse_unused("is not for saved runs", **for_webs, **vars(shape), **vars(files))
        how = {key: value for key, value in vars(options).items() if key not in for_webs}
        deliver(ranking_result(paths[0], {**how, "every": every, "null": null}), output)
        return
    refuse_unused("is for saved runs", every=every, null=null)
    if options.tolerance is None:
        options = dataclasses.replace(options, tolerance=1e-5)
    if matrix is not None:
        refuse_unused("is for webs, not for --matrix", **for_webs, scheduler=options.scheduler)
        if species is None:
            raise InputError("--matrix needs the community's members, as in --species a,b,c.")
        result = of_matrix(matrix, species, options, shape, files)
    elif paths:
        result = of_files(paths, options, fields, pools, twin, shape, files)
    else:
        unused = {**vars(fields), **vars(shape), **vars(files), "pool_web": pools.pool_web}
        refuse_unused(f"is for your own files, not for {given[0]}", **unused)
        result = of_dataset(dataset, options, pools, twin)
    deliver(result, output)
