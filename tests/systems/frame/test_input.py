"""Mistakes and doubts in a [frame] table name their key."""

import re

import pytest

import spinewall
from spinewall.errors import InputError
from tests.systems.frame.frames import PLANE, by_story, steel

IMK = {"hysteresis": "imk-bilinear"}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"story_strength": [1e6, 1e6]}, "story_strength has 2 values for 3 stories"),
        ({"plastic_rotation": 0.02}, 'plastic_rotation has no effect with hysteresis = "bilinear"'),
        (IMK | {"plastic_rotation": 1e-4}, "plastic_rotation is 0.0001, so the rise"),
        (IMK | {"plastic_rotation": 2}, 'A percentage is written as "2 %"'),
        (IMK | {"ultimate_rotation": 0.002}, "ultimate_rotation is 0.002, not above"),
        (IMK | {"plastic_rotation": 0.05, "ultimate_rotation": 0.04}, "ultimate_rotation is 0.04"),
        (IMK | {"cap_strength_ratio": 0.9}, "frame.cap_strength_ratio: must be at least 1"),
        (IMK | {"residual_strength_ratio": 1.2}, "frame.residual_strength_ratio: must be less"),
        (IMK | {"hardening": 0.02, "cap_strength_ratio": 1.1}, "Give one of them"),
        ({"story_stiffness": None, "planes": [PLANE]}, "story_strength is for a frame"),
    ],
)
def test_a_wrong_story_is_refused(keys, said):
    with pytest.raises(InputError, match=re.escape(said)):
        by_story(**keys)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"beams": ["W21x73", "W21x74"]}, 'planes[1].beams[2]: "W21x74" is not in the table'),
        ({"yield_stress": 380e9}, "yield_stress is over 2 % of modulus"),
        ({"gravity": 3e7, "gravity_share": 1}, "planes[1].gravity_share loads the W24x103"),
        ({"doublers": 0.01}, "doublers have no effect without panel_zones"),
        ({"flange_cut": 0.4}, "flange_cut has no effect"),
        ({"pinned_beams_at": 4}, "pinned_beams_at has column line 4"),
        ({"bays": [0.61], "connection": "rbs"}, "planes[1].bays: bay 1 is too short"),
        ({"columns": ["W24x103", "W24x62"], "splice_height": 5.0}, "splice_height is outside"),
        ({"beam_hinges": {"plastic_rotation": 1e-4}}, "This is the beam W21x73 in story 1"),
        ({"column_hinges": {"yield_moment": [1e6] * 3}}, "column_hinges.yield_moment has 3 values"),
        ({"yield_stress": None, "beam_hinges": IMK}, "beam_hinges has no effect"),
        ({"stories": 150}, "450 joints with hinges or panel zones, over the limit"),
    ],
)
def test_a_wrong_plane_is_refused(keys, said):
    with pytest.raises(InputError, match=re.escape(said)):
        steel(**keys)


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: steel(), None),
        (lambda: steel(unbraced_length=6.0), "beam W21x73: Lb/ry is 130 (tested: 20 to 80)"),
        (lambda: steel(unbraced_length=6.0, hysteresis="bilinear"), None),
        (lambda: steel(gravity=1e6, gravity_share=None), "bear no gravity load"),
        (lambda: by_story(**IMK, plastic_rotation=0.03), "1.1, post_cap_rotation = 0.1,"),
        (lambda: by_story(), None),
    ],
)
def test_what_is_assumed_or_extrapolated_is_warned_of(make, said, caplog):
    make()
    assert said in caplog.text if said else not caplog.text


def test_without_a_strength_nothing_yields():
    assert not by_story(story_strength=None, hardening=0.02).model().links
    assert not steel(yield_stress=None, connection="rbs", panel_zones=True, **IMK).model().links


def test_the_keys_of_beams_come_before_those_of_their_plane():
    building = steel(
        residual_strength_ratio=0.1, beam_hinges={"residual_strength_ratio": [0.2, 0.3]}
    )
    laws = {link.name: link.law.law.backbone.positive for link in building.model().links}
    names = ("column story 2 line 1 top", "beam floor 1 bay 2 left", "beam floor 2 bay 1 right")
    assert [laws[name].residual_ratio for name in names] == [0.1, 0.2, 0.3]


def test_each_link_has_its_own_name_and_a_saved_frame_is_the_same(root, tmp_path):
    building = spinewall.load_building(root / "models" / "frame-4-steel.toml")
    plane = building.to_dict()["frame"]["planes"][0]
    building = building.changed({"frame.planes": [plane, plane]})
    names = [link.name for link in building.model().links]
    assert len(set(names)) == len(names) == 2 * (24 + 32 + 16)
    building.save(tmp_path / "saved.toml")
    saved = spinewall.load_building(tmp_path / "saved.toml")
    assert saved.model().fingerprint == building.model().fingerprint
