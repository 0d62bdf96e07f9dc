"""The shear and the moment of each wall of a 3D building, as responses of their own."""

import logging
import re
from collections.abc import Iterator, Sequence

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import SpatialBeam
from spinewall.model.responses import Signal
from spinewall.quantities import WALL_MOMENT, WALL_SHEAR
from spinewall.systems.wallframe.members import PlacedWall
from spinewall.systems.wallframe.rigidity import X, Y
from spinewall.systems.wallframe.walls import WallStory, can_merge, foot_moment

MOST_STORED = 30  # walls; each adds columns to the results, and time to every step

_Forces = tuple[Signal, Signal]  # a story's shear, and the moment at its foot


def respond_by_wall(
    builder: ModelBuilder, walls: Sequence[PlacedWall], added: Sequence[list[WallStory]]
) -> None:
    """`added` are the stories of `merged(walls)`. The columns are wall_NAME_shear_x and so on."""
    if len(walls) > MOST_STORED:
        logging.getLogger("spinewall").warning(
            f"The forces of each wall are stored for up to {MOST_STORED} walls. This building has "
            f"{len(walls)}, so only their sums are stored."
        )
        return
    own = iter(added[any(map(can_merge, walls)) :])
    for wall, name in zip(walls, _column_names(walls), strict=True):
        stories = added[0] if can_merge(wall) else next(own)
        for axis in (X, Y):
            if not any(section.along(axis) for section in wall.bending):
                continue
            forces = [
                _share(builder, wall, story.beams, axis)
                if can_merge(wall)
                else (_shear(builder, story.beams, axis), story.moments[axis])
                for story in stories
            ]
            along = "xy"[axis]
            for quantity, signals in zip(
                (WALL_SHEAR, WALL_MOMENT), zip(*forces, strict=True), strict=True
            ):
                kind = quantity.name.removeprefix("wall_")
                label = f"{kind} of wall {wall.name} along {along.upper()}"
                # Left out of the key, so that results stored without them still count.
                builder.respond(
                    quantity.named(f"wall_{name}_{kind}_{along}", label), signals, keyed=False
                )


def _column_names(walls: Sequence[PlacedWall]) -> Iterator[str]:
    """Each wall's name in letters, digits and underscores. One that repeats gets a number."""
    taken: set[str] = set()
    for number, wall in enumerate(walls, 1):
        name = re.sub(r"\W+", "_", wall.name)
        while name in taken:
            name += f"_{number}"
        taken.add(name)
        yield name


def _shear(builder: ModelBuilder, beams: Sequence[SpatialBeam], axis: int) -> Signal:
    return sum((builder.end_force(beam, beam.end, axis) for beam in beams), Signal())


def _share(
    builder: ModelBuilder, wall: PlacedWall, beams: Sequence[SpatialBeam], axis: int
) -> _Forces:
    """The forces of one of the walls that `beams`, one line or a pair, stand for together.

    All these walls bend in the same shape. So a force per unit EI varies over the plan as the
    displacement of a rigid floor does: it is a sway and a twist.
    """
    section = wall.bending[0]

    def per_rigidity(beam: SpatialBeam, along: int) -> _Forces:
        rigidity = (beam.inertia_x, beam.inertia_y)[along]
        return _shear(builder, [beam], along) / rigidity, foot_moment(
            builder, beam, along
        ) / rigidity

    first, last = beams[0], beams[-1]
    forces = per_rigidity(first, axis)
    if last is not first:
        dx, dy, _ = (b - a for a, b in zip(first.end.position, last.end.position, strict=True))
        measured, spacing = (Y, dx) if dx else (X, -dy)
        x, y, _ = first.end.position
        arm = (section.x - x if axis == Y else y - section.y) / spacing
        pairs = zip(
            forces, per_rigidity(first, measured), per_rigidity(last, measured), strict=True
        )
        shear, moment = (own + (far - near) * arm for own, near, far in pairs)
        forces = shear, moment
    return forces[0] * section.along(axis), forces[1] * section.along(axis)
