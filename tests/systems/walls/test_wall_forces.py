"""The forces of each wall of a 3D building."""

import numpy as np
import pytest

import spinewall
from tests.systems.walls.buildings import WALLFRAME, building

PLACES = {"a": (-10, 4, 1, 4), "b/c": (8, -5, 3, 2), "b c": (2, 6, 2, 0)}


def walls(taper, along_y):
    """Walls that are uniform are analysed as one. A slight `taper` keeps them apart."""
    found = {}
    for name, (x, y, *rigidities) in PLACES.items():
        found[name] = {"x": f"{x} m", "y": f"{y} m"}
        for axis, rigidity in zip("xy" if along_y else "x", rigidities, strict=False):
            values = [f"{rigidity * (1 + taper * story)}e7 kN*m^2" for story in range(4)]
            found[name][f"bending_stiffness_{axis}"] = values
    return found


@pytest.mark.parametrize(("direction", "along_y"), [("x", True), ("y", True), ("x", False)])
def test_walls_that_are_analysed_as_one_get_the_forces_that_they_have_apart(direction, along_y):
    merged, apart = (
        spinewall.pushover(
            building(WALLFRAME, {"walls": walls(taper, along_y), "direction": direction}), steps=1
        ).steps.columns
        for taper in (0, 1e-8)
    )
    own = [name for name in apart if name.startswith(("wall_a_", "wall_b_c_"))]
    assert len(own) == (10 if along_y else 6)
    for name in own:
        assert np.abs(apart[name]).max() > 1e3
        assert merged[name][-1] == pytest.approx(apart[name][-1], rel=1e-5), name


def test_the_walls_add_up_to_the_applied_load():
    model = building(WALLFRAME, {"floor_gravity": "0 kN", "walls.west.yield_moment": "12 MN*m"})
    pushed = spinewall.pushover(model, 0.01, "top", steps=20)
    last = {name: values[-1] for name, values in pushed.steps.columns.items()}
    load = pushed.base_shear[-1]
    assert last["wall_west_shear_y"] + last["wall_core_shear_y"] == pytest.approx([load] * 4)
    moments = last["wall_west_moment_y"] + last["wall_core_moment_y"]
    assert np.abs(moments) == pytest.approx(load * np.array([16, 12, 8, 4]))
