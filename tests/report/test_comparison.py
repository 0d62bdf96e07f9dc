"""Several buildings are compared fairly, and a report says how a building fails."""

import numpy as np
import pandas as pd
import pytest

import spinewall
from spinewall.assessment.ida import curves_of
from spinewall.report import comparison
from spinewall.report.plots.p695 import plot_margin, plot_overstrength
from spinewall.report.reading import Snapshot
from spinewall.report.sections import collapse, failure, scaling
from spinewall.report.sections.comparison import side_by_side
from spinewall.report.sections.verdict import worst_first
from spinewall.store.summary import plain_settings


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
