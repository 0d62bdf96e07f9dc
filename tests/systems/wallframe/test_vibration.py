"""The exact modes, against closed forms and finite elements."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from spinewall.systems.wallframe.cantilever import Cantilever
from spinewall.systems.wallframe.vibration import natural_frequencies, natural_modes
from tests.systems.wallframe.buildings import (
    FRAMES,
    HEIGHT,
    MASS,
    WALLS,
    Elements,
    building,
    tower,
)


def beam_frequencies(count):
    """Of a unit Euler-Bernoulli cantilever: the squared roots of cos λ·cosh λ = −1."""
    guesses = (np.arange(count) + 0.5) * np.pi
    roots = [brentq(lambda x: np.cos(x) + 1 / np.cosh(min(x, 99)), g - 1, g + 1) for g in guesses]
    return np.array(roots) ** 2


def shear_frequencies(count):
    return (np.arange(count) + 0.5) * np.pi


def cantilever(bending, shear):
    return Cantilever(*(np.atleast_2d(np.array(part, dtype=float)) for part in (bending, shear)))


def test_three_hundred_modes_of_a_beam_where_cosh_overflows():
    found = natural_frequencies(cantilever(1, 0), 300)
    assert found == pytest.approx(beam_frequencies(300), rel=1e-7)


def test_a_frame_alone_is_a_shear_beam():
    modes = natural_modes(cantilever(0, 1), 30)
    exact = shear_frequencies(30)
    assert [mode.frequency for mode in modes] == pytest.approx(exact, rel=1e-9)
    assert [mode.participation[0] ** 2 for mode in modes] == pytest.approx(2 / exact**2, rel=1e-6)


@pytest.mark.parametrize("alpha_h", [1e3, 1e4, 1e5, 1e8])
def test_a_large_alpha_h_shortens_the_shear_beam_by_its_boundary_layer(alpha_h):
    found = natural_frequencies(cantilever(alpha_h**-2, 1), 3)
    exact = shear_frequencies(3) / (1 - 1 / alpha_h)
    assert found == pytest.approx(exact, rel=40 / alpha_h**2 + 2e-8)


@pytest.mark.parametrize("gap", [1e-2, 1e-5, 1e-7, 1e-12, 0])
def test_no_root_of_a_close_pair_is_missed(gap):
    """Two coupled beams whose stiffness has the eigenvalues 1 ± gap."""
    modes = natural_modes(cantilever([[1, gap], [gap, 1]], np.zeros((2, 2))), 20)
    exact = np.outer(beam_frequencies(10), np.sqrt([1 - gap, 1 + gap])).ravel()
    # A repeated root is known to the square root of the round-off, which is 1.5e-8.
    assert [mode.frequency for mode in modes] == pytest.approx(exact, rel=3e-8)
    first_pair = sum(mode.participation[0] ** 2 for mode in modes[:2])
    assert first_pair == pytest.approx(0.6131, abs=1e-4)  # a beam's first modal mass


def test_a_single_wall_has_the_modes_of_a_beam_and_of_a_shear_beam():
    """The six boundary conditions, in axes turned so that every term is coupled."""
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]])
    bending, shear = turn.T @ np.diag([1, 0]) @ turn, turn.T @ np.diag([0, 25]) @ turn
    exact = np.sort([*beam_frequencies(20), *5 * shear_frequencies(20)])[:20]
    assert natural_frequencies(cantilever(bending, shear), 20) == pytest.approx(exact, rel=1e-7)


def test_eccentricity_about_both_axes_agrees_with_finite_elements():
    found = building(tower(WALLS, FRAMES)).exact_modes(9)
    elements = Elements(WALLS, FRAMES)
    frequencies, shapes = elements.modes(9)
    participation = MASS * np.kron([0, 1, 0], elements.uniform) @ shapes
    _, sway, twist = np.array([elements.at_roof(shape) for shape in shapes.T]).T
    assert found["period"] == pytest.approx(2 * np.pi / frequencies, rel=1e-5)
    assert found["mass_ratio"] == pytest.approx(participation**2 / (MASS * HEIGHT), abs=1e-5)
    assert found["participation"] == pytest.approx(abs(participation / participation[0]), rel=1e-3)
    assert found["twist_to_sway"] == pytest.approx(abs(12 * twist / sway), rel=1e-3)
    roof = found["twist_shape"][:, -1] / found["shape"][:, -1]
    assert roof == pytest.approx(np.sqrt(80) * twist / sway, rel=1e-3)


places = st.integers(-10, 10)
powers = st.floats(-1, 1).map(lambda exponent: 10**exponent)


@settings(max_examples=15)
@given(st.tuples(*[places] * 4), st.tuples(*[powers] * 6))
def test_any_building_has_the_periods_of_finite_elements(at, size):
    walls = [(*at[:2], 2e11 * size[0], 2e11 * size[1], 1e13 * size[2], 1e9)]
    frames = [(*at[2:], 3e8 * size[3], 3e8 * size[4], 1e10 * size[5])]
    frequencies, _ = Elements(walls, frames, count=30).modes(12)
    found = natural_frequencies(
        building(tower(walls, frames)).continuum().cantilever([0, 1, 2]), 12
    )
    assert found == pytest.approx(frequencies, rel=1e-3)


def test_without_eccentricity_sway_and_twist_part():
    walls = [(0, 0, 0, 4e11, 3e13, 0)]
    found = building(tower(walls)).exact_modes(4)
    sway = 2 * np.pi / (beam_frequencies(2) * np.sqrt(4e11 / MASS / HEIGHT**4))
    assert found["period"][1::2] == pytest.approx(sway)
    assert found["period"][::2] == pytest.approx(sway * np.sqrt(80 / 75))
    assert list(found["twist_to_sway"]) == [np.inf, 0, np.inf, 0]
    assert found["mass_ratio"] == pytest.approx([0, 0.6131, 0, 0.1883], abs=1e-4)


def test_high_modes_keep_their_boundary_conditions_and_all_the_mass():
    uniform = building(tower(WALLS, FRAMES)).continuum()
    modes = uniform.modes(150)
    assert 0.99 < sum(mode.participation[0] ** 2 for mode in modes) < 1
    shape = modes[-1].shape(np.linspace(0, 1, 1001))
    size = np.abs(shape).max(axis=(1, 2))
    assert np.abs(shape[0, :, 0]).max() < 1e-6 * size[0]
    assert np.abs(shape[1, :, 0]).max() < 1e-6 * size[1]
    assert np.abs(shape[2, :, -1]).max() < 1e-6 * size[2]


@pytest.mark.parametrize("alpha_h", [0.01, 0.49, 0.51, 5, 2000])
def test_the_static_deflection_is_the_closed_form_of_a_shear_flexure_beam(alpha_h):
    """The top deflection under a uniform load, from the solution of Eq. 2.5b."""
    k = alpha_h
    sech = 2 * np.exp(-k) / (1 + np.exp(-2 * k))
    exact = (1 - sech - k * np.tanh(k) + k**2 / 2) / k**4
    found = cantilever(1, k**2).under_load(np.ones(1), 0, np.ones(1))
    assert found[0, 0, 0] == pytest.approx(exact, rel=1e-6)
