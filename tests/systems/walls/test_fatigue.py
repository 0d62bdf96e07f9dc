"""Low-cycle fatigue of BRBs and BRCs, against the closed form of the life."""

import numpy as np
import pytest

import spinewall
from tests.systems.walls.buildings import HWBB, SPINE, building, noise, shake

ROCKING = {"stories": 1, "floor_gravity": "0 kN"}  # rigid, so a BRB's strain is drift · 2.5 m / 4 m


def half_cycles_to_failure(pushed):
    """Counted from the first peak."""
    event = next(event for event in pushed.events if event.name.endswith("fatigue"))
    travel = np.abs(np.diff(pushed.roof_drift[: event.step + 1])).sum()
    return (travel / pushed.roof_drift.max() - 1) / 2


@pytest.mark.parametrize(
    ("fatigue", "life"),
    [
        ({}, (0.06 / 0.14) ** (1 / -0.4)),
        ({"calibration": "opensees-model-generator"}, (0.06 / 0.12) ** (1 / -0.458)),
        ({"strain_range": "15 %", "exponent": -0.5}, 6.25),
    ],
)
def test_a_brb_lasts_the_life_of_coffin_and_manson(fatigue, life):
    """At ±3 % strain. OpenSees counts a range once it turns, and breaks a BRB in tension only."""
    wall = building(HWBB, ROCKING | {"brb.fatigue": fatigue})
    pushed = spinewall.pushover(wall, [0.048, -0.048] * 10, "top", steps=10)
    assert half_cycles_to_failure(pushed) == pytest.approx(2 * life, abs=1)
    assert abs(pushed.base_shear[-1]) < 1.0


@pytest.mark.long
def test_the_strain_of_a_brc_is_that_of_its_core():
    """A drift of 1.5 % on arms of 4 m is a strain of 3 % in a core of 2 m."""
    keys = ROCKING | {"spine": {"bending_stiffness": "1e11 kN*m^2"}, "brc.length": "2 m"}
    cycled = spinewall.pushover(
        building(SPINE, keys | {"brc.fatigue": {}}), [0.015, -0.015] * 10, "top", steps=10
    )
    life = (0.06 / 0.14) ** (1 / -0.4)
    assert half_cycles_to_failure(cycled) == pytest.approx(2 * life, abs=1)
    pushed = spinewall.pushover(building(SPINE, keys | {"brc.fracture_strain": "3 %"}), 0.02, "top")
    (fracture,) = [event for event in pushed.events if event.name == "BRC fracture"]
    assert fracture.roof_drift == pytest.approx(0.015, rel=2e-3)


def rainflow_damage(strains, strain_range, exponent):
    """Miner's sum by the rainflow counting of ASTM E1049, with what is left as half cycles."""
    slopes = np.diff(strains)
    peaks = [strains[0], *strains[1:-1][slopes[1:] * slopes[:-1] < 0], strains[-1]]
    stack, cycles = [], []
    for peak in peaks:
        stack.append(peak)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            first = len(stack) == 3
            cycles.append((0.5 if first else 1.0, abs(stack[-2] - stack[-3])))
            del stack[slice(0, 1) if first else slice(-3, -1)]
    cycles += [(0.5, abs(size)) for size in np.diff(stack)]
    return sum(count * (size / strain_range) ** (-1 / exponent) for count, size in cycles)


def test_the_damage_in_an_earthquake_is_near_that_of_a_full_rainflow_count():
    """OpenSees keeps only the last four peaks, so it is not exact."""
    row, history = shake(building(HWBB, {"brb.fatigue": {}}).model(), noise(15))
    expected = [rainflow_damage(s / 4, 0.14, -0.4) for s in history["link_deformation"].T]
    assert min(expected) > 1e-3
    assert row["links/fatigue_damage"] == pytest.approx(expected, rel=0.05)
    assert row["cases/max_brb_fatigue_damage"] == row["links/fatigue_damage"].max()
    assert row["cases/collapse_mode"] == b"sidesway after BRB yield in story 1"


def test_a_collapse_by_fatigue_is_named():
    model = building(HWBB, {"brb.fatigue": {"strain_range": "0.5 %"}}).model()
    row, _ = shake(model, noise(15), free_vibration=20.0)
    assert row["cases/collapse_mode"] == b"BRB fatigue in story 1"
    # The BRB in compression is past its life too, but it does not break.
    assert row["links/fractured"].tolist() == [1, 0]
    assert 1 <= row["links/fatigue_damage"][0] < 1.3 < row["links/fatigue_damage"][1]
