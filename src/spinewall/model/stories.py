"""The floors of a building and the responses that are stored for it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spinewall.model.elements import Link, Node
from spinewall.model.responses import Response, Source
from spinewall.quantities import IDR, Quantity
from spinewall.units import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Stories:
    """What an engine records. It is all that is known of a script that only OpenSees can run.

    The responses always include idr, displacement, floor_acceleration, shear and moment.
    """

    dimensions: int
    floors: tuple[Node, ...]  # where pushovers load it, from the first floor up
    heights: tuple[float, ...]  # of the stories
    directions: tuple[int, ...]  # the freedoms that the ground shakes, the main one first
    responses: tuple[Response, ...]
    collapse_quantity: Quantity = IDR  # what is compared with the collapse drift

    @property
    def freedoms(self) -> int:
        """The number at each node."""
        return 3 if self.dimensions == 2 else 6

    @property
    def links(self) -> tuple[Link, ...]:
        return ()

    @property
    def weights(self) -> tuple[list[Source], Array]:
        """The sources that the responses use, and each signal's weight on each of them."""
        signals = [signal for response in self.responses for signal in response.signals]
        sources = sorted({source for signal in signals for source, _ in signal.terms})
        columns = {source: column for column, source in enumerate(sources)}
        weights = np.zeros((len(signals), len(sources)))
        for row, signal in zip(weights, signals, strict=True):
            row[[columns[source] for source, _ in signal.terms]] = [w for _, w in signal.terms]
        return sources, weights

    def signals_of(self, quantity: Quantity) -> NDArray[np.intp]:
        """Where a quantity lies among the signals of all responses, by part and story."""
        ends = np.cumsum([0, *(len(response.signals) for response in self.responses)])
        parts = [n for n, response in enumerate(self.responses) if response.quantity == quantity]
        return np.array([np.arange(ends[n], ends[n + 1]) for n in parts], dtype=np.intp)

    @property
    def watched(self) -> NDArray[np.intp]:
        """The signals that are compared with the collapse drift."""
        return self.signals_of(self.collapse_quantity).ravel()
