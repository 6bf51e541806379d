"""From paths and DataFrames to tables: folders, archives and the kinds of file inside them."""

import contextlib
import functools
import glob
import hashlib
import io
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from structstab._core import (
    MOST_SPECIES,
    FileError,
    InputError,
    Reading,
    SeveralTables,
    advice,
    check_cells,
    check_richness,
    listing,
    natural_order,
    option,
    suggestion,
    tidy_name,
    user_path,
)
from structstab._storage import FilePath, saved_files
from structstab.datasets._files.parts import PartReader, is_aside
from structstab.datasets._formats import (
    MOST_BYTES,
    MOST_R_BYTES,
    SIGNATURE_BYTES,
    Array,
    Dialect,
    Sheet,
    TableLike,
    cell_text,
    check_bytes,
    compression_of,
    decompressed,
    decompressed_size,
    first_lines,
    first_rows,
    language_of,
    measure_array,
    measure_text,
    plain_name,
    read_array,
    read_frame,
    read_sparse,
    read_text,
    refuse_documents,
    refuse_foreign,
)
from structstab.datasets._layouts import (
    fewest_species,
    raise_names,
)

_SUFFIXES = {".csv", ".tsv", ".txt", ".tab", ".dat", ".npy", ".npz", ".zip"}
_SUFFIXES |= {".xlsx", ".xlsm", ".xls", ".ods", ".rds", ".rda", ".rdata", ".mat"}
# The options that each kind of file has a use for.
_USES = {
    "text": ("delimiter", "decimal", "encoding", "skip", "labels"),
    "workbook": ("sheet", "decimal", "skip", "labels"),
    "arrays": ("sheet",),
}
_DEEPEST = 3
IDLE = " has no effect on this kind of input."
# Titles, names and margins may add this many rows or columns to a square matrix.
_FRINGE = 100


@dataclass(frozen=True)
class Source:
    """A table, the file that holds it, and its name if that has several.

    `notes` are about finding it, and `frame` is the DataFrame that it was made from.
    """

    table: Sheet | Array
    file: str
    checksum: str
    part: str | None = None
    only_part: bool = True
    notes: tuple[str, ...] = ()
    frame: pd.DataFrame | None = None

    def reading(self, description: str) -> Reading:
        """With the notes so far, and one on any rows and columns that are not accounted for."""
        table = self.table
        rest = table.remainder() if isinstance(table, Sheet) else []
        how = f"{description}; {table.format}"
        return Reading(table.label, self.checksum, how, (*self.notes, *table.notes, *rest))

    @property
    def stem(self) -> str:
        return tidy_name(PurePosixPath(plain_name(self.file)).stem)

    @property
    def name(self) -> str:
        return self.stem if self.only_part or self.part is None else tidy_name(self.part)


@dataclass(frozen=True)
class _File:
    label: str
    opener: Callable[[], Any]
    size: int
    packed: "_File | None" = None

    @contextlib.contextmanager
    def open(self) -> Iterator[Any]:
        try:
            with self.opener() as stream:
                yield stream
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"{self.label} is damaged or needs a password ({error}).") from None
        except FileError:
            raise
        except OSError as error:
            raise FileError(f"Cannot read {self.label}: {error.strerror or error}.") from None

    def unpacked(self, depth: int = 0) -> "_File":
        """The file within any gzip, bzip2 or xz, once it is known to be whole and not too large."""
        with self.open() as stream:
            if not (compression := compression_of(stream.read(10))):
                return self
            if depth == _DEEPEST:
                raise InputError(f"{self.label} is compressed too many times over.")
            stream.seek(0)
            size = decompressed_size(stream, compression, self.label)

        @contextlib.contextmanager
        def opener() -> Iterator[Any]:
            with self.opener() as stream, decompressed(stream, compression) as content:
                yield content

        return _File(self.label, opener, size, self.packed or self).unpacked(depth + 1)


