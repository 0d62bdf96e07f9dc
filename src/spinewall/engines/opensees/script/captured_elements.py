"""A script's `element` commands as the elements of a Model: exactly, or not at all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spinewall.engines.opensees.material_reader import law_of
from spinewall.engines.opensees.script.captured_nodes import CapturedNodes
from spinewall.engines.opensees.script.watch import Command
from spinewall.errors import InputError
from spinewall.model.elements import (
    PRISMATIC,
    Along,
    Axial,
    Beam,
    Element,
    Group,
    Link,
    SpatialBeam,
    Spring,
)
from spinewall.model.laws.elastic import Elastic
from spinewall.model.laws.law import Law

_SPRING = Group("spring", "spring")
_ALONG_AXIS = 1 - 1e-12  # the cosine of two directions that count as one


class DefinitionError(Exception):
    """What stands in the way is a material, section or transformation, at its own `place`."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(problem)
        self.place = place


@dataclass
class Captured:
    """One of the script's elements. A zeroLength has a part for each direction."""

    ends: tuple[int, int]
    parts: list[Element]
    takes_damping: bool = True
    mass: float = 0.0  # kg/m


def flags(given: Sequence[Any], known: Mapping[str, int | None]) -> dict[str, list[Any]]:
    """The numbers after each flag. `known` says how many each takes; None is any number."""
    found: dict[str, list[Any]] = {}
    for word in given:
        if isinstance(word, str):
            if word not in known or word in found:
                raise InputError(f"its option {word} is not supported")
            found[word] = []
        elif not found:
            raise InputError(f"its argument {word} is not understood")
        else:
            found[next(reversed(found))].append(word)
    for flag, numbers in found.items():
        if known[flag] not in (None, len(numbers)):
            raise InputError(f"its option {flag} must have {known[flag]} values")
    return found


