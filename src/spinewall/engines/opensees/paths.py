"""File names that OpenSees can open.

On Windows it cannot open a path with a letter outside ASCII, such as that of the user José. So it
gets short relative names, and the working folder holds the rest of the path.
"""

import contextlib
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

_FILE_FLAGS = ("-file", "-filePath", "-fileTime")


@contextlib.contextmanager
def scratch_names(count: int) -> Iterator[list[str]]:
    """Names for temporary files. They are valid as long as the working folder is not changed."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        contextlib.chdir(folder),
    ):
        yield [f"{number}.dat" for number in range(count)]


def with_any_file_name(command: Callable[..., Any]) -> Callable[..., Any]:
    """A command that reads copies of its files, if a name of one is not in ASCII.

    OpenSees would take a time series that it cannot open for zeros.
    """

    def reading_copies(*arguments: Any) -> Any:
        flags = (n for n, word in enumerate(arguments[:-1]) if isinstance(word, str))
        places = [n + 1 for n in flags if arguments[n] in _FILE_FLAGS]
        if all(str(arguments[n]).isascii() for n in places):
            return command(*arguments)
        words, files = list(arguments), [Path(arguments[n]).absolute() for n in places]
        with scratch_names(len(places)) as names:
            for place, file, name in zip(places, files, names, strict=True):
                shutil.copyfile(file, name)
                words[place] = name
            return command(*words)

    return reading_copies
