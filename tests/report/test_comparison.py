"""Several buildings are compared fairly, and a report says how a building fails."""

import numpy as np
import pandas as pd
import pytest
import tomli_w

import spinewall
from spinewall.assessment.fragility import Observed, State
from spinewall.assessment.ida import curves_of
from spinewall.engines.link_results import CAP_RATIO
from spinewall.report import comparison
from spinewall.report.fractiles import fractile
from spinewall.report.labels import words
from spinewall.report.plots.p695 import plot_margin, plot_overstrength
from spinewall.report.reading import Snapshot
from spinewall.report.sections import building, collapse, failure, scaling, verdict
from spinewall.report.sections.comparison import _missing_curves, side_by_side
from spinewall.report.sections.verdict import worst_first
from spinewall.store.summary import plain_settings

ONE_STORY = """import openseespy.opensees as ops

def build():
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.uniaxialMaterial("Elastic", 1, 3e7)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    ops.node(1, 0.0, "-mass", 2e5)
    ops.element("zeroLength", 1, 0, 1, "-mat", 1, "-dir", 1, "-doRayleigh", 1)
    return [1], [4.0]
"""


def column(table, name):
    place = [heading.name for heading in table.headings].index(name)
    return [row[place] for row in table.rows]


def collapsing(*cases):
    def change(file):
        statuses = file["cases/status"][:].astype("S16")
        statuses[list(cases)] = "collapsed"
        del file["cases/status"]
        file.create_dataset("cases/status", data=statuses).attrs["units"] = ""

    return change


def test_every_building_is_in_the_tables_with_its_steel_and_its_medians(study, monkeypatch):
    monkeypatch.setattr("spinewall.report.sections.comparison.plot_medians", lambda *_: None)
    monkeypatch.setattr("spinewall.report.sections.comparison._fragilities", lambda *_: ())
    with Snapshot(study("sweep").path) as results:
        buildings, low, _ = side_by_side(results, [])
        rows = results.query("level == 'low'")
    areas = rows.groupby("building")["brb.area"].first()
    # Two BRBs of 4 m, at 7.85 t/m³.
    assert [float(row[-1]) for row in buildings.rows] == pytest.approx(2 * areas * 4 * 7.85, 1e-3)
    medians = 100 * rows.groupby("building")["max_idr"].median()
    assert [float(row[2]) for row in low.rows] == pytest.approx(medians, rel=1e-3)
    assert "Drift concentration" in [heading.name for heading in low.headings]


def test_a_collapse_raises_the_median(study, altered):
    results = study("sweep")
    best = worst_first(results.summary())[-1]
    rows = results.query(f"building == {best} and level == 'low'").sort_values("max_idr")

    def median(changed):
        return comparison.at_level(changed, [best], "low", ["max_idr"])[best].peaks["max_idr"]

    once = altered("sweep", collapsing(rows["case"].iloc[0]))
    assert median(once) == rows["max_idr"].max()
    assert np.isnan(median(altered("sweep", collapsing(*rows["case"].iloc[:2]))))


def test_a_response_has_one_median_in_the_whole_report(study, altered):
    """Of three records, one collapse makes the larger of the others the median."""
    rows = study("sweep").query("building == 0 and level == 'low'").sort_values("max_idr")
    with Snapshot(altered("sweep", collapsing(rows["case"].iloc[0])).path) as results:
        low, high = building._peak_tables(results, results.cases(0), "high")
        (table,) = verdict._tables(results, "max_idr")
    assert column(low, "Median")[0] == f"{100 * rows['max_idr'].max():.4g}"
    assert '"low" only, the strongest that has a limit' in low.caption
    assert '"high" only, the strongest of 2 levels' in high.caption
    assert column(table, "84th percentile")[0] == "-"


def test_without_collapses_the_fractile_is_that_of_numpy():
    cases = pd.DataFrame({"status": "ok", "x": [4.0, 1.0, 9.0, 2.0]})
    for share in (0.5, 0.84):
        assert fractile(cases, "x", share) == pytest.approx(cases["x"].quantile(share))


