"""Where the files are that a user means by a name, a folder or a glob."""

import glob
import itertools
import re
from pathlib import Path

from spinewall.errors import InputError, suggestion
from spinewall.motions.p695 import SUITES

MOST_FILES = 30_000
DOCUMENTS = r"\.(toml|md|pdf|docx?|xls|png|jpe?g|svg|html?|zip|gz|h5|log|py|m|tcl|ini|json|kml)$"


def path_from(text: str, folder: Path) -> Path:
    try:
        path = folder / Path(text.replace("\\", "/")).expanduser()
        path.exists()  # so that a name the system refuses is met here
    except (OSError, RuntimeError) as error:
        raise InputError(f"{text[:200]}: cannot be opened ({error}). Check the path.") from None
    return path


def locate(source: str, folder: Path) -> Path:
    """The path as written; failing that, the suite file of that name here or in records/."""
    path = path_from(source, folder)
    if path.exists() or re.search(r"[*?\[]|\.zip[/\\]", source, re.I):
        return path
    shelves = [folder / "records", folder / ".." / "records"]
    for shelf in [folder, *shelves]:
        if (suite_file := path_from(source.removesuffix(".toml") + ".toml", shelf)).is_file():
            return suite_file
    if re.search(r"[/\\.]", source):
        raise InputError(f"{path}: no such file or folder. Check the path.")
    known = [*SUITES, *(file.stem for shelf in shelves for file in sorted(shelf.glob("*.toml")))]
    if (folder / ".." / source).exists():
        known = [f"../{source}"]
    raise InputError(
        f'"{source}" is no built-in suite, suite file, file or folder. {suggestion(source, known)}'
    )


def files_in(path: Path) -> list[Path]:
    """What a folder holds or a glob finds, in the order of the names, without hidden files."""
    fixed = next(parent for parent in (path, *path.parents) if parent.is_dir())
    pattern = "*" if fixed == path else str(path.relative_to(fixed))
    # Path.glob would find hidden files, and in Python 3.11 only folders for "**".
    found = glob.iglob(pattern, root_dir=fixed, recursive=True)  # noqa: PTH207
    names = sorted(itertools.islice(found, MOST_FILES + 1))
    if len(names) > MOST_FILES:
        raise InputError(f"{path}: has more than the limit of {MOST_FILES:,} files. Split it.")
    if not names and fixed != path:
        raise InputError(f"{path}: no such file. Check the path.")
    files = [fixed / name for name in names]
    return [file for file in files if not ("**" in pattern and file.is_dir())]
