"""A [[frame.planes]] table: a steel moment frame, member by member."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spinewall import units
from spinewall.errors import InputError
from spinewall.files.schema import (
    NOT_NEGATIVE,
    ONE_OR_MORE,
    Count,
    Flag,
    Length,
    Moment,
    PositiveRatio,
    Ratio,
    Stress,
    in_units,
)
from spinewall.systems.backbone import BackboneKeys, Hysteresis, at_story, check_lists
from spinewall.systems.frame.sections import Shape, SteelShape

_Shapes = Annotated[tuple[SteelShape, ...], ONE_OR_MORE]
_Thickness = Annotated[float, in_units(units.LENGTH), NOT_NEGATIVE]
_Thicknesses = Annotated[tuple[_Thickness, ...], ONE_OR_MORE]
_BY_STORY = ("columns", "outer_columns", "beams", "doublers", "outer_doublers")


class HingeKeys(BackboneKeys):
    """Values that replace those of the regressions, for all beams or all columns of a plane."""

    yield_moment: Annotated[tuple[Moment, ...], ONE_OR_MORE] | None = None


class Plane(BackboneKeys):
    """`count` equal plane frames along the shaking."""

    count: Annotated[Count, Field(le=1000)] = 1
    bays: Annotated[tuple[Length, ...], ONE_OR_MORE, Field(min_length=1)]
    modulus: Stress
    yield_stress: Stress | None = None
    columns: _Shapes
    outer_columns: _Shapes | None = None
    splice_height: Length | None = None  # above the floor, where a column changes its section
    beams: _Shapes
    beam_inertia_factor: Annotated[PositiveRatio, Field(le=10)] = 1.0
    unbraced_length: Length | None = None  # of the beams; by default, half of the clear span
    connection: Literal["rbs", "other"] = "other"
    flange_cut: Annotated[PositiveRatio, Field(le=0.7)] | None = None
    pinned_beams_at: Annotated[tuple[Count, ...], ONE_OR_MORE] = ()  # column lines, from 1
    base: Literal["fixed", "pinned"] = "fixed"
    panel_zones: Flag = False
    doublers: _Thicknesses | None = None  # on the inner columns
    outer_doublers: _Thicknesses | None = None
    gravity_share: Annotated[Ratio, Field(ge=0, le=1)] | None = None
    beam_hinges: HingeKeys = HingeKeys()
    column_hinges: HingeKeys = HingeKeys()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.yield_stress and self.yield_stress >= self.modulus / 50:
            raise ValueError("yield_stress is over 2 % of modulus. Check the units of both.")
        if self.flange_cut and self.connection != "rbs":
            raise ValueError('flange_cut has no effect without connection = "rbs". Add that.')
        if (self.doublers or self.outer_doublers) and not self.panel_zones:
            raise ValueError("doublers have no effect without panel_zones = true. Add that.")
        if max(self.pinned_beams_at, default=0) > self.lines:
            raise ValueError(
                f"pinned_beams_at has column line {max(self.pinned_beams_at)}, and the plane has "
                f"{self.lines}. Count the lines from 1 at the left."
            )
        return self

    def check_stories(self, stories: int, prefix: str) -> None:
        check_lists(self, _BY_STORY, stories, prefix)
        self.check_backbone(stories, "imk-bilinear", prefix)
        default: Hysteresis = self.hysteresis or "imk-bilinear"
        for key in ("beam_hinges", "column_hinges"):
            hinges: HingeKeys = getattr(self, key)
            check_lists(hinges, ("yield_moment",), stories, f"{prefix}{key}.")
            hinges.check_backbone(stories, default, f"{prefix}{key}.")
            if hinges != HingeKeys() and not self.yield_stress:
                raise InputError(f"{prefix}{key} has no effect without yield_stress. Add that.")

    @property
    def lines(self) -> int:
        """The number of column lines."""
        return len(self.bays) + 1

    @property
    def cut(self) -> float:
        """The share of each flange's width that is cut away. AISC 358 allows a half."""
        return (self.flange_cut or 0.5) if self.connection == "rbs" else 0.0

    def column(self, story: int, line: int) -> Shape:
        """The section at the top of a story. Both are counted from 0."""
        outer = line in (0, len(self.bays))
        return at_story((self.outer_columns if outer else None) or self.columns, story)

    def doubler(self, story: int, line: int) -> float:
        plates = self.outer_doublers if line in (0, len(self.bays)) else self.doublers
        return at_story(plates, story) if plates else 0.0

    def beam_inertia(self, story: int) -> float:
        """Cutting away half of the flanges adds a tenth to the drift (AISC 358, Section 5.8)."""
        inertia = at_story(self.beams, story).inertia * self.beam_inertia_factor
        return inertia / (1 + 0.2 * self.cut)

    def column_line_stiffness(self, story: int, height: float) -> float:
        inertia = sum(self.column(story, line).inertia for line in range(self.lines))
        return self.count * self.modulus * inertia / height

    def beam_line_stiffness(self, story: int) -> float:
        inertia = self.beam_inertia(story)
        return self.count * self.modulus * sum(inertia / bay for bay in self.bays)
