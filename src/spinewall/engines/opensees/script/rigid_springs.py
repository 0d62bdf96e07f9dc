"""Takes a spring that stands for a rigid connection as a tie.

OpenSees finds each element's force apart. The fast engine adds the stiffnesses first, and beside
such a spring the building's own stiffness would be lost in round-off.
"""

from collections.abc import Sequence

from spinewall.model.elements import Constraint, Element, Node, Spring, Tie

# Times the stiffness of the building's mass at a period of 1 s. At this ratio a tie and round-off
# each change a drift by less than a millionth.
_RIGID = 1e9
_ONE_SECOND = 39.5  # (rad/s)²


class RigidSprings:
    def __init__(self, constraints: Sequence[Constraint], mass: float, height: float) -> None:
        self.ties: list[Tie] = []
        self._stiffness, self._height = _RIGID * _ONE_SECOND * mass, height
        ties = [each for each in constraints if isinstance(each, Tie)]
        self._allowed = len(ties) == len(constraints)  # only ties may be chained
        self._leaders = {(tie.follower, f): tie.retained for tie in ties for f in tie.freedoms}

    def takes(self, element: Element) -> bool:
        """Whether a tie now stands for it."""
        if not self._allowed or not isinstance(element, Spring):
            return False
        freedom = element.freedom
        arm = self._height if freedom >= len(element.start.position) else 1.0
        if element.stiffness < self._stiffness * arm**2:
            return False
        ends = [self._root(node, freedom) for node in (element.start, element.end)]
        leader, follower = sorted(ends, key=lambda node: freedom not in node.fixed)
        if leader != follower and freedom not in follower.fixed:
            self._leaders[follower, freedom] = leader
            self.ties.append(Tie(leader, follower, (freedom,)))
        return True

    def _root(self, node: Node, freedom: int) -> Node:
        for _ in self._leaders:  # a loop of ties is refused later
            if (node, freedom) not in self._leaders:
                break
            node = self._leaders[node, freedom]
        return node
