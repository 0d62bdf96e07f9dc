"""A Model as OpenSees commands, which the engine runs and `export` prints."""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from spinewall.engines.modes import Modes
from spinewall.engines.opensees.materials import Command, material_commands
from spinewall.errors import InputError
from spinewall.model.elements import (
    PRISMATIC,
    Along,
    Axial,
    Beam,
    Constraint,
    Diaphragm,
    Element,
    Link,
    RigidLink,
    SpatialBeam,
    Spring,
    Tie,
    rayleigh_factors,
)
from spinewall.model.kinematics import Freedom, independent_motions, transformation_fault
from spinewall.model.model import GRAVITY_STEPS, Model
from spinewall.units import Array

_AXES, _P_DELTA_AXES = 1, 2  # the tags of the coordinate transformations
_GRAVITY_TAG = 987_653_000  # clear of the tags that a user gives to the loads that follow


def space_commands(dimensions: int) -> Iterator[Command]:
    yield "model", "basic", "-ndm", dimensions, "-ndf", 3 if dimensions == 2 else 6
    # In 3D a member's local z is global Y, so its Iz resists bending in the plane through X.
    yield "geomTransf", "Linear", _AXES, *(() if dimensions == 2 else (0.0, 1.0, 0.0))


def model_commands(model: Model) -> Iterator[Command]:
    yield from space_commands(model.dimensions)
    if any(isinstance(element, Beam) and element.p_delta for element in model.elements):
        yield "geomTransf", "PDelta", _P_DELTA_AXES
    held, constraints = _unchained(model)
    for node in model.nodes:
        yield "node", node.tag, *node.position
        fixed = [int(f in node.fixed or (node.tag, f) in held) for f in range(model.freedoms)]
        if any(fixed):
            yield "fix", node.tag, *fixed
    masses: dict[int, list[float]] = {}
    for mass in model.masses:
        masses.setdefault(mass.node.tag, [0.0] * model.freedoms)[mass.freedom] += mass.value
    for tag, values in masses.items():
        yield "mass", tag, *values
    materials = count(1)
    for tag, element in enumerate(model.elements, 1):
        yield from element_commands(tag, element, materials)
    for constraint in constraints:
        yield _constraint_command(constraint)


def _unchained(model: Model) -> tuple[set[Freedom], Sequence[Constraint]]:
    """The freedoms that ties hold fixed, and ties that lead straight to independent freedoms."""
    if not transformation_fault(model.constraints, model.dimensions):
        return set(), model.constraints
    _, motions = independent_motions(model.nodes, model.constraints, model.dimensions)
    nodes = {node.tag: node for node in model.nodes}
    ties = [
        Tie(nodes[root], nodes[tag], (freedom,))
        for (tag, freedom), motion in motions.items()
        for root, _ in motion
        if root != tag
    ]
    return {freedom for freedom, motion in motions.items() if not motion}, ties


def solver_commands(model: Model) -> Iterator[Command]:
    """A frame with hinges has a wide band and a narrow profile, and only ties as constraints.

    The profile solver and the Plain handler are each several times as fast for it.
    """
    hinged = any(isinstance(link.action, Along) for link in model.links)
    plain = all(hinged and isinstance(constraint, Tie) for constraint in model.constraints)
    plain = plain or bool(transformation_fault(model.constraints, model.dimensions))
    yield "constraints", "Plain" if plain else "Transformation"
    yield "numberer", "RCM"
    yield "system", "ProfileSPD" if hinged else "BandGeneral"


def gravity_commands(model: Model) -> Iterator[Command]:
    """The gravity analysis, if it has loads. They then stay, and the time is zero again."""
    if not model.loaded:
        return
    yield "timeSeries", "Linear", _GRAVITY_TAG
    yield "pattern", "Plain", _GRAVITY_TAG, _GRAVITY_TAG
    for load in model.loads:
        values = (load.value if f == load.freedom else 0.0 for f in range(model.freedoms))
        yield "load", load.node.tag, *values
    for tag, element in enumerate(model.elements, 1):
        if isinstance(element, Beam) and any(element.load):
            yield "eleLoad", "-ele", tag, "-type", "-beamUniform", *map(float, element.load)
    yield from solver_commands(model)
    yield "test", "NormDispIncr", 1e-9, 50
    yield "algorithm", "Newton"
    yield "integrator", "LoadControl", 1 / GRAVITY_STEPS
    yield "analysis", "Static"
    yield "analyze", GRAVITY_STEPS
    yield "loadConst", "-time", 0.0
    yield ("wipeAnalysis",)


