"""The HDF5 format: what marks a results file, and how a table lies in it."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from spinewall.errors import InputError
from spinewall.table import Column, Table

FORMAT = "spinewall results"
FORMAT_VERSION = 1

ROW_GROUPS = ("cases", "stories", "links")  # these have one row for each analysis
OTHER_GROUPS = ("pending", "superseded", "revisions", "histories", "messages")
# What the study says of a case. All other columns come from an engine, and go with the key.
LABELS = tuple(
    f"cases/{name}"
    for name in (
        *("case", "key", "building", "record", "level"),
        *("intensity", "scale_factor", "pga", "sa_t1", "engine"),
    )
)
# Present even if every analysis failed.
STANDARD = {
    "cases/status": "",
    "cases/max_idr": "1",
    "cases/residual_idr": "1",
    "cases/roof_displacement": "m",
    "cases/max_floor_acceleration": "m/s^2",
    "cases/base_shear": "N",
    "cases/base_moment": "N*m",
    "stories/idr": "1",
    "stories/residual_idr": "1",
    "stories/displacement": "m",
    "stories/floor_acceleration": "m/s^2",
    "stories/shear": "N",
    "stories/moment": "N*m",
}


def open_file(path: Path) -> Any:
    """A results file for reading. It takes no lock: a writer replaces it, and never changes it."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Name the .h5 file that `spinewall run` wrote.")
    try:
        file = _opened(path)
    except PermissionError:
        raise InputError(f"{path}: cannot be read. Check its permissions.") from None
    except OSError:
        raise _foreign(path, "is not a results file, or is cut short") from None
    if str(file.attrs.get("format")) != FORMAT:
        file.close()
        raise _foreign(path, "is an HDF5 file that spinewall did not write")
    if (version := file.attrs.get("format_version")) != FORMAT_VERSION:
        file.close()
        raise InputError(f"{path}: has format version {version}. Upgrade spinewall to open it.")
    return file


def _opened(path: Path) -> Any:
    try:
        return h5py.File(path, "r", locking=False)
    except OSError:  # if the user has it open in this process, HDF5 insists on the same locking
        return h5py.File(path, "r")


def _foreign(path: Path, cause: str) -> InputError:
    ours = path.with_suffix(".h5")
    hint = f" The results of this study would be {ours}." if path.suffix == ".toml" else ""
    return InputError(f"{path}: {cause}, and is left as it is. Name another file.{hint}")


def table_in(group: Any, prefix: str = "") -> Table:
    """The datasets of a group, not yet read."""
    table = Table()
    for name, dataset in (group or {}).items():
        table.columns[prefix + name] = dataset
        table.units[prefix + name] = dataset.attrs.get("units", "")
    return table


def rows_in(group: Any) -> Table:
    """The columns of cases, stories and links under a group, not yet read."""
    table = Table()
    for name in ROW_GROUPS if group else ():
        part = table_in(group.get(name), f"{name}/")
        table.columns |= part.columns
        table.units |= part.units
    return table


def loaded(table: Table) -> Table:
    return Table({name: column[...] for name, column in table.columns.items()}, dict(table.units))


def write_column(group: Any, name: str, values: Column, unit: str, **options: Any) -> None:
    parent, _, name = name.rpartition("/")
    if parent:
        group = group[parent] if parent in group else group.create_group(parent, track_order=True)
    if values.dtype.kind == "S":
        values = values.view(h5py.string_dtype("utf-8", values.dtype.itemsize))
    group.create_dataset(name, data=values, **options).attrs["units"] = unit


def write_table(parent: Any, name: str, table: Table, **options: Any) -> None:
    group = parent.create_group(name, track_order=True)
    for title, column in table.columns.items():
        write_column(group, title, np.asarray(column[...]), table.units[title], **options)
