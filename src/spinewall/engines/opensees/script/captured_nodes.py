"""The nodes of a script's model as those of a Model, in SI and with the last axis up."""

from typing import Any

from spinewall.engines.opensees.script.stories import Layout
from spinewall.errors import InputError
from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Node
from spinewall.model.script import Script

_FREEDOMS = {1: (1,), 2: (2, 3), 3: (3, 6)}  # that a node may have, by dimensions
# With Y up, Y and Z are exchanged. That is a reflection, which reverses every rotation.
_EXCHANGED = ((0, 1.0), (2, 1.0), (1, 1.0), (3, -1.0), (5, -1.0), (4, -1.0))


class CapturedNodes:
    """A line of springs becomes a planar model. Freedoms that a node lacks are fixed."""

    def __init__(self, ops: Any, script: Script, layout: Layout) -> None:
        self.length, self.force = script.length_unit, script.force_unit
        self.places = {tag: ops.nodeCoord(tag) for tag in ops.getNodeTags()}
        self.sizes = {tag: ops.getNDF(tag)[0] for tag in self.places}
        self.given_dimensions = len(self.places[layout.floors[0]])
        self.dimensions = max(self.given_dimensions, 2)
        self._exchanged = layout.directions == (0, 2)
        self.builder = ModelBuilder(self.dimensions)
        self.nodes: dict[int, Node] = {}
        for tag, place in self.places.items():
            size = self.sizes[tag]
            if len(place) != self.given_dimensions or size not in _FREEDOMS[len(place)]:
                raise InputError(
                    f"node {tag} has {size} freedoms in {len(place)} dimensions, which is not "
                    "supported"
                )
            fixed = [each - 1 for each in ops.getFixedDOFs(tag)]
            fixed += range(size, 3 if self.dimensions == 2 else 6)
            self.nodes[tag] = self.builder.node(
                *(self.length * each for each in self.vector(place)),
                fixed=sorted(self.freedom(each)[0] for each in set(fixed)),
            )

    def vector(self, given: Any) -> list[float]:
        padded = [*given, 0.0][: self.dimensions]
        return [padded[n] for n in (0, 2, 1)] if self._exchanged else padded

    def freedom(self, given: int) -> tuple[int, float]:
        """The Model's freedom for one of the script's, and the sign between them."""
        return _EXCHANGED[given] if self._exchanged else (given, 1.0)

    def turns(self, freedom: int) -> bool:
        return freedom >= self.dimensions

    def units(self, freedom: int) -> tuple[float, float]:
        """The script's units, in SI, of the force and of the motion on a freedom."""
        return (self.force * self.length, 1.0) if self.turns(freedom) else (self.force, self.length)
