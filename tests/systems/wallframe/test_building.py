"""The model file of a wall-frame building."""

import json

import numpy as np
import pytest

from spinewall.errors import InputError
from spinewall.units import GRAVITY
from tests.systems.wallframe.buildings import FRAMES, WALLS, building, example, tower

TF = 1000 * GRAVITY
BRB = example("wallframe-hwbb")["walls"]["west"]["brb_y"]


def test_the_members_of_example_i_add_up_to_the_totals_of_the_thesis():
    found = building(example("wallframe-16")).continuum()
    walls, frames = found.walls.matrix / TF, found.frames.matrix / TF
    assert (walls[1, 1], frames[1, 1], found.eccentricity) == pytest.approx((14.68e6, 10180, -4.95))
    assert walls[2, 2] == pytest.approx(534.6e6, rel=1e-3)
    assert frames[2, 2] + found.wall_torsion / TF == pytest.approx(8633e3, rel=3e-3)


def test_totals_stand_for_their_members():
    totals = {  # Eqs. 2.6 by hand
        "bending_stiffness_x": "3e11 N*m^2",
        "bending_stiffness_y": "5e11 N*m^2",
        "wall_eccentricity_x": f"{(-24 + 3) / 5} m",
        "wall_eccentricity_y": f"{(2 - 10) / 3} m",
        "warping_stiffness": f"{9 + 36 * 4 + 4 + 9 + 25 * 2}e11 N*m^4",
        "shear_stiffness_x": "4e8 N",
        "shear_stiffness_y": "4e8 N",
        "frame_eccentricity_x": "7 m",
        "frame_eccentricity_y": "8 m",
        "torsional_stiffness": f"{300 + 4 + 64 * 4 + 50 + 20}e8 N*m^2",
        "wall_torsional_stiffness": "2e9 N*m^2",
    }
    members, whole = building(tower(WALLS, FRAMES)), building(tower(totals=totals))
    for name, values in members.exact_modes(6).items():
        assert whole.exact_modes(6)[name] == pytest.approx(values, rel=1e-6)


def test_the_origin_of_the_plan_does_not_matter():
    walls, frames = ([(x + 100, y - 30, *rest) for x, y, *rest in m] for m in (WALLS, FRAMES))
    plan = {"x": ["88 m", "112 m"], "y": ["-40 m", "-20 m"]}
    moved, centred = building(tower(walls, frames, plan=plan)), building(tower(WALLS, FRAMES))
    assert moved.model().fingerprint == centred.model().fingerprint


def test_floors_are_uniform_rectangles_by_default():
    assert building(example("wallframe-hwbb")).inertia[0] == 1160e3 * (42**2 + 24**2) / 12


def test_damping_is_at_the_first_and_third_sway_unless_it_is_given():
    both, one = building(tower(WALLS, FRAMES)), building(tower([(0, 0, 0, 4e11, 9e12, 0)]))
    assert (both.model().damping.modes, one.model().damping.modes) == ((1, 7), (1, 5))
    assert json.loads(both.model_dump_json())["damping"]["modes"] == [1, 7]
    assert building(tower(WALLS, damping={"modes": [1, 3]})).model().damping.modes == (1, 3)


def test_only_a_uniform_elastic_building_has_exact_modes():
    tapered = [(0, 0, 0, np.linspace(4e11, 1e11, 20), 9e12, 0)]
    assert building(tower(tapered)).exact_modes(3) is None
    assert building(tower(WALLS, story_height=["4 m"] + ["3 m"] * 19)).exact_modes(3) is None
    assert building(example("wallframe-hwbb")).exact_modes(3) is None


def wall(**keys):
    return {"walls": {"A": {"x": "1 m", "bending_stiffness_y": "1e8 kN*m^2"} | keys}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"frames": {}}, "has no structure"),
        ({"frames": {"A": {"x": "1 m"}}}, "frames.A: has no stiffness"),
        ({"frames": {"A": {"shear_stiffness_y": "1e5 kN"}}}, "needs a place in plan. Add x"),
        ({"frames": {"A": {"y": "1 m", "shear_stiffness_x": "1e5 kN"}}}, "sway along Y in story 1"),
        ({"frames": {}} | wall(), "nothing resists twist in story 1"),
        ({"plan": {"x": ["8 m", "-8 m"], "y": ["0 m", "9 m"]}}, "x must rise from edge to edge"),
        ({"plan": {"x": ["0 m", "8 m"], "y": ["0 m", "9 m"], "mass_y": "0 m"}}, "outside the plan"),
        ({"totals": {"shear_stiffness_y": "1e5 kN"}}, "twice"),
        (wall(bending_stiffness_y=["1e8 kN*m^2"] * 3), "has 3 values for 20 stories"),
        (wall(bending_stiffness_y=1e8), "has no unit"),
        (wall(warping_stiffness="1e8 kN*m^2"), "not a unit of warping stiffness"),
        (wall(brb_x=BRB), "brb_x resists sway along X, and the wall does not"),
        (wall(brb_y=BRB | {"length": "70 m"}), "rise above the roof"),
        (wall(brb_y={k: v for k, v in BRB.items() if k != "spacing"}), "Add spacing"),
        (wall(x="1200 m"), "walls.A: x is 1200 m, far outside the plan"),
    ],
)
def test_a_mistake_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=f"tower.toml.*{message}"):
        building(tower(frames=FRAMES), **changes)


def test_a_total_that_leaves_out_the_eccentric_part_is_refused():
    table = example("wallframe-25-4")
    table["totals"]["warping_stiffness"] = "1.11e9 tf*m^4"  # the core's own
    with pytest.raises(InputError, match="total about the centre of mass"):
        building(table)
