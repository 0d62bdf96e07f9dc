"""Spectra and intensity measures against closed forms and scipy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from spinewall import GroundMotion, InputError, load_suite, record_table, response_spectrum
from spinewall.motions.editing import subdivided
from spinewall.motions.intensity import displacement, velocity
from spinewall.motions.spectra import pseudo_accelerations
from tests.motions.formats import shaking

NOISE = GroundMotion("noise", 0.02, shaking(100) / 100)


@pytest.mark.parametrize("damping", [0, 0.05, 0.3, 0.9])
def test_a_step_overshoots_as_in_the_closed_form(damping):
    """1 + exp(−πζ/√(1 − ζ²)), also where the peak falls between two samples."""
    step = GroundMotion("step", 0.02, np.full(600, 2.0))
    found = response_spectrum(step, np.geomspace(0.003, 9, 70), damping).pseudo_acceleration
    overshoot = np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    np.testing.assert_allclose(found, 2 * (1 + overshoot), rtol=1e-4)


def test_resonance_amplifies_by_one_over_twice_the_damping():
    sine = GroundMotion("sine", 0.002, np.sin(2 * np.pi * np.arange(20_000) * 0.002))
    found = response_spectrum(sine, 1.0, 0.05)
    assert found.pseudo_acceleration == pytest.approx([10], rel=1e-4)
    assert found.pseudo_velocity == pytest.approx([10 / (2 * np.pi)], rel=1e-4)
    assert found.displacement == pytest.approx([10 / (2 * np.pi) ** 2], rel=1e-4)


@settings(max_examples=15)
@given(seed=st.integers(0, 999), period=st.floats(0.04, 20), damping=st.floats(0, 0.5))
def test_against_the_state_space_solution_of_scipy(seed, period, damping):
    motion = GroundMotion("noise", 0.02, np.random.default_rng(seed).normal(size=70))
    fine, omega = subdivided(motion, 40).acceleration, 2 * np.pi / period
    oscillator = ([-1], [1, 2 * damping * omega, omega**2])
    _, during, states = signal.lsim(oscillator, fine, 0.0005 * np.arange(fine.size))
    after = signal.lsim(oscillator, None, np.linspace(0, period, 500), X0=states[-1])[1]
    response = np.append(during, after)
    found = response_spectrum(motion, period, damping).displacement
    assert found == pytest.approx([np.abs(response).max()], rel=1e-3)


@given(parts=st.integers(2, 9), damping=st.floats(0, 0.9))
def test_the_spectrum_does_not_depend_on_the_sampling(parts, damping):
    periods = np.geomspace(0.01, 10, 70)
    coarse, fine = (
        response_spectrum(motion, periods, damping).pseudo_acceleration
        for motion in (NOISE, subdivided(NOISE, parts))
    )
    np.testing.assert_allclose(coarse, fine, rtol=1e-3)


def test_the_ends_of_a_spectrum_are_the_ground_itself():
    stops = GroundMotion("ends at rest", 0.02, np.pad(np.diff(np.pad(shaking(100), 2), 2), 1))
    found = response_spectrum(stops, [1000, 0], 0)
    ground = displacement(subdivided(stops, 50))
    assert found.displacement[0] == pytest.approx(np.abs(ground).max(), rel=1e-3)
    assert found.pseudo_acceleration[1] == stops.pga


@pytest.mark.parametrize("period", [2.5, 4, 10])
def test_a_short_pulse_peaks_after_it_has_ended(period):
    """The shock spectrum of a rectangular pulse, 2·sin(π·td/T) (Chopra, section 4.7)."""
    pulse = GroundMotion("pulse", 0.01, np.ones(101))
    found = response_spectrum(pulse, period, 0).pseudo_acceleration
    assert found == pytest.approx([2 * np.sin(np.pi / period)], rel=1e-9)


def test_the_spectrum_of_a_record_that_has_died_out_keeps_every_bit():
    """Scale factors, and so the keys of stored cases, depend on these values."""
    motions, periods = load_suite("p695-far-field"), np.geomspace(0.05, 5, 40)
    during = pseudo_accelerations(motions, periods, after_end=False)
    np.testing.assert_array_equal(pseudo_accelerations(motions, periods), during)


@pytest.mark.parametrize(
    ("dt", "values", "cause"),
    [
        (0, [0, 1], "time step must be positive"),
        (None, [0, 1], "time step must be positive"),
        (True, [0, 1], "time step must be positive"),
        ([0, 1, 2], 0.01, "time step must be positive"),
        ("0.01", [0, 1], "has no unit"),
        (0.01, ["a", "b"], "real numbers"),
        (0.01, [[0, 1], [2]], "real numbers"),
        (0.01, np.array([1j, 2]), "real numbers"),
        (0.01, np.ma.masked_equal([1, -999, 2], -999), "real numbers"),
        (0.01, np.ones((9, 2)), r"shape \(9, 2\)"),
        (0.01, [1], "two or more"),
        (0.01, [0, 1, np.nan], r"acceleration\[2\] is nan"),
    ],
)
def test_a_motion_refuses_bad_arrays(dt, values, cause):
    with pytest.raises(InputError, match=f"^mine: .*{cause}"):
        GroundMotion("mine", dt, values)


@pytest.mark.parametrize(("period", "damping"), [(-1, 0.05), (np.nan, 0.05), (1, 5), (1, -0.1)])
def test_impossible_oscillators_are_refused(period, damping):
    with pytest.raises(InputError, match="must be from 0"):
        response_spectrum(NOISE, period, damping)


def test_measures_of_ten_cycles_of_a_cosine():
    cosine = GroundMotion("cosine", 0.001, 3 * np.cos(2 * np.pi * np.arange(10_001) / 1000))
    row = record_table([cosine], period=0.5).iloc[0]
    assert row.pga == 3
    assert row.pgv == pytest.approx(3 / (2 * np.pi), rel=1e-5)
    assert row.arias_intensity == pytest.approx(np.pi / (2 * 9.80665) * 9 * 10 / 2)
    assert row.significant_duration == pytest.approx(9)
    spectrum = response_spectrum(cosine, np.linspace(0.1, 1.5, 29)).pseudo_acceleration
    assert row.average_sa == pytest.approx(np.prod(spectrum) ** (1 / 29))
    assert row.sa_t1 == pytest.approx(spectrum[8])


def test_a_ramp_is_integrated_exactly():
    times = 0.1 * np.arange(20)
    ramp = GroundMotion("ramp", 0.1, 1 + times)
    np.testing.assert_allclose(velocity(ramp), times + times**2 / 2)
    np.testing.assert_allclose(displacement(ramp), times**2 / 2 + times**3 / 6)
