"""The tables for BRBs and tendons, which the systems share."""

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
from spinewall.model.elements import Bilinear, MenegottoPinto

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

    def law(self) -> Bilinear | MenegottoPinto:
        if self.material == "elastic":  # its ductility is then the elastic demand over the yield
            return Bilinear(self.modulus, self.yield_stress, hardening=1.0)
        kind = Bilinear if self.material == "bilinear" else MenegottoPinto
        return kind(self.modulus, self.yield_stress, self.hardening)


class Tendons(Steel):
    area: Area  # of one of the pair
    gap: Annotated[float, in_units(units.LENGTH), NOT_NEGATIVE]
    length: Length | None = None  # by default, from the foundation to the anchor
    anchor_floor: Count | None = None  # by default, the roof
    rupture_strain: Strain | None = None  # of the steel, so without the gap
