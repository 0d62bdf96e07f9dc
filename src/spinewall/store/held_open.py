"""Windows neither replaces nor deletes a file while any program has it open."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_PATIENCE = 2.0  # s; a query or a virus scanner soon closes the file
_SEARCH_TIME = 15.0  # s
_REFUSALS = (5, 32)  # Windows's ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION


class HeldOpenError(OSError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} is open in another program")
        self.path = path

    def reader(self) -> str:
        """The program that has the file open, as far as it can be found."""
        from spinewall.workers.sandbox import Job, run_job

        # In a worker, since a look at the files of another process can hang on Windows.
        found = run_job(Job(_reader_of, (self.path, os.getpid()), _SEARCH_TIME)).value
        return found or "another program (such as HDFView, MATLAB or a notebook)"


def when_closed(path: Path, change: Callable[[], object]) -> None:
    """Call `change`, which replaces or deletes `path`. Wait a little if the file is open."""
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            change()
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _REFUSALS:
                raise
            if time.monotonic() > deadline:
                raise HeldOpenError(path) from None
        time.sleep(0.05)


def _reader_of(path: Path, asking: int) -> str | None:
    import psutil

    processes = psutil.process_iter(["create_time"], ad_value=0.0)
    for process in sorted(processes, key=lambda each: -each.info["create_time"]):
        with suppress(psutil.Error, OSError, RuntimeError, IndexError):
            files = [Path(each.path) for each in process.open_files()]
            if any(file.match(f"*{path.suffix}") and file.samefile(path) for file in files):
                program = Path(process.cmdline()[0]).name
                name = "this Python session" if process.pid == asking else program
                return f"{name} (process {process.pid})"
    return None
