"""Refuses walls that cannot be built, and mechanisms, by name and before any analysis."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from spinewall.systems.wallframe.hinge import foot_height
from spinewall.systems.wallframe.members import PlacedWall, Plan, Stiffnesses
from spinewall.systems.wallframe.rigidity import TWIST, Rigidity, X, Y, combined


def check_place(key: str, member: Stiffnesses, plan: Plan) -> None:
    """A shear centre may lie a little outside the plan. Farther out, it is a slip."""
    for axis, (low, high), centre in zip("xy", (plan.x, plan.y), plan.mass_centre, strict=True):
        origins = {axis: 0.0} | {f"{of}_eccentricity_{axis}": centre for of in ("wall", "frame")}
        margin = (high - low) / 4
        for name in sorted(member.model_fields_set & origins.keys()):
            value = getattr(member, name)
            if not low - margin <= origins[name] + value <= high + margin:
                raise ValueError(
                    f"{key}: {name} is {value:g} m, far outside the plan, which runs from {low:g} "
                    f"to {high:g} m. Check its unit and its origin."
                )


def check_wall(key: str, wall: PlacedWall, elevations: Sequence[float]) -> None:
    warping = [story for story in wall.bending if story.twisting]
    if not any(all(story.along(axis) for story in warping) for axis in (X, Y)):
        raise ValueError(
            f"{key}: warping_stiffness needs bending stiffness along one axis wherever it acts. "
            "Add that, or remove it."
        )
    if not any(wall.brbs):
        return
    foot, roof = foot_height(wall, elevations), elevations[-1]
    if foot > roof:
        raise ValueError(f"{key}: its BRBs rise above the roof, at {roof:g} m. Shorten them.")
    beside = wall.bending[: bisect_right(elevations, foot)]
    for axis in (X, Y):
        if any(s.along(axis) for s in wall.bending) and not all(s.along(axis) for s in beside):
            raise ValueError(
                f"{key}: bending_stiffness_{'xy'[axis]} is zero at the BRBs or just above them. "
                "A hinged wall must continue past its BRBs."
            )


def check_stories(
    walls: Sequence[PlacedWall],
    frames: Sequence[Rigidity],
    directions: Sequence[int],
    elevations: Sequence[float],
) -> None:
    stories = zip(frames, *(_grounded(wall, elevations) for wall in walls), strict=True)
    for story, parts in enumerate(stories, 1):
        whole = combined(parts)
        for axis in directions:
            if not whole.along(axis):
                name, other = "xy"[axis], "yx"[axis]
                cure = f'set direction = "{other}"'
                cure = (
                    cure if axis == directions[0] else f"remove all stiffness along {name.upper()}"
                )
                raise ValueError(
                    f"nothing that reaches the ground resists sway along {name.upper()} in story "
                    f"{story}. Add a frame with shear_stiffness_{name}, or a wall with "
                    f"bending_stiffness_{name} on a fixed base or on brb_{name}; or {cure}."
                )
        if whole.twisting <= 1e-9 * whole.matrix[TWIST, TWIST]:
            raise ValueError(
                f"nothing resists twist in story {story}. Give a frame or a fixed wall its "
                "torsional_stiffness, or add a wall or a frame on another line."
            )


def _grounded(wall: PlacedWall, elevations: Sequence[float]) -> Iterator[Rigidity]:
    """What a wall can give each story. Only whether a stiffness is zero has a meaning."""
    hinged = any(wall.brbs)
    beside_foot = bisect_left(elevations, foot_height(wall, elevations)) if hinged else 0
    held = [bool(brb) or not hinged for brb in wall.brbs] + [True]
    for story, (own, torsion) in enumerate(zip(wall.bending, wall.torsion, strict=True)):
        # Above a story that it misses, a wall can rock freely.
        stiffnesses = (own.along_x, own.along_y, own.twisting)
        held = [below and bool(here) for below, here in zip(held, stiffnesses, strict=True)]
        twisting = (own.twisting * held[TWIST] + torsion) * (story >= beside_foot)
        yield replace(
            own, along_x=own.along_x * held[X], along_y=own.along_y * held[Y], twisting=twisting
        )
