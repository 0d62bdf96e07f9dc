"""Steel sections as a schedule names them: "H 650x300x16x25 mm" and "box 600x25 mm"."""

import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from spinewall import units

_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_NAME = re.compile(rf"(H|box|□)[ -]*({_NUMBER}(?: *[x×] *{_NUMBER})*) *([a-z]+)", re.IGNORECASE)
_FORMS = (
    'Write "H 650x300x16x25 mm" (depth, width, web, flange), "box 600x25 mm" (side, wall) '
    'or "box 600x400x25 mm" (depth, width, wall).'
)


@dataclass(frozen=True)
class Shape:
    """Two flanges and the webs between them, with sharp corners, bent in the plane of `depth`."""

    name: str
    depth: float
    width: float
    webs: float  # their thicknesses together
    flange: float

    @property
    def area(self) -> float:
        return self.width * self.depth - (self.width - self.webs) * self._clear

    @property
    def inertia(self) -> float:
        return (self.width * self.depth**3 - (self.width - self.webs) * self._clear**3) / 12

    @property
    def _clear(self) -> float:
        return self.depth - 2 * self.flange


def read_shape(name: object) -> Shape:
    short = isinstance(name, str) and len(name) <= 80
    found = _NAME.fullmatch(str(name).strip()) if short else None
    if not found:
        raise ValueError(f'"{str(name)[:80]}" is not a section with its unit. {_FORMS}')
    factor = units.unit_factor(found[3], units.LENGTH)
    sizes = [float(size) * factor for size in re.findall(_NUMBER, found[2])]
    match found[1].upper() == "H", sizes:
        case True, [depth, width, web, flange]:
            shape = Shape(found[0], depth, width, web, flange)
        case False, [side, wall]:
            shape = Shape(found[0], side, side, 2 * wall, wall)
        case False, [depth, width, wall]:
            shape = Shape(found[0], depth, width, 2 * wall, wall)
        case _:
            raise ValueError(f'"{name}" has {len(sizes)} dimensions. {_FORMS}')
    if min(sizes) <= 0 or shape.webs > shape.width or 2 * shape.flange > shape.depth:
        raise ValueError(f'"{name}" has a plate that is zero or too thick to fit. {_FORMS}')
    return shape


SteelShape = Annotated[Shape, PlainValidator(read_shape), PlainSerializer(lambda shape: shape.name)]
