"""What the first bytes of a file say that it is."""

import re
from pathlib import PurePosixPath

from structstab._core import InputError

SIGNATURE_BYTES = 600
_EXPORT = "Export the table as CSV."
_UNPACK = "Unpack it first, or use zip."
_FOREIGN = (
    (rb"MATLAB 7\.3 MAT", "a MATLAB 7.3 file", "In MATLAB, save it again with '-v7'."),
    (rb"Octave-1-[LB]", "a binary Octave file", "In Octave, save it again with '-v7'."),
    (rb"(.{512})?\x89HDF\r\n", "an HDF5 file", _EXPORT),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (rb"PAR1[\x00-\x1f]", "a Parquet file", _EXPORT),
    (rb"ARROW1\x00|FEA1\x00", "an Arrow or Feather file", _EXPORT),
    (rb"SQLite format 3\x00", "an SQLite database", _EXPORT),
    (rb".{4}Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"\$FL[23]@", "an SPSS file", _EXPORT),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\x00", "a Stata file", _EXPORT),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB", "a SAS file", _EXPORT),
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code if it were loaded", _EXPORT),
    (rb"\x00\x00\x27\x0a", "a shapefile", _EXPORT),
    (rb"%PDF", "a PDF document", _EXPORT),
    (rb"\{\\rtf", "an RTF document", _EXPORT),
    (rb"\x89PNG", "a PNG image", _EXPORT),
    (rb"\xff\xd8\xff", "a JPEG image", _EXPORT),
    (rb"GIF8[79]a", "a GIF image", _EXPORT),
    (rb"II\*\x00|MM\x00\*", "a TIFF image", _EXPORT),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar[\x00 ][0 ]", "a tar archive", _UNPACK),
)
_FOLDERS = {"word/": "a Word document", "ppt/": "a PowerPoint file", "Index/": "an iWork document"}
_BY_SUFFIX = {".rds": "R", ".rda": "R", ".rdata": "R", ".mat": "MATLAB"}
_BY_SUFFIX |= {".gz": "gzip", ".bz2": "bzip2", ".xz": "xz"}


def language_of(start: bytes, name: str) -> str | None:
    """Whether R or MATLAB saved a file. MATLAB's oldest format has no mark of its own."""
    if re.match(
        rb"RD[XAB][23]\r?\n|[XB]\n[\x00-\x03]{4}|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n", start
    ):
        return "R"
    marked = start[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or start.startswith(b"MATLAB 5")
    oldest = name.lower().endswith(".mat") and start[:4].count(0) >= 2
    return "MATLAB" if marked or oldest else None


def refuse_foreign(start: bytes, label: str) -> None:
    """Stop at a file that is known not to be text."""
    for mark, kind, advice in _FOREIGN:
        if re.match(mark, start, re.DOTALL):
            raise InputError(f"{label} is not a table that can be read: it is {kind}. {advice}")


def refuse_documents(members: list[str], label: str) -> None:
    """Stop at a zip file that is another program's document."""
    if "[Content_Types].xml" in members or "Index/Document.iwa" in members:
        for folder, kind in _FOLDERS.items():
            if any(name.startswith(folder) for name in members):
                raise InputError(f"{label} is not a table: it is {kind}. {_EXPORT}")


def unknown_binary(label: str) -> InputError:
    if kind := _BY_SUFFIX.get(PurePosixPath(label).suffix.lower()):
        return InputError(
            f"{label} is not a table: it is named like a file of {kind}, but is damaged or holds "
            "something else."
        )
    return InputError(
        f"{label} is not a table: it is a binary file, and not a workbook, a zip archive, or a "
        f"file of R, MATLAB or NumPy. {_EXPORT}"
    )
