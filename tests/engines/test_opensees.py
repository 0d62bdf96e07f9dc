"""The OpenSees engine against exact solutions, equilibrium and an independent script."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from benchmarks.plain_script import peak_drifts
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import OPENSEES
from spinewall.engines.opensees.domain import modes_of
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.p695 import p695_suite
from spinewall.systems import building_from
from spinewall.workers.sandbox import isolated

EXAMPLE = tomllib.loads((Path(__file__).parents[2] / "models/hwbb-12.toml").read_text("utf-8"))
HEIGHTS, MASSES, LOADS = (
    np.array([5.0, 4, 3.5]),
    np.array([9e5, 8e5, 5e5]),
    np.array([9e6, 8e6, 5e6]),
)
THREE_STORIES = {
    "stories": 3,
    "story_height": [f"{height} m" for height in HEIGHTS],
    "floor_mass": [f"{mass} kg" for mass in MASSES],
    "floor_gravity": [f"{load} N" for load in LOADS],
    "wall": {"length": "4 m", "thickness": "0.25 m", "modulus": "30 GPa"},
    "brb": EXAMPLE["brb"] | {"area": "0.02 m^2", "length": "5 m", "material": "elastic"},
    "damping": {"ratio": 0.04, "modes": [1]},
}
ONE_STORY = {"stories": 1, "brb": EXAMPLE["brb"] | {"area": "400 mm^2"}}


@pytest.fixture(scope="module")
def northridge():
    whole = p695_suite("p695-far-field")[0]
    return GroundMotion(whole.name, whole.dt, np.append(0.0, whole.acceleration[300:1100]))


def analyse(changes, motion, factor=1.0, **settings):
    model = building_from(EXAMPLE | changes, Path("model.toml")).model()
    modes, shaking = isolated(modes_of, model), (Excitation(motion.name, (motion,)),)
    chosen = Settings(**{"free_vibration": 0.0, "histories": True} | settings)
    outcomes = isolated(OPENSEES.analyse, Batch(model, modes, shaking, [0], [factor], chosen))
    row = {name: column[0] for name, column in outcomes.table.columns.items()}
    return row, outcomes.histories[0].columns, modes


def three_story_stiffness():
    """By hand: a rigid foot on a rotational spring, a cantilever above it, and P-Δ."""
    z = np.cumsum(HEIGHTS)
    low, high = np.minimum.outer(z, z) - z[0], np.maximum.outer(z, z) - z[0]
    bending = low**2 * (3 * high - low) / (6 * 30e9 * 0.25 * 4**3 / 12)
    rocking = np.outer(z, z) / (206e9 * 0.02 * 4**2 / (2 * 5))
    drift = np.eye(3) - np.eye(3, k=-1)
    leaning = drift.T @ np.diag(LOADS[::-1].cumsum()[::-1] / HEIGHTS) @ drift
    return np.linalg.inv(bending + rocking) - leaning


def exact_three_stories(motion):
    """Displacements and absolute accelerations, exact for a ground motion linear in each step."""
    per_mass = three_story_stiffness() / MASSES[:, None]
    viscous = 2 * 0.04 * np.sqrt(np.linalg.eigvals(per_mass).min()) * np.eye(3)
    state = np.block([[np.zeros((3, 3)), np.eye(3)], [-per_mass, -viscous]])
    load, shown = np.repeat([0.0, -1.0], 3)[:, None], np.vstack([np.eye(3, 6), state[3:]])
    time = np.arange(motion.acceleration.size) * motion.dt
    _, values, _ = signal.lsim((state, load, shown, np.zeros((6, 1))), motion.acceleration, time)
    return values[:, :3], values[:, 3:]


def test_an_elastic_building_follows_the_exact_solution(northridge):
    row, history, modes = analyse(THREE_STORIES, northridge, max_step=northridge.dt / 40)
    sway, shaking = exact_three_stories(northridge)
    squares = np.sort(np.linalg.eigvals(three_story_stiffness() / MASSES[:, None]))
    assert modes.periods == pytest.approx(2 * np.pi / np.sqrt(squares), rel=1e-3)
    assert history["displacement"][::40] == pytest.approx(sway, abs=2e-3 * np.abs(sway).max())
    shear = (sway @ three_story_stiffness())[:, ::-1].cumsum(axis=1)[:, ::-1]
    expected = {
        "displacement": sway,
        "idr": np.diff(sway, axis=1, prepend=0) / HEIGHTS,
        "floor_acceleration": shaking,
        "shear": shear,
        "moment": (shear * HEIGHTS)[:, ::-1].cumsum(axis=1)[:, ::-1],
    }
    for name, values in expected.items():
        peaks = np.abs(values).max(axis=0)
        assert np.abs(history[name][::40]).max(axis=0) == pytest.approx(peaks, rel=0.01), name
        assert (row[f"stories/{name}"] == np.abs(history[name]).max(axis=0)).all()


def test_halving_the_step_quarters_the_error(northridge):
    """Newmark's average acceleration is of second order, once the step resolves every mode.

    By the change from one step to the next, since the model's foot is not quite rigid.
    """
    roofs = []
    for parts in (2, 4, 8, 16):
        history = analyse(THREE_STORIES, northridge, max_step=northridge.dt / parts)[1]
        roofs.append(history["displacement"][::parts, -1])
    changes = np.linalg.norm(np.diff(roofs, axis=0), axis=1)
    assert np.log2(changes[:-1] / changes[1:]) == pytest.approx([2, 2], abs=0.15)


@pytest.mark.parametrize("changes", [ONE_STORY, {}], ids=["one story", "twelve stories"])
def test_free_decay_shows_the_damping_ratio(changes):
    """By the logarithmic decrement. BRBs take no damping, so the wall has a little under 5 %."""
    pulse = GroundMotion("pulse", 0.01, 0.01 * np.sin(np.linspace(0, np.pi, 60)) ** 2)
    _, history, modes = analyse(changes, pulse, free_vibration=35.0)
    roof = history["displacement"][1000:, -1]
    crests = roof[signal.find_peaks(roof)[0]]
    decrement = np.log(crests[0] / crests[6]) / 6
    ratio = decrement / np.hypot(2 * np.pi, decrement)
    assert ratio == pytest.approx(modes.damping_ratios[0], rel=5e-3)
    assert ratio == pytest.approx(0.05, rel=0.025)


def test_energy_balances_in_a_yielding_wall(northridge):
    """Worked out here from the stored motions and forces, apart from the engine's own balance."""
    changes = THREE_STORIES | {"brb": THREE_STORIES["brb"] | {"material": "bilinear"}}
    row, history, modes = analyse(changes, northridge, 0.7, free_vibration=40.0, max_step=0.005)
    moves, dt = np.diff(history["displacement"], axis=0), np.diff(history["time"])
    ground, forces = history["ground_acceleration"], history["link_force"]
    supplied = -(ground[1:] + ground[:-1]) / 2 @ moves @ MASSES
    viscous = modes.mass_damping * (moves**2 @ MASSES / dt).sum()
    in_brbs = np.trapezoid(forces, history["link_deformation"], axis=0).sum()
    assert row["cases/max_brb_ductility"] > 3
    assert in_brbs > supplied / 4
    assert viscous + in_brbs == pytest.approx(supplied, rel=0.01)
    assert row["cases/energy_error"] < 0.01
    # With little hardening, the plastic work is the yield force times the plastic travel.
    yield_work = 200e6 * 0.02 * (200e6 / 206e9 * 5)
    assert row["links/cumulative_ductility"].sum() * yield_work == pytest.approx(in_brbs, rel=0.03)
    at_rest = np.abs(history["idr"][-1])
    assert row["stories/residual_idr"] == pytest.approx(at_rest, abs=1e-3 * row["cases/max_idr"])


def test_drifts_match_a_script_with_a_real_leaning_column(northridge):
    row = analyse({}, northridge, 1.5)[0]
    theirs = isolated(peak_drifts, 1.5 * northridge.acceleration, northridge.dt)
    assert row["cases/max_brb_ductility"] > 3
    assert row["stories/idr"] == pytest.approx(theirs, rel=2e-3)


def test_it_stops_at_the_first_step_past_the_collapse_drift(northridge):
    row, history, _ = analyse({}, northridge, 3.0, collapse_drift=0.01)
    drifts = np.abs(history["idr"]).max(axis=1)
    assert row["cases/status"] == b"collapsed"
    assert drifts[:-1].max() <= 0.01 < drifts[-1] == row["cases/max_idr"]
    assert row["cases/end_time"] == pytest.approx(history["time"][-1])
    assert np.isnan(row["cases/residual_idr"])
