"""Columns of equal length, each with its SI unit."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinewall.quantities import Quantity

Column = NDArray[Any]


@dataclass
class Table:
    """Columns of one length, and the SI unit of each that has one."""

    columns: dict[str, Column] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def put(self, name: str, values: Any, unit: str = "") -> None:
        """Text is kept as UTF-8 bytes, which HDF5 stores as it is."""
        column = np.asarray(values)
        self.columns[name] = np.char.encode(column, "utf-8") if column.dtype.kind == "U" else column
        self.units[name] = unit

    def put_quantity(self, prefix: str, quantity: Quantity, values: Any) -> None:
        """The column is named by `prefix`, such as "cases/", and the quantity's name."""
        self.put(prefix + quantity.name, values, quantity.described)
