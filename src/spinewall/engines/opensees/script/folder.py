"""The scratch folder in which a script runs, with a copy of its files.

The script finds the same files on any machine, and what it writes replaces nothing of the user's.
"""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from spinewall.errors import InputError, StorageError
from spinewall.files.places import is_installed
from spinewall.model.script import Script


class UnlistedFileError(InputError):
    """The script needs a file that is not in its hash. `name` is the path from its folder."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


class Folder:
    def __init__(self, script: Script, root: Path) -> None:
        self._script, self.root = script, root
        self.home = Path(script.filename).parent
        self._files = dict(script.files)
        depth = max((name.split("/").count("..") for name in self._files), default=0)
        # One level more, so that a file just above the script's folder is known when it is missed.
        self.path = root.joinpath(*self.home.parts[1:][-depth - 1 :])
        self.main = self.path / Path(script.filename).name
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            for name, content in script.files:
                (path := _normal(self.path / name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            self.main.write_text(script.source, encoding="utf-8", newline="\n")
        except OSError as error:
            raise StorageError(
                f"{script.filename}: cannot be copied to the temporary folder ({error.strerror}). "
                "Make room there, and run the study again."
            ) from None

    def holds(self, path: Path) -> bool:
        return path.is_relative_to(self.root)

    def original(self, path: str | Path) -> Path:
        """The user's file for which one in the scratch folder stands."""
        path = _normal(path)
        return _normal(self.home / os.path.relpath(path, self.path)) if self.holds(path) else path

    def make_room(self, path: str | Path) -> None:
        """Make the folder of a file that is about to be written. The user's own may exist."""
        if self.holds(path := _normal(path)):
            with contextlib.suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)

    def unlisted(self, path: str | Path, is_code: bool = False) -> UnlistedFileError | None:
        """The refusal, if reading `path` needs a file whose changes would go unnoticed."""
        path = _normal(path)
        original = self.original(path)
        if self.holds(path) and path.exists():
            return None
        if not self.holds(path) and not self.is_users(path, is_code):
            return None
        if not os.path.isfile(original):  # noqa: PTH113 - it never raises
            return None
        try:
            name = Path(os.path.relpath(original, self.home)).as_posix()
        except ValueError:  # on another drive
            return None
        if name in self._files and self._files[name] == original.read_bytes():
            return None
        return UnlistedFileError(
            f"{self._script.filename}: uses {original}, and a change to that file would go "
            f'unnoticed. Add "{name}" to `files` in the model file.',
            name,
        )

    def is_users(self, path: Path, is_code: bool = False) -> bool:
        if is_installed(path) or path == Path(self._script.filename):
            return False
        if path.is_relative_to(self.home):
            return not any(part.startswith(".") for part in path.relative_to(self.home).parts)
        return is_code and self._script.stops_early


def _normal(path: str | Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 - it also removes each ".."


@contextlib.contextmanager
def scratch_folder(script: Script) -> Iterator[Folder]:
    with tempfile.TemporaryDirectory(prefix="spinewall-", ignore_cleanup_errors=True) as name:
        folder = Folder(script, Path(name).resolve())
        with contextlib.chdir(folder.path):
            yield folder
