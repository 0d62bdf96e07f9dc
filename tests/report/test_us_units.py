"""SPINEWALL_UNITS, against the conversion factors of NIST SP 811 (2008), appendix B."""

import re
from dataclasses import replace

import numpy as np
import pytest

import spinewall
from spinewall import units
from spinewall.report.display import shown_unit
from spinewall.report.plots import building, style
from spinewall.report.plots.estimates import plot_estimates

FOOT, INCH, KIP, KIP_FOOT = 0.3048, 0.0254, 4448.222, 1355.818
IN_SI = {"": 1, "%": 0.01, "g": 9.80665, "m": 1, "mm": 1e-3, "kN": 1e3, "kN·m": 1e3}
IN_SI |= {"MN": 1e6, "MN·m": 1e6, "1000 kip": 1e3 * KIP, "1000 kip·ft": 1e3 * KIP_FOOT}
IN_SI |= {"ft": FOOT, "in": INCH, "kip": KIP, "kip·ft": KIP_FOOT}


@pytest.mark.parametrize(
    ("name", "written", "label", "size"),
    [
        ("roof_displacement", "1 m", "in", INCH),
        ("story_height", "1 m", "ft", FOOT),
        ("brb.area", "1 m^2", "in²", 6.4516e-4),
        ("section_modulus", "1 m^3", "in³", 1.638706e-5),
        ("inertia", "1 m^4", "in⁴", 4.162314e-7),
        ("pgv", "1 m/s", "in/s", INCH),
        ("floor_mass", "1 kg", "kip/g", 453.5924),
        ("floor_inertia", "1 kg*m^2", "kip·ft²/g", 42.14011),
        ("base_shear", "1 N", "kip", KIP),
        ("base_moment", "1 N*m", "kip·ft", KIP_FOOT),
        ("hinge", "1 N*m/rad", "kip·ft/rad", KIP_FOOT),
        ("bending_stiffness", "1 N*m^2", "kip·ft²", KIP_FOOT * FOOT),
        ("warping_stiffness", "1 N*m^4", "kip·ft⁴", KIP_FOOT * FOOT**3),
        ("stiffness", "1 N/m", "kip/in", 1.751268e5),
        ("damper", "1 N*s/m", "kip·s/in", 1.751268e5),
        ("modulus", "1 Pa", "ksi", 6.894757e6),
        ("pga", "1 gal", "g", 9.80665),
        ("max_idr", "1", "%", 0.01),
    ],
)
def test_factors(monkeypatch, name, written, label, size):
    monkeypatch.setenv("SPINEWALL_UNITS", "us")
    assert shown_unit(name, units.si_unit(written)) == (label, pytest.approx(1 / size, rel=1e-6))


def test_a_table_changes_and_data_do_not(cli, main_job, monkeypatch):
    query = ("query", main_job.path, "--where", "case == 0", "--columns", "base_shear")
    data = [cli(*query, "--format", form) for form in ("json", "csv")]
    monkeypatch.setenv("SPINEWALL_UNITS", "us")
    assert [cli(*query, "--format", form) for form in ("json", "csv")] == data
    _, label, _, number = (line.split()[-1] for line in cli(*query).out.splitlines())
    expected = pytest.approx(data[0].rows[0]["base_shear"] / KIP, rel=5e-4)  # four digits
    assert (label, float(number.replace(",", ""))) == ("kip", expected)


def test_another_value_is_refused_before_the_run(cli, small_study, monkeypatch):
    monkeypatch.setenv("SPINEWALL_UNITS", "imperial")
    finished = cli("run", path := small_study(), "--format", "json")
    assert (finished.status, finished.out) == (2, "")
    assert re.search('SPINEWALL_UNITS: "imperial" .* si .* us ', finished.err)
    assert not path.with_suffix(".h5").exists()


def read_off(figure):
    """The units on the axes, and every point as a reader would turn it into SI by them."""
    labels, points = set(), []
    for axes in figure.axes:
        x, y = ("".join(re.findall(r"\((.*)\)", a)) for a in (axes.get_xlabel(), axes.get_ylabel()))
        y = y or next((each for each in ("m", "ft") if each in labels), "")  # heights, shared
        x = x or (y if axes.get_aspect() == 1 else "")  # an elevation is to scale
        labels |= {x, y}
        drawn = [line.get_xydata() for line in axes.lines if line.get_transform() == axes.transData]
        drawn += [segment for lines in axes.collections for segment in lines.get_segments()]
        drawn += [patch.get_corners() for patch in axes.patches]
        points += [each * (IN_SI[x], IN_SI[y]) for each in drawn]
    return labels, np.concatenate(points)


def assert_same_in_both(monkeypatch, draw):
    _, metric = read_off(draw())
    monkeypatch.setenv("SPINEWALL_UNITS", "us")
    labels, us = read_off(draw())
    assert not labels & {"m", "mm", "kN", "kN·m", "MN", "MN·m"}
    assert us == pytest.approx(metric, rel=1e-6, abs=1e-9, nan_ok=True)


@pytest.mark.parametrize(
    "plot",
    [
        building.plot_building,
        lambda results: spinewall.plot_modes(replace(results.modes(0), periods=np.ones(1))),
    ],
)
def test_a_plot_says_the_same(main_job, monkeypatch, plot):
    assert_same_in_both(monkeypatch, lambda: plot(main_job))


def test_a_plan_says_the_same(root, monkeypatch):
    spatial = spinewall.load_building(root / "models" / "wallframe-hwbb.toml")
    model, plan = spatial.model(), spatial.floor_plan()

    def draw():
        figure, (side, above) = style.new_figure(1, 2)
        style.label_axis(side.yaxis, "Height", "m", "height")
        building._draw_side(side, model, plan)
        building._draw_plan(above, plan, 0)
        return figure

    assert_same_in_both(monkeypatch, draw)


def test_an_estimate_says_the_same(root, small_study, monkeypatch):
    path = small_study(model=str(root / "models" / "spine-5-cnt.toml"))
    estimates = spinewall.estimate(path, "rsa")
    assert_same_in_both(monkeypatch, lambda: plot_estimates(estimates))
