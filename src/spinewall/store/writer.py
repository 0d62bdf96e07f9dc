"""Writes a run's results, so that whenever it is stopped the file opens and nothing is lost."""

import logging
import os
import time
import uuid
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from spinewall.engines.outcomes import Outcomes
from spinewall.errors import InputError, StorageError
from spinewall.store import layout
from spinewall.store.held_open import HeldOpenError
from spinewall.store.journal import Frame, Journal, is_journal, journal_of
from spinewall.store.merge_journal import merge_journal
from spinewall.table import Column, Table

# Merging the journal in rewrites the file. Waiting in proportion keeps that a fixed, small share
# of the time, however large the file grows.
_LEAST_WAIT = 3.0  # s
_WAIT_FACTOR = 20
_FAILURES = (OSError, RuntimeError)  # h5py raises either


class Writer:
    """Holds the file's lock from its creation until `close`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._run = uuid.uuid4().hex
        self._begun = self._claimed = self._complete = False
        self._due = float("inf")
        self._merger = ThreadPoolExecutor(1, "spinewall-merge")
        self._merging: Future[None] = Future()
        self._merging.set_result(None)
        self._merged: int | None = None  # bytes of the journal that the file is known to hold
        with self._storing():
            self.path = path = path.resolve()  # so that a link and its target share one lock
            _check_ours(path)
            self._journal = Journal(journal_of(path))
            self._lock = filelock.FileLock(f"{path}.lock", timeout=0, thread_local=False)
            try:
                self._lock.acquire()
            except filelock.Timeout:
                raise InputError(
                    f"{path}: another run is writing it. Wait for that run, or use --out."
                ) from None
        try:
            with self._storing():
                if path.exists() and journal_of(path).exists():  # of a run that was killed
                    merge_journal(path)
                self._journal.delete()
        except BaseException:
            self._unlock()
            raise

    def begin(self, attributes: Mapping[str, str], tables: Mapping[str, Table]) -> None:
        """Start the study anew. What the file holds is kept, and counts again once claimed."""
        marks = {"format": layout.FORMAT, "format_version": layout.FORMAT_VERSION, "run": self._run}
        first = Frame("begin", {**marks, "state": "incomplete", **attributes})
        with self._storing():
            self._journal.restart([first, *(Frame("table", *named) for named in tables.items())])
        self._begun = True

    def put_table(self, name: str, table: Table) -> None:
        self._append(Frame("table", name, table))

    def complete(self) -> None:
        """Note that the run went to its end."""
        self._append(Frame("attributes", {"state": "complete"}))
        self._complete = True

    def claim(self, labels: Table) -> None:
        self._append(Frame("claims", None, labels))
        self._claimed = True

    def add(self, keys: Column, outcomes: Outcomes) -> None:
        # Histories first: a case whose result is there is not run again.
        for row, history in outcomes.histories.items():
            single = {n: c if n == "time" else c.astype("f4") for n, c in history.columns.items()}
            self._append(Frame("history", keys[row].decode(), Table(single, history.units)))
        table = Table(dict(outcomes.table.columns), dict(outcomes.table.units))
        table.put("cases/key", keys)
        messages = {keys[row].decode(): text for row, text in outcomes.messages.items()}
        self._append(Frame("results", messages, table))
        if self._merging.done():
            self._merging.result()
            self._shorten_journal()
            if time.monotonic() > self._due:
                # In a thread, since what finishes during a long merge must not wait in memory.
                self._merging = self._merger.submit(self._try_merge)

    def checkpoint(self) -> None:
        """Bring the HDF5 file itself up to date."""
        self._merging.result()
        with self._storing():
            try:
                self._merge()
            except HeldOpenError as error:  # the journal has it all
                logging.getLogger("spinewall").warning(
                    "%s is open in %s. Close it there before this run ends.",
                    *(self.path, error.reader()),
                )
        self._shorten_journal()

    def close(self, prune: bool = False) -> None:
        try:
            self._merger.shutdown(wait=False)
            self._merging.exception()  # waits
            with self._storing():
                self._journal.close()
                if self._begun:
                    # Before its first claim a run has nothing to store, so the file is left alone.
                    taken = merge_journal(self.path, prune) if self._claimed else 0
                    # Only a run that was stopped can have left a part of a frame.
                    if taken < self._journal.size and self._complete:
                        raise OSError("its journal was damaged, so some results are missing")
                    with suppress(HeldOpenError):  # the file has it all, and the next run tidies up
                        self._journal.delete()
        finally:
            self._begun = False
            # At once, unless a second Ctrl-C has left a merge running.
            self._merging.add_done_callback(lambda _: self._unlock())

    def _unlock(self) -> None:
        # Removed while it is held: a run that has just opened it then finds that it has locked a
        # file with no name, which filelock does not count.
        with suppress(OSError):
            lock = Path(self._lock.lock_file)
            if self._lock.is_locked and not lock.stat().st_size:  # one with content is not ours
                lock.unlink()
        self._lock.release()

    def _append(self, frame: Frame) -> None:
        with self._storing():
            self._journal.append(frame)

    def _merge(self) -> None:
        start = time.monotonic()
        try:
            self._merged = merge_journal(self.path)
        finally:
            now = time.monotonic()
            self._due = now + max(_LEAST_WAIT, _WAIT_FACTOR * (now - start))

    def _try_merge(self) -> None:
        """The journal has it all, so a run goes on without room for a second copy of the file."""
        try:
            self._merge()
        except (*_FAILURES, InputError) as error:
            logging.getLogger("spinewall").debug("%s was not updated: %s", self.path, error)

    def _shorten_journal(self) -> None:
        merged, self._merged = self._merged, None
        if merged is not None:
            try:
                self._journal.restart([Frame("continue", self._run)], merged)
            except OSError as error:  # the long one is as good
                logging.getLogger("spinewall").debug("The journal was not shortened: %s", error)

    @contextmanager
    def _storing(self) -> Iterator[None]:
        try:
            yield
        except HeldOpenError as error:
            raise StorageError(
                f"{error.path}: is open in {error.reader()}, so it cannot be brought up to date. "
                f"Nothing is lost: new results are kept in {journal_of(self.path).name}. Close the "
                "file in that program, and run the study again. No finished analysis is repeated."
            ) from None
        except _FAILURES as error:
            number = getattr(error, "errno", None)
            raise StorageError(
                f"{self.path}: cannot be written ({os.strerror(number) if number else error}). "
                "What was stored is safe. Make room or use --out, and run the study again."
            ) from None


def _check_ours(path: Path) -> None:
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(f"{path}: is not a file in a folder that exists. Choose another.")
    if path.exists():
        layout.open_file(path).close()
        # It is replaced and not written to, so the system would not object.
        if not path.stat().st_mode & 0o222 or not os.access(path, os.W_OK):
            raise InputError(f"{path}: is read-only, and is left as it is. Use --out.")
    if (journal := journal_of(path)).exists() and not is_journal(journal):
        raise InputError(
            f"{journal}: is not spinewall's, and is in the way. Move it, or use --out."
        )
