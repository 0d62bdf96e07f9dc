"""An envelope of straight lines in a kernel, with the negative side mirrored."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from spinewall.engines.fast.lanes import Lanes, Mask, spread, where
from spinewall.engines.fast.laws.branches import by_slot, sided
from spinewall.engines.fast.laws.kernel import FAR
from spinewall.model.laws.envelope import Enveloped, Point
from spinewall.units import Array

LINE = 8  # the parameters of one line, on both sides


class Line(NamedTuple):
    end: float  # the deformation up to which it holds
    start: float
    force: float  # at the start
    slope: float

    def force_at(self, deformation: float) -> float:
        return self.force + self.slope * (deformation - self.start)


def mirrored_points(law: Enveloped) -> tuple[list[Point], list[Point]]:
    return list(law.positive), [Point(-force, -at) for force, at in law.negative]


def lines_through(points: Sequence[Point]) -> list[Line]:
    return [
        Line(far, near, force, (far_force - force) / (far - near))
        for (force, near), (far_force, far) in pairwise(points)
    ]


def area_under(points: Sequence[Point]) -> float:
    return sum(
        (b.force + a.force) * (b.deformation - a.deformation) / 2 for a, b in pairwise(points)
    )


def in_pairs(positive: Sequence[float], negative: Sequence[float]) -> list[float]:
    return [number for both in zip(positive, negative, strict=True) for number in both]


@by_slot
def envelope(lines: Array, count: int, up: Mask, at: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The force and the slope at a deformation, and the end of that line. The last has no end."""
    last = (count - 1) * LINE
    end, start = spread(FAR), sided(lines, last + 2, up)
    force, slope = sided(lines, last + 4, up), sided(lines, last + 6, up)
    for first in range(last - LINE, -1, -LINE):
        within = at <= sided(lines, first, up)
        end = where(within, sided(lines, first, up), end)
        start = where(within, sided(lines, first + 2, up), start)
        force = where(within, sided(lines, first + 4, up), force)
        slope = where(within, sided(lines, first + 6, up), slope)
    return force + slope * (at - start), slope, end
