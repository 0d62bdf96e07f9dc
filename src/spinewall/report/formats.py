"""Where plots and reports can be written. It loads no matplotlib, so a mistake shows at once."""

import os
from pathlib import Path

from spinewall.errors import InputError


def plot_format(path: Path) -> str:
    """The format that the suffix of `path` names, once it is sure that it can be written."""
    form = path.suffix.lower().removeprefix(".")
    if form not in ("png", "svg", "pdf"):
        raise InputError(
            f"{path}: a plot is a PNG, SVG or PDF. End its name in .png, .svg or .pdf."
        )
    check_writable(path)
    return form


def check_writable(path: Path) -> None:
    try:
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}. Create it first.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is a folder or a device. Name a file.")
        allowed = os.access(path if path.exists() else path.parent, os.W_OK)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Check the name.") from None
    if not allowed:
        raise InputError(f"{path}: cannot be written (no permission). Choose another place.")
