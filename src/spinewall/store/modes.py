"""The modes of a study's buildings as columns, padded to the largest building."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spinewall.engines.modes import Modes
from spinewall.table import Column, Table

_ARRAYS = {
    "periods": "s",
    "mass_ratios": "1",
    "damping_ratios": "1",
    "heights": "m",
    "floor_masses": "kg",
    "shapes": "1",
}
_SPATIAL = ("twist_shapes", "across_shapes")


def put_modes(table: Table, modes: Sequence[Modes]) -> None:
    table.put("period", [each.fundamental_period for each in modes], "s")
    table.put("mass_damping", [each.mass_damping for each in modes], "1/s")
    table.put("stiffness_damping", [each.stiffness_damping for each in modes], "s")
    for name, unit in _ARRAYS.items():
        table.put(name, _padded([getattr(each, name) for each in modes], np.nan), unit)
    for name in _SPATIAL:
        shapes = [getattr(each, name) for each in modes]
        if any(each is not None for each in shapes):
            rows = [np.zeros((0, 0)) if each is None else each for each in shapes]
            table.put(name, _padded(rows, np.nan), "1")
    table.put("link_names", _padded([np.array(each.link_names, str) for each in modes], ""))
    if any(each.doubts for each in modes):  # a later run takes its modes from here
        table.put("doubts", ["\n".join(each.doubts) for each in modes])


def modes_in(table: Table, building: int) -> Modes:
    row = {name: column[building] for name, column in table.columns.items()}
    count, floors = (int(np.isfinite(row[name]).sum()) for name in ("periods", "heights"))
    spatial = [name for name in _SPATIAL if name in row and np.isfinite(row[name]).any()]
    return Modes(
        periods=row["periods"][:count],
        mass_ratios=row["mass_ratios"][:count],
        damping_ratios=row["damping_ratios"][:count],
        shapes=row["shapes"][:count, :floors],
        fundamental_period=float(row["period"]),
        mass_damping=float(row["mass_damping"]),
        stiffness_damping=float(row["stiffness_damping"]),
        heights=row["heights"][:floors],
        floor_masses=row["floor_masses"][:floors],
        link_names=tuple(name.decode() for name in row["link_names"] if name),
        doubts=tuple(row.get("doubts", b"").decode().splitlines()),
        **{name: row[name][:count, :floors] for name in spatial},
    )


def _padded(rows: Sequence[Column], filler: Any) -> Column:
    shape = np.max([row.shape for row in rows], axis=0)
    values = np.full((len(rows), *shape), filler, np.result_type(*{row.dtype for row in rows}))
    for target, row in zip(values, rows, strict=True):
        target[tuple(map(slice, row.shape))] = row
    return values