def test_spines_masses_and_the_responses_of_scripts_are_compared(root, tmp_path, monkeypatch):
    monkeypatch.setattr("spinewall.report.sections.comparison.plot_medians", lambda *_: None)
    (tmp_path / "one.py").write_text(ONE_STORY)
    script = {"system": "script", "script": "one.py", "units": {"length": "m", "force": "N"}}
    script["responses"] = {"slip": {"element": 1, "result": "deformation"}}
    (tmp_path / "one.toml").write_text(tomli_w.dumps(script | {"damping": {"ratio": 0.05}}))
    spine = spinewall.load_building(root / "models" / "retrofit-spine.toml").changed(
        {"spine.joints": [2], "brc.stiffness_ratio": None, "brc.yield_moment": [6e6, 2e6]}
    )
    models = [root / "models" / "retrofit-wall.toml", spine.save(tmp_path / "spine.toml")]
    path = spinewall.Study(
        model=[*models, tmp_path / "one.toml"],
        records={"suite": "p695-far-field", "only": "KOBE/SHI000", "duration": "1 s"},
        scaling={"measure": "pga", "levels": "0.01 g"},
        analysis={"free_vibration": "0 s"},
    ).save(tmp_path / "study.toml")
    with Snapshot(spinewall.run_study(path, jobs=1).path) as results:
        buildings, notice, spines, peaks, own = side_by_side(results, [])
    # Two BRBs of 5,000 mm² and 3 m, at 7.85 t/m³. The files give no steel for the other two.
    assert column(buildings, "BRB steel") == ["0.2355", "-", "-"]
    assert "steel of BRCs is not known" in buildings.caption
    assert column(buildings, "Mass") == ["1,280", "1,280", "200"]  # as in the files
    assert "from 200 t to 1,280 t" in notice.text
    assert spines.rows[0][-2:] == ("1,500", "500")  # each moment over the spacing of 4 m
    # The slip of the only story is its drift, in %, times its height of 4,000 mm.
    drift = float(column(peaks, "Peak IDR")[2])
    assert float(column(own, "Peak slip")[2]) == pytest.approx(40 * drift, rel=2e-3)


def test_a_fragility_without_a_curve_has_its_reason():
    """Three records at 1 and 2 g: all collapse, none does, or they collapse only at the second."""
    levels, state = np.tile([1.0, 2.0], (3, 1)), State("collapse", "", np.inf)
    seen = [
        Observed(number, state, np.where(fell, 0, levels), np.where(fell, levels, np.inf), 0)
        for number, fell in enumerate([levels > 0, levels > 2, levels > 1])
    ]
    always, never, alike = _missing_curves(seen)
    assert "building 0: every record reached it" in always
    assert "building 1: no record reached it" in never
    assert "building 2: the results are too few or too alike" in alike


def test_the_cap_ratio_is_explained():
    """As docs/failure.md defines it."""
    assert "0 at yield, 1 at peak strength" in words("cap_ratio", CAP_RATIO.described)


@pytest.mark.long
def test_an_ida_gives_the_responses_of_a_script_and_claims_no_pass(study, monkeypatch):
    """The drift stands in for a script's response. NumPy interpolates each record's curve."""
    results = study("ida")
    monkeypatch.setattr("spinewall.report.reading.own_responses", lambda _: ["max_idr"])
    evaluation = collapse.Evaluation(results)
    (table,) = evaluation._own_responses(0)
    pga = comparison.collapse_pga(curves_of(results)[0]) / 2
    records = results.query("status == 'ok'").sort_values("pga").groupby("record")
    drifts = [np.interp(pga, [0, *r["pga"]], [0, *r["max_idr"]], right=np.inf) for _, r in records]
    assert float(table.rows[0][3]) == pytest.approx(100 * np.median(drifts), rel=1e-3)
    banner, *rest = evaluation.verdict()  # three records are not the set of FEMA P695
    assert "pass" not in banner.text
    assert not any("passes" in row for block in rest if block.kind == "grid" for row in block.rows)


