"""``structstab datasets``."""

from typing import TYPE_CHECKING, Annotated

import typer

from structstab.cli._terminal import note, progress_bar

if TYPE_CHECKING:
    from structstab._survey import Survey


def list_datasets() -> None:
    """Show the published surveys, and whether each is in the cache."""
    from structstab.datasets._download import DATASETS

    for dataset in DATASETS.values():
        total = len(dataset.checksums())
        cached = f"{total - len(dataset.missing())} of {total} files in {dataset.folder()}"
        print(f"{dataset.name}: {dataset.description}", cached, dataset.credit, sep="\n  ")


def fetch(name: Annotated[str, typer.Argument(help="The dataset.")] = "chamela") -> None:
    """Download a survey, check it, and print the folder that holds it."""
    from structstab.datasets import _download

    with progress_bar("Downloading") as progress:
        folder = _download.fetch(name, progress=progress)
    note(_download.find_dataset(name).credit)
    print(folder)


def fetched_survey(name: str) -> "Survey":
    from structstab.datasets._download import load_dataset

    with progress_bar("Downloading") as progress:
        return load_dataset(name, None, None, progress)
