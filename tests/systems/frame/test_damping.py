"""The damping of frames that can yield: free decay, and the balance of energy."""

import numpy as np
import pytest

from spinewall.motions.p695 import p695_suite
from tests.systems.frame.frames import by_story, modes, shake, steel

DEGRADING = {"hysteresis": "imk-peak-oriented", "plastic_rotation": 0.005, "post_cap_rotation": 0.1}


@pytest.fixture(scope="module")
def northridge():
    return np.append(0.0, p695_suite("p695-far-field")[0].acceleration[400:900])


@pytest.mark.parametrize(
    "make",
    [
        lambda: by_story(2),
        lambda: by_story(2, **DEGRADING),
        lambda: steel(),
        lambda: steel(connection="rbs", panel_zones=True),
    ],
    ids=["stories", "degrading stories", "steel", "steel with panel zones"],
)
def test_both_modes_decay_with_the_damping_ratio(make):
    """By the logarithmic decrement of each mode after a small pulse. Both are given 5 %."""
    building, dt = make(), 0.004
    found = modes(building)
    _, history = shake(building, [0, 0.5, 0.5, 0], dt, rest=2.6 * found.periods[0])
    for motion, period in zip(
        np.linalg.solve(found.shapes.T, history["displacement"].T), found.periods, strict=True
    ):
        cycle = round(period / dt)
        first, third = (np.abs(motion[k * cycle : (k + 1) * cycle]).max() for k in (0, 2))
        assert np.log(first / third) / (4 * np.pi) == pytest.approx(0.05, rel=0.03)


@pytest.mark.parametrize(
    "make",
    [
        lambda: by_story(hardening=0.02),
        lambda: by_story(**DEGRADING),
        lambda: steel(connection="rbs", panel_zones=True),
    ],
    ids=["stories", "degrading stories", "steel"],
)
def test_the_energy_balances_while_the_frame_yields(make, northridge):
    row, history = shake(make(), 2 * northridge)
    assert history["time"][-1] == pytest.approx(5.0)
    assert np.abs(history["idr"]).max() > 0.015
    assert row["cases/energy_error"] < 0.005


def test_damping_adds_no_force_to_a_story_that_has_yielded(northridge):
    """Equilibrium: inertia and mass damping above the first story add up to its strength."""
    building = by_story()
    _, history = shake(building, 2 * northridge)
    inertia = history["floor_acceleration"].sum(axis=1)
    velocity = np.gradient(history["displacement"].sum(axis=1), 0.01)
    carried = 3.2e5 * (inertia + modes(building).mass_damping * velocity)
    assert np.abs(carried).max() == pytest.approx(2.4e6, rel=0.003)
