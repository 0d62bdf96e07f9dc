"""Cuts cases into jobs for an engine, the longest first."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.batch import Batch
from spinewall.engines.engine import Engine
from spinewall.study.plan import Cases, Plan
from spinewall.units import Array
from spinewall.workers.sandbox import Job

Rows = NDArray[np.intp]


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


def jobs_of(plan: Plan, cases: Cases, engine: Engine, workers: int) -> Iterator[tuple[Rows, Job]]:
    """Each job, with the rows of `cases` that it covers."""
    work = costs(plan, cases)
    share = float(work.sum()) / workers
    # One building after another, so that few Models are held at a time.
    order = np.lexsort((cases.scale_factors, cases.records, -work, cases.buildings))
    for rows in np.split(order, np.flatnonzero(np.diff(cases.buildings[order])) + 1):
        structure = plan.variants[int(cases.buildings[rows[0]])].structure
        for places in engine.jobs(structure, work[rows], share, plan.study.analysis.histories):
            yield rows[places], job_of(plan, cases[rows[places]], engine)


def job_of(plan: Plan, cases: Cases, engine: Engine) -> Job:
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
    return Job(engine.analyse, (batch,), time_limit + engine.start_up)
