"""What a spine frame's model file takes, and what it refuses."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spinewall.errors import InputError
from spinewall.systems.frame.sections import read_shape
from tests.systems.spine.buildings import building

PLANE = {"bays": "6 m", "modulus": "205 GPa", "columns": "box 500x22 mm"}
PLANE |= {"beams": "H 600x300x12x22 mm"}


def members(**changes):
    return {"frame": {"story_stiffness": None, "planes": [PLANE | changes]}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"frame": {"stiffness": "1e5 kN/m"}}, "frame: Give exactly one of"),
        ({"frame": {"story_stiffness": None}}, "frame: Give exactly one of"),
        ({"frame": {"story_stiffness": ["1 kN/m"] * 5}}, "5 values for 6 stories"),
        ({"spine": {"stiffness_ratio": 0.3}}, "spine: Give either bending_stiffness"),
        ({"spine": {"bending_stiffness": 3e8}}, "spine.bending_stiffness"),
        ({"spine": {"joints": [4, 2]}}, "joints must rise"),
        ({"spine": {"joints": [6]}}, "the roof is floor 6"),
        ({"spine": {"joints": [0]}}, "spine.joints"),
        ({"spine": {"joints": [2, 4]}}, "yield_moment has 2 values"),
        ({"spine": {"base": "fixed"}}, "is continuous"),
        ({"brc": {"stiffness_ratio": 1}}, "Give either yield_moment or stiffness_ratio"),
        ({"brc": {"upper_ratio": 0.5}}, "Remove upper_ratio"),
        ({"brc": {"yield_rotation": 0.1}}, 'Write it as "0.1 %"'),
        ({"brc": {"yield_moment": "-1 kN*m"}}, "brc.yield_moment"),
        ({"brc": {"yield_moment": []}}, "brc"),
        ({"brc": {"equivalent_height": "24 m"}}, "above the roof"),
        (members(columns=["box 500x22 mm"] * 2), r"planes\[1\].columns has 2 values"),
        (members(columns=[]), r"planes\[1\].columns has 0 values"),
        (members(beams="H 600x300x12 mm"), "has 3 dimensions"),
        (members(beams="H 600x300x12x22"), "not a section with its unit"),
        (members(beams="H 600x300x12x22 kg"), "kg"),
        (members(beams="box 40x22 mm"), "too thick"),
        (members(bays=["6 m"] * 400), "over the limit of 2,000"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(InputError, match=f"model.toml: .*{words}"):
        building(**changes)


def test_brcs_beside_a_fixed_base_are_refused():
    hinge = {"yield_moment": "1 kN*m", "yield_rotation": "0.1 %"}
    with pytest.raises(InputError, match="BRCs do nothing"):
        building(spine={"joints": None, "base": "fixed"}, brc=hinge)


@pytest.mark.parametrize("text", [0.001, "0.1 %", "1/1000", "0.001 rad", "1 mrad"])
def test_yield_rotation_is_a_ratio_or_an_angle(text):
    assert building(brc={"yield_rotation": text}).brc.yield_rotation == pytest.approx((0.001,))


def test_one_size_serves_every_segment_times_the_upper_ratio():
    hinge = {"yield_moment": "8 kN*m", "yield_rotation": 0.001, "upper_ratio": 0.5}
    hinges = building(spine={"joints": [2, 4]}, brc=hinge).hinges
    assert [(each.floor, each.yield_moment) for each in hinges] == [(0, 8e3), (2, 4e3), (4, 4e3)]


@given(st.integers(200, 1200), st.integers(150, 600), st.integers(6, 40), st.integers(6, 60))
def test_sections_are_the_sum_of_their_plates(depth, width, web, flange):
    """By the parallel axis theorem."""

    def plates(webs):
        clear, arm = depth - 2 * flange, (depth - flange) / 2
        inertia = webs * clear**3 / 12 + 2 * width * flange * (flange**2 / 12 + arm**2)
        return pytest.approx(((webs * clear + 2 * width * flange) * 1e-6, inertia * 1e-12))

    shape = read_shape(f"H-{depth}×{width}×{web}×{flange} mm")
    assert (shape.area, shape.inertia) == plates(web)
    box = read_shape(f"box {depth / 10} x {width / 10} x {flange / 10} cm")
    assert (box.area, box.inertia) == plates(2 * flange)


@given(st.text("Hbox□ -x×.0159mcin", max_size=24))
def test_any_text_is_a_real_section_or_is_refused(text):
    try:
        shape = read_shape(text)
    except ValueError:
        return
    assert 0 < shape.area <= shape.depth * shape.width
