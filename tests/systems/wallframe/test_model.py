"""The 3D model in OpenSees, against the continuum, equilibrium and the planar hinged wall."""

from dataclasses import replace

import numpy as np
import pytest

from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import FAST
from spinewall.engines.matrices import matrices_of
from spinewall.engines.opensees.domain import modes_of
from spinewall.engines.opensees.transient import analyse
from spinewall.methods.continuum import Continuum
from spinewall.motions.motion import Excitation
from spinewall.motions.p695 import p695_suite
from spinewall.units import GRAVITY
from spinewall.workers.sandbox import isolated
from tests.systems.wallframe.buildings import (
    FRAMES,
    HEIGHT,
    INERTIA,
    MASS,
    WALLS,
    building,
    example,
    symmetric_hwbb,
    tower,
)

SHORT = Settings(free_vibration=0.0, histories=True)


@pytest.fixture(scope="module")
def pair():
    """The strong four seconds of both components of a Northridge record."""
    return tuple(
        replace(motion, acceleration=motion.acceleration[500:901])
        for motion in p695_suite("p695-far-field")[:2]
    )


def periods(table, count=6):
    return isolated(modes_of, building(table).model()).periods[:count]


def shaken(table, *components, angle=0.0, scale=1.0, settings=SHORT):
    """The stored peaks and histories."""
    model = building(table).model()
    excitation = Excitation("test", components, angle)
    case = (np.zeros(1, dtype=np.intp), np.array([scale]))
    found = isolated(
        analyse, Batch(model, isolated(modes_of, model), (excitation,), *case, settings)
    )
    assert found.table.columns["cases/status"] == b"ok"
    peaks = {name: column[0] for name, column in found.table.columns.items()}
    return peaks, found.histories[0].columns


def from_above(values):
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


@pytest.mark.parametrize(
    ("walls", "frames"),
    [
        (WALLS, FRAMES),
        ([(-7, 0, 0, 4e11, 0, 0)], [(4, 0, 0, 3e8, 3e10)]),
        ([], FRAMES),
        ([(-6, 0, 0, 4e11, 9e12, 0)], []),
    ],
    ids=["both axes", "single wall", "frames alone", "core alone"],
)
def test_the_periods_converge_to_the_continuum(walls, frames):
    """The roof's whole mass makes the error fall as 1/n, and extrapolation removes it."""
    exact = building(tower(walls, frames)).exact_modes(4)["period"]
    coarse, middle, fine = (periods(tower(walls, frames, n), 4) / exact - 1 for n in (10, 20, 40))
    assert middle / fine == pytest.approx(2, rel=0.2)
    assert (8 * fine - 6 * middle + coarse) / 3 == pytest.approx(0, abs=5e-4)


@pytest.mark.long
def test_half_a_floor_at_the_roof_gives_the_response_of_the_continuum(pair):
    """Undamped, since the continuum damps every mode alike and Rayleigh damping does not."""
    table = tower(WALLS, FRAMES, stories=20, damping={"ratio": 0})
    exact = Continuum(building(table)).envelope(pair[0])
    shares = [3.0] * 19 + [1.5]
    table["floor_mass"] = [f"{MASS * share} kg" for share in shares]
    table["floor_inertia"] = [f"{INERTIA * share} kg*m^2" for share in shares]
    _, history = shaken(table, pair[0], settings=replace(SHORT, max_step=0.005))
    for stored, name in [
        ("displacement_y", "displacement"),
        ("displacement_x", "cross_displacement"),
        ("rotation", "rotation"),
    ]:
        roof = np.abs(history[stored][:, -1]).max()
        assert roof == pytest.approx(exact[name].iloc[-1], rel=0.02)
    for stored, name in [("moment_y", "moment"), ("wall_moment_y", "wall_moment")]:
        assert np.abs(history[stored][:, 0]).max() == pytest.approx(exact[name][0], rel=0.02)


