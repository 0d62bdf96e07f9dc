"""The spine frame in OpenSees, against closed forms, equilibrium and an independent integrator."""

from pathlib import Path

import numpy as np
import pytest

from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import FAST, OPENSEES
from spinewall.engines.opensees.domain import modes_of
from spinewall.engines.opensees.static import push
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.p695 import p695_suite
from spinewall.systems import load_building
from spinewall.units import GRAVITY
from spinewall.workers.sandbox import isolated
from tests.systems.spine import buildings as b
from tests.systems.spine.buildings import building, continuous

MODELS = sorted((Path(__file__).parents[3] / "models").glob("spine-*.toml"))
TOP = np.eye(6)[-1]


def periods(spine):
    return isolated(modes_of, spine.model()).periods


def batch(spine, seconds, factor=1.5):
    """The strong part of a real record."""
    record = next(m for m in p695_suite("p695-far-field") if m.name == "NORTHR/MUL009")
    part = GroundMotion("part", record.dt, record.acceleration[400 : 400 + 100 * seconds])
    model, shaking = spine.model(), (Excitation("part", (part,)),)
    modes, settings = isolated(modes_of, model), Settings(free_vibration=0.0)
    return Batch(model, modes, shaking, np.array([0]), np.array([factor]), settings)


def pushed(spine, forces, path):
    result = isolated(push, spine.model(), forces, np.array(path))
    assert result.converged
    return result.steps.columns


def test_periods_are_those_of_virtual_work():
    """To 1e-4, which is the give of the pins."""
    assert periods(building()) == pytest.approx(b.periods(b.elastic_stiffness()), rel=1e-4)
    assert periods(building(brc=None)) == pytest.approx(b.periods(b.hinged_stiffness()))
    wall = np.linalg.inv(b.cantilever_flexibility()) + b.shear_matrix(b.STORIES)
    assert periods(building().with_rigid_brcs()) == pytest.approx(b.periods(wall))


def test_p_delta_takes_the_load_over_the_height_from_each_story():
    stiffness = b.elastic_stiffness()
    stiffness[:6, :6] -= b.shear_matrix(GRAVITY * b.MASSES[::-1].cumsum()[::-1] / b.HEIGHTS)
    assert periods(building(floor_gravity=None)) == pytest.approx(b.periods(stiffness), rel=1e-4)


def test_time_history_agrees_with_an_independent_integrator():
    case = batch(building(), seconds=5)
    found = isolated(OPENSEES.analyse, case).table.columns
    ground = 1.5 * case.settings.ground(case.excitations[0])[0]
    sways, rotations, moments = b.time_history(ground, 0.01)
    drifts = np.abs(np.diff(sways, prepend=0.0)).max(axis=0)
    ductility = np.abs(rotations).max(axis=0) / b.ROTATIONS
    assert ductility.min() > 2
    assert found["stories/idr"][0] == pytest.approx(drifts / b.HEIGHTS, rel=1e-3)
    assert found["stories/frame_shear"][0] == pytest.approx(drifts * b.STORIES, rel=1e-3)
    assert case.modes.link_names == ("brc1 left", "brc1 right", "brc2 left", "brc2 right")
    assert found["links/ductility"][0] == pytest.approx(np.repeat(ductility, 2), rel=2e-3)
    forces = np.abs(moments).max(axis=0) / b.SPACING
    assert found["links/force"][0] == pytest.approx(np.repeat(forces, 2), rel=1e-3)


def test_spine_alone_is_eq_2_and_eq_3_in_series_and_yields_at_its_moment():
    alone = continuous(frame={"story_stiffness": "1 N/m"})
    height, hinge = b.HEIGHTS.sum(), b.MOMENTS[0] / b.ROTATIONS[0]
    spine = height**3 / (3 * b.EI) + height / b.GA
    assert alone.spine_stiffness == pytest.approx(1 / spine)
    force = b.MOMENTS[0] / height
    yielding = force * (spine + height**2 / hinge)
    further = 0.1 * force * (spine + height**2 / (b.HARDENING * hinge))
    # Kinematic hardening: on the way back it stays elastic for twice the yield force.
    path = [yielding, yielding + further, further - yielding, -yielding]
    loads = pushed(alone, TOP, path)["load_factor"]
    assert loads[1:] / force == pytest.approx([1, 1.1, -0.9, -1], rel=1e-4)


