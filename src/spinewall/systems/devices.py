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
    Section,
    Stress,
    in_units,
)
from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Axial, Group, Link, Node, RigidLink
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.fracture import breaking
from spinewall.model.laws.law import Law
from spinewall.model.laws.menegotto_pinto import MenegottoPinto
from spinewall.model.laws.tension_gap import TensionGap
from spinewall.model.responses import Signal

BRB, BRC, TENDON = Group("brb", "BRB"), Group("brc", "BRC"), Group("tendon", "tendon")

Strain = Annotated[PositiveRatio, Field(lt=1)]  # 3 is a slip for "3 %", and would never be reached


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

    @field_validator("fracture_strain")
    @classmethod
    def _not_if_elastic(cls, strain: float | None, info: ValidationInfo) -> float | None:
        return None if info.data.get("material") == "elastic" else strain

    @model_validator(mode="after")
    def _yields_first(self) -> Self:
        if self.fracture_strain and self.fracture_strain <= self.yield_strain:
            raise ValueError(
                f"fracture_strain is {self.fracture_strain:.3%}, not above the yield strain of "
                f'{self.yield_strain:.3%}. Write it as in "3 %".'
            )
        return self


class Brb(UnsizedBrb):
    area: Area  # of one of the pair

    def law(self) -> Law:
        if self.material == "elastic":  # its ductility is then the elastic demand over the yield
            return Bilinear(self.modulus, self.yield_stress, hardening=1.0)
        kind = Bilinear if self.material == "bilinear" else MenegottoPinto
        return breaking(kind(self.modulus, self.yield_stress, self.hardening), self.fracture_strain)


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
