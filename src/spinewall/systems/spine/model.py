"""The Model of a spine frame: a line of beams with hinges, sharing its floors with the frame."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Beam, Node, Planar, Spring, Tie
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.fracture import breaking
from spinewall.model.model import Model
from spinewall.model.responses import Signal, overturning, standard_responses
from spinewall.quantities import (
    FRAME_MOMENT,
    FRAME_SHEAR,
    SPINE_MOMENT,
    SPINE_SHEAR,
)
from spinewall.systems.devices import BRC, Pair
from spinewall.systems.frame.assembly import add_frame
from spinewall.systems.spine.parameters import Brc, Hinge, SpineParameters
from spinewall.systems.spine.theory import spine_stiffness
from spinewall.systems.wall_story import add_story

# A pin between rigid arms is this many times as stiff as the story above: more adds round-off.
_RIGID = 1e4
# Only products such as EI and EA matter; this gives areas and inertias a familiar size.
_MODULUS = 205e9


class Spine(SpineParameters):
    """A controlled spine frame: a moment frame beside a spine on buckling-restrained columns.

    The arguments are the keys of its model file, and each table is a dict. A bare number is in SI,
    and text carries its unit.

    Args:
        stories: The number of stories, from 1 to 200.
        story_height: In m. One value, or a list from the ground up, like the next two.
        floor_mass: In kg.
        floor_gravity: The load on each floor that takes part in P-Δ, in N. By default it is the
            floor's weight.
        frame: The moment frame, as in `Frame`: its `stiffness` (N/m), its `story_stiffness`
            (N/m), or its `planes` of members.
        spine: `bending_stiffness` (N·m²) with `shear_stiffness` (N), or `stiffness_ratio` with
            `shear_share`. Optional: `base` and `joints`. It is elastic unless it has a
            `yield_moment` (N·m), with the backbone keys, or a `shear_strength` (N).
        brc: The optional pairs of columns: `yield_moment` (N·m) or `stiffness_ratio`,
            `yield_rotation` (rad) and `spacing` (m). Optional: `upper_ratio`, `hardening`,
            `equivalent_height` (m), `length` (m), `fracture_strain` and `fatigue`.
        damping: Rayleigh damping: its `ratio` (0.02) and the two `modes` that have it (1 and 3).

    Example:
        >>> import spinewall as sw
        >>> building = sw.Spine(
        ...     stories=10,
        ...     story_height="4 m",
        ...     floor_mass="1000 t",
        ...     frame={"stiffness": "7e4 kN/m"},
        ...     spine={"stiffness_ratio": 0.3},
        ...     brc={"stiffness_ratio": 1.0, "yield_rotation": "0.1 %", "spacing": "12.8 m"},
        ... )
        >>> building.frame.stiffness
        70000000.0
    """

    def model(self) -> Model:
        return _assemble(self)


def _assemble(building: SpineParameters) -> Model:
    builder, heights = ModelBuilder(dimensions=2), building.story_height
    hinges = {hinge.floor: hinge for hinge in building.hinges}
    # Nothing loads the spine along its axis, but a node that carries rigid arms must be free.
    armed = {floor for floor, hinge in hinges.items() if hinge.yield_moment}
    ground = builder.support(0, 0)
    floors = [
        builder.node(0, elevation, fixed=() if floor in armed else (Planar.UP,))
        for floor, elevation in enumerate(accumulate(heights), 1)
    ]
    for floor, mass in zip(floors, building.floor_mass, strict=True):
        builder.mass(floor, Planar.X, mass)
    levels = [ground, *floors]

    spine_shears = _add_spine(builder, building, levels, hinges)
    frame_shears = add_frame(builder, building.frame, building, levels)
    builder.respond(FRAME_SHEAR, frame_shears)
    builder.respond(FRAME_MOMENT, overturning(frame_shears, heights))
    builder.respond(SPINE_SHEAR, spine_shears)
    builder.respond(SPINE_MOMENT, overturning(spine_shears, heights))

    leaning = builder.leaning_column(levels, Planar.X, building.gravity)
    shears = [
        frame + spine + builder.end_force(spring, floor, Planar.X)
        for frame, spine, spring, floor in zip(
            frame_shears, spine_shears, leaning, floors, strict=True
        )
    ]
    standard = standard_responses(floors, heights, Planar.X, shears)
    return builder.build(floors, heights, [Planar.X], building.damping.rayleigh(), standard)


def _add_spine(
    builder: ModelBuilder,
    building: SpineParameters,
    levels: Sequence[Node],
    hinges: dict[int, Hinge],
) -> list[Signal]:
    """Returns its story shears."""
    bending, shear = building.rigidities
    shears = []
    for story, (below, above) in enumerate(pairwise(levels)):
        height, foot = building.story_height[story], below
        stiffness = spine_stiffness(bending, shear, height)
        if hinge := hinges.get(story):
            foot = _add_pin(builder, below, _RIGID * stiffness if hinge.yield_moment else None)
            if building.brc and hinge.yield_moment:
                name = f"brc{list(hinges).index(story) + 1}"
                _add_pair(builder, name, building.brc, hinge, below, foot, height)
        # The forces of a pair cancel, so any area will do.
        area = stiffness * height / _MODULUS
        beam = Beam(foot, above, _MODULUS, area, bending / _MODULUS, shear)
        strength = building.spine.strength(story)
        if hinge and not hinge.yield_moment:  # a plain pin carries no moment
            strength = replace(strength, foot=None)
        beam = add_story(builder, beam, [strength], "spine", "spine")
        shears.append(builder.end_force(beam, beam.end, Planar.X))
    return shears


def _add_pin(builder: ModelBuilder, below: Node, stiffness: float | None) -> Node:
    """The foot of a segment. With arms it can be neither fixed nor tied, so springs pin it."""
    if stiffness:
        foot = builder.node(*below.position)
        for freedom in (Planar.X, Planar.UP):
            builder.add(Spring(below, foot, int(freedom), stiffness))
    elif Planar.X in below.fixed:
        foot = builder.node(*below.position, fixed=(Planar.X, Planar.UP))
    else:
        foot = builder.node(*below.position, fixed=(Planar.UP,))
        builder.constrain(Tie(below, foot, (int(Planar.X),)))
    return foot


def _add_pair(
    builder: ModelBuilder, name: str, brc: Brc, hinge: Hinge, below: Node, foot: Node, length: float
) -> None:
    """Two trusses, one story long, between rigid arms on both sides of a pin."""
    # The note under Table 1: M_y = F_y·b and θ_y = 2·u_y/b.
    yield_stress = _MODULUS * hinge.yield_rotation * brc.spacing / 2 / length
    area = hinge.yield_moment / brc.spacing / yield_stress
    core = (brc.length or length) / length  # the truss's strain per unit strain of the core
    fracture = brc.fracture_strain * core if brc.fracture_strain else None
    law = breaking(Bilinear(_MODULUS, yield_stress, brc.hardening), fracture)
    pair = Pair(name, BRC, area, brc.fatigue.around(law, core) if brc.fatigue else law, brc.spacing)
    elevation = below.position[1]
    pair.add(builder, below if hinge.floor else None, foot, elevation, elevation + length)
