"""Fast studies from end to end. Faults are put into real replies on their way to the runner."""

import logging
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest

import spinewall
from spinewall.engines.engine import FAST, OPENSEES
from spinewall.engines.outcomes import Outcomes
from spinewall.errors import AnalysisError
from spinewall.model.elements import Link
from spinewall.workers.pool import LocalPool

QUICK = {"engine": "fast", "free_vibration": "0 s"}


class Wire:
    """Sees each job of a run, and lets `faults[engine]` alter what it returns."""

    def __init__(self):
        self.faults, self.jobs, self.wrong_law = {}, [], None

    def sizes(self, engine):
        return [len(job.arguments[0]) for job in self.jobs if job.function == engine]


def with_laws(batch, wrong):
    """Each link gets `wrong` of the IMK law inside it, as if that law's kernel had the fault."""
    elements = tuple(
        replace(e, law=replace(e.law, law=wrong(e.law.law))) if isinstance(e, Link) else e
        for e in batch.structure.elements
    )
    return replace(batch, structure=replace(batch.structure, elements=elements))


@pytest.fixture
def wire(monkeypatch):
    made, plain = Wire(), LocalPool._run

    def run(pool, tag, job):
        if made.wrong_law and job.function == FAST.analyse:
            job = replace(job, arguments=(with_laws(job.arguments[0], made.wrong_law),))
        tag, reply = plain(pool, tag, job)
        made.jobs.append(job)
        if fault := made.faults.get(job.function):
            fault(reply.value.table.columns, job.arguments[0])
        return tag, reply

    monkeypatch.setattr(LocalPool, "_run", run)
    return made


def run(study, **options):
    return spinewall.run_study(study, jobs=1, **options)


def audit_of(study):
    columns = spinewall.open_results(study.with_suffix(".h5")).table("audit").columns
    return pd.DataFrame(
        {n: c.astype(str) if c.dtype.kind in "SO" else c for n, c in columns.items()}
    )


def scaled(name, factor):
    def fault(columns, _):
        columns[name][:, -1] *= factor

    return fault


def test_the_extreme_cases_are_rerun_and_the_largest_difference_is_told(small_study, caplog):
    study = small_study(analysis=QUICK | {"collapse_drift": "1 %"})
    with caplog.at_level(logging.INFO, "spinewall"):
        rows = run(study).query()
    audit = audit_of(study).set_index("reason")
    stood, fell = (rows[rows["status"] == status] for status in ("ok", "collapsed"))
    assert set(rows["engine"]) == {"fast"}
    assert audit["case"]["most nonlinear"] == stood["max_brb_ductility"].idxmax()
    assert audit["case"]["slowest collapse"] == fell["end_time"].idxmax()
    assert audit["case"].nunique() == 4
    assert audit["passed"].all()
    assert 0 < audit["difference"].max() < 1e-4
    assert f"largest difference is {100 * audit['difference'].max():.2g} % in" in caplog.text


@pytest.mark.parametrize(
    "name", ["stories/wall_moment", pytest.param("links/force", marks=pytest.mark.long)]
)
def test_an_error_past_the_tolerance_fails_every_run(cli, small_study, wire, name):
    study = small_study(analysis=QUICK)
    wire.faults[FAST.analyse] = scaled(name, 1.002)
    first = cli("run", study, "--jobs", 1)
    wire.faults.clear()  # the wrong numbers are stored by now, and it is they that are audited
    for finished in (first, cli("run", study, "--jobs", 1)):
        said = " ".join(finished.err.split())
        assert (finished.status, finished.out) == (1, "")
        assert "failed its audit" in said
        assert "0.2 % in" in said
    assert not audit_of(study)["passed"].any()
    assert "failed its audit" in " ".join(cli("query", study.with_suffix(".h5")).err.split())

    cured = cli("run", study, "--jobs", 1, "--engine", "opensees")
    assert cured.status == 0
    assert "audit" not in cured.err
    assert "audit" not in spinewall.open_results(study.with_suffix(".h5")).table_names


def test_an_error_within_the_tolerance_is_stored(small_study, wire):
    wire.faults[FAST.analyse] = scaled("stories/shear", 1.0005)
    run(study := small_study(analysis=QUICK))
    audit = audit_of(study)
    assert audit["difference"].tolist() == pytest.approx([5e-4] * 3, rel=0.01)
    assert set(audit["quantity"]) == {"shear"}


def test_an_audit_in_which_opensees_confirms_nothing_fails(small_study, wire):
    wire.faults[OPENSEES.analyse] = lambda columns, _: columns.update(
        Outcomes.failed(1, "not_converged", "").table.columns
    )
    with pytest.raises(AnalysisError, match="confirmed none"):
        run(study := small_study(analysis=QUICK))
    assert set(audit_of(study)["verdict"]) == {"OpenSees failed"}


