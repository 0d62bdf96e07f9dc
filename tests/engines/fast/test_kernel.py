"""What the kernel's shortcuts must not change, and the models that it refuses."""

import logging
import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from spinewall.engines import agreement
from spinewall.engines.engine import FAST
from spinewall.engines.fast import compiling, transient
from spinewall.engines.fast.modal import statespace
from spinewall.engines.matrices import matrices_of
from spinewall.model.responses import Response, acceleration
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.quantities import (
    Quantity,
)
from spinewall.workers.sandbox import Job, Sandbox, isolated, run_job

# Runs a pickled batch in a new process, and tells whether its kernel came from the disk.
FRESH = """
import pickle, sys
from spinewall.engines.fast import compiling
compiling.AVX_512 ^= sys.argv[2] == "other tiles"
from spinewall.engines.fast import transient
from spinewall.engines.fast.modal import stepping
table = transient.analyse(pickle.load(open(sys.argv[1], "rb"))).table
pickle.dump((table, bool(stepping.integrate.stats.cache_hits)), open(sys.argv[1], "wb"))
"""


def in_a_new_process(batch, folder, how="", **environment):
    (path := folder / "batch").write_bytes(pickle.dumps(batch))
    subprocess.run(
        [sys.executable, "-c", FRESH, path, how], check=True, env=os.environ | environment
    )
    return pickle.loads(path.read_bytes())


@pytest.fixture(scope="module")
def mixed(example, batch_of):
    """Seeded noise of many lengths and two steps, from nothing at all up to collapse."""
    rng = np.random.default_rng(6)
    shapes = [(2, 0.01), (31, 0.01), (32, 0.01), (33, 0.01), (34, 0.02), (400, 0.004), (700, 0.01)]
    shaking = tuple(
        Excitation(f"{n}", (GroundMotion(f"{n}", dt, rng.normal(size=n)),)) for n, dt in shapes
    )
    brb = {"material": "steel02", "fracture_strain": "1 %"}
    factors = np.append(0.0, np.geomspace(0.1, 300, 60))
    model, records = example("hwbb-12-tendons", brb=brb), rng.integers(len(shapes), size=61)
    batch = batch_of(model, factors, shaking, records, free_vibration=0.0, collapse_drift=0.02)
    outcomes = isolated(FAST.analyse, batch)
    assert set(outcomes.table.columns["cases/status"]) == {b"ok", b"collapsed"}
    assert outcomes.table.columns["links/fractured"].any()
    return batch, outcomes


def test_skipping_signals_misses_no_peak(mixed):
    """The histories are computed at every step, outside the kernel."""
    batch, outcomes = mixed
    for case in range(len(batch)):
        history = outcomes.histories[case].columns
        for response in batch.structure.responses:
            found = outcomes.table.columns[f"stories/{response.name}"][case]
            expected = np.abs(history[response.name]).max(axis=0)
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9 * expected.max())


def test_a_case_ends_with_its_record_or_at_the_first_step_past_the_limit(mixed):
    batch, outcomes = mixed
    for case, record in enumerate(batch.records):
        beyond = np.abs(outcomes.histories[case].columns["idr"]).max(axis=1) > 0.02
        assert not beyond[:-1].any()
        assert beyond[-1] == (outcomes.table.columns["cases/status"][case] == b"collapsed")
        assert beyond[-1] or len(beyond) == batch.settings.steps(batch.excitations[record]) + 1


@pytest.mark.parametrize("rows", [np.s_[::-1], np.s_[::3], np.s_[40:41], np.s_[60:]], ids=str)
def test_a_result_does_not_depend_on_its_neighbours_to_the_last_bit(mixed, rows):
    batch, outcomes = mixed
    some = replace(batch, records=batch.records[rows], scale_factors=batch.scale_factors[rows])
    some = replace(some, settings=replace(batch.settings, histories=False))
    for name, column in isolated(FAST.analyse, some).table.columns.items():
        np.testing.assert_array_equal(column, outcomes.table.columns[name][rows], err_msg=name)


