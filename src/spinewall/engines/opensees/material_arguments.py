"""The arguments of one `uniaxialMaterial` command, checked and brought to SI units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from spinewall.errors import InputError
from spinewall.model.laws.envelope import Point
from spinewall.model.laws.law import Law


@dataclass(frozen=True)
class Arguments:
    values: Sequence[Any]  # after the tag
    earlier: Mapping[int, Law]
    force: float  # one unit of the command, in SI
    deformation: float

    @property
    def stiffness(self) -> float:
        return self.force / self.deformation

    def expect(self, *counts: int) -> None:
        if len(self.values) not in counts:
            *others, last = map(str, counts)
            allowed = f"{', '.join(others)} or {last}" if others else last
            raise InputError(
                f"it has {len(self.values)} arguments after its tag, and needs {allowed}."
            )

    def number(self, place: int, name: str, default: float | None = None) -> float:
        """A number may be given as text, as Tcl gives it."""
        if place >= len(self.values):
            if default is None:
                raise InputError(f"{name} is missing.")
            return default
        try:
            value = float(self.values[place])
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{name} is {self.values[place]!r}, and must be a finite number.")
        return value

    def numbers(self, first: int, names: str) -> list[float]:
        return [self.number(place, name) for place, name in enumerate(names.split(), first)]

    def positive(self, place: int, name: str) -> float:
        value = self.number(place, name)
        require(value > 0, name, value, "above zero")
        return value

    def zero(self, place: int, name: str, meaning: str) -> None:
        """An optional argument that no law has."""
        if value := self.number(place, name, 0.0):
            raise InputError(f"{name} is {value:g}, but {meaning} is not supported. It must be 0.")

    def law(self, place: int) -> Law:
        tag = self.number(place, "the tag of its inner material")
        if tag != int(tag) or int(tag) not in self.earlier:
            raise InputError(f"it uses the material {tag:.15g}, which has not been defined.")
        return self.earlier[int(tag)]

    def place_of(self, flag: str) -> int | None:
        found = (
            i for i, value in enumerate(self.values) if isinstance(value, str) and value == flag
        )
        return next(found, None)

    def flags(self, first: int, known: Mapping[str, str]) -> dict[str, float]:
        """The number after each flag. `known` gives the usual spelling of each that is allowed."""
        found = {}
        for place in range(first, len(self.values), 2):
            if (flag := str(self.values[place])) not in known:
                usual = ", ".join(dict.fromkeys(known.values()))
                raise InputError(f"{flag!r} is not one of its flags, which are {usual}.")
            found[known[flag]] = self.number(place + 1, f"the value of {flag}")
        return found

    def side(self, first: int, count: int, sign: int) -> tuple[Point, ...]:
        """One side of an envelope, given as a force and a deformation for each point."""
        side, points = "positive" if sign > 0 else "negative", []
        for place in range(count):
            name = f"of {side} point {place + 1}"
            force = self.number(first + 2 * place, f"the force {name}")
            at = self.number(first + 2 * place + 1, f"the deformation {name}")
            points.append(Point(force * self.force, at * self.deformation))
        if sign * points[0].force <= 0:
            raise InputError(f"the force of its first {side} point must be {side}.")
        if not rising([0.0, *(sign * point.deformation for point in points)]):
            raise InputError(
                f"the deformations of its {side} points must be {side}, and grow in size."
            )
        return tuple(points)


def require(holds: bool, name: str, value: float, condition: str) -> None:
    if not holds:
        raise InputError(f"{name} is {value:g}, and must be {condition}.")


def rising(values: Sequence[float]) -> bool:
    return all(a < b for a, b in pairwise(values))
