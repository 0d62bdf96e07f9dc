"""Adds a frame to a Model."""

from collections.abc import Sequence
from itertools import pairwise

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Along, Group, Link, Node, Planar, Spring
from spinewall.model.laws.law import Law
from spinewall.model.responses import Signal
from spinewall.systems.building import StoriedBuilding
from spinewall.systems.frame.parameters import FrameSection
from spinewall.systems.frame.steel import add_plane

STORY = Group("story", "story")


def add_frame(
    builder: ModelBuilder, frame: FrameSection, building: StoriedBuilding, levels: Sequence[Node]
) -> list[Signal]:
    """`levels` are the ground's node and each floor's. Returns the frame's story shears."""
    heights, masses = building.story_height, building.floor_mass
    if layouts := frame.layouts(heights, building.gravity):
        planes = [
            add_plane(builder, layout, levels, f"plane {number} " if len(layouts) > 1 else "")
            for number, layout in enumerate(layouts, 1)
        ]
        return [sum(story, Signal()) for story in zip(*planes, strict=True)]
    laws, springs = frame.story_laws(heights, masses), []
    stiffnesses = frame.story_stiffnesses(heights, masses).tolist()
    for story, (below, above) in enumerate(pairwise(levels)):
        spring = Spring(below, above, int(Planar.X), stiffnesses[story], damping=1.0)
        if laws:
            spring = _add_yielding_part(builder, spring, laws[story], f"story {story + 1}")
        springs.append(builder.add(spring))
    return [builder.end_force(spring, spring.end, Planar.X) for spring in springs]


def _add_yielding_part(builder: ModelBuilder, whole: Spring, law: Law, name: str) -> Spring:
    """Split a story into a stiff link and an elastic spring in series, and return the spring.

    The spring carries all the damping. So the story's force, damping included, never exceeds the
    backbone, and the damping is never negative, as that of a falling tangent stiffness would be.
    """
    (x, bottom), (_, top) = whole.start.position, whole.end.position
    middle = builder.node(x, (bottom + top) / 2, fixed=(Planar.UP, Planar.ROTATION))
    builder.add(Link(whole.start, middle, Along(whole.freedom), law, name, STORY))
    stiffness = 1 / (1 / whole.stiffness - 1 / law.stiffness)
    return Spring(middle, whole.end, whole.freedom, stiffness, stiffness / whole.stiffness)
