"""What a drawing of a 3D building's plan shows. It takes no part in an analysis."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class PlanMember:
    """A wall or a frame. One that has no `x` or no `y` runs across the whole plan."""

    name: str
    kind: Literal["wall", "frame"]
    x: float | None
    y: float | None
    along_x: bool  # whether it resists sway along X
    along_y: bool


@dataclass(frozen=True)
class FloorPlan:
    """In the coordinates of the model file; the Model's own start at `mass_centre`."""

    x: tuple[float, float]
    y: tuple[float, float]
    mass_centre: tuple[float, float]
    members: tuple[PlanMember, ...]