def test_a_sudden_steady_push_doubles_the_static_displacement(example, batch_of):
    """Closed form, for an undamped oscillator: 2 a / ω²."""
    brb = {"area": "400 mm^2", "material": "elastic"}
    model = example("hwbb-12", stories=1, brb=brb, damping={"ratio": 0.0})
    push = Excitation("push", (GroundMotion("push", 1e-4, np.ones(10_000)),))
    batch = batch_of(model, [0.5], (push,), free_vibration=0.0)
    (roof,) = isolated(FAST.analyse, batch).table.columns["cases/roof_displacement"]
    assert roof == pytest.approx(2 * 0.5 * (batch.modes.periods[0] / (2 * np.pi)) ** 2, rel=1e-5)


def test_a_critically_damped_mode_is_right(example, batch_of):
    """Its two eigenvectors merge. The reference is the same building with a trace less damping."""
    batch = batch_of(example("hwbb-12", stories=1, brb={"area": "400 mm^2"}), [3.0])

    def drift(ratio):
        modes = replace(batch.modes, mass_damping=ratio * 4 * np.pi / batch.modes.periods[0])
        return isolated(FAST.analyse, replace(batch, modes=modes)).table.columns["cases/max_idr"][0]

    assert drift(1.0) == pytest.approx(drift(1 - 1e-6), rel=1e-4)


def test_the_modal_solver_leaves_the_acceleration_of_a_point_without_mass(example, batch_of):
    model = example("hwbb-12", stories=3)
    turning = Response(
        Quantity("turning", "rad/s^2", "turning"), tuple(acceleration(f, 2) for f in model.floors)
    )
    batch = batch_of(replace(model, responses=(*model.responses, turning)), [1.0])
    with pytest.raises(statespace.Unsuited, match="has no mass"):
        statespace.state_space(batch.structure, matrices_of(batch.structure), batch.modes)
    columns = isolated(FAST.analyse, batch).table.columns
    assert columns["cases/status"][0] == b"ok"


@pytest.mark.parametrize("name", ["sparse/factor.py", "laws/selection.py", "lanes.py"])
def test_a_change_to_any_part_of_a_solver_changes_the_key_of_its_cache(tmp_path, name):
    folder = Path(shutil.copytree(Path(compiling.__file__).parent, tmp_path / "fast"))
    before = compiling.sources_digest(folder / "sparse")
    (folder / name).write_bytes((folder / name).read_bytes() + b"\n")
    assert compiling.sources_digest(folder / "sparse") != before


@pytest.mark.long
def test_of_two_workers_one_compiles_and_says_so(mixed, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    for expected in (1, 0):
        caplog.clear()
        workers, job = (Sandbox(), Sandbox()), Job(FAST.analyse, (mixed[0],))
        with caplog.at_level(logging.INFO, "spinewall"), ThreadPoolExecutor() as threads:
            assert all(reply.result() for reply in threads.map(Sandbox.run, workers, (job, job)))
        for worker in workers:
            worker.stop()
        assert caplog.text.count("is compiling") == expected


def test_a_notice_from_a_worker_is_logged_while_its_job_runs(caplog):
    program = "from spinewall.workers.sandbox import *; import time; notify('Wait.'); time.sleep(1)"
    with caplog.at_level(logging.INFO, "spinewall"):
        reply = run_job(Job(exec, (program, {})))
    assert (caplog.messages, reply.log) == (["Wait."], "")


@pytest.mark.long
def test_the_sparse_solver_gives_the_modal_solvers_results(mixed):
    """So a building may pass from one to the other, and its stored results still hold."""
    batch, outcomes = mixed
    table = transient.outcomes_of(
        batch.structure, transient.sparse_solver(batch.structure, batch)(batch)
    ).table
    for case in range(len(batch)):
        rows = (agreement.row_of(each, case) for each in (table, outcomes.table))
        assert agreement.largest_difference(*rows, table.units).size < 1e-5, case


def test_a_new_process_takes_the_kernel_from_the_disk(mixed, tmp_path):
    assert in_a_new_process(mixed[0], tmp_path)[1]


@pytest.mark.long
def test_another_processor_gives_the_same_results(mixed, tmp_path):
    """Compiled for one without FMA or wide registers, and with the tiles that this one lacks."""
    batch, outcomes = mixed
    table, cached = in_a_new_process(
        batch, tmp_path, "other tiles", NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=str(tmp_path)
    )
    assert not cached
    for name in ("stories/idr", "stories/floor_acceleration", "links/force", "cases/end_time"):
        np.testing.assert_allclose(table.columns[name], outcomes.table.columns[name], rtol=1e-6)
