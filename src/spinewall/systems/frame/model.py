"""The Model of a moment frame that stands alone."""

from itertools import accumulate

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Planar
from spinewall.model.model import Model
from spinewall.model.responses import standard_responses
from spinewall.systems.building import StoriedBuilding
from spinewall.systems.frame.assembly import add_frame
from spinewall.systems.frame.parameters import FrameTable


class Frame(StoriedBuilding):
    """A moment frame, given story by story or member by member in steel.

    It takes the keys of a model file with `system = "frame"`. A bare number is in SI, and text
    carries its unit.

    Args:
        stories: The number of stories.
        story_height: In m. One value, or one for each story from the ground up.
        floor_mass: In kg. One value, or one for each floor.
        floor_gravity: The load on each floor that causes P-Δ, in N. By default, its weight.
        damping: The Rayleigh damping `ratio`, and the two `modes` that have it.
        frame: The keys of the `[frame]` table: `story_stiffness` in N/m with `story_strength`
            in N, or `planes`.

    Example:
        >>> import spinewall as sw
        >>> building = sw.Frame(
        ...     stories=4,
        ...     story_height="4 m",
        ...     floor_mass="320 t",
        ...     frame={"story_stiffness": "180 kN/mm", "story_strength": "2400 kN"},
        ... )
        >>> round(float(sw.natural_modes(building).table["period"].iloc[0]), 2)
        0.77
    """

    system: str = "frame"
    frame: FrameTable

    def model(self) -> Model:
        builder, heights = ModelBuilder(dimensions=2), self.story_height
        ground = builder.support(0, 0)
        floors = [
            builder.node(0, elevation, fixed=(Planar.UP, Planar.ROTATION))
            for elevation in accumulate(heights)
        ]
        for floor, mass in zip(floors, self.floor_mass, strict=True):
            builder.mass(floor, Planar.X, mass)
        levels = [ground, *floors]
        frame_shears = add_frame(builder, self.frame, self, levels)
        leaning = builder.leaning_column(levels, Planar.X, self.gravity)
        shears = [
            shear + builder.end_force(spring, floor, Planar.X)
            for shear, spring, floor in zip(frame_shears, leaning, floors, strict=True)
        ]
        standard = standard_responses(floors, heights, Planar.X, shears)
        return builder.build(floors, heights, [Planar.X], self.damping.rayleigh(), standard)
