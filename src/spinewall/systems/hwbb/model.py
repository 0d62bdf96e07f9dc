"""The Model of a hinged wall: a line of beams on a pin, with trusses on rigid arms."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Beam, Node, Planar
from spinewall.model.model import Model
from spinewall.model.responses import overturning, standard_responses
from spinewall.quantities import FRAME_MOMENT, FRAME_SHEAR, WALL_MOMENT, WALL_SHEAR
from spinewall.systems.devices import BRB, TENDON, Pair
from spinewall.systems.frame.assembly import add_frame
from spinewall.systems.hwbb.parameters import HwbbParameters
from spinewall.systems.hwbb.theory import rotational_stiffness
from spinewall.systems.wall_story import add_story

# The rigid foot of the wall is this many times as stiff as the BRBs: more would add round-off.
_RIGID = 1e4
# BRBs that end this close to a floor, as a share of the story, end at it: no sliver of wall.
_SNAP = 0.02


class Hwbb(HwbbParameters):
    """A hinged wall with buckling-restrained braces (BRBs) in its base.

    The arguments are the keys of its model file, and each table is a dict. A bare number is in SI,
    and text carries its unit.

    Args:
        stories: The number of stories, from 1 to 200.
        story_height: In m. One value, or a list from the ground up, like the next two.
        floor_mass: In kg.
        floor_gravity: The load on each floor that takes part in P-Δ, in N. By default it is the
            floor's weight.
        wall: `length` (m), `thickness` (m) and `modulus` (Pa). It is elastic unless it has a
            `yield_moment` (N·m), with the backbone keys, or a `shear_strength` (N).
        brb: `area` (m²), `length` (m), `modulus` (Pa) and `yield_stress` (Pa) of one of the pair.
            Optional: `spacing` (m), `hardening`, `material`, `fracture_strain` and `fatigue`.
        tendons: Optional gapped tendons: `area` (m²), `gap` (m), `modulus` (Pa) and `yield_stress`
            (Pa). Optional: `length` (m), `spacing` (m), `anchor_floor` and `rupture_strain`.
        frame: An optional moment frame beside the wall, as in `Frame`.
        damping: Rayleigh damping: its `ratio` (0.05) and the two `modes` that have it (1 and 3).

    Example:
        >>> import spinewall as sw
        >>> building = sw.Hwbb(
        ...     stories=8,
        ...     story_height="4 m",
        ...     floor_mass=5e5,
        ...     wall={"length": 6, "thickness": 0.3, "modulus": 32.5e9, "shear_strength": "9 MN"},
        ...     brb={"area": "40000 mm^2", "length": 4, "modulus": 206e9, "yield_stress": 200e6},
        ... )
        >>> building.changed({"brb.area": "30000 mm^2"}).brb.area
        0.03
    """

    def model(self) -> Model:
        return _assemble(self)


def _assemble(building: HwbbParameters) -> Model:
    builder = ModelBuilder(dimensions=2)
    elevations = list(accumulate(building.story_height))
    foot = _foot_height(building, elevations)

    # Only tendons load the wall along its axis; without them those freedoms are dead weight.
    held = () if building.tendons else (Planar.UP,)
    pin = builder.node(0, 0, fixed=(Planar.X, Planar.UP))
    nodes = {
        height: builder.node(0, height, fixed=() if height == foot else held)
        for height in sorted({foot, *elevations})
    }
    floors = [nodes[height] for height in elevations]
    for floor, mass in zip(floors, building.floor_mass, strict=True):
        builder.mass(floor, Planar.X, mass)

    levels, line = [pin, *floors], [pin, *nodes.values()]
    walls = [_add_wall(builder, building, *ends, levels, foot) for ends in pairwise(line)]
    leaning = builder.leaning_column(levels, Planar.X, building.gravity)

    brb = building.brb
    brbs = Pair("brb", BRB, brb.area, brb.law(), building.brb_spacing)
    couple = brbs.add(builder, None, nodes[foot], foot - brb.length, foot)
    if tendons := building.tendons:
        anchor, length = floors[building.anchor_floor - 1], building.tendon_length
        pair = Pair("tendon", TENDON, tendons.area, tendons.law(length), building.tendon_spacing)
        pair.add(builder, None, anchor, anchor.position[1] - length, anchor.position[1])

    ending = dict(zip(line[1:], walls, strict=True))
    wall_shears = [builder.end_force(ending[n], ending[n].end, Planar.X) for n in floors]
    builder.respond(WALL_SHEAR, wall_shears)
    # At the foot of each story, across the whole section: beside the pin that is the BRBs' couple.
    starting = dict(zip(line[:-1], walls, strict=True))
    wall_moments = [
        builder.end_force(starting[n], starting[n].start, Planar.ROTATION) for n in levels[:-1]
    ]
    for story, elevation in enumerate([0.0, *elevations[:-1]]):
        if elevation < foot:
            wall_moments[story] -= couple
    builder.respond(WALL_MOMENT, wall_moments)
    shears = [
        shear + builder.end_force(spring, floor, Planar.X)
        for shear, spring, floor in zip(wall_shears, leaning, floors, strict=True)
    ]
    if building.frame:
        frame_shears = add_frame(builder, building.frame, building, levels)
        builder.respond(FRAME_SHEAR, frame_shears)
        builder.respond(FRAME_MOMENT, overturning(frame_shears, building.story_height))
        shears = [shear + frame for shear, frame in zip(shears, frame_shears, strict=True)]
    standard = standard_responses(floors, building.story_height, Planar.X, shears)
    damping = building.damping.rayleigh()
    return builder.build(floors, building.story_height, [Planar.X], damping, standard)


def _foot_height(building: HwbbParameters, elevations: list[float]) -> float:
    """How far up the wall is rigid."""
    for elevation, height in zip(elevations, building.story_height, strict=True):
        if abs(elevation - building.brb.length) <= _SNAP * height:
            return elevation
    return building.brb.length


def _add_wall(
    builder: ModelBuilder,
    building: HwbbParameters,
    below: Node,
    above: Node,
    levels: Sequence[Node],
    foot: float,
) -> Beam:
    """A story of the wall, or a part of it where the BRBs end between two floors."""
    story = sum(level.position[1] <= below.position[1] for level in levels) - 1
    # The tendons bend the wall at their anchor, so the moment below it is not that above it.
    anchored = building.tendons is not None and above == levels[building.anchor_floor]
    strength, rigid = building.wall.strength(story, anchored), above.position[1] <= foot
    if rigid:
        strength = replace(strength, foot=None, top=None)
    if below != levels[story]:  # the part below has the story's shear spring
        strength = replace(strength, shear=None)
    return add_story(builder, _wall(building, below, above, rigid), [strength], "wall", "wall")


def _wall(building: HwbbParameters, below: Node, above: Node, rigid: bool) -> Beam:
    wall, brb = building.wall, building.brb
    if not rigid:
        return Beam(below, above, wall.modulus, wall.area, wall.inertia)
    area = _RIGID * brb.modulus * brb.area / wall.modulus
    inertia = _RIGID * rotational_stiffness(brb, building.brb_spacing) * brb.length / wall.modulus
    area, inertia = max(area, wall.area), max(inertia, wall.inertia)
    return Beam(below, above, wall.modulus, area, inertia, damping=0.0)
