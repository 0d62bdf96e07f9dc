"""One story of a wall or a spine: an elastic beam, in series with hinges and shear springs.

The flexibility of each spring is taken off that of the beam. So until something yields, the story
has exactly the stiffness of the plain beam.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import (
    PRISMATIC,
    Along,
    Beam,
    Group,
    Link,
    Node,
    Planar,
    Spatial,
    SpatialBeam,
    Spring,
)
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.brittle import Brittle
from spinewall.systems.wall_strength import HINGE_STIFFNESS, Strength

AnyBeam = TypeVar("AnyBeam", Beam, SpatialBeam)

# A spring that does not yield is this many times as stiff as its beam. The second is for a beam
# that stands for a rigid part, where more would add round-off.
_STIFF, _BESIDE_RIGID = 500.0, 10.0


class _Bending(NamedTuple):
    """A beam in one vertical plane."""

    sway: int  # the freedoms
    rotation: int
    rigidity: float  # EI
    shear_rigidity: float | None  # GA
    suffix: str  # of the names of its links


def add_story(
    builder: ModelBuilder, beam: AnyBeam, strengths: Sequence[Strength], kind: str, name: str
) -> AnyBeam:
    """Add the upright `beam` with a Strength for each of its planes, and return the beam added.

    `kind` is "wall" or "spine". `name` starts the names of its links.
    """
    if not any(each.foot or each.top or each.shear for each in strengths):
        return builder.add(beam)
    story = _Story(builder, beam, kind, name)
    planes = list(zip(_planes(beam), strengths, strict=True))
    start = story.add_end(beam.start, planes, top=False)
    end = story.add_end(beam.end, planes, top=True) if any(s.top for s in strengths) else beam.end
    stiffer = 1 / (1 - (1 + (end != beam.end)) / story.ratio)
    terms = [story.terms(plane) for plane, _ in planes]
    changes: dict[str, Any] = {"start": start, "end": end, "area": beam.area * stiffer}
    if isinstance(beam, SpatialBeam):
        torsion = beam.torsional_stiffness * stiffer
        changes |= {"torsional_stiffness": torsion, "terms_x": terms[0], "terms_y": terms[1]}
    else:
        changes |= {"shear_stiffness": None, "bending_terms": terms[0]}
    return builder.add(replace(beam, **changes))


def _planes(beam: Beam | SpatialBeam) -> list[_Bending]:
    if isinstance(beam, Beam):
        rigidity = beam.modulus * beam.inertia
        return [_Bending(Planar.X, Planar.ROTATION, rigidity, beam.shear_stiffness, "")]
    return [
        _Bending(Spatial.X, Spatial.ABOUT_Y, beam.modulus * beam.inertia_x, None, " x"),
        _Bending(Spatial.Y, Spatial.ABOUT_X, beam.modulus * beam.inertia_y, None, " y"),
    ]


class _Story:
    """Adds the springs, and keeps the flexibility that is left for the beam in each plane."""

    def __init__(
        self, builder: ModelBuilder, beam: Beam | SpatialBeam, kind: str, name: str
    ) -> None:
        self._builder, self._beam, self._kind, self._name = builder, beam, kind, name
        self._height = height = beam.end.position[-1] - beam.start.position[-1]
        self.ratio = _STIFF if beam.damping else _BESIDE_RIGID
        # The rotations of the ends from the chord, per unit moment at each end.
        self._flexibility = {
            plane: height / (6 * plane.rigidity) * np.array([[2.0, -1.0], [-1.0, 2.0]])
            + (1 / (plane.shear_rigidity * height) if plane.shear_rigidity else 0.0)
            for plane in _planes(beam)
            if plane.rigidity
        }

    def add_end(self, outer: Node, planes: list[tuple[_Bending, Strength]], top: bool) -> Node:
        """The beam's own node at `outer`, joined to it in each freedom that the beam resists."""
        beam, height = self._beam, self._height
        up = len(outer.position) - 1
        held = up in beam.start.fixed and up in beam.end.fixed
        elastic = {up: 0.0 if held else beam.modulus * beam.area / height}
        if isinstance(beam, SpatialBeam):
            elastic[Spatial.TWIST] = beam.torsional_stiffness / height
        idle = [freedom for freedom, stiffness in elastic.items() if not stiffness]
        idle += [
            f for plane, _ in planes if not plane.rigidity for f in (plane.sway, plane.rotation)
        ]
        inner = self._builder.node(*outer.position, fixed=sorted(idle))
        for freedom, stiffness in elastic.items():
            if stiffness:
                self._add_spring(outer, inner, freedom, self.ratio * stiffness)
        for plane, strength in planes:
            if plane.rigidity:
                self._add_rotation(outer, inner, plane, strength, top)
                self._add_sway(outer, inner, plane, strength, top)
        return inner

    def terms(self, plane: _Bending) -> tuple[float, float, float]:
        """The beam's end moments per unit end rotation, in EI/h."""
        if not plane.rigidity:
            return PRISMATIC
        (start, between), (_, end) = (
            self._flexibility[plane] * plane.rigidity / self._height
        ).tolist()
        # In plain arithmetic, so that the model's key is the same on every machine.
        determinant = start * end - between * between
        return end / determinant, -between / determinant, start / determinant

    def _add_rotation(
        self, outer: Node, inner: Node, plane: _Bending, strength: Strength, top: bool
    ) -> None:
        stiffness = HINGE_STIFFNESS * plane.rigidity / self._height
        self._flexibility[plane][int(top), int(top)] -= 1 / stiffness
        if moment := strength.top if top else strength.foot:
            law = strength.hinge_law(moment, plane.rigidity, self._height)
            name = f"{self._name} hinge {strength.story + 1}{plane.suffix}{' top' * top}"
            group = Group(f"{self._kind}_hinge", f"{self._kind} hinge")
            self._builder.add(Link(outer, inner, Along(int(plane.rotation)), law, name, group))
        else:
            self._add_spring(outer, inner, plane.rotation, stiffness)

    def _add_sway(
        self, outer: Node, inner: Node, plane: _Bending, strength: Strength, top: bool
    ) -> None:
        height = self._height
        in_shear = height / plane.shear_rigidity if plane.shear_rigidity else 0.0
        stiffness = self.ratio / (height**3 / (12 * plane.rigidity) + in_shear)
        self._flexibility[plane] -= 1 / (stiffness * height**2)
        if strength.shear and not top:
            law = Brittle(Bilinear(stiffness, strength.shear, hardening=0.0))
            name = f"{self._name} shear {strength.story + 1}{plane.suffix}"
            group = Group(f"{self._kind}_shear", f"{self._kind} shear")
            self._builder.add(Link(outer, inner, Along(int(plane.sway)), law, name, group))
        else:
            self._add_spring(outer, inner, plane.sway, stiffness)

    def _add_spring(self, outer: Node, inner: Node, freedom: int, stiffness: float) -> None:
        self._builder.add(Spring(outer, inner, int(freedom), stiffness, self._beam.damping))
