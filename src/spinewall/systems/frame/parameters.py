"""The [frame] table: a moment frame, story by story or member by member."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from spinewall.errors import InputError, warn_once
from spinewall.files.schema import ONE_OR_MORE, Force, Stiffness
from spinewall.model.laws.law import Law
from spinewall.systems.backbone import Backbone, BackboneKeys, at_story, check_lists
from spinewall.systems.building import for_each_story
from spinewall.systems.frame.layout import Layout
from spinewall.systems.frame.members import spring_stiffness
from spinewall.systems.frame.plane import Plane
from spinewall.systems.frame.theory import ai_story_stiffnesses, story_stiffness
from spinewall.units import GRAVITY, Array

MOST_JOINTS = 2000  # of beams and columns; each has two freedoms
MOST_JOINTS_WITH_SPRINGS = 400  # each has up to 13 freedoms


class FrameSection(BackboneKeys):
    stiffness: Stiffness | None = None  # K_f
    story_stiffness: Annotated[tuple[Stiffness, ...], ONE_OR_MORE] | None = None
    story_strength: Annotated[tuple[Force, ...], ONE_OR_MORE] | None = None
    planes: Annotated[tuple[Plane, ...], ONE_OR_MORE, Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        ways = (self.stiffness, self.story_stiffness, self.planes)
        if sum(way is not None for way in ways) != 1:
            raise ValueError("Give exactly one of stiffness, story_stiffness and [[frame.planes]].")
        if self.planes and self.story_strength is not None:
            raise ValueError(
                "story_strength is for a frame that is given story by story. Remove it, and give "
                "yield_stress under [[frame.planes]]."
            )
        if self.planes and (keys := self.given_backbone_keys):
            raise ValueError(f"{keys[0]} has no effect here. Move it under [[frame.planes]].")
        share = sum(plane.gravity_share or 0.0 for plane in self.planes or ())
        if share > 1 + 1e-9:
            raise ValueError(f"gravity_share adds up to {share:.0%} over the planes. Lower it.")
        return self

    def check_stories(self, stories: int) -> None:
        check_lists(self, ("story_stiffness", "story_strength"), stories)
        self.check_backbone(stories, "bilinear")
        planes = self.planes or ()
        for number, plane in enumerate(planes, 1):
            plane.check_stories(stories, f"planes[{number}].")
        with_springs = [plane for plane in planes if plane.yield_stress or plane.panel_zones]
        for counted, limit, kind in (
            (planes, MOST_JOINTS, "joints"),
            (with_springs, MOST_JOINTS_WITH_SPRINGS, "joints with hinges or panel zones"),
        ):
            if (joints := stories * sum(plane.lines for plane in counted)) > limit:
                raise ValueError(
                    f"has {joints:,} {kind}, over the limit of {limit:,}. Give equal planes "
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

    def story_laws(self, heights: Sequence[float], masses: Sequence[float]) -> list[Law]:
        """The yielding spring of each story, which is in series with an elastic one."""
        if not self.story_strength:
            return []
        laws = []
        for story, whole in enumerate(self.story_stiffnesses(heights, masses).tolist()):
            backbone, strength = (
                self.backbone(story, Backbone()),
                at_story(self.story_strength, story),
            )
            try:
                laws.append(backbone.law(whole, strength, heights[story], spring_stiffness(whole)))
            except InputError as error:
                raise InputError(f"{error} This is story {story + 1}.") from None
        return laws

    def layouts(self, heights: Sequence[float], gravity: Sequence[float]) -> list[Layout]:
        """The members and hinges of each plane."""
        layouts = []
        for number, plane in enumerate(self.planes or (), 1):
            try:
                layouts.append(Layout(plane, heights, gravity))
            except InputError as error:
                raise InputError(f"planes[{number}].{error}") from None
        return layouts


def _doubts(layouts: Sequence[Layout], gravity: Sequence[float]) -> Iterator[str]:
    for number, layout in enumerate(layouts, 1):
        plane, key = layout.plane, f"frame.planes[{number}]"
        if plane.yield_stress and plane.gravity_share is None and any(gravity):
            yield (
                f"{key}: the column hinges bear no gravity load, which overrates them. Give "
                "gravity_share, the part of the building's weight that these columns carry."
            )
        if layout.outside:
            sections = "; ".join(
                f"{name}: {', '.join(why)}" for name, why in layout.outside.items()
            )
            yield f"{key}: some hinges are extrapolated beyond the tested members. {sections}."


def _fits(frame: FrameSection, info: ValidationInfo) -> FrameSection:
    if stories := info.data.get("stories"):
        frame.check_stories(stories)
    if info.data.keys() >= {"stories", "story_height", "floor_mass", "floor_gravity"}:
        heights, masses = info.data["story_height"], info.data["floor_mass"]
        gravity = info.data["floor_gravity"] or [mass * GRAVITY for mass in masses]
        if frame.story_laws(heights, masses):
            frame.warn_of_defaults("frame", Backbone())
        for doubt in _doubts(frame.layouts(heights, gravity), gravity):
            warn_once(doubt)
    return frame


# The type of a system's `frame` key. It is checked against the stories of the building.
FrameTable = Annotated[FrameSection, AfterValidator(_fits)]
