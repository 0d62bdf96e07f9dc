"""Cuts cases into jobs for an engine, the longest first."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.batch import Batch
from spinewall.engines.engine import in_fast, in_opensees
from spinewall.study.plan import Cases, Plan
from spinewall.units import Array
from spinewall.workers.sandbox import Job

Rows = NDArray[np.intp]

# The fast engine's jobs, in steps times stories: about half a second's work, which is long beside
# the cost of sending and storing it. Time histories take some 70 bytes for each.
_JOB_WORK, _JOB_WORK_WITH_HISTORIES = 1e8, 1e6
_LEAST_SHARE = 0.25  # of that, in a job made for an idle worker: less would not repay its start
_PACK = 8  # cases that it runs side by side
_MOST_CASES = 4096
_COMPILING = 300.0  # s allowed for its first job


def costs(plan: Plan, cases: Cases) -> Array:
    """The work in each case: its steps times its stories."""
    pairs, places = np.unique(
        cases.buildings * len(plan.excitations) + cases.records, return_inverse=True
    )
    work = [
        plan.settings(building).steps(plan.excitations[record]) * len(plan.modes[building].heights)
        for building, record in zip(*np.divmod(pairs, len(plan.excitations)), strict=True)
    ]
    return np.array(work, float)[places]


def jobs_of(plan: Plan, cases: Cases, engine: str, workers: int) -> Iterator[tuple[Rows, Job]]:
    """Each job, with the rows of `cases` that it covers."""
    work = costs(plan, cases)
    each = float(np.clip(work.sum() / workers, _LEAST_SHARE * _JOB_WORK, _JOB_WORK))
    # One building after another, so that few Models are held at a time.
    order = np.lexsort((cases.scale_factors, cases.records, -work, cases.buildings))
    for rows in np.split(order, np.flatnonzero(np.diff(cases.buildings[order])) + 1):
        while rows.size:
            size = 1 if engine == "opensees" else _size(work[rows[:_MOST_CASES]], each, plan)
            part, rows = rows[:size], rows[size:]
            yield part, job_of(plan, cases[part], engine)


def job_of(plan: Plan, cases: Cases, engine: str) -> Job:
    """`cases` are of one building."""
    building = int(cases.buildings[0])
    used, records = np.unique(cases.records, return_inverse=True)
    batch = Batch(
        plan.variants[building].structure,
        plan.modes[building],
        tuple(plan.excitations[record] for record in used),
        records,
        cases.scale_factors,
        plan.settings(building),
    )
    time_limit = plan.study.analysis.time_limit * len(cases)
    if engine == "opensees":
        return Job(in_opensees, (batch,), time_limit)
    return Job(in_fast, (batch,), time_limit + _COMPILING)


def _size(work: Array, each: float, plan: Plan) -> int:
    """How many of the next cases make a job for the fast engine."""
    if plan.study.analysis.histories:
        return max(1, int(np.searchsorted(work.cumsum(), _JOB_WORK_WITH_HISTORIES)))
    return (int(np.searchsorted(work.cumsum(), each)) // _PACK + 1) * _PACK