def test_a_case_on_the_edge_of_collapse_is_shown_and_another_is_tried(small_study, wire, caplog):
    """The limit is set a hair above a real peak, and OpenSees is made to fall on its other side."""
    rows = run(small_study(analysis=QUICK)).query()
    edge = rows.loc[rows["max_idr"].idxmax()]

    def falls(columns, batch):
        if batch.scale_factors[0] == edge["scale_factor"]:
            columns["cases/status"][0] = b"collapsed"

    wire.faults[OPENSEES.analyse] = falls
    run(study := small_study(analysis=QUICK | {"collapse_drift": edge["max_idr"] * (1 + 1e-7)}))
    audit = audit_of(study).set_index("case")
    assert audit["verdict"].pop(edge.name) == "on an edge"
    assert (audit["verdict"] == "agrees").sum() == 3
    assert "could not judge a case (on an edge)" in caplog.text


def test_a_second_run_computes_only_what_is_new(small_study, wire, tmp_path):
    run(small_study(analysis=QUICK))
    assert (wire.sizes(FAST.analyse), wire.sizes(OPENSEES.analyse)) == ([6], [1, 1, 1])
    wire.jobs.clear()
    run(small_study(analysis=QUICK))
    assert wire.sizes(FAST.analyse) == wire.sizes(OPENSEES.analyse) == []
    levels = {"measure": "pga", "levels": {"low": "35 gal", "middle": "0.3 g", "high": "0.6 g"}}
    resumed = run(study := small_study(analysis=QUICK, scaling=levels))
    assert wire.sizes(FAST.analyse) == [3]
    whole = run(study, out=tmp_path / "whole.h5")
    pd.testing.assert_frame_equal(
        *(r.query(stories=True) for r in (resumed, whole)), check_exact=True
    )


def test_a_number_changed_in_the_file_is_audited_again(small_study):
    run(study := small_study(analysis=QUICK))
    with h5py.File(study.with_suffix(".h5"), "r+") as file:
        file["stories/idr"][...] *= 1.01
    with pytest.raises(AnalysisError, match="1 % in idr"):
        run(study)


def test_buildings_of_several_heights_and_systems_with_histories(root, small_study):
    cases = [{"stories": 3}, {"model": str(root / "models" / "spine-5-sw.toml")}, {"stories": 6}]
    results = run(study := small_study(cases=cases, analysis=QUICK | {"histories": True}))
    assert audit_of(study)["building"].nunique() > 1
    rows = results.query()
    for case in (0, 8, 17):
        drifts = results.history(case).filter(regex="^idr")
        assert np.abs(drifts.to_numpy()).max() == pytest.approx(rows["max_idr"][case])


@pytest.fixture
def frame_ida(root, small_study, tmp_path):
    text = (root / "models" / "frame-4-stories.toml").read_text("utf-8")
    (tmp_path / "model.toml").write_text(text.replace("peak-oriented", "bilinear"), "utf-8")
    return small_study(scaling=None, ida={"measure": "pga", "fill": 0}, analysis={"engine": "fast"})


@pytest.mark.long
def test_an_ida_is_audited_while_it_runs(frame_ida, wire):
    spinewall.run_study(frame_ida, jobs=2)
    engines = [
        job.function for job in wire.jobs if job.function in (FAST.analyse, OPENSEES.analyse)
    ]
    audit = audit_of(frame_ida)
    assert audit["passed"].all()
    assert set(audit["reason"][audit["verdict"] == "agrees"]) >= {"most nonlinear", "at random"}
    early = audit["case"][audit["reason"] == "most nonlinear"].iloc[0]
    assert early < 0.8 * len(spinewall.open_results(frame_ida.with_suffix(".h5")).query())
    assert engines.count(OPENSEES.analyse) == len(audit)
    wire.jobs.clear()
    run(frame_ida)  # with one worker it chooses the same cases
    assert wire.sizes(OPENSEES.analyse) == []


def test_a_law_that_deteriorates_a_tenth_too_slowly_fails_the_audit(frame_ida, wire):
    """The fault shows only after cycles of yielding, where the response is sensitive too."""
    wire.wrong_law = lambda law: replace(
        law, basic=law.basic._replace(capacity=1.1 * law.basic.capacity)
    )
    with pytest.raises(AnalysisError, match="failed its audit"):
        run(frame_ida)
    assert audit_of(frame_ida).set_index("reason")["verdict"]["most nonlinear"] == "differs"


def test_an_audit_that_confirms_only_elastic_cases_fails(small_study, wire):
    def cuts_steps(columns, _):
        if columns["links/ductility"].max() > 1:
            columns["cases/subdivided_steps"][0] = 1
            columns["stories/idr"] *= 1.1

    wire.faults[OPENSEES.analyse] = cuts_steps
    with pytest.raises(AnalysisError, match="only cases that stayed elastic"):
        run(small_study(analysis=QUICK))


def test_a_small_error_of_opensees_itself_is_settled_by_a_stricter_tolerance(small_study, wire):
    def loose(columns, batch):
        if batch.settings.solution.tolerance is None:
            columns["stories/shear"] *= 1.002

    wire.faults[OPENSEES.analyse] = loose
    run(study := small_study(analysis=QUICK))
    assert audit_of(study)["difference"].max() < 1e-4
