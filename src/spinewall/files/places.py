"""Tells a user's own files from those of installed programs."""

import sys
import sysconfig
from functools import cache
from pathlib import Path

OUTPUT_SUFFIXES = (".out", ".h5", ".log", ".png", ".pdf", ".svg", ".html", ".pyc", ".exe")


def is_installed(path: Path) -> bool:
    """Whether it is part of Python, of an installed package or of spinewall."""
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or any(
        path.is_relative_to(program) for program in _programs()
    )


@cache
def _programs() -> tuple[Path, ...]:
    # Not the prefixes themselves: a project may lie inside its virtual environment, or in /usr.
    parts = ("lib", "lib64", "share", "bin", "DLLs", "Library", "Scripts", "tcl")
    inside = [Path(prefix, part) for prefix in (sys.prefix, sys.base_prefix) for part in parts]
    return (*inside, Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1])
