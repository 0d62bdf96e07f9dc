"""Writes the model file for a user's script."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from spinewall import units
from spinewall.engines.modes import Modes
from spinewall.engines.opensees.domain import modes_of
from spinewall.engines.opensees.script.floors import Proposal, propose_floors
from spinewall.engines.opensees.script.folder import UnlistedFileError
from spinewall.errors import InputError
from spinewall.files.text import write_text
from spinewall.model.script import Script
from spinewall.systems import building_from
from spinewall.systems.script.building import source_of
from spinewall.systems.script.helper_files import MOST_FILES, helper_files
from spinewall.workers.sandbox import isolated

_USUAL_DAMPING = 0.05
_MODES = 6


class Written(NamedTuple):
    table: dict[str, Any]
    modes: Modes


def script_units(text: str) -> dict[str, str]:
    """The [units] table, from a length and a force in either order, such as "kip,in"."""
    names = text.replace(",", " ").replace("-", " ").split()
    for length, force in (names, names[::-1]) if len(names) == 2 else ():
        try:
            units.unit_factor(length, units.LENGTH)
            units.unit_factor(force, units.FORCE)
        except InputError:
            continue
        return {"length": length, "force": force}
    raise InputError(f'--units: "{text}" is not a length and a force. Write them as in "in,kip".')


def write_model_file(
    script: Path, target: Path, unit_names: dict[str, str], story_height: str | None
) -> Written:
    """Run the script, and write its model file once its modes are found."""
    if target.exists():
        raise InputError(f"{target}: exists already. Move it, or name another folder.")
    script = Path(os.path.normpath(script.absolute()))
    length = units.unit_factor(unit_names["length"], units.LENGTH)
    bare = Script(source_of(script), str(script), "", (), None, length)
    proposal, listed = _propose(bare)
    table: dict[str, Any] = {"system": "script", "script": _relative(script, target.parent)}
    table |= {"floors": list(proposal.floors)} if proposal.floors else {}
    if story_height:
        table["story_height"] = story_height
    elif not proposal.has_heights:
        raise InputError(
            f"{script}: the coordinates of its nodes do not tell the heights of the stories. Give "
            'them, as in --story-height "3.5 m".'
        )
    table |= {"files": listed} if listed else {}
    table["units"] = unit_names
    table |= {} if proposal.has_damping else {"damping": {"ratio": _USUAL_DAMPING}}
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{target.parent}: cannot be made ({error.strerror}).") from None
    modes = isolated(modes_of, building_from(table, target).model(), _MODES)
    heading = "# Analysing this file runs the code in the script. Check the floors and the units.\n"
    text = (
        re.sub(r",\n    ", ", ", tomli_w.dumps(table)).replace("[\n    ", "[").replace(",\n]", "]")
    )
    write_text(target, heading + text)
    return Written(table, modes)


def _propose(script: Script) -> tuple[Proposal, list[str]]:
    """The proposal, and the files that the script turned out to need besides those found."""
    listed: list[str] = []
    while True:
        files = helper_files(Path(script.filename), script.source, listed, "")
        answer = isolated(_proposal_or_file, replace(script, files=tuple(sorted(files.items()))))
        if isinstance(answer, Proposal):
            return answer, listed
        if answer in listed or len(listed) == MOST_FILES:
            raise InputError(f'{script.filename}: changes "{answer}" each time that it runs.')
        listed.append(answer)


def _proposal_or_file(script: Script) -> Proposal | str:
    try:
        return propose_floors(script)
    except UnlistedFileError as error:
        return error.name


def _relative(script: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(script, folder)).as_posix()
    except ValueError:  # on another drive
        return script.as_posix()