def test_the_worst_building_is_the_one_that_collapses_at_any_level(study):
    summary = study("sweep").summary().assign(collapsed=0, falling=0)
    best = worst_first(summary)[-1]
    summary.loc[(summary["building"] == best) & summary["limit"].isna(), "collapsed"] = 1
    assert worst_first(summary)[0] == best


def test_a_removed_table_is_not_shown_as_json():
    assert plain_settings(['{"area": "1 m^2"}', "false"]) == ["as in the model", "none"]
    assert plain_settings(["true", "false"]) == ["true", "false"]


@pytest.mark.long
def test_an_ida_is_compared_between_its_analyses(study):
    results = study("ida")
    (curves,) = curves_of(results)
    pga = comparison.collapse_pga(curves) / 2
    expected = []
    for _, rows in results.query("status == 'ok'").sort_values("pga").groupby("record"):
        expected.append(np.interp(pga, [0, *rows["pga"]], [0, *rows["max_idr"]], right=np.inf))
    found = comparison.at_pga(results, {0: curves}, pga, ["max_idr"])[0]
    assert found.peaks["max_idr"] == pytest.approx(np.median(expected))
    assert found.profiles["idr"].shape == (12,)


@pytest.mark.long
def test_the_pictures_of_p695_mark_the_numbers_of_the_verdict(study, monkeypatch):
    results, figures = study("ida"), []
    monkeypatch.setattr(collapse, "picture", lambda figure, _: figures.append(figure))
    list(collapse.Evaluation(results)._p695(0))
    row = spinewall.evaluate_collapse(results).iloc[0]
    pushover, margin = ({line.get_label(): line for line in f.axes[0].lines} for f in figures)
    (peak,) = (line for label, line in pushover.items() if f"= {row['overstrength']:.3g}" in label)
    assert peak.get_ydata()[0] == pytest.approx(pushover["Pushover"].get_ydata().max())
    assert any(label.endswith(f"δy,eff = {row['ductility']:.3g}") for label in pushover)
    (mce,) = (line for label, line in margin.items() if label.startswith("MCE"))
    assert mce.get_xdata()[0] == pytest.approx(0.30 / row["period"])  # S_M1 of Dmin, in g
    (adjusted,) = (line for label, line in margin.items() if label.startswith("Adjusted"))
    at_mce = np.interp(mce.get_xdata()[0], *adjusted.get_data())
    assert at_mce == pytest.approx(100 * row["collapse_probability"], rel=0.01, abs=0.01)


@pytest.mark.long
def test_they_are_drawn_when_the_pushover_failed_and_no_record_collapsed(study):
    row = spinewall.evaluate_collapse(study("ida")).iloc[0].to_dict()
    row = dict.fromkeys(row, np.nan) | {"period": 1.0, "mce_sa": 3.0}
    assert plot_overstrength(np.zeros(1), np.zeros(1), row).axes
    assert plot_margin(np.ones(3), np.full(3, np.inf), row).axes


def test_collapse_modes_are_counted(study):
    rows = pd.DataFrame(
        {
            "case": range(4),
            "building": 0,
            "status": ["collapsed"] * 3 + ["ok"],
            "collapse_mode": ["sidesway", "wall shear", "wall shear", ""],
            "drift_concentration": [1.0, 2.0, 4.0, 1.5],
        }
    )
    (table,) = failure.collapse_modes(study("ida"), rows, "")
    assert table.rows[0] == ("wall shear", "2", "3")
    assert ("still falling", "1", "1.5") in table.rows
    (table,) = scaling.records(study("ida"), 0)
    assert all(row[-1] != "-" for row in table.rows)


def test_the_table_of_records_has_each_factor_and_response(main_job):
    (table,) = scaling.records(main_job, 0)
    shown = pd.DataFrame(table.rows, columns=[heading.name for heading in table.headings])
    rows = main_job.query("level == 'rare'")
    assert shown["Record"].tolist() == rows["record"].tolist()
    assert shown["Scale factor"].astype(float).tolist() == pytest.approx(rows["scale_factor"], 1e-3)
    assert shown["Peak IDR"].astype(float).tolist() == pytest.approx(100 * rows["max_idr"], 1e-3)
