"""Works out the members, hinges and panel zones of a plane from its table."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from spinewall.errors import InputError
from spinewall.model.laws.law import Law
from spinewall.systems.backbone import Backbone, at_story
from spinewall.systems.frame import hinges
from spinewall.systems.frame.members import End, Segment, SteelMember, spring_stiffness
from spinewall.systems.frame.plane import HingeKeys, Plane
from spinewall.systems.frame.sections import Shape

# The values that a regression gives. Where the user gives them all, its range does not matter.
_REGRESSED = {"plastic_rotation", "post_cap_rotation", "energy_capacity"}


class Layout:
    """Lists by story, then from the left. Stiffness and strength are those of all `count` planes.

    Stories and column lines are counted from 0. A story's beams are those at its top.
    """

    def __init__(self, plane: Plane, heights: Sequence[float], gravity: Sequence[float]) -> None:
        self.plane, self.modulus = plane, plane.count * plane.modulus
        self._heights, self._gravity = heights, gravity
        self.outside: dict[str, tuple[str, ...]] = {}  # sections beyond the regressions, and why
        stories, lines = range(len(heights)), range(plane.lines)
        self.columns = [[self._column(story, line) for line in lines] for story in stories]
        self.beams = [[self._beam(story, bay) for bay in lines[:-1]] for story in stories]
        self.panels = [
            [self._panel(story, line) for line in lines] for story in stories if plane.panel_zones
        ]

    def _column(self, story: int, line: int) -> SteelMember:
        plane, height = self.plane, self._heights[story]
        zones = [
            at_story(plane.beams, floor).depth / 2 if plane.panel_zones and floor >= 0 else 0.0
            for floor in (story - 1, story)
        ]
        length, top = height - sum(zones), plane.column(story, line)
        if length <= 0:
            raise InputError(f"beams: they are deeper than story {story + 1} is high.")
        bottom = plane.column(story - 1, line) if story and plane.splice_height else top
        segments: tuple[Segment, ...] = (Segment(length, top.area, top.inertia),)
        if bottom != top:
            lower = (plane.splice_height or 0.0) - zones[0]
            if not 0 < lower < length:
                raise InputError(
                    f"splice_height is outside the clear height of story {story + 1}. Give "
                    f"between {zones[0]:.3g} and {zones[0] + length:.3g} m."
                )
            upper = segments[0]._replace(length=length - lower)
            segments = (Segment(lower, bottom.area, bottom.inertia), upper)
        pinned = story == 0 and plane.base == "pinned"
        stiffness = (3 if pinned else 6) * self.modulus * max(bottom.inertia, top.inertia) / length

        def end(shape: Shape, zone: float) -> End:
            return End(zone, zone, self._column_law(shape, story, line, length, stiffness))

        ends = (End(pinned=True) if pinned else end(bottom, zones[0]), end(top, zones[1]))
        return SteelMember(self.modulus, segments, ends)

    def _column_law(
        self, shape: Shape, story: int, line: int, length: float, stiffness: float
    ) -> Law | None:
        plane = self.plane
        if not (stress := plane.yield_stress):
            return None
        width = sum(_beside(plane.bays, line)) / 2 / sum(plane.bays)
        load = sum(self._gravity[story:]) * (plane.gravity_share or 0.0) * width / plane.count
        ratio = load / (shape.area * stress)
        if ratio >= 1:
            raise InputError(
                f"gravity_share loads the {shape.name} in story {story + 1} with {ratio:.3g} "
                "times its squash load. Lower it, or check count and the columns."
            )
        regression = hinges.column_hinge(shape, stress, ratio, length)
        plastic = hinges.column_plastic_moment(shape, stress, ratio)
        name = f"column {shape.name}"
        return self._law(plane.column_hinges, name, story, regression, plastic, stiffness)

    def _beam(self, story: int, bay: int) -> SteelMember:
        plane, shape = self.plane, at_story(self.plane.beams, story)
        faces = [plane.column(story, line).depth / 2 for line in (bay, bay + 1)]
        ends = []
        for line, face in zip((bay, bay + 1), faces, strict=True):
            offset = rigid = face if plane.panel_zones else 0.0
            if plane.cut and plane.yield_stress:
                # The centre of the cut, for the middle of AISC 358's ranges of a and b.
                offset = face + 0.625 * shape.width + 0.75 * shape.depth / 2
            pinned = line + 1 in plane.pinned_beams_at
            ends.append(End(pinned=True) if pinned else End(rigid, offset))
        length = plane.bays[bay] - ends[0].offset - ends[1].offset
        clear = plane.bays[bay] - sum(faces)
        if length <= 0 or (plane.yield_stress and clear <= 0):
            raise InputError(f"bays: bay {bay + 1} is too short for its columns and {shape.name}.")
        inertia, hinged = plane.beam_inertia(story), sum(not end.pinned for end in ends)
        if (stress := plane.yield_stress) and hinged:
            unbraced = plane.unbraced_length or clear / 2
            regression = hinges.beam_hinge(
                shape, stress, plane.cut, min(length, clear) / hinged, unbraced
            )
            plastic = hinges.beam_plastic_moment(shape, stress, plane.cut)
            stiffness, name = 3 * hinged * self.modulus * inertia / length, f"beam {shape.name}"
            law = self._law(plane.beam_hinges, name, story, regression, plastic, stiffness)
            ends = [end if end.pinned else end._replace(hinge=law) for end in ends]
        segment = Segment(length, shape.area, inertia)
        return SteelMember(self.modulus, (segment,), (ends[0], ends[1]))

    def _law(
        self,
        keys: HingeKeys,
        name: str,
        story: int,
        regression: hinges.Regression,
        plastic_moment: float,
        stiffness: float,
    ) -> Law:
        """The regression's hinge, with the plane's own keys and then `keys` put in its place."""
        plane = self.plane
        backbone: Backbone = keys.backbone(story, plane.backbone(story, regression.backbone))
        degrades = backbone.hysteresis != "bilinear"
        strength = regression.strength if degrades else plastic_moment
        if keys.yield_moment:
            strength = at_story(keys.yield_moment, story)
        given = {*plane.given_backbone_keys, *keys.given_backbone_keys}
        if degrades and regression.outside and not given >= _REGRESSED:
            self.outside.setdefault(name, regression.outside)
        strength *= plane.count
        if not given & {"plastic_rotation", "cap_strength_ratio"}:
            # Far outside its range, a regression's cap can lie above the elastic line.
            steepest = 1 + 0.5 * backbone.plastic_rotation * stiffness / strength
            cap = min(backbone.cap_strength_ratio, steepest)
            backbone = replace(backbone, cap_strength_ratio=cap)
        try:
            return backbone.law(stiffness, strength, spring=spring_stiffness(stiffness))
        except InputError as error:
            raise InputError(f"{error} This is the {name} in story {story + 1}.") from None

    def _panel(self, story: int, line: int) -> Law | float:
        """The spring of the scissors model: a law, or the stiffness of an elastic one."""
        plane = self.plane
        column, beam = plane.column(story, line), at_story(plane.beams, story)
        # The spring carries the moment at the centre of the joint, which is more than that of the
        # panel's shear forces (Charney and Marshall 2006).
        share = 1 - column.depth / fmean(_beside(plane.bays, line))
        share -= beam.depth / fmean(self._heights[story : story + 2])
        if share < 0.2:
            raise InputError(
                f"panel_zones: those of floor {story + 1} fill most of the bay and the story. "
                "Check bays, story_height and the sections."
            )
        parts = (column, beam, plane.doubler(story, line))
        stiffness = hinges.panel_stiffness(*parts, self.modulus) / share**2
        if not plane.yield_stress:
            return stiffness
        strength = plane.count * hinges.panel_strength(*parts, plane.yield_stress) / share
        return hinges.panel_law(*parts, stiffness, strength)


def _beside(bays: Sequence[float], line: int) -> Sequence[float]:
    """The one or two bays that meet at a column line."""
    return bays[max(line - 1, 0) : line + 1]
