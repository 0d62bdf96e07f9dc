"""A results file as pandas DataFrames."""

import json
import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spinewall.engines.modes import Modes
from spinewall.errors import InputError, suggestion
from spinewall.quantities import FINISHED
from spinewall.store import layout
from spinewall.store.caveats import COLLAPSED, caveats_in
from spinewall.store.changes import stale
from spinewall.store.contents import Contents
from spinewall.store.journal import journal_of
from spinewall.store.layout import LABELS
from spinewall.store.modes import modes_in
from spinewall.store.query import Rows
from spinewall.store.summary import limits_in, summarize
from spinewall.table import Table

Names = str | Sequence[str] | None


class Results:
    """The results of a study. Each call reads the file anew, so it follows a run in progress.

    Frames are in SI, and their `attrs["units"]` gives each column's unit.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._said: set[str] = set()
        self._found: tuple[object, list[str]] = (None, [])
        layout.open_file(self.path).close()

    def __repr__(self) -> str:
        return f"Results({str(self.path)!r})"

    def query(
        self,
        where: str | None = None,
        columns: Names = None,
        by: Names = None,
        stat: str | None = None,
        *,
        stories: bool = False,
        links: bool = False,
    ) -> pd.DataFrame:
        """One row for each analysis, or for each of its stories or links.

        With `by` or `stat`, one row for each group: the mean, median, p16, p84, max or min.
        """
        if stories and links:
            raise InputError("Ask for stories or for links, not both.")
        with self._contents() as contents:
            rows = Rows(contents, "stories" if stories else "links" if links else "cases")
            names = rows.checked(_listed(columns), "columns") if columns else None
            groups = rows.checked(_listed(by), "by")
            if where:
                rows.keep(where)
            self._warn(contents)
            if not groups and not stat:
                return rows.frame(names or [name for name in rows.units if name != "key"])
            frame = rows.statistics(groups, names, stat or "mean")
        if frame["collapsed"].any():
            self._say(COLLAPSED)
        return frame

    def columns(self, *, stories: bool = False, links: bool = False) -> dict[str, str]:
        """What a query can name, with the SI unit of each; text has none, and a ratio has "1"."""
        with self._contents() as contents:
            return Rows(contents, "stories" if stories else "links" if links else "cases").units

    def summary(self, quantity: str | None = None) -> pd.DataFrame:
        """Each building's mean, median and 84th percentile at each level, with the verdict.

        It covers `quantity`, or else the peak drift and whatever else the study limits.
        """
        with self._contents() as contents:
            if "ida" in json.loads(contents.attributes["study"]):
                raise InputError(f"{self.path}: an IDA has no levels. Use `spinewall collapse`.")
            caveats = self._warn(contents)
            names = [quantity] if quantity else list(limits_in(contents))
            parts = [summarize(contents, name) for name in names]
        frame = pd.concat(parts, ignore_index=True)
        first, *others = (part.attrs["units"] for part in parts)
        frame.attrs["units"] = {n: u for n, u in first.items() if all(o[n] == u for o in others)}
        frame.attrs["caveats"] = caveats
        return frame

    def failures(self) -> pd.DataFrame:
        """The analyses that did not finish, each with a message that says why."""
        with self._contents() as contents:
            rows = Rows(contents)
            rows.keep(f"status not in {list(FINISHED)}")
            swept = contents.tables["parameters"].columns
            frame = rows.frame(["case", "model", *swept, "record", "level", "status", "key"])
            frame["message"] = [contents.message(key.encode()) for key in frame.pop("key")]
        return frame

    def history(self, case: int) -> pd.DataFrame:
        """One analysis over time, with columns such as idr_3 and link_force_brb_left."""
        with self._contents() as contents:
            (places,) = np.nonzero(contents.column("cases/case") == case)
            if not places.size:
                raise InputError(f"{self.path}: has no case {case}. A query lists the cases.")
            key = contents.column("cases/key")[places[0]].decode()
            if key not in contents.history_keys():
                raise InputError(
                    f"{self.path}: case {case} has no time history. Set histories = true under "
                    "[analysis] in the study, and run it again."
                )
            building = contents.column("cases/building")[places[0]]
            links = modes_in(contents.tables["buildings"], building).link_names
            return _spread(layout.loaded(contents.history(key)), links)

    @property
    def caveats(self) -> tuple[str, ...]:
        """Everything that casts doubt on the verdict."""
        with self._contents() as contents:
            return self._caveats(contents)

    @property
    def attributes(self) -> dict[str, Any]:
        """The file's own attributes, among them the versions that wrote it."""
        with self._contents() as contents:
            return contents.attributes

    @property
    def study(self) -> dict[str, Any]:
        """The study file as it was written."""
        return dict(json.loads(self.attributes["study"]))

    @property
    def pending(self) -> int:
        """How many of the study's cases have not been run."""
        with self._contents() as contents:
            return len(contents.pending)

    @property
    def table_names(self) -> tuple[str, ...]:
        with self._contents() as contents:
            return tuple(contents.tables)

    def table(self, name: str) -> Table:
        """A group that describes the study, such as buildings, records, levels or audit."""
        with self._contents() as contents:
            if name not in contents.tables:
                hint = suggestion(name, contents.tables)
                raise InputError(f'{self.path}: has no table "{name}". {hint}')
            return layout.loaded(contents.tables[name])

    def modes(self, building: int = 0) -> Modes:
        with self._contents() as contents:
            return modes_in(contents.tables["buildings"], building)

    @contextmanager
    def _contents(self) -> Iterator[Contents]:
        try:
            with Contents(self.path) as contents:
                yield contents
        except (OSError, KeyError) as error:
            raise InputError(
                f"{self.path}: is damaged ({error}). Restore it, or run the study with --out."
            ) from None

    def _caveats(self, contents: Contents) -> tuple[str, ...]:
        files = (self.path, journal_of(self.path.resolve()))
        # Each change of the results replaces the file, or makes its journal longer.
        stamp = [(s.st_ino, s.st_mtime_ns, s.st_size) for s in _stats(files)], len(contents)
        if stamp != self._found[0]:
            self._found = stamp, caveats_in(contents)
        return (*stale(contents, self.path), *self._found[1])

    def _warn(self, contents: Contents) -> tuple[str, ...]:
        caveats = self._caveats(contents)
        for caveat in caveats:
            self._say(caveat)
        return caveats

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            logging.getLogger("spinewall").warning(message)


