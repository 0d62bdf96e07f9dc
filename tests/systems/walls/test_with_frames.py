"""A yielding frame beside a hinged wall or a spine, against plastic closed forms."""

import pytest

import spinewall
from tests.systems.walls.buildings import HWBB, SPINE, building, noise, shake

WEIGHTLESS = {"floor_gravity": "0 kN"}


def test_a_spine_and_a_frame_that_both_yield_add_their_strengths():
    """Rigid rocking on a yielded base: V·H = M + Σ story strength · h, by virtual work."""
    keys = {
        "spine.joints": [],
        "spine.base": "fixed",
        "brc": None,
        "frame.story_strength": "900 kN",
    }
    keys |= {"spine.yield_moment": "20 MN*m", "spine.hysteresis": "bilinear", "frame.hardening": 0}
    pushed = spinewall.pushover(building(SPINE, WEIGHTLESS | keys), 0.02, "top")
    assert pushed.base_shear[-1] == pytest.approx(20e6 / 16 + 900e3, rel=1e-3)


def test_a_hinged_wall_and_its_frame_add_their_strengths():
    """As above, with the BRBs' couple of 0.03 m² · 200 MPa · 5 m for M."""
    keys = {"frame": {"story_stiffness": "100 kN/mm", "story_strength": "900 kN", "hardening": 0}}
    pushed = spinewall.pushover(
        building(HWBB, WEIGHTLESS | keys | {"brb.hardening": 1e-6}), 0.02, "top"
    )
    assert pushed.base_shear[-1] == pytest.approx(30e6 / 16 + 900e3, rel=1e-3)
    assert pushed.steps.columns["frame_shear"][-1] == pytest.approx([900e3] * 4, rel=1e-3)
    assert pushed.steps.columns["shear"][-1] == pytest.approx([pushed.base_shear[-1]] * 4)


def test_a_hinged_wall_stops_a_soft_story():
    frame = {"story_stiffness": "100 kN/mm", "story_strength": ["500 kN"] + ["3000 kN"] * 3}
    alone = {key: HWBB[key] for key in ("stories", "story_height", "floor_mass")}
    bare, _ = shake(building(alone | {"system": "frame", "frame": frame}).model(), noise(8))
    walled, _ = shake(building(HWBB, {"frame": frame, "brb.area": "0.003 m^2"}).model(), noise(8))
    for row in (bare, walled):
        roof_drift = row["cases/roof_displacement"] / 16
        assert row["cases/drift_concentration"] == pytest.approx(row["cases/max_idr"] / roof_drift)
    assert bare["cases/drift_concentration"] > 2 > 1.4 > walled["cases/drift_concentration"]
