"""The continuum's responses, against finite elements, statics and closed forms."""

import logging

import numpy as np
import pytest
from scipy.signal import lsim

from spinewall.codes.asce7 import TwoPeriodSpectrum
from spinewall.errors import InputError
from spinewall.methods.continuum import Continuum
from spinewall.motions.motion import GroundMotion
from spinewall.motions.p695 import p695_suite
from tests.systems.wallframe.buildings import (
    FRAMES,
    HEIGHT,
    INERTIA,
    MASS,
    WALLS,
    Elements,
    building,
    example,
    tower,
)

AT_ROOF = ["cross_displacement", "displacement", "rotation"]
SPECTRUM = TwoPeriodSpectrum(10.0, 6.0, 8.0)


@pytest.fixture(scope="module")
def continuum():
    return Continuum(building(tower(WALLS, FRAMES)))


@pytest.fixture(scope="module")
def elements():
    return Elements(WALLS, FRAMES)


@pytest.fixture(scope="module")
def motion():
    record = p695_suite("p695-far-field")[0]
    return GroundMotion("strong part", record.dt, record.acceleration[400:1200])


def test_the_triangular_load_is_balanced_at_every_height(continuum, elements):
    found = continuum.static(1e6)
    z = found["elevation"].to_numpy() / HEIGHT
    assert found["shear"].to_numpy() == pytest.approx(1e6 * (1 - z**2), abs=1e-3)
    moment = 1e6 * HEIGHT * (2 - 3 * z + z**3) / 3
    assert found["moment"].to_numpy() == pytest.approx(moment, abs=0.1)
    assert not found[["torque", "cross_shear", "cross_moment"]].to_numpy().any()
    assert abs(found["wall_torque"]).max() > 1e5
    load = np.kron([0, 2e6 / HEIGHT, 0], elements.triangular)
    roof = elements.at_roof(np.linalg.solve(elements.stiffness, load))
    assert found[AT_ROOF].iloc[-1].to_numpy() == pytest.approx(roof, rel=1e-5)


@pytest.mark.parametrize("side", [-1, 1])
def test_the_code_moves_the_load_away_from_the_walls(side):
    walls = [(2 * side, 0, 0, 4e11, 9e12, 0)]
    found = Continuum(building(tower(walls))).static(1e6, nbc=True)
    base = found[found["elevation"] == 0]
    arms = -side * np.array([1.5 * 2 + 1.2, 0.5 * 2 - 1.2])
    assert base["eccentricity"].to_numpy() == pytest.approx(arms)
    assert base["torque_about_walls"].to_numpy() == pytest.approx(1e6 * arms)
    assert base["wall_bimoment"].to_numpy() == pytest.approx(-1e6 * arms * 2 / 3 * HEIGHT)


def test_a_building_turned_by_a_right_angle_responds_alike(continuum, motion):
    walls = [(y, -x, ey, ex, *rest) for x, y, ex, ey, *rest in WALLS]
    frames = [(y, -x, gy, gx, gj) for x, y, gx, gy, gj in FRAMES]
    plan = {"x": ["-10 m", "10 m"], "y": ["-12 m", "12 m"]}
    turned = Continuum(building(tower(walls, frames, direction="x", plan=plan)))
    assert turned.modes().to_numpy() == pytest.approx(continuum.modes().to_numpy(), rel=1e-5)
    for method, arguments in [("envelope", [motion]), ("static", [1e6, True])]:
        ours, theirs = (getattr(c, method)(*arguments).abs() for c in (turned, continuum))
        assert ((ours - theirs).abs() <= 1e-6 * theirs.max()).all(axis=None)


@pytest.mark.parametrize("period", [5.0, 0.9, 0.21])
def test_the_undamped_steady_state_is_the_direct_solution(elements, period):
    undamped = Continuum(building(tower(WALLS, FRAMES, damping={"ratio": 0})))
    squared = (2 * np.pi / period) ** 2
    along = np.kron([0, 1, 0], elements.uniform)
    motion = np.linalg.solve(
        elements.stiffness - squared * elements.mass, 0.01 * squared * MASS * along
    )
    found = undamped.harmonic([period], 0.01)
    assert found[AT_ROOF].iloc[-1].to_numpy() == pytest.approx(
        abs(elements.at_roof(motion)), rel=1e-3
    )
    shear = squared * MASS * (0.01 * HEIGHT + along @ motion)
    torque = squared * INERTIA * np.kron([0, 0, 1], elements.uniform) @ motion
    assert found["shear"][0] == pytest.approx(abs(shear), rel=5e-3)
    assert found["torque"][0] == pytest.approx(abs(torque), rel=5e-3)


def test_one_mode_at_resonance_lags_a_quarter_cycle_at_ten_times_the_ground():
    shear_beam = Continuum(building(tower(frames=[(0, 0, 0, 3e8, 9e10)])), modes=1)
    period = 4 * HEIGHT * np.sqrt(MASS / 3e8)
    cycle = shear_beam.harmonic_history(period, 0.01)
    expected = -0.01 * 4 / np.pi / (2 * 0.05) * np.cos(2 * np.pi * cycle["time"] / period)
    assert cycle["displacement"].to_numpy() == pytest.approx(expected, abs=1e-7)


