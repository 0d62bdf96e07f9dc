"""Puts a Model together, so that no system numbers a node or an element by hand."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeVar

from spinewall.model.elements import Constraint, Damping, Element, Load, Mass, Node, Spring
from spinewall.model.kinematics import check_constraints
from spinewall.model.model import Model
from spinewall.model.responses import (
    Response,
    Signal,
    Source,
)
from spinewall.quantities import (
    IDR,
    Quantity,
)

AnyElement = TypeVar("AnyElement", bound=Element)


class ModelBuilder:
    def __init__(self, dimensions: int) -> None:
        self._dimensions = dimensions
        self._freedoms = 3 if dimensions == 2 else 6
        self._nodes: list[Node] = []
        self._masses: list[Mass] = []
        self._loads: list[Load] = []
        self._elements: list[Element] = []
        self._tags: dict[int, int] = {}
        self._constraints: list[Constraint] = []
        self._responses: list[Response] = []

    def node(self, *position: float, fixed: Iterable[int] = ()) -> Node:
        place = tuple(map(float, position))
        self._nodes.append(Node(len(self._nodes) + 1, place, tuple(map(int, fixed))))
        return self._nodes[-1]

    def support(self, *position: float) -> Node:
        """A node that is fixed in every freedom."""
        return self.node(*position, fixed=range(self._freedoms))

    def mass(self, node: Node, freedom: int, value: float, rayleigh: float = 0.0) -> None:
        self._masses.append(Mass(node, int(freedom), float(value), float(rayleigh)))

    def member_mass(
        self, member: Element, per_length: float, rayleigh: float = 0.0, shaken: float = 1.0
    ) -> None:
        """Half of it at each end, in every translation, as OpenSees's `-mass` option gives."""
        half = per_length * math.dist(member.start.position, member.end.position) / 2
        for node in (member.start, member.end):
            for freedom in range(self._dimensions):
                self._masses.append(Mass(node, freedom, float(half), float(rayleigh), shaken))

    def load(self, node: Node, freedom: int, value: float) -> None:
        """A gravity load. Downward is negative."""
        self._loads.append(Load(node, int(freedom), float(value)))

    def add(self, element: AnyElement) -> AnyElement:
        self._elements.append(element)
        self._tags[id(element)] = len(self._elements)
        return element

    def constrain(self, constraint: Constraint) -> None:
        self._constraints.append(constraint)

    def leaning_column(
        self, levels: Sequence[Node], freedom: int, gravity: Sequence[float]
    ) -> list[Spring | None]:
        """The P-Δ of floors that bear `gravity`, for each story; `levels` starts at the ground.

        Under constant load a pin-ended column is exactly a story spring of stiffness -P/h.
        """
        springs: list[Spring | None] = []
        for story, (below, above) in enumerate(pairwise(levels)):
            load, height = sum(gravity[story:]), above.position[-1] - below.position[-1]
            spring = Spring(below, above, int(freedom), -load / height)
            springs.append(self.add(spring) if load else None)
        return springs

    def end_force(self, element: Element | None, node: Node, freedom: int) -> Signal:
        """What `node` exerts on `element`, in global axes and without damping; zero for None.

        At the top of a story's member it is that member's share of the story shear.
        """
        if element is None:
            return Signal()
        offset = (element.start, element.end).index(node) * self._freedoms
        return Signal(((Source("force", self._tags[id(element)], offset + int(freedom)), 1.0),))

    def respond(
        self, quantity: Quantity, stories: Iterable[Signal], part: str = "", keyed: bool = True
    ) -> None:
        self._responses.append(Response(quantity, tuple(stories), part, keyed))

    def build(
        self,
        floors: Sequence[Node],
        heights: Sequence[float],
        directions: Sequence[int],
        damping: Damping,
        responses: Iterable[Response] = (),
        collapse_quantity: Quantity = IDR,
    ) -> Model:
        """The Model, with `responses` ahead of those given to `respond`."""
        check_constraints(self._constraints, self._dimensions)
        return Model(
            dimensions=self._dimensions,
            floors=tuple(floors),
            heights=tuple(map(float, heights)),
            directions=tuple(map(int, directions)),
            responses=(*responses, *self._responses),
            collapse_quantity=collapse_quantity,
            nodes=tuple(self._nodes),
            masses=tuple(self._masses),
            elements=tuple(self._elements),
            constraints=tuple(self._constraints),
            damping=damping,
            loads=tuple(self._loads),
        )
