"""Writes an HDF5 file without ever letting HDF5 see a write fail.

h5py only prints the error of a write that is put off until a dataset closes, so a damaged file
would pass for whole, and HDF5 then crashes the process.
"""

import io
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import h5py

# From that of HDF5 1.8 on, the format has checksums on its own records. Old MATLABs read 1.8.
_FORMATS = ("v108", "v108")

Check = Callable[[], None]


def write_hdf5(path: Path, fill: Callable[[Any, Check], None]) -> None:
    """`fill` gets the file, and a check to call often: it raises if a write has failed."""

    def write() -> None:
        with h5py.File(output, "w", libver=_FORMATS) as file:
            fill(file, output.check)
        output.check()

    # In a thread, since Ctrl-C would be raised inside one of HDF5's writes.
    with _Output(path, "w+") as output, ThreadPoolExecutor(1, "spinewall-hdf5") as thread:
        try:
            thread.submit(write).result()
        except BaseException:
            output.error = output.error or InterruptedError()
            raise


class _Output(io.FileIO):
    """After an error it keeps what is written in memory, where HDF5 can read it back."""

    error: OSError | None = None

    def __init__(self, path: Path, mode: str) -> None:
        super().__init__(path, mode)
        self._held: list[tuple[int, bytes]] = []

    def check(self) -> None:
        if self.error:
            raise self.error

    def write(self, data: Any) -> int:
        start, rest = self.tell(), memoryview(data)
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        if rest:
            self._held.append((start, bytes(data)))
            self.seek(len(rest), os.SEEK_CUR)
        return len(data)

    def readinto(self, buffer: Any) -> int:
        start, view = self.tell(), memoryview(buffer)
        view[:] = self.read(len(view)).ljust(len(view), b"\0")
        for place, data in self._held:
            first, last = max(start, place), min(start + len(view), place + len(data))
            if first < last:
                view[first - start : last - start] = data[first - place : last - place]
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return 0
