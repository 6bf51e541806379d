"""``structstab domain`` and ``structstab stability``."""

import enum
from pathlib import Path
from typing import Annotated, cast

import typer

from structstab.cli._options import (
    ConventionOption,
    FileOptions,
    MatrixOptions,
    Output,
    SeedOption,
    ShapeOptions,
    option,
)

MatrixFile = Annotated[
    Path, typer.Argument(help="A square matrix, an edge list or a saved run; with --web, a web.")
]
GrowthOption = Annotated[
    Path | None, option("One environment: K for each species.", metavar="FILE")
]
SamplesOption = Annotated[
    int | None, option("Random environments to count; set by the size if not given.", metavar="N")
]


class Environments(enum.StrEnum):
    positive = "positive"
    all = "all"


def domain(
    file: MatrixFile,
    *,
    growth: GrowthOption = None,
    overlap: Annotated[
        Path | None, option("A second matrix, to measure what the domains share.", metavar="FILE")
    ] = None,
    constraints: Annotated[
        Path | None, option("Rows c, to find ω where every c · K ≥ 0.", metavar="FILE")
    ] = None,
    environments: Annotated[
        Environments, option("The K over which persistence and invasion are counted.")
    ] = Environments.positive,
    samples: SamplesOption = None,
    convention: ConventionOption = None,
    seed: SeedOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Describe the feasibility domain: which species is lost first, and how soon."""
    from structstab.cli._domain_result import domain_result
    from structstab.cli._inputs import convention_of, growth_from, source_matrix
    from structstab.cli._output import deliver

    convention = convention_of(file, convention)
    loaded = {"A": source_matrix(file, source, files, shape)}
    if overlap:
        loaded["B"] = source_matrix(overlap, source, files, shape)
    for name, path in (("K", growth), ("constraints", constraints)):
        if path:
            loaded[name] = growth_from(path, files)
    how = {"environments": str(environments), "samples": samples, "convention": convention}
    deliver(
        domain_result(loaded, how, seed, {**vars(source), **vars(shape), **vars(files)}), output
    )


def stability(
    file: MatrixFile,
    *,
    growth: GrowthOption = None,
    samples: SamplesOption = None,
    convention: ConventionOption = None,
    seed: SeedOption = None,
    source: MatrixOptions,
    output: Output,
    shape: ShapeOptions,
    files: FileOptions,
) -> None:
    """Local and global stability: at one equilibrium with --growth, or else across the domain."""
    import pandas as pd

    import structstab as ss
    from structstab.cli._inputs import convention_of, growth_from, source_matrix
    from structstab.cli._output import Drawing, Result, deliver, text_pairs

    matrix, reading = source_matrix(file, source, files, shape)
    readings, tables = [reading], {}
    figures: dict[str, Drawing] = {"matrix": lambda ax: ss.plot.matrix(matrix, ax)}
    sign = convention_of(file, convention)
    found: ss.Stability | ss.DomainStability
    if growth:
        K, reading = growth_from(growth, files)
        readings.append(reading)
        found = local = cast(ss.Stability, ss.stability(matrix, K, convention=sign))
        names = ["is_stable", "full_recovery", "partial_recovery", "reactivity"]
        tables = {
            "eigenvalues": local.table,
            "equilibrium": local.equilibrium.rename_axis("species").reset_index(),
            "jacobian": local.jacobian.rename_axis("species").reset_index(allow_duplicates=True),
        }
        figures["spectrum"] = lambda ax: ss.plot.spectrum(local, ax)
    else:
        found = ss.stability(matrix, convention=sign, samples=samples, seed=seed)
        names = ["stable_share", "std_error", "seed"]
    row = {name: getattr(found, name) for name in ["global_stability", *names]}
    if found.lyapunov_weights is not None:
        tables["lyapunov_weights"] = found.lyapunov_weights.rename_axis("species").reset_index(
            name="weight"
        )
    parameters = {"samples": samples, "convention": convention}
    result = Result(
        kind="stability",
        parameters={**parameters, **vars(source), **vars(shape), **vars(files)},
        seed=row.get("seed"),
        tables={"stability": pd.DataFrame([row]), **tables},
        json={**row, **{name: table for name, table in tables.items() if name != "jacobian"}},
        text=text_pairs(row),
        readings=readings,
        figures=figures,
    )
    deliver(result, output)
