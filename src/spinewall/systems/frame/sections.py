"""Steel sections by name: "W24x103", "HEB 400", "H 650x300x16x25 mm" and "box 600x25 mm"."""

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from spinewall import units

_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_PLATES = re.compile(rf"(H|box|□)[ -]*({_NUMBER}(?: *[x×] *{_NUMBER})*) *([a-z]+)", re.IGNORECASE)
_ROLLED = re.compile(rf"(W|IPE|HE[ABM]?)({_NUMBER})(?:X({_NUMBER})|([ABM]))?")
_FORMS = (
    'Write "W24x103", "IPE 400", "HEB 400", "H 650x300x16x25 mm" (depth, width, web, flange), '
    '"box 600x25 mm" (side, wall) or "box 600x400x25 mm" (depth, width, wall).'
)
_INCH, _MILLIMETRE = 0.0254, 0.001


@dataclass(frozen=True)
class Shape:
    """An I or box section, bent in the plane of `depth`."""

    name: str
    depth: float
    width: float
    web: float  # the thickness of one
    flange: float
    fillet: float
    is_box: bool
    area: float
    inertia: float
    plastic_modulus: float
    weak_inertia: float

    @property
    def webs(self) -> float:
        """Their thicknesses together."""
        return 2 * self.web if self.is_box else self.web

    @property
    def web_slenderness(self) -> float:
        """h/tw, where h is the depth of the web between the fillets."""
        return (self.depth - 2 * (self.flange + self.fillet)) / self.web

    @property
    def flange_slenderness(self) -> float:
        """bf/2tf."""
        return self.width / (2 * self.flange)

    @property
    def weak_radius(self) -> float:
        """ry, the radius of gyration about the weak axis."""
        return math.sqrt(self.weak_inertia / self.area)


def from_dimensions(
    name: str, depth: float, width: float, web: float, flange: float, fillet: float = 0.0
) -> Shape:
    """An I section. A fillet is a square less a quarter of a circle."""
    clear, hollow = depth - 2 * flange, width - web
    fillets = (4 - math.pi) * fillet**2
    inset = fillet * (10 - 3 * math.pi) / (12 - 3 * math.pi)  # of their centroids, from the corner
    return Shape(
        name,
        depth,
        width,
        web,
        flange,
        fillet,
        is_box=False,
        area=width * depth - hollow * clear + fillets,
        inertia=(width * depth**3 - hollow * clear**3) / 12 + fillets * (clear / 2 - inset) ** 2,
        plastic_modulus=(width * depth**2 - hollow * clear**2) / 4 + fillets * (clear / 2 - inset),
        weak_inertia=(2 * flange * width**3 + clear * web**3) / 12
        + fillets * (web / 2 + inset) ** 2,
    )


def _box(name: str, depth: float, width: float, wall: float) -> Shape:
    """With sharp corners."""
    clear, hollow = depth - 2 * wall, width - 2 * wall
    return Shape(
        name,
        depth,
        width,
        wall,
        wall,
        fillet=0.0,
        is_box=True,
        area=width * depth - hollow * clear,
        inertia=(width * depth**3 - hollow * clear**3) / 12,
        plastic_modulus=(width * depth**2 - hollow * clear**2) / 4,
        weak_inertia=(depth * width**3 - clear * hollow**3) / 12,
    )


def _rows(file: str) -> Iterator[tuple[str, list[float]]]:
    text = resources.files(__package__).joinpath(file).read_text(encoding="utf-8")
    _, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    return ((name, [float(number) for number in numbers]) for name, *numbers in rows)


@cache
def rolled_shapes() -> dict[str, Shape]:
    """By name in capitals. W shapes have AISC's tabulated properties, as a hand check does."""
    shapes = [
        from_dimensions(name, *(size * _MILLIMETRE for size in sizes))
        for name, sizes in _rows("european_shapes.csv")
    ]
    for name, numbers in _rows("aisc_shapes.csv"):
        depth, width, web, flange, toe, area, inertia, modulus, weak = (
            number * _INCH**power
            for number, power in zip(numbers, (1, 1, 1, 1, 1, 2, 4, 3, 4), strict=True)
        )
        sizes = (depth, width, web, flange, toe - flange)
        shapes.append(Shape(name, *sizes, False, area, inertia, modulus, weak))
    return {shape.name.upper(): shape for shape in shapes}


def _designation(name: str) -> tuple[str, float, float] | None:
    """The series, nominal depth and weight in a name. "HE 400 B" is "HEB400"."""
    found = _ROLLED.fullmatch(re.sub(r"[\s-]", "", name).upper().replace("×", "X"))
    return (found[1] + (found[4] or ""), float(found[2]), float(found[3] or 0)) if found else None


def _rolled(name: str, series: str, depth: float, weight: float) -> Shape:
    if shape := rolled_shapes().get(f"{series}{depth:g}" + (f"X{weight:g}" if weight else "")):
        return shape
    if series == "W" and depth >= 100:
        raise ValueError(
            f'"{name}" is not in the table. Give a W shape by its name in inches and pounds per '
            'foot, as in "W24x103".'
        )
    others = [
        (abs(other[1] - depth), abs(other[2] - weight), shape.name)
        for shape in rolled_shapes().values()
        if (other := _designation(shape.name)) and other[0].startswith(series[:3])
    ]
    raise ValueError(f'"{name}" is not in the table of sections. Did you mean "{min(others)[2]}"?')


def read_shape(name: object) -> Shape:
    if isinstance(name, Shape):
        return name
    short = isinstance(name, str) and len(name) <= 80
    if short and (designation := _designation(str(name))):
        return _rolled(str(name), *designation)
    found = _PLATES.fullmatch(str(name).strip()) if short else None
    if not found:
        raise ValueError(f'"{str(name)[:80]}" is not a section with its unit. {_FORMS}')
    factor = units.unit_factor(found[3], units.LENGTH)
    sizes = [float(size) * factor for size in re.findall(_NUMBER, found[2])]
    match found[1].upper() == "H", sizes:
        case True, [depth, width, web, flange]:
            shape = from_dimensions(found[0], depth, width, web, flange)
        case False, [side, wall]:
            shape = _box(found[0], side, side, wall)
        case False, [depth, width, wall]:
            shape = _box(found[0], depth, width, wall)
        case _:
            raise ValueError(f'"{name}" has {len(sizes)} dimensions. {_FORMS}')
    if min(sizes) <= 0 or shape.webs > shape.width or 2 * shape.flange > shape.depth:
        raise ValueError(f'"{name}" has a plate that is zero or too thick to fit. {_FORMS}')
    return shape


SteelShape = Annotated[Shape, PlainValidator(read_shape), PlainSerializer(lambda shape: shape.name)]
