"""``structstab stress``."""

from pathlib import Path
from typing import Annotated

import typer

import structstab as ss
from structstab._core import refuse_unused
from structstab.cli._options import Help, JobsOption, Output, SeedOption, given, option
from structstab.cli._terminal import wants_progress

HELP = Help(
    {
        "The last community of a saved run": "run",
        "A curve, beside other sets from the pool": "run --spread 0.1,0.3,0.5 --null pool --out "
        "results",
    },
    usual="spread environments null seed out format",
    saves="stress alternatives",
)


def stress(
    run: Annotated[Path, typer.Argument(help="A saved sequential or island run.")],
    *,
    spread: Annotated[
        str, option("Growth rates are multiplied by 1 + spread × z.", metavar="NUMBERS")
    ] = "0.5",
    environments: Annotated[int, option("Sets of growth rates to try.", metavar="N")] = 100,
    every: Annotated[
        int | None, option("Test every n-th equilibrium; only the last by default.", metavar="N")
    ] = None,
    null: Annotated[
        str | None,
        option(
            "Test alternatives too: pool, established or shuffled, or several.", metavar="NULLS"
        ),
    ] = None,
    samples: Annotated[
        int | None, option("Alternatives for each null; 100 by default.", metavar="N")
    ] = None,
    seed: SeedOption = None,
    jobs: JobsOption = None,
    output: Output,
) -> None:
    """Change the growth rates of an assembled community, and count the species that persist."""
    from structstab.assembly._communities import spreads_in

    if null is None:
        refuse_unused("needs --null", samples=samples)
    options = given(every=every, null=null, samples=samples, seed=seed, jobs=jobs)
    options |= {
        "spread": spreads_in(spread),
        "environments": environments,
        "progress": wants_progress(),
    }
    output.deliver(ss.assembly.load(run)._stressed(**options))
