"""Builds a script and its captured Model in OpenSees, and compares the two."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

import numpy as np

from spinewall.engines.modes import GRAVITY_FAILED, Modes
from spinewall.engines.opensees import commands
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.script.build import apply_damping, build_under_gravity
from spinewall.engines.opensees.script.capture import Capture, CaptureError, capture_built
from spinewall.engines.opensees.script.eigen import (
    Method,
    damping_ratios,
    eigen,
)
from spinewall.engines.opensees.script.nodes import Nodes
from spinewall.engines.opensees.script.opensees_faults import times_shaken
from spinewall.errors import InputError
from spinewall.model.elements import Mass
from spinewall.model.model import Model
from spinewall.model.script import Script
from spinewall.units import Array

TOLERANCE = 1e-3
_MODES = 6
_HIGHEST = 300.0  # times the first frequency
_TRIAL_DAMPING = (0.2, 0.002)  # in the place of the model file's, which would need the modes first
_NONE_FITTED = cast(Modes, SimpleNamespace(mass_damping=0.0, stiffness_damping=0.0))
_Motions = dict[tuple[int, int, int], float]  # by the script's tag, the Model's, and the freedom
_LEAST_MOTION = 1e-4  # m, or rad: smaller displacements under gravity are compared with this


class _Survey(NamedTuple):
    masses: Array  # kg along each direction of shaking
    periods: Array
    damping_ratios: Array


def capture(script: Script, fitted: tuple[float, float]) -> Capture:
    """`fitted` has the factors, on mass and on stiffness, of the model file's damping."""
    times_shaken()  # it wipes the model, so its answer must be known first
    with clean_domain() as ops:
        return capture_built(ops, script, *build_under_gravity(ops, script), fitted)


def check_capture(script: Script) -> None:
    """Raises a CaptureError unless the mass, modes and state under gravity are the script's."""
    times_shaken()
    with clean_domain() as ops:
        layout, watch = build_under_gravity(ops, script)
        model, _, nodes = capture_built(ops, script, layout, watch, _TRIAL_DAMPING)
        theirs = {}
        for tag, node in nodes.nodes.items():
            for own, value in enumerate(ops.nodeDisp(tag)):
                freedom, sign = nodes.freedom(own)
                theirs[tag, node.tag, freedom] = sign * value * nodes.units(freedom)[1]
        if script.damping:
            apply_damping(ops, *_TRIAL_DAMPING)
        method = Method.of(watch, "UmfPack")
        own_survey = _survey(ops, script, method, layout.directions)
    try:
        with clean_domain() as ops:
            method = method._replace(handler=_build(ops, model))
            ours = {key: ops.nodeDisp(key[1], key[2] + 1) for key in theirs}
            in_si = replace(script, length_unit=1.0, force_unit=1.0)
            survey = _survey(ops, in_si, method, model.directions, model.masses)
    except InputError as error:
        raise CaptureError(f"{script.filename}: its translation fails: {error}") from None
    found = [*_differences(own_survey, survey), *_under_gravity(model, theirs, ours)]
    if found:
        lines = (f"{script.filename}: its translation differs from it in {each}" for each in found)
        raise CaptureError("\n".join(lines))


def _build(ops: Any, model: Model) -> tuple[Any, ...]:
    """Returns the constraint handler."""
    for name, *arguments in (
        *commands.model_commands(model),
        *commands.gravity_commands(model),
        *commands.damping_commands(replace(model, masses=()), _NONE_FITTED),
    ):
        result = getattr(ops, name)(*(["UmfPack"] if name == "system" else arguments))
        if name == "analyze" and result:
            raise InputError(GRAVITY_FAILED)
    return next(each[1:] for each in commands.solver_commands(model) if each[0] == "constraints")


def _survey(
    ops: Any,
    script: Script,
    method: Method,
    directions: tuple[int, ...],
    damped: Sequence[Mass] = (),
) -> _Survey:
    """The damping of the masses `damped` is added here: OpenSees has one factor for each node."""
    nodes = Nodes.of(ops)
    loads = np.column_stack([nodes.masses(freedom) for freedom in directions])
    frequencies, vectors = eigen(nodes, script, method, 2 * _MODES, loads)
    # The modes of masses that only keep a solver going are beyond its precision.
    count = min(_MODES, int((frequencies < _HIGHEST * frequencies[0]).sum()))
    ratios = damping_ratios(nodes, frequencies, vectors[:count])
    for mass in damped:
        motions = vectors[:count, nodes.first[mass.node.tag] + mass.freedom]
        ratios += mass.rayleigh * mass.value * motions**2 / (2 * frequencies[:count])
    masses = loads.sum(axis=0) * script.force_unit / script.length_unit
    return _Survey(masses, 2 * np.pi / frequencies[:count], ratios)


def _differences(theirs: _Survey, ours: _Survey) -> Iterator[str]:
    for name, unit, script, model in zip(
        ("mass along direction", "the period of mode", "the damping ratio of mode"),
        (" kg", " s", ""),
        theirs,
        ours,
        strict=True,
    ):
        for number, (own, found) in enumerate(zip(script, model, strict=False), 1):
            if not abs(found - own) <= TOLERANCE * abs(own) + 1e-7:
                yield f"{name} {number}: {found:.5g}{unit} for {own:.5g}{unit}"
                break


def _under_gravity(model: Model, theirs: _Motions, ours: _Motions) -> Iterator[str]:
    for turns, name, unit in ((False, "displacement", "m"), (True, "rotation", "rad")):
        keys = [key for key in theirs if (key[2] >= model.dimensions) == turns]
        size = max([_LEAST_MOTION, *(abs(theirs[key]) for key in keys)])
        for key in keys:
            if not abs(ours[key] - theirs[key]) <= TOLERANCE * size:
                values = f"{ours[key]:.5g} {unit} for {theirs[key]:.5g} {unit}"
                yield f"the {name} of node {key[0]} under gravity: {values}"
                break
