"""The [frame] table: the elastic moment frame, by its stiffness or member by member."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from spinewall.files.schema import ONE_OR_MORE, Count, Length, Section, Stiffness, Stress
from spinewall.systems.building import for_each_story
from spinewall.systems.frame.sections import Shape, SteelShape
from spinewall.systems.frame.theory import ai_story_stiffnesses, story_stiffness
from spinewall.units import Array

MOST_JOINTS = 2000  # of beams and columns; each has two freedoms

_Shapes = Annotated[tuple[SteelShape, ...], ONE_OR_MORE]


def at_story(shapes: Sequence[Shape], story: int) -> Shape:
    """The section of a story, counted from 0, where a single one stands for all."""
    return shapes[story if len(shapes) > 1 else 0]


class Plane(Section):
    """`count` equal plane frames along the shaking, with fixed column bases."""

    count: Annotated[Count, Field(le=1000)] = 1
    bays: Annotated[tuple[Length, ...], ONE_OR_MORE, Field(min_length=1)]
    modulus: Stress
    columns: _Shapes
    outer_columns: _Shapes | None = None
    beams: _Shapes

    def story_columns(self, story: int) -> list[Shape]:
        outer = at_story(self.outer_columns or self.columns, story)
        return [outer, *[at_story(self.columns, story)] * (len(self.bays) - 1), outer]

    def column_line_stiffness(self, story: int, height: float) -> float:
        inertia = sum(shape.inertia for shape in self.story_columns(story))
        return self.count * self.modulus * inertia / height

    def beam_line_stiffness(self, story: int) -> float:
        inertia = at_story(self.beams, story).inertia
        return self.count * self.modulus * sum(inertia / bay for bay in self.bays)


class FrameSection(Section):
    stiffness: Stiffness | None = None  # K_f
    story_stiffness: Annotated[tuple[Stiffness, ...], ONE_OR_MORE] | None = None
    planes: Annotated[tuple[Plane, ...], ONE_OR_MORE, Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        ways = (self.stiffness, self.story_stiffness, self.planes)
        if sum(way is not None for way in ways) != 1:
            raise ValueError("Give exactly one of stiffness, story_stiffness and [[frame.planes]].")
        return self

    def check_stories(self, stories: int) -> None:
        lists: dict[str, Sequence[object] | None] = {"story_stiffness": self.story_stiffness}
        for number, plane in enumerate(self.planes or (), 1):
            for key in ("columns", "outer_columns", "beams"):
                lists[f"planes[{number}].{key}"] = getattr(plane, key)
        for key, values in lists.items():
            try:
                for_each_story((0.0,) * (1 if values is None else len(values)), stories)
            except ValueError as error:
                raise ValueError(f"{key} {error}") from None
        joints = stories * sum(len(plane.bays) + 1 for plane in self.planes or ())
        if joints > MOST_JOINTS:
            raise ValueError(
                f"has {joints:,} joints, over the limit of {MOST_JOINTS:,}. Give equal planes "
                "once, with their count."
            )

    def story_stiffnesses(self, heights: Sequence[float], masses: Sequence[float]) -> Array:
        """As given, or spread from K_f, or by the terms of Eq. 1 from the members."""
        if self.stiffness:
            return ai_story_stiffnesses(self.stiffness, heights, masses)
        if self.story_stiffness:
            return np.array(for_each_story(self.story_stiffness, len(heights)))
        planes, stiffnesses = self.planes or (), []
        for story, height in enumerate(heights):
            columns = sum(plane.column_line_stiffness(story, height) for plane in planes)
            beams = sum(plane.beam_line_stiffness(story) for plane in planes)
            stiffnesses.append(story_stiffness(height, columns, beams))
        return np.array(stiffnesses)


def _fits(frame: FrameSection, info: ValidationInfo) -> FrameSection:
    if stories := info.data.get("stories"):
        frame.check_stories(stories)
    return frame


# The type of a system's `frame` key. It is checked against the stories of the building.
FrameTable = Annotated[FrameSection, AfterValidator(_fits)]