def irregular(brb_length="4 m", **changes):
    """Five unequal stories: a hinged core, a wall that tapers, one that stops, and frames."""
    taper = np.array([1, 1, 0.7, 0.5, 0.3])
    walls = [
        (-6, 2, 1e11, 4e11, 9e11, 2e9),
        (7, -5, 2e10 * taper, 1e11 * taper, 3e11 * taper**2, 1e9),
        (0, 9, [1e10, 1e10, 1e10, 0, 0], 0, 0, 0),
    ]
    table = tower(walls, [(10, 0, 0, 3e8 * taper, 0), FRAMES[1]], stories=5)
    brb = example("hwbb-12")["brb"] | {"spacing": "6 m", "length": brb_length, "area": "4000 mm^2"}
    table["walls"]["W0"] |= {"brb_y": brb, "brb_x": brb | {"spacing": "3 m"}}
    del table["floor_gravity"], table["floor_inertia"]
    table["story_height"] = ["4 m", "3.5 m", "3 m", "3 m", "3.2 m"]
    table["floor_mass"] = ["500 t", "450 t", "450 t", "400 t", "300 t"]
    table["plan"] |= {"mass_x": "1 m", "mass_y": "-2 m"}
    return table | changes


@pytest.mark.parametrize("brb_length", ["2.5 m", "4 m", "6 m", "7.5 m"])
def test_the_stored_shears_and_torque_balance_the_inertia_forces(pair, brb_length):
    """At every step and in every story, with yielding, P-Δ, and two components at an angle."""
    table = irregular(brb_length, damping={"ratio": 0})
    peaks, history = shaken(table, *pair, angle=0.5)
    assert peaks["cases/max_brb_ductility"] > 3
    model = building(table)
    for axis in "xy":
        inertia = -from_above(history[f"floor_acceleration_{axis}"] * model.floor_mass)
        assert history[f"shear_{axis}"] == pytest.approx(inertia, abs=1e-5 * abs(inertia).max())
    # Newmark's average acceleration: the second difference of θ is a 1-2-1 mean of θ̈.
    turning = np.diff(history["rotation"], 2, axis=0) / pair[0].dt ** 2
    inertia, torque = -from_above(turning * model.inertia), history["torque"]
    mean = (torque[:-2] + 2 * torque[1:-1] + torque[2:]) / 4
    assert mean == pytest.approx(inertia, abs=1e-5 * abs(inertia).max())
    assert peaks["stories/torque"] == pytest.approx(abs(torque).max(axis=0))
    assert peaks["cases/base_torque"] == pytest.approx(abs(torque[:, 0]).max())


@pytest.mark.parametrize("brb_length", ["2.5 m", "6 m"])
def test_walls_and_frames_share_the_overturning_moment(pair, brb_length):
    table = irregular(brb_length, floor_gravity="0 kN", damping={"ratio": 0})
    _, history = shaken(table, *pair)
    for axis in "xy":
        frames = from_above(history[f"frame_shear_{axis}"] * building(table).story_height)
        whole = history[f"moment_{axis}"]
        shared = history[f"wall_moment_{axis}"] + frames
        assert shared == pytest.approx(whole, abs=1e-5 * abs(whole).max())


def test_edge_drifts_follow_from_rigid_floors(pair):
    table = irregular()
    peaks, history = shaken(table, *pair)
    twist = np.diff(history["rotation"], axis=1, prepend=0) / building(table).story_height
    edges = {  # from the centre of mass at (1, -2)
        "west": history["idr_y"] - 13 * twist,
        "east": history["idr_y"] + 11 * twist,
        "south": history["idr_x"] + 8 * twist,
        "north": history["idr_x"] - 12 * twist,
    }
    for name, drift in edges.items():
        assert history[f"edge_idr_{name}"] == pytest.approx(drift, abs=1e-12)
    assert peaks["cases/max_edge_idr"] == pytest.approx(np.abs([*edges.values()]).max())
    assert peaks["cases/max_edge_idr"] > peaks["cases/max_idr"]


def test_a_record_at_a_right_angle_acts_along_the_other_axis(pair):
    _, turned = shaken(irregular(), pair[0], angle=np.pi / 2)
    _, along_x = shaken(irregular(direction="x"), pair[0])
    for name in ("displacement_x", "displacement_y", "rotation"):
        assert turned[name] == pytest.approx(along_x[name], abs=1e-7)
    assert abs(turned["displacement_x"]).max() > 1e-2


