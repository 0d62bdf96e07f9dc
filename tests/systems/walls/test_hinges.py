"""Walls and spines that yield and fail, against the elastic wall and plastic closed forms."""

import numpy as np
import pytest

import spinewall
from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import InputError
from tests.systems.walls.buildings import (
    HWBB,
    SPINE,
    TENDONS,
    WALLFRAME,
    building,
    changed,
    noise,
    shake,
)

WEIGHTLESS = {"floor_gravity": "0 kN"}
STRONG_BRBS = {"brb.area": "0.3 m^2"}


def never_reached(table):
    return {f"{table}.yield_moment": "5000 MN*m", f"{table}.shear_strength": "5000 MN"}


@pytest.mark.parametrize(
    ("table", "strengths"),
    [
        (HWBB, never_reached("wall")),
        (changed(HWBB, {"tendons": TENDONS, "brb.length": "5 m"}), never_reached("wall")),
        (SPINE, never_reached("spine")),
        (WALLFRAME, never_reached("walls.west") | {"walls.core.yield_moment_x": "5000 MN*m"}),
    ],
    ids=["hwbb", "tendons", "spine", "wallframe"],
)
def test_hinges_that_stay_elastic_change_nothing(table, strengths):
    plain, hinged = building(table).model(), building(table, strengths).model()
    assert len(hinged.links) >= len(plain.links) + 6
    modes, expected = modes_of(hinged), modes_of(plain)
    assert modes.periods == pytest.approx(expected.periods, rel=1e-6)
    assert modes.damping_ratios == pytest.approx(expected.damping_ratios, rel=0.015)
    (row, _), (reference, _) = shake(hinged, noise(4, 2)), shake(plain, noise(4, 2))
    for name, values in reference.items():
        if name.startswith("stories/") and "residual" not in name:
            assert row[name] == pytest.approx(values, abs=2e-3 * values.max()), name
    assert row["cases/energy_error"] < 1e-6


def test_the_backbone_of_the_weakest_story():
    """A force at the top of a cantilever: V = M / (the height above the hinge), by statics."""
    keys = {
        "wall.yield_moment": ["90 MN*m", "90 MN*m", "8 MN*m", "90 MN*m"],
        "wall.cap_strength_ratio": 1.2,
        "wall.plastic_rotation": 0.01,
        "wall.post_cap_rotation": 0.04,
        "wall.residual_strength_ratio": 0.3,
        "wall.ultimate_rotation": 0.06,
    }
    model = building(HWBB, WEIGHTLESS | STRONG_BRBS | keys).model()
    pushed = spinewall.pushover(model, 0.035, "top")
    assert pushed.converged
    assert [(event.name, event.link) for event in pushed.events] == [
        (f"wall hinge {name}", "wall hinge 3") for name in ("yield", "cap", "failure")
    ]
    at_yield, cap, failure = pushed.events
    shears = [event.base_shear for event in pushed.events]
    assert shears == pytest.approx(np.array([1, 1.2, 0.3]) * 8e6 / 8, rel=1e-3)
    # The top half turns about the hinge, and the rest of the drift is elastic.
    plastic = (cap.roof_drift - 1.2 * at_yield.roof_drift) * 16 / 8
    own_elastic = 0.2 * 8e6 * 4 / (20e9 * 0.25 * 5**3 / 12)  # the story's, which θp includes
    assert plastic + own_elastic == pytest.approx(0.01, rel=2e-3)
    assert failure.roof_drift == pytest.approx(0.06 / 2, rel=0.02)
    assert abs(pushed.base_shear[-1]) < 1.0


@pytest.mark.long
def test_a_hinge_forms_under_the_anchor_of_the_tendons():
    """There the moment is the taut tendon's force times its arm of 2.5 m."""
    keys = {"tendons": TENDONS, "wall.yield_moment": ["900 MN*m"] * 3 + ["5 MN*m"]}
    keys |= {"wall.hysteresis": "bilinear", "brb.area": "100 mm^2"}
    model = building(HWBB, WEIGHTLESS | keys).model()
    pushed = spinewall.pushover(model, 0.02, "top")
    assert "wall hinge 4 top" in [event.link for event in pushed.events]
    tendons = [link.group.name == "tendon" for link in model.links]
    assert pushed.steps.columns["link_force"][-1, tendons].max() == pytest.approx(2e6, rel=1e-3)


