import math

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spinewall import InputError, units
from spinewall.units import ACCELERATION, AREA, BENDING_STIFFNESS, FORCE, LENGTH, MASS, STRESS


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize(
    ("text", "dimension", "spelled_out"),
    [
        ("35 gal", ACCELERATION, "35 cm/s**2"),
        ("0.1 g", ACCELERATION, "0.1 standard_gravity"),
        ("386 in/s²", ACCELERATION, "386 inch/s**2"),
        ("22000 mm2", AREA, "22000 mm**2"),
        ("62.8 in^2", AREA, "62.8 inch**2"),
        ("2e9 kNm^2", BENDING_STIFFNESS, "2e9 kN*m**2"),
        ("14.68e6 tf*m^2", BENDING_STIFFNESS, "14.68e6 force_metric_ton*m**2"),
        ("3e9 kip-in2", BENDING_STIFFNESS, "3e9 kip*inch**2"),
        ("29000 ksi", STRESS, "29000 ksi"),
        ("206 kN/mm2", STRESS, "206 GPa"),
        ("80 psf", STRESS, "80 lbf/foot**2"),
        ("13 ft", LENGTH, "13 foot"),
        ("4\u00a0m", LENGTH, "4 m"),
        ("580 t", MASS, "580 metric_ton"),
        ("1280 kip/g", MASS, "1280 kip/standard_gravity"),
        ("3.3 kip*s^2/in", MASS, "3.3 kip*s**2/inch"),
        ("900 lb", MASS, "900 pound"),
        ("900 lb", FORCE, "900 lbf"),
        ("5800 KN", FORCE, "5800 kN"),
    ],
)
def test_quantities_agree_with_pint(registry, text, dimension, spelled_out):
    expected = registry(spelled_out).to_base_units().magnitude
    assert units.quantity(text, dimension) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "dimension", "cause"),
    [
        ("8.6", LENGTH, "no unit"),
        ("8,6 m", LENGTH, "comma"),
        ("22,000 mm2", AREA, "comma"),
        ("22 000 mm2", AREA, "one number"),
        ("8.6 kN", LENGTH, "not a unit of length"),
        ("5800 kN", MASS, "divide by g"),
        ("5 ton", MASS, "metric, short or long"),
        ("5 mN", FORCE, "not a"),
        ("10² m", LENGTH, "one number"),
        ("1e999 m", LENGTH, "too large"),
        ("nan m", LENGTH, "one number"),
        ("13 ft 6 in", LENGTH, "not a unit"),
    ],
)
def test_what_is_unclear_is_refused(text, dimension, cause):
    with pytest.raises(InputError, match=cause):
        units.quantity(text, dimension)


@pytest.mark.parametrize("text", ["0.02", "2 %", "2%", "1/50", "4 / 200"])
def test_ways_to_write_a_ratio(text):
    assert units.ratio(text) == pytest.approx(0.02)


@given(st.floats(1e-30, 1e30))
def test_a_number_in_si_reads_back_exactly(value):
    assert units.quantity(f"{value!r} m", LENGTH) == value


@given(st.text("0123456789 .,e+-*/^()²%gkmNtsinf", max_size=14))
def test_any_text_is_a_finite_value_or_an_input_error(text):
    try:
        value = units.quantity(text, LENGTH)
    except InputError:
        return
    assert math.isfinite(value)
