"""A sweep cut into slices in which only one or two parameters change.

Nothing is averaged over buildings, so every point of a plot is a building that was analysed.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import pandas as pd

from spinewall.errors import InputError, suggestion
from spinewall.report import reading
from spinewall.report.display import with_unit
from spinewall.store.results import Results
from spinewall.store.summary import UNSET

MOST_SLICES, MOST_CURVES = 6, 9


@dataclass(frozen=True)
class Sweep:
    """`settings` has the model and the parameters of each building, missing where not set."""

    settings: pd.DataFrame
    units: dict[str, str]

    @classmethod
    def of(cls, results: Results) -> "Sweep":
        swept = reading.parameters(results)
        names = pd.DataFrame({"model": reading.texts(results.table("buildings").columns["name"])})
        settings = names.join(reading.frame_of(swept))
        settings = settings.mask(settings == "")
        return cls(settings.loc[:, settings.nunique(dropna=False) > 1], {"model": ""} | swept.units)

    @property
    def parameters(self) -> list[str]:
        """Those that take two values or more, the one with the most first."""
        counts = self.settings.drop(columns="model", errors="ignore").nunique()
        return list(counts[counts > 1].sort_values(ascending=False, kind="stable").index)

    def checked(self, name: str) -> str:
        if name not in self.settings:
            hint = (
                suggestion(name, self.settings.columns)
                if self.settings.size
                else "It has one building."
            )
            raise InputError(f'"{name}" does not vary in this study. {hint}')
        return name

    def slices(self, x: str, other: str | None, grid: bool = False) -> list[pd.DataFrame]:
        """The largest in which `x` changes, with a curve for each value of `other`.

        A building counts if it has a neighbour along `x`, and in a `grid` also along `other`.
        """
        rows = self.settings.dropna(subset=[x, other] if grid else [x])
        for along in (x, other, x) if grid and other else (x,):
            lines = _numbered(rows, [name for name in rows.columns if name != along])
            rows = rows[rows[along].groupby(lines).transform("nunique") > 1]
        if other and not grid:
            values = list(rows[other].drop_duplicates().sort_values())
            rows = rows[rows[other].isin(reading.spread(values, MOST_CURVES))]
        numbers = _numbered(rows, [name for name in rows.columns if name not in (x, other)])
        sizes = numbers.value_counts(sort=False)
        sizes = sizes[sizes > sizes.max() / 4]
        chosen: list[int] = []
        for _, equal in sizes.groupby(-sizes):  # of one size, a spread says more than the first
            chosen += reading.spread(list(equal.index), MOST_SLICES - len(chosen))
        return [rows[numbers == number] for number in sorted(chosen)]

    def partner(self, x: str) -> str | None:
        """What tells the curves against `x` apart: whatever lets the most buildings be drawn."""
        others = [name for name in (*self.parameters, "model") if name in self.settings]
        counts = {name: _size(self.slices(x, name)) for name in others[:12] if name != x}
        return max(counts, key=counts.__getitem__, default=None)

    def grids(self) -> list[tuple[str, str]]:
        """The pairs of parameters that make a heat map, the one with the most buildings first."""
        pairs = combinations(self.parameters[:6], 2)
        counts = {pair: _size(self.slices(*pair, grid=True)) for pair in pairs}
        return sorted((pair for pair in counts if counts[pair]), key=lambda pair: -counts[pair])

    def value(self, name: str, value: Any) -> str:
        return UNSET if pd.isna(value) else with_unit(value, name, self.units[name])

    def held(self, part: pd.DataFrame, *free: str | None) -> list[str]:
        """What is the same throughout a slice."""
        row = part.iloc[0].drop([name for name in free if name]).dropna()
        return [
            ("" if name == "model" else f"{name} = ") + self.value(str(name), value)
            for name, value in row.items()
        ]


def _numbered(rows: pd.DataFrame, by: list[str]) -> "pd.Series[int]":
    if not by:
        return pd.Series(0, rows.index)
    return rows.groupby(by, dropna=False, sort=False).ngroup()


def _size(slices: list[pd.DataFrame]) -> int:
    return sum(map(len, slices))
