"""Eurocode 8 against its equations worked by hand, and the conditional spectrum against Baker's."""

import numpy as np
import pygmm
import pytest

from spinewall import InputError, design_spectrum

SCENARIO = {"magnitude": 7, "distance": "15 km", "vs30": "400 m/s", "mechanism": "strike-slip"}


@pytest.mark.parametrize(
    ("ground", "kind", "damping", "periods", "expected"),
    [
        (
            "C",
            1,
            0.05,
            [0, 0.1, 0.2, 0.6, 1.2, 2, 4],
            [2.3, 4.025, 5.75, 5.75, 2.875, 1.725, 0.43125],
        ),
        ("D", 2, 0.05, [0, 0.2, 0.6, 2.4], [3.6, 9, 4.5, 0.5625]),
        ("A", 1, 0.15, [0, 0.3], [2, 5 * 0.5**0.5]),
        ("A", 1, 0.50, [0.3], [5 * 0.55]),
    ],
)
def test_eurocode_8(ground, kind, damping, periods, expected):
    spectrum = design_spectrum("eurocode8", ag="2 m/s^2", ground=ground, type=kind)
    np.testing.assert_allclose(spectrum.acceleration(periods, damping), expected)
    with pytest.raises(InputError, match="runs from 0 to 4 s"):
        spectrum.acceleration(4.1)


def test_the_conditional_spectrum_follows_bakers_equations():
    """ln Sa = μ + ρ·ε·σ and σ·√(1 − ρ²), with ρ = 1 − sin(0.366·|ln(T/T*)|) above 0.109 s."""
    scenario = pygmm.Scenario(mag=7, dist_jb=15, v_s30=400, mechanism="SS")
    model, periods = pygmm.BooreStewartSeyhanAtkinson2014(scenario), np.array([0.2, 0.5, 1, 3])
    medians, sigmas = model.interp_spec_accels(periods), model.interp_ln_stds(periods)
    sa = medians[2] * np.exp(1.5 * sigmas[2])
    spectrum = design_spectrum("conditional", period="1 s", sa=f"{sa} g", **SCENARIO)
    rho = 1 - np.sin(0.366 * np.abs(np.log(periods)))
    expected = 9.80665 * medians * np.exp(rho * 1.5 * sigmas)
    np.testing.assert_allclose(spectrum.acceleration(periods), expected)
    np.testing.assert_allclose(
        spectrum.dispersion(periods), sigmas * np.sqrt(1 - rho**2), atol=1e-6
    )


def test_a_conditional_spectrum_passes_through_its_sa_and_doubts_a_far_one(caplog):
    spectrum = design_spectrum("conditional", period="1.234 s", sa="0.4 g", **SCENARIO)
    assert spectrum.acceleration(1.234) == pytest.approx(0.4 * 9.80665)
    assert not caplog.messages
    design_spectrum("conditional", period="1.234 s", sa="0.4 gal", **SCENARIO)
    assert "standard deviations from the scenario's median" in caplog.text
