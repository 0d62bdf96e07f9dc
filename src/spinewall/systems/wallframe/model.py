"""The 3D Model of a wall-frame building: rigid floors, walls of beams and frames of springs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Member, Spatial, Spring
from spinewall.model.floor_plan import FloorPlan
from spinewall.model.model import Model
from spinewall.model.responses import Response, Signal, displacement, drifts, standard_responses
from spinewall.quantities import (
    EDGE_IDR,
    FRAME_SHEAR,
    ROTATION,
    TORQUE,
    WALL_MOMENT,
    WALL_SHEAR,
)
from spinewall.systems.wallframe.floor_plan import floor_plan
from spinewall.systems.wallframe.floors import Floors
from spinewall.systems.wallframe.parameters import WallFrameParameters
from spinewall.systems.wallframe.rigidity import Rigidity, X, Y
from spinewall.systems.wallframe.wall_forces import respond_by_wall
from spinewall.systems.wallframe.walls import add_wall, merged

_IN_PLANE = (Spatial.X, Spatial.Y, Spatial.TWIST)
Stories = list[list[Member]]


class WallFrame(WallFrameParameters):
    """A 3D building of walls and frames on rigid floors.

    The arguments are the keys of its model file, and each table is a dict. A bare number is in SI,
    and text carries its unit.

    Args:
        stories: The number of stories, from 1 to 200.
        story_height: In m. One value, or a list from the ground up, like the next two.
        floor_mass: In kg.
        floor_gravity: The load on each floor that takes part in P-Δ, in N. By default it is the
            floor's weight.
        floor_inertia: The mass moment of inertia of each floor, in kg·m². By default it is that
            of a uniform rectangle.
        direction: "x" or "y" (the default): the main direction of shaking.
        plan: The edges `x` and `y` (m) of the floors, and optionally `mass_x` and `mass_y` (m).
        walls: The walls by name. Each has a place `x` and `y` (m), and one or more of
            `bending_stiffness_x`, `bending_stiffness_y`, `torsional_stiffness` (N·m²) and
            `warping_stiffness` (N·m⁴). `brb_x` or `brb_y` make it a hinged wall. It is elastic
            unless it has a `yield_moment` (N·m), with the backbone keys, or a `shear_strength` (N).
        frames: The elastic frames by name. Each has a place, and one or more of
            `shear_stiffness_x`, `shear_stiffness_y` (N) and `torsional_stiffness` (N·m²).
        totals: The stiffnesses of all walls and frames together, in the place of those two.
        damping: Rayleigh damping: its `ratio` (0.05) and the two `modes` that have it.

    Example:
        >>> import spinewall as sw
        >>> building = sw.WallFrame(
        ...     stories=10,
        ...     story_height="3.5 m",
        ...     floor_mass="500 t",
        ...     plan={"x": [-15, 15], "y": [-8, 8]},
        ...     walls={"west": {"x": -15, "bending_stiffness_y": "3e8 kN*m^2"}},
        ...     frames={"east": {"x": 15, "shear_stiffness_y": "6e5 kN"}},
        ... )
        >>> building.walls["west"].x
        -15.0
    """

    def model(self) -> Model:
        return _assemble(self)

    def floor_plan(self) -> FloorPlan:
        return floor_plan(self)


def _assemble(building: WallFrameParameters) -> Model:
    """Plan coordinates start at the centre of mass."""
    builder = ModelBuilder(3)
    heights = building.story_height
    floors = Floors(builder, (0.0, *accumulate(heights)))
    directions = building.directions
    for floor, mass, inertia in zip(
        floors.centres[1:], building.floor_mass, building.inertia, strict=True
    ):
        for freedom in directions:
            builder.mass(floor, freedom, mass)
        builder.mass(floor, Spatial.TWIST, inertia)

    added = [add_wall(floors, wall) for wall in merged(building.placed_walls)]
    wall_stories = [[wall[story] for wall in added] for story in range(len(heights))]
    walls: Stories = [[beam for wall in story for beam in wall.beams] for story in wall_stories]
    frames = [list(_frame(floors, *each)) for each in enumerate(building.placed_frames)]
    columns = [list(_leaning_column(floors, building, directions, n)) for n in range(len(heights))]
    everything = [a + b + c for a, b, c in zip(walls, frames, columns, strict=True)]

    tops = floors.centres[1:]
    twists = [displacement(floor, Spatial.TWIST) for floor in tops]
    builder.respond(ROTATION, twists)
    builder.respond(TORQUE, [_torque(builder, members) for members in everything])
    standard: list[Response] = []
    for freedom in directions:
        part = "xy"[freedom]
        whole, by_walls, by_frames = (
            [_shear(builder, members, freedom) for members in stories]
            for stories in (everything, walls, frames)
        )
        standard += standard_responses(tops, heights, freedom, whole, part)
        builder.respond(WALL_SHEAR, by_walls, part)
        moments = [sum((w.moments[freedom] for w in story), Signal()) for story in wall_stories]
        builder.respond(WALL_MOMENT, moments, part)
        builder.respond(FRAME_SHEAR, by_frames, part)
        names = ("west", "east") if freedom == Y else ("south", "north")
        for name, edge in zip(names, building.plan.edges_across(freedom), strict=True):
            arm = edge if freedom == Y else -edge  # Ishac (1975), Eqs. 2.3
            sways = [displacement(f, freedom) + t * arm for f, t in zip(tops, twists, strict=True)]
            builder.respond(EDGE_IDR, drifts(sways, heights), name)
    if building.walls:
        respond_by_wall(builder, building.placed_walls, added)
    return builder.build(tops, heights, directions, building.rayleigh, standard, EDGE_IDR)


def _frame(floors: Floors, story: int, frames: Rigidity) -> Iterator[Member]:
    """All the frames of a story, as one at their centre of rigidity."""
    height = floors.elevations[story + 1] - floors.elevations[story]
    stiffnesses = (frames.along_x, frames.along_y, frames.twisting)
    for freedom, stiffness in zip(_IN_PLANE, stiffnesses, strict=True):
        if stiffness:
            below, above = (floors.point(story + up, frames.x, frames.y) for up in (0, 1))
            yield floors.builder.add(Spring(below, above, freedom, stiffness / height, 1.0))


def _leaning_column(
    floors: Floors, building: WallFrameParameters, directions: Sequence[int], story: int
) -> Iterator[Member]:
    """P-Δ. Gravity is spread as the mass is, so twist meets -P·r²/h, r the radius of gyration."""
    upward = list(zip(building.gravity, building.inertia, building.floor_mass, strict=True))[story:]
    load = sum(gravity for gravity, _, _ in upward)
    twisting = sum(gravity * inertia / mass for gravity, inertia, mass in upward)
    height, (below, above) = building.story_height[story], floors.centres[story : story + 2]
    spring = Spring(below, above, Spatial.TWIST, -twisting / height)
    if load:
        yield floors.builder.add(spring)
        for freedom in directions:
            yield floors.builder.add(replace(spring, freedom=freedom, stiffness=-load / height))
    for idle in {X, Y} - set(directions):
        # A diaphragm cannot be fixed. Nothing loads this freedom, so any stiffness holds it.
        floors.builder.add(replace(spring, freedom=idle, stiffness=building.floor_mass[story]))


def _shear(builder: ModelBuilder, members: Sequence[Member], freedom: int) -> Signal:
    return sum((_force(builder, member, freedom) for member in members), Signal())


def _torque(builder: ModelBuilder, members: Sequence[Member]) -> Signal:
    """About the centre of mass."""
    torque = Signal()
    for member in members:
        arms = (-member.end.position[Y], member.end.position[X], 1.0)
        for freedom, arm in zip(_IN_PLANE, arms, strict=True):
            torque += _force(builder, member, freedom) * arm if arm else Signal()
    return torque


def _force(builder: ModelBuilder, member: Member, freedom: int) -> Signal:
    idle = isinstance(member, Spring) and member.freedom != freedom
    return builder.end_force(None if idle else member, member.end, freedom)
