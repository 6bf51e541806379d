"""What is checked about ``--out`` before a command computes anything."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from structstab._core import InputError, StructstabError, user_path
from structstab._storage import (
    RECORD,
    check_result_folder,
    excel_name,
    folder_of,
    is_saved_fit,
    is_saved_run,
    saved_files,
)


def check_out(tables: str, out: Path, inputs: Iterable[Path]) -> None:
    """Refuse a folder that cannot be saved in, or in which saving would move an input."""
    check_result_folder(out)
    folder = user_path(out)
    if not folder.exists():
        return
    files = [name if "." in name else f"{name}.csv" for name in tables.split()]
    names = {RECORD, *files, *map(excel_name, files), *saved_files(folder)}
    in_the_way = [folder / name for name in sorted(names) if os.path.exists(folder / name)]  # noqa: PTH110
    for given in inputs if in_the_way else ():
        if is_saved_run(given) or is_saved_fit(given):
            if folder.samefile(folder_of(given)):
                kind = "run" if is_saved_run(given) else "fit"
                raise InputError(
                    f"--out would replace the {kind} that is read. Choose another folder."
                )
            continue
        for file in _readable_files(given):
            # By identity, since links and letter case give one file many paths.
            if any(map(file.samefile, in_the_way)):
                raise InputError(
                    f"{file} is an input, and saving in {out} would move it aside. Choose another "
                    "folder for --out, or give the file a name of your own."
                )


def _readable_files(given: Path) -> Iterator[Path]:
    from structstab.datasets._files import Finder
    from structstab.datasets._formats import Dialect

    with contextlib.suppress(StructstabError):  # The command's own reader will say what is wrong.
        yield from Finder(Dialect()).files_at(given)
