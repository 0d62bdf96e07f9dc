"""Builds a structure in OpenSees, and takes its matrices and modes from there."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from spinewall.engines.matrices import Matrices, assemble
from spinewall.engines.modes import Modes, natural_modes
from spinewall.engines.opensees.commands import (
    Command,
    damping_commands,
    element_commands,
    model_commands,
    space_commands,
)
from spinewall.engines.opensees.loader import clean_domain
from spinewall.model.elements import Member, Node, Spring
from spinewall.model.model import Model, Structure
from spinewall.model.script import Script
from spinewall.units import Array

STORED_MODES = 12


def build(ops: Any, structure: Structure, modes: Modes | None = None) -> Model:
    """Build it under gravity, with its damping if `modes` are given, and say what to record."""
    if isinstance(structure, Script):
        from spinewall.engines.opensees.script.build import build_script

        return build_script(ops, structure, modes)
    _run(ops, model_commands(structure))
    if modes:
        _run(ops, damping_commands(structure, modes))
    ops.constraints("Transformation" if structure.constraints else "Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    return structure


def matrices_of(model: Model) -> Matrices:
    return assemble(model, _stiffness)


def modes_of(structure: Structure, count: int = STORED_MODES) -> Modes:
    if isinstance(structure, Script):
        from spinewall.engines.opensees.script.modes import script_modes

        return script_modes(structure, count)
    return natural_modes(structure, matrices_of(structure), count)


def _run(ops: Any, commands: Iterable[Command]) -> None:
    for name, *arguments in commands:
        if arguments[0] == "zeroLength":  # it warns that the nodes are apart, as they should be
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


def _stiffness(member: Member) -> Array:
    if isinstance(member, Spring):  # its material answers only within an analysis
        axis = np.zeros((2, 3 if len(member.start.position) == 2 else 6))
        axis[:, member.freedom] = -1, 1
        return member.stiffness * np.outer(axis, axis)
    span = tuple(b - a for a, b in zip(member.start.position, member.end.position, strict=True))
    return _probed(replace(member, start=Node(1, (0.0,) * len(span)), end=Node(2, span)))


@lru_cache(maxsize=4096)
def _probed(member: Member) -> Array:
    """The end forces that OpenSees gives the member alone, for a unit motion of each freedom."""
    dimensions = len(member.start.position)
    freedoms = range(1, 4 if dimensions == 2 else 7)
    with clean_domain() as ops:
        _run(ops, space_commands(dimensions))
        for node in (member.start, member.end):
            ops.node(node.tag, *node.position)
        _run(ops, element_commands(1, member))
        columns = []
        for tag in (1, 2):
            for freedom in freedoms:
                ops.setNodeDisp(tag, freedom, 1.0, "-commit")
                columns.append(ops.eleResponse(1, "force"))
                ops.setNodeDisp(tag, freedom, 0.0, "-commit")
    return np.array(columns).T
