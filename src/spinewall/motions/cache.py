"""Motions and spectra that are slow to load or to compute, kept in the user's cache folder.

The cache only saves time: whatever is wrong with it, they are made again.
"""

import contextlib
import hashlib
import json
import os
import sys
import uuid
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from spinewall.motions.motion import GroundMotion
from spinewall.units import Array

_Kept = TypeVar("_Kept")
_LAYOUT = 2
_MOST_BYTES = 500_000_000


def cached(key: object, make: Callable[[], Sequence[GroundMotion]]) -> tuple[GroundMotion, ...]:
    """What `make` returns. The repr of `key` must hold everything that it depends on."""
    return _kept(key, lambda: tuple(make()), _arrays_of, _motions_in)


def cached_array(key: object, make: Callable[[], Array]) -> Array:
    """Likewise for an array."""
    return _kept(key, make, lambda values: {"values": values}, lambda arrays: arrays["values"])


def _kept(
    key: object,
    make: Callable[[], _Kept],
    packed: Callable[[_Kept], dict[str, Any]],
    unpacked: Callable[[Mapping[str, Any]], _Kept],
) -> _Kept:
    name = hashlib.sha256(repr((_LAYOUT, key)).encode()).hexdigest()[:32] + ".npz"
    with (
        contextlib.suppress(Exception),  # a damaged archive fails in a dozen ways
        (_folder() / name).open("rb") as file,
        np.load(file, allow_pickle=False) as archive,
    ):
        return unpacked(archive)
    made = make()
    with contextlib.suppress(OSError, RuntimeError):  # RuntimeError: no home folder
        _write(_folder() / name, packed(made))
        _trim(_folder())
    return made


def _folder() -> Path:
    if chosen := os.environ.get("SPINEWALL_CACHE"):
        return Path(chosen) / "motions"
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    usual = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return (Path(base) if base else Path.home() / usual) / "spinewall" / "motions"


def _motions_in(arrays: Mapping[str, Any]) -> tuple[GroundMotion, ...]:
    labels = json.loads(str(arrays["labels"]))
    rows = np.split(arrays["values"], arrays["ends"][:-1])
    return tuple(
        GroundMotion(acceleration=row, **label) for row, label in zip(rows, labels, strict=True)
    )


def _arrays_of(motions: Sequence[GroundMotion]) -> dict[str, Any]:
    labels = [{k: v for k, v in vars(motion).items() if k != "acceleration"} for motion in motions]
    rows = [motion.acceleration for motion in motions]
    ends = np.cumsum([row.size for row in rows])
    return {
        "labels": json.dumps(labels, default=float),
        "values": np.concatenate(rows),
        "ends": ends,
    }


def _write(path: Path, arrays: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex}.npz")
    try:
        np.savez(draft, **arrays)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _trim(folder: Path) -> None:
    held = 0
    files = [(path.stat(), path) for path in folder.glob("?" * 32 + ".npz")]
    for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
        held += status.st_size
        if held > _MOST_BYTES:
            path.unlink(missing_ok=True)
