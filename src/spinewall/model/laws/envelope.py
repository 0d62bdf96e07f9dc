"""An envelope of straight lines between points, with a positive and a negative side."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from spinewall.model.laws.law import Threshold


class Point(NamedTuple):
    """In OpenSees's order. Both are below zero on the negative side."""

    force: float
    deformation: float


@dataclass(frozen=True)
class Enveloped:
    """The base of a law with such an envelope. The origin is not among the points."""

    positive: tuple[Point, ...]
    negative: tuple[Point, ...]

    @property
    def stiffness(self) -> float:
        return self.positive[0].force / self.positive[0].deformation

    @property
    def strength(self) -> float:
        return self.positive[0].force

    def thresholds(self) -> tuple[Threshold, ...]:
        """Yield is the first point, and the cap is the first point after which the force falls."""
        first = Threshold("yield", self.positive[0].deformation, self.negative[0].deformation)
        cap = Threshold("cap", _cap(self.positive), -_cap(self.negative))
        return (first,) if math.isinf(cap.positive) and math.isinf(cap.negative) else (first, cap)

    def _points(self) -> tuple[float, ...]:
        return tuple(number for point in (*self.positive, *self.negative) for number in point)


def _cap(points: tuple[Point, ...]) -> float:
    falling = (abs(a.deformation) for a, b in pairwise(points) if abs(b.force) < abs(a.force))
    return next(falling, math.inf)