def test_a_building_twists_about_its_stiff_side():
    """Eqs. 2.3: a load along +Y, east of the walls, turns the floors counterclockwise."""
    model = building(tower([(-7, 0, 0, 4e11, 9e12, 0)], stories=3)).model()
    matrices = isolated(matrices_of, model)
    signals = matrices.of_displacement @ np.linalg.solve(matrices.stiffness, matrices.floors[-1])
    roof = dict(zip((r.name for r in model.responses), signals[2::3], strict=True))
    twist = 7 * HEIGHT**3 / (3 * 9e12)
    assert roof["rotation"] == pytest.approx(twist)
    assert roof["displacement_y"] == pytest.approx(HEIGHT**3 / (3 * 4e11) + 7 * twist)


def test_warping_that_varies_with_height_gives_the_twist_of_a_stepped_cantilever():
    walls = [(0, 0, 0, [4e11, 3e11], [9e12, 2e12], 0)]
    model = building(tower(walls, stories=2)).model()
    matrices = isolated(matrices_of, model)
    roof = matrices.of_displacement[2 * [r.name for r in model.responses].index("rotation") + 1]
    flexibility = np.linalg.inv(matrices.stiffness)
    assert roof @ flexibility @ roof == pytest.approx(30**3 / 3 * (7 / 9e12 + 1 / 2e12))
    sway = matrices.floors[-1] @ flexibility @ matrices.floors[-1]
    # The beams that stand for the warping hold a thousandth of the bending stiffness.
    assert sway == pytest.approx(30**3 / 3 * (7 / 4e11 + 1 / 3e11), rel=1e-3)


def test_p_delta_takes_the_same_from_sway_and_twist_of_one_story():
    """ω² = k/m − g/h, and gravity that is spread as the mass is takes g/h from the twist too."""
    table = tower(frames=[(0, 0, 2e7, 3e7, 4e9)], stories=1)
    del table["floor_gravity"]
    squares = np.array([2e7 / MASS, 3e7 / MASS, 4e9 / INERTIA]) / HEIGHT**2 * 10
    table["floor_mass"], table["floor_inertia"] = f"{6 * MASS} kg", f"{6 * INERTIA} kg*m^2"
    assert periods(table) == pytest.approx(2 * np.pi / np.sqrt(squares - GRAVITY / HEIGHT))


@pytest.mark.long
@pytest.mark.parametrize("brb_length", ["4 m", pytest.param("3 m", marks=pytest.mark.long)])
def test_a_symmetric_building_has_the_drifts_of_the_planar_wall_and_no_rotation(pair, brb_length):
    planar, spatial = example("hwbb-12"), symmetric_hwbb()
    walls = spatial["walls"].values()
    for brb in [planar["brb"], *(w.get("brb_x") or w["brb_y"] for w in walls)]:
        brb["length"] = brb_length
    peaks, history = shaken(spatial, *pair)
    assert peaks["cases/max_brb_ductility"] > 3
    for axis, motion in zip("yx", pair, strict=True):
        _, alone = shaken(planar, motion)
        for name, walls in [("idr", 1), ("wall_moment", 2)]:
            expected = walls * alone[name]
            margin = 1e-3 * abs(expected).max()
            assert history[f"{name}_{axis}"] == pytest.approx(expected, abs=margin)
    assert peaks["cases/max_rotation"] < 1e-9


@pytest.mark.long
def test_a_symmetric_building_has_the_planar_drifts_under_every_far_field_pair():
    def drifts(table, groups):
        model, cases = building(table).model(), np.arange(22)
        shaking = tuple(Excitation(group[0].name, group) for group in groups)
        batch = Batch(model, isolated(modes_of, model), shaking, cases, np.ones(22), Settings())
        return isolated(FAST.analyse, batch).table.columns

    motions = p695_suite("p695-far-field")
    firsts, seconds = motions[::2], motions[1::2]
    spatial = drifts(symmetric_hwbb(), zip(firsts, seconds, strict=True))
    planar = [drifts(example("hwbb-12"), zip(each))["stories/idr"] for each in (firsts, seconds)]
    standing = spatial["cases/status"] == b"ok"
    assert standing.sum() > 11
    assert spatial["stories/idr"][standing] == pytest.approx(
        np.maximum(*planar)[standing], rel=1e-3
    )
    assert spatial["cases/max_rotation"].max() < 1e-9
