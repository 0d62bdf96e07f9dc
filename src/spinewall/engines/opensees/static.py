"""Static analysis under control of one floor's displacement."""

from typing import Any

import numpy as np

from spinewall.engines.opensees.domain import build, units_of
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.recorder import Recorder, recorder_files
from spinewall.engines.opensees.stepping import Stepper, has_secant_laws
from spinewall.engines.push import Push, push_of
from spinewall.model.model import Model, Structure
from spinewall.units import GRAVITY, Array

_LOAD_TAG = 987_655_000  # clear of the tags in a user's script
_FORCE_TOLERANCE = 1e-8  # of the weight


def push(structure: Structure, forces: Array, path: Array, control_floor: int = -1) -> Push:
    """Scale `forces`, one for each floor, so that a floor moves through the values of `path`."""
    length_unit, force_unit = units = units_of(structure)
    with recorder_files() as paths:
        with clean_domain() as ops:
            model = build(ops, structure)
            direction = model.directions[0]
            ops.timeSeries("Linear", _LOAD_TAG)
            ops.pattern("Plain", _LOAD_TAG, _LOAD_TAG)
            for floor, force in zip(model.floors, forces / force_unit, strict=True):
                freedoms = np.arange(ops.getNDF(floor.tag)[0])  # a script's may have fewer
                ops.load(floor.tag, *(force * (freedoms == direction)).tolist())
            control = (model.floors[control_floor].tag, direction + 1)
            if isinstance(structure, Model) and has_secant_laws(structure):
                # A test of displacements alone accepts steps whose joints are far out of balance.
                mass = sum(each.value for each in structure.masses if each.freedom == direction)
                stepper = Stepper(
                    ops,
                    _FORCE_TOLERANCE * GRAVITY * mass,
                    algorithm="KrylovNewton",
                    secant_laws=True,
                )
            else:
                stepper = Stepper(ops, length_unit=length_unit)
            ops.integrator("DisplacementControl", *control, 0.0)
            ops.analysis("Static")
            recorder = Recorder(ops, model, units, paths)
            rows, converged = _follow(ops, stepper, control, path / length_unit)
        kept, floors = [], [recorder.nodes[floor.tag] for floor in model.floors]
        for number, block in enumerate(recorder.blocks(rows)):
            still = np.zeros((len(block.time), 1))
            links = np.hstack(recorder.links(block))
            sway = block.displacement[:, floors, direction]
            parts = (sway, block.time, recorder.signals(block, still), links)
            kept.append([part[1 if number else 0 :] for part in parts])
    sways, factors, signals, links = (np.concatenate(parts) for parts in zip(*kept, strict=True))
    return push_of(model, sways, factors, signals, links, converged)


def _follow(ops: Any, stepper: Stepper, control: tuple[int, int], path: Array) -> tuple[int, bool]:
    def advance(size: float) -> int:
        ops.integrator("DisplacementControl", *control, size)
        return int(ops.analyze(1))

    direct = 0
    for size in np.diff(path, prepend=0.0).tolist():
        if advance(size) == 0:
            direct += 1
        elif not stepper.rescue(advance, size):
            return direct + stepper.substeps, False
    return direct + stepper.substeps, True
