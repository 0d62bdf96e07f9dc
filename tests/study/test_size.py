"""Studies that are too large for memory, and the planning of large sweeps."""

import logging

import numpy as np
import pytest

import spinewall as sw
from spinewall.study import memory, modes, progress, runner
from spinewall.study.plan import load_plan

RECORDS = {"suite": "p695-far-field", "only": ["NORTHR/MUL009"]}


@pytest.mark.parametrize("flags", [["--dry-run"], [], ["--engine", "opensees"]])
def test_a_history_of_millions_of_steps_is_refused(cli, small_study, flags):
    analysis = {"max_step": "5e-6 s", "histories": True, "engine": "fast"}
    study = small_study(records=RECORDS, analysis=analysis, sweep={"stories": [8]})
    done = cli("run", study, *flags)
    assert done.status == 2
    assert "GB of memory" in done.err
    assert "histories = false" in done.err
    assert not study.with_suffix(".h5").exists()


@pytest.mark.parametrize(
    ("limits", "changes", "words"),
    [
        ((64e9, 2e9), {"analysis": {"max_step": "4e-5 s", "histories": True}}, "one analysis"),
        ((8e9, 8e9), {"analysis": {"max_step": "4e-5 s", "histories": True}}, "--jobs 2"),
        (
            (1e9, 1e9),
            {
                "scaling": {
                    "measure": "pga",
                    "levels": {"from": "1 gal", "to": "1 g", "count": 99999},
                }
            }
            | {"records": {"suite": "p695-far-field"}},
            "Split the study",
        ),
    ],
)
def test_what_this_machine_cannot_hold_is_refused(small_study, monkeypatch, limits, changes, words):
    study = small_study(**{"records": RECORDS | {"only": "NORTHR/MUL"}} | changes)
    monkeypatch.setattr(memory, "memory_limits", lambda: limits)
    with pytest.raises(sw.InputError, match=words):
        sw.count_cases(study, jobs=4)


def test_the_main_example_fits_a_small_machine_with_many_cores(root, tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "memory_limits", lambda: (2e9, 2e9))
    study = sw.load_study(root / "runs" / "hwbb-12.toml").changed({"analysis.histories": True})
    assert sw.count_cases(study, jobs=16).cases == 132


def sweep(root, **keys):
    wall = sw.load_building(root / "models" / "hwbb-12.toml").changed({"stories": 2})
    scaling = {"measure": "factor", "levels": 1}
    return sw.Study(model=wall, records=RECORDS, scaling=scaling, sweep=keys)


def test_a_dry_run_of_a_large_sweep_checks_its_extremes_and_says_so(root, monkeypatch, caplog):
    monkeypatch.setattr(runner, "_SAMPLE", 8)
    monkeypatch.setattr(progress, "_LINE_EVERY", 0)
    areas, loads = np.linspace(0.01, 0.05, 10), np.linspace(1e6, 5e6, 10)
    with caplog.at_level(logging.INFO, "spinewall"):
        assert sw.count_cases(sweep(root, brb={"area": areas}, floor_gravity=loads)).cases == 100
    assert "Planning: 50 of 100 buildings" in caplog.text
    assert "stability are checked in" in caplog.text
    # A rigid wall topples if E A B² / 2 L is under the sum of P z, so here only one does.
    areas[4] = 0.99 * 2 * 4 * 5e6 * (4 + 8) / (206e9 * 8.6**2)
    with pytest.raises(sw.InputError, match="unstable") as refusal:
        sw.count_cases(sweep(root, brb={"area": areas}, floor_gravity=loads))
    assert "\n" not in str(refusal.value)


def test_workers_find_the_same_modes_in_the_same_order(root, monkeypatch):
    study = sweep(root, **{"brb.area": np.linspace(0.01, 0.05, 12)})
    alone = load_plan(study, 1).periods
    for name, value in (("_TIMED", 0), ("_WORTH_WORKERS", 0), ("_JOB_TIME", 0.003)):
        monkeypatch.setattr(modes, name, value)
    assert load_plan(study, 2).periods == pytest.approx(alone, rel=1e-10)
    assert (np.diff(alone) < 0).all()
