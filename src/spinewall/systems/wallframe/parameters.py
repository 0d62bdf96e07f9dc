"""The model file of a wall-frame building."""

import logging
from itertools import accumulate
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    Field,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from spinewall import units
from spinewall.errors import InputError
from spinewall.files.schema import ONE_OR_MORE, POSITIVE, in_units
from spinewall.model.elements import Damping
from spinewall.systems.building import EACH_STORY, DampingSection, StoriedBuilding, for_each_story
from spinewall.systems.wallframe.members import Frame, PlacedWall, Plan, Stiffnesses, Totals, Wall
from spinewall.systems.wallframe.rigidity import Rigidity, X, Y, combined
from spinewall.systems.wallframe.stability import check_place, check_stories, check_wall
from spinewall.units import Array

if TYPE_CHECKING:
    from spinewall.systems.wallframe.continuum import UniformBuilding

_log = logging.getLogger("spinewall")

_MOST_WALLS, _MOST_FRAMES = 100, 1000
_INERTIA = units.Dimension("mass moment of inertia", "kg*m^2", "6100 t*m^2", "1.4e5 kip*ft^2/g")
Inertia = Annotated[float, in_units(_INERTIA), POSITIVE]


def _fits_the_stories(member: Stiffnesses, info: ValidationInfo) -> Stiffnesses:
    for key, values in member.lists() if "stories" in (info.data or {}) else ():
        try:
            for_each_story(values, info.data["stories"])
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None
    return member


_FITS = AfterValidator(_fits_the_stories)


