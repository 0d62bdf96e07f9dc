"""What a Model is made of. Everything is plain data in N, m, kg and s."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from spinewall.model.laws.law import Law, fracture_of, initial_stiffness, threshold_of

PRISMATIC = (4.0, 2.0, 4.0)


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


class Rayleigh(NamedTuple):
    """An element's own Rayleigh factors, in s: OpenSees's betaKinit, betaKcomm and betaK.

    They are on its initial stiffness, its tangent at the last step, and its current tangent.
    They add to the element's share of the Model's fitted damping.
    """

    initial: float = 0.0
    committed: float = 0.0
    current: float = 0.0


NO_FACTORS = Rayleigh()


@dataclass(frozen=True)
class Load:
    """A gravity force or moment on one freedom. It is applied first, and then stays."""

    node: Node
    freedom: int
    value: float


@dataclass(frozen=True)
class Mass:
    """A mass, or a mass moment of inertia, on one freedom."""

    node: Node
    freedom: int
    value: float
    rayleigh: float = 0.0  # its own factor, in 1/s, which adds to the Model's fitted damping
    shaken: float = 1.0  # its ground load over the right one; only to match a script in OpenSees


@dataclass(frozen=True)
class Beam:
    """An elastic member of a planar model; with `shear_stiffness` (GA) it is a Timoshenko beam."""

    start: Node
    end: Node
    modulus: float
    area: float
    inertia: float
    shear_stiffness: float | None = None
    damping: float = 1.0  # the multiple that it takes of the stiffness part of Rayleigh damping
    # Its end moments per unit end rotation, in EI/L: at the start, between the ends, at the end.
    # Others than these make up for springs in series with it, and exclude `shear_stiffness`.
    bending_terms: tuple[float, float, float] = PRISMATIC
    rayleigh: Rayleigh = NO_FACTORS
    p_delta: bool = False  # with its current axial force, as OpenSees's PDelta transformation
    # Its gravity load per length: across it (to the left, seen from its start), and along it.
    load: tuple[float, float] = (0.0, 0.0)

    @property
    def length(self) -> float:
        return math.dist(self.start.position, self.end.position)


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
    damping: float = 1.0
    terms_x: tuple[float, float, float] = PRISMATIC  # as a Beam's `bending_terms`
    terms_y: tuple[float, float, float] = PRISMATIC
    rayleigh: Rayleigh = NO_FACTORS

    @property
    def prismatic(self) -> bool:
        return self.terms_x == self.terms_y == PRISMATIC


@dataclass(frozen=True)
class Spring:
    """A force between one freedom of two nodes, with no moment however far apart they are.

    That is a story of a shear frame or, with a stiffness of -P/h, of a leaning column.
    """

    start: Node
    end: Node
    freedom: int
    stiffness: float
    damping: float = 0.0
    rayleigh: Rayleigh = NO_FACTORS


@dataclass(frozen=True)
class Axial:
    """A link that is a truss. Its law is in stress and strain."""

    area: float


@dataclass(frozen=True)
class Along:
    """A link on one freedom, as a Spring is: a hinge or a shear spring."""

    freedom: int


class Group(NamedTuple):
    """Links of one kind. `name` goes into result columns, and `label` into sentences."""

    name: str
    label: str

    @property
    def plural(self) -> str:
        return "frame's stories" if self.name == "story" else f"{self.label}s"


@dataclass(frozen=True)
class Link:
    """A nonlinear element with one deformation. `name` ("brb left") names its results."""

    start: Node
    end: Node
    action: Axial | Along
    law: Law
    name: str
    group: Group
    damping: float = 0.0  # as a Beam's, but on its tangent stiffness at the last step
    rayleigh: Rayleigh = NO_FACTORS

    @property
    def length(self) -> float:
        """Its deformation over that of its law."""
        if isinstance(self.action, Along):
            return 1.0
        return math.dist(self.start.position, self.end.position)

    @property
    def area(self) -> float:
        """Its force over that of its law."""
        return self.action.area if isinstance(self.action, Axial) else 1.0

    @property
    def rotates(self) -> bool:
        """Whether its force is a moment, and its deformation a rotation."""
        return isinstance(self.action, Along) and self.action.freedom >= len(self.start.position)

    @property
    def stiffness(self) -> float:
        return self.law.stiffness * self.area / self.length

    @property
    def gap(self) -> float | None:
        """The slack of a link that carries tension only."""
        closure = threshold_of(self.law, "gap closure")
        return (
            closure.positive * self.length if closure and math.isfinite(closure.positive) else None
        )

    @property
    def initial_stiffness(self) -> float:
        """What it adds to the building at rest."""
        return initial_stiffness(self.law) * self.area / self.length

    @property
    def yield_force(self) -> float:
        return self.law.strength * self.area

    @property
    def fracture(self) -> tuple[float, float]:
        """The deformations, below and above zero, at which it breaks."""
        _, high, low = fracture_of(self.law)
        return low * self.length, high * self.length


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


AS_GIVEN = Damping(0.0, (1, 1))  # none is fitted: masses and elements have their own `rayleigh`


def rayleigh_factors(element: Element, fitted: float) -> Rayleigh:
    """All of an element's factors, if the Model's fitted factor on stiffness is `fitted`."""
    own, share = element.rayleigh, float(element.damping * fitted)
    if isinstance(element, Link):
        return own._replace(committed=own.committed + share)
    return own._replace(initial=own.initial + share)
