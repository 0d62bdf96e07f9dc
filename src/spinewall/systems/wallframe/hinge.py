"""The foot of a hinged wall: rigid over the BRBs' height, on a ball joint between them."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from spinewall.model.elements import Node, RigidLink, Spatial, SpatialBeam
from spinewall.model.responses import Signal
from spinewall.systems.devices import BRB, Brb, Pair
from spinewall.systems.hwbb.theory import rotational_stiffness
from spinewall.systems.wall_story import add_story
from spinewall.systems.wallframe.floors import Floors
from spinewall.systems.wallframe.members import PlacedWall
from spinewall.systems.wallframe.rigidity import X, Y

_RIGID = 1e3  # times as stiff as the wall and the BRBs: more would add round-off
_SNAP = 0.02  # as in the planar model, BRBs that end this near a floor end at it
ROCKING = {X: Spatial.ABOUT_Y, Y: Spatial.ABOUT_X}


def foot_height(wall: PlacedWall, elevations: Sequence[float]) -> float:
    """How far up the wall is rigid; `elevations` start at the ground."""
    length = max(brb.length for brb in wall.brbs if brb)
    near = (top for low, top in pairwise(elevations) if abs(top - length) <= _SNAP * (top - low))
    return next(near, length)


class Foot:
    """A stiff line of beams up from the pin, which carries no torque.

    A floor's node cannot lead a second constraint, so the BRBs and the wall above are tied to a
    hub on that line, between two floors.
    """

    def __init__(self, floors: Floors, wall: PlacedWall) -> None:
        builder, elevations = floors.builder, floors.elevations
        self._builder, self._height = builder, foot_height(wall, elevations)
        self.first_flexible_story = bisect_right(elevations, self._height) - 1
        story = bisect_left(elevations, self._height) - 1  # the hub's
        section = wall.bending[story]
        x, y = section.x, section.y
        idle = [ROCKING[axis] for axis in (X, Y) if not section.along(axis)]

        line = [
            builder.node(x, y, 0, fixed=[Spatial.X, Spatial.Y, Spatial.UP, *idle, Spatial.TWIST])
        ]
        line += [floors.node(level, x, y, idle) for level in range(1, story + 1)]
        self._hub = builder.node(x, y, (elevations[story] + self._height) / 2)
        inertias = [_rigid_inertia(section.along(axis), wall.brbs[axis]) for axis in (X, Y)]
        area = _RIGID * sum(brb.modulus * brb.area for brb in wall.brbs if brb)
        beams = [
            SpatialBeam(below, above, 1.0, area, inertias[X], inertias[Y], 0.0, damping=0.0)
            for below, above in pairwise([*line, self._hub])
        ]
        # One beam also holds the hub in whatever freedoms the wall has no stiffness.
        stiff = max(inertias)
        holder = replace(beams[-1], inertia_x=inertias[X] or stiff, inertia_y=inertias[Y] or stiff)
        if self.first_flexible_story > story:
            floor = floors.node(story + 1, x, y, idle)
            builder.add(replace(holder, start=self._hub, end=floor, torsional_stiffness=stiff))
        else:
            held_above = section.twisting or wall.torsion[story]
            beams[-1] = replace(holder, torsional_stiffness=0.0 if held_above else stiff)
        self.beams = []  # one for each story that it reaches
        for level, beam in enumerate(beams):
            in_shear = [replace(each, foot=None) for each in wall.story_strengths(level)]
            self.beams.append(add_story(builder, beam, in_shear, "wall", wall.name))
        self.couples = [Signal(), Signal()]  # of the BRBs, against sway along X and along Y
        for axis, brb in enumerate(wall.brbs):
            if brb:
                self._add_pair(wall.name, brb, axis)

    def top(self, x: float, y: float) -> Node:
        """A new node on top of the foot."""
        node = self._builder.node(x, y, self._height)
        self._builder.constrain(RigidLink(self._hub, node))
        return node

    def _add_pair(self, wall: str, brb: Brb, axis: int) -> None:
        sides = ("west", "east") if axis == X else ("south", "north")
        pair = Pair(f"{wall} brb", BRB, brb.area, brb.law(), brb.spacing or 0.0, axis, sides)
        top = self._height
        self.couples[axis] -= pair.add(self._builder, None, self._hub, top - brb.length, top)


def _rigid_inertia(bending: float, brb: Brb | None) -> float:
    hinge = rotational_stiffness(brb, brb.spacing or 0.0) * brb.length if brb else 0.0
    return _RIGID * max(bending, hinge)