def test_the_history_is_that_of_finite_elements_integrated_by_scipy(continuum, elements, motion):
    frequencies, shapes = elements.modes(45)
    along, about = (np.kron(way, elements.uniform) @ shapes for way in ([0, 1, 0], [0, 0, 1]))
    times = motion.dt * np.arange(motion.acceleration.size)
    each = [lsim(([-1], [1, 0.1 * w, w**2]), motion.acceleration, times)[1] for w in frequencies]
    modal = np.array(each).T * MASS * along
    expected = dict(zip(AT_ROOF, (modal @ [elements.at_roof(s) for s in shapes.T]).T, strict=True))
    rest = MASS * HEIGHT - np.sum((MASS * along) ** 2)
    expected["shear"] = modal @ (frequencies**2 * MASS * along) - rest * motion.acceleration
    found = continuum.history(motion)
    peaks = continuum.peaks(motion).set_index("quantity")
    for name, values in expected.items():
        ours = np.interp(times, found["time"], found[name])
        assert ours == pytest.approx(values, abs=0.005 * abs(values).max())
    torque = modal @ (frequencies**2 * INERTIA * about)
    assert peaks["base"]["torque"] == pytest.approx(abs(torque).max(), rel=0.02)
    worst = abs(expected["displacement"]).argmax()
    assert peaks["time"]["displacement"] == pytest.approx(times[worst], abs=motion.dt)


def test_the_history_at_an_elevation_has_the_peaks_of_the_envelope(continuum, motion):
    envelope = continuum.envelope(motion).set_index("elevation").loc[30.0]
    peaks = continuum.history(motion, 30.0).drop(columns="time").abs().max()
    assert peaks.to_numpy() == pytest.approx(envelope.to_numpy())


def test_srss_of_a_shear_beam():
    found = Continuum(building(tower(frames=[(0, 0, 0, 3e8, 9e13)])), 3).spectrum(SPECTRUM, "srss")
    roots = np.pi * np.array([0.5, 1.5, 2.5])
    periods = 2 * np.pi / roots * HEIGHT * np.sqrt(MASS / 3e8)
    shears = 2 / roots**2 * MASS * HEIGHT * np.minimum(10, 6 / periods)
    assert found["shear"][0] == pytest.approx(np.linalg.norm(shears))


def test_cqc_joins_two_close_modes_that_srss_takes_apart(caplog, motion):
    """A slight eccentricity splits the sway between two modes that move as one."""
    close = Continuum(building(tower(frames=[(0.01, 0, 0, 3e8, 3e8 * 80)])), modes=2)
    peak = close.envelope(motion)["shear"][0]
    assert close.spectrum(motion)["shear"][0] == pytest.approx(peak, rel=1e-3)
    assert "SRSS errs" not in caplog.text
    assert close.spectrum(motion, "srss")["shear"][0] == pytest.approx(peak / 2**0.5, rel=1e-3)
    assert "SRSS errs" in caplog.text


def test_cqc_has_the_tabulated_correlation():
    """Der Kiureghian's ρ is 0.473 at 5 % damping and a frequency ratio of 0.9."""
    pair = Continuum(building(tower(frames=[(0, 0, 0, 3e8, 3e8 * 80 * 0.81)])), modes=2)
    assert pair._sum.correlations()[0, 1] == pytest.approx(0.473, abs=1e-3)


def test_a_symmetric_building_has_no_factor_on_twist(motion):
    found = Continuum(building(example("wallframe-25-1"))).magnification(motion)
    factors = found.set_index("quantity")["magnification"]
    assert factors["shear"] == pytest.approx(1)
    assert factors[["rotation", "torque_about_walls", "ishac_wall_torque"]].isna().all()


def test_what_is_left_out_is_said(caplog):
    caplog.set_level(logging.WARNING)
    Continuum(building(tower(WALLS, FRAMES, floor_gravity="3000 kN")), modes=1).modes()
    assert "leaves out P-Δ" in caplog.text
    assert "% of the mass" in caplog.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: Continuum(building(example("hwbb-12"))), 'solves "wallframe"'),
        (lambda c: Continuum(building(example("wallframe-hwbb"))), "walls.west stands on BRBs"),
        (lambda c: Continuum(building(tower(WALLS)), modes=601), "from 1 to 600"),
        (lambda c: c.static(0.0), "base shear must be greater than 0"),
        (lambda c: c.harmonic([1, np.nan], 0.1), "period must be greater than 0"),
        (lambda c: c.harmonic([1e-300], 0.1), "more than 600 modes"),
        (lambda c: c.harmonic([], 0.1), "from 1 to 2,000 periods"),
        (lambda c: c.harmonic_history(1.0, 0.1, 61.0), "from 0 to 60 m"),
        (lambda c: c.spectrum(SPECTRUM, "srs"), 'Did you mean "srss"'),
        (lambda c: c.magnification(GroundMotion("still", 0.01, np.zeros(9))), "zero throughout"),
    ],
)
def test_bad_input_is_refused(continuum, call, message):
    with pytest.raises(InputError, match=message):
        call(continuum)
