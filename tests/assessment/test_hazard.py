import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from spinewall import InputError
from spinewall.motions.hazard import Hazard, read_hazard

G = 9.80665


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "site.csv").write_bytes(text.encode(encoding))
        return read_hazard(path)

    return read


@given(st.floats(0.05, 50), st.floats(0, 1), st.floats(0.5, 5))
def test_a_power_law_gives_its_closed_form(median, dispersion, slope):
    intensities = np.geomspace(0.5, 20, 7)
    found, _ = Hazard(intensities, 0.01 * intensities**-slope).annual_frequency(median, dispersion)
    assert found == pytest.approx(0.01 * median**-slope * math.exp((slope * dispersion) ** 2 / 2))


def test_a_bent_curve_agrees_with_quadrature_and_says_how_much_lies_beyond_it():
    x, rates = np.array([0.5, 1, 3, 6, 9]), np.array([3e-2, 1e-2, 6e-4, 4e-5, 5e-6])

    def density(at):
        rate = np.exp(np.interp(np.log(at), np.log(x), np.log(rates)))
        return rate * stats.lognorm.pdf(at, 0.7, scale=4.0)

    total, beyond = Hazard(x, rates).annual_frequency(4.0, 0.7)
    assert 0 < beyond < 0.2
    assert total * (1 - beyond) == pytest.approx(integrate.quad(density, 0.5, 9, points=x)[0])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Sa (g), annual rate\n0.1, 1e-2\n0.5, 2.5e-4\n2, 0\n", "utf-8"),
        ("Sa（g），rate (1/yr)\n０．１，0.01\n0.5，0.00025", "utf-8"),
        ("Sa [g];annual rate\r\n0,1;0,01\r\n0,5;2,5E-04\r\n;\r\n", "utf-8-sig"),
        ("# a site\nSa, 5 % (gal)\tλ\n98.0665\t0.01\n490.3325\t0.00025\n", "utf-16"),
        ('"Sa (m/s^2)","Annual frequency"\n"0.980665","0.01"\n"4.903325","0.00025"', "utf-8"),
    ],
)
def test_the_forms_in_which_a_curve_is_saved_give_the_same_values(read, text, encoding):
    hazard = read(text, encoding)
    assert hazard.intensities == pytest.approx([0.1 * G, 0.5 * G])
    assert hazard.rates == pytest.approx([0.01, 0.00025])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "two or more rows"),
        ("0.1,0.01\n0.2,0.001\n0.3,0.0001", "line 1: the intensity has no unit"),
        ("Sa (g),probability in 50 years\n0.1,0.5\n0.2,0.1", "mean annual rate"),
        ("Sa (g),rate in 50 years\n0.1,0.5\n0.2,0.1", "mean annual rate"),
        ("Sa (g),return period\n0.1,50\n0.2,475", "mean annual rate"),
        ("Sa (g),rate\n0.1,0.001\n0.2,0.01", "line 3: intensities must rise"),
        ("Sa (g),rate\n0.1,0.01\n0.2,nan", "line 3: write two plain numbers"),
        ("Sa (g),rate\n#N/A,0.1\n0.1,0.01\n0.2,0.001", "line 2: write two plain numbers"),
        ("Sa (g),rate\n0,1,0,01\n0,2,0,001", "line 2: needs two columns"),
        ("Sa (g),rate\n98,0.01\n490,0.001", "Check the unit"),
        ("Sa (g),rate\n0.1,0.01\n0.2,0", "two or more different rates"),
    ],
)
def test_a_doubtful_curve_is_refused(read, text, words):
    with pytest.raises(InputError, match=rf"site\.csv.*{words}"):
        read(text)
