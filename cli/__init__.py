"""The ``structstab`` command.

Commands import the numerical code only when they run, so that ``--help`` is quick.
"""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from structstab import __version__
from structstab._core import made_by, setting
from structstab.cli._commands import (
    assemble,
    check,
    coexistence,
    compare,
    datasets,
    domain,
    fit,
    omega,
    prune,
    rank,
    removals,
    reproduce,
    stress,
    sweep,
)
from structstab.cli._options import Help, PagedCommand, PagedGroup, add_command, with_help
from structstab.cli._terminal import on_first_compilation, quoted, reporting
from structstab.cli._warm_up import start_in_background

__all__ = ["main"]

_HELP = Help(
    {
        "Try it on a simulated survey": "rank --example",
        "Webs from the field": "rank survey.csv --by plot,year --pool-by year --out results",
        "A raw experiment": "fit neighbours seeds.csv --by treatment --out fitted",
        "Fitted coefficients": "subsets fits.csv --out results",
        "Simulated assembly": "assemble competition --seed 1 --out run",
        "A command's own examples and options": "rank --help",
    },
    usual="rank compare fit subsets assemble",
)
_app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    cls=with_help(PagedGroup, _HELP),
)
add_command(_app, "check", check.check, check.HELP)
add_command(_app, "rank", rank.rank, rank.HELP)
add_command(_app, "compare", compare.compare, compare.HELP)
_app.add_typer(fit.app, name="fit")
add_command(_app, "omega", omega.omega, omega.HELP)
add_command(_app, "domain", domain.domain, domain.DOMAIN_HELP)
add_command(_app, "subsets", coexistence.subsets, coexistence.SUBSETS_HELP)
add_command(_app, "invasions", coexistence.invasions, coexistence.INVASIONS_HELP)
add_command(_app, "stability", domain.stability, domain.STABILITY_HELP)
add_command(_app, "prune", prune.prune, prune.HELP)
_app.add_typer(assemble.app, name="assemble")
add_command(_app, "stress", stress.stress, stress.HELP)
add_command(_app, "removals", removals.removals, removals.HELP)
add_command(_app, "sweep", sweep.sweep, sweep.HELP)
add_command(_app, "reproduce", reproduce.reproduce, reproduce.HELP)

_data = typer.Typer(
    no_args_is_help=True,
    help="Published surveys to download.",
    cls=with_help(PagedGroup, datasets.HELP),
)
_data.command("list", cls=with_help(PagedCommand, datasets.LIST_HELP))(datasets.list_datasets)
_data.command("fetch", cls=with_help(PagedCommand, datasets.FETCH_HELP))(datasets.fetch)
_app.add_typer(_data, name="datasets")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"structstab {__version__}")
        raise typer.Exit


@_app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Structural stability of ecological communities."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line and exit: with 0, with 2 for bad input, or with 1 for a failed run."""
    if arguments is None:
        # The process is ours. Importing the numerical libraries makes many lasting objects,
        # and searching them for garbage, then and at exit, would be a quarter of a short run.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        on_first_compilation.set(start_in_background)
    words = sys.argv[1:] if arguments is None else arguments
    with reporting(), setting(made_by, " ".join(map(quoted, ["structstab", *map(str, words)]))):
        _app(arguments, prog_name="structstab")
