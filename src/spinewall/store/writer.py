"""Writes a run's results, so that whenever it is stopped the file opens and nothing is lost."""

import os
import shutil
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import h5py
import numpy as np

from spinewall.engines.outcomes import FINISHED, Column, Outcomes, Table
from spinewall.errors import InputError, StorageError
from spinewall.store import layout
from spinewall.store.contents import Contents
from spinewall.store.journal import Frame, Journal, journal_of

# Folding the journal in rewrites the file, so it waits until that is a small share of the time.
_LEAST_WAIT = 3.0  # s
_WAIT_FACTOR = 20
_MOST_JOURNAL = 200e6  # bytes, since readers hold it in memory
_COMPRESSED = {"compression": "gzip", "compression_opts": 1, "shuffle": True}


class Writer:
    """Holds the file's lock from its creation until `close`."""

    def __init__(self, path: Path) -> None:
        self.path = path = path.resolve()  # so that a link and its target share one lock
        self._journal: Journal | None = None
        self._run = uuid.uuid4().hex
        self._due = 0.0
        if not path.parent.is_dir() or path.is_dir():
            raise InputError(f"{path}: is not a file in a folder that exists. Choose another.")
        if path.exists():
            layout.open_file(path).close()
        self._lock = filelock.FileLock(f"{path}.lock", timeout=0, thread_local=False)
        try:
            self._lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"{path}: another run is writing it. Wait for that run, or use --out."
            ) from None
        except OSError as error:
            raise self._failure(error) from None
        try:
            with self._storing():
                if path.exists() and journal_of(path).exists():  # of a run that was killed
                    self._fold()
                journal_of(path).unlink(missing_ok=True)
        except BaseException:
            self._lock.release()
            raise

    def begin(self, attributes: Mapping[str, str], tables: Mapping[str, Table]) -> None:
        """Start the study anew. What the file holds is kept, and counts again once claimed."""
        marks = {"format": layout.FORMAT, "format_version": layout.FORMAT_VERSION, "run": self._run}
        with self._storing():
            # Readers must not see the beginning without its tables.
            draft = self.path.with_name(self.path.name + ".part")
            journal = Journal(draft)
            journal.append(Frame("begin", {**marks, "state": "incomplete", **attributes}))
            for name, table in tables.items():
                journal.append(Frame("table", name, table))
            draft.replace(journal_of(self.path))
            self._journal = journal

    def put_table(self, name: str, table: Table) -> None:
        self._append(Frame("table", name, table))

    def complete(self) -> None:
        """Note that the run went to its end."""
        self._append(Frame("attributes", {"state": "complete"}))

    def claim(self, labels: Table) -> None:
        self._append(Frame("claims", None, labels))

    def add(self, keys: Column, outcomes: Outcomes) -> None:
        # Histories first: a case whose result is there is not run again.
        for row, history in outcomes.histories.items():
            single = {n: c if n == "time" else c.astype("f4") for n, c in history.columns.items()}
            self._append(Frame("history", keys[row].decode(), Table(single, history.units)))
        table = Table(dict(outcomes.table.columns), dict(outcomes.table.units))
        table.put("cases/key", keys)
        messages = {keys[row].decode(): text for row, text in outcomes.messages.items()}
        self._append(Frame("results", messages, table))
        large = journal_of(self.path).stat().st_size > _MOST_JOURNAL
        if time.monotonic() > self._due or large:
            self.checkpoint()

    def checkpoint(self) -> None:
        """Bring the HDF5 file itself up to date."""
        start = time.monotonic()
        with self._storing():
            self._fold()
            self._end_journal()
            self._journal = Journal(journal_of(self.path))
            self._journal.append(Frame("continue", self._run))
        self._due = time.monotonic() + max(_LEAST_WAIT, _WAIT_FACTOR * (time.monotonic() - start))

    def close(self, prune: bool = False) -> None:
        try:
            if self._journal:
                with self._storing():
                    self._fold(prune)
                    self._end_journal()
                    journal_of(self.path).unlink()
        finally:
            self._end_journal()
            self._lock.release()

    def _end_journal(self) -> None:
        journal, self._journal = self._journal, None
        if journal:
            journal.close()

    def _append(self, frame: Frame) -> None:
        assert self._journal
        with self._storing():
            self._journal.append(frame)

    def _fold(self, prune: bool = False) -> None:
        path = self.path
        needed = sum(p.stat().st_size for p in (path, journal_of(path)) if p.exists()) + 200_000
        if shutil.disk_usage(path.parent).free < needed:  # HDF5 takes a full disk badly
            raise OSError(0, "No space left on device")
        draft = path.with_name(path.name + ".part")
        try:
            with (
                Contents(path, new=not path.exists()) as contents,
                h5py.File(draft, "w", locking=False) as file,
            ):
                _write(file, contents, prune)
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    @contextmanager
    def _storing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:  # h5py raises either
            with suppress(OSError):
                self._end_journal()
            raise self._failure(error) from None

    def _failure(self, error: Exception) -> StorageError:
        return StorageError(
            f"{self.path}: cannot be written ({getattr(error, 'strerror', None) or error}). "
            "What was stored is safe. Make room or use --out, and run the study again."
        )


def _write(file: Any, contents: Contents, prune: bool) -> None:
    file.attrs.update(contents.attributes)
    for name, table in contents.tables.items():
        layout.write_table(file, name, table)
    for name, unit in contents.units.items():
        layout.write_column(file, name, contents.column(name), unit)
    kept = {"pending": contents.pending} | ({} if prune else {"superseded": contents.superseded})
    for title, rows in kept.items():
        for name, unit in rows.units.items():
            layout.write_column(file.require_group(title), name, rows.column(name), unit)

    keys = contents.column("cases/key")
    failed = keys[~np.isin(contents.column("cases/status"), np.array(FINISHED, "S"))]
    texts = np.array([contents.message(key) for key in failed], h5py.string_dtype())
    layout.write_table(
        file, "messages", Table({"key": failed, "text": texts}, {"key": "", "text": ""})
    )

    if not prune:
        _write_revisions(file, contents)
    stored = contents.history_keys()
    for key in sorted(stored & set(keys.astype(str).tolist()) if prune else stored):
        histories = file.require_group("histories")
        if key in contents.new_histories:
            layout.write_table(histories, key, contents.history(key), **_COMPRESSED)
        else:
            histories.copy(contents.file["histories"][key], key)


def _write_revisions(file: Any, contents: Contents) -> None:
    """The earlier studies that superseded rows came from."""
    old = contents.file
    for revision in np.unique(contents.superseded.column("cases/revision")).astype(str).tolist():
        revisions = file.require_group("revisions")
        if revision in old.get("revisions", ()):
            revisions.copy(old["revisions"][revision], revision)
            continue
        group = revisions.create_group(revision)
        group.attrs.update(old.attrs)
        for name in ("buildings", "parameters", "records"):
            group.copy(old[name], name)
