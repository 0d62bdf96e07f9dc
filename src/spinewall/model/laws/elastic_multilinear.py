"""Straight lines that load and unload the same way: OpenSees's ElasticMultiLinear."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from spinewall.model.laws.envelope import Point
from spinewall.model.laws.law import Threshold, text_of

MOST_POINTS = 32


@dataclass(frozen=True)
class ElasticMultilinear:
    """The points are in the order of their deformations. The first and last lines have no end."""

    points: tuple[Point, ...]

    @property
    def slopes(self) -> list[float]:
        return [
            (b.force - a.force) / (b.deformation - a.deformation) for a, b in pairwise(self.points)
        ]

    @property
    def line_at_rest(self) -> int:
        """The place of the line that holds at zero deformation and just above it."""
        return bisect_right([point.deformation for point in self.points[1:-1]], 0.0)

    @property
    def stiffness(self) -> float:
        return max(self.slopes)

    @property
    def initial_stiffness(self) -> float:
        return self.slopes[self.line_at_rest]

    @property
    def strength(self) -> float:
        return math.inf

    def thresholds(self) -> tuple[Threshold, ...]:
        return ()

    def text(self) -> str:
        return text_of("ElasticMultilinear", *(number for point in self.points for number in point))
