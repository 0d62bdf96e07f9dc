"""Builds a structure in OpenSees, and takes its matrices and modes from there."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from spinewall.engines.modes import GRAVITY_FAILED, Modes, natural_modes
from spinewall.engines.opensees.commands import (
    damping_commands,
    gravity_commands,
    model_commands,
    solver_commands,
)
from spinewall.engines.opensees.materials import Command
from spinewall.errors import InputError
from spinewall.model.model import Structure
from spinewall.model.script import Script
from spinewall.model.stories import Stories

STORED_MODES = 12


def build(ops: Any, structure: Structure, modes: Modes | None = None) -> Stories:
    """Build it under gravity, with its damping if `modes` are given, and say what to record."""
    if isinstance(structure, Script):
        from spinewall.engines.opensees.script.build import build_script

        return build_script(ops, structure, modes)
    _run(ops, model_commands(structure))
    _run(ops, gravity_commands(structure))
    if modes:
        _run(ops, damping_commands(structure, modes))
    _run(ops, solver_commands(structure))
    return structure


def units_of(structure: Structure) -> tuple[float, float]:
    """The solver's units of length and force, in m and N."""
    if isinstance(structure, Script):
        return structure.length_unit, structure.force_unit
    return 1.0, 1.0


def modes_of(structure: Structure, count: int = STORED_MODES) -> Modes:
    if isinstance(structure, Script):
        from spinewall.engines.opensees.script.modes import script_modes

        return script_modes(structure, count)
    return natural_modes(structure, count)


def _run(ops: Any, commands: Iterable[Command]) -> None:
    for name, *arguments in commands:
        if name == "analyze":
            if ops.analyze(*arguments):
                raise InputError(GRAVITY_FAILED)
        elif arguments[:1] == [
            "zeroLength"
        ]:  # it warns that the nodes are apart, as they should be
            with _silenced():
                ops.element(*arguments)
        else:
            getattr(ops, name)(*arguments)


@contextmanager
def _silenced() -> Iterator[None]:
    log, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(log, 2)
        os.close(log)
        os.close(nowhere)
