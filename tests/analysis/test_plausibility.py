"""Slips of units are named, and ordinary buildings draw no alarm."""

import numpy as np
import pytest

import spinewall
from spinewall.analysis.plausibility import Described, of_buildings, of_levels
from spinewall.engines.modes import Modes
from spinewall.files.toml import read_table

G = 9.80665


def building(stories=8, height=4.0, mass=5e5, period=1.0, damping=0.05, name="a", **resolved):
    """A script, unless `resolved` names another system."""
    ones, first = np.ones(stories), np.ones(1)
    modes = Modes(
        *(period * first, first, damping * first, ones[None], period, np.nan, np.nan),
        *(height * ones, mass * ones, ()),
    )
    return Described(name, {}, {"system": "script"} | resolved, modes)


def said(*buildings):
    return " ".join(of_buildings(buildings))


@pytest.mark.parametrize(
    "ordinary",
    [
        building(1, 2.4, 4e3, 0.1),  # a timber house
        building(2, 2.6, 1.5e3, 0.25),  # one wall of it
        building(2, 3.0, 2e5, 0.04),  # squat masonry
        building(3, 4.0, 3e6, 5.0, 0.3),  # on isolators
        building(1, 30, 1.0, 2.717),  # a simple oscillator
        building(1, 1, 1.0, 0.02, 0.0),
        building(5, 12.0, 2e7, 0.22),  # a reactor building
        building(100, 4.5, 6e6, 11.0, 0.01),
        building(system="hwbb", wall={"thickness": 0.1, "modulus": 6e9}, brb={"area": 3e-4}),
        building(parameters={"length": 6000.0, "modulus": 29000.0}),  # in the script's units
    ],
)
def test_an_ordinary_building_draws_no_alarm(ordinary):
    assert said(ordinary) == ""


def test_no_shipped_model_draws_an_alarm(root):
    for path in sorted((root / "models").glob("*.toml")):
        if "brief" not in path.name:
            resolved = spinewall.load_building(path).model_dump(warnings=False)
            modes = building(period=1.0).modes
            if resolved.get("story_height"):  # the period of a code, 0.05 H^0.75
                modes = building(period=0.05 * sum(resolved["story_height"]) ** 0.75).modes
            assert said(Described(path.stem, read_table(path), resolved, modes)) == ""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"mass": 500.0, "system": "hwbb"},
            "0.5 t, far less than in any building. Did you write kg",
        ),
        ({"mass": 5e8, "system": "hwbb"}, "t for kg"),
        ({"height": 4000.0}, "`units` in the model file"),
        ({"height": 13 * 0.0254, "system": "hwbb"}, "in for ft"),
        ({"period": 0.05}, "T1 is 0.05 s"),
        ({"period": 30.0}, "T1 is 30 s"),
        ({"damping": 5.0}, "is 500 %, far more than in any building. Check the script's damping"),
        ({"system": "hwbb", "wall": {"modulus": 30e6}}, "MPa for GPa"),
        ({"system": "hwbb", "brb": {"yield_stress": 345e3}}, "psi for ksi"),
        ({"system": "hwbb", "floor_gravity": [5000.0] * 8}, "N for kN"),
        ({"system": "frame", "frame": {"story_strength": [2400.0] * 8}}, "N for kN"),
        ({"system": "wallframe", "walls": [{"tendons": {"area": 900.0}}]}, "walls[1].tendons.area"),
    ],
)
def test_a_slip_is_named(changes, words):
    assert words in said(building(**changes))


@pytest.mark.parametrize(("ratio", "words"), [(0.0005, '"0.05 %" for'), (0.5, "0.5 for 0.05")])
def test_a_slip_in_the_damping_ratio_is_named(ratio, words):
    slipped = building()._replace(resolved={"damping": {"ratio": ratio}})
    assert words in said(slipped)


def test_a_fault_of_many_buildings_is_said_once():
    (text,) = of_buildings([building(), *[building(period=0.01)] * 500])
    assert text.startswith("building 1:")
    assert text.endswith("buildings 2, 3, 4 and 496 more.")


def test_buildings_that_took_different_default_damping_are_not_compared_in_silence():
    def with_damping(name, ratio, written):
        table = {"damping": {"ratio": ratio}}
        return building(name=name)._replace(resolved=table, written=table if written else {})

    wall, spine = with_damping("wall", 0.05, False), with_damping("spine", 0.02, False)
    assert "wall took its default of 5 %, and spine has 2 % by default" in said(wall, spine)
    assert "differ in damping" in said(wall, with_damping("spine", 0.02, True))
    assert said(wall, with_damping("spine", 0.05, True)) == ""
    assert said(wall, with_damping("wall", 0.02, True)) == ""
    assert said(with_damping("wall", 0.05, True), with_damping("spine", 0.02, True)) == ""


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ([0.18 / G, 6.2 / G], ""),  # the least and the most of GB 50011
        ([0.2, 8.0], ""),  # stripes up to collapse
        ([220 / G], "m/s^2 for gal"),
        ([0.1, 35.0], "more than in any earthquake"),
        ([0.004 / G], "gal for g"),
    ],
)
def test_levels(levels, words):
    text = " ".join(of_levels({str(level): level * G for level in levels}))
    assert words in text if words else not text


def test_the_hint_for_a_weak_level_fits_its_unit():
    """A bare 0.1 from Python makes the level "0.1 m/s^2"."""
    (bare,), (in_gal,) = of_levels({"0.1 m/s^2": 0.02}), of_levels({"2 gal": 0.02})
    assert 'write "0.1 g"' in bare
    assert "gal" not in bare
    assert "gal for g" in in_gal


@pytest.mark.parametrize(
    ("models", "key"),
    [
        ("spine-*-cnt", "spine.bending_stiffness"),
        ("spine-*-cnt", "spine.shear_stiffness"),
        ("spine-*-cnt", "brc.yield_moment"),
        ("spine-*-cnt", "frame.stiffness"),
        ("hwbb-12-yielding", "wall.yield_moment"),
        ("hwbb-12-yielding", "wall.shear_strength"),
    ],
)
def test_a_number_in_kn_that_is_taken_as_n_is_named(root, models, key):
    """The spines are those of Table 1(b) in Chen et al. (2018), with 5 to 30 stories."""
    table, name = key.split(".")
    paths = list((root / "models").glob(f"{models}.toml"))
    assert paths
    for path in paths:
        resolved = spinewall.load_building(path).model_dump(warnings=False)
        resolved[table][name] = (np.array(resolved[table][name]) / 1000).tolist()
        text = said(building()._replace(resolved=resolved))
        assert f"{key} is" in text
        assert "N for kN" in text
