"""Floors that are rigid in their planes, and the nodes that move with them."""

from collections.abc import Iterable, Sequence

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Diaphragm, Node, Spatial

_OUT_OF_PLANE = (Spatial.UP, Spatial.ABOUT_X, Spatial.ABOUT_Y)


class Floors:
    """Level 0 is the ground."""

    def __init__(self, builder: ModelBuilder, elevations: Sequence[float]) -> None:
        self.builder, self.elevations = builder, elevations
        self.centres = [builder.support(0, 0, 0)]
        self.centres += [builder.node(0, 0, z, fixed=_OUT_OF_PLANE) for z in elevations[1:]]
        self._points = {(level, 0.0, 0.0): node for level, node in enumerate(self.centres)}

    def node(self, level: int, x: float, y: float, fixed: Iterable[int]) -> Node:
        """A new node of a floor, which is `fixed` in some freedoms out of its plane."""
        if not level:
            return self.builder.support(x, y, 0)
        node = self.builder.node(x, y, self.elevations[level], fixed=fixed)
        self.builder.constrain(Diaphragm(self.centres[level], node))
        return node

    def point(self, level: int, x: float, y: float) -> Node:
        """A node that springs can share."""
        if (level, x, y) not in self._points:
            self._points[level, x, y] = self.node(level, x, y, _OUT_OF_PLANE)
        return self._points[level, x, y]
