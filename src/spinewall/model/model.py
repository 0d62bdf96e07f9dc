"""The engine-neutral description of a building."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spinewall.model.elements import Constraint, Damping, Element, Link, Mass, Node
from spinewall.model.responses import Response, Source
from spinewall.model.script import Script
from spinewall.units import Array


@dataclass(frozen=True, eq=False)
class Model:
    """A building under its gravity load, linear except for its links.

    Every model has the responses idr, displacement, floor_acceleration, shear and moment.
    An element's tag is its place in `elements`, counted from 1.
    """

    dimensions: int
    nodes: tuple[Node, ...]
    masses: tuple[Mass, ...]
    elements: tuple[Element, ...]
    constraints: tuple[Constraint, ...]
    floors: tuple[Node, ...]  # where pushovers load it, from the first floor up
    heights: tuple[float, ...]  # of the stories
    directions: tuple[int, ...]  # the freedoms that the ground shakes, the main one first
    responses: tuple[Response, ...]
    damping: Damping
    collapse_quantity: str = "idr"  # what is held against the collapse drift
    length_unit: float = 1.0  # m and N in the solver's units, which only a script changes
    force_unit: float = 1.0

    @property
    def freedoms(self) -> int:
        """The number at each node."""
        return 3 if self.dimensions == 2 else 6

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return tuple(element for element in self.elements if isinstance(element, Link))

    @property
    def weights(self) -> tuple[list[Source], Array]:
        """The sources that the responses use, and each signal's weight on each of them."""
        signals = [signal for response in self.responses for signal in response.stories]
        sources = sorted({source for signal in signals for source, _ in signal.terms})
        columns = {source: column for column, source in enumerate(sources)}
        weights = np.zeros((len(signals), len(sources)))
        for row, signal in zip(weights, signals, strict=True):
            row[[columns[source] for source, _ in signal.terms]] = [w for _, w in signal.terms]
        return sources, weights

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that affects a result."""
        return hashlib.sha256(repr(self).encode()).hexdigest()[:32]


Structure = Model | Script
