"""The file beside the results in which a run notes its work as it finishes.

HDF5 does not survive a writer that is killed. So a run only appends checksummed frames here, and
folds them into a new results file now and then. A reader stops at the first incomplete frame.
"""

import json
import os
import struct
import time
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from spinewall.engines.outcomes import Table

_HEAD = struct.Struct("<4sQQI")  # mark, bytes of the description, bytes of the data, checksum
_MARK = b"SWJ1"
_SYNC_EVERY = 1.0  # s; only a power cut needs it, since the system outlives a killed process


@dataclass(frozen=True)
class Frame:
    kind: str
    note: Any = None  # anything that JSON holds
    table: Table = field(default_factory=Table)


def journal_of(results: Path) -> Path:
    return results.with_name(results.name + ".journal")


class Journal:
    """A new journal. The old one is unlinked, not emptied, since a reader may have it open."""

    def __init__(self, path: Path) -> None:
        path.unlink(missing_ok=True)
        self._file = path.open("xb", buffering=0)
        self._synced = time.monotonic()

    def append(self, frame: Frame) -> None:
        columns, units = frame.table.columns, frame.table.units
        layout = [(name, c.dtype.str, c.shape, units[name]) for name, c in columns.items()]
        description = json.dumps([frame.kind, frame.note, layout]).encode()
        data = b"".join(column.tobytes() for column in columns.values())
        checksum = zlib.crc32(data, zlib.crc32(description))
        for part in (_HEAD.pack(_MARK, len(description), len(data), checksum) + description, data):
            rest = memoryview(part)
            while rest:
                rest = rest[self._file.write(rest) :]
        if time.monotonic() - self._synced > _SYNC_EVERY:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        self._file.close()


def read_frames(path: Path) -> list[Frame]:
    """The complete frames; none if there is no journal."""
    try:
        content = memoryview(path.read_bytes())
    except FileNotFoundError:
        return []
    frames, at = [], 0
    while at + _HEAD.size <= len(content):
        mark, described, size, checksum = _HEAD.unpack_from(content, at)
        start, at = at + _HEAD.size, at + _HEAD.size + described + size
        if mark != _MARK or at > len(content) or zlib.crc32(content[start:at]) != checksum:
            break
        frames.append(_frame(content[start : start + described], content[start + described : at]))
    return frames


def _frame(description: memoryview, data: memoryview) -> Frame:
    kind, note, layout = json.loads(bytes(description))
    table, at = Table(), 0
    for name, dtype, shape, unit in layout:
        column = np.ndarray(shape, dtype, data, at)
        table.put(name, column, unit)
        at += column.nbytes
    return Frame(kind, note, table)
