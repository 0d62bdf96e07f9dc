"""The file beside the results in which a run notes its work as it finishes.

HDF5 does not survive a writer that is killed. So a run only appends checksummed frames here, and
merges them into a new results file now and then. A reader stops at the first incomplete frame.
"""

import json
import math
import os
import shutil
import struct
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from spinewall.quantities import DescribedUnit, Quantity
from spinewall.store.held_open import when_closed
from spinewall.table import Column, Table

_HEAD = struct.Struct("<4sQQI")  # mark, bytes of the description, bytes of the data, checksum
_MARK = b"SWJ1"
_SYNC_EVERY = 1.0  # s; only a power cut needs it, since the system outlives a killed process
_PIECE = 1 << 16  # bytes; a longer frame stays on disk until its columns are asked for


@dataclass(frozen=True)
class Frame:
    kind: str
    note: Any = None  # anything that JSON holds
    table: Table = field(default_factory=Table)
    end: int = 0  # where it ends in the journal that it was read from


def journal_of(results: Path) -> Path:
    return results.with_name(results.name + ".journal")


def is_journal(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _MARK.startswith(file.read(len(_MARK)).rstrip(b"\0"))  # a power cut leaves zeros


def draft_of(path: Path) -> Path:
    return path.with_name(path.name + ".spinewall-draft")


def put_in_place(draft: Path, path: Path) -> None:
    """Replace `path` in one step, which a power cut cannot undo once a later one is made."""
    with draft.open("r+b") as written:
        os.fsync(written.fileno())
    when_closed(path, lambda: draft.replace(path))
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class Journal:
    """Replaced, and never emptied, since a reader may have it open."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: BinaryIO | None = None
        self._synced = 0.0

    @property
    def size(self) -> int:
        return self._path.stat().st_size

    def restart(self, frames: Iterable[Frame], kept_from: int | None = None) -> None:
        """Begin with `frames`, all or none of them, and then the present bytes from `kept_from`."""
        draft = draft_of(self._path)
        try:
            with draft.open("wb") as new:
                for frame in frames:
                    new.writelines(_encoded(frame))
                if kept_from is not None:
                    with self._path.open("rb") as old:
                        old.seek(kept_from)
                        shutil.copyfileobj(old, new)
            self.close()
            put_in_place(draft, self._path)
        finally:
            draft.unlink(missing_ok=True)

    def append(self, frame: Frame) -> None:
        self._file = file = self._file or self._path.open("ab", buffering=0)
        for part in _encoded(frame):
            rest = memoryview(part)
            while rest:
                rest = rest[file.write(rest) :]
        if time.monotonic() - self._synced > _SYNC_EVERY:
            os.fsync(file.fileno())
            self._synced = time.monotonic()

    def delete(self) -> None:
        self.close()
        when_closed(self._path, lambda: self._path.unlink(missing_ok=True))

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()


def _encoded(frame: Frame) -> tuple[bytes, bytes]:
    columns, units = frame.table.columns, frame.table.units
    layout = [(name, c.dtype.str, c.shape, _unit_noted(units[name])) for name, c in columns.items()]
    description = json.dumps([frame.kind, frame.note, layout]).encode()
    data = b"".join(column.tobytes() for column in columns.values())
    checksum = zlib.crc32(data, zlib.crc32(description))
    return _HEAD.pack(_MARK, len(description), len(data), checksum) + description, data


def _unit_noted(unit: str) -> Any:
    return astuple(unit.quantity) if isinstance(unit, DescribedUnit) else unit


def _unit_read(noted: Any) -> str:
    return noted if isinstance(noted, str) else Quantity(*noted).described


def read_frames(file: BinaryIO) -> Iterator[Frame]:
    """The frames that are complete now. Their long columns need `file` to stay open."""
    at, end = 0, file.seek(0, os.SEEK_END)
    while at + _HEAD.size <= end:
        file.seek(at)
        mark, described, size, checksum = _HEAD.unpack(file.read(_HEAD.size))
        start = at + _HEAD.size + described
        at = start + size
        if mark != _MARK or at > end:
            return
        description, data = file.read(described), b""
        found = zlib.crc32(description)
        for done in range(0, size, _PIECE):
            data = file.read(min(_PIECE, size - done))
            found = zlib.crc32(data, found)
        if found != checksum:
            return
        kind, note, layout = json.loads(description)
        table, offset = Table(), 0
        for name, dtype, shape, unit in layout:
            column: Any
            if size <= _PIECE:
                column = np.ndarray(shape, dtype, data, offset)
            else:
                column = _Unread(file, start + offset, np.dtype(dtype), tuple(shape))
            table.columns[name], table.units[name] = column, _unit_read(unit)
            offset += column.nbytes
        yield Frame(kind, note, table, at)


@dataclass(frozen=True)
class _Unread:
    """A column that is read when it is indexed, as an HDF5 dataset is."""

    file: BinaryIO
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]

    @property
    def nbytes(self) -> int:
        return self.dtype.itemsize * math.prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Column:
        self.file.seek(self.offset)
        return np.asarray(np.ndarray(self.shape, self.dtype, self.file.read(self.nbytes))[index])