def test_a_yielded_hinge_carries_no_false_damping_moment():
    keys = {"wall.yield_moment": "12 MN*m", "wall.hysteresis": "bilinear"}
    row, _ = shake(building(HWBB, WEIGHTLESS | keys).model(), noise(15, 1.5), max_step=0.001)
    assert row["cases/max_wall_hinge_plastic_rotation"] > 0.002
    assert row["stories/wall_moment"][1:].max() == pytest.approx(12e6, rel=2e-3)
    assert row["cases/energy_error"] < 1e-5


@pytest.mark.parametrize("story", [1, 3])
def test_a_wall_that_fails_in_shear_collapses_there(story):
    strengths = ["1 MN" if each == story else "90 MN" for each in range(1, 5)]
    # The stored shear leaves out the damping force, so without damping it ends at the strength.
    model = building(HWBB, {"wall.shear_strength": strengths, "damping": {"ratio": 0.0}}).model()
    row, _ = shake(model, noise(10), free_vibration=10.0)
    assert row["cases/status"] == b"collapsed"
    assert row["cases/collapse_mode"].decode() == f"wall shear failure in story {story}"
    assert row["stories/idr"].argmax() == story - 1
    assert row["stories/wall_shear"][story - 1] == pytest.approx(1e6, rel=1e-6)
    assert row["cases/shear_failures"] == row["cases/max_wall_shear_utilization"] == 1


def test_a_pushover_drops_at_the_shear_strength():
    pushed = spinewall.pushover(building(HWBB, WEIGHTLESS | {"wall.shear_strength": "1 MN"}), 0.01)
    (event,) = pushed.events
    assert (event.name, event.link) == ("wall shear failure", "wall shear 1")
    assert event.base_shear == pytest.approx(1e6, rel=1e-3)
    assert pushed.converged
    assert abs(pushed.base_shear[-1]) < 1.0


@pytest.mark.long
def test_a_hinged_wall_in_3d_yields_as_the_planar_one_does():
    keys = {"yield_moment": "12 MN*m", "shear_strength": "9 MN", "plastic_rotation": 0.01}
    planar = building(HWBB, {"wall": HWBB["wall"] | keys})
    rigidity = planar.wall.modulus * planar.wall.inertia
    wall = keys | {
        "bending_stiffness_y": f"{rigidity} N*m^2",
        "brb_y": HWBB["brb"] | {"spacing": "5 m"},
    }
    walls = {"west": wall | {"x": "-10 m"}, "east": wall | {"x": "10 m"}}
    both = building(WALLFRAME, {"walls": walls, "floor_mass": "800 t"})
    expected, found = (spinewall.pushover(each, 0.012) for each in (planar, both))
    assert [e.name for e in found.events] == ["wall hinge yield", "wall hinge cap"]
    assert [e.base_shear / 2 for e in found.events] == pytest.approx(
        [e.base_shear for e in expected.events], rel=1e-3
    )
    assert found.base_shear[-1] / 2 == pytest.approx(expected.base_shear[-1], rel=1e-3)


@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        (HWBB, {"wall.yield_moment": ["1 MN*m"] * 3}, "wall.yield_moment has 3 values for 4"),
        (HWBB, {"wall.yield_moment": "1 MN"}, "wall.yield_moment"),
        (HWBB, {"wall.plastic_rotation": 0.02}, "wall.plastic_rotation has no effect"),
        (
            HWBB,
            {"wall.yield_moment": "90 MN*m", "wall.ultimate_rotation": 0.001},
            "wall.ultimate_rotation is 0.001, not above",
        ),
        (SPINE, {"spine.shear_strength": ["1 MN"] * 2}, "spine.shear_strength has 2 values"),
        (SPINE, {"brc.fracture_strain": "0.05 %"}, "brc.fracture_strain is 0.050%, not above"),
        (HWBB, {"brb.fatigue": {"exponent": 0.4}}, "brb.fatigue.exponent"),
        (WALLFRAME, {"walls.core.yield_moment": "9 MN*m"}, "Give yield_moment_x and"),
        (WALLFRAME, {"walls.west.shear_strength_x": "9 MN"}, "which the wall does not resist"),
        (WALLFRAME, {"walls.core.yield_moment_x": ["9 MN*m"] * 2}, "yield_moment_x has 2 values"),
        (WALLFRAME, {"walls.west.hardening": 0.01}, "walls.west.hardening has no effect"),
        (
            WALLFRAME,
            {"walls.core.yield_moment_x": "9 MN*m", "walls.core.warping_stiffness": "1e8 kN*m^4"},
            "warping_stiffness cannot yield",
        ),
    ],
)
def test_what_is_impossible_is_refused_by_its_key(table, changes, message):
    with pytest.raises(InputError, match=message):
        building(table, changes)
