"""The HDF5 format: what marks a results file, and how a table lies in it."""

import zlib
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from spinewall.errors import InputError
from spinewall.quantities import DescribedUnit, Quantity
from spinewall.store.damage import Stored, protection, reading
from spinewall.store.text_heaps import check_text_heaps
from spinewall.table import Column, Table

FORMAT = "spinewall results"
FORMAT_VERSION = 1
_CHECKSUM = "text_crc32"  # an attribute of each dataset, since version 0.2.0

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
        raise _foreign(path, "is not a results file, or is damaged or cut short") from None
    try:
        with reading(path):
            check_text_heaps(path)
            if str(file.attrs.get("format")) != FORMAT:
                if "spinewall_version" in file.attrs:
                    raise OSError("its text cannot be read")
                raise _foreign(path, "is an HDF5 file that spinewall did not write")
            if (version := file.attrs.get("format_version")) != FORMAT_VERSION:
                raise InputError(
                    f"{path}: has format version {version}. Upgrade spinewall to open it."
                )
    except InputError:
        file.close()
        raise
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
    for name in group or ():
        dataset = group[name]  # `items` would hide one that cannot be opened
        column: Any = Stored(dataset)
        table.columns[prefix + name], table.units[prefix + name] = column, _unit_of(name, dataset)
    return table


def _unit_of(name: str, dataset: Any) -> str:
    notes = dataset.attrs
    if "label" in notes:
        texts = [notes["units"], notes["label"], notes["shown_in"]]
    else:
        texts = [str(notes["units"] if "units" in notes else "")]  # noqa: SIM401 - `get` hides damage
    if _CHECKSUM in notes and notes[_CHECKSUM] != _checksum(texts):
        raise OSError(f"the unit of {name} cannot be read")
    return Quantity(name, *texts).described if texts[1:] else str(texts[0])


def _checksum(texts: list[str]) -> int:
    """HDF5 has none for text of any length, and a damaged unit would scale what is shown."""
    return zlib.crc32("\n".join(texts).encode(errors="replace"))


def part_of(group: Any, name: str) -> Any:
    """A group's member, or None. h5py's `get` also gives None for a member that is damaged."""
    return group[name] if name in group else None  # noqa: SIM401


def rows_in(group: Any) -> Table:
    """The columns of cases, stories and links under a group, not yet read."""
    table = Table()
    for name in ROW_GROUPS if group else ():
        part = table_in(part_of(group, name), f"{name}/")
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
    checked = protection(values)
    notes = group.create_dataset(name, data=values, **(checked and checked | options)).attrs
    texts = {"units": str(unit)}
    if isinstance(unit, DescribedUnit):
        texts |= {"label": unit.quantity.label, "shown_in": unit.quantity.shown_in}
    notes.update(texts | {_CHECKSUM: _checksum(list(texts.values()))})


def write_table(parent: Any, name: str, table: Table, **options: Any) -> None:
    group = parent.create_group(name, track_order=True)
    for title, column in table.columns.items():
        write_column(group, title, np.asarray(column[...]), table.units[title], **options)
