"""Motions written as PEER AT2, as CSV, or as bare values for another program."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from spinewall.errors import InputError, suggestion
from spinewall.files.text import write_text
from spinewall.motions.motion import GroundMotion
from spinewall.units import GRAVITY


def _at2(motion: GroundMotion) -> str:
    cells = [f"{value:15.7E}" for value in (motion.acceleration / GRAVITY).tolist()]
    title = _one_line(motion.recording or motion.name)
    if not re.search("[A-Za-z]", title):
        title = f"Record {title}"  # or it could pass for a row of values
    header = [
        f"Written by spinewall from {_one_line(motion.source or motion.name)}",
        f"{title}, {'UP' if motion.vertical else 'H'}",
        "ACCELERATION TIME SERIES IN UNITS OF G",
        f"NPTS= {len(cells):6d}, DT= {motion.dt:.10g} SEC",
    ]
    return "\n".join([*header, *("".join(cells[n : n + 5]) for n in range(0, len(cells), 5))])


def _csv(motion: GroundMotion) -> str:
    rows = (f"{n * motion.dt:.12g},{a!r}" for n, a in enumerate(motion.acceleration.tolist()))
    direction = "vertical" if motion.vertical else "horizontal"
    return "\n".join([f"time (s),{direction} acceleration (m/s^2)", *rows])


def _txt(motion: GroundMotion) -> str:
    return "\n".join(map(repr, motion.acceleration.tolist()))


FORMS: dict[str, Callable[[GroundMotion], str]] = {"at2": _at2, "csv": _csv, "txt": _txt}


def write_record(motion: GroundMotion, path: str | Path, *, overwrite: bool = False) -> Path:
    """Write a ground motion to a file.

    Args:
        motion: The motion to write.
        path: The file. Its suffix sets the format: `.at2` (PEER, in g), `.csv` (time in s and
            acceleration in m/s²) or `.txt` (acceleration in m/s² alone).
        overwrite: Replace the file if it exists.

    Returns:
        The path of the file.

    Example:
        >>> import spinewall as sw
        >>> pulse = sw.GroundMotion("pulse", 0.02, [0, 1.5, -2, 0.5, 0])
        >>> sw.write_record(pulse, "pulse.at2", overwrite=True).name
        'pulse.at2'
    """
    path = Path(path)
    text = FORMS[_form(path.suffix[1:])](motion)
    check_free(path, overwrite)
    make_folder(path.parent)
    write_text(path, text + "\n")
    return path


def destinations(
    motions: Sequence[GroundMotion], out: Path, form: str | None, overwrite: bool
) -> list[Path]:
    """A free path for each motion. `out` is a folder, unless it has a record's suffix."""
    suffix = out.suffix[1:].lower()
    if suffix in FORMS:
        if len(motions) > 1:
            raise InputError(
                f"{out}: one file cannot hold {len(motions)} motions. "
                "Name a folder, or pick one with --component."
            )
        if form and _form(form) != suffix:
            raise InputError(
                f"{out}: is not named as a .{form} file. Leave out --to, or rename it."
            )
        paths = [out]
    else:
        suffix = _form(form or "at2").replace("at2", "AT2")
        stems = (re.sub(r'^\.|[\x00-\x1f<>:"/\\|?*]', "_", motion.name) for motion in motions)
        paths = [out / f"{stem}.{suffix}" for stem in stems]
    if len({path.name.casefold() for path in paths}) < len(paths):
        raise InputError(f"{out}: two motions would get one file name. Write them one by one.")
    for path in paths:
        check_free(path, overwrite)
    return paths


def _form(name: str) -> str:
    if name.lower() not in FORMS:
        raise InputError(f'A record is not written as "{name}". {suggestion(name, FORMS)}')
    return name.lower()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be made ({error.strerror}). Choose another place."
        ) from None


def check_free(path: Path, overwrite: bool) -> None:
    try:
        taken = path.exists()
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Check the name.") from None
    if taken and not overwrite:
        raise InputError(f"{path}: exists. Choose another place, or replace it with --force.")


def _one_line(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split())[:190]
