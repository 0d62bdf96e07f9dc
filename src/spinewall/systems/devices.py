"""BRBs and tendons, which the systems share: their tables, and a pair of them in a Model."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from spinewall import units
from spinewall.files.schema import (
    NOT_NEGATIVE,
    Area,
    Count,
    Fraction,
    Length,
    PositiveRatio,
    Ratio,
    Section,
    Stress,
    in_units,
)
from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Axial, Group, Link, Node, RigidLink
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.fatigue import Fatigue
from spinewall.model.laws.fracture import breaking
from spinewall.model.laws.law import Law
from spinewall.model.laws.menegotto_pinto import MenegottoPinto
from spinewall.model.laws.tension_gap import TensionGap
from spinewall.model.responses import Signal

BRB, BRC, TENDON = Group("brb", "BRB"), Group("brc", "BRC"), Group("tendon", "tendon")

Strain = Annotated[PositiveRatio, Field(lt=1)]  # 3 is a slip for "3 %", and would never be reached


# The strain range that breaks the core in one cycle (E0), and the exponent of the life (m).
_CALIBRATIONS = {"zsarnoczay-vigh": (0.14, -0.400), "opensees-model-generator": (0.12, -0.458)}


class FatigueSection(Section):
    """Low-cycle fatigue: cycles of strain range x have a life of (x / strain_range)^(1 / exponent).

    A value that is not given is that of `calibration`.
    """

    calibration: Literal["zsarnoczay-vigh", "opensees-model-generator"] = "zsarnoczay-vigh"
    strain_range: Strain | None = None
    exponent: Annotated[Ratio, Field(ge=-1, le=-0.1)] | None = None

    def around(self, law: Law, scale: float = 1.0) -> Law:
        """`law` with this fatigue. `scale` is the strain of `law` per unit strain of the core."""
        strain_range, exponent = _CALIBRATIONS[self.calibration]
        return Fatigue(law, (self.strain_range or strain_range) * scale, self.exponent or exponent)


def check_fracture_strain(
    fracture_strain: float | None, yield_strain: float, table: str = ""
) -> None:
    if fracture_strain and fracture_strain <= yield_strain:
        raise ValueError(
            f"{table}fracture_strain is {fracture_strain:.3%}, not above the yield strain of "
            f'{yield_strain:.3%}. Write it as in "3 %".'
        )


class Steel(Section):
    """What BRBs and tendons share."""

    modulus: Stress
    yield_stress: Stress
    spacing: Length | None = None

    @property
    def yield_strain(self) -> float:
        return self.yield_stress / self.modulus

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.yield_strain >= 1:
            raise ValueError("yield_stress is not below modulus. Check the units of both.")
        return self


class UnsizedBrb(Steel):
    """All of a BRB but the area, which a design finds."""

    length: Length
    hardening: Fraction = 0.01
    material: Literal["bilinear", "steel02", "elastic"] = "bilinear"
    fracture_strain: Strain | None = None
    fatigue: FatigueSection | None = None

    @field_validator("fracture_strain", "fatigue")
    @classmethod
    def _not_if_elastic(cls, value: object, info: ValidationInfo) -> object:
        return None if info.data.get("material") == "elastic" else value

    @model_validator(mode="after")
    def _yields_first(self) -> Self:
        check_fracture_strain(self.fracture_strain, self.yield_strain)
        return self


class Brb(UnsizedBrb):
    area: Area  # of one of the pair

    def law(self) -> Law:
        if self.material == "elastic":  # its ductility is then the elastic demand over the yield
            return Bilinear(self.modulus, self.yield_stress, hardening=1.0)
        kind = Bilinear if self.material == "bilinear" else MenegottoPinto
        law = breaking(kind(self.modulus, self.yield_stress, self.hardening), self.fracture_strain)
        return self.fatigue.around(law) if self.fatigue else law


class Tendons(Steel):
    area: Area  # of one of the pair
    gap: Annotated[float, in_units(units.LENGTH), NOT_NEGATIVE]
    length: Length | None = None  # by default, from the foundation to the anchor
    anchor_floor: Count | None = None  # by default, the roof
    rupture_strain: Strain | None = None  # of the steel, so without the gap

    def law(self, length: float) -> Law:
        gap = self.gap / length
        rupture = gap + self.rupture_strain if self.rupture_strain else None
        return breaking(TensionGap(self.modulus, self.yield_stress, gap), rupture)


@dataclass(frozen=True)
class Pair:
    """Two equal vertical trusses on rigid arms, on both sides of a wall's axis."""

    name: str
    group: Group
    area: float
    law: Law
    spacing: float
    axis: int = 0  # the horizontal one along which they are spaced
    sides: tuple[str, str] = ("left", "right")

    def add(
        self, builder: ModelBuilder, lower: Node | None, upper: Node, bottom: float, top: float
    ) -> Signal:
        """Add them between two elevations, and return the moment of their tensions about the axis.

        Their tops move with `upper`, and their bottoms with `lower` or else with the ground.
        """
        couple = Signal()
        for side, arm in zip(self.sides, (-self.spacing / 2, self.spacing / 2), strict=True):
            place = list(upper.position[:-1])
            place[self.axis] += arm
            start = builder.node(*place, bottom) if lower else builder.support(*place, bottom)
            if lower:
                builder.constrain(RigidLink(lower, start))
            builder.constrain(RigidLink(upper, end := builder.node(*place, top)))
            link = Link(start, end, Axial(self.area), self.law, f"{self.name} {side}", self.group)
            couple += builder.end_force(builder.add(link), end, len(place)) * arm
        return couple
