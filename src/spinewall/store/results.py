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
from spinewall.files.paths import path_of
from spinewall.quantities import FINISHED
from spinewall.store import layout
from spinewall.store.case_number import Case, case_number
from spinewall.store.caveats import COLLAPSED, caveats_in
from spinewall.store.changes import stale
from spinewall.store.contents import Contents
from spinewall.store.journal import journal_of
from spinewall.store.layout import LABELS
from spinewall.store.modes import modes_in
from spinewall.store.opened_study import OpenedStudy
from spinewall.store.query import Rows
from spinewall.store.summary import limits_in, summarize
from spinewall.table import Table

Names = str | Sequence[str] | None


class Results:
    """The results of a study, read from its HDF5 file.

    Each call reads the file anew, so it follows a run that adds analyses. If a later run changes or
    removes a building, record, level or limit, each call raises an InputError: open the file again.

    Frames are in SI, and their `attrs["units"]` gives each column's unit. What casts doubt on the
    results is in `caveats`, and is logged as a warning by the first call of `query` or `summary`.

    Args:
        path: The results file.

    Example:
        >>> import spinewall as sw
        >>> results = sw.Results("runs/hwbb-12.h5")
        >>> len(results.query())
        132
    """

    def __init__(self, path: str | Path) -> None:
        self.path = path_of(path, "the results of run_study, or the path of their file")
        self._said: set[str] = set()
        self._found: tuple[object, list[str]] = (None, [])
        with _read(self.path) as contents:
            self._opened = OpenedStudy(contents)

    def __repr__(self) -> str:
        return f"Results({str(self.path)!r})"

    def _repr_html_(self) -> str:
        """What a notebook shows: the size of the study, its caveats and its summary."""
        from spinewall.store.notebook import html_of

        with self._contents() as contents:
            return html_of(self.path.name, contents, self._caveats(contents))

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
        """Get one row for each analysis, or statistics of groups of analyses.

        Args:
            where: A condition, such as "level == 'rare' and max_idr > '1 %'". A bare number is in
                SI, and a number in quotes may have a unit.
            columns: The columns to return, as a list or separated by commas. By default, all.
            by: Columns to group by. The result then has one row for each group.
            stat: The statistic of each group: mean (the default), median, p16, p84, max or min.
            stories: Whether to return a row for each story of each analysis.
            links: Whether to return a row for each link (BRB, tendon, hinge) of each analysis.

        Returns:
            The rows, in SI. A group also has the numbers of its analyses that finished (`count`),
            `collapsed` and `failed`. Failed analyses are in no statistic.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> means = results.query(columns="max_idr", by="level")
            >>> means["max_idr"].round(4).tolist()
            [0.0011, 0.003, 0.0058]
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
        """List the columns that a query can name.

        Args:
            stories: Whether to list those of the stories.
            links: Whether to list those of the links.

        Returns:
            The SI unit of each column. It is empty for text, and "1" for a ratio.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> results.columns()["base_shear"]
            'N'
        """
        with self._contents() as contents:
            return Rows(contents, "stories" if stories else "links" if links else "cases").units

    def summary(self, quantity: str | None = None) -> pd.DataFrame:
        """Get the statistics and the verdict of each building at each level.

        Args:
            quantity: A response, such as "base_shear". By default, the peak drift and every
                response that the study limits.

        Returns:
            A row for each building, level and response, in SI. `demand` is the value that is
            compared with `limit`, and `judged_by` says whether that is the "mean" or the "max".
            `verdict` is "passes", "fails", "incomplete" or "not verified", and is empty without a
            limit. `attrs["caveats"]` has the caveats.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> results.summary()["verdict"].tolist()
            ['passes', 'passes', 'passes']
        """
        with self._contents() as contents:
            if "ida" in json.loads(contents.attributes["study"]):
                raise InputError(
                    f"{self.path}: an IDA has no levels. Use evaluate_collapse(results) or "
                    "fragility(results) in Python, or the command `spinewall collapse`."
                )
            caveats = self._warn(contents)
            names = [quantity] if quantity else list(limits_in(contents))
            parts = [summarize(contents, name) for name in names]
        frame = pd.concat(parts, ignore_index=True)
        first, *others = (part.attrs["units"] for part in parts)
        frame.attrs["units"] = {n: u for n, u in first.items() if all(o[n] == u for o in others)}
        frame.attrs["caveats"] = caveats
        return frame

    def rules(self) -> pd.DataFrame:
        """Check the study against the rules of the design code that its key `rules` names.

        Returns:
            A row for each `rule`, with its `requirement`. The `outcome` is "met", "not met" or
            "not checked", and is the worst among the buildings and levels; `finding` says what
            was found. `confirmed` is False if no published source was found for the requirement.
            Without `rules` the frame is empty, and the study is no code check.

        Example:
            >>> import spinewall as sw
            >>> sw.open_results("runs/hwbb-12.h5").rules().empty
            True
        """
        from spinewall.store.rules import rules_in  # it loads Numba, which a query does without

        with self._contents() as contents:
            return rules_in(contents)

    def failures(self) -> pd.DataFrame:
        """List the analyses that did not finish. A collapse is not a failure.

        Returns:
            A row for each, with its `status` and a `message` that says why.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> results.failures().empty
            True
        """
        with self._contents() as contents:
            rows = Rows(contents)
            rows.keep(f"status not in {list(FINISHED)}")
            swept = contents.tables["parameters"].columns
            frame = rows.frame(["case", "model", *swept, "record", "level", "status", "key"])
            frame["message"] = [contents.message(key.encode()) for key in frame.pop("key")]
        return frame

    def history(self, case: Case) -> pd.DataFrame:
        """Get the time history of one analysis. The study must set `histories = true`.

        Args:
            case: The number of the analysis, from the column `case` of a query, or that row.

        Returns:
            A row for each time step, in SI, with columns such as `idr_3` and `link_force_brb_left`.

        Example:
            >>> import pathlib, spinewall as sw
            >>> _ = pathlib.Path("one.toml").write_text('''
            ... model = "models/hwbb-12.toml"
            ... records = { suite = "p695-far-field", only = "KOBE/NIS000", duration = "2 s" }
            ... scaling = { measure = "pga", levels = "35 gal" }
            ... analysis = { histories = true, free_vibration = "0 s" }''')
            >>> history = sw.run_study("one.toml", jobs=1).history(0)
            >>> "idr_12" in history
            True
        """
        case = case_number(case)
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
        """Everything that casts doubt on the verdict, as the terminal and the report show it.

        Among them are stale results, failed analyses, too few records and implausible inputs.
        For an IDA, `evaluate_collapse(results).attrs["caveats"]` adds those of the evaluation.

        Returns:
            A sentence or two for each. It is empty if there is no doubt.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> results.caveats
            ()
        """
        with self._contents() as contents:
            return self._caveats(contents)

    @property
    def attributes(self) -> dict[str, Any]:
        """The file's own attributes, among them the versions that wrote it.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> results.attributes["state"]
            'complete'
        """
        with self._contents() as contents:
            return contents.attributes

    @property
    def study(self) -> dict[str, Any]:
        """The content of the study file, as it was written.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> results.study["scaling"]["measure"]
            'pga'
        """
        return dict(json.loads(self.attributes["study"]))

    @property
    def pending(self) -> int:
        """The number of the study's analyses that have not been run yet.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> results.pending
            0
        """
        with self._contents() as contents:
            return len(contents.pending)

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `table` takes.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> "records" in results.table_names
            True
        """
        with self._contents() as contents:
            return tuple(contents.tables)

    def table(self, name: str) -> Table:
        """Read a group of the file that describes the study.

        Args:
            name: One of `table_names`, such as "buildings", "records", "levels" or "audit".

        Returns:
            A table whose `columns` are NumPy arrays in SI, with their `units`. Text is UTF-8 bytes.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> results.table("records").columns["pga"].shape
            (44,)
        """
        with self._contents() as contents:
            if name not in contents.tables:
                hint = suggestion(name, contents.tables)
                raise InputError(f'{self.path}: has no table "{name}". {hint}')
            return layout.loaded(contents.tables[name])

    def modes(self, building: int = 0) -> Modes:
        """Get the natural modes of a building under gravity.

        Args:
            building: The number of the building, from 0.

        Returns:
            Its `periods` in s, `mass_ratios`, `damping_ratios` and `shapes`, and its T1 as
            `fundamental_period`.

        Example:
            >>> import spinewall as sw
            >>> results = sw.open_results("runs/hwbb-12.h5")
            >>> round(results.modes().fundamental_period, 3)
            2.717
        """
        with self._contents() as contents:
            return modes_in(contents.tables["buildings"], building)

    @contextmanager
    def _contents(self) -> Iterator[Contents]:
        with _read(self.path) as contents:
            self._opened.check(contents)
            yield contents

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
    """Open the results file of a study, even while the study runs.

    It logs a warning if the study or its inputs have been edited since the run.

    Args:
        path: The HDF5 file that `run_study` or `spinewall run` wrote.

    Returns:
        The results.

    Example:
        >>> import spinewall as sw
        >>> results = sw.open_results("runs/hwbb-12.h5")
        >>> results.summary()["level"].tolist()
        ['frequent', 'moderate', 'rare']
    """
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


@contextmanager
def _read(path: Path) -> Iterator[Contents]:
    try:
        with Contents(path) as contents:
            yield contents
    except (OSError, KeyError) as error:
        raise InputError(
            f"{path}: is damaged ({error}). Restore it, or run the study with --out."
        ) from None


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
    # A hinge has no force, and a truss has no moment.
    kept = {n: c for n, c in columns.items() if n[:5] != "link_" or not np.isnan(c).all()}
    frame = pd.DataFrame(kept)
    frame.attrs["units"] = {name: units[name] for name in kept}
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
