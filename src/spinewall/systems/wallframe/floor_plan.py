"""Where the walls and frames of a wall-frame building stand, for its drawing."""

from collections.abc import Iterator
from typing import Literal

from spinewall.model.floor_plan import FloorPlan, PlanMember
from spinewall.systems.wallframe.members import Frame, Wall
from spinewall.systems.wallframe.parameters import WallFrameParameters


def floor_plan(building: WallFrameParameters) -> FloorPlan:
    (west, east), (south, north) = building.plan.x, building.plan.y
    members = tuple(_members(building))
    return FloorPlan((west, east), (south, north), building.plan.mass_centre, members)


def _members(building: WallFrameParameters) -> Iterator[PlanMember]:
    for name, wall in building.walls.items():
        along = any(wall.bending_stiffness_x), any(wall.bending_stiffness_y)
        yield PlanMember(name, "wall", *_place(wall), *along)
    for name, frame in building.frames.items():
        along = any(frame.shear_stiffness_x), any(frame.shear_stiffness_y)
        yield PlanMember(name, "frame", *_place(frame), *along)
    if building.totals:
        x, y = building.plan.mass_centre
        kinds: tuple[Literal["wall", "frame"], ...] = ("wall", "frame")
        totals = building.placed_walls[0].bending[0], building.placed_frames[0]
        for kind, total in zip(kinds, totals, strict=True):
            along = bool(total.along_x), bool(total.along_y)
            if any(along):
                yield PlanMember(f"all {kind}s", kind, x + total.x, y + total.y, *along)


def _place(member: Wall | Frame) -> tuple[float | None, float | None]:
    given = member.model_fields_set
    return member.x if "x" in given else None, member.y if "y" in given else None
