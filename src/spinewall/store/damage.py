"""Finds damage in a results file as it is read, and tells the user."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from spinewall.errors import InputError, SpinewallError
from spinewall.table import Column

# Fletcher's checksum of zeros is zero, so it misses a chunk that was zeroed whole. The deflate
# filter does not, even at level 0, where it compresses nothing and takes little time.
CHECKSUMS = {"fletcher32": True, "compression": "gzip", "compression_opts": 0}
_CHUNK = 1 << 20  # bytes
_FROM_HDF5 = (OSError, RuntimeError, KeyError, ValueError, TypeError)


def protection(values: Column) -> dict[str, Any]:
    """The options of `create_dataset` that give it checksums, where HDF5 can keep them."""
    if not values.size or not values.ndim or values.dtype.kind == "O":
        return {}
    rows = max(1, _CHUNK * len(values) // values.nbytes)
    return CHECKSUMS | {"chunks": (min(rows, len(values)), *values.shape[1:])}


@contextmanager
def reading(path: object) -> Iterator[None]:
    try:
        yield
    except SpinewallError:
        raise
    except _FROM_HDF5 as error:
        raise InputError(
            f"{path}: is damaged, so its results cannot be trusted ({error}). Restore it from a "
            "backup, or delete it and run the study again."
        ) from None


class Stored:
    """A dataset that is read, and checked, when it is indexed."""

    def __init__(self, dataset: Any) -> None:
        self._dataset, self._whole = dataset, False
        self.shape: tuple[int, ...] = dataset.shape
        self.dtype, self.ndim = dataset.dtype, len(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        dataset = self._dataset
        if isinstance(index, int) and index >= len(self):
            raise IndexError(index)
        with reading(_Name(dataset)):
            if not self._whole and dataset.chunks:
                # HDF5 gives zeros for a chunk that is missing from a damaged index.
                counts = (
                    -(-size // part) for size, part in zip(self.shape, dataset.chunks, strict=True)
                )
                if dataset.id.get_num_chunks() != math.prod(counts):
                    raise OSError(f"a part of {dataset.name} is missing")
                self._whole = True
            return dataset[index]


class _Name:
    """The name of a dataset's file, which takes long to look up and is seldom needed."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset

    def __str__(self) -> str:
        return str(self._dataset.file.filename)
