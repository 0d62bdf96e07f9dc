"""Rows picked from several tables, read one column at a time so that memory stays small."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spinewall.table import Column, Table

Rows = NDArray[np.intp]


class Selection:
    """`rows` count through `parts` one after another; None takes them all.

    A column that a row's table lacks is NaN there, and so are the stories that it lacks.
    """

    def __init__(self, parts: Sequence[Table], rows: Rows | None = None) -> None:
        ends = np.cumsum([0, *map(len, parts)])
        self._count = int(ends[-1]) if rows is None else len(rows)
        self._picks: list[tuple[Table, Rows | slice, Rows | slice]] = []
        order = np.arange(0) if rows is None else np.argsort(rows, kind="stable")
        cuts = ends if rows is None else np.searchsorted(rows[order], ends)
        for part, start, low, high in zip(parts, ends, cuts, cuts[1:], strict=False):
            if high > low and rows is None:
                self._picks.append((part, slice(low, high), slice(None)))
            elif high > low and rows is not None:
                self._picks.append((part, order[low:high], rows[order[low:high]] - start))
        self.units = {name: unit for part, _, _ in self._picks for name, unit in part.units.items()}

    def __len__(self) -> int:
        return self._count

    def column(self, name: str) -> Column:
        held = [
            (part.columns[name], places, rows)
            for part, places, rows in self._picks
            if name in part.columns
        ]
        if not held:
            return np.zeros(self._count, "S1")
        whole = len(held) == len(self._picks)
        if whole and len(held) == 1 and isinstance(held[0][1], slice):
            return np.asarray(held[0][0][...])
        dtype = np.result_type(*{column.dtype for column, _, _ in held})
        shape = (self._count, *max(column.shape[1:] for column, _, _ in held))
        if dtype.kind == "S" or (whole and len(shape) == 1):
            values = np.zeros(shape, dtype)
        else:
            values = np.full(shape, np.nan)
        for column, places, rows in held:
            values[(places, *map(slice, column.shape[1:]))] = column[...][rows]
        return values


def last_places(keys: Column, wanted: Column) -> Rows:
    """Where each of `wanted` last stands in `keys`; -1 where it does not."""
    places = dict(zip(keys.tolist(), range(len(keys)), strict=True))
    return np.fromiter((places.get(key, -1) for key in wanted.tolist()), np.intp, len(wanted))
