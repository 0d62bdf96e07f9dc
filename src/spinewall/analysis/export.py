"""A building as a plain OpenSeesPy script, to check the model or to go on without spinewall."""

from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from spinewall.engines.opensees.commands import (
    damping_commands,
    gravity_commands,
    model_commands,
    solver_commands,
)
from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import InputError, naming
from spinewall.model.model import Model
from spinewall.systems import load_building
from spinewall.systems.building import Building
from spinewall.workers.sandbox import isolated

_SCRIPT = Template('''\
"""An OpenSeesPy model, exported by spinewall. Units: N, m, kg, s.

A spring of stiffness -P/h is exactly a leaning column under constant load, and needs no gravity
analysis. OpenSees warns that its nodes are apart, as they should be. `python FILE` prints the
periods.
"""

import ctypes
import importlib.util
import math
import pathlib

# The Linux wheel of OpenSeesPy may not find its own BLAS unless that is loaded first.
if wheel := importlib.util.find_spec("openseespylinux"):
    for library in pathlib.Path(wheel.origin).parent.glob("lib/libblas.so.3"):
        ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)

import openseespy.opensees as ops  # noqa: E402

FLOORS = $floors  # node tags, from the first floor up
HEIGHTS = $heights  # of the stories
DIRECTION = $direction  # the freedom that the ground shakes


def build():
    ops.wipe()
$commands


def periods(count=$count):
    build()
    return [2 * math.pi / math.sqrt(value) for value in ops.eigen("-fullGenLapack", count)]


def peak_drifts(acceleration, dt):
    """Each story's peak drift ratio under a ground acceleration in m/s^2, at its own step."""
    build()
    ops.timeSeries("Path", 1, "-dt", dt, "-values", *map(float, acceleration), 0.0)
    ops.pattern("UniformExcitation", 1, DIRECTION, "-accel", 1)
    ops.test("NormDispIncr", 1e-9, 500)  # IMK hinges need many iterations
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    peaks = [0.0] * len(FLOORS)
    for step in range(1, len(acceleration)):
        if ops.analyze(1, dt) != 0:
            raise RuntimeError(f"no convergence at {step * dt:g} s")
        sways = [0.0] + [ops.nodeDisp(tag, DIRECTION) for tag in FLOORS]
        for story, height in enumerate(HEIGHTS):
            peaks[story] = max(peaks[story], abs(sways[story + 1] - sways[story]) / height)
    return peaks


if __name__ == "__main__":
    print("periods:", *periods())
''')


def export_script(model: str | Path | Building) -> str:
    """Write a building as a plain OpenSeesPy script.

    The script has the same commands that the OpenSees engine runs, in N, m, kg and s. It needs
    only OpenSeesPy. It defines `build()`, `periods()` and `peak_drifts(acceleration, dt)`, and
    prints the periods when it is run.

    Args:
        model: A building, or the path of its model file.

    Returns:
        The Python source of the script.

    Raises:
        InputError: If the model is a script already, or its file has a mistake.

    Example:
        >>> import spinewall as sw
        >>> source = sw.export_script("models/hwbb-12.toml")
        >>> "def peak_drifts(acceleration, dt):" in source
        True
    """
    building = model if isinstance(model, Building) else load_building(model)
    with naming(None if isinstance(model, Building) else model):
        if not isinstance(structure := building.model(), Model):
            raise InputError("is an OpenSeesPy script already. Use the file that it names.")
        modes = isolated(modes_of, structure)
    commands = (
        *model_commands(structure),
        *gravity_commands(structure),
        *damping_commands(structure, modes),
        *solver_commands(structure),
    )
    lines = (f"    ops.{name}({', '.join(map(_literal, values))})" for name, *values in commands)
    return _SCRIPT.substitute(
        floors=[floor.tag for floor in structure.floors],
        heights=list(structure.heights),
        direction=structure.directions[0] + 1,
        commands="\n".join(lines),
        count=min(3, modes.periods.size),
    )


def _literal(value: Any) -> str:
    return repr(np.asarray(value).item())
