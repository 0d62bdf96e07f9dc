import numpy as np
import pandas as pd
import pytest

import spinewall
from spinewall.engines import engine
from spinewall.engines.engine import FAST
from spinewall.study import batches
from spinewall.study.plan import load_plan

LEVELS = {"measure": "pga", "levels": [f"{gal} gal" for gal in range(10, 1010, 10)]}


def test_every_case_is_in_one_job_with_its_own_building_record_and_scale(small_study):
    records = {"suite": "p695-far-field"}
    plan = load_plan(small_study(records=records, scaling=LEVELS, sweep={"stories": [6, 12]}), 1)
    cases = plan.cases()
    jobs = list(batches.jobs_of(plan, cases, FAST, 2))
    assert sorted(np.concatenate([rows for rows, _ in jobs])) == list(range(8800))
    assert len(jobs) < 20
    for rows, job in jobs:
        (batch,) = job.arguments
        assert {len(plan.modes[b].heights) for b in cases.buildings[rows]} == {
            len(batch.structure.heights)
        }
        assert [batch.excitations[r] for r in batch.records] == [
            plan.excitations[r] for r in cases.records[rows]
        ]
        assert (batch.scale_factors == cases.scale_factors[rows]).all()


def test_more_workers_get_more_jobs_unless_the_study_is_small(small_study):
    def counts(**changes):
        plan = load_plan(small_study(scaling=LEVELS, **changes), 1)
        return [len(list(batches.jobs_of(plan, plan.cases(), FAST, n))) for n in (1, 8)]

    few, many = counts(records={"suite": "p695-far-field"})
    assert few < 8 <= many
    assert counts() == [1, 1]


def test_jobs_with_histories_stay_small(small_study):
    records = {"suite": "p695-far-field"}
    plan = load_plan(small_study(records=records, analysis={"histories": True}), 1)
    for _, job in batches.jobs_of(plan, plan.cases(), FAST, 1):
        (batch,) = job.arguments
        steps = sum(batch.settings.steps(batch.excitations[r]) for r in batch.records)
        assert steps * len(batch.structure.responses) * 12 * 8 < 100e6  # bytes


@pytest.mark.long
def test_a_dask_cluster_gives_the_results_of_a_local_run(small_study, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    study = small_study(scaling=LEVELS, analysis={"engine": "fast", "free_vibration": "0 s"})
    local = spinewall.run_study(study, out=tmp_path / "local.h5", jobs=1)
    monkeypatch.setattr(engine, "_JOB_WORK", 2e5)
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **on_loopback) as cluster:
        remote = spinewall.run_study(study, scheduler=cluster.scheduler_address)
    frames = (results.query(stories=True) for results in (local, remote))
    pd.testing.assert_frame_equal(*frames, check_exact=True)
    assert remote.table("audit").columns["passed"].all()
