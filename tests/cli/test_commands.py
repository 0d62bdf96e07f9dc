import subprocess
import sys

import pytest

import spinewall
from spinewall.motions.p695 import p695_suite


def python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return done.stdout


def test_help_loads_nothing_heavy():
    loaded = python(
        "import sys, spinewall, spinewall.cli\n"
        "spinewall.cli.application()(['--help'], standalone_mode=False)\n"
        "print(*sys.modules)"
    ).split()
    assert {"init", "run", "query", "report", "modes", "export"} <= set(loaded)
    assert not {"openseespy", "numba", "matplotlib", "pandas", "h5py"} & set(loaded)


@pytest.mark.parametrize("name", spinewall.__all__)
def test_each_public_name_is_documented(root, name):
    assert getattr(spinewall, name).__doc__
    assert f"`{name}" in (root / "docs" / "api.md").read_text(encoding="utf-8")


def test_init_replaces_nothing(cli, tmp_path):
    assert cli("init", tmp_path / "demo").status == 0
    (model := tmp_path / "demo/models/hwbb-12.toml").write_text("mine")
    assert "Wrote 0 files" in cli("init", tmp_path / "demo").err
    assert model.read_text() == "mine"
    assert cli("init", model).status == 2


def test_modes_gives_all_that_a_small_building_has(cli, root, tmp_path):
    text = (root / "models/hwbb-12.toml").read_text(encoding="utf-8")
    (model := tmp_path / "two.toml").write_text(
        text.replace("stories = 12", "stories = 2"), "utf-8"
    )
    rows = cli("modes", model, "--count", 5, "--format", "json", "--plot", tmp_path / "a.svg").rows
    assert [row["mode"] for row in rows] == [1, 2]
    assert sum(row["mass_ratio"] for row in rows) == pytest.approx(1)
    assert "Mode 2" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.long
@pytest.mark.parametrize("name", ["hwbb-12-tendons", "spine-5-cnt", "wallframe-hwbb"])
def test_an_exported_script_gives_the_same_periods_and_drifts(cli, root, small_study, name):
    """The script finds its periods by OpenSees's `eigen`, which spinewall does not use."""
    model, motion = root / "models" / f"{name}.toml", p695_suite("p695-far-field")[1]
    study = small_study(
        model=str(model),
        records={"suite": "p695-far-field", "only": motion.name, "duration": "2 s"},
        scaling={"measure": "factor", "levels": [2]},
        analysis={"max_step": "1 s", "free_vibration": "0 s", "histories": True},
    )
    (script := study.with_name("exported.py")).write_text(cli("export", model).out, "utf-8")
    results = spinewall.run_study(study)
    shaking = results.history(0)["ground_acceleration"].tolist()
    study.with_name("shaking.txt").write_text(repr(shaking))
    printed = python(
        f"import runpy, sys; script = runpy.run_path({str(script)!r})\n"
        f"shaking = eval(open({str(study.with_name('shaking.txt'))!r}).read())\n"
        f"print(*script['periods'](), *script['peak_drifts'](shaking, {motion.dt}))\n"
        "assert 'spinewall' not in sys.modules"
    )
    values = list(map(float, printed.split()))
    assert values[:3] == pytest.approx(results.modes().periods[:3], rel=1e-5)
    assert values[3:] == pytest.approx(results.query(stories=True)["idr"].tolist(), rel=1e-4)
