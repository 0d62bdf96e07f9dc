"""The model file of a controlled spine frame."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from spinewall import units
from spinewall.files.schema import (
    NOT_NEGATIVE,
    ONE_OR_MORE,
    BendingStiffness,
    Count,
    Force,
    Fraction,
    Length,
    PositiveRatio,
    Ratio,
    Section,
    in_units,
)
from spinewall.systems.backbone import read_rotation
from spinewall.systems.building import DampingSection, StoriedBuilding
from spinewall.systems.devices import FatigueSection, Strain, check_fracture_strain
from spinewall.systems.frame.parameters import FrameTable
from spinewall.systems.frame.theory import first_mode, frame_stiffness
from spinewall.systems.spine import theory
from spinewall.systems.wall_strength import StrengthKeys
from spinewall.units import Array

_STIFFEST = 1e4  # times the frame; beyond it a part is rigid, and round-off takes over


def _rotation(value: object) -> float:
    rotation = read_rotation(value)
    if not 0 < rotation < 0.1:
        raise ValueError(f'must be over 0 and under 0.1 rad, not "{value}". Write it as "0.1 %".')
    return rotation


_Rotation = Annotated[float, BeforeValidator(_rotation)]
_Moment = Annotated[float, in_units(units.MOMENT), NOT_NEGATIVE]
_DamperRatio = Annotated[Ratio, Field(ge=0, le=_STIFFEST)]


class SpineSection(StrengthKeys):
    bending_stiffness: BendingStiffness | None = None
    shear_stiffness: Force | None = None
    stiffness_ratio: Annotated[PositiveRatio, Field(le=_STIFFEST)] | None = None  # K_s/K_f
    shear_share: Fraction | None = None  # of the deflection in Eq. 2: K_s/K_ss
    base: Literal["pinned", "fixed"] = "pinned"
    joints: Annotated[tuple[Count, ...], ONE_OR_MORE] = ()  # floors at which a segment starts

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        by_section = self.bending_stiffness or self.shear_stiffness
        by_ratio = self.stiffness_ratio or self.shear_share is not None
        if (by_section and by_ratio) or not (self.bending_stiffness or self.stiffness_ratio):
            raise ValueError(
                "Give either bending_stiffness (with shear_stiffness) or stiffness_ratio (with "
                "shear_share). To sweep the ratio, start from a model that is given by ratios."
            )
        if any(lower >= upper for lower, upper in pairwise(self.joints)):
            raise ValueError("joints must rise. List each floor once, from the ground up.")
        if self.joints and self.base == "fixed":
            raise ValueError('A wall with base = "fixed" is continuous. Remove joints, or pin it.')
        return self


class Brc(Section):
    """The pairs of buckling-restrained columns: one value, or one for each segment."""

    yield_moment: Annotated[tuple[_Moment, ...], ONE_OR_MORE] | None = None
    stiffness_ratio: Annotated[tuple[_DamperRatio, ...], ONE_OR_MORE] | None = None  # K_d/K_f
    upper_ratio: _DamperRatio | None = None  # of the pairs at the joints to that at the base
    yield_rotation: Annotated[tuple[_Rotation, ...], ONE_OR_MORE]
    hardening: Fraction = 0.02
    spacing: Length
    equivalent_height: Length | None = None
    length: Length | None = None  # of the core that yields; by default, the story's height
    fracture_strain: Strain | None = None
    fatigue: FatigueSection | None = None

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        if (self.yield_moment is None) == (self.stiffness_ratio is None):
            raise ValueError(
                "Give either yield_moment or stiffness_ratio. To sweep the ratio, start from a "
                "model that is given by ratios."
            )
        if self.upper_ratio is not None and len(self.sizes) > 1:
            raise ValueError("The list already sizes the upper pairs. Remove upper_ratio.")
        return self

    @property
    def sizes(self) -> tuple[float, ...]:
        return self.yield_moment or self.stiffness_ratio or ()


class SpineDamping(DampingSection):
    ratio: Fraction = 0.02


@dataclass(frozen=True)
class Hinge:
    """The pin under a segment, and its pair of BRCs unless `yield_moment` is zero."""

    floor: int  # 0 is the ground
    yield_moment: float = 0.0
    yield_rotation: float = 1.0

    @property
    def stiffness(self) -> float:
        return self.yield_moment / self.yield_rotation


class SpineParameters(StoriedBuilding):
    damping: SpineDamping = SpineDamping()
    frame: FrameTable
    spine: SpineSection
    brc: Brc | None = None

    @field_validator("spine")
    @classmethod
    def _joints_fit(cls, spine: SpineSection, info: ValidationInfo) -> SpineSection:
        stories = info.data.get("stories")
        if stories and spine.joints and spine.joints[-1] >= stories:
            raise ValueError(
                f"joints has floor {spine.joints[-1]}, and the roof is floor {stories}. "
                "Choose floors below the roof."
            )
        return spine

    @field_validator("brc")
    @classmethod
    def _pairs_fit(cls, brc: Brc | None, info: ValidationInfo) -> Brc | None:
        spine = info.data.get("spine")
        if brc is None or spine is None:
            return brc
        segments = len(spine.joints) + 1
        for key in ("yield_moment", "stiffness_ratio", "yield_rotation"):
            if (values := getattr(brc, key)) is not None and len(values) not in (1, segments):
                raise ValueError(
                    f"{key} has {len(values)} values, and spine.joints makes {segments} "
                    "segment(s). Give one value, or one for each segment from the ground up."
                )
        if spine.base == "fixed" and any(brc.sizes):
            raise ValueError(
                'BRCs do nothing beside base = "fixed". Remove [brc], or give it a size of 0.'
            )
        heights = info.data.get("story_height") if "stories" in info.data else None
        if heights and (brc.equivalent_height or 0) > sum(heights) * (1 + 1e-9):
            raise ValueError(
                f"equivalent_height is above the roof. Give {sum(heights):g} m or less."
            )
        return brc

    @model_validator(mode="after")
    def _possible_strengths(self) -> Self:
        self.spine.check_strengths("spine", [self.rigidities[0]] * self.stories, self.story_height)
        if (brc := self.brc) and brc.fracture_strain:
            for hinge in self.hinges:
                length = brc.length or self.story_height[hinge.floor]
                at_yield = hinge.yield_rotation * brc.spacing / 2 / length
                check_fracture_strain(brc.fracture_strain, at_yield, "brc.")
        return self

    @property
    def height(self) -> float:
        return sum(self.story_height)

    @property
    def story_stiffnesses(self) -> Array:
        return self.frame.story_stiffnesses(self.story_height, self.floor_mass)

    @property
    def frame_stiffness(self) -> float:
        """K_f (Eq. 1)."""
        return self.frame.stiffness or frame_stiffness(self.story_stiffnesses)

    @property
    def rigidities(self) -> tuple[float, float | None]:
        """EI and GA of the spine; None where it does not deform in shear."""
        spine = self.spine
        if spine.bending_stiffness:
            return spine.bending_stiffness, spine.shear_stiffness
        stiffness = (spine.stiffness_ratio or 0.0) * self.frame_stiffness
        share = spine.shear_share or 0.0
        bending = stiffness * self.height**3 / (3 * (1 - share))
        return bending, stiffness * self.height / share if share else None

    @property
    def spine_stiffness(self) -> float:
        """K_s (Eq. 2)."""
        return theory.spine_stiffness(*self.rigidities, self.height)

    @property
    def equivalent_height(self) -> float:
        """H_eq of Eq. 3. That of the frame alone stays put while the spine and BRCs are swept."""
        if self.brc and self.brc.equivalent_height:
            return self.brc.equivalent_height
        shape = first_mode(self.story_stiffnesses, self.floor_mass)
        # Rounded, so that the last bits of an eigensolver do not change the model's hash.
        return float(f"{theory.equivalent_height(self.story_height, self.floor_mass, shape):.6g}")

    @property
    def hinges(self) -> tuple[Hinge, ...]:
        """From the ground up; a shear wall has none."""
        floors = (0, *self.spine.joints) if self.spine.base == "pinned" else ()
        if not (brc := self.brc) or not floors:
            return tuple(Hinge(floor) for floor in floors)
        sizes, rotations = brc.sizes, brc.yield_rotation
        if len(rotations) == 1:
            rotations *= len(floors)
        if len(sizes) == 1:
            upper = 1.0 if brc.upper_ratio is None else brc.upper_ratio
            sizes += (sizes[0] * upper,) * (len(floors) - 1)
        if brc.stiffness_ratio:
            per_ratio = self.frame_stiffness * self.equivalent_height**2
            sizes = tuple(s * per_ratio * r for s, r in zip(sizes, rotations, strict=True))
        return tuple(Hinge(*hinge) for hinge in zip(floors, sizes, rotations, strict=True))

    @property
    def damper_stiffnesses(self) -> tuple[float, ...]:
        """K_d of each hinge (Eq. 3)."""
        height = self.equivalent_height
        return tuple(theory.damper_stiffness(hinge.stiffness, height) for hinge in self.hinges)

    def without_brcs(self) -> Self:
        """The paper's main frame, or condition N: every hinge turns freely."""
        return self.model_copy(update={"brc": None})

    def with_rigid_brcs(self) -> Self:
        """The paper's condition R, which is the shear wall."""
        wall = self.spine.model_copy(update={"base": "fixed", "joints": ()})
        return self.model_copy(update={"brc": None, "spine": wall})
