"""The hinged wall's Model against closed forms, and the mistakes that its file can have."""

import math

import numpy as np
import pytest

import spinewall
from spinewall.systems.hwbb import theory
from validation.yang_files import PLAIN, TENDONS, changed, edited, saved

RIGID = {"modulus": "3.25e6 GPa"}
UNEVEN = {
    "stories": 3,
    "story_height": ["5 m", "3.5 m", "3 m"],
    "floor_mass": ["700 t", "500 t", "300 t"],
    "floor_gravity": ["9000 kN", "5000 kN", "2000 kN"],
}


def periods(building, count=1):
    return spinewall.natural_modes(building, count).table["period"].to_numpy()


def test_one_story_is_a_mass_on_the_spring_of_eq_3():
    stiffness = 206e9 * 0.0405225 * 8.6**2 / (2 * 4) / 4**2 - 5.8e6 / 4
    exact = 2 * math.pi * math.sqrt(580e3 / stiffness)
    assert periods(changed(PLAIN, stories=1))[0] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("length", [0.5, 3.0, 4.95, 5.0, 5.2, 7.0, 11.5])
def test_every_period_matches_the_flexibility_by_virtual_work(length):
    """BRBs that end below, near, at and above a floor, and at the roof."""
    building = changed(PLAIN, **UNEVEN, wall={"length": "3 m"}, brb={"length": f"{length} m"})
    z, heights = np.array([5, 8.5, 11.5]), np.array([5, 3.5, 3])
    foot = 5.0 if length == 4.95 else length  # it snaps to a floor within 2 % of the story
    free = np.maximum(z - foot, 0)
    low, high = np.minimum.outer(free, free), np.maximum.outer(free, free)
    flexibility = low**2 * (3 * high - low) / (6 * 32.5e9 * 0.3 * 3**3 / 12)
    flexibility += np.outer(z, z) / (206e9 * 0.0405225 * 3**2 / (2 * length))
    drift = np.eye(3) - np.eye(3, k=-1)
    geometric = drift.T @ np.diag(np.array([16e6, 7e6, 2e6]) / heights) @ drift
    softened = np.linalg.solve(np.eye(3) - flexibility @ geometric, flexibility)
    inverse_squares = np.sort(np.linalg.eigvals(softened * [7e5, 5e5, 3e5]).real)[::-1]
    # Floors on the rigid foot move as one, and so have one mode between them.
    exact = 2 * np.pi * np.sqrt(inverse_squares[: 1 + (free > 0).sum()])
    assert periods(building, len(exact)) == pytest.approx(exact, rel=5e-3)
    assert periods(building)[0] == pytest.approx(exact[0], rel=1e-4)


def test_a_rigid_wall_has_the_period_of_an_inverted_pendulum():
    z = np.array([5, 8.5, 11.5])
    inertia, toppling = np.dot([7e5, 5e5, 3e5], z**2), np.dot([9e6, 5e6, 2e6], z)
    building = changed(PLAIN, **UNEVEN, wall=RIGID, brb={"spacing": "2 m"})
    stiffness = 206e9 * 0.0405225 * 2**2 / (2 * 4) - toppling
    assert theory.overturning_stiffness(building) == pytest.approx(toppling)
    assert periods(building)[0] == pytest.approx(2 * np.pi * np.sqrt(inertia / stiffness), rel=1e-4)


def test_slack_tendons_leave_the_periods_alone():
    assert periods(TENDONS, 3) == pytest.approx(periods(PLAIN, 3), rel=1e-7)


def test_gravity_is_the_weight_unless_it_is_given(tmp_path):
    table = edited(PLAIN)
    del table["floor_gravity"]
    building = spinewall.load_building(saved(table, tmp_path / "m.toml"))
    assert building.gravity == pytest.approx([580e3 * 9.80665] * 12)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"brb": {"area": "-22000 mm^2"}}, "brb.area: must be greater than 0"),
        ({"brb": {"area": 22000}}, "has no unit"),
        ({"brb": {"area": "22000 mm"}}, "not a unit of area"),
        ({"wall": {"length": "8,6 m"}}, "has a comma"),
        ({"wall": {"thicknes": "1 m"}}, 'Did you mean "thickness"'),
        ({"brb": {"length": "49 m"}}, "more than the building's height"),
        ({"brb": {"yield_stress": "250 GPa"}}, "Check the units of both"),
        ({"brb": {"hardening": 1}}, "brb.hardening: must be less than 1"),
        ({"brb": {"material": "steel01"}}, '"bilinear", "steel02" or "elastic"'),
        ({"brb": {"fracture_strain": 3}}, "brb.fracture_strain: must be less than 1"),
        ({"brb": {"fracture_strain": "0.03 %"}}, "not above the yield strain"),
        ({"tendons": {"anchor_floor": 13}}, "Choose 1 to 12"),
        ({"tendons": {"gap": "-1 mm"}}, "tendons.gap: must be at least 0"),
        ({"stories": 0}, "stories: must be at least 1"),
        ({"stories": 201}, "stories: must be at most 200"),
        ({"story_height": ["4 m", "3 m"]}, "has 2 values for 12 stories"),
        ({"brb": {"area": "500 mm^2"}}, "unstable under gravity"),
    ],
)
def test_a_mistake_is_named_with_its_file(cli, tmp_path, changes, words):
    done = cli("pushover", saved(edited(TENDONS, **changes), tmp_path / "bad.toml"))
    assert (done.status, done.out) == (2, "")
    assert words in done.err
    assert "bad.toml" in done.err
