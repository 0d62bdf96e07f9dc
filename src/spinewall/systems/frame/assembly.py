"""Adds a frame to a Model."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Beam, Node, Planar, Spring, Tie
from spinewall.model.responses import Signal
from spinewall.systems.building import StoriedBuilding
from spinewall.systems.frame.parameters import FrameSection, Plane, at_story


def add_frame(
    builder: ModelBuilder, frame: FrameSection, building: StoriedBuilding, levels: Sequence[Node]
) -> list[Signal]:
    """`levels` are the ground's node and each floor's. Returns the frame's story shears."""
    if frame.planes:
        planes = [_add_plane(builder, plane, levels) for plane in frame.planes]
        return [sum(story, Signal()) for story in zip(*planes, strict=True)]
    springs = [
        builder.add(Spring(below, above, int(Planar.X), float(stiffness), damping=1.0))
        for (below, above), stiffness in zip(
            pairwise(levels),
            frame.story_stiffnesses(building.story_height, building.floor_mass),
            strict=True,
        )
    ]
    return [builder.end_force(spring, spring.end, Planar.X) for spring in springs]


def _add_plane(builder: ModelBuilder, plane: Plane, levels: Sequence[Node]) -> list[Signal]:
    """Centreline beams and columns, tied to the rigid floors. Returns their story shears."""
    lines, modulus = [0.0, *accumulate(plane.bays)], plane.count * plane.modulus
    lower, shears = [builder.support(x, 0) for x in lines], []
    for story, floor in enumerate(levels[1:]):
        upper, shear = [builder.node(x, floor.position[1]) for x in lines], Signal()
        for start, end, shape in zip(lower, upper, plane.story_columns(story), strict=True):
            builder.constrain(Tie(floor, end, (int(Planar.X),)))
            column = builder.add(Beam(start, end, modulus, shape.area, shape.inertia))
            shear += builder.end_force(column, end, Planar.X)
        girder = at_story(plane.beams, story)
        for start, end in pairwise(upper):
            builder.add(Beam(start, end, modulus, girder.area, girder.inertia))
        shears.append(shear)
        lower = upper
    return shears
