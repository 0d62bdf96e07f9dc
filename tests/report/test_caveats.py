"""What a verdict rests on is said beside it: the fit, the factors, the links, the collapses."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import spinewall
from spinewall.files.toml import read_table
from spinewall.methods.design.explanation import outcome
from spinewall.methods.design.files import BriefFile
from spinewall.report.sections import collapse, scaling
from spinewall.report.sections.verdict import verdict
from spinewall.study.plan import load_plan
from tests.study.ida.conftest import ONE_STORY
from validation.yang_files import BRIEF, saved

ASCE = {"code": "asce7", "sds": "1 g", "sd1": "0.6 g", "tl": "8 s"}
FIT = {"measure": "spectrum", "spectrum": ASCE}
FEW = {"suite": "p695-far-field", "only": ["NORTHR/MUL009", "KOBE/NIS000"], "duration": "2 s"}


def warnings(blocks):
    return " ".join(block.text for block in blocks if block.kind == "warning")


def lowest(text):
    ((share, period),) = re.findall(r"falls to (\d+) % of the target at ([\d.]+) s", text)
    return int(share), float(period)


def brief(folder, **changes):
    return BriefFile.read(
        saved(read_table(BRIEF) | {"spectrum": ASCE} | changes, folder / "brief.toml")
    )


@pytest.mark.long
def test_a_mean_under_the_floor_is_warned_of_once_and_at_least_cures_it(
    small_study, tmp_path, caplog
):
    saved(ONE_STORY, tmp_path / "model.toml")
    path = small_study(records=FEW, scaling=FIT)
    results = spinewall.run_study(path, jobs=1)
    said = lowest(caplog.text)
    assert 'at_least = "90 %"' in caplog.text

    # The scaled records' spectra, measured again.
    plan, factors = load_plan(path, 1), results.query("level == 'mce'")["scale_factor"]
    periods = np.geomspace(0.2, 1.5, 50) * plan.periods[0]
    spectra = [
        factor * spinewall.response_spectrum(each.components[0], periods).pseudo_acceleration
        for each, factor in zip(plan.excitations, factors, strict=True)
    ]
    target = spinewall.design_spectrum(**ASCE, level="mce").acceleration(periods)
    shares = np.mean(spectra, axis=0) / target
    assert said == (int(100 * shares.min()), pytest.approx(periods[shares.argmin()], rel=0.005))
    assert lowest(warnings(verdict(results))) == pytest.approx(said, rel=0.05)

    caplog.clear()
    cured = spinewall.run_study(
        small_study(records=FEW, scaling=FIT | {"at_least": "90 %"}), jobs=1
    )
    assert "falls to" not in caplog.text + warnings(verdict(cured))


@pytest.mark.parametrize(
    ("changes", "floor"),
    [
        ({}, 0.9),
        ({"scaling": {"at_least": "100 %"}}, 1.0),
        ({"scaling": {"measure": "sa_t1"}}, None),
        ({"spectrum": {"code": "p695", "category": "Dmax"}}, None),
    ],
)
def test_the_check_of_an_asce7_brief_has_the_floor(tmp_path, changes, floor):
    assert brief(tmp_path, **changes).check.scaling.at_least == floor


def test_a_design_writes_the_rules_of_its_code_into_its_check(tmp_path):
    assert brief(tmp_path).check.rules == "asce7-16"
    assert brief(tmp_path, rules="asce7-10").check.scaling.at_least == 1
    assert BriefFile.read(BRIEF).check.rules == "gb50011"


def test_the_factors_are_the_level_over_each_records_pga(main_job, monkeypatch):
    (table,) = scaling.factors(main_job, 0)
    records = main_job.table("records").columns
    assert [row[0] for row in table.rows] == [name.decode() for name in records["name"]]
    assert table.headings[-1].name == 'At "rare"'
    shown = [float(row[-1]) for row in table.rows]
    assert shown == pytest.approx(2.2 / records["pga"], rel=1e-3)  # 220 gal

    monkeypatch.setattr(scaling, "_MOST_RECORDS", 3)
    monkeypatch.setattr(scaling, "_LARGEST", 2)
    (table,) = scaling.factors(main_job, 0)
    assert [float(row[-1]) for row in table.rows] == sorted(shown, reverse=True)[:2]
    assert "lists them all" in table.note


@pytest.mark.long
def test_links_that_cannot_break_are_named_beside_the_verdict(study, cli):
    results = study("ida")
    largest = results.query("status == 'ok'")["max_brb_ductility"].max()
    for text in (
        cli("collapse", results.path).err,
        warnings(collapse.Evaluation(results).verdict()),
    ):
        assert text.count("The BRBs have no fracture_strain") == 1
        assert f"a ductility of {largest:,.1f}." in text
        assert "rupture_strain" not in text
    assert not list(scaling.factors(results, 0))


def test_a_check_with_collapses_counts_them_and_gives_a_lower_bound(tmp_path):
    def said(statuses, **changes):
        building = brief(tmp_path, **changes).building({"brb.area": "5000 mm^2"})
        results = SimpleNamespace(
            query=lambda: pd.DataFrame({"status": statuses}),
            summary=lambda _: pd.DataFrame({"judged_by": ["mean"], "verdict": "fails"}),
        )
        return outcome(building, "fails", 3.918, results, refined=False)

    statuses = ["collapsed"] * 13 + ["ok"] * 3
    text = said(statuses)
    assert "13 of 16 analyses collapsed" in text
    assert "at least 3.918" in text
    assert "at most" not in text + said(["ok", "not_converged"])
    assert "add [tendons]" in text
    assert "tendons" not in said(statuses, floor_gravity="0 kN")
    assert "at most 3.918" in said(["ok"])
