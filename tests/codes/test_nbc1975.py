"""Eqs. 4.27 of Ishac (1975), by hand."""

import pytest

from spinewall.codes.nbc1975 import design_eccentricities


@pytest.mark.parametrize(
    ("eccentricity", "expected"),
    [
        (0.0, (0.8, -0.8)),
        (2.0, (3.8, 0.2)),
        (-2.0, (-3.8, -0.2)),
        (2.2, (8.2, 0.6)),  # 4.1 m is over a quarter of the width, so both are doubled
        (4.95, (16.45, 3.35)),  # Table 12
    ],
)
def test_design_eccentricities_of_a_plan_16_m_wide(eccentricity, expected):
    assert design_eccentricities(eccentricity, 16.0) == pytest.approx(expected)
