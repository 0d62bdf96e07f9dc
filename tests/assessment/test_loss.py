"""The demand file against the datasets as plain h5py reads them, and in the real pelicun."""

import io
import re
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pandas as pd
import pytest

import spinewall
from spinewall.assessment.loss import pelicun_demands

G = 9.80665


def test_each_column_is_the_stored_peak(main_job, cli):
    finished = cli("query", main_job.path, "--where", "level == 'rare'", "--format", "pelicun")
    table = pd.read_csv(io.StringIO(finished.out), index_col=0)
    units, demands = table.loc["Units"], table.drop("Units").astype(float)
    assert table.shape == (1 + 44, 12 + 12 + 13 + 13)
    assert units[["PID-1-1", "RID-1-1", "PFA-0-1", "PFV-0-1"]].tolist() == [
        *("unitless", "unitless", "g", "mps")
    ]
    with h5py.File(main_job.path) as file:
        rare = file["cases/level"].asstr()[:] == "rare"
        stored = {name: file["stories"][name][:][rare] for name in file["stories"]}
    assert demands["PID-3-1"].tolist() == pytest.approx(stored["idr"][:, 2])
    assert demands["RID-12-1"].tolist() == pytest.approx(stored["residual_idr"][:, 11])
    assert demands["PFA-12-1"].tolist() == pytest.approx(stored["floor_acceleration"][:, 11] / G)
    assert demands["PFV-1-1"].tolist() == pytest.approx(stored["floor_velocity"][:, 0])
    assert demands["PFA-0-1"].tolist() == pytest.approx([2.2 / G] * 44)


def test_a_stiff_building_moves_as_the_ground_does_in_each_direction(small_study, root, tmp_path):
    """Its main direction is Y, so the first component of the pair is direction 2."""
    time = np.arange(0, 2.001, 0.01)
    for name, peak in (("first", 2.0), ("second", 1.0)):
        motion = spinewall.GroundMotion(name, 0.01, peak * np.sin(np.pi * time))
        spinewall.write_record(motion, tmp_path / f"{name}.csv")
    building = spinewall.WallFrame(
        stories=1,
        story_height=3,
        floor_mass=1e5,
        plan={"x": [-5, 5], "y": [-5, 5]},
        frames={
            f"{axis}{place}": {across: place, f"shear_stiffness_{axis}": 3e9}
            for axis, across in ("xy", "yx")
            for place in (-5, 5)
        },
    )
    entries = (f'[[records]]\nfile = "{name}.csv"\npair = "one"\n' for name in ("first", "second"))
    (tmp_path / "suite.toml").write_text("".join(entries))
    study = spinewall.Study(
        model=building,
        records={"suite": str(tmp_path / "suite.toml"), "pairs": True},
        scaling={"measure": "factor", "levels": [0.5]},
        analysis={"free_vibration": "0 s"},
    )
    demands = pelicun_demands(spinewall.run_study(study, jobs=1)).loc[0]
    for direction, peak in ((1, 0.5), (2, 1.0)):
        for floor in (0, 1):
            assert demands[f"PFA-{floor}-{direction}"] == pytest.approx(peak / G, rel=0.03)
            assert demands[f"PFV-{floor}-{direction}"] == pytest.approx(2 * peak / np.pi, rel=0.01)


def test_collapses_are_left_out_and_counted(small_study, caplog):
    drifts = spinewall.run_study(small_study(), jobs=1).query("level == 'high'")["max_idr"]
    between = float(drifts.nlargest(2).mean())
    study = small_study(analysis={"free_vibration": "0 s", "collapse_drift": between})
    results = spinewall.run_study(study, jobs=1)
    status = results.query("level == 'high'")["status"]
    assert set(status) == {"ok", "collapsed"}
    demands, fallen = pelicun_demands(results, "level == 'high'"), (status == "collapsed").sum()
    assert (len(demands), demands.attrs["collapsed"]) == (1 + 3 - fallen, fallen)
    assert f"{fallen} of 3 analyses collapsed and are left out" in caplog.text
    with pytest.raises(spinewall.InputError, match="holds one level, and these rows have 2"):
        pelicun_demands(results)


def test_a_file_of_the_first_release_says_what_it_lacks(root, caplog):
    results = spinewall.open_results(root / "tests/store/data/version-1/sweep.h5")
    case = results.query("status == 'ok'").iloc[0]
    demands = pelicun_demands(results, f"case == {case['case']}")
    assert {name[:3] for name in demands} == {"PID", "RID", "PFA"}
    assert demands.loc[0, "PFA-0-1"] == pytest.approx(case["pga"] / G)
    assert "lacks PFV, the floor velocity" in caplog.text


@pytest.mark.long
def test_pelicun_gives_repair_costs_that_rise_with_the_level(root, main_job, tmp_path):
    page = (root / "docs" / "loss.md").read_text(encoding="utf-8")
    (tmp_path / "loss.py").write_text(re.search(r'"loss.py"\n(.*?)```', page, re.DOTALL)[1])
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    python = shutil.which("python", path=tmp_path / "env" / "bin")
    subprocess.run([python, "-m", "pip", "install", "-q", "pelicun==3.10.*"], check=True)
    costs = []
    for level in ("moderate", "rare"):
        pelicun_demands(main_job, f"level == '{level}'").to_csv(tmp_path / "demands.csv")
        said = subprocess.check_output([python, "loss.py"], cwd=tmp_path, text=True)
        costs.append(float(re.search(r"Mean repair cost: (\d+) USD", said)[1]))
    assert 0 < costs[0] < costs[1]