class WallFrameParameters(StoriedBuilding):
    floor_inertia: Annotated[tuple[Inertia, ...], ONE_OR_MORE, EACH_STORY] | None = None
    direction: Literal["x", "y"] = "y"  # the main one, of a single component at an angle of zero
    plan: Plan
    walls: dict[str, Annotated[Wall, _FITS]] = Field({}, max_length=_MOST_WALLS)
    frames: dict[str, Annotated[Frame, _FITS]] = Field({}, max_length=_MOST_FRAMES)
    totals: Annotated[Totals, _FITS] | None = None

    @field_validator("totals")
    @classmethod
    def _possible(cls, totals: Totals | None, info: ValidationInfo) -> Totals | None:
        if info.data.get("walls") or info.data.get("frames"):
            raise ValueError("would count the walls and frames twice. Give them or their totals.")
        if totals and (stories := info.data.get("stories")):
            totals.walls(stories)
            for story in range(stories):
                totals.frames(story)
        return totals

    @model_validator(mode="after")
    def _stands(self) -> Self:
        if not (self.walls or self.frames or self.totals):
            raise ValueError("has no structure. Add [walls.NAME] and [frames.NAME], or [totals].")
        for name, member in self._members().items():
            check_place(name, member, self.plan)
        for name, table in self.walls.items():
            table.check_hinges(f"walls.{name}", self.story_height)
        walls, directions = self.placed_walls, self.directions
        elevations = (0.0, *accumulate(self.story_height))
        for wall in walls:
            check_wall("totals" if self.totals else f"walls.{wall.name}", wall, elevations)
        check_stories(walls, self.placed_frames, directions, elevations)
        return self

    @field_serializer("damping")
    def _as_applied(self, damping: DampingSection) -> DampingSection:
        return damping.model_copy(update={"modes": self.rayleigh.modes})

    @property
    def inertia(self) -> tuple[float, ...]:
        """Of each floor about its centre of mass; by default that of a uniform rectangle."""
        (west, east), (south, north) = self.plan.x, self.plan.y
        gyration = ((east - west) ** 2 + (north - south) ** 2) / 12
        return self.floor_inertia or tuple(mass * gyration for mass in self.floor_mass)

    @property
    def placed_walls(self) -> tuple[PlacedWall, ...]:
        if self.totals:
            return (self.totals.walls(self.stories),)
        return tuple(w.placed(name, self.stories, self.plan) for name, w in self.walls.items())

    @property
    def placed_frames(self) -> tuple[Rigidity, ...]:
        """All the frames of each story as one."""
        return tuple(
            combined(
                [self.totals.frames(story)]
                if self.totals
                else (frame.placed(story, self.plan) for frame in self.frames.values())
            )
            for story in range(self.stories)
        )

    @property
    def directions(self) -> tuple[int, ...]:
        """The main one, and the other if anything resists sway along it."""
        main, cross = (Y, X) if self.direction == "y" else (X, Y)
        parts = [*self.placed_frames, *(s for wall in self.placed_walls for s in wall.bending)]
        return (main, cross) if any(part.along(cross) for part in parts) else (main,)

    @property
    def rayleigh(self) -> Damping:
        """By default at the first and third modes of sway, as in a planar building.

        Modes 1 and 3 of a 3D model lie so close together that they would overdamp all the rest.
        """
        if "modes" in self.damping.model_fields_set:
            return self.damping.rayleigh()
        return Damping(self.damping.ratio, (1, 2 * (len(self.directions) + 1) + 1))

    @property
    def continuum_obstacle(self) -> str:
        """Why the continuum does not describe this building; empty if it does."""
        if hinged := [wall.name for wall in self.placed_walls if any(wall.brbs)]:
            return f"walls.{hinged[0]} stands on BRBs"
        keys = {"story_height": self.story_height, "floor_mass": self.floor_mass}
        keys["floor_inertia"] = self.inertia
        for name, member in self._members().items():
            keys |= {f"{name}.{key}": values for key, values in member.lists()}
        varying = (key for key, values in keys.items() if max(values) > min(values) * (1 + 1e-9))
        return next((f"{key} varies with height" for key in varying), "")

    def _members(self) -> dict[str, Stiffnesses]:
        """By their keys in the file."""
        members: dict[str, Stiffnesses] = {"totals": self.totals} if self.totals else {}
        members |= {f"walls.{name}": wall for name, wall in self.walls.items()}
        return members | {f"frames.{name}": frame for name, frame in self.frames.items()}

    def continuum(self) -> "UniformBuilding":
        """The first story, with its floor's mass spread over it, continued to the roof."""
        from spinewall.systems.wallframe.continuum import UniformBuilding

        height = self.story_height[0]
        return UniformBuilding(
            height * self.stories,
            self.floor_mass[0] / height,
            self.inertia[0] / height,
            combined(wall.bending[0] for wall in self.placed_walls),
            self.placed_frames[0],
            sum(wall.torsion[0] for wall in self.placed_walls),
            self.directions[0],
            self.plan.edges_across(self.directions[0]),
        )

    def exact_modes(self, count: int) -> dict[str, Array] | None:
        """The continuum's coupled modes, or None if the continuum is not this building."""
        from spinewall.systems.wallframe.continuum import MOST_MODES

        if self.continuum_obstacle:
            return None
        if not 1 <= count <= MOST_MODES:
            raise InputError(f"The number of modes must be from 1 to {MOST_MODES}, not {count}.")
        _log.info(
            "These are the exact coupled modes of the continuum, whose mass is spread over the "
            "height. --discrete gives those of the model that `spinewall run` analyses."
        )
        if any(self.gravity):
            _log.warning(
                "The exact modes leave out P-Δ, which lengthens the periods. The discrete ones "
                'include it, unless floor_gravity = "0 kN".'
            )
        uniform = self.continuum()
        if uniform.cross in self.directions and uniform.cross not in uniform.freedoms:
            _log.info(
                "Sway along %s is uncoupled and is not listed. Its first period is %.4g s.",
                "XY"[uniform.cross],
                uniform.uncoupled_period(uniform.cross),
            )
        modes = uniform.modes(count)
        floors = np.cumsum(self.story_height)
        return uniform.mode_table(modes) | uniform.mode_shapes(modes, floors)
