"""The largest inputs that the package takes."""

from structstab._core.errors import InputError

MOST_SPECIES = 5_000
MOST_CELLS = 50_000_000


def check_richness(richness: int, what: str) -> None:
    if richness > MOST_SPECIES:
        raise InputError(
            f"{what} is too large: it has {richness:,} species, and the limit is {MOST_SPECIES:,}."
        )


def check_cells(cells: int, what: str) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"{what} is too large: it has {cells:,} cells or more, and the limit is {MOST_CELLS:,}."
        )
