"""Equivalent linearization against the printed equations of Chen et al. (2018)."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from spinewall.codes.japan import JapanSpectrum
from spinewall.methods.estimates.linearization import (
    Capacity,
    averaged_displacement,
    equivalent_damping,
    peak,
)

CORNER = 0.864


def level_2(periods):
    return JapanSpectrum().acceleration(periods, 0.02)


def displacement(period):
    return float(JapanSpectrum().displacement(period, 0.02))


def eq_8(t0, teq):
    """R_d over D_h."""
    if t0 >= CORNER:
        return teq / t0
    if teq >= CORNER:
        return teq / t0 * (CORNER * (2 * teq - CORNER) - t0**2) / (2 * (teq - t0) * t0)
    return teq / t0 * (teq + t0) / (2 * t0)


@given(st.floats(1.01, 50), st.floats(0.01, 0.99))
def test_eq_6_is_the_mean_damping_of_bilinear_loops(ductility, hardening):
    """A loop's area over 4π times the secant strain energy, for amplitudes from 0 to μ."""

    def loop(mu):
        return 2 * (1 - hardening) * (mu - 1) / (math.pi * mu * (1 + hardening * (mu - 1)))

    mean = quad(loop, 1, ductility)[0] / ductility
    assert equivalent_damping(0.02, ductility, hardening) == pytest.approx(0.02 + mean)


@given(st.floats(0.16, 3), st.floats(1.001, 4))
def test_averaging_gives_eq_8(t0, lengthening):
    found = averaged_displacement(level_2, t0, t0 * lengthening) / displacement(t0)
    assert found == pytest.approx(eq_8(t0, t0 * lengthening), rel=1e-4)


@pytest.mark.parametrize(
    ("initial", "teq", "tf", "printed"),
    [
        (1.0, 1.3, 1.5, 1.0),
        (0.6, 1.3, 1.5, (CORNER * (2 * 1.3 - CORNER) - 0.6**2) / (2 * (1.3 - 0.6) * CORNER)),
        (0.5, 0.7, 1.5, (0.7 + 0.5) / (2 * CORNER)),
        (0.5, 0.7, 0.8, (0.7 + 0.5) / (2 * 0.8)),
    ],
)
def test_averaging_gives_each_branch_of_eq_8_star(initial, teq, tf, printed):
    found = averaged_displacement(level_2, initial, teq) / displacement(tf)
    assert found == pytest.approx(teq / tf * printed, rel=1e-4)


@given(st.floats(0.2, 3), st.floats(1.1, 20), st.floats(0.02, 0.95))
def test_peak_satisfies_eqs_6_to_9(t0, weakness, p):
    stiffness, yielding = (2 * math.pi / t0) ** 2, displacement(t0) / weakness
    capacity = Capacity(np.array([0, yielding]), np.array([0, stiffness * yielding]), p * stiffness)
    found = peak(capacity, level_2, 0.02)
    mu = found.deformation / yielding
    heq = 0.02 + 2 / (math.pi * mu * p) * math.log((1 - p + p * mu) / mu**p)
    teq = t0 * math.sqrt(mu / (1 + p * (mu - 1)))
    rd = eq_8(t0, teq) * math.sqrt((1 + 25 * 0.02) / (1 + 25 * heq))
    assert found.deformation == pytest.approx(rd * displacement(t0), rel=1e-4)
    assert found.acceleration == pytest.approx(rd * (t0 / teq) ** 2 * level_2(t0), rel=1e-4)
    assert found.acceleration == pytest.approx(stiffness * yielding * (1 + p * (mu - 1)))


def test_strong_oscillator_stays_on_the_spectrum():
    found = peak(Capacity(np.array([0, 9.0]), np.array([0, 360.0]), 1.0), level_2, 0.02)
    assert found.deformation == pytest.approx(displacement(2 * math.pi / 40**0.5))
    assert (found.ductility, found.equivalent_damping) == (1, 0.02)


def test_three_lines_become_two_of_the_same_area():
    """Slopes of 4, 2 and 1 reach a force of 8 at D = 4, over areas of 2, 5 and 14."""
    capacity = Capacity(np.array([0.0, 1, 2]), np.array([0.0, 4, 6]), 1.0)
    ductility, hardening = capacity.bilinear(4.0)
    yielding = 4 / ductility
    assert 4 * yielding + 4 * hardening * (4 - yielding) == pytest.approx(8)
    assert 2 * yielding**2 + (4 * yielding + 8) / 2 * (4 - yielding) == pytest.approx(2 + 5 + 14)
