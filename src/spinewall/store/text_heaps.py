"""Checks the global heaps of an HDF5 file, in which it keeps text of any length.

They have no checksum, and HDF5 loops for ever on one that was partly zeroed. Their layout is that
of the HDF5 File Format Specification, section III.E.
"""

import struct
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

_SIGNATURE = b"GCOL\x01\0\0\0"
_HEADER = struct.Struct("<H6xQ")  # an object's index and size; the heap's own is as long
_BLOCK, _MOST_SEARCHED = 1 << 20, 1 << 28  # bytes; a larger file must still open quickly


def check_text_heaps(path: Path) -> None:
    """Raises OSError if a heap has a zeroed object header."""
    status = path.stat()
    _check(path, status.st_size, (status.st_ino, status.st_mtime_ns))


@lru_cache(maxsize=16)
def _check(path: Path, size: int, _version: object) -> None:
    with path.open("rb") as file:
        for start in range(0, min(size, _MOST_SEARCHED), _BLOCK):
            file.seek(start)
            block, place = file.read(_BLOCK + len(_SIGNATURE) - 1), -1
            while (place := block.find(_SIGNATURE, place + 1)) >= 0:
                _walk(file, start + place)


def _walk(file: BinaryIO, start: int) -> None:
    def header(place: int) -> tuple[int, int]:
        file.seek(place)
        return _HEADER.unpack(file.read(_HEADER.size).ljust(_HEADER.size, b"\0"))

    place, end = start + _HEADER.size, start + header(start)[1]
    while place + _HEADER.size <= end:
        index, size = header(place)
        if not index and not size:
            raise OSError("its text cannot be read")
        # Object 0 is the free space, and its size includes its header.
        place += _HEADER.size + -(-size // 8) * 8 if index else size
