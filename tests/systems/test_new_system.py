"""The law, the response and the system of docs/architecture.md work from outside the package."""

import re
import sys

import numpy as np
import pytest

import spinewall
from spinewall import systems
from spinewall.engines.fast.laws.selection import KERNELS
from spinewall.engines.opensees.materials import MATERIALS
from spinewall.workers.sandbox import stop_idle

MODEL = """
system = "shear"
stories = 4
story_height = "3 m"
floor_mass = "100 t"
floor_gravity = "0 kN"
story_stiffness = "200 kN/mm"
story_strength = "900 kN"
"""


@pytest.fixture
def model(root, tmp_path, monkeypatch):
    page = (root / "docs" / "architecture.md").read_text(encoding="utf-8")
    for name, source in re.findall(r'title="(\w+.py)"\n(.*?)```', page, re.DOTALL):
        (tmp_path / name).write_text(source, encoding="utf-8")
    (tmp_path / "model.toml").write_text(MODEL)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(systems._SYSTEMS, "shear", "shear:ShearBuilding")
    stop_idle()  # a worker keeps the search path that it started with
    yield tmp_path / "model.toml"
    stop_idle()
    sys.modules.pop("shear", None)
    if law := sys.modules.pop("two_slopes", None):
        del MATERIALS[law.TwoSlopes], KERNELS[law.TwoSlopes]


def test_its_periods_are_those_of_a_uniform_chain(model):
    """Closed form: ω = 2 √(k/m) sin((2j − 1) π / (4n + 2))."""
    circular = 2 * np.sqrt(2e8 / 1e5) * np.sin(np.array([1, 3, 5]) * np.pi / 18)
    periods = spinewall.natural_modes(model).table["period"]
    assert periods.tolist() == pytest.approx(2 * np.pi / circular, rel=1e-8)


@pytest.mark.parametrize("engine", ["opensees", pytest.param("fast", marks=pytest.mark.long)])
def test_both_engines_follow_its_law_and_store_its_response(model, small_study, cli, engine):
    """The law gives the base shear from the first story's drift."""
    results = spinewall.run_study(small_study(), engine=engine, jobs=1)
    first = results.query("story == 1", stories=True)
    elastic = 2e8 * 3 * first["idr"].to_numpy()
    assert elastic.min() < 9e5 < elastic.max()
    expected = np.minimum(elastic, 9e5 + (elastic - 9e5) / 4)
    assert first["shear"].tolist() == pytest.approx(expected, rel=1e-5)
    assert first["lean"].tolist() == pytest.approx(first["idr"].tolist())
    assert cli("query", results.path, "--columns", "max_lean").out.split()[:2] == ["max_lean", "%"]
    assert spinewall.plot_intensity(results, quantity="max_lean").axes[0].get_ylabel() == (
        "Peak displacement over elevation (%)"
    )


@pytest.mark.long
def test_the_report_works_on_it(model, small_study):
    report = spinewall.write_report(spinewall.run_study(small_study()))
    assert "story_stiffness" in report.read_text(encoding="utf-8")


def test_pushover_and_export_work_on_it(model):
    """Four springs in series, under a force at the top."""
    assert "ops.mass(" in spinewall.export_script(model)
    rows = spinewall.pushover(model, to=0.001, pattern="top").rows()
    assert rows["base_shear"].iloc[-1] == pytest.approx(2e8 / 4 * 0.001 * 12)
