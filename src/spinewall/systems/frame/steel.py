"""Adds the beams, columns and joints of a steel plane to a Model."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Along, Beam, Group, Link, Node, Planar, Spring, Tie
from spinewall.model.laws.law import Law
from spinewall.model.responses import Signal
from spinewall.systems.frame.layout import Layout
from spinewall.systems.frame.members import End, Segment, SteelMember

BEAM_HINGE = Group("beam_hinge", "beam hinge")
COLUMN_HINGE = Group("column_hinge", "column hinge")
PANEL_ZONE = Group("panel_zone", "panel zone")

# The arm across a panel zone is this many times as stiff as its member: more adds round-off.
_RIGID = 100.0
_X, _UP, _ROTATION = map(int, Planar)


def add_plane(
    builder: ModelBuilder, layout: Layout, levels: Sequence[Node], prefix: str
) -> list[Signal]:
    """Returns its story shears. `prefix` starts the name of each link."""
    if layout.plane.yield_stress or layout.plane.panel_zones:
        return _JointedPlane(builder, layout, prefix).add(levels)
    lines = [0.0, *accumulate(layout.plane.bays)]
    lower, shears = [builder.support(x, 0) for x in lines], []
    for floor, columns, beams in zip(levels[1:], layout.columns, layout.beams, strict=True):
        upper, shear = [builder.node(x, floor.position[1]) for x in lines], Signal()
        for start, end, column in zip(lower, upper, columns, strict=True):
            builder.constrain(Tie(floor, end, (_X,)))
            shear += builder.end_force(builder.add(column.element(start, end)), end, _X)
        for (start, end), beam in zip(pairwise(upper), beams, strict=True):
            builder.add(beam.element(start, end))
        shears.append(shear)
        lower = upper
    return shears


class _Joint(NamedTuple):
    """The nodes at the centre of a joint. Without a panel zone, the first two are one."""

    of_beams: Node
    of_columns: Node
    floor: Node | None  # None at the ground


class _JointedPlane:
    """A plane with springs at its joints.

    OpenSees cannot let a node follow both its floor and its joint. So a column is two elements:
    one that bends as the floors sway, and an axial spring that carries the joints. Beams are not
    tied to the floor, since a rigid floor leaves them without axial force.
    """

    def __init__(self, builder: ModelBuilder, layout: Layout, prefix: str) -> None:
        self._builder, self._layout, self._prefix = builder, layout, prefix

    def add(self, levels: Sequence[Node]) -> list[Signal]:
        builder, lines = self._builder, [0.0, *accumulate(self._layout.plane.bays)]
        supports = [builder.support(x, 0) for x in lines]
        lower, shears = [_Joint(support, support, None) for support in supports], []
        for story, floor in enumerate(levels[1:]):
            upper = [self._joint(floor, x, story, line) for line, x in enumerate(lines)]
            columns = [
                self._column(story, line, *ends)
                for line, ends in enumerate(zip(lower, upper, strict=True))
            ]
            shears.append(sum((builder.end_force(c, c.end, _X) for c in columns), Signal()))
            for bay, (left, right) in enumerate(pairwise(upper)):
                beam, name = self._layout.beams[story][bay], f"beam floor {story + 1} bay {bay + 1}"
                start = self._beam_end(beam, beam.ends[0], left.of_beams, 1, f"{name} left")
                end = self._beam_end(beam, beam.ends[1], right.of_beams, -1, f"{name} right")
                builder.add(beam.element(start, end))
            lower = upper
        return shears

    def _joint(self, floor: Node, x: float, story: int, line: int) -> _Joint:
        centre = self._builder.node(x, floor.position[1], fixed=(_X,))
        if not self._layout.panels:
            return _Joint(centre, centre, floor)
        of_columns, panel = self._on_floor(floor, x), self._layout.panels[story][line]
        if isinstance(panel, float):
            self._builder.add(Spring(of_columns, centre, _ROTATION, panel, damping=1.0))
        else:  # its tangent stiffness is always positive, so it can carry its own damping
            name = f"panel floor {story + 1} line {line + 1}"
            self._link(of_columns, centre, panel, name, PANEL_ZONE, damping=1.0)
        return _Joint(centre, of_columns, floor)

    def _on_floor(self, floor: Node | None, x: float) -> Node:
        """A node that turns freely, and sways with a floor or else with the ground."""
        if floor is None:
            return self._builder.node(x, 0, fixed=(_X, _UP))
        node = self._builder.node(x, floor.position[1], fixed=(_UP,))
        self._builder.constrain(Tie(floor, node, (_X,)))
        return node

    def _column(self, story: int, line: int, below: _Joint, above: _Joint) -> Beam:
        column = self._layout.columns[story][line]
        name = f"column story {story + 1} line {line + 1}"
        height = above.of_beams.position[1] - below.of_beams.position[1]
        axial = column.modulus * column.area / height
        self._builder.add(Spring(below.of_beams, above.of_beams, _UP, axial, damping=1.0))
        start = self._column_end(column, column.ends[0], below, 1, f"{name} bottom")
        end = self._column_end(column, column.ends[1], above, -1, f"{name} top")
        return self._builder.add(column.element(start, end))

    def _column_end(
        self, column: SteelMember, end: End, joint: _Joint, towards: int, name: str
    ) -> Node:
        centre = joint.of_columns
        x, elevation = centre.position
        if end.offset:
            node = self._builder.node(x, elevation + towards * end.offset, fixed=(_UP,))
            self._arm(column, end, centre, node)
        else:
            node = self._on_floor(joint.floor, x) if end.hinge else centre
        if end.hinge:
            self._link(centre, node, end.hinge, name, COLUMN_HINGE)
        return node

    def _beam_end(self, beam: SteelMember, end: End, joint: Node, towards: int, name: str) -> Node:
        if not end.offset and not end.hinge:
            return joint
        place = (joint.position[0] + towards * end.offset, joint.position[1])
        if end.offset > end.rigid:  # a reduced section, at the tip of a stub of the beam
            tip, section = self._builder.node(*place, fixed=(_X,)), beam.segments[0]
            flexible = section._replace(length=end.offset - end.rigid)
            stub = (Segment(end.rigid, section.area, math.inf), flexible)
            self._builder.add(SteelMember(beam.modulus, stub).element(joint, tip))
            joint = tip
        node = self._builder.node(*place, fixed=(_X,))
        if node.position == joint.position:
            self._builder.constrain(Tie(joint, node, (_UP,)))
        else:
            self._arm(beam, end, joint, node)
        if end.hinge:
            self._link(joint, node, end.hinge, name, BEAM_HINGE)
        return node

    def _arm(self, member: SteelMember, end: End, centre: Node, edge: Node) -> None:
        """A rigid arm across half of a panel zone. Beside a hinge it passes on the shear only."""
        rigid = Segment(end.rigid, member.area, _RIGID * member.segments[0].inertia)
        arm = SteelMember(member.modulus, (rigid,), (End(), End(pinned=end.hinge is not None)))
        self._builder.add(arm.element(centre, edge))

    def _link(
        self, joint: Node, member: Node, law: Law, name: str, group: Group, damping: float = 0.0
    ) -> None:
        action = Along(_ROTATION)
        self._builder.add(Link(joint, member, action, law, self._prefix + name, group, damping))
