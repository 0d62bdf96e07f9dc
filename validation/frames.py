"""Steel frames

Plastic collapse loads are those of virtual work. The SAC buildings are the benchmarks of Ohtori et
al. (2004), with their sections and frequencies taken from public implementations. The
4- and 8-story frames are those of Elkady and Lignos (2014, 2015), and "theirs" is their public
OpenSees model (amaelkady/OpenSEES_Models_SMF at b5f8144), which we ran in OpenSeesPy 3.7.1.
"""

from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

import spinewall
from spinewall.engines.modes import natural_modes
from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import Damping, Planar, Spring
from spinewall.model.model import Model
from spinewall.model.responses import standard_responses
from spinewall.systems.frame.layout import Layout
from spinewall.systems.frame.plane import Plane
from spinewall.systems.frame.steel import add_plane
from validation.comparison import Comparison

MODELS = Path(__file__).parent.parent / "models"
CUBIC_INCH = 0.0254**3
YIELD_STRESS, STORY = 345e6, 4.0


def collapse_load(columns: str, beams: str) -> float:
    """The base shear of 3 stories and 2 bays with perfectly plastic hinges, loaded as 1 : 2 : 3."""
    plane = {
        "bays": [7.0, 7.0],
        "modulus": 200e9,
        "yield_stress": YIELD_STRESS,
        "columns": columns,
        "beams": beams,
        "hysteresis": "bilinear",
    }
    building = spinewall.Frame(
        stories=3, story_height=STORY, floor_mass=1e5, floor_gravity=0, frame={"planes": [plane]}
    )
    return float(spinewall.pushover(building, 0.04, steps=20).base_shear[-1])


def mechanisms() -> list[Comparison]:
    w14x257, w21x44, w14x68 = (z * CUBIC_INCH * YIELD_STRESS for z in (487, 95.4, 115))
    # Twelve beam ends and three column bases turn. The load's resultant is at 14/6 of a story.
    beam = (12 * w21x44 + 3 * w14x257) / (14 / 6 * STORY)
    story = 6 * w14x68 / STORY
    cases = (("beam", beam, "W14x257", "W21x44"), ("story", story, "W14x68", "W30x116"))
    return [
        Comparison(
            "Virtual work",
            f"Collapse load of a {name} mechanism",
            "kN",
            exact / 1e3,
            collapse_load(columns, beams) / 1e3,
            "published",
            0.01,
        )
        for name, exact, columns, beams in cases
    ]


def plane_model(layout: Layout, heights: list[float], masses: list[float], held: bool) -> Model:
    """One plane without gravity. If `held`, its first floor is the ground above a basement."""
    builder = ModelBuilder(dimensions=2)
    ground = builder.support(0, 0)
    floors = [builder.node(0, z, fixed=(Planar.UP, Planar.ROTATION)) for z in accumulate(heights)]
    for floor, mass in zip(floors, masses, strict=True):
        builder.mass(floor, Planar.X, mass)
    shears = add_plane(builder, layout, [ground, *floors], "")
    if held:
        builder.add(Spring(ground, floors[0], int(Planar.X), 1e14))
    responses = standard_responses(floors, heights, Planar.X, shears)
    return builder.build(floors, heights, [Planar.X], Damping(0.02, (1, 3)), responses)


def _w14(*weights: int) -> list[str]:
    return [f"W14x{weight}" for weight in weights]


def sac_frequencies() -> list[Comparison]:
    steel = {"modulus": "200 GPa", "yield_stress": "345 MPa", "hysteresis": "bilinear"}
    low = Plane(
        bays=["9.144 m"] * 3,
        columns="W14x311",
        outer_columns="W14x257",
        beams=["W33x118", "W30x116", "W24x68"],
        **steel,
    )
    high = Plane(
        bays=["9.15 m"] * 5,
        columns=_w14(500, 500, 455, 455, 370, 370, 283, 283, 257, 257),
        outer_columns=_w14(370, 370, 370, 370, 283, 283, 257, 257, 233, 233),
        splice_height="1.83 m",
        beams=["W36x160"] * 3 + ["W36x135"] * 4 + ["W30x99", "W27x84", "W24x68"],
        base="pinned",
        pinned_beams_at=6,
        **steel,
    )
    buildings = (
        (3, low, [3.9624] * 3, [478_350, 478_350, 517_790], (0.99, 3.06, 5.83)),
        (
            9,
            high,
            [3.65, 5.49] + [3.96] * 8,
            [482_500, 505_000] + [494_500] * 7 + [535_000],
            (0.443, 1.18, 2.05, 3.09, 4.27),
        ),
    )
    found = []
    for stories, plane, heights, masses, published in buildings:
        layout = Layout(plane, heights, [0.0] * len(heights))
        model = plane_model(layout, heights, masses, held=len(heights) > stories)
        periods = natural_modes(model, len(published)).periods
        found += [
            Comparison(
                f"SAC {stories}-story", f"Frequency {mode}", "Hz", theirs, ours, "published", 0.03
            )
            for mode, (theirs, ours) in enumerate(zip(published, 1 / periods, strict=True), 1)
        ]
    return found


