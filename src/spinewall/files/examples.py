"""The example models, records and runs, which a new folder starts from."""

import re
from pathlib import Path

from spinewall.errors import InputError
from spinewall.files.paths import path_of

_FOLDERS = ("models", "records", "runs")


def copy_examples(folder: str | Path) -> list[Path]:
    """Copy the example models, records and runs into a folder.

    Args:
        folder: Where they go. It is made if it does not exist. A file that is there is kept.

    Returns:
        The paths of the new files.

    Example:
        >>> import spinewall as sw
        >>> "hwbb-12.toml" in [path.name for path in sw.copy_examples("project")]
        True
    """
    folder = path_of(folder, "the path of a folder")
    package = Path(__file__).parent.parent
    packed = package / "examples"
    source = packed if packed.is_dir() else package.parent.parent  # a wheel, or else a checkout
    files = (file for name in _FOLDERS for file in sorted((source / name).glob("*")))
    written = []
    for file in (file for file in files if _is_example(file)):
        target = folder / file.relative_to(source)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if not target.exists():
                with target.open("xb") as copy:
                    copy.write(file.read_bytes())
                written.append(target)
        except OSError as error:
            raise InputError(
                f"{error.filename or target}: cannot be written ({error.strerror}). "
                "Choose another folder."
            ) from None
    return written


def _is_example(file: Path) -> bool:
    """A checkout also holds results, and what `spinewall design` wrote."""
    return file.suffix in (".toml", ".py", ".md") and not re.search(
        "-designed|-optimized", file.stem
    )
