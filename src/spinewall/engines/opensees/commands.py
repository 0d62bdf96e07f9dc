"""A Model as OpenSees commands, which the engine runs and `export` prints."""

from collections.abc import Iterator
from typing import Any

from spinewall.engines.modes import Modes
from spinewall.model.elements import (
    Beam,
    Bilinear,
    Constraint,
    Diaphragm,
    Element,
    Link,
    MenegottoPinto,
    RigidLink,
    SpatialBeam,
    Spring,
)
from spinewall.model.model import Model

Command = tuple[Any, ...]  # the name of an OpenSeesPy function, then its arguments

_AXES = 1  # the tag of the one coordinate transformation


def space_commands(dimensions: int) -> Iterator[Command]:
    yield "model", "basic", "-ndm", dimensions, "-ndf", 3 if dimensions == 2 else 6
    # In 3D a member's local z is global Y, so its Iz resists bending in the plane through X.
    yield "geomTransf", "Linear", _AXES, *(() if dimensions == 2 else (0.0, 1.0, 0.0))


def model_commands(model: Model) -> Iterator[Command]:
    yield from space_commands(model.dimensions)
    for node in model.nodes:
        yield "node", node.tag, *node.position
        if node.fixed:
            yield "fix", node.tag, *(int(f in node.fixed) for f in range(model.freedoms))
    masses: dict[int, list[float]] = {}
    for mass in model.masses:
        masses.setdefault(mass.node.tag, [0.0] * model.freedoms)[mass.freedom] += mass.value
    for tag, values in masses.items():
        yield "mass", tag, *values
    for tag, element in enumerate(model.elements, 1):
        yield from element_commands(tag, element)
    for constraint in model.constraints:
        yield _constraint_command(constraint)


def damping_commands(model: Model, modes: Modes) -> Iterator[Command]:
    yield "rayleigh", modes.mass_damping, 0.0, 0.0, 0.0
    members = enumerate(model.elements, 1)
    if damped := [tag for tag, e in members if not isinstance(e, Link) and e.damped]:
        yield "region", 1, "-eleOnly", *damped, "-rayleigh", 0.0, 0.0, modes.stiffness_damping, 0.0


def element_commands(tag: int, element: Element) -> Iterator[Command]:
    """An element, after its materials, whose tags are twice its own and one more."""
    ends, material = (element.start.tag, element.end.tag), 2 * tag
    match element:
        case Beam(_, _, modulus, area, inertia, None):
            yield "element", "elasticBeamColumn", tag, *ends, area, modulus, inertia, _AXES
        case Beam(_, _, modulus, area, inertia, shear) if shear is not None:
            section = (modulus, modulus, area, inertia, shear / modulus)  # G = E, so Av = GA/E
            yield "element", "ElasticTimoshenkoBeam", tag, *ends, *section, _AXES
        case SpatialBeam(_, _, modulus, area, inertia_x, inertia_y, torsion):
            solid = (area, modulus, modulus, torsion / modulus, inertia_y, inertia_x)
            yield "element", "elasticBeamColumn", tag, *ends, *solid, _AXES
        case Spring(_, _, freedom, stiffness, damped):
            yield "uniaxialMaterial", "Elastic", material, float(stiffness)
            action = ("-mat", material, "-dir", int(freedom) + 1, "-doRayleigh", int(damped))
            yield "element", "zeroLength", tag, *ends, *action
        case Link():
            yield _law_command(material, element)
            if element.fracture_strain is not None:
                limit = ("-max", element.fracture_strain)
                yield "uniaxialMaterial", "MinMax", material + 1, material, *limit
                material += 1
            yield "element", "Truss", tag, *ends, element.area, material


def _law_command(tag: int, link: Link) -> Command:
    law = link.law
    if isinstance(law, Bilinear):
        return "uniaxialMaterial", "Steel01", tag, law.yield_stress, law.modulus, law.hardening
    if isinstance(law, MenegottoPinto):
        curve = (law.hardening, law.r0, law.cr1, law.cr2)
        return "uniaxialMaterial", "Steel02", tag, law.yield_stress, law.modulus, *curve
    # Without "damage", which must follow the hardening, a yielded tendon would shorten again.
    gap = (law.gap_strain, 0.0, "damage")
    return "uniaxialMaterial", "ElasticPPGap", tag, law.modulus, law.yield_stress, *gap


def _constraint_command(constraint: Constraint) -> Command:
    nodes = (constraint.retained.tag, constraint.follower.tag)
    if isinstance(constraint, RigidLink):
        return "rigidLink", "beam", *nodes
    if isinstance(constraint, Diaphragm):
        return "rigidDiaphragm", 3, *nodes
    return "equalDOF", *nodes, *(int(freedom) + 1 for freedom in constraint.freedoms)
