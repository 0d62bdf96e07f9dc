"""A wall of the 3D model: one or more lines of beams, on a fixed base or on a hinge."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Node, Spatial, SpatialBeam
from spinewall.model.responses import Signal
from spinewall.systems.wall_story import add_story
from spinewall.systems.wallframe.floors import Floors
from spinewall.systems.wallframe.hinge import ROCKING, Foot
from spinewall.systems.wallframe.members import PlacedWall
from spinewall.systems.wallframe.rigidity import Rigidity, X, Y, combined

# Lines this many radii of gyration apart give the warping with a thousandth of the bending.
_FAR = 30.0


def can_merge(wall: PlacedWall) -> bool:
    """Whether it is elastic, fixed at its base and the same in every story."""
    plain = not any(wall.brbs) and not wall.strengths
    return plain and len({*wall.bending}) == len({*wall.torsion}) == 1


def merged(walls: Sequence[PlacedWall]) -> list[PlacedWall]:
    """`walls` with all that can merge as one, the first, which is exact and saves nodes."""
    alike = [wall for wall in walls if can_merge(wall)]
    others = [wall for wall in walls if not can_merge(wall)]
    if not alike:
        return others
    stories = len(alike[0].bending)
    bending, torsion = combined(w.bending[0] for w in alike), sum(w.torsion[0] for w in alike)
    return [PlacedWall("walls", (bending,) * stories, (torsion,) * stories), *others]


@dataclass(frozen=True)
class WallStory:
    beams: list[SpatialBeam]  # those that carry its shear
    moments: list[Signal]  # at its foot and across the whole section, from sway along X and Y


def add_wall(floors: Floors, wall: PlacedWall) -> list[WallStory]:
    stories: list[list[SpatialBeam]] = [[] for _ in wall.bending]
    foot = Foot(floors, wall) if any(wall.brbs) else None
    for line in _lines(wall):
        for story, beam in _beams(floors, line, foot):
            strengths = wall.story_strengths(story)
            if foot and story < len(foot.beams):  # the foot has the story's shear spring
                strengths = [replace(each, shear=None) for each in strengths]
            stories[story].append(add_story(floors.builder, beam, strengths, "wall", wall.name))
    couples = [[Signal(), Signal()] for _ in stories]
    if foot:
        for story, beam in enumerate(foot.beams):
            stories[story], couples[story] = [beam], foot.couples
    return [
        WallStory(
            beams,
            [sum((foot_moment(floors.builder, b, a) for b in beams), couple[a]) for a in (X, Y)],
        )
        for beams, couple in zip(stories, couples, strict=True)
    ]


def foot_moment(builder: ModelBuilder, beam: SpatialBeam, axis: int) -> Signal:
    """From sway along `axis`, with the same sign for both axes."""
    moment = builder.end_force(beam, beam.start, ROCKING[axis])
    return moment if axis == Y else -moment


def _lines(wall: PlacedWall) -> list[PlacedWall]:
    """Lines of beams without warping that act as `wall`: two of EI/2 at ±√(EIω/EI)."""
    if not any(story.twisting for story in wall.bending):
        return [wall]
    radii = {
        axis: [math.sqrt(s.twisting / s.along(axis)) for s in wall.bending if s.along(axis)]
        for axis in (Y, X)
        if all(story.along(axis) for story in wall.bending if story.twisting)
    }
    halves = tuple(torsion / 2 for torsion in wall.torsion)
    for axis, each in radii.items():
        if math.isclose(min(each), max(each), rel_tol=1e-6):
            shares = [Rigidity(s.along_x / 2, s.along_y / 2, 0.0, s.x, s.y) for s in wall.bending]
            return _pair(shares, halves, axis, each[0])
    # Where EIω/EI changes with height, a distant pair gives the warping and a third line the rest.
    axis, each = next(iter(radii.items()))
    distance, key = _FAR * max(each), f"along_{'xy'[axis]}"
    shares, rest = [], []
    for story in wall.bending:
        share = story.twisting / distance**2
        shares.append(Rigidity(x=story.x, y=story.y, **{key: share / 2}))
        rest.append(replace(story, twisting=0.0, **{key: story.along(axis) - share}))
    pair = _pair(shares, (0.0,) * len(shares), axis, distance)
    return [replace(wall, bending=tuple(rest)), *pair]


def _pair(
    shares: Sequence[Rigidity], torsion: tuple[float, ...], axis: int, distance: float
) -> list[PlacedWall]:
    dx, dy = (distance, 0.0) if axis == Y else (0.0, distance)
    sides = ([replace(s, x=s.x + way * dx, y=s.y + way * dy) for s in shares] for way in (-1, 1))
    return [PlacedWall("", tuple(side), torsion) for side in sides]


def _beams(
    floors: Floors, line: PlacedWall, foot: Foot | None
) -> Iterator[tuple[int, SpatialBeam]]:
    """Each story's beam. None has an area, since nothing loads a wall along its axis."""
    x, y = line.bending[0].x, line.bending[0].y
    stiff = [
        story
        for story, (bending, torsion) in enumerate(zip(line.bending, line.torsion, strict=True))
        if bending.along_x or bending.along_y or torsion
    ]
    first = foot.first_flexible_story if foot else 0
    levels = range(first, stiff[-1] + 2 if stiff else 0)
    if len(levels) < 2:
        return
    nodes: list[Node] = [foot.top(x, y) if foot else floors.node(0, x, y, ())]
    for level in levels[1:]:
        beside = line.bending[level - 1 : level + 1]
        fixed = [Spatial.UP]
        fixed += [] if any(story.along_y for story in beside) else [Spatial.ABOUT_X]
        fixed += [] if any(story.along_x for story in beside) else [Spatial.ABOUT_Y]
        nodes.append(floors.node(level, x, y, fixed))
    for story, (below, above) in enumerate(pairwise(nodes), first):
        bending, torsion = line.bending[story], line.torsion[story]
        if story in stiff:
            yield (
                story,
                SpatialBeam(below, above, 1.0, 0.0, bending.along_x, bending.along_y, torsion),
            )
