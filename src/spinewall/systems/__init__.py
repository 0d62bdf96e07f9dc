"""Structural systems: one package each, and one line below that registers it."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spinewall.errors import InputError, suggestion
from spinewall.files.paths import path_of
from spinewall.files.toml import check, read_table
from spinewall.systems.building import Building

# By name, so that a run imports only the system that it needs.
_SYSTEMS = {
    "hwbb": "spinewall.systems.hwbb.model:Hwbb",
    "spine": "spinewall.systems.spine.model:Spine",
    "wallframe": "spinewall.systems.wallframe.model:WallFrame",
    "frame": "spinewall.systems.frame.model:Frame",
    "script": "spinewall.systems.script.building:ScriptBuilding",
}


def load_building(path: str | Path | Building | Mapping[str, Any]) -> Building:
    """Read and check a model file.

    Args:
        path: The model file. A building is returned as it is, and a dictionary is taken as the
            keys of a model file.

    Returns:
        The building. Its attributes are the keys of the file, in SI.

    Example:
        >>> import spinewall as sw
        >>> sw.load_building("models/hwbb-12.toml").stories
        12
    """
    if isinstance(path, Building):
        return path
    if isinstance(path, Mapping):
        return class_of(path, "model")(**{str(key): value for key, value in path.items()})
    file = path_of(path, "a building, or the path of a model file")
    return building_from(read_table(file), file)


def building_from(table: Mapping[str, Any], path: Path, note: str = "") -> Building:
    """Check the content of a model file. Messages name `path` and `note`."""
    return check(table, class_of(table, f"{path}{note}"), path, note)


def class_of(table: Mapping[str, Any], where: str) -> type[Building]:
    """The class of the system that `table` names. Messages start with `where`."""
    system = table.get("system")
    if system is None:
        cure = "This looks like a study: name its model file." if "model" in table else ""
        cure = cure or f'Add system = "hwbb", or another of: {", ".join(_SYSTEMS)}.'
        raise InputError(f"{where}: system: is missing. {cure}")
    if not isinstance(system, str) or system not in _SYSTEMS:
        hint = suggestion(str(system), _SYSTEMS)
        raise InputError(f'{where}: system: "{system}" is unknown. {hint}')
    module, _, name = _SYSTEMS[system].partition(":")
    schema: type[Building] = getattr(importlib.import_module(module), name)
    return schema
