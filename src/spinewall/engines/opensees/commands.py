"""A Model as OpenSees commands, which the engine runs and `export` prints."""

from collections.abc import Iterator
from itertools import count

from spinewall.engines.modes import Modes
from spinewall.engines.opensees.materials import Command, material_commands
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
)
from spinewall.model.model import Model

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
    materials = count(1)
    for tag, element in enumerate(model.elements, 1):
        yield from element_commands(tag, element, materials)
    for constraint in model.constraints:
        yield _constraint_command(constraint)


def damping_commands(model: Model, modes: Modes) -> Iterator[Command]:
    yield "rayleigh", modes.mass_damping, 0.0, 0.0, 0.0
    regions: dict[tuple[float, float], list[int]] = {}
    for tag, element in enumerate(model.elements, 1):
        if factor := float(element.damping * modes.stiffness_damping):
            # On the initial stiffness, and on the tangent of the last step.
            factors = (0.0, factor) if isinstance(element, Link) else (factor, 0.0)
            regions.setdefault(factors, []).append(tag)
    for region, (factors, tags) in enumerate(regions.items(), 1):
        yield "region", region, "-eleOnly", *tags, "-rayleigh", 0.0, 0.0, *factors


def element_commands(tag: int, element: Element, materials: Iterator[int]) -> Iterator[Command]:
    """An element, after its materials, whose tags are taken from `materials`."""
    ends, damped = (element.start.tag, element.end.tag), ("-doRayleigh", int(bool(element.damping)))
    match element:
        case Beam(_, _, modulus, area, inertia, shear) if shear is not None:
            section = (modulus, modulus, area, inertia, shear / modulus)  # G = E, so Av = GA/E
            yield "element", "ElasticTimoshenkoBeam", tag, *ends, *section, _AXES
        case Beam(_, _, modulus, area, inertia, bending_terms=terms) if terms != PRISMATIC:
            factors = (terms[0], terms[2], terms[1])  # its K11, K33 and K44
            yield "element", "ModElasticBeam2d", tag, *ends, area, modulus, inertia, *factors, _AXES
        case Beam(_, _, modulus, area, inertia):
            yield "element", "elasticBeamColumn", tag, *ends, area, modulus, inertia, _AXES
        case SpatialBeam(_, _, modulus, area, inertia_x, inertia_y, torsion):
            solid = (area, modulus, modulus, torsion / modulus, inertia_y, inertia_x)
            if element.prismatic:
                yield "element", "elasticBeamColumn", tag, *ends, *solid, _AXES
            else:  # K11, K33 and K44 about its local y, then about z
                both = [terms[n] for terms in (element.terms_y, element.terms_x) for n in (0, 2, 1)]
                yield "element", "ModElasticBeam3d", tag, *ends, *solid, *both, _AXES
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
