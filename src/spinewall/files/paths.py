"""Paths that users give as arguments, and paths that are written into files."""

import os
from pathlib import Path

from spinewall.errors import InputError


def path_of(given: object, wanted: str) -> Path:
    """An argument that must be a path. `wanted` says what else it might have been."""
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"Give {wanted}, not this {type(given).__name__}: {given!r:.60}")
    return Path(given)


def seen_from(folder: Path, name: str, home: Path) -> str:
    """A path that starts at the folder `home`, for a file in `folder`."""
    path, home = Path(name.replace("\\", "/")).expanduser(), home.resolve()
    if path.is_absolute() or folder.resolve() == home:
        return name
    try:
        return Path(os.path.relpath(home / path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return (home / path).as_posix()
