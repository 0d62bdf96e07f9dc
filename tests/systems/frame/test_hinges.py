"""Steel hinges and story springs have the backbone that they are given, whatever the springs."""

import numpy as np
import pytest

from spinewall.systems.frame import hinges, members
from spinewall.systems.frame.sections import read_shape
from tests.systems.frame.frames import by_story, modes, push, steel

INCH, KSI, KIP_INCH = 0.0254, 6.894757e6, 112.9848


def test_an_rbs_beam_follows_the_regression():
    """Lignos and Krawinkler's equations by hand, with AISC's h/tw = 41.2, bf/2tf and ry."""
    found = hinges.beam_hinge(read_shape("W21x73"), 55 * KSI, 0.5, 94.6 * INCH, 107.75 * INCH)
    lateral, grade = 107.75 / 1.81, 379.2 / 355
    plastic = 0.19 * 41.2**-0.314 * 5.6**-0.1 * lateral**-0.185 * (94.6 / 21.2) ** 0.113
    plastic *= (538.5 / 533) ** -0.76 * grade**-0.07
    post_cap = 9.52 * 41.2**-0.513 * 5.6**-0.863 * lateral**-0.108 * grade**-0.36
    capacity = 585 * 41.2**-1.14 * 5.6**-0.632 * lateral**-0.205 * grade**-0.391
    backbone = found.backbone
    ours = (backbone.plastic_rotation, backbone.post_cap_rotation, backbone.energy_capacity)
    assert ours == pytest.approx((plastic, post_cap, capacity), rel=0.005)
    assert found.strength / KIP_INCH == pytest.approx(1.06 * 55 * (172 - 4.15 * 0.74 * 20.46), 1e-4)
    assert not found.outside


@pytest.mark.parametrize(
    ("load", "moment", "capacity"),
    [
        (0.1, 0.95, 25500 * 39.2**-2.14 * 80**-0.53 * 0.9**4.92),
        (0.5, 9 / 16, 268000 * 39.2**-2.3 * 80**-1.3 * 0.5**1.19),
    ],
)
def test_a_column_follows_the_regression_under_its_load(load, moment, capacity):
    """Lignos et al.'s equations by hand, for Lb/ry = 80."""
    shape = read_shape("W24x103")
    found = hinges.column_hinge(shape, 55 * KSI, load, 80 * shape.weak_radius)
    assert found.strength / KIP_INCH == pytest.approx(1.15 * 280 * 55 * moment, rel=1e-4)
    backbone = found.backbone
    plastic = 294 * 39.2**-1.7 * 80**-0.7 * (1 - load) ** 1.6
    post_cap = 90 * 39.2**-0.8 * 80**-0.8 * (1 - load) ** 2.5
    ours = (backbone.plastic_rotation, backbone.post_cap_rotation, backbone.energy_capacity)
    assert ours == pytest.approx((plastic, post_cap, capacity), rel=0.005)


def test_columns_share_the_gravity_by_their_tributary_width():
    building = steel(
        gravity=3e6, gravity_share=0.5, hysteresis="bilinear", bays=[6.0, 6.0], count=2
    )
    strengths = {link.name: link.law.strength for link in building.model().links}
    shape = read_shape("W24x103")
    for name, load in (("story 1 line 2", 0.75e6), ("story 2 line 3", 0.1875e6)):
        reduced = shape.plastic_modulus * 380e6 * (1 - load / (shape.area * 380e6) / 2)
        assert strengths[f"column {name} top"] == pytest.approx(2 * reduced)


@pytest.mark.parametrize("n", [10.0, 100.0])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"base": "pinned", "pinned_beams_at": 3},
        {"columns": ["W24x146", "W24x62"], "splice_height": 1.2},
    ],
)
def test_springs_leave_the_periods_of_the_elastic_frame(n, keys, monkeypatch):
    monkeypatch.setattr(members, "SPRING_RATIO", n)
    hinged, elastic = modes(steel(**keys)), modes(steel(yield_stress=None, **keys))
    assert hinged.periods == pytest.approx(elastic.periods, rel=1e-9)
    assert hinged.damping_ratios == pytest.approx(elastic.damping_ratios, rel=0.01)


def test_a_splice_at_the_top_or_bottom_of_a_story_is_one_of_its_two_sections():
    columns = ["W24x146", "W24x62"]
    for height, same in ((1e-6, columns), (4 - 1e-6, "W24x146")):
        spliced = steel(columns=columns, splice_height=height)
        assert modes(spliced).periods == pytest.approx(modes(steel(columns=same)).periods, 1e-5)


@pytest.mark.parametrize("keys", [{"panel_zones": True}, {"connection": "rbs"}])
def test_joints_are_as_stiff_with_hinges_as_without(keys):
    """The arms across a panel zone are not quite rigid, and only elastic ones carry a moment."""
    elastic = steel(yield_stress=None, **keys)
    assert modes(steel(**keys)).periods == pytest.approx(modes(elastic).periods, rel=2e-3)


