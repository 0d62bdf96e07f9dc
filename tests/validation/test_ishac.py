"""Ishac (1975), Dynamic response of asymmetric shear wall-frame building structures."""

import numpy as np
import pytest

from tests.systems.wallframe.buildings import Elements
from validation import ishac


def check(rows, count):
    held = [row for row in rows if row.tolerance is not None]
    assert len(held) == count
    assert [row for row in held if not row.holds] == []


@pytest.fixture(scope="module")
def modes():
    return list(ishac.exact_modes())


def test_periods_of_tables_2_and_6a(modes):
    check((row for row in modes if row.source in ("Table 2", "Table 6.a")), 30)


def test_single_wall_of_table_7():
    check(ishac.single_wall(), 12)


def test_participation_and_twist_of_tables_8_and_9(modes):
    check((row for row in modes if row.source in ("Table 8", "Table 9")), 44)


def test_opensees_has_the_lumped_mass_periods_of_tables_5():
    check(ishac.lumped_masses(), 24)


def test_static_analysis_of_tables_12_and_13():
    check(ishac.static(), 2)


def test_finite_elements_confirm_our_static_rotation_and_not_that_of_table_13():
    walls = [(x, 0, 1.15e6, 7.34e6, 4.5e6, 19.73e3) for x in (-8.31, -1.59)]  # Tables 1, in tf
    frames = [(0, way * 5.85, 4.36e3, 0, 0) for way in (-1, 1)]
    frames += [(way * 7.85, 0, 0, 5.09e3, 0) for way in (-1, 1)]
    frames += [(way * 4.95, -way * 1.9, 395e3, 0, 2.4e6) for way in (-1, 1)]
    elements = Elements(walls, frames, height=48)
    load = np.kron([0, 2 * 96 / 48, 0], elements.triangular)
    _, sway, twist = elements.at_roof(np.linalg.solve(elements.stiffness, load))
    ours = {row.quantity: row.ours for row in ishac.static()}
    assert ours["Static top rotation"] == pytest.approx(1e3 * twist, rel=1e-5)
    assert ours["Static top displacement"] == pytest.approx(sway, rel=1e-5)
    assert sway - 4.95 * twist == pytest.approx(0.08, rel=0.01)


def test_responses_of_tables_10_11_and_13(real_records):
    check(ishac.responses(real_records / "classic"), 24)


def test_the_torsion_of_table_10_is_ten_times_the_torque(real_records):
    ours = {row.quantity: row.ours for row in ishac.responses(real_records / "classic")}
    torque = ours["El Centro EW, torque about the centre of mass"]
    assert ours["El Centro EW, base torsion"] / torque == pytest.approx(3135 / 277, rel=0.1)


@pytest.mark.long
def test_opensees_converges_to_the_continuum():
    errors = np.array(list(ishac.convergence((25, 50, 100, 200))))
    assert errors[:-1] / errors[1:] == pytest.approx(2, rel=0.2)
    assert np.abs(errors[-1]).max() < 0.005