def damping_commands(model: Model, modes: Modes) -> Iterator[Command]:
    yield "rayleigh", modes.mass_damping, 0.0, 0.0, 0.0
    regions: dict[tuple[str, float, float, float, float], list[int]] = {}
    for tag, element in enumerate(model.elements, 1):
        if any(factors := rayleigh_factors(element, modes.stiffness_damping)):
            key = ("-eleOnly", 0.0, factors.current, factors.initial, factors.committed)
            regions.setdefault(key, []).append(tag)
    for tag, factor in _node_factors(model).items():
        key = ("-nodeOnly", modes.mass_damping + factor, 0.0, 0.0, 0.0)
        regions.setdefault(key, []).append(tag)
    for region, ((kind, *values), tags) in enumerate(regions.items(), 1):
        yield "region", region, kind, *tags, "-rayleigh", *values


def _node_factors(model: Model) -> dict[int, float]:
    """The masses' own Rayleigh factors, by node. OpenSees has one for all freedoms of a node."""
    sums: dict[Freedom, Array] = {}
    for mass in (
        mass for mass in model.masses if mass.value and mass.freedom not in mass.node.fixed
    ):
        total = sums.setdefault((mass.node.tag, mass.freedom), np.zeros(2))
        total += mass.rayleigh * mass.value, mass.value
    factors: dict[int, float] = {}
    for (tag, _), (damping, value) in sums.items():
        if not math.isclose(factors.setdefault(tag, float(damping / value)), damping / value):
            raise InputError(
                f"the masses of node {tag} have different Rayleigh factors in different "
                "directions, which OpenSees cannot give to a node. Give them the same factor."
            )
    return {tag: factor for tag, factor in factors.items() if factor}


def element_commands(tag: int, element: Element, materials: Iterator[int]) -> Iterator[Command]:
    """An element, after its materials, whose tags are taken from `materials`."""
    ends = (element.start.tag, element.end.tag)
    damped = ("-doRayleigh", int(bool(element.damping) or any(element.rayleigh)))
    axes = _P_DELTA_AXES if isinstance(element, Beam) and element.p_delta else _AXES
    match element:
        case Beam(_, _, modulus, area, inertia, shear) if shear is not None:
            section = (modulus, modulus, area, inertia, shear / modulus)  # G = E, so Av = GA/E
            yield "element", "ElasticTimoshenkoBeam", tag, *ends, *section, axes
        case Beam(_, _, modulus, area, inertia, bending_terms=terms) if terms != PRISMATIC:
            factors = (terms[0], terms[2], terms[1])  # its K11, K33 and K44
            yield "element", "ModElasticBeam2d", tag, *ends, area, modulus, inertia, *factors, axes
        case Beam(_, _, modulus, area, inertia):
            yield "element", "elasticBeamColumn", tag, *ends, area, modulus, inertia, axes
        case SpatialBeam(_, _, modulus, area, inertia_x, inertia_y, torsion):
            solid = (area, modulus, modulus, torsion / modulus, inertia_y, inertia_x)
            if element.prismatic:
                yield "element", "elasticBeamColumn", tag, *ends, *solid, axes
            else:  # K11, K33 and K44 about its local y, then about z
                both = [terms[n] for terms in (element.terms_y, element.terms_x) for n in (0, 2, 1)]
                yield "element", "ModElasticBeam3d", tag, *ends, *solid, *both, axes
        case Spring(_, _, freedom, stiffness):
            yield "uniaxialMaterial", "Elastic", (material := next(materials)), float(stiffness)
            action = ("-mat", material, "-dir", int(freedom) + 1)
            yield "element", "zeroLength", tag, *ends, *action, *damped
        case Link(action=Along(freedom)):
            material = yield from material_commands(element.law, materials)
            action = ("-mat", material, "-dir", int(freedom) + 1)
            yield "element", "zeroLength", tag, *ends, *action, *damped
        case Link(action=Axial(area)):
            material = yield from material_commands(element.law, materials)
            yield "element", "Truss", tag, *ends, area, material, *damped


def _constraint_command(constraint: Constraint) -> Command:
    nodes = (constraint.retained.tag, constraint.follower.tag)
    if isinstance(constraint, RigidLink):
        return "rigidLink", "beam", *nodes
    if isinstance(constraint, Diaphragm):
        return "rigidDiaphragm", 3, *nodes
    return "equalDOF", *nodes, *(int(freedom) + 1 for freedom in constraint.freedoms)