def open_results(path: str | Path) -> Results:
    """Open the HDF5 file of a study, even while it runs."""
    results = Results(path)
    with results._contents() as contents:
        for caveat in stale(contents, results.path):
            results._say(caveat)
    return results


def warn_of(results: Results, more: Iterable[str] = ()) -> tuple[str, ...]:
    """The caveats of the results and `more`, of which those not logged before are logged now."""
    caveats = tuple(dict.fromkeys([*results.caveats, *more]))
    for caveat in caveats:
        results._say(caveat)
    return caveats


def _stats(paths: Iterable[Path]) -> Iterator[os.stat_result]:
    for path in paths:
        with suppress(OSError):
            yield path.stat()


def _listed(names: Names) -> list[str]:
    parts = names.split(",") if isinstance(names, str) else names or ()
    return [name.strip() for name in parts if name.strip()]


def _spread(history: Table, links: Sequence[str]) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    units: dict[str, str] = {}
    for name, values in history.columns.items():
        if values.ndim == 1:
            titles = [name]
        elif name.startswith("link_"):
            titles = [f"{name}_{link.replace(' ', '_')}" for link in links]
        else:
            titles = [f"{name}_{story + 1}" for story in range(values.shape[1])]
        columns |= dict(zip(titles, values.reshape(len(values), -1).T.astype(float), strict=True))
        units |= dict.fromkeys(titles, history.units[name])
    frame = pd.DataFrame(columns)
    frame.attrs["units"] = units
    return frame


def opened(results: Results | str | Path) -> Results:
    return results if isinstance(results, Results) else Results(results)


def unit_of(results: Results, quantity: str) -> str:
    """The SI unit of a stored response."""
    swept = results.table("parameters").columns
    known = {
        name: unit
        for name, unit in results.columns().items()
        if unit and f"cases/{name}" not in LABELS and name not in swept
    }
    if quantity not in known:
        raise InputError(f'"{quantity}" is not a response. {suggestion(quantity, known)}')
    return known[quantity]


def buildings_of(results: Results) -> pd.DataFrame:
    """What tells the buildings apart: their number, model and swept values."""
    names, swept = results.table("buildings").columns["name"], results.table("parameters")
    columns = {"building": np.arange(len(names)), "model": names, **swept.columns}
    frame = pd.DataFrame(
        {n: np.char.decode(c, "utf-8") if c.dtype.kind == "S" else c for n, c in columns.items()}
    )
    frame.attrs["units"] = dict(swept.units)
    return frame


def labelled(results: Results, rows: pd.DataFrame, units: dict[str, str]) -> pd.DataFrame:
    """`rows`, which have a `building`, with its model and swept values in front."""
    buildings = buildings_of(results)
    frame = buildings.merge(rows, on="building", how="right")
    frame.attrs["units"] = buildings.attrs["units"] | units
    return frame
