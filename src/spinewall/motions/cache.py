"""Motions that are slow to load or to make, kept in the user's cache folder.

The cache only saves time: whatever is wrong with it, the motions are made again.
"""

import contextlib
import hashlib
import json
import os
import sys
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from spinewall.motions.motion import GroundMotion

_LAYOUT = 1
_MOST_BYTES = 500_000_000


def cached(key: object, make: Callable[[], Sequence[GroundMotion]]) -> tuple[GroundMotion, ...]:
    """What `make` returns. The repr of `key` must hold everything that it depends on."""
    name = hashlib.sha256(repr((_LAYOUT, key)).encode()).hexdigest()[:32] + ".npz"
    with contextlib.suppress(Exception):  # a damaged archive fails in a dozen ways
        return _read(_folder() / name)
    motions = tuple(make())
    with contextlib.suppress(OSError, RuntimeError):  # RuntimeError: no home folder
        _write(_folder() / name, motions)
        _trim(_folder())
    return motions


def _folder() -> Path:
    if chosen := os.environ.get("SPINEWALL_CACHE"):
        return Path(chosen) / "motions"
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    usual = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return (Path(base) if base else Path.home() / usual) / "spinewall" / "motions"


def _read(path: Path) -> tuple[GroundMotion, ...]:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        labels = json.loads(str(archive["labels"]))
        rows = np.split(archive["values"], archive["ends"][:-1])
    return tuple(
        GroundMotion(acceleration=row, **label) for row, label in zip(rows, labels, strict=True)
    )


def _write(path: Path, motions: Sequence[GroundMotion]) -> None:
    labels = [{k: v for k, v in vars(motion).items() if k != "acceleration"} for motion in motions]
    rows = [motion.acceleration for motion in motions]
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex}.npz")
    try:
        ends = np.cumsum([row.size for row in rows])
        np.savez(draft, labels=json.dumps(labels), values=np.concatenate(rows), ends=ends)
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
