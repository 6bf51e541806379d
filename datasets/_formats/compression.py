"""gzip, bzip2 and xz around a file."""

import bz2
import gzip
import lzma
import re
import zlib
from typing import IO, Any

from structstab._core import MOST_CELLS, InputError

# No table within the limit on cells needs more than this, even at full precision.
MOST_BYTES = 30 * MOST_CELLS
_STARTS = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9](1AY&|\x17rE8)", "xz": rb"\xfd7zXZ\x00"}


def compression_of(start: bytes) -> str | None:
    return next((name for name, mark in _STARTS.items() if re.match(mark, start)), None)


def plain_name(name: str) -> str:
    """The name that a file had before it was compressed."""
    return re.sub(r"(?i)(?<=[^/])\.(gz|bz2|xz)$", "", name)


def decompressed(stream: IO[bytes], compression: str) -> Any:
    if compression == "gzip":
        return gzip.GzipFile(fileobj=stream, mode="rb")
    return bz2.BZ2File(stream) if compression == "bzip2" else lzma.LZMAFile(stream)


def decompressed_size(stream: IO[bytes], compression: str, label: str) -> int:
    """Read to the end without holding anything, which also tries the checksum."""
    size = 0
    try:
        with decompressed(stream, compression) as content:
            while chunk := content.read(1 << 22):
                size += len(chunk)
                check_bytes(size, f"{label}, unpacked,")
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"{label} is a damaged or incomplete {compression} file ({error}). Copy or download "
            "it again."
        ) from None
    return size


def check_bytes(size: int, label: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{label} is too large: it holds {size / 1e9:.1f} GB, more than a table within the "
            f"limit of {MOST_CELLS:,} cells needs."
        )