class Finder(PartReader):
    """Opens paths, and keeps notes on what it passes over.

    With `square`, a table too large to be an interaction matrix is refused before it is loaded.
    So is one in whose first rows `species` counts more species than such a matrix may have.
    """

    def __init__(
        self,
        dialect: Dialect,
        *,
        exclude: Iterable[FilePath] = (),
        square: bool = False,
        species: Callable[[Sheet], int] | None = None,
    ) -> None:
        super().__init__(dialect, square)
        self._species = functools.partial(fewest_species, dialect=dialect) if square else species
        self._exclude = {user_path(path).resolve() for path in exclude}

    def sources(self, inputs: Iterable[TableLike], role: str = "") -> Iterator[Source]:
        """The tables in files, and then those in DataFrames, which are named after their `role`."""
        files, frames = dict[Path, Path](), []
        for given in inputs:
            if isinstance(given, pd.DataFrame | Mapping):
                frames.append(given)
            else:
                files |= {path.resolve(): path for path in self.files_at(given)}
        for path in sorted(files.values(), key=natural_order):
            opener: Callable[[], Any] = functools.partial(path.open, "rb")
            size = path.stat().st_size
            if not path.is_file():  # A pipe can be read only once.
                with _File(str(path), opener, 0).open() as stream:
                    opener = functools.partial(io.BytesIO, data := stream.read(MOST_BYTES))
                size = len(data)
            for source in self._tables(_File(path.as_posix(), opener, size), 0):
                if isinstance(sheet := source.table, Sheet) and not (
                    sheet.labels or self._dialect.labels
                ):
                    raise_names(sheet)
                yield source
        label = f"DataFrame of {role}" if role else "DataFrame"
        for number, given in enumerate(frames, 1):
            yield from self._frames(given, f"{label} {number}" if len(frames) > 1 else label)
        for name, value in vars(self._dialect).items():
            if value is not None and name not in self._used:
                self.notes.append(option(name) + IDLE)

    def _frames(self, given: pd.DataFrame | Mapping[Any, Any], label: str) -> Iterator[Source]:
        """A DataFrame, or a dict of them as the sheets of a workbook."""
        self._used.update(("decimal", "labels"))
        if isinstance(given, pd.DataFrame):
            yield self._frame(given, label, None)
            return
        self._used.add("sheet")
        frames = {}
        for key, frame in given.items():
            if not isinstance(frame, pd.DataFrame):
                raise InputError(
                    f"A dict of tables must hold DataFrames, but {key!r} is a "
                    f"{type(frame).__name__}."
                )
            name = "_".join(map(cell_text, key if isinstance(key, tuple) else [key]))
            if name in frames:
                raise InputError(f"The dict of DataFrames has two keys that read as {name!r}.")
            frames[name] = frame
        names = self._chosen_sheets(list(frames), source_name(given), ())
        if all(frames[name].empty for name in names):
            raise InputError(f"{source_name(given)} holds no table.")
        for name in names:
            if frames[name].empty:
                self.notes.append(f"{source_name(given)}: passed over {name!r}, which is empty.")
            else:
                yield self._frame(frames[name], label, name)

    def _frame(self, frame: pd.DataFrame, file: str, part: str | None) -> Source:
        label = file if part is None else f"{file} {part!r}"
        if frame.empty:
            raise InputError(f"{label} is empty.")
        check_cells(frame.size, label)
        if self._square and min(frame.shape) > MOST_SPECIES + _FRINGE:
            check_richness(min(frame.shape), label)
        sheet, checksum = read_frame(frame, label, self._dialect.decimal)
        return Source(sheet, file, checksum, part, only_part=False, frame=frame)

    def files_at(self, given: FilePath) -> list[Path]:
        """The files that a path, a folder or a pattern stands for."""
        if not isinstance(given, str | os.PathLike):
            raise InputError(
                f"Expected the path of a file or a DataFrame, not a {type(given).__name__}."
            )
        path = user_path(given)
        try:
            if path.is_dir():
                inside = [file.relative_to(path).as_posix() for file in self._walk(path)]
                if saved_files(path) and not any(map(_is_table, inside)):
                    raise InputError(f"{path} holds saved results, which cannot be the input here.")
                chosen = [path / name for name in self._data_files(inside, str(path))]
            elif path.exists():
                return [path]
            else:  # Windows leaves wildcards to the program.
                chosen = [Path(match) for match in glob.glob(str(path))]  # noqa: PTH207
            if missing := [p for p in chosen or [path] if not p.exists()]:
                near = [p.name for p in path.parent.glob("*")]
                raise FileError(
                    f"No such file or folder: {missing[0]}.{suggestion(path.name, near)}"
                )
        except FileError:
            raise
        except OSError as error:
            raise FileError(f"Cannot read {path}: {error.strerror}.") from None
        return chosen

    def _walk(self, folder: Path) -> Iterator[Path]:
        """The files below a folder, less saved results and those with another job in this call."""
        results = saved_files(folder)
        for path in folder.iterdir():
            if path.is_dir():
                if not path.is_symlink() and not path.name.startswith("."):
                    yield from self._walk(path)
            elif path.name not in results and path.resolve() not in self._exclude:
                yield path

    def _data_files(self, names: Iterable[str], label: str) -> list[str]:
        """The tables at the shallowest level that has any."""
        paths = [PurePosixPath(name) for name in names]
        paths = [
            p for p in paths if not any(x.startswith((".", "~$", "__MACOSX")) for x in p.parts)
        ]
        tables = [
            p for p in paths if _is_table(p.name) and not is_aside(Path(plain_name(p.name)).stem)
        ]
        if not tables:
            raise InputError(
                f"{label} holds no table: no file ends in {listing(sorted(_SUFFIXES), 20)}, "
                "with or without .gz, .bz2 or .xz."
            )
        depth = min(len(path.parts) for path in tables)
        chosen = {str(path) for path in tables if len(path.parts) == depth}
        if passed := sorted({str(path) for path in paths} - chosen):
            self.notes.append(f"{label}: passed over {listing(passed)}.")
        return sorted(chosen, key=natural_order)

    def _measure(self, file: _File) -> tuple[str, int]:
        """The kind of file by its first bytes, and its cells where a glance can count them."""
        check_bytes(file.size, file.label)
        name = plain_name(file.label).lower()
        with file.open() as stream:
            start = stream.read(SIGNATURE_BYTES)
            stream.seek(0)
            if start.startswith(b"\xd0\xcf\x11\xe0"):
                return "workbook", 0
            if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                with zipfile.ZipFile(stream) as archive:
                    check_bytes(sum(m.file_size for m in archive.infolist()), file.label)
                    refuse_documents(archive.namelist(), file.label)
                    if {"[Content_Types].xml", "content.xml"}.intersection(archive.namelist()):
                        self._check_top(lambda: self._first_rows(archive, file.label))
                        return "workbook", 0
                return "arrays" if name.endswith(".npz") else "archive", 0
            refuse_foreign(start, file.label)
            if language := language_of(start, name):
                if file.size > MOST_R_BYTES:
                    raise InputError(
                        f"{file.label} is too large: it holds {file.size / 1e9:.1f} GB. Save the "
                        "table in a file of its own."
                    )
                return language, 0
            array = start.startswith(b"\x93NUMPY")
            if array:
                shape = measure_array(stream, file.label)
            else:
                if file.size > MOST_SPECIES**2:
                    self._check_top(lambda: [first_lines(stream, file.label, self._dialect)])
                    stream.seek(0)
                shape = measure_text(stream, file.label, self._dialect)
        side = min(shape[-2:]) if len(shape) >= 2 else 0
        if self._square and side > MOST_SPECIES + _FRINGE * (not array):
            check_richness(side, file.label)
        return "array" if array else "text", math.prod(shape)

    def _check_top(self, first_rows: Callable[[], Iterable[Sheet | Array]]) -> None:
        """Refuse a table by its first rows. Their other faults are left to the full reading."""
        if self._species is None:
            return
        counts = {}
        with contextlib.suppress(InputError):
            for table in first_rows():
                if isinstance(table, Sheet) and table.cells.shape[1] > MOST_SPECIES:
                    counts[table.label] = self._species(table)
        for label, count in counts.items():
            check_richness(count, label if self._square else f"The competition matrix of {label}")

    def _first_rows(self, archive: zipfile.ZipFile, label: str) -> Iterable[Sheet | Array]:
        data = first_rows(archive)
        # Another finder reads the copy, so that no note is given twice.
        return Finder(self._dialect)._worksheets(data, label).values() if data else ()

    def _tables(self, file: _File, depth: int) -> Iterator[Source]:
        file = file.unpacked()
        kind, _ = self._measure(file)
        self._used.update(_USES.get(kind, ()))
        with file.open() as stream:
            data = stream.read()
        with (file.packed or file).open() as stream:
            checksum = hashlib.sha256(stream.read() if file.packed else data).hexdigest()
        if kind == "text":
            yield Source(read_text(data, file.label, self._dialect), file.label, checksum)
        elif kind == "array":
            yield Source(read_array(data, file.label), file.label, checksum)
        elif kind == "archive":
            if depth == _DEEPEST:
                raise InputError(f"{file.label} is an archive within too many archives.")
            members = self._members(data, file.label)
            for name in self._checked(members, self._data_files(members, file.label), file.label):
                yield from self._tables(members[name], depth + 1)
        else:
            readers = {"workbook": self._worksheets, "arrays": self._arrays}
            with file.open():
                parts = readers.get(kind, functools.partial(self._variables, kind))(
                    data, file.label
                )
            if not parts:
                raise InputError(f"{file.label} holds no table.")
            for name, table in parts.items():
                alone = len(parts) == 1 and self._dialect.sheet is None
                yield Source(table, file.label, checksum, name or None, alone)

    def _members(self, data: bytes, label: str) -> dict[str, _File]:
        archive = zipfile.ZipFile(io.BytesIO(data))
        files = {}
        for member in archive.infolist():
            name = member.filename.replace("\\", "/")
            if not member.flag_bits & 0x800:  # macOS writes UTF-8 names without saying so.
                with contextlib.suppress(UnicodeError):
                    name = name.encode("cp437").decode()
            if not member.is_dir():
                name = str(PurePosixPath(name))
                opener = functools.partial(archive.open, member)
                files[name] = _File(f"{label}/{name}", opener, member.file_size)
        return files

    def _checked(self, members: dict[str, _File], names: list[str], label: str) -> list[str]:
        """The same names, once it is known that together they are within the limit."""
        cells = size = 0
        for name in names:
            members[name] = members[name].unpacked()
            size += members[name].size
            check_bytes(size, f"{label}, unpacked,")
            cells += self._measure(members[name])[1]
            check_cells(cells, f"{label}, unpacked,")
        return names

    def _arrays(self, data: bytes, label: str) -> dict[str, Sheet | Array]:
        members = {n.removesuffix(".npy"): file for n, file in self._members(data, label).items()}
        arrays: dict[str, Sheet | Array] = {}
        if {"format", "shape", "data"} <= members.keys():
            self._checked(members, list(members), label)
            return {"matrix": read_sparse(data, label)}
        for name in self._checked(members, self._chosen(list(members), label), label):
            with members[name].open() as stream:
                array = read_array(stream.read(), f"{label}, array {name!r}")
            if array.values.ndim >= 2:
                arrays[name] = array
            else:
                self.notes.append(f"{label}: passed over {name!r}, which is not a table.")
        return arrays


def _is_table(name: str) -> bool:
    return PurePosixPath(plain_name(name)).suffix.lower() in _SUFFIXES


def source_name(given: TableLike) -> str:
    if isinstance(given, Mapping):
        return "The dict of DataFrames"
    if isinstance(given, list):
        return "The list"
    return "DataFrame" if isinstance(given, pd.DataFrame) else str(given)


def only_table(finder: Finder, given: TableLike, role: str = "") -> Source:
    """The one table in an input, with the finder's notes."""
    sources = list(finder.sources(given if isinstance(given, list) else [given], role))
    if len(sources) > 1:
        several = len({source.file for source in sources}) > 1
        remedy = (
            "Choose one file."
            if several
            else ("Save it alone" + advice(", or choose it with " + option("sheet")) + ".")
        )
        raise SeveralTables(
            f"{source_name(given)} holds {len(sources)} tables "
            f"({listing(source.name for source in sources)}), "
            f"where one is needed. " + remedy
        )
    return replace(sources[0], notes=tuple(finder.notes))
