"""``structstab datasets``."""

from typing import Annotated

import typer

import structstab as ss
from structstab.cli._options import (
    Help,
)
from structstab.cli._terminal import note, wants_progress

HELP = Help(
    {
        "See what there is": "list",
        "Download one": "fetch chamela",
    },
)


LIST_HELP = Help({"See what has been downloaded": ""})
FETCH_HELP = Help({"Download the Chamela webs": "chamela"})


def list_datasets() -> None:
    """Show the published surveys, and whether each is in the cache."""
    from structstab._results import wrapped
    from structstab.datasets._surveys import DATASETS

    for dataset in DATASETS.values():
        total = len(dataset.checksums())
        cached = f"{total - len(dataset.missing())} of {total} files in {dataset.folder()}"
        lines = f"{dataset.name}: {dataset.description}", f"  {cached}", f"  {dataset.credit}"
        print(wrapped(lines, "  "))


def fetch(name: Annotated[str, typer.Argument(help="The dataset.")] = "chamela") -> None:
    """Download a survey, check it, and print the folder that holds it."""
    from structstab.datasets._surveys import find_dataset

    folder = ss.datasets.fetch(name, progress=wants_progress())
    note(find_dataset(name).credit)
    print(folder)
