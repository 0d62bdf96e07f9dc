"""Nothing that is failed, unfinished or unverified may read as a pass."""

import json

import numpy as np
import pytest

import spinewall
from spinewall.report.sections import collapse, evidence
from spinewall.report.sections.verdict import verdict


def limited(limit, change=lambda file: None):
    def both(file):
        file.attrs["limits"] = json.dumps({"max_idr": {"low": limit}} if limit else {})
        change(file)

    return both


def with_status(status):
    def change(file):
        statuses = file["cases/status"][:].astype("S16")
        statuses[np.flatnonzero(file["cases/level"].asstr()[:] == "low")[0]] = status
        del file["cases/status"]
        file.create_dataset("cases/status", data=statuses).attrs["units"] = ""

    return change


def none_falls(file):
    file["cases/status"][:] = b"ok"
    file["cases/falling"][:] = 0


def unfinished(file):
    file.attrs["state"] = "incomplete"


def audit_fails(file):
    file.create_dataset("audit/passed", data=[True, False])


def one_pending(file):
    for name in ("case", "key"):
        file.pop(f"pending/cases/{name}", None)
        pending = file.create_dataset(f"pending/cases/{name}", data=file[f"cases/{name}"][:1])
        pending.attrs.update(file[f"cases/{name}"].attrs)


def read(blocks):
    banner, *rest = blocks
    return banner, " ".join(block.text for block in rest if block.kind == "warning")


@pytest.mark.parametrize(
    ("change", "headline", "warning", "passes"),
    [
        (limited(0.5, none_falls), "All 6 buildings pass", "", 6),
        (limited(0.5), 'Within the limits, but with a collapse at level "high"', "no limit", 6),
        (limited(1e-9), "6 of 6 buildings fail", "", 0),
        (limited(None), "No limits were set", "", 0),
        (limited(0.5, with_status("collapsed")), "1 of 6 buildings fails", "lower bounds", 5),
        (limited(0.5, with_status("not_converged")), "Incomplete", "1 of 36 analyses failed", 5),
        (limited(0.5, unfinished), "Incomplete", "has not finished", 0),
        (limited(0.5, one_pending), "Incomplete", "1 analysis is left", 0),
        (limited(0.5, audit_fails), "Not verified", "failed its audit", 0),
    ],
)
def test_banner(altered, change, headline, warning, passes):
    blocks = list(verdict(altered("sweep", change)))
    banner, warnings = read(blocks)
    passing = [row[-1] for row in blocks[-1].rows].count("passes")
    assert passing == passes
    assert banner.headline == headline
    assert warning in warnings
    assert ("Read the" in banner.text) == bool(warnings)


def test_banner_names_the_building_that_governs(study):
    rows = study("sweep").query("level == 'low'")
    means = rows.groupby("building")["max_idr"].mean()
    banner, _ = read(verdict(study("sweep")))
    assert f"in building {means.idxmax()} " in banner.text
    assert f"is {100 * means.max():.4g} %, against a limit of 0.1818 %" in banner.text


@pytest.mark.long
def test_ida_banner_is_the_verdict_of_collapse(study):
    row = spinewall.evaluate_collapse(study("ida")).iloc[0]
    banner, _ = read(collapse.Evaluation(study("ida")).verdict())
    assert f"an ACMR of {row['acmr']:.4g}, where {row['acceptable_acmr']:.4g}" in banner.text
    assert row["group_passes"]
    assert banner.tone == "neutral"  # three records are not the set that FEMA P695 asks for


@pytest.mark.long
def test_failed_audit_voids_the_verdict_of_an_ida(altered):
    def change(file):
        file["audit/passed"][0] = False

    results = altered("ida", change)
    banner, *rest = collapse.Evaluation(results).verdict()
    assert banner.headline == "Not verified"
    assert not any("passes" in row for block in rest if block.kind == "grid" for row in block.rows)
    assert "Do not use these results" in read(evidence.checks(results))[1]


def test_report_of_a_study_in_which_all_failed_says_why(small_study, cli):
    analysis = {"time_limit": "1 ms", "max_step": "0.00001 s"}
    scaling = {"measure": "pga", "levels": ["1 g"]}
    records = {"suite": "p695-far-field", "only": ["NORTHR/MUL009"], "duration": "3 s"}
    path = small_study(analysis=analysis, scaling=scaling, records=records)
    (message,) = spinewall.run_study(path, jobs=1).failures()["message"]
    finished = cli("report", path.with_suffix(".h5"))
    assert (finished.status, finished.out.strip()) == (0, str(path.with_suffix(".html")))
    page = path.with_suffix(".html").read_text(encoding="utf-8")
    assert "No analysis has finished, so there is no verdict" in page
    assert "1 timed_out" in page
    assert message.splitlines()[0] in page