def test_frame_and_spine_share_the_load_and_the_brcs_carry_the_hinges():
    forces = np.arange(1.0, 7.0)
    steps = pushed(building(floor_gravity=None), forces, np.linspace(0.01, 0.3, 30))
    last = {name: values[-1] for name, values in steps.items()}
    shears = last["load_factor"] * forces[::-1].cumsum()[::-1]
    leaning = GRAVITY * b.MASSES[::-1].cumsum()[::-1] * last["idr"]
    assert last["shear"] == pytest.approx(shears)
    assert last["frame_shear"] + last["spine_shear"] == pytest.approx(shears + leaning)
    assert last["frame_shear"] == pytest.approx(b.STORIES * last["idr"] * b.HEIGHTS)
    couples = last["link_force"][::2] * b.SPACING
    assert last["spine_moment"][[0, b.JOINT]] == pytest.approx(couples)


def test_portal_frame_has_its_textbook_stiffness():
    """24EI/h³ · (12ρ + 1)/(12ρ + 4), with ρ = (I_b/L)/(2·I_c/h); wide, so columns stay long."""
    plane = {"count": 3, "bays": "40 m", "modulus": "200 GPa"}
    plane |= {"columns": "box 400x20 mm", "beams": "H 900x300x19x25 mm"}
    one = {"stories": 1, "story_height": "4 m", "floor_mass": "100 t", "brc": None}
    portal = continuous(**one, frame={"story_stiffness": None, "planes": [plane]})
    column = (0.4**4 - 0.36**4) / 12
    beam = 0.019 * 0.85**3 / 12 + 2 * (0.3 * 0.025**3 / 12 + 0.3 * 0.025 * 0.4375**2)
    ratio = (beam / 40) / (2 * column / 4)
    stiffness = 3 * 24 * 200e9 * column / 4**3 * (12 * ratio + 1) / (12 * ratio + 4)
    assert periods(portal) == pytest.approx([2 * np.pi * np.sqrt(1e5 / stiffness)], rel=1e-4)
    eq_1 = 12 / 4**2 / (1 / (2 * column / 4) + 1 / (beam / 40)) * 3 * 200e9
    assert portal.frame_stiffness == pytest.approx(eq_1)


def test_ratios_give_the_same_building_as_the_values_that_they_stand_for():
    given = building()
    frame = 1 / (1 / b.STORIES).sum()
    share = given.spine_stiffness * given.height / b.GA
    spine = {"stiffness_ratio": given.spine_stiffness / frame, "shear_share": share}
    ratios = b.MOMENTS / b.ROTATIONS / given.equivalent_height**2 / frame
    by_ratios = building(
        spine=spine | {"bending_stiffness": None, "shear_stiffness": None},
        brc={"yield_moment": None, "stiffness_ratio": ratios.tolist()},
    )
    assert by_ratios.rigidities == pytest.approx((b.EI, b.GA))
    assert [hinge.yield_moment for hinge in by_ratios.hinges] == pytest.approx(b.MOMENTS)


def test_k_f_is_spread_by_the_ai_shears():
    """Japan's Ai = 1 + (1/√α − α)·2T/(1 + 3T), here with T = 0.03 · 8 m and α = 1/2."""
    two = {"stories": 2, "story_height": "4 m", "floor_mass": "1 t"}
    lower, upper = continuous(
        **two, frame={"story_stiffness": None, "stiffness": "1000 N/m"}
    ).story_stiffnesses
    assert 1 / (1 / lower + 1 / upper) == pytest.approx(1000)
    assert upper / lower == pytest.approx(0.5 * (1 + (2**0.5 - 0.5) * 0.48 / 1.72))


def assert_engines_agree(case):
    slow, fast = (
        isolated(engine, case).table.columns for engine in (OPENSEES.analyse, FAST.analyse)
    )
    assert slow["cases/status"] == fast["cases/status"] == b"ok"
    names = [name for name in slow if name.startswith(("stories/", "links/"))]
    assert {"stories/spine_moment", "stories/frame_shear"} <= set(names)
    for name in names:  # a free hinge has no moment, so each is measured by its largest value
        assert np.abs(fast[name] - slow[name]).max() <= 1e-3 * slow[name].max(), name


@pytest.mark.long
@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_engines_agree_on_every_example(path):
    assert_engines_agree(batch(load_building(path), seconds=4))


@pytest.mark.parametrize(
    "changes",
    [
        {"brc": None},
        {"floor_gravity": None},
        {"brc": {"hardening": 0}},
        {"brc": {"yield_moment": ["0 kN*m", "5000 kN*m"]}},
        {"brc": {"yield_moment": ["30000 kN*m", "0 kN*m"]}},
        {"spine": {"shear_stiffness": None}},
        {
            "spine": {"joints": [1, 2, 3, 4, 5]},
            "brc": {"yield_moment": "4 MN*m", "yield_rotation": 1e-3},
        },
    ],
    ids=str,
)
def test_engines_agree_on_unusual_buildings(changes):
    assert_engines_agree(batch(building(**changes), seconds=4))
