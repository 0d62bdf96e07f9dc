"""Rows and statistics from the stored columns. Only the columns that are asked for are read."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from spinewall.errors import InputError, suggestion
from spinewall.quantities import FINISHED
from spinewall.store.contents import Contents
from spinewall.store.where import matching
from spinewall.table import Column

STATISTICS = ("mean", "median", "p16", "p84", "max", "min")
_QUANTILES = {"median": 0.5, "p16": 0.16, "p84": 0.84}
_NUMBERING = ("case", "building", "story")


def as_text(column: Column) -> pd.Categorical:
    """Stored bytes as text, with the categories in the order in which they appear."""
    # Rows of one building or level stand together, so there are far fewer runs than rows.
    starts = np.flatnonzero(np.append(True, column[1:] != column[:-1])[: len(column)])
    codes, found = pd.factorize(column[starts].astype(object))
    spread = np.repeat(codes, np.diff(starts, append=len(column)))
    return pd.Categorical.from_codes(spread, pd.Index([text.decode() for text in found]))


class Rows:
    """One row for each case, or for each story or link of each case (`group`)."""

    def __init__(self, contents: Contents, group: str = "cases") -> None:
        self._contents, self._group = contents, group
        self._stored = {n.partition("/")[2]: n for n in contents.units if n.startswith("cases/")}
        self._cases: Any = slice(None)
        self._places: Any = None
        self._kept: Any = slice(None)
        self.units = {name: contents.units[stored] for name, stored in self._stored.items()}
        if group != "cases":
            buildings = contents.tables["buildings"].columns
            if group == "stories":
                present = np.isfinite(buildings["heights"][...])
            else:
                present = buildings["link_names"][...] != b""
            self._cases, self._places = np.nonzero(contents.of_building(present))
            own = {n.partition("/")[2]: n for n in contents.units if n.startswith(f"{group}/")}
            self._stored |= own
            self.units = {name: unit for name, unit in self.units.items() if name not in own}
            self.units |= {"story": "1"} if group == "stories" else {"link": ""}
            self.units |= {name: contents.units[stored] for name, stored in own.items()}

    def keep(self, condition: str) -> None:
        count = len(self._contents if self._places is None else self._places)
        self._kept = np.broadcast_to(matching(condition, self.units, self.column), count)

    def checked(self, names: Sequence[str], what: str) -> list[str]:
        for name in names:
            if name not in self.units:
                hint = suggestion(name, self.units)
                for group, first in (("stories", "story"), ("links", "link")):
                    if name == first or f"{group}/{name}" in self._contents.units:
                        hint = f"It is one of the {group}' rows: add --{group} ({group}=True)."
                raise InputError(f'{what}: "{name}" is not a column. {hint}')
        return list(dict.fromkeys(names))

    def column(self, name: str) -> Any:
        if name not in self._stored:
            return self._place_column()[self._kept]
        values = self._contents.column(self._stored[name])
        if values.ndim == 2:
            # If a taller building has only failures, no engine has widened the column.
            lacking = max(0, self._places.max(initial=0) + 1 - values.shape[1])
            if lacking:
                values = np.pad(values, ((0, 0), (0, lacking)), constant_values=np.nan)
            return values[self._cases, self._places][self._kept]
        return (as_text(values) if values.dtype.kind == "S" else values)[self._cases][self._kept]

    def _place_column(self) -> Any:
        if self._group == "stories":
            return self._places + 1
        names = self._contents.tables["buildings"].columns["link_names"][...]
        building = self._contents.column("cases/building")[self._cases]
        return as_text(names[building, self._places])

    def frame(self, names: Sequence[str]) -> pd.DataFrame:
        frame = pd.DataFrame({name: self.column(name) for name in names}, copy=False)
        return _finished(frame, {name: self.units[name] for name in names})

    def statistics(self, by: Sequence[str], names: Sequence[str] | None, stat: str) -> pd.DataFrame:
        """`stat` of each group, after the counts of its rows that collapsed and that failed."""
        if stat not in STATISTICS:
            raise InputError(f'stat: "{stat}" is unknown. {suggestion(stat, STATISTICS)}')
        if names is None:
            names = [n for n, unit in self.units.items() if unit and n not in _NUMBERING]
        names = [name for name in names if name not in by]
        if text := [name for name in names if not self.units[name]]:
            raise InputError(f'columns: "{text[0]}" is text and has no {stat}. Group by it.')
        status = self.column("status")
        keys = pd.DataFrame({name: self.column(name) for name in by} or {"": np.zeros(len(status))})
        for name in keys.select_dtypes(float):  # 2.2 and 2.2000000001 are one PGA
            keys[name] = rounded(keys[name].to_numpy(), 8)
        groups = keys.groupby(list(keys), observed=True, dropna=False).ngroup().to_numpy()
        firsts = np.unique(groups, return_index=True)[1]
        frame = keys.iloc[firsts].reset_index(drop=True)[list(by)]
        failed = ~status.isin(FINISHED)
        counts = {"count": ~failed, "collapsed": status == "collapsed", "failed": failed}
        for name, counted in counts.items():
            frame[name] = np.bincount(groups[counted], minlength=len(firsts))
        for name in names:
            values = pd.Series(np.where(failed, np.nan, self.column(name))).groupby(groups)
            frame[name] = (
                values.quantile(_QUANTILES[stat]) if stat in _QUANTILES else values.agg(stat)
            )
        return _finished(frame, {name: self.units.get(name, "") for name in frame.columns})


def rounded(values: Column, digits: int) -> Column:
    """To so many significant digits."""
    with np.errstate(all="ignore"):
        power = digits - 1 - np.floor(np.log10(np.abs(values)))
        scale = 10.0 ** np.abs(np.nan_to_num(power, posinf=0))
        down, up = np.round(values / scale) * scale, np.round(values * scale) / scale
    return np.asarray(np.where(power < 0, down, up))


def _finished(frame: pd.DataFrame, units: dict[Any, str]) -> pd.DataFrame:
    for name in frame.select_dtypes("category"):  # categories surprise people in a later groupby
        frame[name] = frame[name].astype(str)
    frame.attrs["units"] = units
    return frame