def test_a_portal_with_panel_zones_has_the_stiffness_of_virtual_work():
    """Bending over the clear lengths, axial strain, and shear in the panels; the bases are pins."""
    column, beam, modulus = read_shape("W24x103"), read_shape("W21x73"), 200e9
    height, bay = 4.0, 6.1
    tall, long = height - beam.depth / 2, bay - column.depth
    shear, lift = 0.5, height / bay  # in each column, under a unit load
    panel = shear * height * (1 - column.depth / bay - beam.depth / height)
    flexibility = 2 * (
        shear**2 * tall**3 / (3 * modulus * column.inertia)
        + lift**2 * (long / 2) ** 3 / (3 * modulus * beam.inertia)
        + lift**2 * height / (modulus * column.area)
        + panel**2 / (0.95 * column.depth * column.web * modulus / 2.6 * beam.depth)
    )
    building = steel(1, bays=[bay], base="pinned", panel_zones=True)
    assert modes(building).periods[0] == pytest.approx(2 * np.pi * np.sqrt(2e5 * flexibility), 2e-3)


def test_reduced_sections_yield_at_the_centre_of_their_cuts():
    """Virtual work for a portal on pins, whose beam has its hinges inside the span."""
    column, beam = read_shape("W24x103"), read_shape("W21x73")
    modulus = beam.plastic_modulus - beam.width / 2 * beam.flange * (beam.depth - beam.flange)
    between = 6.1 - column.depth - 1.25 * beam.width - 0.75 * beam.depth
    building = steel(1, bays=[6.1], base="pinned", connection="rbs", hysteresis="bilinear")
    _, shear = push(building, [0.05], steps=10)
    assert shear[-1] == pytest.approx(2 * modulus * 380e6 * 6.1 / between / 4, rel=1e-4)


def test_a_weak_panel_zone_reaches_krawinklers_strength():
    """At four times the distortion at yield."""
    column, beam = read_shape("W24x62"), read_shape("W21x73")
    building = steel(1, columns="W24x62", panel_zones=True, outer_doublers=0.005)
    law = next(link.law for link in building.model().links if link.name == "panel floor 1 line 1")
    web, share = column.depth * (column.web + 0.005), 1 - column.depth / 6.1 - beam.depth / 4
    shear = 0.55 * 380e6 * (web + 3 * column.width * column.flange**2 / beam.depth)
    force, turn = law.positive[1]
    assert force * share == pytest.approx(shear * beam.depth)
    assert turn / share == pytest.approx(4 * 380e6 / np.sqrt(3) / (200e9 / 2.6), rel=0.005)


BACKBONE = {
    "cap_strength_ratio": 1.2,
    "plastic_rotation": 0.02,
    "post_cap_rotation": 0.08,
    "residual_strength_ratio": 0.3,
    "ultimate_rotation": 0.15,
    "energy_capacity": 0.5,
}


def backbone(drift, at_yield):
    """Force over strength. The fall from 1.2 to 0.3 takes three quarters of 0.08."""
    return np.interp(drift, np.cumsum([0, at_yield, 0.02, 0.06]), [0, 1, 1.2, 0.3])


def sway_columns(**keys):
    """Two columns under a rigid beam, so that the drift is the rotation of each end."""
    hinge = {"yield_moment": 1.5e6, **keys}
    beams = {"bays": [400.0], "beams": "box 9000x900 mm", "beam_inertia_factor": 10}
    return steel(1, column_hinges=hinge, beam_hinges={"hysteresis": "bilinear"}, **beams)


@pytest.mark.parametrize("n", [10.0, 100.0])
def test_a_member_with_its_springs_has_the_given_backbone(n, monkeypatch):
    monkeypatch.setattr(members, "SPRING_RATIO", n)
    at_yield = 1.5e6 * 4 / (6 * 200e9 * read_shape("W24x103").inertia)
    drift, shear = push(sway_columns(**BACKBONE), [0.12])
    assert shear / 1.5e6 == pytest.approx(backbone(drift, at_yield), abs=2e-3)
    drift, shear = push(sway_columns(hysteresis="bilinear", hardening=0.03), [0.05], steps=5)
    assert shear[-1] / 1.5e6 == pytest.approx(1 + 0.03 * (0.05 / at_yield - 1), rel=2e-3)


@pytest.mark.parametrize("hysteresis", ["imk-bilinear", "imk-peak-oriented"])
def test_a_story_has_the_given_backbone_in_drift_ratios(hysteresis):
    drift, shear = push(by_story(1, hysteresis=hysteresis, **BACKBONE), [0.14])
    assert shear / 2.4e6 == pytest.approx(backbone(drift, 2.4e6 / 180e6 / 4), abs=1e-6)


def test_cycles_take_strength_and_do_not_depend_on_the_springs(monkeypatch):
    shears = []
    for n in (10.0, 100.0):
        monkeypatch.setattr(members, "SPRING_RATIO", n)
        _, shear = push(sway_columns(**BACKBONE), [0.02, -0.02] * 3, steps=20)
        shears.append(np.array([shear.max(), -shear[-1]]))
    assert shears[0][1] < 0.85 * shears[0][0]
    assert shears[0] == pytest.approx(shears[1], rel=0.01)


def test_count_makes_equal_planes_one():
    keys = {"connection": "rbs", "panel_zones": True}
    one = push(steel(1, gravity=0, **keys), [0.04], steps=10)[1][-1]
    assert push(steel(1, gravity=0, count=3, **keys), [0.04], steps=10)[1][-1] == pytest.approx(
        3 * one
    )