class Capacity(NamedTuple):
    period: float  # s, under gravity
    strength: float  # kN
    drift: float  # of the roof, where a fifth of the strength is lost


# Their scripts leave the time at 1 before a gravity analysis that takes it to 2, which doubles the
# gravity load. These are the results with the time reset, and then as the scripts stand.
THEIRS = {4: Capacity(1.4681, 1921.0, 0.03937), 8: Capacity(1.9603, 3541.4, 0.02695)}
THEIRS_UNCHANGED = {4: Capacity(1.5071, 1743.8, 0.02893), 8: Capacity(2.0110, 3213.3, 0.01907)}
PATTERNS = {
    4: (0.13418, 0.28636, 0.42889, 0.52567),
    8: (0.05012, 0.10395, 0.15800, 0.21440, 0.27237, 0.32348, 0.36598, 0.39614),
}


def capacity(stories: int, gravity_factor: float, to: float) -> Capacity:
    """Of our example file, under their load pattern. The factor leaves the hinges as they are."""
    building = spinewall.load_building(MODELS / f"frame-{stories}-steel.toml")
    building = building.changed(
        {
            "floor_gravity": [gravity_factor * load for load in building.gravity],
            "frame.planes[1].gravity_share": building.frame.planes[0].gravity_share
            / gravity_factor,
        }
    )
    pushed = spinewall.pushover(building, to, PATTERNS[stories], steps=60)
    drift, shear = pushed.roof_drift, pushed.base_shear
    peak = int(shear.argmax())
    lost = np.interp(-0.8 * shear[peak], -shear[peak:], drift[peak:], right=np.nan)
    return Capacity(pushed.modes.fundamental_period, shear[peak] / 1e3, float(lost))


def public_model(stories: int, unchanged: bool = False) -> list[Comparison]:
    theirs = (THEIRS_UNCHANGED if unchanged else THEIRS)[stories]
    ours = capacity(stories, 2.0 if unchanged else 1.0, to=1.2 * theirs.drift)
    rows = (
        ("Period", "s", 0.05),
        ("Peak base shear", "kN", 0.10),
        ("Roof drift at 20 % loss of strength", "1", 0.20),
    )
    source = f"SMF{stories}B" + ", twice the gravity" * unchanged
    return [
        Comparison(source, name, unit, published, own, "published", tolerance)
        for (name, unit, tolerance), published, own in zip(rows, theirs, ours, strict=True)
    ]


def comparisons() -> list[Comparison]:
    public = [public_model(stories, unchanged) for unchanged in (False, True) for stories in THEIRS]
    return [*mechanisms(), *sac_frequencies(), *(row for rows in public for row in rows)]


def findings(images: Path) -> str:
    return (
        "Nothing is fitted. The SAC frames are centreline models with hinge springs and no P-Δ.\n"
        "The 3-story one leaves out its fifth column, which is bent about its weak axis and has\n"
        "pinned beams. The 9-story one is held sideways at the ground, above its basement.\n\n"
        "Our two frames are `models/frame-4-steel.toml` and `models/frame-8-steel.toml`. Their\n"
        "sections, masses and loads are read from the public model, with its factor of 1.4 on the\n"
        "inertia of the beams. Its scripts apply the gravity load twice: the\n"
        "reactions of SMF4B add up to 6,473 kip, where its stated weight is 3,236 kip. So we\n"
        "compare with both: the scripts with that corrected, and the unchanged scripts beside our\n"
        "frames under twice the P-Δ load. Their panel zones are parallelograms with the law of\n"
        "Skiadopoulos et al. (2021), where ours are scissors with Krawinkler's law."
    )
