"""What a Model is made of. Everything is plain data in N, m, kg and s."""

from dataclasses import dataclass
from enum import IntEnum


class Planar(IntEnum):
    """Freedoms of a node at (x, height). Rotation is counterclockwise."""

    X = 0
    UP = 1
    ROTATION = 2


class Spatial(IntEnum):
    """Freedoms of a node at (x, y, height), right-handed."""

    X = 0
    Y = 1
    UP = 2
    ABOUT_X = 3
    ABOUT_Y = 4
    TWIST = 5


@dataclass(frozen=True)
class Node:
    tag: int
    position: tuple[float, ...]
    fixed: tuple[int, ...] = ()


@dataclass(frozen=True)
class Mass:
    """A mass, or a mass moment of inertia, on one freedom."""

    node: Node
    freedom: int
    value: float


@dataclass(frozen=True)
class Beam:
    """An elastic member of a planar model; with `shear_stiffness` (GA) it is a Timoshenko beam."""

    start: Node
    end: Node
    modulus: float
    area: float
    inertia: float
    shear_stiffness: float | None = None
    damped: bool = True  # whether it takes the stiffness part of Rayleigh damping


@dataclass(frozen=True)
class SpatialBeam:
    """An elastic member of a 3D model that does not lie along Y.

    `inertia_x` resists bending in the vertical plane through X, and `inertia_y` sway along Y.
    """

    start: Node
    end: Node
    modulus: float
    area: float
    inertia_x: float
    inertia_y: float
    torsional_stiffness: float  # GJ
    damped: bool = True


@dataclass(frozen=True)
class Spring:
    """A force between one freedom of two nodes, with no moment however far apart they are.

    That is a story of a shear frame or, with a stiffness of -P/h, of a leaning column.
    """

    start: Node
    end: Node
    freedom: int
    stiffness: float
    damped: bool = False


@dataclass(frozen=True)
class Bilinear:
    """Kinematic hardening: OpenSees's Steel01."""

    modulus: float
    yield_stress: float
    hardening: float


@dataclass(frozen=True)
class MenegottoPinto:
    """A smooth curve between the bilinear asymptotes: OpenSees's Steel02."""

    modulus: float
    yield_stress: float
    hardening: float
    r0: float = 20.0
    cr1: float = 0.925
    cr2: float = 0.15


@dataclass(frozen=True)
class TensionGap:
    """Slack up to `gap_strain`, then elastic-plastic; what it yields adds to the slack."""

    modulus: float
    yield_stress: float
    gap_strain: float


Law = Bilinear | MenegottoPinto | TensionGap


@dataclass(frozen=True)
class Link:
    """A nonlinear truss, without damping.

    From `fracture_strain` in tension on it carries nothing. `kind` ("brb", "tendon") names the
    result columns, and `name` ("brb left") its row.
    """

    start: Node
    end: Node
    name: str
    kind: str
    area: float
    law: Law
    fracture_strain: float | None = None

    @property
    def length(self) -> float:
        pairs = zip(self.start.position, self.end.position, strict=True)
        return float(sum((b - a) ** 2 for a, b in pairs) ** 0.5)

    @property
    def axial_stiffness(self) -> float:
        return self.law.modulus * self.area / self.length

    @property
    def initial_stiffness(self) -> float:
        """What it adds to the building at rest, which a tendon does not."""
        return 0.0 if isinstance(self.law, TensionGap) else self.axial_stiffness

    @property
    def yield_force(self) -> float:
        return self.law.yield_stress * self.area

    @property
    def gap(self) -> float:
        return self.law.gap_strain * self.length if isinstance(self.law, TensionGap) else 0.0


Member = Beam | SpatialBeam | Spring
Element = Member | Link


@dataclass(frozen=True)
class RigidLink:
    """`follower` moves with `retained` as one rigid body."""

    retained: Node
    follower: Node


@dataclass(frozen=True)
class Diaphragm:
    """`follower` moves with `retained` in the plane of a floor of a 3D model."""

    retained: Node
    follower: Node


@dataclass(frozen=True)
class Tie:
    """`follower` has the same value as `retained` in each of `freedoms`."""

    retained: Node
    follower: Node
    freedoms: tuple[int, ...]


Constraint = RigidLink | Diaphragm | Tie


@dataclass(frozen=True)
class Damping:
    """Rayleigh damping of `ratio` in two modes, counted from 1."""

    ratio: float
    modes: tuple[int, int]
