"""Structural systems: one package each, and one line below that registers it."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spinewall.errors import InputError, suggestion
from spinewall.files.toml import check, read_table
from spinewall.systems.building import Building

# By name, so that a run imports only the system that it needs.
_SYSTEMS = {
    "hwbb": "spinewall.systems.hwbb.model:Hwbb",
    "spine": "spinewall.systems.spine.model:Spine",
    "wallframe": "spinewall.systems.wallframe.model:WallFrame",
    "script": "spinewall.systems.script.building:ScriptBuilding",
}


def load_building(path: str | Path) -> Building:
    """Read and check a model file."""
    return building_from(read_table(Path(path)), Path(path))


def building_from(table: Mapping[str, Any], path: Path, note: str = "") -> Building:
    """Check the content of a model file. Messages name `path` and `note`."""
    system = table.get("system")
    if system is None:
        cure = "This looks like a study: name its model file." if "model" in table else ""
        cure = cure or f'Add system = "hwbb", or another of: {", ".join(_SYSTEMS)}.'
        raise InputError(f"{path}{note}: system: is missing. {cure}")
    if not isinstance(system, str) or system not in _SYSTEMS:
        hint = suggestion(str(system), _SYSTEMS)
        raise InputError(f'{path}{note}: system: "{system}" is unknown. {hint}')
    module, _, name = _SYSTEMS[system].partition(":")
    schema: type[Building] = getattr(importlib.import_module(module), name)
    return check(table, schema, path, note)
