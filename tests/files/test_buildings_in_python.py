"""A building that is made in Python is the building of the file with the same keys."""

import pickle
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spinewall as sw

KEYS = {
    "stories": 12,
    "story_height": 4,
    "floor_mass": 580e3,
    "floor_gravity": "5800 kN",
    "wall": {"length": 8.6, "thickness": 0.3, "modulus": 32.5e9},
    "brb": {"area": "40522.5 mm^2", "length": 4, "modulus": 206e9, "yield_stress": 200e6},
}


def test_bare_numbers_are_si(root):
    filed = sw.load_building(root / "models" / "hwbb-12.toml")
    assert sw.Hwbb(**KEYS).model().fingerprint == filed.model().fingerprint


def test_a_file_still_refuses_a_bare_number(root, tmp_path):
    text = (root / "models" / "hwbb-12.toml").read_text(encoding="utf-8")
    (path := tmp_path / "bare.toml").write_text(text.replace('"8.6 m"', "8.6"), encoding="utf-8")
    with pytest.raises(sw.InputError, match=r"wall.length: .* has no unit"):
        sw.load_building(path)


def test_numpy_and_pandas_values():
    keys = KEYS | {
        "stories": np.int64(12),
        "story_height": np.full(12, 4.0),
        "floor_mass": pd.Series([580e3] * 12),
        "wall": KEYS["wall"] | {"length": np.float32(8.6)},
        "damping": {"ratio": np.float64(0.05), "modes": np.array([1, 3])},
        "tendons": None,
    }
    assert sw.Hwbb(**keys).model().fingerprint == sw.Hwbb(**KEYS).model().fingerprint


def test_each_example_is_made_again_from_its_keys_and_from_its_saved_file(root, tmp_path):
    for path in sorted((root / "models").glob("*.toml")):
        keys = tomllib.loads(path.read_text(encoding="utf-8"))
        if "objective" in keys:
            continue
        building = sw.load_building(path)
        saved = sw.load_building(building.save(tmp_path / path.name))
        assert saved.model().fingerprint == building.model().fingerprint, path.name
        if keys["system"] != "script":
            assert type(building)(**keys) == building, path.name


def test_units_in_named_tables_and_lists_of_tables(root):
    walls = sw.load_building(root / "models" / "wallframe-hwbb.toml")
    name = next(iter(walls.walls))
    changed = walls.changed({f"walls.{name}.bending_stiffness_y": 3e12, "plan.x[2]": 40})
    assert changed.to_dict()["walls"][name]["bending_stiffness_y"] == "3000000000000.0 N*m^2"
    assert changed.plan.x[1] == 40
    spine = sw.load_building(root / "models" / "spine-10-members.toml")
    assert spine.changed({"frame.planes[1].modulus": 2e11}).frame.planes[0].modulus == 2e11


def test_a_table_of_one_building_serves_another(root):
    spine = sw.load_building(root / "models" / "spine-10-members.toml")
    assert sw.Spine(**spine.to_dict() | {"frame": spine.frame}) == spine


def test_copies_that_the_package_makes_are_saved_as_they_are(root, tmp_path):
    wall = sw.load_building(root / "models" / "spine-20-sgt2.toml").with_rigid_brcs()
    saved = sw.load_building(wall.save(tmp_path / "wall.toml"))
    assert saved.model().fingerprint == wall.model().fingerprint


@given(st.floats(1e-4, 1.0))
def test_a_changed_value_is_kept_exactly(area):
    building = sw.Hwbb(**KEYS)
    assert building.changed({"brb.area": area}).brb.area == area
    assert building.brb.area == pytest.approx(0.0405225)


def test_changes_add_and_remove_tables():
    tendons = {"area": 0.002, "gap": 0.024, "modulus": 195e9, "yield_stress": 1670e6}
    tied = sw.Hwbb(**KEYS).changed({"tendons": tendons})
    assert tied.changed({"tendons": {"gap": 0}}).tendons.area == 0.002
    assert tied.changed({"tendons": None}) == sw.Hwbb(**KEYS)
    assert pickle.loads(pickle.dumps(tied)).to_dict() == tied.to_dict()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"brb.area": -1}, "brb.area: must be greater than 0"),
        ({"brb.area": np.nan}, "brb.area"),
        ({"brb.area": np.inf}, "brb.area"),
        ({"brb.area": True}, "brb.area"),
        ({"brb.area": object()}, "brb.area"),
        ({"brb.area": "3 kN"}, "not a unit of area"),
        ({"brb.aera": 1}, 'Did you mean "area"'),
        ({"stories": 2.5}, "whole number"),
        ({"story_height": np.ones((2, 6))}, "story_height"),
        ({"story_height": np.ones(5)}, "5 values for 12 stories"),
        ({"wall": None}, "wall: is missing"),
        ({"wall.length.x": 1}, "no such place"),
        ({"system": "spine"}, "cannot be changed"),
        ([("brb.area", 1)], "as a dict"),
    ],
)
def test_bad_changes(changes, words):
    with pytest.raises(sw.InputError, match=words):
        sw.Hwbb(**KEYS).changed(changes)


def test_bad_calls():
    with pytest.raises(sw.InputError, match=r"Hwbb\(\*\*keys\)"):
        sw.Hwbb(KEYS)
    with pytest.raises(sw.InputError, match='is "spine" for this class'):
        sw.Spine(system="hwbb")
    with pytest.raises(sw.InputError, match=r"(?s)stories: is missing.*brb: is missing"):
        sw.Hwbb()
    with pytest.raises(sw.InputError, match="changed"):
        sw.Hwbb(**KEYS).brb.area = 0.02


def test_saving_loses_nothing(tmp_path):
    building, path = sw.Hwbb(**KEYS), tmp_path / "a.toml"
    building.save(path)
    building.save(path)
    other = building.changed({"brb.area": 0.01})
    with pytest.raises(sw.InputError, match="overwrite=True"):
        other.save(path)
    assert sw.load_building(path) == building
    assert sw.load_building(other.save(path, overwrite=True)) == other


def test_displays(root):
    building = sw.Hwbb(**KEYS)
    assert eval(repr(building), {"Hwbb": sw.Hwbb}) == building
    assert ">wall.length</th>" in building._repr_html_()
    walls = sw.load_building(root / "models" / "wallframe-hwbb.toml").to_dict()
    walls["walls"]["<b>"] = walls["walls"].popitem()[1]
    assert "<b>" not in sw.WallFrame(**walls)._repr_html_()
