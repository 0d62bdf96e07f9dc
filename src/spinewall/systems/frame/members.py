"""An elastic member in series with stiff hinge springs, corrected so that the whole is right."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spinewall.model.elements import PRISMATIC, Beam, Node
from spinewall.model.laws.law import Law

# A spring is this many times as stiff as the elastic part in series with it: the n of Ibarra and
# Krawinkler (2005). The results do not depend on it, but stiffer springs converge less easily.
SPRING_RATIO = 10.0


def spring_stiffness(whole: float) -> float:
    """The stiffness of a spring which, with its elastic part, is to have the stiffness `whole`."""
    return (SPRING_RATIO + 1) * whole


class Segment(NamedTuple):
    """A length of a member with one section. The inertia is infinite where it is rigid."""

    length: float
    area: float
    inertia: float


class End(NamedTuple):
    """How a member meets its joint. Lengths are from the centre of the joint."""

    rigid: float = 0.0  # to the edge of the panel zone
    offset: float = 0.0  # to where the member's own element ends: at the hinge, if there is one
    hinge: Law | None = None
    pinned: bool = False


@dataclass(frozen=True)
class SteelMember:
    """A beam or a column. `segments` lie between the offsets of its two ends."""

    modulus: float
    segments: tuple[Segment, ...]
    ends: tuple[End, End] = (End(), End())

    @property
    def area(self) -> float:
        """That of a uniform member with the same axial stiffness."""
        if len(self.segments) == 1:
            return self.segments[0].area
        return _length(self.segments) / sum(each.length / each.area for each in self.segments)

    def element(self, start: Node, end: Node) -> Beam:
        """The elastic part. With the hinge springs it has the member's stiffness and damping."""
        section = (self.modulus, self.area, self.segments[-1].inertia)
        if len(self.segments) == 1 and not any(each.hinge or each.pinned for each in self.ends):
            return Beam(start, end, *section, bending_terms=PRISMATIC)
        unit = _length(self.segments) / (self.modulus * self.segments[-1].inertia)
        first, between, last = _flexibilities(self.segments)
        springs = [1 / each.hinge.stiffness / unit if each.hinge else 0.0 for each in self.ends]
        first, last = first - springs[0], last - springs[1]
        match [each.pinned for each in self.ends]:
            case [True, True]:
                terms, sway = (0.0, 0.0, 0.0), 1.0
            case [True, False]:
                terms, sway = (0.0, 0.0, 1 / last), last
            case [False, True]:
                terms, sway = (1 / first, 0.0, 0.0), first
            case _:
                determinant = first * last - between**2
                terms = (last / determinant, -between / determinant, first / determinant)
                sway = first + 2 * between + last
        # The springs have no damping, which would resist their yielding. The element takes their
        # share, for the end moments of a swaying frame (Zareian and Medina 2010).
        return Beam(start, end, *section, damping=1 + sum(springs) / sway, bending_terms=terms)


def _length(segments: Sequence[Segment]) -> float:
    return sum(segment.length for segment in segments)


def _flexibilities(segments: Sequence[Segment]) -> tuple[float, float, float]:
    """End rotations per unit end moment, in L/EI of the last segment: start, between, end."""
    first = between = last = low = 0.0
    for segment in segments:
        high, weight = low + segment.length / _length(segments), segments[-1].inertia
        weight /= segment.inertia
        squares = (high**3 - low**3) / 3
        first += weight * ((1 - low) ** 3 - (1 - high) ** 3) / 3
        between += weight * (squares - (high**2 - low**2) / 2)
        last += weight * squares
        low = high
    return first, between, last
