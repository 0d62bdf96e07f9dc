"""The model file of a hinged wall with BRBs in its base."""

from typing import Self

from pydantic import ValidationInfo, field_validator, model_validator

from spinewall.files.schema import (
    Length,
    Section,
    Stress,
)
from spinewall.systems.building import StoriedBuilding
from spinewall.systems.devices import Brb, Tendons, UnsizedBrb
from spinewall.systems.frame.parameters import FrameTable
from spinewall.systems.wall_strength import StrengthKeys


class Wall(Section):
    length: Length
    thickness: Length
    modulus: Stress

    @property
    def area(self) -> float:
        return self.length * self.thickness

    @property
    def inertia(self) -> float:
        return self.thickness * self.length**3 / 12


class YieldingWall(StrengthKeys, Wall):
    """The wall of a model file. That of a design brief is elastic."""


class UnsizedHwbb(StoriedBuilding):
    """What a model file and a design brief share."""

    wall: Wall
    brb: UnsizedBrb
    tendons: Tendons | None = None

    @field_validator("brb")
    @classmethod
    def _below_the_roof(cls, brb: UnsizedBrb, info: ValidationInfo) -> UnsizedBrb:
        heights = info.data.get("story_height") if "stories" in info.data else None
        if heights and brb.length > sum(heights) * (1 + 1e-9):
            raise ValueError(
                f"length is {brb.length:g} m, more than the building's height of "
                f"{sum(heights):g} m. Shorten it."
            )
        return brb

    @field_validator("tendons")
    @classmethod
    def _anchored_at_a_floor(cls, tendons: Tendons | None, info: ValidationInfo) -> Tendons | None:
        stories = info.data.get("stories")
        if tendons and stories and (tendons.anchor_floor or 0) > stories:
            raise ValueError(
                f"anchor_floor is {tendons.anchor_floor}, above the roof. Choose 1 to {stories}."
            )
        return tendons

    @property
    def brb_spacing(self) -> float:
        """B of Yang et al.: the distance between the centrelines of the BRBs."""
        return self.brb.spacing or self.wall.length

    @property
    def tendon_spacing(self) -> float:
        return (self.tendons and self.tendons.spacing) or self.brb_spacing

    @property
    def anchor_floor(self) -> int:
        return (self.tendons and self.tendons.anchor_floor) or self.stories

    @property
    def tendon_length(self) -> float:
        return (self.tendons and self.tendons.length) or sum(self.story_height[: self.anchor_floor])


class HwbbParameters(UnsizedHwbb):
    wall: YieldingWall
    brb: Brb
    frame: FrameTable | None = None

    @model_validator(mode="after")
    def _possible_hinges(self) -> Self:
        rigidities = [self.wall.modulus * self.wall.inertia] * self.stories
        self.wall.check_strengths("wall", rigidities, self.story_height)
        return self
