import json

import numpy as np
import pandas as pd
import pytest

import spinewall
from spinewall.motions.p695 import p695_suite


@pytest.mark.long
def test_results_do_not_depend_on_the_number_of_workers(small_study, tmp_path):
    study = small_study()
    one, three = (spinewall.run_study(study, jobs=n, out=tmp_path / f"{n}.h5") for n in (1, 3))
    for rows in ({}, {"stories": True}, {"links": True}):
        pd.testing.assert_frame_equal(one.query(**rows), three.query(**rows), check_exact=True)


def test_the_longest_records_start_first(small_study):
    from spinewall.engines.engine import OPENSEES
    from spinewall.study.batches import jobs_of
    from spinewall.study.plan import load_plan

    plan = load_plan(small_study(records={"suite": "p695-far-field"}))
    batches = [job.arguments[0] for _, job in jobs_of(plan, plan.cases(), OPENSEES, 2)]
    steps = [batch.settings.steps(batch.excitations[0]) for batch in batches]
    assert len(steps) == 88
    assert steps == sorted(steps, reverse=True)


def test_progress_goes_to_the_end(small_study):
    calls = []
    spinewall.run_study(small_study(), progress=lambda *call: calls.append(call))
    assert [call[:2] for call in calls] == [(done, 6) for done in range(1, 7)]
    assert calls[-1][2] == pytest.approx(1)


def test_each_row_says_how_strong_its_motion_was(small_study):
    """At the PGA that was asked for, and with a drift in proportion while the BRBs are elastic."""
    levels = {"measure": "pga", "levels": ["10 gal", "0.2 m/s^2"]}
    records = {"suite": "p695-far-field", "only": "NORTHR/MUL009"}
    rows = spinewall.run_study(small_study(scaling=levels, records=records)).query()
    assert rows["pga"].tolist() == pytest.approx([0.1, 0.2])
    assert rows["scale_factor"][0] == pytest.approx(0.1 / p695_suite("p695-far-field")[0].pga)
    assert rows["max_idr"][1] == pytest.approx(2 * rows["max_idr"][0], rel=1e-6)


def test_the_table_holds_the_mean_against_the_limit(cli, small_study):
    study = small_study(limits={"max_idr": "1/550", "base_shear": {"high": "1 GN"}})
    summary = cli("run", study, "--format", "json").rows
    rows = spinewall.open_results(study.with_suffix(".h5")).query()
    for line in summary:
        values = rows[line["quantity"]][rows["level"] == line["level"]]
        assert line["mean"] == pytest.approx(np.mean(values))
        assert [line["median"], line["p84"]] == pytest.approx(np.percentile(values, [50, 84]))
    assert [line["verdict"] for line in summary] == ["passes", "fails", "", "passes"]
    assert [line["limit"] for line in summary] == [1 / 550, 1 / 550, None, 1e9]
    assert "0.1818" in cli("query", study.with_suffix(".h5"), "--summary").out


def test_a_level_with_a_collapse_cannot_pass(cli, small_study):
    analysis = {"collapse_drift": "0.3 %", "free_vibration": "0 s"}
    finished = cli(
        "run", small_study(analysis=analysis, limits={"max_idr": "5 %"}), "--format=json"
    )
    low, high = finished.rows
    assert (low["collapsed"], low["verdict"]) == (0, "passes")
    assert high["collapsed"] > 0
    assert high["mean"] < high["limit"]
    assert high["verdict"] == "fails"


def test_a_stiff_building_gets_a_shorter_step_unless_one_is_set(cli, small_study):
    study = small_study(sweep={"stories": [1]})
    results = spinewall.run_study(study)
    assert results.query()["time_step"].max() <= results.modes().fundamental_period / 50
    coarse = small_study(sweep={"stories": [1]}, analysis={"max_step": "0.02 s"})
    assert "is coarse" in cli("run", coarse, "--dry-run").err


def test_swept_values_are_columns_in_si(small_study):
    cases = [{"floor_mass": "1e6 lb", "brb": {"material": "steel02"}}, {"damping.ratio": "2 %"}]
    study = small_study(cases=cases, sweep={"stories": [2]})
    rows = spinewall.run_study(study).query().drop_duplicates("building")
    assert rows["floor_mass"].tolist() == pytest.approx([453592.37, 580e3])
    assert rows["damping.ratio"].tolist() == [0.05, 0.02]
    assert rows["brb.material"].tolist() == ["steel02", "bilinear"]
    assert rows.attrs["units"]["floor_mass"] == "kg"


def test_false_takes_a_table_out_of_the_model(root, small_study):
    model = str(root / "models" / "hwbb-12-tendons.toml")
    results = spinewall.run_study(small_study(model=model, cases=[{}, {"tendons": False}]))
    inputs = [json.loads(text) for text in results.table("buildings").columns["input"]]
    assert ["tendons" in each for each in inputs] == [True, False]
    assert results.query(links=True).groupby("building")["link"].nunique().tolist() == [4, 2]


def test_the_solver_prints_nothing_to_the_terminal(small_study, capfd):
    spinewall.run_study(small_study())
    assert capfd.readouterr() == ("", "")


@pytest.mark.long
def test_results_that_are_older_than_an_edit_say_so(cli, small_study):
    study = small_study(scaling={"measure": "pga", "levels": "35 gal"})
    results, model = spinewall.run_study(study, jobs=1).path, study.with_name("model.toml")
    text = model.read_text(encoding="utf-8")
    model.write_text(f"# only a remark\n{text}", encoding="utf-8")
    assert cli("query", results).err == ""
    model.write_text(text.replace("8.6 m", "9 m"), encoding="utf-8")
    assert "model.toml has changed" in cli("query", results).err
    model.unlink()
    assert cli("query", results).err == ""
    assert "study.toml has changed" in cli("query", small_study().with_suffix(".h5")).err
