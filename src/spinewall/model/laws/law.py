"""What every law has: a stiffness, a strength, and the deformations at which it changes."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

Event = Literal["gap closure", "yield", "cap", "fracture"]


class Threshold(NamedTuple):
    """The deformations at which `event` happens under a load that grows one way."""

    event: Event
    positive: float
    negative: float  # below zero; infinite if it never happens that way


class Law(Protocol):
    """Stress and strain in a truss, moment and rotation in a hinge, or force and deformation."""

    @property
    def stiffness(self) -> float:
        """The elastic slope, once any gap has closed. See also `initial_stiffness`."""

    @property
    def strength(self) -> float:
        """The force at yield, above zero. It is infinite for a law that never yields."""

    def thresholds(self) -> tuple[Threshold, ...]: ...

    def text(self) -> str:
        """All that affects a result. It is part of each stored case's key, so never change it."""


@dataclass(frozen=True)
class Wrapper:
    """The base of a law that adds a way of failing to another."""

    law: Law

    @property
    def inner(self) -> tuple[Law, ...]:
        return (self.law,)

    @property
    def stiffness(self) -> float:
        return self.law.stiffness

    @property
    def strength(self) -> float:
        return self.law.strength

    @property
    def initial_stiffness(self) -> float:
        return initial_stiffness(self.law)


def inner_laws(law: Law) -> tuple[Law, ...]:
    """The laws that `law` is made of."""
    return getattr(law, "inner", ())


def threshold_of(law: Law, event: Event) -> Threshold | None:
    return next((each for each in law.thresholds() if each.event == event), None)


def fracture_of(law: Law) -> Threshold:
    """The first deformations at which `law` breaks. They are infinite if it never does."""
    limits = [each for each in law.thresholds() if each.event == "fracture"]
    positive = min((each.positive for each in limits), default=math.inf)
    return Threshold(
        "fracture", positive, max((each.negative for each in limits), default=-math.inf)
    )


def initial_stiffness(law: Law) -> float:
    """The tangent at rest. A law has this property itself if it is not its `stiffness`."""
    return getattr(law, "initial_stiffness", law.stiffness)


def text_of(name: str, *values: float | str) -> str:
    """The text of a law. It is the same for 2, 2.0 and numpy's 2.0."""
    words = (value if isinstance(value, str) else repr(float(value)) for value in values)
    return f"{name}({', '.join(words)})"