def leading_numbers(given: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """The arguments before the first flag, and the rest."""
    end = next((n for n, word in enumerate(given) if isinstance(word, str)), len(given))
    return list(given[:end]), list(given[end:])


class _Laws(Mapping[int, Law]):
    """A material's units depend on its element, and one that no element uses does not matter."""

    def __init__(self, materials: Mapping[int, Command], units: tuple[float, float]) -> None:
        self._materials, self._units, self._read = materials, units, dict[int, Law]()

    def __getitem__(self, tag: int) -> Law:
        if tag not in self._read:
            _, (name, _, *arguments), place, _ = self._materials[tag]
            try:
                self._read[tag] = law_of(name, arguments, self, *self._units)
            except InputError as error:
                raise DefinitionError(place, str(error)) from None
        return self._read[tag]

    def __iter__(self) -> Iterator[int]:
        return iter(self._materials)

    def __len__(self) -> int:
        return len(self._materials)


class ElementReader:
    def __init__(self, nodes: CapturedNodes, commands: Sequence[Command]) -> None:
        def by_tag(name: str) -> dict[int, Command]:
            return {each.arguments[1]: each for each in commands if each.name == name}

        self._nodes, self._materials = nodes, by_tag("uniaxialMaterial")
        self._axes, self._sections = by_tag("geomTransf"), by_tag("section")
        self._laws: dict[tuple[float, float], _Laws] = {}

    def read(self, kind: str, arguments: Sequence[Any]) -> Captured:
        readers = {
            "elasticBeamColumn": self._elastic_beam,
            "ModElasticBeam2d": self._modified_beam,
            "truss": self._truss,
            "Truss": self._truss,
            "zeroLength": self._zero_length,
        }
        if kind not in readers:
            raise InputError(f"it is not supported. These are: {', '.join(readers)}")
        tag, start, end, *rest = arguments
        return readers[kind](f"element {tag}", (start, end), *leading_numbers(rest))

    def _law(self, tag: int, units: tuple[float, float]) -> Law:
        return self._laws.setdefault(units, _Laws(self._materials, units))[tag]

    def _elastic_beam(
        self, _: str, ends: tuple[int, int], numbers: list[Any], rest: list[Any]
    ) -> Captured:
        given = flags(rest, {"-mass": 1, "-lMass": 0})
        *section, axes = numbers
        if len(section) == 1:
            _, (kind, _, *section), place, _ = self._sections[section[0]]
            if kind != "Elastic":
                raise DefinitionError(place, f"the section {kind} is not supported")
            section[:2] = section[1::-1]  # a section gives E before A
            if len(section) == 6:  # and in 3D Iz, Iy, G and J in this order
                section[2:] = (section[n] for n in (4, 5, 3, 2))
        if len(section) != (3 if self._nodes.dimensions == 2 else 6):
            raise InputError("a section with these arguments is not supported")
        beam = (
            self._planar(ends, section, axes)
            if len(section) == 3
            else self._spatial(ends, section, axes)
        )
        return Captured(ends, [beam], mass=self._per_length(given.get("-mass")))

    def _modified_beam(
        self, _: str, ends: tuple[int, int], numbers: list[Any], rest: list[Any]
    ) -> Captured:
        flags(rest, {})
        if len(numbers) != 7:
            raise InputError("it must have A, E, Iz, K11, K33, K44 and a transformation")
        at_start, at_end, between = map(float, numbers[3:6])
        return Captured(
            ends, [self._planar(ends, numbers[:3], numbers[6], (at_start, between, at_end))]
        )

    def _planar(
        self,
        ends: tuple[int, int],
        section: list[Any],
        axes: int,
        terms: tuple[float, float, float] = PRISMATIC,
    ) -> Beam:
        _, (kind, _, *more), place, _ = self._axes[axes]
        if kind not in ("Linear", "PDelta") or more:
            named = " ".join([kind, *(each for each in more if isinstance(each, str))])
            raise DefinitionError(place, f"geomTransf {named} is not supported")
        (area, modulus, inertia), length = section, self._nodes.length
        start, end = (self._nodes.nodes[tag] for tag in ends)
        stiffness = (modulus * self._nodes.force / length**2, area * length**2, inertia * length**4)
        return Beam(
            start, end, *stiffness, damping=0.0, bending_terms=terms, p_delta=kind == "PDelta"
        )

    def _spatial(self, ends: tuple[int, int], section: list[Any], axes: int) -> SpatialBeam:
        _, (kind, _, *in_plane), place, _ = self._axes[axes]
        if kind != "Linear" or len(in_plane) != 3:
            named = " ".join([kind, *(each for each in in_plane if isinstance(each, str))])
            raise DefinitionError(place, f"geomTransf {named} is not supported in three dimensions")
        start, end = (self._nodes.nodes[tag] for tag in ends)
        along = np.subtract(end.position, start.position)
        local_y = np.cross(self._nodes.vector(in_plane), along)
        y_across, z_across = (_is_along(each, 1) for each in (local_y, np.cross(along, local_y)))
        if not y_across and not z_across:
            raise InputError(
                "in three dimensions only a member in a vertical plane through X is supported, "
                "with an axis of its section in that plane"
            )
        (area, modulus, shear, torsion, *inertias), length = section, self._nodes.length
        in_x, across = (each * length**4 for each in (inertias if y_across else inertias[::-1]))
        stress = self._nodes.force / length**2
        twisting = shear * stress * torsion * length**4
        return SpatialBeam(
            start, end, modulus * stress, area * length**2, in_x, across, twisting, 0.0
        )

    def _truss(
        self, name: str, ends: tuple[int, int], numbers: list[Any], rest: list[Any]
    ) -> Captured:
        given = flags(rest, {"-rho": 1, "-doRayleigh": 1, "-cMass": 1})
        if given.get("-cMass", [0]) != [0]:
            raise InputError("its option -cMass is not supported")
        if len(numbers) != 2:
            raise InputError("a truss with a section is not supported")
        nodes = self._nodes
        start, end = (nodes.nodes[tag] for tag in ends)
        law = self._law(numbers[1], (nodes.force / nodes.length**2, 1.0))
        link = Link(start, end, Axial(numbers[0] * nodes.length**2), law, name, _SPRING)
        span = np.subtract(end.position, start.position)
        part: Element = link
        if _is_linear(law) and np.count_nonzero(span) == 1:
            part = Spring(start, end, int(np.flatnonzero(span)[0]), link.stiffness)
        damped = given.get("-doRayleigh") == [1]
        return Captured(ends, [part], damped, self._per_length(given.get("-rho")))

    def _zero_length(
        self, name: str, ends: tuple[int, int], numbers: list[Any], rest: list[Any]
    ) -> Captured:
        known = dict.fromkeys(("-mat", "-dir", "-dof", "-doRayleigh", "-orient"))
        given, nodes = flags([*numbers, *rest], known), self._nodes
        directions, damped = given.get("-dir", given.get("-dof", [])), given.get("-doRayleigh", [0])
        if len(directions) != len(given["-mat"]) or damped not in ([], [0], [1]):
            raise InputError("it must have a direction for each material, and -doRayleigh 0 or 1")
        axes = self._local_axes(given.get("-orient"))
        parts: list[Element] = []
        for material, direction in zip(given["-mat"], directions, strict=True):
            own, sign = self._freedom(direction, axes, nodes.sizes[ends[0]])
            freedom, turned = nodes.freedom(own)
            start, end = (nodes.nodes[tag] for tag in (ends if sign * turned > 0 else ends[::-1]))
            if freedom in start.fixed and freedom in end.fixed:
                continue  # it never deforms
            if _is_linear(law := self._law(material, nodes.units(freedom))):
                parts.append(Spring(start, end, freedom, law.stiffness))
            else:
                parts.append(Link(start, end, Along(freedom), law, f"{name} {direction}", _SPRING))
        return Captured(ends, parts, damped != [0])

    def _local_axes(self, orient: list[Any] | None) -> Any:
        if orient is None:
            return np.eye(3)
        planar = self._nodes.dimensions == 2
        if len(orient) not in ((3, 6) if planar else (6,)):
            raise InputError("its option -orient must have two vectors")
        along = np.array(orient[:3], float)
        normal = np.cross(along, orient[3:]) if orient[3:] else np.array([0.0, 0.0, 1.0])
        if planar and not (_is_along(normal, 2) and normal[2] > 0):  # versions of OpenSees differ
            raise InputError("its option -orient must keep the local z axis along +Z")
        return np.array([along, np.cross(normal, along), normal])

    def _freedom(self, direction: int, axes: Any, size: int) -> tuple[int, float]:
        """The script's freedom on which a local direction acts, and the sign between them."""
        dimensions = self._nodes.given_dimensions
        local = 5 if (dimensions, direction) == (2, 3) else direction - 1
        vector = axes[local % 3]
        axis = int(np.abs(vector).argmax())
        freedom = axis if local < 3 else axis + 3 if dimensions == 3 else 2
        exists = axis < dimensions if local < 3 else dimensions == 3 or axis == 2
        if not 0 <= local < 6 or not exists or freedom >= size:
            raise InputError(f"its direction {direction} is no freedom of its nodes")
        if not _is_along(vector, axis):
            raise InputError("its option -orient is supported only along the global axes")
        return freedom, float(np.sign(vector[axis]))

    def _per_length(self, mass: list[Any] | None) -> float:
        return float(mass[0] * self._nodes.force / self._nodes.length**2) if mass else 0.0


def _is_linear(law: Law) -> bool:
    return isinstance(law, Elastic) and law.is_linear


def _is_along(vector: Any, axis: int) -> bool:
    return bool(abs(vector[axis]) >= _ALONG_AXIS * np.linalg.norm(vector))
