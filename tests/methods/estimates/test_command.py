"""`spinewall estimate`, beside real time histories."""

import shutil

import numpy as np
import pytest

from spinewall.codes.japan import JapanSpectrum
from spinewall.methods.estimates.study import estimate
from spinewall.motions.p695 import p695_suite
from spinewall.motions.spectra import response_spectrum
from spinewall.report.plots.estimates import plot_estimates
from spinewall.study.runner import run_study

RECORDS = ["NORTHR/LOS000", "NORTHR/LOS270"]
STUDY = f"""
model = "model.toml"
records = {{ suite = "p695-far-field", only = {RECORDS} }}
scaling = {{ measure = "pga", levels = {{ low = "0.01 g", high = "0.5 g" }} }}
analysis = {{ free_vibration = "0 s" }}
sweep = {{ "brc.stiffness_ratio" = [1, 3] }}
"""
PEAKS = ["max_idr", "roof_displacement", "base_shear", "max_spine_moment", "max_frame_shear"]


@pytest.fixture(scope="module")
def finished(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    shutil.copy(root / "models/spine-5-ratios.toml", folder / "model.toml")
    (folder / "study.toml").write_text(STUDY)
    return run_study(folder / "study.toml", jobs=1)


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished.path.parent, tmp_path / "copy") / "study.toml"


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


@pytest.mark.parametrize("method", ["mpa", "rsa"])
def test_rows_are_by_mode_combined_and_beside_the_time_histories(cli, finished, study, method):
    done = cli("estimate", study, "--method", method, "--format", "json")
    assert [row["mode"] for row in done.rows] == ["1", "2", "3", "combined", "time history"] * 4
    assert [row["in_range"] for row in done.rows] == [True] * 10 + [False] * 10
    assert "brc.stiffness_ratio = 3: K_d/K_f is over 2" in done.err
    means = finished.query(by="building,level", columns=PEAKS)
    for number, mean in enumerate(means.to_dict("records")):
        *modes, both, history = done.rows[5 * number : 5 * number + 5]
        assert (history["building"], history["level"]) == (mean["building"], mean["level"])
        assert [history[name] for name in PEAKS] == pytest.approx([mean[name] for name in PEAKS])
        assert both["base_shear"] == pytest.approx(
            np.hypot.reduce([m["base_shear"] for m in modes])
        )


def test_elastic_estimate_from_the_records_is_their_spectrum_and_their_time_history(study):
    rows = estimate(study, "mpa").rows().query("building == 0 and level == 'low'")
    first, *_, both, history = rows.to_dict("records")
    motions = [motion for motion in p695_suite("p695-far-field") if motion.name in RECORDS]
    each = [response_spectrum(m, first["period"], 0.02).displacement / m.pga for m in motions]
    assert first["spectrum"] == "mean of the records"
    assert first["deformation"] == pytest.approx(np.mean(each) * 0.0980665, rel=0.01)
    assert both["roof_displacement"] == pytest.approx(history["roof_displacement"], rel=0.03)


def test_target_spectrum_is_used_unless_the_records_are_asked_for(study):
    code = 'measure = "sa_t1", spectrum = { code = "japan", level = 1, soil = 2, zone = 0.1 }'
    edit(study, 'measure = "pga", levels = { low = "0.01 g", high = "0.5 g" }', code)
    first = estimate(study, "mpa", modes=1).rows().iloc[0]
    target = JapanSpectrum(1, "2", 0.1)
    assert first["spectrum"] == target.name
    assert first["deformation"] == pytest.approx(target.displacement(first["period"], 0.02))
    assert estimate(study, "mpa", from_records=True).each[0].spectrum == "mean of the records"


def test_results_of_an_edited_model_are_not_shown(cli, study):
    edit(study, "[1, 3]", "[2, 1]")
    done = cli("estimate", study, "--method", "rsa", "--format", "json")
    shown = [row["brc.stiffness_ratio"] for row in done.rows if row["mode"] == "time history"]
    assert shown == [1, 1]
    assert "no time histories to show beside 2 of 4" in done.err


def test_collapses_are_not_averaged_in(cli, study):
    edit(study, 'free_vibration = "0 s"', 'free_vibration = "0 s", collapse_drift = "0.2 %"')
    edit(study, "[1, 3]", "[1]")
    run_study(study, jobs=1)
    rows = cli("estimate", study, "--method", "mpa", "--format", "json").rows
    assert [row["level"] for row in rows if row["mode"] == "time history"] == ["low"]


def test_it_needs_no_results_and_writes_none(cli, study):
    study.with_suffix(".h5").unlink()
    done = cli("estimate", study, "--method", "mpa", "--modes", 1)
    assert done.status == 0
    assert "combined" in done.out
    assert "time history" not in done.out
    assert "less than 90% of the mass" in done.err
    assert not study.with_suffix(".h5").exists()


@pytest.mark.long
def test_stories_and_plot_show_the_same_profiles(cli, finished, study):
    picture = study.with_suffix(".svg")
    flags = ("--stories", "--format", "json", "--plot", picture)
    rows = cli("estimate", study, "--method", "rsa", *flags).rows
    assert picture.stat().st_size > 10_000
    lines = plot_estimates(estimate(study, "rsa")).axes[1].lines
    drawn = {line.get_label(): line.get_xdata()[::2] / 100 for line in lines}
    stored = finished.query("building == 0 and level == 'low'", "idr", "story", stories=True)
    assert [row["idr"] for row in rows[15:20]] == pytest.approx(drawn["RSA"])
    assert [row["idr"] for row in rows[20:25]] == pytest.approx(drawn["Time histories' mean"])
    assert drawn["Time histories' mean"] == pytest.approx(stored["idr"].to_numpy())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--method", "mpaa"], 'Did you mean "mpa"?'),
        (["--method", "mpa", "--modes", "0"], "modes: must be 1 or more"),
        (["--method", "mpa", "--results", "missing.h5"], "missing.h5: no such file"),
    ],
)
def test_bad_flags_are_refused(cli, study, flags, words):
    done = cli("estimate", study, *flags)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_other_systems_are_refused(cli, root):
    done = cli("estimate", root / "runs/hwbb-12.toml", "--method", "mpa")
    assert done.status == 2
    assert 'hwbb-12.toml: system: is "hwbb"' in done.err
