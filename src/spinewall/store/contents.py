"""What a results file and its journal hold together, at one moment."""

import json
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from spinewall.quantities import FINISHED
from spinewall.store import layout
from spinewall.store.damage import reading
from spinewall.store.journal import Frame, journal_of, read_frames
from spinewall.store.layout import LABELS, STANDARD
from spinewall.store.selection import Selection, last_places
from spinewall.table import Column, Table


class Contents:
    """The study claims cases by key; a result counts only while a claim has its key.

    So a changed study never shows an old result, and a study that is changed back finds its own.
    """

    def __init__(self, path: Path, new: bool = False) -> None:
        self._open, self.path = ExitStack(), path
        try:
            # The journal first: if the file is replaced in between, the new one holds these frames.
            frames = []
            with suppress(FileNotFoundError):  # it lies beside the file, not beside a link to that
                journal = self._open.enter_context(journal_of(path.resolve()).open("rb"))
                frames = list(read_frames(journal))
            self.file: Any = {} if new else self._open.enter_context(layout.open_file(path))
            with reading(path):
                self._read_file()
            self.journal_end = 0  # of the last frame that counts here
            if frames and (frames[0].kind == "begin" or frames[0].note == self.attributes["run"]):
                for frame in frames:
                    self._apply(frame)
                self._match()
                self.journal_end = frames[-1].end
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._open.close()

    def __len__(self) -> int:
        return len(self._labels)

    @cached_property
    def units(self) -> dict[str, str]:
        """The name and unit of each column, as in cases/max_idr."""
        swept = self.tables["parameters"].units
        labels = {name: self._label_units.get(name, "") for name in LABELS}
        named = {"cases/model": "", **{f"cases/{name}": unit for name, unit in swept.items()}}
        return labels | named | STANDARD | dict(sorted(self._results.units.items()))

    def column(self, name: str) -> Column:
        group, _, title = name.partition("/")
        if name in LABELS:
            text = not self._label_units.get(name)
            return self._labels.column(name) if len(self) else np.zeros(0, "S1" if text else int)
        if name == "cases/model":
            return self.of_building(self.tables["buildings"].columns["name"])
        if group == "cases" and title in self.tables["parameters"].columns:
            return self.of_building(self.tables["parameters"].columns[title])
        if name in self._results.units or name == "cases/status":
            return self._results.column(name)
        stories = self.tables["buildings"].columns["heights"].shape[1:]
        return np.full((len(self), *(stories if group == "stories" else ())), np.nan)

    def of_building(self, column: Column) -> Column:
        """A column with one row for each building, as one with a row for each case."""
        return np.asarray(column[...][self.column("cases/building")])

    def every_result(self) -> Selection:
        """All stored results, oldest first, the superseded included."""
        return Selection(self._sources)

    def message(self, key: bytes) -> str:
        return str(self._messages.get(key.decode(), ""))

    def history_keys(self) -> set[str]:
        with reading(self.path):
            return {*(layout.part_of(self.file, "histories") or ()), *self.new_histories}

    def history(self, key: str) -> Table:
        with reading(self.path):
            return self.new_histories.get(key) or layout.table_in(self.file["histories"][key])

    def _read_file(self) -> None:
        file = self.file
        self.attributes: dict[str, Any] = dict(file.attrs) if file else {"run": ""}
        for name in ("study", "analysis", "limits") if file else ():
            json.loads(self.attributes[name])  # HDF5 has no checksum for text of any length
        json.loads(self.attributes.get("caveats", "[]"))  # version 0.1.0 stored none
        reserved = (*layout.ROW_GROUPS, *layout.OTHER_GROUPS)
        self.tables = {name: layout.table_in(file[name]) for name in file if name not in reserved}
        self.new_histories: dict[str, Table] = {}
        notes = layout.loaded(layout.table_in(layout.part_of(file, "messages"))).columns
        pairs = zip(notes.get("key", ()), notes.get("text", ()), strict=True)
        self._messages = {key.decode(): text.decode() for key, text in pairs}

        self._current, self._old = (
            layout.rows_in(file),
            layout.rows_in(layout.part_of(file, "superseded")),
        )
        swept = self.tables["parameters"].columns if file else ()
        for name in ("model", *swept) if file else ():
            del self._current.columns[f"cases/{name}"], self._current.units[f"cases/{name}"]
        revision = np.array(self.attributes.get("revision", ""), "S")
        self._current.put("cases/revision", np.broadcast_to(revision, len(self._current)))
        waiting = layout.rows_in(layout.part_of(file, "pending"))
        self._claims = [_only(self._current, labels=True), waiting]
        self._sources = [self._old, self._current]
        self._label_units = self._claims[0].units
        self._labels = Selection(self._claims[:1])
        self._results = Selection([_only(self._current, labels=False)])
        self.pending, self.superseded = Selection([waiting]), Selection([self._old])

    def _apply(self, frame: Frame) -> None:
        match frame.kind:
            case "begin":
                self.attributes, self.tables, self._claims = frame.note, {}, []
            case "attributes":
                self.attributes |= frame.note
            case "table":
                self.tables[frame.note] = layout.loaded(frame.table)
            case "claims":
                self._claims.append(frame.table)
                self._label_units = frame.table.units
            case "results":
                self._sources.append(frame.table)
                self._messages |= frame.note
            case "history":
                self.new_histories[frame.note] = frame.table

    def _match(self) -> None:
        claims = Selection(self._claims)
        # A frame may be in the file already, so each case number counts once.
        _, order = np.unique(claims.column("cases/case"), return_index=True)
        wanted = claims.column("cases/key")[order]
        places = last_places(Selection(self._sources).column("cases/key"), wanted)
        self._labels = Selection(self._claims, order[places >= 0])
        self.pending = Selection(self._claims, order[places < 0])
        results = [_only(source, labels=False) for source in self._sources]
        self._results = Selection(results, places[places >= 0])

        stored = Selection([self._old, self._current])
        keys = stored.column("cases/key")
        kept = np.isin(stored.column("cases/status"), np.array(FINISHED, "S"))
        kept &= last_places(wanted, keys) < 0
        kept &= last_places(keys, keys) == np.arange(len(keys))
        self.superseded = Selection([self._old, self._current], np.flatnonzero(kept))


def _only(table: Table, labels: bool) -> Table:
    names = [n for n in table.columns if (n in LABELS) == labels and n != "cases/revision"]
    return Table({n: table.columns[n] for n in names}, {n: table.units[n] for n in names})
