"""``structstab stability``."""

from typing import cast

import structstab as ss
from structstab.cli._options import (
    ConventionOption,
    FileOptions,
    GrowthOption,
    Help,
    MatrixFile,
    MatrixOptions,
    Output,
    SamplesOption,
    SeedOption,
    ShapeOptions,
)

HELP = Help(
    {
        "At one equilibrium": "matrix.csv --growth growth.csv",
        "Across the feasibility domain": "matrix.csv --seed 1",
    },
    usual="growth web seed out format",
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
    """Local and global stability: at the equilibrium for given growth, or across the domain."""
    import pandas as pd

    from structstab.cli._display import Drawing, Result, deliver, text_pairs
    from structstab.cli._reading import convention_of, matrix_and_growth

    loaded = matrix_and_growth(file, growth, source, files, shape)
    matrix, readings, tables = loaded["A"][0], [reading for _, reading in loaded.values()], {}
    figures: dict[str, Drawing] = {"matrix": lambda ax: ss.plot.matrix(matrix, ax)}
    sign = convention_of(file, convention)
    found: ss.Stability | ss.DomainStability
    if "K" in loaded:
        K = loaded["K"][0]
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
