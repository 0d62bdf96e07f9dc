"""The system that docs/architecture.md writes out needs one line to register it, and no more."""

import re
import sys

import numpy as np
import pytest

import spinewall
from spinewall import systems

MODEL = """
system = "shear"
stories = 4
story_height = "3 m"
floor_mass = "100 t"
floor_gravity = "0 kN"
story_stiffness = "200 kN/mm"
"""


@pytest.fixture
def model(root, tmp_path, monkeypatch):
    page = (root / "docs" / "architecture.md").read_text(encoding="utf-8")
    source = re.search(r'title="shear.py"\n(.*?)```', page, re.DOTALL)[1]
    (tmp_path / "shear.py").write_text(source, encoding="utf-8")
    (tmp_path / "model.toml").write_text(MODEL)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(systems._SYSTEMS, "shear", "shear:ShearBuilding")
    yield tmp_path / "model.toml"
    sys.modules.pop("shear", None)


def test_its_periods_are_those_of_a_uniform_chain(model):
    """Closed form: ω = 2 √(k/m) sin((2j − 1) π / (4n + 2))."""
    circular = 2 * np.sqrt(2e8 / 1e5) * np.sin(np.array([1, 3, 5]) * np.pi / 18)
    periods = spinewall.natural_modes(model).table["period"]
    assert periods.tolist() == pytest.approx(2 * np.pi / circular, rel=1e-8)


def test_both_engines_work_on_it(model, small_study):
    """Hooke's law gives the base shear from the first story's drift."""
    for engine in ("opensees", "fast"):
        results = spinewall.run_study(small_study(), engine=engine, jobs=1)
        first = results.query("story == 1", stories=True)
        assert first["shear"].tolist() == pytest.approx(2e8 * 3 * first["idr"].to_numpy(), rel=1e-5)


@pytest.mark.long
def test_the_report_works_on_it(model, small_study):
    report = spinewall.write_report(spinewall.run_study(small_study()))
    assert "story_stiffness" in report.read_text(encoding="utf-8")


def test_pushover_and_export_work_on_it(model):
    """Four springs in series, under a force at the top."""
    assert "ops.mass(" in spinewall.export_script(model)
    rows = spinewall.pushover(model, to=0.01, pattern="top").rows()
    assert rows["base_shear"].iloc[-1] == pytest.approx(2e8 / 4 * 0.01 * 12)
