"""Writes a results file anew, from its old self and its journal."""

import errno
import os
import shutil
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from spinewall.quantities import FINISHED
from spinewall.store import layout
from spinewall.store.checked_write import Check, write_hdf5
from spinewall.store.contents import Contents
from spinewall.store.damage import reading
from spinewall.store.journal import draft_of, journal_of, put_in_place
from spinewall.table import Table

_COMPRESSED = {"compression_opts": 1, "shuffle": True}


def merge_journal(path: Path, prune: bool = False) -> int:
    """Returns how many bytes of the journal it took in. A run may go on appending meanwhile."""
    draft = draft_of(path)
    draft.unlink(missing_ok=True)
    # A draft that cannot be finished would take the room that the journal needs.
    needed = sum(each.stat().st_size for each in (path, journal_of(path)) if each.exists())
    if shutil.disk_usage(path.parent).free < needed:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    try:
        with Contents(path, new=not path.exists()) as contents:
            # Past a damaged frame the study's claims may be missing, and would be pruned.
            prune = prune and contents.attributes["state"] == "complete"
            write_hdf5(draft, partial(_write, contents, prune))
        if path.exists():
            shutil.copymode(path, draft)
        put_in_place(draft, path)
        return contents.journal_end
    finally:
        draft.unlink(missing_ok=True)


def _write(contents: Contents, prune: bool, file: Any, check: Check) -> None:
    file.attrs.update(contents.attributes)
    for name, table in contents.tables.items():
        layout.write_table(file, name, table)
    for name, unit in contents.units.items():
        check()
        layout.write_column(file, name, contents.column(name), unit)
    kept = {"pending": contents.pending} | ({} if prune else {"superseded": contents.superseded})
    for title, rows in kept.items():
        for name, unit in rows.units.items():
            check()
            layout.write_column(file.require_group(title), name, rows.column(name), unit)

    keys = contents.column("cases/key")
    failed = keys[~np.isin(contents.column("cases/status"), np.array(FINISHED, "S"))]
    # A crash may print anything, and HDF5's text can hold no zero byte.
    said = [contents.message(key).replace("\0", "").encode(errors="replace") for key in failed]
    texts = np.array(said, h5py.string_dtype())
    layout.write_table(
        file, "messages", Table({"key": failed, "text": texts}, {"key": "", "text": ""})
    )

    if not prune:
        with reading(contents.path):
            _write_revisions(file, contents)
    stored = contents.history_keys()
    for key in sorted(stored & set(keys.astype(str).tolist()) if prune else stored):
        check()
        histories = file.require_group("histories")
        if key in contents.new_histories:
            layout.write_table(histories, key, contents.history(key), **_COMPRESSED)
        else:
            with reading(contents.path):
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
