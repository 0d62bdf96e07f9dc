"""Named responses. Each is a weighted sum of things that any engine can supply."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from spinewall.model.elements import Node
from spinewall.quantities import (
    DISPLACEMENT,
    FLOOR_ACCELERATION,
    FLOOR_VELOCITY,
    IDR,
    MOMENT,
    SHEAR,
    Quantity,
)


class Source(NamedTuple):
    """A node's relative displacement or absolute acceleration or velocity, or an end force.

    For a force, `tag` is the element's and `freedom` runs over the freedoms of all its nodes.
    """

    kind: Literal["displacement", "acceleration", "force", "velocity"]
    tag: int
    freedom: int


@dataclass(frozen=True)
class Signal:
    """A weighted sum of sources, with the arithmetic of a number."""

    terms: tuple[tuple[Source, float], ...] = ()

    def __add__(self, other: Self) -> "Signal":
        weights = dict(self.terms)
        for source, weight in other.terms:
            weights[source] = weights.get(source, 0.0) + weight
        return Signal(tuple(weights.items()))

    def __mul__(self, factor: float) -> "Signal":
        return Signal(tuple((source, float(weight * factor)) for source, weight in self.terms))

    def __truediv__(self, divisor: float) -> "Signal":
        return self * (1 / divisor)

    def __neg__(self) -> "Signal":
        return self * -1.0

    def __sub__(self, other: "Signal") -> "Signal":
        return Signal.__add__(self, -other)


def displacement(node: Node, freedom: int) -> Signal:
    """Relative to the ground."""
    return Signal(((Source("displacement", node.tag, int(freedom)), 1.0),))


def acceleration(node: Node, freedom: int) -> Signal:
    """With the ground's own included."""
    return Signal(((Source("acceleration", node.tag, int(freedom)), 1.0),))


def velocity(node: Node, freedom: int) -> Signal:
    """With the ground's own included, which is the trapezoidal integral of its acceleration."""
    return Signal(((Source("velocity", node.tag, int(freedom)), 1.0),))


@dataclass(frozen=True)
class Response:
    """A quantity with one signal for each story from the ground up.

    Responses may share a `quantity` and differ in `part`, as the drifts at the edges of a plan
    do. The stored peak is then the largest of them.
    """

    quantity: Quantity
    signals: tuple[Signal, ...]
    part: str = ""
    keyed: bool = True  # if not, results that were stored without it are still used

    @property
    def name(self) -> str:
        return f"{self.quantity.name}_{self.part}" if self.part else self.quantity.name


def drifts(displacements: Sequence[Signal], heights: Sequence[float]) -> tuple[Signal, ...]:
    """Each story's drift ratio, from its floors' displacements."""
    stories = zip([Signal(), *displacements], displacements, heights, strict=False)
    return tuple((above - below) / height for below, above, height in stories)


def overturning(shears: Sequence[Signal], heights: Sequence[float]) -> tuple[Signal, ...]:
    """The moment of the lateral forces above the foot of each story."""
    moments = [Signal()]
    for shear, height in zip(reversed(shears), reversed(heights), strict=True):
        moments.append(moments[-1] + shear * height)
    return tuple(moments[:0:-1])


def standard_responses(
    floors: Sequence[Node],
    heights: Sequence[float],
    freedom: int,
    shears: Sequence[Signal],
    part: str = "",
) -> tuple[Response, ...]:
    """What every model reports in one direction. `shears` are whole story shears, net of P-Δ."""
    sways = tuple(displacement(floor, freedom) for floor in floors)
    shakes = tuple(acceleration(floor, freedom) for floor in floors)
    return (
        Response(IDR, drifts(sways, heights), part),
        Response(DISPLACEMENT, sways, part),
        Response(FLOOR_ACCELERATION, shakes, part),
        Response(SHEAR, tuple(shears), part),
        Response(MOMENT, overturning(shears, heights), part),
        Response(FLOOR_VELOCITY, tuple(velocity(f, freedom) for f in floors), part, keyed=False),
    )
